"""Whose file it is, and which of several is marked."""

import pytest

from tests.support import Class, edited, rewritten
from tests.term import saved_at


@pytest.fixture
def group(tmp_path):
    students = [("07", "Student A"), ("41", "<b>Student C</b>")]
    return Class.of(tmp_path, {"standby": {"points": 5}, "markov": {"points": 20}}, students)


def renamed(group, owner, copier):
    work = group.filled(owner)
    work.put("student_id", [[copier]])
    return work.to_bytes()


@pytest.mark.parametrize("name", ["41 work.xlsx", "work.xlsx"])
def test_another_students_file_with_the_name_changed_is_flagged_on_both(group, name):
    group.hand_in("own.xlsx", group.filled("07"))
    group.hand_in(name, renamed(group, "07", "41"))
    students, _ = group.check()
    assert (students["07"]["score"], students["07"]["flags"]) == (25, ["shared_origin"])
    assert set(students["41"]["flags"]) >= {"shared_origin", "altered_inputs", "other_variant"}
    evidence = " ".join(entry["text"] for entry in students["41"]["evidence"])
    assert "issued to 07" in evidence and "right for variant 07" in evidence


@pytest.mark.parametrize("stamp", ["workbook-builder", "lost"])
@pytest.mark.parametrize(
    ("signed", "name"), [("A-107", "B-241.xlsx"), ("B-241", "copy.xlsx"), ("B-241", "B-241.xlsx")]
)
def test_a_copy_stays_the_copiers_when_they_hand_in_their_own_after_it(
    tmp_path, signed, name, stamp
):
    group = Class.of(tmp_path, {"markov": {"points": 20}}, ["A-107", "B-241"])
    group.hand_in("a.xlsx", group.filled("A-107"))
    copy = saved_at(renamed(group, "A-107", signed), "2026-03-01T12:00:00")
    group.hand_in(name, rewritten(copy, lambda _, text: text.replace("workbook-builder", stamp)))
    assert [x["file"] for x in group.check()[0]["B-241"]["attempts"]] == [f"in/{name}"]
    students, _ = group.check(group.hand_in("b.xlsx", group.filled("B-241")))
    files = {x: {attempt["file"] for attempt in students[x]["attempts"]} for x in students}
    assert files == {"A-107": {"in/a.xlsx"}, "B-241": {f"in/{name}", "b.xlsx"}}
    assert [(x["score"], "shared_origin" in x["flags"]) for x in students.values()] == [
        (20, True)
    ] * 2
    assert name not in (group.out / "feedback" / "A-107.html").read_text(encoding="utf-8")


def test_a_second_attempt_that_was_named_for_another_counts_once_it_is_renamed(tmp_path):
    group = Class.of(tmp_path, {"markov": {"points": 20}}, ["A-107", "B-241"])
    first, second = group.filled("A-107"), group.filled("A-107").to_bytes()
    first.put("markov_gain", [])
    group.hand_in("a.xlsx", first)
    group.hand_in("b.xlsx", group.filled("B-241"))
    group.hand_in("B-241.xlsx", second := saved_at(second, "2026-03-01T12:00:00"))
    students, _ = group.check()
    assert students["A-107"]["score"] < 20 and "shared_origin" in students["A-107"]["flags"]
    students, _ = group.check(group.hand_in("A-107.xlsx", second))
    assert (students["A-107"]["score"], students["A-107"]["file"]) == (20, "A-107.xlsx")
    assert (students["B-241"]["score"], students["B-241"]["file"]) == (20, "in/b.xlsx")


def test_a_copy_in_a_later_check_leaves_the_original_its_mark(group):
    group.check(group.hand_in("own.xlsx", group.filled("07")))
    work = group.filled("07")
    work.put("student_name", [["<b>Student C</b>"]])
    work.put("markov_gain", [])
    students, _ = group.check(group.hand_in("later.xlsx", work))
    assert (students["07"]["score"], students["41"]["file"]) == (25, "later.xlsx")
    assert "shared_origin" in students["41"]["flags"]


def test_one_students_file_from_two_moodle_participants_is_flagged_and_sent_to_neither(group):
    for who in ("Someone_11", "Another_12"):
        group.hand_in(f"{who}_assignsubmission_file/a.xlsx", group.filled("07"))
    assert group.check()[0]["07"]["flags"] == ["duplicate", "shared_origin"]
    assert not (group.out / "moodle").exists()


def test_an_older_file_in_a_later_check_undoes_no_mark(group):
    group.check(group.hand_in("a.xlsx", edited(group.filled().to_bytes(), lambda book: None)))
    student = group.check(group.hand_in("a.xlsx", group.workbook("handout")))[0]["07"]
    assert (student["score"], student["flags"]) == (25, ["duplicate"])


def test_a_copy_with_no_stamp_is_told_by_its_random_sample(tmp_path):
    group = Class.of(tmp_path, ["lifetest"], ["107", "207"])
    group.hand_in(
        "a.xlsx",
        rewritten(
            renamed(group, "107", "207"), lambda _, text: text.replace("workbook-builder", "x")
        ),
    )
    evidence = group.check()[0]["207"]["evidence"]
    assert {
        "flag": "shared_origin",
        "text": "200 of the inputs are those issued to 107.",
    } in evidence


@pytest.mark.parametrize("stamp", ["workbook-builder", "lost"])
def test_the_teachers_own_solution_is_flagged(group, stamp):
    group.hand_in(
        "a.xlsx",
        rewritten(
            group.workbook("solution"), lambda _, text: text.replace("workbook-builder", stamp)
        ),
    )
    assert group.check()[0]["07"]["flags"] == ["teacher_copy"]


def test_of_several_files_the_newest_by_its_own_time_is_marked(group):
    group.hand_in("a (1).xlsx", saved_at(group.filled().to_bytes(), "2026-03-01T11:00:00+03:00"))
    (worse := group.filled()).put("standby_mean_life", [])
    group.hand_in("a.xlsx", saved_at(worse.to_bytes(), "2026-03-01T09:00:00Z"))
    student = group.check()[0]["07"]
    assert (student["file"], student["score"]) == ("in/a.xlsx", 24)
    assert student["flags"] == ["duplicate", "score_fell"]
    assert "in/a (1).xlsx" in student["evidence"][0]["text"]


def test_an_unreadable_resubmission_takes_no_mark_away(group):
    group.hand_in("07.xlsx", group.filled())
    group.check()
    group.hand_in("07.xlsx", b"")
    student = group.check()[0]["07"]
    assert (student["status"], student["score"], student["flags"]) == (
        "graded",
        25,
        ["unreadable_file"],
    )
