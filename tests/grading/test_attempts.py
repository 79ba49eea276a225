"""Several files from one student: which counts, what lateness costs, and what is said of it."""

import os
import time
from datetime import date

import pytest

from tests.support import edited, exhaustive, named_cells, zipped
from tests.term import TWO_TASKS, WORSE, Term, rows_of, saved_at
from workbook_builder import InputError, build, check
from workbook_builder.grading.marking import all_tasks, marker
from workbook_builder.xlsx.office import convert

MARCH = [f"2026-03-{day:02d}T12:00:00" for day in range(1, 32)]
MARCH.insert(0, None)


@pytest.fixture
def term(tmp_path):
    return Term.begun(tmp_path)


@pytest.fixture
def moscow():
    if not hasattr(time, "tzset"):
        pytest.skip("the time zone cannot be set here")
    with pytest.MonkeyPatch.context() as patch:
        patch.setitem(os.environ, "TZ", "MSK-3")
        time.tzset()
        yield
    time.tzset()


def timed(folder, tasks=None, **settings):
    return Term.begun(
        folder, tasks, **{"deadline": date(2026, 3, 10), **settings}, late_penalty=0.1
    )


def scored(student):
    return student["score"], student["flags"]


def in_review(content):
    def unknown(book):
        for (cell,) in named_cells(book, "standby_mean_life"):
            cell.value = "=ODD.FN(A1)"

    return edited(content, unknown)


def test_a_newer_blank_file_takes_nothing_away_and_both_are_kept(term):
    full, blank = term.work(), saved_at(term.workbook("handout"), f"{MARCH[2]}Z")
    term.mark_file("a.xlsx", full)
    student = term.mark_file("a.xlsx", blank)
    assert scored(student) == (20, ["duplicate"])
    assert [(a["score"], a["counted"]) for a in student["attempts"]] == [(20, ["standby"]), (0, [])]
    assert {path.read_bytes() for path in (term.out / "marked").iterdir()} == {full, blank}


@pytest.mark.parametrize(
    ("policy", "expected"), [("latest", (16, ["score_fell"])), ("best", (20, ["duplicate"]))]
)
def test_a_newer_worse_file(tmp_path, policy, expected):
    term = Term.begun(tmp_path, marking={"attempts": policy})
    term.mark_file("a.xlsx", term.work())
    assert scored(term.mark_file("b.xlsx", term.work("07", WORSE, MARCH[2]))) == expected


def test_each_task_is_counted_from_its_own_file(tmp_path):
    term = Term.begun(tmp_path, TWO_TASKS)
    term.mark_file("a.xlsx", term.work("07", ["redundancy"]))
    student = term.mark_file("b.xlsx", term.work("07", ["standby"], MARCH[8]))
    assert scored(student) == (40, []) and student["file"] == "b.xlsx"
    page = (term.out / "feedback" / "07.html").read_text(encoding="utf-8")
    assert "a.xlsx" in page and "b.xlsx" in page


def test_a_task_whose_sheet_was_deleted_is_counted_from_the_file_that_has_it(tmp_path):
    def cut(book):
        del book["Standby"]
        for name in [name for name in book.defined_names if name.startswith("standby")]:
            del book.defined_names[name]

    term = Term.begun(tmp_path, TWO_TASKS)
    term.mark_file("a.xlsx", term.work("07", ["redundancy"]))
    student = term.mark_file("b.xlsx", edited(term.work(), cut))
    assert (student["score"], student["grade"]) == (40, "5")


def test_a_file_with_no_saved_time_ranks_by_when_it_came(term):
    term.hand_in("google.xlsx", term.work("07", WORSE, None))
    term.hand_in("handout.xlsx", term.workbook("handout"))
    student = term.check()[0]["07"]
    assert student["score"] == 16 and student["attempts"][-1]["saved"] is None
    assert term.mark_file("old.xlsx", term.work())["score"] == 16
    assert term.mark_file("google 2.xlsx", term.work(saved=None))["score"] == 20


