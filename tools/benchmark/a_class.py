"""A class of 100, against LibreOffice recalculating its solutions."""

import shutil
import sys
import time
from pathlib import Path

from workbook_builder.xlsx.editor import Parts
from workbook_builder.xlsx.office import convert, find_office
from workbook_builder.xlsx.parts import children

from .files import submissions
from .measuring import JOBS, Cost, measure, report


def _respelt(files: Path, scratch: Path) -> Path:
    """With brackets round each formula, so that none is the solution's own and all are tried."""
    (folder := scratch / "respelt").mkdir()
    for path in files.iterdir():
        parts = Parts(path.read_bytes())
        for sheet in parts.sheets().values():
            for formula in children(parts.edit(sheet), "sheetData/row/c/f"):
                formula.text = f"({formula.text})"
        (folder / path.name).write_bytes(parts.to_bytes())
    return folder


def a_class(scratch: Path) -> None:
    if not find_office():
        sys.exit("The baseline needs LibreOffice.")
    out = scratch / "class"
    building = measure("build", "--all", "--out", out, "--jobs", JOBS)
    start = time.perf_counter()
    convert(sorted((out / "solutions").iterdir()), scratch / "recalculated", recalculate=True)
    baseline = Cost(time.perf_counter() - start)
    report("LibreOffice recalculates and saves 100 solutions", baseline)
    report("build --all", building, LibreOffice=baseline)
    convert(sorted(submissions(out).iterdir()), saved := scratch / "saved")
    other = shutil.copytree(out, scratch / "other class")
    for what, files, folder in (
        ("check of 100 files that LibreOffice saved", saved, out),
        ("check of the same files again", saved, out),
        ("check, with every formula written otherwise", _respelt(saved, scratch), other),
    ):
        report(what, measure("check", files, "--out", folder, "--jobs", JOBS), LibreOffice=baseline)
    for paper in ("statements", "key", "solutions"):
        report(
            f"print {paper}",
            measure("print", paper, "--out", out, "--jobs", JOBS),
            LibreOffice=baseline,
        )
