"""Pasted cells, a friend's file and similar work. No honest student is flagged."""

import copy
import io
import os

import openpyxl
import pytest

from tests.grading.simulated_class import ONE, X, style, work_of
from tests.in_office import edited_in_office
from tests.support import Class, edited, flags, named_cells, rewritten, verdicts
from tests.term import Term, rows_of
from workbook_builder.xlsx.looks import Look
from workbook_builder.xlsx.personal import SOLUTION, colours_of, mark_in, mark_of

STUDENTS = [("07", "Студент А"), ("12", "Студент Б"), ("33", "Студент В")]


@pytest.fixture
def group(tmp_path):
    return Class.of(tmp_path, ["standby"], STUDENTS)


def pasted(own, source, items=("standby_p", "standby_q", "standby_w", "standby_mean_life")):
    other = openpyxl.load_workbook(io.BytesIO(source))

    def paste(book):
        for item in items:
            for rows in zip(named_cells(book, item), named_cells(other, item)):
                for cell, theirs in zip(*rows):
                    cell.value, cell.number_format = theirs.value, theirs.number_format
                    for part in ("font", "border", "fill"):
                        setattr(cell, part, copy.copy(getattr(theirs, part)))

    return edited(own, paste)


def test_every_mark_comes_back_from_its_colours_and_they_all_look_alike():
    for mark in [SOLUTION, *map(mark_of, map(str, range(2000)))]:
        colours = colours_of(mark)
        assert mark_in(Look(*(colours[f"{x}_color"] for x in ("font", "top", "left")), "")) == mark
        for name, colour in colours.items():
            plain = bytes(3) if name == "font_color" else bytes.fromhex("52606D")
            assert max(abs(a - b) for a, b in zip(bytes.fromhex(colour[1:]), plain)) <= 7
    assert mark_in(Look("#000000", "#52606D", "#52606D", "")) is None
    # Handouts with this mark are with students, so it can never change.
    assert colours_of(mark_of("7"))["top_color"] == "#52616E"


def test_a_friends_cells_pasted_into_ones_own_handout_name_the_friend(group):
    friend = group.filled("07").to_bytes()
    group.hand_in("a.xlsx", friend)
    group.hand_in("b.xlsx", pasted(group.workbook("handout", "12"), friend))
    group.hand_in("c.xlsx", group.filled("33"))
    students, _ = group.check()
    assert [student["flags"] for student in students.values()] == [["shared_origin"]] * 2 + [[]]
    assert "handout of 07 Студент А" in students["12"]["evidence"][0]["text"]
    assert [student["grade"] for student in students.values()] == ["5"] * 3
    assert "Студент А" not in (group.out / "feedback" / "12 Студент Б.html").read_text("utf-8")


def test_cells_of_any_solution_and_of_another_class_are_known(group, tmp_path):
    elsewhere = Class.of(tmp_path / "other", ["standby"], ["99"], seed="another")
    own = group.workbook("handout")
    assert flags(group.mark(pasted(own, elsewhere.workbook("solution")))) == {"teacher_copy"}
    assert flags(group.mark(pasted(own, elsewhere.filled().to_bytes()))) == {"shared_origin"}
    assert flags(group.mark(pasted(own, elsewhere.workbook("handout")))) == set()
    assert flags(group.mark(pasted(own, group.filled().to_bytes()))) == set()


@pytest.mark.exhaustive
def test_the_mark_survives_a_paste_in_libreoffice(office, group, tmp_path):
    friend = group.hand_in("friend.xlsx", group.filled("07"))
    cells = named_cells(openpyxl.load_workbook(friend), "standby_p")
    area = f"{cells[0][0].coordinate}:{cells[-1][-1].coordinate}"
    paste = [("paste_from", friend.as_uri(), "Standby", area)]
    files = edited_in_office(tmp_path, {"pasted": (group.workbook("handout", "12"), paste)})
    mark = group.mark(files["pasted"])
    assert "standby_p" not in verdicts(mark)
    assert [(flag.name, flag.other) for flag in mark.flags] == [("shared_origin", "07")]


def as_own(content, student, stamped):
    def sign(book):
        named_cells(book, "student_id")[0][0].value = student
        named_cells(book, "student_name")[0][0].value = None

    content = edited(content, sign)
    return (
        content
        if stamped
        else rewritten(content, lambda _, x: x.replace('"workbook-builder"', '"x"'))
    )


