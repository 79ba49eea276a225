"""Rulings on the page, beside the gradebook, other tabs and the commands."""

import json
import random
import shutil

import pytest

from tests.support import ROOT
from tests.term import WORSE, Term, cell_of, rows_of
from tests.web.support import Tab, with_words
from workbook_builder.course.folder import open_class
from workbook_builder.grading import live, reporting
from workbook_builder.grading.reports.summary import report
from workbook_builder.grading.reports.tally import class_totals
from workbook_builder.web import served_class

WORDS = "standby_conclusions"
RECORD, SHEET = "student/record?id=07", f"student?id=07&item={WORDS}"


def points(tab):
    return [tab.student(key).override(WORDS) for key in ("7", "12", "25")]


def test_a_ruling_on_the_page_reaches_the_gradebook_and_the_reports(term, monkeypatch):
    monkeypatch.undo()
    monkeypatch.setattr(served_class, "_PAUSE", 0)
    tab = Tab(term.folder)
    assert not tab.open("review").send("/review", points="7,5", comment="Say why.")
    assert "17.5" in tab.open("marks").text
    tab.wait(for_reports=True)
    assert [row["Total"] for row in rows_of(term.gradebook, "Marks")] == [17.5, 17.5, 10]
    assert rows_of(term.gradebook, "Review")[0]["Comment"] == "Say why."
    assert json.loads((term.out / "report.json").read_bytes())["students"][1]["grade"] == "5"
    assert "17.5" in (term.out / "gradebook.csv").read_text(encoding="utf-8")
    assert "Say why." in (term.out / "feedback" / "12.html").read_text(encoding="utf-8")
    assert "being renewed" not in tab.open("marks").text


def test_a_ruling_in_the_gradebook_shows_on_the_page_and_neither_undoes_the_other(term):
    tab = Tab(term.folder)
    assert not tab.open(SHEET).send("/points", points="4")
    term.override("12", 19)  # in a gradebook that does not have the ruling above
    assert "19 of 20" in tab.open("student?id=12").text
    assert not tab.open("student/record?id=12").send("/points", points="18")
    assert [x["score"] for x in term.recheck().values()] == [14, 18, 10]


def test_a_large_gradebook_is_read_in_the_background_and_rulings_wait_for_it(term, monkeypatch):
    monkeypatch.setattr(live, "_READ_AT_ONCE", 0)
    tab = Tab(term.folder)
    screen = tab.open(RECORD)
    term.override("07", 19)
    assert "Nothing was recorded" in screen.send("/points", points="5")
    assert "Reading the gradebook" in tab.open("marks").text and not tab.wait()
    assert "another ruling was made" in screen.send("/points", points="5")
    assert tab.student().score == 19


def test_a_bad_cell_in_the_gradebook_is_named_and_stops_no_ruling(term):
    tab = Tab(term.folder)
    term.override("12", "many")
    assert '"many" is not a number' in tab.open("marks").text
    assert not tab.open(SHEET).send("/points", points="4")
    term.override("12", 3)
    assert "many" not in tab.open("marks").text
    assert (tab.student("7").score, tab.student("12").score) == (14, 3)


def test_a_gradebook_that_was_filled_in_elsewhere_can_be_given_back(term, tmp_path):
    tab, copy = Tab(term.folder), shutil.copy(term.gradebook, tmp_path)
    term.override("12", 19)
    with term.editing(copy) as book:
        cell_of(book, "Marks", ["07"], "Override").value = 11
    file = ("gradebook (1).xlsx", (tmp_path / "gradebook.xlsx").read_bytes())
    assert not tab.open("marks").send("class/gradebook", gradebook=file) and not tab.wait()
    assert [x["score"] for x in term.recheck().values()] == [11, 19, 10]


def test_reports_that_were_overtaken_by_a_ruling_are_not_written(term, monkeypatch):
    tab, made = Tab(term.folder), reporting.Reports

    def slowly(*arguments, **options):
        assert not tab.open(RECORD).send("/points", points="2")  # the folder is not locked
        return made(*arguments, **options)

    assert not tab.open(RECORD).send("/points", points="1")
    with monkeypatch.context() as patch:
        patch.setattr(reporting, "Reports", slowly)
        reporting.renew_reports(term.out)
    assert rows_of(term.gradebook, "Marks")[0]["Total"] == 10
    reporting.renew_reports(term.out)
    assert rows_of(term.gradebook, "Marks")[0]["Total"] == 2


