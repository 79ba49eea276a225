"""What the screens show: verdicts in place, like answers, copies, and people's text as text."""

import re
from urllib.parse import urljoin

import pytest

from tests.support import Class, edited, exhaustive, named_cells, rewritten
from tests.term import Term
from tests.web.support import CLASS, Tab, marked_term
from workbook_builder.sheets.cells import address

MARKUP = "<x-b>&amp;\"'"


def cells(screen, verdict):
    return screen.tree.xpath(f"//td[contains(@class, '{verdict}')]/@data-cell")


def test_verdicts_stand_in_the_students_own_cells_beside_our_formula(tmp_path):
    term = Class.of(tmp_path, ["markov"])
    work = term.filled()
    work.write("markov_unavailability", "{lambda0}*2")
    work.put("markov_availability", work.values()["markov_availability"])
    work.put("markov_repair_time", [])
    term.check(term.hand_in("07.xlsx", work))
    places = work.layout.places["markov"]
    at = {name: address(*places[name][1:]) for name in places}
    screen = Tab(tmp_path).open("student?id=07&item=markov_unavailability")
    assert at["unavailability"] in cells(screen, "wrong") and at["gain"] in cells(screen, "carried")
    assert at["repair_time"] in cells(screen, "missing") and at["p"] in cells(screen, "correct")
    assert "−1" in screen.texts("//td/sup")
    assert cells(screen, "chosen") == [at["unavailability"]]
    solution = term.filled()
    ours = solution.cells[places["unavailability"].sheet][places["unavailability"][1:]].text
    theirs, shown = screen.texts("//*[contains(@class, 'beside')]//code")
    assert theirs.endswith("*2") and shown == f"={ours}"
    values = [float(x) for x in screen.texts("//*[contains(@class, 'beside')]//b")]
    right = solution.values()
    assert values == pytest.approx(
        [2 * right["markov_lambda0"][0][0], right["markov_unavailability"][0][0]], rel=1e-5
    )


def test_a_value_that_the_file_stores_for_an_older_formula_is_not_shown(tmp_path):
    term = Class.of(tmp_path, ["standby"])
    work = term.filled()
    work.write("standby_mean_life", "{lambda0}*0+77777")
    stale = rewritten(work.to_bytes(), lambda _, text: text.replace("+77777<", "+5<"))
    term.check(term.hand_in("07.xlsx", stale))
    screen = Tab(tmp_path).open("student?id=07&item=standby_mean_life")
    assert screen.texts("//*[contains(@class, 'beside')]//b")[0] == "5"


@pytest.mark.parametrize(
    "name", ["markov", "series", "blocks", exhaustive("fmeca"), exhaustive("chain")]
)
def test_a_task_has_a_preview_and_its_right_work_shows_as_right(tmp_path, name):
    term = Class.of(tmp_path, [name], lang="ru")
    term.check(term.hand_in("07.xlsx", term.filled()))
    tab = Tab(tmp_path, "ru")
    assert len(tab.open(f"/task/{name}").text) > 200
    screen = tab.open("student?id=07")
    assert cells(screen, "correct") and not cells(screen, "carried") + cells(screen, "wrong")
    theirs, ours = screen.texts("//*[contains(@class, 'beside')]//code")
    assert theirs == ours


def test_answers_are_alike_by_their_formulas_whatever_the_students_numbers(tmp_path):
    formulas = {
        "01": "{lambda0}*2",
        "12": "{lambda0} * 2",
        "23": "({lambda0}+1)*2",
        "34": "{lambda0}+1*2",
    }
    term = Class.of(tmp_path, ["markov"], [*formulas, "45", "56"])
    for member in term.classroom.students:
        work = term.filled(member.id)
        if member.id in formulas:
            work.write("markov_gain", formulas[member.id])
        else:
            work.put("markov_gain", [[float(member.id)]])
        term.hand_in(f"{member.id}.xlsx", work)
    term.check()
    screen = Tab(tmp_path).open("review?item=markov_gain")
    assert screen.tree.xpath("//*[@name='member']/@value") == ["01", "12"]
    assert "Answer 1 of 5" in screen.text