@pytest.mark.parametrize("stamped", [True, False])
def test_a_friends_file_has_no_grade_until_the_teacher_rules(tmp_path, stamped):
    term = Term.begun(tmp_path, students=("07", "12", "33"))
    term.hand_in("07.xlsx", term.work("07"))
    for student in ("12", "33"):
        term.hand_in(f"{student}.xlsx", as_own(term.work("07"), student, stamped))
    students, _ = term.check()
    grades = [(x["grade"], "held" in x) for x in students.values()]
    assert grades == [("5", False), (None, True), (None, True)]
    marks = rows_of(term.gradebook, "Marks")
    assert [(row["Grade"], row["To review"]) for row in marks[:2]] == [("5", 0), ("pending", 1)]
    assert "another's handout; it needs your ruling" in term.say("check")

    term.override("12", 0)
    term.type_in(("Attempts", ["33"], "Count it for", "all tasks"))
    ruled = term.recheck()
    assert ruled["12"]["grade"] == "2" and ruled["33"]["grade"] is not None
    assert not any("held" in student for student in ruled.values())


def test_ones_own_file_ends_the_hold_and_keeps_the_flag(tmp_path):
    term = Term.begun(tmp_path)
    assert term.mark_file("12.xlsx", as_own(term.work("07"), "12", True), "12")["held"]
    student = term.mark_file("own.xlsx", term.work("12"), "12")
    assert (student["grade"], student["flags"]) == ("5", ["shared_origin"])


def test_nobody_of_100_honest_students_is_flagged_and_planted_copies_are_found(
    tmp_path, record_property
):
    seed = os.environ.get("CLASS_SEED", "0")
    honest = {f"1{k:02d}": style(f"{seed} {k}") for k in range(100)}
    copies = {student: style(f"{seed} {student}") for student in (f"2{k:02d}" for k in range(9))}
    for student in ("200", "201"):  # one wrong formula
        copies[student][0]["standby_p"][2] = f"{ONE}+{X}/(1.35+{X})"
    for student in ("202", "203"):  # unusual right ones
        copies[student][0]["standby_p"][:] = [
            f"COSH({X})-SINH({X})",
            f"1-SUMSQ(1-{ONE})",
            f"CHIDIST(2*{X},4)",
            f"{ONE}+PRODUCT({{alpha}},{ONE},1-{ONE})",
            f"SUM({ONE},{{alpha}}*{X}*{ONE})",
        ]
    words = (
        "По-моему, тут всё решает переключатель: пока он срабатывает не всегда, запасной блок "
        "помогает куда меньше, чем обещает формула для идеального случая."
    )
    for student in ("204", "205"):
        copies[student] = copies[student][0], words
    for student in ("206", "207", "208"):  # a ring
        copies[student][0]["standby_w"][3] = "LN({q[i,0]})/LN({q[i,4]})*SQRT({t}/{alpha})+{lambda0}"
    group = Class.of(tmp_path, ["standby"], [*honest, *copies], lang="ru")
    for student, (rules, words) in (honest | copies).items():
        group.hand_in(f"{student}.xlsx", work_of(group, student, rules, words))
    students, _ = group.check()
    flagged = {student for student, found in students.items() if found["flags"]}
    record_property("Simulated class: honest students flagged, of 100", len(flagged & {*honest}))
    record_property("Simulated class: copiers found, of 9", len(flagged & {*copies}))
    assert flagged == set(copies)
    (evidence,) = students["200"]["evidence"]
    assert evidence["flag"] == "similar_work" and "that of 201" in evidence["text"]
    assert "Дублирование!D" in evidence["text"] and "1.35+" in evidence["text"]


def test_what_our_solution_or_most_of_the_class_has_counts_for_nothing(tmp_path):
    students = [f"{k:02d}" for k in range(1, 7)]
    group = Class.of(tmp_path, ["standby"], students, lang="ru")
    for student in students:
        work = group.filled(student)
        if student < "03":  # the solution's own words
            work.put("standby_conclusions", work.values()["standby_conclusions"])
        else:  # what the teacher wrote on the board
            work.write("standby_w", "LN({q[i,0]})/LN({q[i,j+1]})*1.35")
            work.put(
                "standby_conclusions", [["Как сказано на лекции, " + "резерв полезен весьма " * 9]]
            )
        group.hand_in(f"{student}.xlsx", work)
    assert [student["flags"] for student in group.check()[0].values()] == [[]] * 6
