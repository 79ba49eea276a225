"""A class on a teacher's own workbook, against the `manual` course."""

import random
import shutil
from functools import partial
from pathlib import Path

import xlsxwriter

from workbook_builder.course.classroom import Classroom, Member
from workbook_builder.course.folder import read_class, workbook_path
from workbook_builder.course.lookup import scheme_of
from workbook_builder.course.workers import run_all
from workbook_builder.sheets.cells import Formula, Site, Value, by_sheet
from workbook_builder.xlsx.editor import Parts, write_cells

from .files import submissions
from .measuring import JOBS, measure, report


def _hand_in_own(classroom: Classroom, folder: Path, otherwise: bool, member: Member) -> None:
    """Two in three spoil a formula, and one in ten types one. `otherwise` respells them all."""
    scheme, chance = scheme_of(classroom.course), random.Random(member.id)
    assert scheme
    formulas = scheme.original.formulas
    contents: dict[Site, Value | Formula] = {
        x: formulas[x] for x in scheme.emptied & formulas.keys()
    }
    if otherwise:
        for site in contents:
            contents[site] = formulas[site]._replace(text=f"({formulas[site].text})")
    plain = sorted(x for x in scheme.answer_cells & formulas.keys() if not formulas[x].spread)
    if member.cipher % 3:
        site = chance.choice(plain)
        contents[site] = Formula(f"({formulas[site].text})*1.07")
    if member.cipher % 10 == 0:
        site = chance.choice(plain)
        contents[site] = scheme.values(member.inputs)[site]
    parts = Parts(workbook_path(folder.parent, member, "handout").read_bytes())
    for sheet, cells in by_sheet(contents).items():
        write_cells(parts, sheet, cells)
    (folder / f"{member.file}.xlsx").write_bytes(parts.to_bytes())


def _long_table(path: Path) -> Path:
    """Ten elements in series over 300 steps: each column reads the one before it."""
    with xlsxwriter.Workbook(path) as book:
        sheet = book.add_worksheet("Table")
        sheet.write_column("A1", ["Element", "Failure rate", "Step"])
        sheet.write("B3", 12.5)
        for column, letter in enumerate("BCDEFGHIJK", 1):
            sheet.write(0, column, f"Up to {letter}")
            sheet.write(1, column, (11 + column**2) / 1e6)
            sheet.write(4, column, f"P up to {letter}")
            for row in range(6, 306):
                own = f"EXP(-{letter}$2*$B$3*$A{row})"
                formula = f"={chr(ord(letter) - 1)}{row}*{own}" if column > 1 else f"={own}"
                sheet.write(f"{letter}{row}", formula)
        sheet.write_column("A6", range(1, 301))
    return path


def own_workbook(scratch: Path) -> None:
    """Each workbook is set by its draft, unedited."""
    ours = scratch / "manual"
    building = measure("build", "--all", "--out", ours, "--jobs", JOBS)
    checking = measure("check", submissions(ours), "--out", ours, "--jobs", JOBS)
    report("manual: build --all", building)
    report("manual: check", checking)
    for workbook in (_long_table(scratch / "table.xlsx"), ours / "solutions" / "07.xlsx"):
        term, name = scratch / workbook.stem, workbook.name
        report(f"{name}: init --from", measure("init", term, "--from", workbook))
        options = ("--course", term / "course.toml", "--out", term / "class", "--jobs", JOBS)
        report(f"{name}: build --all", measure("build", "--all", *options), manual=building)
        classroom = read_class(term / "class")
        for otherwise, what in (False, "the key's formulas"), (True, "every formula otherwise"):
            out = shutil.copytree(term / "class", term / what)
            (inbox := out / "handed-in").mkdir()
            run_all(partial(_hand_in_own, classroom, inbox, otherwise), classroom.students, JOBS)
            cost = measure("check", inbox, "--out", out, "--jobs", JOBS)
            report(f"{name}: check, {what}", cost, manual=checking)
