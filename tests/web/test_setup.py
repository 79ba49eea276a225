"""The form of an assignment: what it saves, and what it leaves alone."""

import tomllib

import pytest

from tests.authored.support import PUMPS, Own, book
from tests.support import edited
from tests.web.support import Tab
from workbook_builder import build, check
from workbook_builder.authored.opening import open_workbook
from workbook_builder.authored.roles import give_role
from workbook_builder.course.folder import read_class

NEW = "/new/0123456789ab"
COURSE = """lang = "en"
seed = "s"
[tasks.standby]
points = 20
item_tolerance = { p = 0.01 }
inputs = { lambda0 = "0.001 + 0.0001*s1" }
"""


def send(tab, address, fields, action="save"):
    screen = tab.open(address)
    key = screen.tree.xpath("//form[@class='setup']/@action")[0]
    return screen.send(key, fields, action=action)


def listed(screen):
    return screen.texts("//*[@id='list']//table//td")


def test_a_list_is_shown_as_it_was_read_and_its_columns_can_be_corrected(tmp_path):
    tab = Tab(tmp_path)
    rows = "ID;Name;Old ID\n21-0417;Student A;1001\n21-0452;Student B;1002\n"
    assert not send(tab, NEW, {"roster": ("list.csv", rows.encode())}, "roster")
    assert listed(tab.open(NEW))[::4] == ["21-0417", "21-0452"]
    assert not send(tab, NEW, {"column:id": "C", "cipher_from": "position"})
    assert listed(tab.open(NEW)) == ["1001", "Student A", "", "01", "1002", "Student B", "", "02"]


@pytest.mark.parametrize(
    ("fields", "said"),
    [
        ({"title": " "}, "Give the assignment a title"),
        ({"pasted": ""}, "Drop or paste the list"),
        ({"task:standby": ""}, "Tick at least one task"),
        ({"deadline": "31.02.2027"}, 'Deadline: "31.02.2027" is not a date'),
        ({"late_penalty": "150"}, "from 0 to 100"),
        ({"least:3": "10"}, "one needs 0"),
        ({"grade:1": "5"}, "a grade of its own"),
        ({"tolerance": "0"}, "above 0"),
    ],
)
def test_a_form_that_cannot_be_built_says_why_and_keeps_what_was_typed(tmp_path, fields, said):
    tab = Tab(tmp_path)
    fields = {"title": "Term", "pasted": "17;Student A", "task:standby": "1"} | fields
    assert said in send(tab, NEW, fields, "build")
    kept = dict(Tab(tmp_path).open(NEW).tree.forms[0].form_values())
    assert {name: kept[name].strip() for name in fields} == {
        x: y.strip() for x, y in fields.items()
    }
    assert not tab.site.class_folders() and "A draft" in tab.open("/").text


def test_a_file_that_is_no_list_is_named_with_its_remedy_and_no_flag(tmp_path):
    tab = Tab(tmp_path, "ru")
    send(tab, NEW, {"title": "Term", "roster": ("a.txt", b"some words\nand more")}, "roster")
    (said,) = tab.open(NEW).texts("//*[@id='list']//*[@class='refusal']")
    assert said.startswith("a.txt: ") and "«Столбцы»" in said


@pytest.mark.exhaustive
def test_settings_change_only_what_was_typed_and_a_refusal_changes_nothing(tmp_path):
    (course := tmp_path / "course.toml").write_text(COURSE, encoding="ascii")
    out = build(ciphers=["07"], course=course, out=tmp_path / "class").folder
    check(out / "solutions", out=out)
    tab, before = Tab(tmp_path), read_class(out)
    stale = tab.open("settings")
    assert not send(tab, "settings", {"task:standby": "", "task:series": "1"}, "build")
    assert tab.wait() and not (out / "setup").exists()
    (said,) = tab.open("settings").texts("//*[@id='jobs']//*[@role='alert']")
    assert said.startswith("Standby: ") and "begin a new assignment" in said
    fields = {
        "task:standby": "1",
        "task:series": "",
        "points:standby": "30",
        "pasted": "ID;Name\n12;Student B",
    }
    assert not send(tab, "settings", fields, "build") and not tab.wait()
    after = read_class(out)
    assert after.students[0] == before.students[0] and after.students[1].id == "12"
    expected = tomllib.loads(COURSE.replace("20", "30")) | {"format": 2, "level": "guided"}
    assert tomllib.loads((out / "setup" / "course.toml").read_text(encoding="utf-8")) == expected
    assert course.read_text(encoding="ascii") == COURSE and tab.student().score == 30
    tab.open("settings")
    assert "changed elsewhere" in stale.send(stale.tree.forms[-1].action, action="build")


@pytest.mark.exhaustive
def test_a_corrected_workbook_marks_the_class_again(tmp_path):
    def slip(workbook):
        workbook["Work"]["B3"] = "=1-2*Data!B3*Data!B4"

    own = Own.on(tmp_path)
    own.check(own.hand_in("07.xlsx", own.done({"Work!B3": "=1-2*Data!B3*Data!B4"})))
    tab = Tab(tmp_path)
    assert tab.student().score == 18
    assert not send(tab, "settings", {"workbook": ("new.xlsx", edited(PUMPS, slip))}, "workbook")
    assert not send(tab, "settings", {}, "build") and not tab.wait()
    assert tab.student().score == 20 and read_class(own.out).students == own.classroom.students


def test_a_fault_in_a_workbook_is_named_by_its_label_and_not_by_its_key(tmp_path):
    tab = Tab(tmp_path)
    assert not send(tab, NEW, {"kind": "own", "workbook": ("pumps.xlsx", PUMPS)}, "workbook")
    assert not send(tab, NEW, {"private:Data": "1"})
    (said,) = tab.open(NEW).texts("//*[@class='notice bad'][@role='alert'][not(@id)]")
    assert "tasks." not in said and "ailure rate" in said and 'the sheet "Data"' in said


def test_a_role_goes_to_the_cells_that_can_have_it_and_the_rest_keep_theirs():
    cells = {"A1": "Rate", "B1": 0.25, "B2": 12.5, **{f"C{n}": f"=B1*B2*{n}" for n in (1, 2, 3)}}
    original = open_workbook(book({"It's": cells})).original
    tasks = {"t": {"answers": {"all": {"cells": "C1:C3", "points": 2}}}}
    give_role(original, tasks, "A1:C2", "given")
    give_role(original, tasks, "C2", "keep")
    assert [(x["cells"], x["vary"]) for x in tasks["t"]["given"].values()] == [("It's!B1:B2", 0.2)]
    answers = [(x["cells"], x["points"]) for x in tasks["t"]["answers"].values()]
    assert answers == [("It's!C1", 2), ("It's!C3", 2)] and tasks["t"]["keep"] == ["It's!C2"]
    give_role(original, tasks, "A1:Z99", "none")
    assert tasks == {"t": {"answers": {}, "given": {}, "keep": []}}