def test_the_same_files_are_not_marked_again_under_any_name(term, monkeypatch):
    term.hand_in("07.xlsx", content := term.work())
    report = term.check()
    record = [(term.out / name).read_bytes() for name in ("ledger.sqlite", "gradebook.xlsx")]
    monkeypatch.delattr(marker.Marker, "__call__")
    monkeypatch.delattr(marker.Marker, "absent")
    term.hand_in("again.zip", zipped({"week 2/lab.xlsx": content}))
    assert term.check() == report
    assert record == [(term.out / n).read_bytes() for n in ("ledger.sqlite", "gradebook.xlsx")]


@pytest.mark.exhaustive
def test_nor_is_a_file_in_an_older_format_and_it_is_kept_as_it_came(office, term, monkeypatch):
    (old,) = convert([term.hand_in("07.xlsx", term.work())], term.folder / "old", "ods")
    assert term.check(old)[0]["07"]["score"] == 20
    monkeypatch.delattr(marker.Marker, "__call__")
    assert len(term.check(old)[0]["07"]["attempts"]) == 1
    assert [path.read_bytes() for path in term.out.glob("marked/*.ods")] == [old.read_bytes()]


def test_a_seen_file_under_another_students_name_is_news(tmp_path):
    term = Term.begun(tmp_path, students=["1007", "1012"])
    term.mark_file("1007.xlsx", content := term.work("1007"), "1007")
    students, _ = term.check(term.hand_in("1012.xlsx", content))
    assert scored(students["1007"]) == (20, ["shared_origin"])
    assert "shared_origin" in students["1012"]["flags"]


@pytest.mark.parametrize("order", [(0, 1), (1, 0)])
def test_whose_a_copy_is_does_not_depend_on_which_came_first(term, order):
    copy = term.filled("07")
    copy.put("student_id", [["12"]])
    files = [("own.xlsx", term.work()), ("copy.xlsx", copy)]
    students = [term.check(term.hand_in(*files[number]))[0] for number in order][-1]
    assert [(s["file"], len(s["attempts"])) for s in students.values()] == [
        ("own.xlsx", 1),
        ("copy.xlsx", 1),
    ]


def test_the_teacher_can_choose_an_attempt_for_a_task_or_for_all(tmp_path):
    def choose(file, words):
        term.type_in(("Attempts", [file], "Count it for", words))
        return term.recheck()["07"]

    term = Term.begun(tmp_path, TWO_TASKS)
    term.mark_file("a.xlsx", term.work("07", ["redundancy"]))
    term.mark_file("b.xlsx", term.work("07", WORSE, MARCH[2]))
    assert scored(choose("a.xlsx", " standby")) == (40, [])
    assert scored(term.mark_file("c.xlsx", term.work(saved=MARCH[3]))) == (40, ["old_override"])
    with pytest.raises(InputError, match=r"cell J3: this cell and J2 rule differently"):
        choose("b.xlsx", "all tasks")
    assert choose("a.xlsx", None)["score"] == 36
    with pytest.raises(InputError, match=r"cell J3: .*Standby, Redundancy"):
        choose("b.xlsx", "the first")


def test_a_file_that_was_checked_by_mistake_can_be_struck_out(term):
    term.mark_file("solution.xlsx", term.workbook("solution"))
    term.type_in(("Attempts", ["solution.xlsx"], "Count it for", "Не засчитывать"))
    student = term.recheck()["07"]
    assert (student["status"], student["max_score"], *scored(student)) == ("missing", 20, 0, [])
    assert "solution.xlsx is not to count" in term.say("history", "07")
    term.type_in(("Attempts", ["solution.xlsx"], "Count it for", None))
    assert scored(term.recheck()["07"]) == (20, ["teacher_copy"])


def test_two_new_rulings_on_one_item_are_refused(term):
    term.mark_file("a.xlsx", in_review(term.work()))
    term.type_in(("Review", ["07"], "Your points", 3), ("Items", ["review"], "Override", 1))
    with pytest.raises(InputError, match="Review, cell H2: this cell and Items!H5"):
        term.recheck()
    assert "latest changes in the gradebook are not shown" in term.say("history", "07")
    term.type_in(("Items", ["review"], "Override", None))
    assert term.recheck()["07"]["score"] == 19
    term.type_in(("Items", ["review"], "Override", 1))
    assert term.recheck()["07"]["score"] == 17