def test_markup_in_a_name_a_file_a_formula_or_a_comment_shows_as_text(tmp_path):
    students = {("07", f"Name {MARKUP}", MARKUP): MARKUP, ("12", "Other"): MARKUP}
    term = marked_term(tmp_path, students, title=MARKUP, grades={MARKUP: 0})

    def spoil(book):
        cell = named_cells(book, "standby_mean_life")[0][0]
        cell.value = '="<x-b>"&A1'
        book.create_sheet("<x-b>")["A1"] = MARKUP

    term.hand_in("12/<x-b>.xlsx", edited(term.work("07"), spoil))
    term.hand_in("07 <x-b>.xlsx", edited(term.work("07", without=["standby_w"]), spoil))
    term.hand_in("<x-b>.txt", b"words")
    term.check()
    tab, sheet = Tab(tmp_path), "student?id=07&item=standby_mean_life"
    assert not tab.open(sheet).send("/points", points="1", comment=MARKUP)
    assert not tab.open("copies").send("/copies", finding="upheld", remark=MARKUP)
    screens = [
        "/",
        "hand-out",
        "hand-in",
        "marks",
        "review?item=standby_mean_life&id=07",
        "copies",
        "settings",
        sheet,
    ]
    screens += [
        "student?id=07&sheet=<x-b>",
        "student/record?id=07",
        "copies/evidence?id=07&other=12",
    ]
    for screen in map(tab.open, screens):
        assert "<x-b>" in screen.text and not screen.tree.xpath("//x-b"), screen.address
        assert not screen.tree.xpath("//script[not(@src)] | //@*[starts-with(name(), 'on')]")
    assert tab.open(sheet).texts("//*[contains(@class, 'beside')]//code")[0] == '="<x-b>"&A1'
    assert tab.open(sheet).form("/points").fields["comment"] == MARKUP


def test_an_unmatched_file_stays_listed_until_it_is_dealt_with(term):
    term.check(term.hand_in("scan.pdf", b"%PDF-1.4"))
    term.check(term.hand_in("notes.txt", b"words"))
    tab = Tab(term.folder)
    screen = tab.open("hand-in")
    assert screen.texts("//*[contains(@class, 'unmatched')]//td[1]") == ["scan.pdf", "notes.txt"]
    assert tab.client.get(screen.tree.xpath("//a[.='scan.pdf']/@href")[0]).data == b"%PDF-1.4"
    assert "choose the student" in screen.send("/give", student="Nobody")
    assert not screen.send("/give", student="12") and not tab.wait()
    assert "This is a PDF" in tab.open("student/record?id=12").text
    screen = tab.open("hand-in")
    assert not screen.send("/set-aside", file=screen.form("/give").fields["file"])
    assert "Could not be marked:" not in tab.open("hand-in").texts("//main")[0]
    assert "only temporary" in screen.send("/hand-in", files=("~$a.xlsx", b"a"))


def test_a_far_cell_or_a_lost_copy_does_not_spoil_the_screen(term):
    def stray(book):
        book.worksheets[1]["XFD100000"] = "far away"

    term.mark_file("far.xlsx", edited(term.work(), stray))
    tab = Tab(term.folder)
    screen = tab.open("student?id=07")
    assert "far away" in screen.text and len(screen.html) < 300_000
    (term.out / "marked" / f"{tab.student('12').attempts[0].digest}.xlsx").unlink()
    assert "Its points are on record" in tab.open("student?id=12").text
    assert tab.client.get(f"{CLASS}/student?id=99").status_code == 404


@pytest.mark.parametrize("lang", ["ru", "en"])
def test_a_class_with_no_work_says_what_to_do_in_the_browsers_language(tmp_path, lang):
    Term.begun(tmp_path, title="1")
    tab = Tab(tmp_path)
    tab.client.delete_cookie("lang")
    tab.client.environ_base["HTTP_ACCEPT_LANGUAGE"] = f"uk,{lang}-XX;q=0.8"
    for screen in map(tab.open, ["marks", "review", "copies"]):
        assert screen.tree.xpath(f"//main//a[@href='{CLASS}/hand-in']")
        assert bool(re.search("[А-я]", screen.texts("//main")[0])) == (lang == "ru")
    assert tab.open("hand-out").form("/build") is not None
    assert tab.open("student?id=07").send("/points", points="5")


def test_a_long_file_name_stays_on_one_line_among_the_attempts(tmp_path, served, browser_page):
    name = "Курсовая_работа_по_надёжности_исправленная.xlsx"
    term = Term.begun(tmp_path)
    term.mark_file(name, term.work())
    browser_page.set_viewport_size({"width": 1280, "height": 760})
    browser_page.goto(urljoin(served.address, f"{CLASS}/student/record?id=07"))
    link = browser_page.get_by_role("link", name=name)
    assert link.evaluate("link => link.getClientRects().length") == 1
