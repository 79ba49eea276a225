"""The student's own workbook, given back."""

import io
import re

import openpyxl
import pytest
from openpyxl.comments import Comment

from tests.grading.intake.test_forms import strict, with_macros
from tests.support import Class, edited, named_cells, parts, rewritten
from workbook_builder.grading.reports import returned_file
from workbook_builder.xlsx.office import convert

RED, YELLOW = "FBC9C4", "FFF8D6"


def flawed(group, student=None):
    work = group.filled(student)
    work.write("standby_mean_life", lambda i, _: f"{i + 7}/{{lambda0}}")
    work.put("standby_w", work.values()["standby_w"])
    return work


def given_back(group, name="07.xlsx"):
    return (group.out / "feedback" / name).read_bytes()


def opened(content):
    return openpyxl.load_workbook(io.BytesIO(content))


def cells_of(book, sheets=slice(1, None)):
    return [cell for sheet in book.worksheets[sheets] for row in sheet.iter_rows() for cell in row]


def words_of(book):
    notes = [cell.comment.text for cell in cells_of(book) if cell.comment]
    return " ".join([*notes, *(str(cell.value) for cell in cells_of(book, slice(1)))])


@pytest.fixture
def group(tmp_path):
    return Class.of(tmp_path, ["standby"], ["07", "12"])


def test_the_lost_cells_and_no_others_are_coloured_noted_and_linked(group):
    content = group.hand_in("a.xlsx", flawed(group)).read_bytes()
    student = group.check()[0]["07"]
    before, after = opened(content), opened(given_back(group))
    assert (
        after.sheetnames == ["Your marks", *before.sheetnames]
        and after.active.title == "Your marks"
    )
    lost = [
        x
        for name in ("w", "mean_life")
        for row in named_cells(after, f"standby_{name}")
        for x in row
    ]
    assert [x for x in cells_of(after) if x.comment] == lost
    assert [x for x in cells_of(after) if str(x.fill.fgColor.rgb).endswith(RED)] == lost
    assert "typed or pasted" in lost[0].comment.text and "wrong" in lost[-1].comment.text
    for old, new in zip(cells_of(before, slice(None)), cells_of(after), strict=True):
        for part in ("value", "number_format", "font", "border", "alignment"):
            assert repr(getattr(old, part)) == repr(getattr(new, part))
    links = [cell.hyperlink.location for cell in cells_of(after, slice(1)) if cell.hyperlink]
    assert links == [f"'Standby'!{cell.coordinate}" for cell in (lost[0], lost[-5])]
    assert f"{student['score']:g} of {student['max_score']:g}" in words_of(after)
    old, new = parts(content), parts(given_back(group))
    drawn = [name for name in old if re.search("chart|media|drawing", name)]
    assert drawn and all(old[name] == new[name] for name in drawn)


@pytest.mark.parametrize("shown", [False, True])
def test_it_shows_no_flag_and_a_right_value_only_if_the_course_says_so(tmp_path, shown):
    group = Class.of(tmp_path, ["standby"], ["07", "12"], marking={"show_answers": shown})
    work = flawed(group)
    work.pasted["standby_p"] = group.member("12").mark
    group.hand_in("a.xlsx", work)
    assert group.check()[0]["07"]["flags"] == ["shared_origin"]
    words = words_of(opened(given_back(group)))
    assert ("1538.462" in words) == shown
    assert not re.search(r"shared|origin|hidden mark|handout of", words)


def test_handed_in_again_it_scores_the_same_and_corrected_it_loses_our_marks(group):
    def annotate(book):
        first, second = (row[0] for row in named_cells(book, "standby_mean_life")[:2])
        first.comment, second.comment = Comment("ask", "me"), Comment("hard", "me")
        book["Standby"].print_area = "A1:F20"

    group.hand_in("a.xlsx", edited(flawed(group).to_bytes(), annotate))
    first = group.check()[0]["07"]
    again = group.check(group.hand_in("b.xlsx", given_back(group)))[0]["07"]
    assert (again["items"], again["flags"], again["file"]) == (first["items"], [], "b.xlsx")
    book = opened(given_back(group))
    assert book.sheetnames == ["Your marks", "Assignment", "Standby"]
    assert book["Standby"].print_area == "'Standby'!$A$1:$F$20"
    assert re.findall("ask|wrong", named_cells(book, "standby_mean_life")[0][0].comment.text) == [
        "ask",
        "wrong",
    ]

    def correct(book):
        right = opened(group.filled().to_bytes())
        for name in ("standby_w", "standby_mean_life"):
            for rows in zip(named_cells(book, name), named_cells(right, name)):
                for cell, other in zip(*rows):
                    cell.value = other.value

    last = group.check(group.hand_in("c.xlsx", edited(given_back(group), correct)))[0]["07"]
    assert (last["score"], last["flags"]) == (last["max_score"], [])
    book = opened(given_back(group))
    assert [cell.comment.text for cell in cells_of(book) if cell.comment] == ["ask", "hard"]
    assert named_cells(book, "standby_w")[0][0].fill.fgColor.rgb.endswith(YELLOW)