def test_an_attempt_that_may_be_the_best_once_reviewed_is_pointed_out(tmp_path):
    term = Term.begun(tmp_path, marking={"attempts": "best"})
    term.mark_file("a.xlsx", in_review(term.work()))
    student = term.mark_file("b.xlsx", term.work("07", WORSE, "2036-01-01T00:00:00"))
    assert scored(student) == (16, ["unreviewed_attempt"])
    term.type_in(("Attempts", ["a.xlsx"], "Count it for", "yes"))
    assert term.recheck()["07"]["grade"] is None
    term.type_in(
        ("Review", ["07"], "Your points", 3), ("Attempts", ["a.xlsx"], "Count it for", None)
    )
    assert term.recheck()["07"]["score"] == 19


@pytest.mark.parametrize(
    ("deadline", "saved", "received", "days"),
    [
        ("2026-03-10", "2026-03-10T20:59:59", None, 0),
        ("2026-03-10", "2026-03-10T21:00:00", None, 1),
        exhaustive("10.03.2026", "2026-03-11T21:00:00", None, 2),
        ("2026-03-10 18:00", "2026-03-11T15:00:00", None, 1),
        exhaustive("2026-03-10T18:00:00Z", "2026-03-10T17:00:00", None, 0),
        ("2026-03-10", MARCH[1], "13.03.2026", 3),
        ("2026-03-10", MARCH[20], date(2026, 3, 10), 0),
        exhaustive("2026-03-10 18:00", MARCH[1], "2026-03-10 18:01", 1),
        ("2026-03-10", None, None, 0),
        ("2026-03-10", MARCH[31], None, 21),
    ],
)
def test_a_late_file_loses_a_share_for_each_day_begun(
    tmp_path, moscow, deadline, saved, received, days
):
    """Saved times are in UTC, three hours behind the teacher's clock."""
    term = timed(tmp_path, deadline=deadline)
    student = term.mark_file("a.xlsx", term.work(saved=saved), received=received)
    assert scored(student) == (max(0, 20 - 2 * days), ["late"] if days else [])
    assert student["attempts"][0]["days_late"] == days


@pytest.mark.parametrize(("day", "score"), [(11, 18), (15, 16)])
def test_a_late_attempt_never_lowers_what_was_earned_on_time(tmp_path, moscow, day, score):
    term = timed(tmp_path)
    term.mark_file("a.xlsx", term.work("07", WORSE))
    assert scored(term.mark_file("b.xlsx", term.work(saved=MARCH[day]))) == (score, ["late"])


def test_nor_what_the_teacher_gave_for_work_on_time(tmp_path, moscow):
    term = timed(tmp_path)
    term.mark_file("a.xlsx", term.work("07", WORSE))
    term.type_in(("Items", ["standby_mean_life"], "Override", 3))
    assert term.mark_file("b.xlsx", term.work(saved=MARCH[11]))["score"] == 19


def test_only_the_task_that_came_late_is_penalised(tmp_path, moscow):
    term = timed(tmp_path, TWO_TASKS)
    term.mark_file("a.xlsx", term.work("07", ["redundancy"]))
    student = term.mark_file("b.xlsx", term.work(saved=MARCH[12]))
    assert (student["score"], student["penalty"]) == (36, 4)
    assert [rows_of(term.gradebook, "Marks")[0][t] for t in ("Standby", "Redundancy")] == [20, 16]


def test_a_date_given_for_a_folder_makes_no_file_late_that_was_seen_before(tmp_path):
    term = timed(tmp_path)
    term.hand_in("07.xlsx", term.work())
    term.check()
    term.hand_in("12.xlsx", term.work("12"))
    said = term.say("check", "in", "--received", "2026-03-12")
    assert [student["score"] for student in term.recheck().values()] == [20, 16]
    assert "Those seen before (1) keep their time" in said


