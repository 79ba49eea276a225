"""A whole check: what it writes, and what survives the next one."""

import csv
import json

import openpyxl
import pytest
from pytest import approx

from tests.support import edited, exhaustive, named_cells
from tests.term import Term, open_in_excel, rows_of
from workbook_builder import FileError, InputError, build, check
from workbook_builder.course.workers import run_each
from workbook_builder.grading.reports.gradebook import tables
from workbook_builder.xlsx.office import convert

STUDENTS = [("07", "Student A"), ("12", "=1+1"), ("41", "<b>Student C</b>")]


@pytest.fixture
def group(tmp_path):
    return Term.of(tmp_path, {"standby": {"points": 5}, "markov": {"points": 20}}, STUDENTS)


def slipped(group, student):
    """One item a little wrong, and one that cannot be calculated."""
    work = group.filled(student)
    work.write("markov_uptime", "1.004*{repair_time}*(1/{unavailability}-1)")
    return edited(
        work.to_bytes(),
        lambda book: setattr(named_cells(book, "markov_gain")[0][0], "value", "=ODD.FN(A1)"),
    )


RULINGS = [
    ("Marks", ["41"], "Override", "20,5"),
    ("Marks", ["41"], "Comment", "On paper"),
    ("Items", ["07", "standby_w"], "Override", 0.25),
    ("Items", ["07", "standby_w"], "Comment", "No chart"),
    ("Review", ["07", "markov_gain"], "Your points", 0.5),
]


def assert_ruled(students):
    assert (students["41"]["score"], students["41"]["comment"], students["41"]["grade"]) == (
        20.5,
        "On paper",
        "4",
    )
    items = students["07"]["items"]
    assert [items["standby_w"]["score"], items["markov_gain"]["score"]] == [0.25, 0.5]
    assert items["standby_w"]["comment"] == "No chart"


def test_what_check_writes(group):
    group.hand_in("a.xlsx", slipped(group, "07"))
    group.hand_in("b.xlsx", group.filled("12"))
    students, _ = group.check()
    report = json.loads((group.out / "report.json").read_text(encoding="utf-8"))
    assert list(report) == ["format", "students", "unmatched"] and report["students"] == list(
        students.values()
    )
    summary = [(s["status"], s["score"], s["max_score"], s["grade"]) for s in students.values()]
    assert summary == [("graded", 23, 25, None), ("graded", 25, 25, "5"), ("missing", 0, 25, None)]
    assert students["07"]["items"]["markov_uptime"] == {
        "verdict": "wrong",
        "score": 0,
        "max_score": 1,
    }

    book = group.out / "gradebook.xlsx"
    marks = [(r["Name"], r["Markov"], r["Total"], r["Grade"]) for r in rows_of(book, "Marks")]
    assert marks[:2] == [("Student A", 18, 23, "pending"), ("=1+1", 20, 25, "5")]
    assert [row["Item"] for row in rows_of(book, "Review")] == ["markov_gain"]
    assert [row["wrong"] for row in rows_of(book, "Mistakes")] == [1]
    assert len(openpyxl.load_workbook(book)["Mistakes"]._charts) == 1
    assert "The availability is" in rows_of(book, "Conclusions")[3]["The student's words"]
    assert "'=1+1" in (group.out / "gradebook.csv").read_text(encoding="utf-8-sig")


def test_the_csv_of_a_russian_course_opens_in_russian_excel(tmp_path):
    group = Term.of(tmp_path, {"standby": {"points": 2.5}}, lang="ru")
    group.hand_in("a.xlsx", group.filled())
    group.check()
    content = (group.out / "gradebook.csv").read_bytes()
    assert content.startswith(b"\xef\xbb\xbf") and b"\r\n" in content
    assert (
        next(csv.DictReader(content.decode("utf-8-sig").splitlines(), delimiter=";"))["Итого"]
        == "2,5"
    )


@pytest.mark.parametrize("show_answers", [False, True])
def test_feedback_has_the_cell_the_value_and_a_hint(tmp_path, show_answers):
    group = Term.of(
        tmp_path, ["markov"], [("07", "<b>A</b>")], marking={"show_answers": show_answers}
    )
    path = group.hand_in("a.xlsx", slipped(group, "07"))
    group.check()
    (page,) = [file.read_text(encoding="utf-8") for file in (group.out / "feedback").glob("*.html")]
    cell = named_cells(openpyxl.load_workbook(path), "markov_uptime")[0][0].coordinate
    assert f"<code>{cell}</code> 2030.9" in page and "Hint: T<sub>0</sub> =" in page
    assert ("2022.8" in page) == show_answers
    assert "<b>A</b>" not in page and "&lt;b&gt;A" in page