def test_two_tabs_overwrite_nothing_unseen(term):
    tab = Tab(term.folder)
    first, second, third = tab.open(SHEET), tab.open(SHEET), Tab(term.folder).open("review")
    assert not first.send("/points", points="4")
    assert not second.send("/points", comment="Short.")  # its empty points withdraw nothing
    assert (tab.student().override(WORDS), tab.student().comment(WORDS)) == (4, "Short.")
    assert "another ruling was made" in third.send("/review", points="9")
    assert points(tab) == [4, None, None]
    assert not tab.open(SHEET).send("/points", points="9")
    assert points(tab) == [9, None, None]


def test_a_ruling_on_a_screen_from_before_a_new_attempt_is_refused(term):
    tab = Tab(term.folder)
    old = tab.open(SHEET)
    term.mark_file("new.xlsx", with_words(term.work(without=WORSE), "Second thoughts."))
    assert "a new file came" in old.send("/points", points="10")
    assert "Second thoughts." in tab.open(SHEET).text


def test_while_a_command_holds_the_class_it_can_be_read_and_a_ruling_is_refused(term, monkeypatch):
    monkeypatch.setattr(live, "PATIENCE", 0.01)
    tab = Tab(term.folder)
    screen = tab.open(SHEET)
    with open_class(term.out):
        term.gradebook.touch()
        assert "10 of 20" in tab.open(SHEET).text
        assert "The class is busy" in Tab(term.folder).open("marks").text
        assert "Nothing was recorded" in screen.send("/points", points="4")
    assert not screen.send("/points", points="4")
    assert "override of" in term.say("history", "07")


def test_one_ruling_serves_a_group_and_is_undone_step_by_step(term):
    tab = Tab(term.folder)
    screen = tab.open("review")
    assert screen.texts("//*[@id='group']//td") == ["07", "12"]
    assert "Type the points" in screen.send("/review")
    assert not screen.send("/review", points="50%", comment="Say why.", id="12")
    assert screen.answer.location.endswith("id=07") and points(tab) == [None, 5, None]
    screen = tab.open("review?id=25")
    assert not screen.press("Digit4")
    assert not tab.open("review?id=12").send("/review", points="6")
    assert points(tab) == [None, 6, 5] and tab.student("25").comment(WORDS) == "Say why."
    stale = tab.open("review")
    assert stale.texts("//button[@class='again']") == ["4 5 Say why."]
    for expected in ([None, 5, 5], [None, 5, None], [None, None, None]):
        assert not Tab(term.folder).open("review").send("/undo")
        assert points(tab) == expected
    assert "nothing was undone" in stale.send("/undo")
    assert tab.student("12").comment(WORDS) == ""


@pytest.mark.parametrize("typed", ["many", "-1", "+2", "50", "1e999", "nan", "3 из 10"])
def test_points_that_make_no_sense_are_refused_with_the_comment(term, typed):
    tab = Tab(term.folder)
    assert typed in tab.open(SHEET).send("/points", points=typed, comment="Kept in the form.")
    assert not tab.student().rulings


def test_points_for_an_earlier_file_or_maximum_come_back_for_review(term, tmp_path):
    tab = Tab(term.folder)
    assert not tab.open("review?id=07").press("Digit2") and not tab.open("review").press("Digit3")
    assert not tab.open("student/record?id=25").send("/points", points="13")
    assert "Look them over" not in tab.open("marks").text
    term.mark_file("new.xlsx", with_words(term.work(), "Second thoughts."))
    assert "Look them over: 07" in tab.open("marks").text
    screen = tab.open("review")
    assert "Your 5 was given for an earlier file" in screen.text and "Second" in screen.text
    assert not screen.press("KeyS") and "old_override" not in tab.student().flag_names()

    course = 'lang = "en"\n[tasks.standby]\npoints = 100\nitem_points = { conclusions = 10 }'
    (file := tmp_path / "course.toml").write_text(course, encoding="ascii")
    term.recheck(course=file)
    assert not tab.open("review?id=07").press("KeyR") and not tab.open("review?id=12").press("KeyX")
    assert not tab.open("student/record?id=25").press("KeyR")
    assert points(tab) == [25, None, 0] and tab.student("25").score == 65


def test_a_change_in_the_gradebook_that_replaces_a_later_ruling_says_so(term):
    tab = Tab(term.folder)
    assert not tab.open(RECORD).send("/points", points="19")
    term.override("07", 7)
    assert "this change replaces another ruling" in tab.open("marks").text


def test_saving_a_comment_leaves_points_that_show_rounded_as_they_are(term):
    term.type_in(("Review", ["07"], "Your points", 10 / 3), ("Review", ["07"], "Comment", "a\nb"))
    tab = Tab(term.folder)
    assert not tab.open(SHEET).send("/points")
    assert len(tab.site.existing_class("class").snapshot().rulings) == 2


