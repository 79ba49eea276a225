"""What cannot be set gets one message with the place and the cause, and changes nothing."""

import pytest

from tests.authored.support import Own, book, course_on, task
from tests.support import invoke, rewritten
from workbook_builder import InputError, build
from workbook_builder.authored import opening

CELLS = {"A1": 8, "A2": 3, "B1": "=A1*A2", "B2": "=B1+1"}
GIVEN, ANSWERS = {"a": "S!A1"}, {"b": "S!B1:B2"}


def with_cells(more=None, **cells):
    return book({"S": CELLS | cells, "Other": {"A1": 5}}, more)


def protect(workbook):
    workbook.worksheets()[0].protect()


def locked_structure(_, xml):
    return xml.replace("<bookViews>", '<workbookProtection lockStructure="1"/><bookViews>')


def chart_of_other(workbook):
    (chart := workbook.add_chart({"type": "line"})).add_series({"values": "=Other!$A$1:$A$2"})
    workbook.worksheets()[0].insert_chart("D1", chart)


PLAIN, ROLES, PRIVATE = (
    with_cells(),
    task(GIVEN, ANSWERS),
    task(GIVEN, ANSWERS, 'private = ["Other"]'),
)
CASES = [
    (PLAIN, task({"a": "Data!A1"}, ANSWERS), 'given.a.cells: the workbook has no sheet "Data"'),
    (PLAIN, task(GIVEN, ANSWERS, 'private = ["Othre"]'), "tasks.t.private: .* Other"),
    (PLAIN, task(GIVEN, ANSWERS, 'keep = ["S!B1:"]'), "tasks.t.keep: .* neither an address"),
    (PLAIN, task({"a": "A1"}, ANSWERS), "given.a.cells: the workbook has several sheets"),
    (PLAIN, task({"a": "S!A1:B1"}, ANSWERS), "answers.b: the cell S!B1 is also in tasks.t.given.a"),
    (PLAIN, task(GIVEN, {"b": "S!A2:B2"}), "answers.b: there is no formula in S!A2"),
    (PLAIN, task(GIVEN, {"b": "S!B1:B3"}), "answers.b: there is no formula in S!B3"),
    (PLAIN, task(GIVEN, ANSWERS, 'keep = ["S!B2"]'), "answers.b: the cell S!B2 is also in keep"),
    (PLAIN, task({"a": "S!B1"}, {"b": "S!B2"}), "given.a: S!B1 holds a formula"),
    (PLAIN, task({"a": "S!Z9"}, ANSWERS), "given.a: S!Z9 is empty"),
    (PLAIN, task({"a": ("S!A1:A2", "value = 1")}, ANSWERS), "given.a: .* cells is 2"),
    (PLAIN, task({"a": ("S!A1", 'value = "s3"')}, ANSWERS), "given.a: .*s3"),
    (PLAIN, task({"a": ("S!A1", "vary = 20")}, ANSWERS), "given.a.vary: .* such as 0.2"),
    (PLAIN, task({"B": "S!A1"}, ANSWERS), "answers.b: the defined name t_b is taken"),
    (PLAIN, task(GIVEN, {}), "tasks.t.answers: set at least one"),
    (PLAIN, task(GIVEN, ANSWERS, 'private = ["S"]'), 'given.a: the sheet "S" is private'),
    (PLAIN, task(GIVEN, ANSWERS, name="markov"), "tasks.markov: a built-in task has this name"),
    (PLAIN, ROLES + "[tasks.markov]", "tasks.markov: a course is either"),
    (PLAIN, ROLES + 'keep = ["S!A1"]', r"answers.keep: .* under the heading \[tasks.t\]"),
    (PLAIN, ROLES.replace("key.xlsx", "lost.xlsx"), "tasks.t.workbook: there is no file"),
    (with_cells(A2="=B2"), ROLES, r"key.xlsx: S!\w\d: a circular reference"),
    (with_cells(A2="=RAND()"), ROLES, "answers.b: S!A2: the value of RAND keeps"),
    (with_cells(A2="=[1]Data!A1"), ROLES, "answers.b: S!A2: this is a link to another file"),
    (with_cells(A2='=INDIRECT("A1")'), ROLES, "answers.b: S!A2: INDIRECT"),
    (with_cells(A2="=MYOWN(1)"), ROLES, "answers.b: S!A2: the program cannot .*MYOWN"),
    (with_cells(B1=("=A1*A2", 25)), ROLES, "S!B1: the file has 25 stored, and the program gets 24"),
    (with_cells(C1="=Other!A1"), PRIVATE, "key.xlsx: the formula in S!C1 stays .* private"),
    (with_cells(chart_of_other), PRIVATE, 'key.xlsx: a chart, .* on the sheet "S" reads'),
    (with_cells(protect), ROLES, "key.xlsx: the sheet is protected, .* S!B1"),
    (rewritten(PLAIN, locked_structure), ROLES, "key.xlsx: the workbook's structure is protected"),
    (b"\xd0\xcf\x11\xe0" + "EncryptedPackage".encode("utf-16-le"), ROLES, "key.xlsx: .* password"),
    (PLAIN[:900], ROLES, "key.xlsx: .*damaged"),
    (b"a;b", ROLES, "key.xlsx: this is not an xlsx"),
    (
        with_cells(B1="=A2/A1"),
        task({"a": ("S!A1", 'value = "s1"')}, ANSWERS),
        "cipher 07: tasks.t: the formula in S!B1 gives #DIV/0! with a = 0",
    ),
]


@pytest.mark.parametrize(("content", "roles", "message"), CASES, ids=[x[2] for x in CASES])
def test_a_first_build_is_refused_and_leaves_no_folder(tmp_path, content, roles, message):
    with pytest.raises(InputError, match=message):
        build(ciphers=["17", "07"], course=course_on(tmp_path, content, roles), out=tmp_path / "o")
    assert not (tmp_path / "o").exists()


def test_an_oversized_workbook_is_refused_before_it_is_calculated(tmp_path, monkeypatch):
    monkeypatch.setattr(opening, "MOST_FORMULAS", 2)
    monkeypatch.setattr(opening, "Document", None)
    with pytest.raises(InputError, match=r"key\.xlsx: the workbook is too large"):
        Own.on(tmp_path, with_cells(C1="=A1+4"), ROLES)


def test_a_key_that_would_fail_its_own_marking_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(
        "workbook_builder.grading.marking.marked_task.MarkedTask.may_type", lambda *_: False
    )
    with pytest.raises(InputError, match="S!B1: the solution itself does not earn full marks"):
        Own.on(tmp_path, with_cells(B1="=24"), ROLES)


@pytest.mark.parametrize("command", ["build", "check"])
def test_a_refusal_leaves_an_issued_class_whole(tmp_path, command, russian):
    own = Own.on(tmp_path, PLAIN, ROLES)

    def files():
        return {path: path.read_bytes() for path in own.out.rglob("*") if path.is_file()}

    invoke("check", "--out", own.out)
    before = files()
    for content in (with_cells(B1="=1/(A1-8)"), with_cells(protect), with_cells(A2="=B2")):
        result = invoke(command, "--course", course_on(tmp_path, content, ROLES), "--out", own.out)
        assert result.returncode == 2 and result.stderr.count("\n") == 1 and "S!" in result.stderr
        assert files() == before
