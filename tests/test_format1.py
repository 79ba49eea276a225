"""What users stored under format 1 opens, whole. The files in format1/ are never made anew."""

import json
import re
import shutil

import openpyxl
import pytest

from tests.support import ROOT, Class, flags, rewritten, verdicts
from tests.term import Term
from workbook_builder import InputError, build, check, print_pdf
from workbook_builder.course.classroom import issue
from workbook_builder.course.enrolment import Enrolment
from workbook_builder.course.folder import open_class
from workbook_builder.course.students import Student


@pytest.fixture
def stored(tmp_path):
    return shutil.copytree(ROOT / "tests" / "format1", tmp_path / "stored")


def test_a_class_is_marked_again_with_the_same_results_and_its_rulings(stored):
    """It has all 19 tasks: a guided handout with slips, and an exam handout filled in rightly."""
    before = json.loads((stored / "class" / "report.json").read_bytes())["students"]
    after = check(out=stored / "class")["students"]
    assert [len(student.pop("attempts")) for student in after] == [1, 1] and after == before
    assert (after[0]["items"]["standby_w"]["override"], after[0]["comment"]) == (1.5, "Seen")
    assert {item["verdict"] for item in after[1]["items"].values()} == {"correct"}
    assert print_pdf("grades", out=stored / "class")


def test_its_handouts_are_marked_by_their_labels_though_many_are_now_worded_otherwise(stored):
    results = json.loads((stored / "class/marked/results.json").read_bytes())["students"]
    with open_class(stored / "class") as (_, classroom):
        group = Class(stored, classroom)
    for result in results.values():
        content = (stored / "class" / "marked" / f"{result['digest']}.xlsx").read_bytes()
        nameless = rewritten(content, lambda _, x: re.sub("<definedNames>.*</definedNames>", "", x))
        mark = group.mark(nameless)
        assert flags(mark) == {"found_by_label"}
        assert verdicts(mark) == {
            name: x["verdict"] for name, x in result["items"].items() if x["verdict"] != "correct"
        }


def test_its_course_file_gives_the_same_numbers_and_the_same_defined_names(stored):
    built = build(ciphers=["07"], course=stored / "course.toml", out=stored / "new")
    old, new = (
        json.loads((stored / name / "class.json").read_bytes()) for name in ("class", "new")
    )
    for task, inputs in old["students"][0]["inputs"].items():
        assert inputs.items() <= new["students"][0]["inputs"][task].items(), task
    digest = json.loads((stored / "class/marked/results.json").read_bytes())["students"]["7"][
        "digest"
    ]
    books = (stored / "class" / "marked" / f"{digest}.xlsx", built.handouts["07"])
    issued, current = (
        set(openpyxl.load_workbook(path, read_only=True).defined_names) for path in books
    )
    assert len(issued) > 500 and issued <= current


@pytest.mark.parametrize("first", [["history", "07"], ["print", "key"]])
def test_whatever_comes_first_takes_in_what_was_typed_and_not_yet_checked(stored, first):
    term = Term(stored, None)
    term.type_in(
        ("Items", ["07", "standby_q"], "Override", 0.5), ("Marks", ["07"], "Comment", None)
    )
    term.say(*first)
    history = term.say("history", "07")
    for line in ("total: 333.5", "(standby_w): 1.5", "(standby_q): 0.5", "comment: withdrawn"):
        assert line in history
    kept = {path.name for path in (term.out / "archive" / "format-1").iterdir()}
    assert kept == {"class.json", "overrides.json", "results.json"}


def test_marks_whose_class_json_is_lost_get_no_other_course(stored):
    (stored / "class" / "class.json").unlink()
    for command in (build, check):
        with pytest.raises(InputError, match=r"class\.json: this file is gone.* the same --course"):
            command(out=stored / "class")


def test_marks_that_a_forced_build_left_behind_are_archived(stored):
    record = json.loads((path := stored / "class" / "class.json").read_bytes())
    record["course"]["tasks"] = {"standby": record["course"]["tasks"]["standby"]}
    path.write_text(json.dumps(record), encoding="ascii")
    term = Term(stored, None)
    assert "build --force replaced" in term.say("check")
    assert {(s["status"], s.get("comment")) for s in term.recheck().values()} == {("missing", None)}
    assert len(list(term.out.glob("archive/format-1/*.xlsx"))) == 3


def test_the_marks_of_a_pruned_student_reach_no_newcomer_in_silence(stored):
    """07 was pruned, and still has a mark for a task that the class has since dropped."""
    term = Term(stored, None)
    record, results = (
        json.loads((term.out / name).read_bytes()) for name in ("class.json", "marked/results.json")
    )
    del record["students"][0]
    results["students"]["7"]["items"]["standby_w"]["task"] = "dropped"
    (term.out / "class.json").write_text(json.dumps(record), encoding="ascii")
    (term.out / "marked" / "results.json").write_text(json.dumps(results), encoding="ascii")
    stayed = record["students"][0]["id"]
    with term.editing() as book:
        book["Marks"].delete_rows(2)
    term.type_in(("Marks", [stayed], "Comment", "Not yet checked"))
    with open_class(term.out) as (ledger, classroom):  # as `build` does, less the workbooks
        students = [*classroom.students, Student("07", "Newcomer")]
        enrolment = Enrolment(classroom.course, "", classroom.course, classroom.by_key)
        issue(ledger, enrolment.enrol(students), None)
    students = term.recheck()
    assert "former_student" in students["07"]["flags"]
    assert students[stayed]["comment"] == "Not yet checked"