def test_overrides_and_earlier_results_survive_every_later_check(group):
    first = group.hand_in("a.xlsx", slipped(group, "07"))
    group.check()
    group.type_in(*RULINGS)
    first.unlink()
    group.hand_in("b.xlsx", group.filled("12"))
    for _ in range(2):
        students, _ = group.check()
        assert_ruled(students)
        assert (students["07"]["score"], students["07"]["grade"]) == (22.75, "5")
    build(ciphers=["55"], out=group.out)
    (group.out / "gradebook.xlsx").unlink()
    assert_ruled(group.check()[0])
    group.type_in(("Marks", ["41"], "Override", None))
    assert group.check()[0]["41"]["score"] == 0


def test_new_points_and_tolerances_reach_files_that_are_gone(group, tmp_path):
    group.hand_in("a.xlsx", slipped(group, "07"))
    group.check()
    group.type_in(*RULINGS)
    (tmp_path / "in" / "a.xlsx").unlink()
    text = "[tasks.standby]\npoints = 12\n[tasks.markov]\n"
    text += "item_points = { uptime = 1, matrix = 4 }\ntolerance = 0.01"
    (course := tmp_path / "course.toml").write_text(text, encoding="utf-8")
    students = {s["id"]: s for s in check(out=group.out, course=course)["students"]}
    assert_ruled(students)
    assert students["07"]["items"]["markov_uptime"]["verdict"] == "correct"
    course.write_text(text + "\n[tasks.markov.inputs]\nlambda0 = 0.1", encoding="utf-8")
    with pytest.raises(InputError, match="lambda0 would change"):
        check(out=group.out, course=course)


def test_a_new_file_under_an_old_override_is_flagged(group):
    group.hand_in("a.xlsx", slipped(group, "07"))
    group.check()
    group.type_in(*RULINGS)
    group.hand_in("a.xlsx", edited(group.filled("07").to_bytes(), lambda book: None))
    assert group.check()[0]["07"]["flags"] == ["old_override"] == group.check()[0]["07"]["flags"]


@pytest.mark.parametrize("most_rows", [60_000, exhaustive(5)])
def test_the_gradebooks_formulas_follow_an_override_as_the_next_check_does(
    office, group, monkeypatch, most_rows
):
    monkeypatch.setattr(tables, "MOST_ITEM_ROWS", most_rows)
    for student in ("07", "12"):
        group.hand_in(f"{student}.xlsx", slipped(group, student))
    group.check()
    group.type_in(
        ("Marks", ["41"], "Override", 12.5),
        ("Items", ["07", "markov_uptime"], "Override", 0.75),
        RULINGS[4],
    )
    (saved,) = convert([group.out / "gradebook.xlsx"], group.folder / "saved", recalculate=True)
    expected = [(approx(24.25), "5", 0), (approx(23), "pending", 1), (12.5, "3", 0)]
    assert [(r["Total"], r["Grade"], r["To review"]) for r in rows_of(saved, "Marks")] == expected
    saved.replace(group.out / "gradebook.xlsx")
    group.check()
    assert [
        (r["Total"], r["Grade"], r["To review"])
        for r in rows_of(group.out / "gradebook.xlsx", "Marks")
    ] == expected


def test_a_gradebook_open_in_excel_gets_a_message_and_the_rest_is_written(group):
    group.hand_in("a.xlsx", group.filled("07"))
    with (
        open_in_excel("gradebook.xlsx"),
        pytest.raises(FileError, match=r"gradebook\.xlsx: .* open in Excel"),
    ):
        group.check()
    assert (group.out / "report.json").exists() and list((group.out / "feedback").iterdir())


def test_an_override_that_no_longer_fits_is_flagged(group, tmp_path):
    group.check(group.hand_in("a.xlsx", group.filled("07")))
    group.type_in(("Marks", ["07"], "Override", 20), ("Marks", ["41"], "Override", 0))
    assert group.check(group.hand_in("late.xlsx", group.filled("41")))[0]["41"]["flags"] == [
        "old_override"
    ]
    (course := tmp_path / "c.toml").write_text(
        "tasks = {standby.points = 4, markov.points = 6}", encoding="ascii"
    )
    assert check(out=group.out, course=course)["students"][0]["flags"] == [
        "old_override",
        "high_override",
    ]


def test_a_worker_that_dies_costs_only_its_own_item():
    jobs = [str(k) for k in range(9)]
    jobs[4] = "__import__('os')._exit(1)"
    results = []
    run_each(eval, jobs, results.append, jobs=2, crashed=lambda _: "crashed")
    assert results == [0, 1, 2, 3, "crashed", 5, 6, 7, 8]