@pytest.mark.parametrize(
    ("sheet", "title", "value", "expected"),
    [
        ("Marks", "Waive the penalty", "Да", (20, ["late"])),
        ("Marks", "Own deadline", "14.03.2026", (18, ["late"])),
        ("Marks", "Own deadline", date(2026, 3, 15), (20, [])),
        ("Marks", "Own deadline", "15.01.2026", (10, ["late"])),
        ("Attempts", "Handed in on", '"2026-03-09 18:00"', (20, [])),
    ],
)
def test_the_teacher_can_waive_extend_or_correct(tmp_path, moscow, sheet, title, value, expected):
    term = timed(tmp_path)
    assert term.mark_file("a.xlsx", term.work(saved=MARCH[15]))["score"] == 10
    with term.editing() as book:
        cell = next(c for c in book[sheet][1] if c.value == title).offset(1)
        cell.value, cell.number_format = value, "dd.mm.yyyy"
    assert scored(term.recheck()["07"]) == expected
    term.type_in((sheet, ["07"], title, None))
    assert term.recheck()["07"]["score"] == 10


@pytest.mark.parametrize(
    "received", ["tomorrow", "31.02.2026", "12/03/2026", "12.03", "0026-03-01"]
)
def test_a_date_that_is_not_sure_is_refused(term, received):
    with pytest.raises(InputError, match=r"--received: .* is not a date"):
        check(term.folder, out=term.out, received=received)


@pytest.mark.parametrize(
    ("saved", "received"),
    [("2099-01-01T00:00:00", ""), (MARCH[1], "2099-01-01"), (MARCH[5], "2025-03-06")],
)
def test_a_time_that_cannot_be_is_questioned(term, saved, received):
    term.hand_in("a.xlsx", term.work(saved=saved))
    flags = ["--received", received] if received else []
    assert "before they were saved: in/a.xlsx" in term.say("check", "in", *flags)


def test_an_empty_folder_or_zip_is_said_to_hold_no_file(term):
    term.mark_file("a.xlsx", term.work())
    (term.folder / "empty").mkdir()
    (term.folder / "empty.zip").write_bytes(zipped({"Thumbs.db": ""}))
    said = term.say("check", "empty", "empty.zip")
    assert said.count(": found no file") == 2 and "graded" not in said


def test_a_changed_mark_is_listed_and_the_old_one_stays_in_the_history(term):
    term.mark_file("a.xlsx", term.work("07", WORSE))
    term.override("12", 5)
    term.mark_file("b.xlsx", term.work(saved=MARCH[2]))
    (term.folder / "c.toml").write_text("[tasks.standby]\npoints = 30", encoding="ascii")
    said = term.say("check", "--course", "c.toml")
    assert "07: was 20 of 20, grade 5; now 30 of 30, grade 5 (+10)" in said
    lines = [line[20:] for line in term.say("history", "7").splitlines()]
    assert [line for line in lines if "marked" in line.split() or "marked:" in line] == [
        "a.xlsx marked: 16 of 20 from the program",
        "b.xlsx marked: 20 of 20 from the program",
        "b.xlsx marked again: 30 of 30 from the program",
        "a.xlsx marked again: 24 of 30 from the program",
    ]
    assert "override of the total: 5" in term.say("history", "12")


def test_a_release_that_marks_otherwise_says_whose_marks_it_changes(term, monkeypatch):
    term.hand_in("07.xlsx", term.work("07", WORSE))
    term.hand_in("12.xlsx", term.work("12"))
    term.check()

    def lenient(book, work):
        work.verdicts.update(dict.fromkeys(work.verdicts, "correct"))

    monkeypatch.setattr(all_tasks, "find_typed", lenient)
    monkeypatch.setattr(marker, "digest_with_release", lambda *parts: "a later release")
    said = term.say("check")
    assert "07: was 16 of 20, grade 4; now 20 of 20, grade 5 (+4)" in said and "12:" not in said


def test_a_lost_copy_keeps_its_marks_until_the_file_is_given_again(term):
    term.mark_file("a.xlsx", term.work())
    next(term.out.glob("marked/*")).unlink()
    course = term.folder / "c.toml"
    course.write_text("lang = 'en'\n[tasks.standby]\npoints = 30\n[tasks.redundancy]", "ascii")
    build(course=course, out=term.out)
    assert "a.xlsx could not be marked again" in term.say("check")
    assert scored(term.recheck()["07"]) == (20, ["unreadable_file"])
    assert term.check()[0]["07"]["score"] == 30
