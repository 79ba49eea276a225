"""`init --from`: a course file that builds as it stands, and is short enough to read."""

import tomllib

import pytest

from tests.authored.support import PUMPS, WORKBOOKS, Own, book
from tests.support import Class, flags, invoke, parts, rewritten, verdicts
from tools.example_workbook import FILES, example


def drafted(folder, content, name="My pumps.xlsx"):
    (folder / name).write_bytes(content)
    result = invoke("init", "term", "--from", name, cwd=folder)
    assert result.returncode == 0, result.stderr
    text = (folder / "term" / "course.toml").read_text(encoding="utf-8")
    ((name, settings),) = tomllib.loads(text)["tasks"].items()
    return name, settings, result.stderr


def roles(table):
    return {entry["cells"]: entry.get("vary") for entry in table.values()}


def assert_builds_and_marks(folder):
    own = Own.built(folder, folder / "term" / "course.toml")
    mark = own.mark(own.done())
    assert (verdicts(mark), flags(mark)) == ({}, set())
    return own


def test_the_example(tmp_path):
    name, settings, warnings = drafted(tmp_path, PUMPS)
    assert (name, settings["keep"], warnings) == ("my_pumps", ["Work!A9:A18"], "")
    assert roles(settings["given"]) == {"Data!B3": 0.2, "Data!B4": 0.2, "Data!B7:B10": 0.2}
    assert list(roles(settings["answers"]))[3:] == ["Work!B5", "Work!B8:B18", "Work!C8:C18"]
    assert settings["answers"]["yearly_cost"] == {"cells": "Work!B5", "label": "Yearly cost"}
    assert_builds_and_marks(tmp_path)


@pytest.mark.parametrize("lang", FILES)
def test_the_shipped_examples_are_those_of_their_script(lang):
    shipped, made = parts((WORKBOOKS / FILES[lang]).read_bytes()), parts(example(lang))
    for part in ("xl/sharedStrings.xml", "xl/worksheets/sheet1.xml"):
        assert shipped[part] == made[part]


def test_what_must_not_vary_and_what_cannot_be_asked(tmp_path, russian):
    data = {"A1": 'Интенсивность "λ"', "B1": 0.002, "A2": "Код", "B2": 1517}
    data |= {"D1": "t", "D2": 100, "D3": 200, "D4": 300, "E1": "Доля", "E2": 0.25, "E3": 0.75}
    data |= {"G1": 1517, "H1": 2.5}
    work = {"A1": "P", "A2": "=EXP(-'Исходные данные'!$B$1*'Исходные данные'!D2)"}
    work |= {f"A{n}": work["A2"].replace("D2", f"D{n}") for n in (3, 4)}
    work["C1"] = "=VLOOKUP('Исходные данные'!B2,'Исходные данные'!G1:H1,2,0)*C2"
    work |= {"C2": "=A2", "C3": "=SUM('Исходные данные'!E2:E3)*A4", "E1": '="P = "&A2'}
    work |= {"G1": "=RAND()", "G2": "=G1+A2"}

    def hide(workbook):
        workbook.worksheets()[2].hide()

    content = book({"Исходные данные": data, "Счёт": work, "Ответы": {"A1": "=Счёт!A2*2"}}, hide)
    name, settings, warnings = drafted(tmp_path, content, "Markov.xlsx")
    assert name == "markov_own" and "Счёт!G1: значение функции RAND" in warnings
    given = {cells.partition("!")[2]: vary for cells, vary in roles(settings["given"]).items()}
    assert [given[x] for x in ("B1", "B2", "D2:D4", "E2:E3")] == [0.2, None, None, None]
    assert settings["given"]["intensivnost_lambda"]["label"] == data["A1"]
    assert set(roles(settings["answers"])) == {"Счёт!A2:A4", "Счёт!C1", "Счёт!C3"}
    assert (settings["keep"], settings["private"]) == (["Счёт!C2"], ["Ответы"])
    assert_builds_and_marks(tmp_path)


def test_one_of_our_own_solutions_can_be_the_start(tmp_path):
    _, settings, _ = drafted(
        tmp_path, Class.of(tmp_path / "ours", ["standby"]).workbook("solution")
    )
    assert settings["private"] == ["Assignment"]
    own = assert_builds_and_marks(tmp_path)
    assert flags(own.mark(rewritten(own.file("solution"), unstamped))) == {"teacher_copy"}


def unstamped(_, xml):
    return xml.replace("workbook-builder", "x").replace("Экземпляр", "x")


@pytest.mark.parametrize(
    ("cells", "message"),
    [
        ({"A1": 1}, "k.xlsx: the workbook has no formula"),
        ({"A1": "=A2", "A2": "=A1+1"}, "k.xlsx: S!A1: a circular"),
        ({"A1": "=RAND()", "A2": "=A1+1"}, "k.xlsx: S!A1: the value of RAND"),
        ({"A1": 2, "A2": ("=A1+1", 4)}, "k.xlsx: S!A2: the file has 4 stored"),
    ],
)
def test_a_refusal_writes_nothing(tmp_path, cells, message):
    (tmp_path / "k.xlsx").write_bytes(book({"S": cells}))
    result = invoke("init", "term", "--from", "k.xlsx", cwd=tmp_path)
    assert result.returncode == 2 and message in result.stderr
    assert not (tmp_path / "term").exists()


def test_the_workbook_may_be_in_the_folder_already(tmp_path):
    (tmp_path / "k.xlsx").write_bytes(PUMPS)
    assert invoke("init", ".", "--from", "k.xlsx", cwd=tmp_path).returncode == 0
    assert (tmp_path / "k.xlsx").read_bytes() == PUMPS