def test_attempts_dates_and_penalties_are_ruled_on(tmp_path):
    term = Term.begun(tmp_path, deadline="2026-03-02", late_penalty=0.1)
    term.mark_file("first.xlsx", term.work(without=WORSE))
    term.mark_file("second.xlsx", term.work(saved="2026-03-03T12:00:00"))
    tab = Tab(tmp_path)
    first, second = (attempt.digest for attempt in tab.student().attempts)
    steps = [
        ({"waived:": "on"}, 20),
        ({"waived:": [], "attempt:standby": first}, 16),
        ({"attempt:standby": "", "deadline:": "03.03.2026"}, 20),
        ({"deadline:": "", f"received:{second}": "2026-03-01 18:00"}, 20),
        ({f"struck:{second}": "on"}, 16),
    ]
    assert tab.student().score == 18
    for fields, score in steps:
        assert not tab.open(RECORD).send("/attempts", fields)
        assert tab.student().score == score, fields
    assert "not a date" in tab.open(RECORD).send("/attempts", {"deadline:": "soon"})
    assert "Another file counts" in tab.open(f"student?id=07&file={second}").text
    assert term.recheck()["07"]["score"] == 16


def test_after_random_rulings_the_marks_in_memory_are_those_of_the_ledger(term):
    term.mark_file("again.xlsx", with_words(term.work(without=WORSE), "No idea."))
    chance, opened = random.Random(15), live.LiveClass(term.out)
    for _ in range(40):
        now = opened.snapshot()
        student = chance.choice(list(now.totals.values()))
        digest, item = chance.choice(student.attempts).digest, chance.choice(["", *student.items])
        matter, subject, value = chance.choice(
            [
                ("points", item, chance.randint(0, 4)),
                ("comment", item, "x"),
                ("attempt", "standby", digest),
                ("struck", digest, 1),
            ]
        )
        ruling = student.ruling(matter, subject, chance.choice([value, value, None]))
        if now.last_act and chance.random() < 0.25:
            now = opened.undo(now.last_act.number)
        else:
            now = opened.rule(lambda _, ruling=ruling: [ruling], now.number)
        with open_class(term.out) as (ledger, classroom):
            assert report(list(now.totals.values()), []) == report(
                class_totals(ledger, classroom), []
            )


@pytest.mark.parametrize("stored", ["format1", "format2", "format2-workbook"])
def test_stored_classes_open_on_every_screen(tmp_path, stored):
    shutil.copytree(ROOT / "tests" / stored, tmp_path / "stored")
    folder = next((tmp_path / "stored").rglob("class.json")).parent
    tab = Tab(folder)
    assert tab.open("/").tree.xpath("//a[@href='/c/:/']")
    students = tab.open("/c/:/marks").tree.xpath("//*[@id='students']//a/@href")
    for address in [f"/c/:/{x}" for x in ("hand-out", "hand-in", "review", "copies", "settings")]:
        assert "earlier release" in tab.open(address).text
    assert [address for address in students if tab.open(address).tree.xpath("//td[@data-cell]")]


def test_what_the_page_stored_under_format_2_opens_whole(tmp_path):
    term = Term(shutil.copytree(ROOT / "tests" / "format2-page", tmp_path / "stored"), None)
    students, tab = term.recheck(), Tab(term.folder)
    assert (students["07"]["score"], students["07"]["flags"]) == (
        pytest.approx(19),
        ["copying_cleared"],
    )
    assert students["12"]["grade"] and "shared_origin" not in students["12"]["flags"]
    assert tab.open("hand-in").texts("//*[contains(@class, 'unmatched')]//td[1]") == ["b.txt"]
    assert not tab.open("review").send("/undo") and tab.student().undecided == [WORDS]
    draft = tab.open("/new/aaaaaaaaaaaa")
    assert draft.tree.forms[0].fields["title"] == "Next term" and "Student A" in draft.text


def test_the_record_says_whose_points_each_figure_is_and_names_the_task(term):
    tab = Tab(term.folder)
    screen = tab.open("student?id=07&item=standby_conclusions")
    assert not screen.send("/points", points="10", comment="Good.")
    record = tab.open("student/record?id=07")
    assert record.texts("//*[@class='figure']") == ["Points after your rulings", "20"]
    assert "07.xlsx marked: 10 of 20 from the program" in record.text
    assert 'points for "Standby: Conclusions": 10' in record.text
    assert 'comment on "Standby: Conclusions": Good.' in record.text


def test_feedback_does_not_say_that_an_item_waits_once_it_is_ruled_on(term):
    page = term.out / "feedback" / "07.html"
    assert "review" in page.read_text(encoding="utf-8").partition("</style>")[2]
    term.type_in(("Review", ["07"], "Your points", 10))
    term.recheck()
    body = page.read_text(encoding="utf-8").partition("</style>")[2]
    assert "set by the teacher" in body and "review" not in body
