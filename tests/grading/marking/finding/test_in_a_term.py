"""A file begun from blank is an attempt like any other: its owner, its record, its return."""

import io

import openpyxl
import pytest

from tests.grading.marking.finding.layouts import STANDBY, own_sample, scattered, standby
from tests.support import edited
from tests.term import Term, rows_of, saved_at

PEOPLE = [("ИС-2107", "Образцов Первый Пробович"), ("ИС-2152", "Примеров Второй Пробович")]
SLIP = {"P4": "=$B$2*{P2}"}


@pytest.fixture(scope="module")
def people(tmp_path_factory):
    return Term.begun(tmp_path_factory.mktemp("people"), STANDBY, PEOPLE)


@pytest.mark.parametrize(
    "cells",
    [
        {"D1": "Выполнил: Образцов П.П., гр. 21"},
        {"D1": "первый образцов"},
        {"D1": "Шифр", "F1": "ис-2107"},
        {"D1": "РГР (ИС-2107)"},
        {"D1": "Образцов"},
        {"D1": "Выполнил Образцов П.П., проверил Примеров В.П."},
        {"D1": "Образцов П.П.", "D2": "Преподаватель:", "E2": "Примеров В.П."},
        {"D1": "Вариант №7", "D2": "Проверил: Примеров А.Б."},
    ],
)
def test_the_owner_may_be_named_in_the_cells(people, cells):
    assert people.mark(standby(cells=cells), "Книга1.xlsx").student == people.member().key


def test_a_file_that_names_nobody_or_two_is_listed(tmp_path):
    term = Term.begun(tmp_path, STANDBY, PEOPLE)
    term.hand_in("a.xlsx", standby())
    term.hand_in("b.xlsx", standby(cells={"D1": "Образцов П.П.", "D2": "Примеров В.П."}))
    students, unmatched = term.check()
    assert {x["status"] for x in students.values()} == {"missing"} and len(unmatched) == 2


def test_a_friends_file_under_a_new_name_never_displaces_the_friends(tmp_path):
    term = Term.begun(tmp_path, STANDBY, PEOPLE)
    term.hand_in("Образцов.xlsx", standby(cells={"D1": "Образцов П.П."}))
    term.hand_in("Примеров.xlsx", standby(cells={"D1": "Образцов П.П.", "D2": "."}))
    first, second = term.check()[0].values()
    assert (first["score"], second["score"], second["grade"]) == (10, 0, None)
    assert "shared_origin" in first["flags"] and "other_variant" in second["flags"]


def test_the_reports_give_the_cells_and_the_returned_file_is_marked_again(tmp_path):
    term = Term.begun(tmp_path, STANDBY)
    work = saved_at(standby(changes=SLIP, lives=["=1.1/B1"]), "2026-03-01T12:00:00Z")
    student = term.mark_file("07.xlsx", work)
    assert (student["grade"], student["flags"]) == (None, ["own_layout"])
    assert student["items"]["standby_p"]["cells"] == ["Work!B5:F18"]
    (waiting,) = rows_of(term.gradebook, "Review")
    assert waiting["Item"] == "standby_mean_life" and "not found" in waiting["Cause"]

    returned = (term.out / "feedback" / "07.xlsx").read_bytes()
    sheet = openpyxl.load_workbook(io.BytesIO(returned))["Work"]
    noted = [cell.coordinate for row in sheet.iter_rows() for cell in row if cell.comment]
    assert noted == [f"E{row}" for row in range(5, 19)]

    def mend(book):
        right = openpyxl.load_workbook(io.BytesIO(standby()))["Work"]
        for cell in (cell for row in right.iter_rows() for cell in row):
            book["Work"][cell.coordinate].value = cell.value

    again = term.mark_file("07 again.xlsx", edited(returned, mend))
    assert (again["score"], again["grade"], len(again["attempts"])) == (10, "5", 2)


def test_two_students_with_one_sample_are_both_flagged(tmp_path):
    term = Term.begun(
        tmp_path, {"lifetest": {"inputs": {"units": 40, "plans": [20]}}}, ["07", "12", "25"]
    )
    for student, sample in (("07", 1), ("12", 2), ("25", 1)):
        content = scattered(term, "lifetest", int(student), student, own_sample(sample))
        term.hand_in(f"{student}.xlsx", content)
    students = term.check()[0]
    assert ["shared_origin" in x["flags"] for x in students.values()] == [True, False, True]
    assert "same as those of 25" in students["07"]["evidence"][-1]["text"]


def test_their_sentences_are_the_conclusions(tmp_path):
    term = Term.begun(tmp_path, {"standby": {"item_points": {"conclusions": 2}}})
    words = "A cold reserve is the best of all, but only if the switch works."
    item = term.mark(standby(cells={"A21": words}), "07.xlsx").items["standby_conclusions"]
    assert (item.verdict, item.words) == ("review", words)
    assert term.mark(standby(), "07.xlsx").items["standby_conclusions"].verdict == "review"


def test_a_rounded_copy_of_a_sample_is_flagged_too(tmp_path):
    term = Term.begun(
        tmp_path, {"lifetest": {"inputs": {"units": 40, "plans": [20]}}}, ["07", "12", "25", "33"]
    )

    def rounded(numbers):
        return lambda inputs: inputs.model_copy(update={"r": [round(x, 4) for x in numbers]})

    drawn = own_sample(1)(issued := term.member("33").inputs_of("lifetest"))
    for student, inputs in (
        ("07", own_sample(1)),
        ("12", rounded(drawn.r)),
        ("25", rounded(issued.r)),
    ):
        term.hand_in(f"{student}.xlsx", scattered(term, "lifetest", int(student), student, inputs))
    assert all("shared_origin" in student["flags"] for student in term.check()[0].values())


def test_a_later_file_displaces_only_the_tasks_whose_answers_it_has(tmp_path):
    term = Term.begun(tmp_path, STANDBY | {"markov": {"points": 10}})

    def add_scratch(book):
        book.create_sheet("Chart").append([1, "=A1*2", "=B1^2", "=C1+1"])

    term.mark_file("07 a.xlsx", saved_at(standby(), "2026-03-01T12:00:00Z"))
    student = term.mark_file("07 b.xlsx", edited(scattered(term, "markov"), add_scratch))
    assert (student["score"], student["grade"]) == (20, "5")


def test_a_file_signed_by_a_friend_with_the_same_numbers_is_held(tmp_path):
    term = Term.begun(tmp_path, STANDBY, [PEOPLE[0], ("ИС-2207", PEOPLE[1][1])])
    term.hand_in("Примеров.xlsx", standby(cells={"D1": "Образцов П.П."}))
    first, second = term.check()[0].values()
    assert (first["status"], second["score"], second["held"]) == ("missing", 10, True)


def test_a_friends_layout_with_ones_own_numbers_is_similar_work(tmp_path):
    term = Term.begun(tmp_path, STANDBY, ["07", "12", "25"])
    term.hand_in("07.xlsx", standby(7))
    term.hand_in("12.xlsx", scattered(term, "standby", student="12"))
    term.hand_in("25.xlsx", standby(25))
    students = term.check()[0].values()
    assert ["similar_work" in student["flags"] for student in students] == [True, False, True]