@pytest.mark.parametrize("form", [strict, with_macros])
def test_any_form_of_xlsx_comes_back_as_one_that_can_be_marked(group, form):
    group.hand_in("a.xlsx", form(flawed(group).to_bytes()))
    first = group.check()[0]["07"]
    assert b"macroEnabled" not in parts(given_back(group))["[Content_Types].xml"]
    again = group.check(group.hand_in("b.xlsx", given_back(group)))[0]["07"]
    assert (again["items"], again["file"]) == (first["items"], "b.xlsx")


def test_cells_that_a_program_left_out_of_the_file_are_coloured_too(group):
    def bare(_, text):
        return re.sub(r"<row [^>]*></row>", "", re.sub(r"<c [^>]*/>", "", text))

    work = group.filled()
    work.put("standby_mean_life", [])
    group.hand_in("a.xlsx", rewritten(work.to_bytes(), bare))
    group.check()
    cells = named_cells(opened(given_back(group)), "standby_mean_life")
    assert all(row[0].fill.fgColor.rgb.endswith(RED) and row[0].comment for row in cells)


def test_each_file_that_counts_comes_back_and_one_that_no_longer_does_is_removed(tmp_path):
    group = Class.of(tmp_path, ["standby", "lifetable"])
    for name, blank in {"a": 2, "b": 1}.items():
        work = group.filled()
        for quantity in work.models[blank].marked():
            work.put(work.models[blank].defined_name(quantity), [])
        group.check(group.hand_in(f"{name}.xlsx", work))
    assert "counted from another file: 07 (file 2).xlsx" in words_of(opened(given_back(group)))
    assert "counted from another file: 07.xlsx" in words_of(
        opened(given_back(group, "07 (file 2).xlsx"))
    )
    (group.out / "feedback" / "mine.xlsx").write_bytes(group.filled().to_bytes())
    annotated = edited(given_back(group), lambda book: None)
    (group.out / "feedback" / "07.xlsx").write_bytes(annotated)
    group.check(group.hand_in("c.xlsx", group.filled()))
    assert [x.read_bytes() for x in (group.out / "archive").glob("feedback-07-*")] == [annotated]
    assert sorted(x.name for x in (group.out / "feedback").glob("*.xlsx")) == [
        "07.xlsx",
        "mine.xlsx",
    ]


def test_a_workbook_that_cannot_be_edited_is_named_and_stops_nothing(group, monkeypatch, caplog):
    def fail(*_):
        raise ValueError("odd styles")

    monkeypatch.setattr(returned_file, "Formats", fail)
    group.hand_in("a.xlsx", flawed(group))
    assert group.check()[0]["07"]["status"] == "graded"
    assert "could not be annotated (odd styles)" in caplog.text
    assert [x.name for x in (group.out / "feedback").iterdir()] == ["07.html"]


@pytest.mark.exhaustive
def test_it_opens_in_libreoffice_with_its_charts_and_notes_and_scores_the_same(
    office, group, tmp_path
):
    content = group.hand_in("a.xlsx", flawed(group)).read_bytes()
    first = group.check()[0]["07"]
    (saved,) = convert([group.out / "feedback" / "07.xlsx"], tmp_path / "saved", recalculate=True)
    charts = [
        sum("charts/chart" in x and x.endswith(".xml") for x in parts(data))
        for data in (content, saved.read_bytes())
    ]
    assert charts[0] == charts[1] > 0
    again = group.check(saved)[0]["07"]
    assert (again["items"], again["flags"], again["file"]) == (first["items"], [], "07.xlsx")
    book = opened(given_back(group))
    assert book.sheetnames == ["Your marks", "Assignment", "Standby"]
    assert named_cells(book, "standby_mean_life")[0][0].comment.text.count("wrong") == 1
