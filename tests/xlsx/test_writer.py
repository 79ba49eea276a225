"""The cells and charts that we write ourselves, as openpyxl reads them."""

import io
import subprocess
import sys

import openpyxl
import pytest
from openpyxl.utils.escape import unescape

from tests.support import ROOT, Class, named_cells
from workbook_builder import build
from workbook_builder.tasks import task_names


def opened(content, **options):
    return openpyxl.load_workbook(io.BytesIO(content), **options)


@pytest.mark.parametrize(
    "text", ["a < b & c", "  spaced ", "two\nlines", "=1+1", "bell\x07", "\\1", "«ёж» 😀"]
)
def test_a_text_comes_back_as_it_was_written(tmp_path, text):
    handout = Class.of(tmp_path, ["standby"]).filled()
    handout.put("standby_mean_life", [[text]])
    cell = named_cells(opened(handout.to_bytes()), "standby_mean_life")[0][0]
    assert (unescape(cell.value), cell.data_type) == (text, "s")


def test_a_symbol_has_a_real_subscript(tmp_path):
    book = opened(Class.of(tmp_path, ["standby"]).workbook("handout"), rich_text=True)
    cells = (cell for sheet in book for line in sheet for cell in line)
    symbol = next(cell.value for cell in cells if str(cell.value) == "tmax, h")
    runs = [(run.text, run.font.vertAlign) for run in symbol]
    assert runs == [("t", None), ("max", "subscript"), (", h", None)]


def copies_in_charts(book):
    """Each reference of each series, with the points that the chart keeps of it."""
    charts = (part for sheet in book for chart in sheet._charts for part in chart._charts)
    for series in (series for chart in charts for series in chart.series):
        sources = (getattr(series, side, None) for side in ("xVal", "yVal", "cat", "val"))
        for source in filter(None, sources):
            reference = source.numRef or source.strRef
            copy = getattr(reference, "numCache", None) or getattr(reference, "strCache", None)
            yield reference.f, {point.idx: point.v for point in copy.pt} if copy else {}


def test_a_solutions_charts_keep_the_values_of_their_cells_and_a_handouts_keep_none(
    tmp_path, sweep
):
    group = Class.of(tmp_path, {"lifetest", "fmeca", *sweep(task_names(), 1)}, ["07", "08"])
    for student in ("07", "08"):
        book = opened(group.workbook("solution", student), data_only=True)
        copies = list(copies_in_charts(book))
        assert copies
        for reference, points in copies:
            sheet, cells = reference.replace("$", "").rsplit("!", 1)
            found = book[sheet.strip("'")][cells if ":" in cells else f"{cells}:{cells}"]
            shown = enumerate(cell for line in found for cell in line)
            expected = {k: x.value for k, x in shown if x.value is not None and x.data_type != "e"}
            assert {k: type(expected[k])(_number(x)) for k, x in points.items()} == expected
    assert not any(points for _, points in copies_in_charts(opened(group.workbook("handout"))))


def _number(text):
    try:
        return float(text)
    except ValueError:
        return text


def test_a_workbook_is_the_same_whoever_was_built_before(tmp_path):
    """Against a process that has built nobody else."""
    course = tmp_path / "course.toml"
    course.write_text("seed = 'a'\n[tasks.markov]\n[tasks.lifetest]", encoding="ascii")
    together = build(ciphers=[3, 7, 57], course=course, out=tmp_path / "together")
    options = ["--cipher", "57", "--course", course, "--out", tmp_path / "alone"]
    subprocess.run(
        [sys.executable, "-m", "workbook_builder", "build", *options], cwd=ROOT, check=True
    )
    for path in (together.handouts["57"], together.solutions["57"]):
        assert path.read_bytes() == (tmp_path / "alone" / path.parent.name / path.name).read_bytes()
