"""The teacher points at the cells of an answer that was not found."""

import pytest
from playwright.sync_api import expect

from tests.grading.marking.finding.layouts import LIVES, STANDBY, standby
from tests.term import Term
from tests.web.support import Tab

ITEM = "student?id=07&item=standby_p"
POINT = f"{ITEM}&point=1"
MISREAD = {"P1": "=EXP(-2*$B$1*{t})"}
"""Every column is then wrong, so none shows where the table is."""


def marked(folder):
    term = Term.begun(folder, STANDBY, lang="ru")
    term.mark_file("07.xlsx", standby(changes=MISREAD))
    return term


@pytest.fixture(scope="module")
def _term(tmp_path_factory):
    return marked(tmp_path_factory.mktemp("pointing"))


@pytest.fixture
def term(_term, tmp_path):
    return _term.copied(tmp_path / "term")


def verdicts(tab):
    return [item.verdict for item in tab.student().items.values()]


def test_the_item_is_marked_from_there_and_what_follows_is_carried(term):
    tab = Tab(term.folder)
    assert verdicts(tab) == ["review", "review", "review", "correct"]
    assert not tab.open(ITEM).send("/points", points="1")
    assert not tab.open(POINT).send("/cells", cells="f18:в5")
    assert verdicts(tab) == ["wrong", "carried", "carried", "correct"]
    assert (tab.student().score, tab.student().grade) == (9.2, "5")  # P1 is a fifth of 4 points
    assert "You pointed at the cells: Work!B5:F18" in tab.open(ITEM).text
    assert not tab.site.existing_class("class").snapshot().is_outdated

    course = term.folder / "course.toml"
    course.write_text("[tasks.standby]\npoints = 20\n")
    assert term.recheck(course=course)["07"]["score"] == 18.4
    assert "07.xlsx: Work!B5:F18" in term.say("history", "07")


def test_undoing_and_withdrawing_bring_the_earlier_marks_back(term):
    tab = Tab(term.folder)
    assert not tab.open(ITEM).send("/points", points="1")
    assert not tab.open(POINT).send("/cells", cells="B5:C18, Work!D5:F18")
    assert not tab.open(ITEM).send("/undo")
    assert verdicts(tab)[:3] == ["review"] * 3 and tab.student().override("standby_p") == 1
    assert not tab.open(POINT).send("/cells", cells="B5:F18")
    assert not tab.open(POINT).send("/cells", withdraw="1")
    assert verdicts(tab)[:3] == ["review"] * 3


@pytest.mark.parametrize(
    ("cells", "cause"),
    [
        ("", "Select the cells"),
        ("B4:F18", "Cells given: 75, but this answer has 70"),
        ("A1:XFD1048576", "but this answer has 70"),
        ("Other!B5:F18", "“Other!B5:F18” cannot be read"),
        ("B5:E18, E5:E18", "Work!E5 is given twice"),
    ],
)
def test_cells_that_cannot_be_the_answer_are_refused(term, cells, cause):
    tab = Tab(term.folder)
    assert cause in tab.open(POINT).send("/cells", cells=cells)
    assert not tab.student().rulings


def test_one_cell_serves_one_item_here_too(term):
    tab = Tab(term.folder)
    assert not tab.open(POINT).send("/cells", cells="B5:F18")
    refusal = tab.open("student?id=07&item=standby_q&point=1").send("/cells", cells="F5:J18")
    assert "already pointed at Work!F5" in refusal


def test_a_likely_place_is_taken_with_one_press(tmp_path):
    term = Term.begun(tmp_path, STANDBY)
    lives = [f"={k}.1/B1" for k in range(1, 6)]
    term.mark_file("07.xlsx", standby(lives=lives, cells={"R4": "Mean time to failure"}))
    tab = Tab(term.folder)
    screen = tab.open("student?id=07")
    assert "R9" in screen.tree.xpath("//td[contains(@class, 'likely')]/@data-cell")
    likely = screen.tree.xpath("//button[@name='likely']/@value")
    assert likely[0] == "Work!R5:R9" and not screen.send("/cells", likely=likely[0])
    assert tab.student().items["standby_mean_life"].verdict == "wrong"


def test_rows_are_read_by_the_headings_beside_them(tmp_path):
    term = Term.begun(tmp_path, STANDBY)
    term.mark_file("07.xlsx", standby(lives=[LIVES[k] for k in (0, 2, 1, 3, 4)]))
    tab = Tab(term.folder)
    assert not tab.open("student?id=07&point=1").send("/cells", cells="R5:R9")
    assert [x.cells for x in tab.student().items["standby_mean_life"].lost] == ["R6:R7"]


def test_columns_are_read_by_their_headings(tmp_path):
    term = Term.begun(tmp_path, STANDBY)
    term.mark_file("07.xlsx", standby(cells={"C4": "P3", "D4": "P2"}))
    tab = Tab(term.folder)
    assert not tab.open(POINT).send("/cells", cells="B5:F18")
    assert [x.cells for x in tab.student().items["standby_p"].lost] == ["C5:D18"]


def test_by_dragging_in_a_browser(browser_page, tmp_path):
    marked(tmp_path)
    page = browser_page
    page.goto(page.url.split("/?")[0].rstrip("/") + f"/c/class/{ITEM}")
    page.get_by_role("link", name="Указать ячейки").click()
    expect(page.locator("[data-selects]")).to_be_visible()
    page.locator("td[data-cell=B5]").drag_to(page.locator("td[data-cell=C18]"))
    page.locator("td[data-cell=D5]").click(modifiers=["Control"])
    page.locator("td[data-cell=F18]").click(modifiers=["Shift"])
    expect(page.get_by_label("Ячейки", exact=True)).to_have_value("Work!B5:C18, Work!D5:F18")
    page.get_by_role("button", name="Проверить по этим ячейкам").click()
    expect(page.locator(".total")).to_contain_text("9,2 из 10")
