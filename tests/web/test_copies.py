"""Findings on copying, and what becomes of them when the files change."""

import base64
import zipfile

import pytest

from tests.support import edited, named_cells
from tests.term import Term, rows_of
from tests.web.support import Tab, marked_term, with_words


@pytest.fixture
def borrowed(tmp_path):
    """Student 12 has put their own ID in the file of 07."""

    def sign(book):
        named_cells(book, "student_id")[0][0].value = "12"

    term = Term.begun(tmp_path)
    term.hand_in("07.xlsx", term.work())
    term.hand_in("12.xlsx", edited(term.work(), sign))
    term.check()
    return term


def test_clearing_a_pair_ends_its_flags_and_the_hold_until_there_is_new_evidence(borrowed):
    tab = Tab(borrowed.folder)
    assert tab.student("12").grade is None
    assert not tab.open("copies").send("/copies", finding="cleared", remark="My mistake.")
    students = borrowed.recheck()
    assert students["07"]["flags"] == ["copying_cleared"] and students["12"]["grade"]
    assert "shared_origin" not in students["12"]["flags"]
    assert any("My mistake." in x["Evidence"] for x in rows_of(borrowed.gradebook, "Flags"))
    assert "cleared. My mistake." in borrowed.say("history", "12")
    assert "My mistake" not in (borrowed.out / "feedback" / "12.html").read_text(encoding="utf-8")
    again = (borrowed.folder / "in" / "12.xlsx").read_bytes()
    borrowed.mark_file("12 again.xlsx", edited(again, lambda book: book.create_sheet()), "12")
    assert "new evidence" in tab.open("copies").text and tab.student("12").is_held


def test_upholding_changes_no_points_and_the_evidence_holds_both_files(borrowed):
    tab = Tab(borrowed.folder)
    assert not tab.open("copies").send("/copies", finding="upheld")
    assert (tab.student().score, tab.student("12").is_held) == (20, True)
    assert {"shared_origin", "copying_upheld"} <= set(tab.student("12").flag_names())
    evidence = tab.open("copies/evidence?id=12&other=07")
    files = [base64.b64decode(x.partition(",")[2]) for x in evidence.tree.xpath("//a/@href")]
    assert files == [path.read_bytes() for path in sorted((borrowed.folder / "in").iterdir())]
    assert not tab.open("student?id=12").send("/held")
    assert tab.student("12").status == "missing"


@pytest.mark.parametrize("order", [("uphold", "strike"), ("strike", "uphold")])
def test_a_finding_and_its_evidence_outlast_the_striking_of_the_file(borrowed, order):
    tab = Tab(borrowed.folder)
    for step in order:
        screen = tab.open("copies")
        refusal = (
            screen.send("/held") if step == "strike" else screen.send("/copies", finding="upheld")
        )
        assert not refusal
    assert tab.open("copies").texts("//*[@class='heading']/span") == ["upheld"]
    assert len(tab.open("copies/evidence?id=12&other=07").tree.xpath("//a/@href")) == 2
    students = borrowed.recheck()
    assert (students["12"]["status"], students["12"]["grade"]) == ("missing", None)
    assert students["07"]["score"] == 20
    for student in students.values():
        assert {"shared_origin", "copying_upheld"} <= set(student["flags"])
    assert [x["Status"] for x in rows_of(borrowed.gradebook, "Marks")] == ["graded", "not counted"]
    page = (borrowed.out / "feedback" / "12.html").read_text(encoding="utf-8")
    assert "has not counted in/12.xlsx, so there is no mark" in page and "shared" not in page


def test_a_student_whose_file_is_struck_is_told_through_moodle_too(tmp_path):
    term = Term.begun(tmp_path, students=[("07", "Student A")])
    upload = tmp_path / "in" / "Student A_5_assignsubmission_file_"
    upload.mkdir(parents=True)
    (upload / "a.xlsx").write_bytes(term.work())
    term.check()
    term.type_in(("Attempts", ["07"], "Count it for", "do not count"))
    term.recheck()
    with zipfile.ZipFile(term.out / "moodle" / "feedback.zip") as archive:
        (page,) = archive.namelist()
        assert page.startswith("Student A_5_") and b"so there is no mark" in archive.read(page)
    assert "not counted" in Tab(tmp_path).open("marks").text


@pytest.mark.parametrize("change", ["struck", "reworded"])
def test_a_finding_on_similar_work_keeps_the_words_that_it_was_made_on(tmp_path, change):
    same = (
        "my uncle always said that a spare pump left asleep in the shed outlives every pump "
        "that sweats beside the boiler through the long northern winter"
    )
    term = marked_term(tmp_path, {"07": same, "12": same, "25": "No idea."})
    tab = Tab(tmp_path)
    assert not tab.open("copies").send("/copies", finding="upheld")
    if change == "struck":
        strike = {f"struck:{tab.student('12').attempts[0].digest}": "on"}
        assert not tab.open("student/record?id=12").send("/attempts", strike)
    else:
        later = term.work("12", saved="2026-03-02T12:00:00")
        term.mark_file("12 again.xlsx", with_words(later, "Cold is better."), "12")
    # A new remark is a new ruling, made when the files no longer show the evidence.
    assert not tab.open("copies").send("/copies", finding="upheld", remark="Admitted.")
    for screen in map(Tab(tmp_path).open, ["copies", "copies/evidence?id=12&other=07"]):
        assert "upheld" in screen.text
        assert screen.texts("//table[contains(@class, 'shared')]//td") == [same, same]
    students = term.recheck()
    assert students["07"]["flags"] == students["12"]["flags"] == ["similar_work", "copying_upheld"]
