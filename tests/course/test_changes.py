"""A class that has marks is built again: with other tasks, other people, or an edited course."""

import pytest

from tests.support import edited, invoke, pdf_pages
from tests.term import Term
from workbook_builder import InputError, build, check, print_pdf
from workbook_builder.course.folder import read_class
from workbook_builder.course.membership import refuse_reused_ids
from workbook_builder.course.students import Student

COURSE = "lang = 'en'\n[tasks.standby]\npoints = 20\n"
ROSTER = "ID;Name;Group\n01;Первая Анна;ИС-21\n02;Второй Борис;ИС-21\n"


def write(term, name, text):
    (path := term.folder / name).write_text(text, encoding="utf-8")
    return path


@pytest.fixture(scope="module")
def marked_once(tmp_path_factory):
    term = Term(tmp_path_factory.mktemp("term"), None)
    build(write(term, "roster.csv", ROSTER), course=write(term, "c.toml", COURSE), out=term.out)
    term.classroom = read_class(term.out)
    term.mark_file("a.xlsx", term.work("01"), "01")
    return term


@pytest.fixture
def term(marked_once, tmp_path):
    return marked_once.copied(tmp_path / "term")


def results(out):
    return [(s["name"], s["status"], s["score"]) for s in check(out=out)["students"]]


@pytest.mark.parametrize("course", ["[tasks.redundancy]", "seed = 1\n[tasks.lifetable]"])
def test_force_begins_a_fresh_assignment_and_archives_the_old_one_whole(term, course):
    term.override("02", 7)
    built = build(course=write(term, "c.toml", course), out=term.out, force=True)
    (archive,) = term.out.glob("archive/*")
    assert str(archive) in built.notices[0] and len(list(archive.glob("handouts/*"))) == 2
    with pytest.raises(InputError, match="nothing is marked"):
        print_pdf("grades", out=term.out)
    assert [row[1:] for row in results(term.out)] == [("missing", 0)] * 2
    assert [row[2] for row in results(archive)] == [20, 7]
    assert check(term.out, out=term.out)["unmatched"] == []


def test_old_work_that_is_given_to_the_fresh_assignment_is_flagged(term):
    course = write(term, "c.toml", COURSE + "inputs.alpha = 0.5")
    build(course=course, out=term.out, force=True)
    assert "old_assignment" in term.check()[0]["01"]["flags"]


def test_a_check_says_that_it_cannot_change_the_level(term):
    write(term, "c.toml", f"level = 'exam'\n{COURSE}")
    assert "level is not that of the issued" in term.say("check", "--course", "c.toml")


def test_force_with_the_same_numbers_keeps_the_marks(term):
    build(course=write(term, "c.toml", COURSE.replace("20", "30")), out=term.out, force=True)
    assert results(term.out)[0][2] == 30


@pytest.mark.parametrize("options", [{}, {"force": True}, {"prune": True}])
def test_a_reused_id_is_refused_with_both_names(term, options):
    roster = write(term, "other.csv", "ID;Name;Group\n1;Третий Вадим;ИС-22\n2;Четвёртый Г.;ИС-22")
    with pytest.raises(InputError, match=r"other\.csv: .*Первая Анна.*Третий Вадим.* IDs 2"):
        build(roster, out=term.out, **options)
    assert results(term.out)[0] == ("Первая Анна", "graded", 20)


def test_a_change_of_surname_can_be_confirmed(term):
    write(term, "roster.csv", ROSTER.replace("Первая", "Новая"))
    assert "--rename 01" in invoke("build", "roster.csv", "--out", "class", cwd=term.folder).stderr
    term.say("build", "roster.csv", "--rename", "1")
    assert results(term.out)[0] == ("Новая Анна", "graded", 20)


@pytest.mark.parametrize(
    ("old", "new", "same"),
    [
        ("Первая А.", "Первая Анна Петровна", True),
        ("Пётр Первый", "первый  петр", True),
        ("Петров П.П.", "Пётр Петрович Петров", True),
        ("", "Первая Анна", True),
        ("Первая Анна", "Первая Алла", False),
        ("Первая А.А.", "Первая А.Б.", False),
        ("Первый", "Первая", False),
        ("Student 1", "Student 12", False),
    ],
)
def test_a_name_written_more_fully_needs_no_confirming(marked_once, old, new, same):
    earlier = {"1": marked_once.member().model_copy(update={"name": old})}
    try:
        refuse_reused_ids("roster.csv", [Student("01", new)], earlier, ())
    except InputError:
        assert not same
    else:
        assert same


def test_a_known_name_under_a_new_id_draws_a_caution_and_the_old_work_a_flag(term):
    built = build(write(term, "roster.csv", ROSTER.replace("01;", "31;")), out=term.out, prune=True)
    assert "was in the class as 01, and is now listed as 31" in built.notices[1]
    assert "shared_origin" in term.check()[0]["31"]["flags"]


def test_a_task_that_is_added_later_is_missing_until_it_is_handed_in(term):
    built = build(
        course=write(term, "c.toml", f"{COURSE}[tasks.redundancy]\npoints = 20"), out=term.out
    )
    student = term.recheck()["01"]
    assert "new handouts" in built.notices[0] and (student["score"], student["grade"]) == (20, "3")
    term.classroom = read_class(term.out)
    later = term.work("01", ["standby"], "2026-03-08T12:00:00")
    assert term.mark_file("b.xlsx", later, "01")["score"] == 40
    assert "40 of 40" in term.say("history", "первая")


def test_a_student_who_left_keeps_their_id_and_comes_back_with_their_mark(term):
    built = build(ciphers=[2], out=term.out, prune=True)
    assert "left the class: 01 Первая Анна" in built.notices[0] and len(results(term.out)) == 1
    assert "a.xlsx marked: 20" in term.say("history", "01")
    with pytest.raises(InputError, match="Первая Анна"):
        build(write(term, "other.csv", "ID;Name\n01;Третий Вадим"), out=term.out)
    build(term.folder / "roster.csv", out=term.out)
    assert results(term.out)[1] == ("Первая Анна", "graded", 20)


@pytest.mark.parametrize("options", [{"level": "exam"}, {"ciphers": [2], "prune": True}])
def test_a_handout_that_the_teacher_edited_is_never_lost(term, options):
    handout = term.out / "handouts" / "01 Первая Анна.xlsx"
    handout.write_bytes(own := edited(handout.read_bytes(), lambda book: None))
    notices = build(out=term.out, **options).notices
    (kept,) = term.out.glob("archive/*")
    assert kept.read_bytes() == own and str(kept) in notices[-1]


@pytest.mark.parametrize("text", [COURSE.replace("20", "30"), COURSE + "points = "])
def test_an_edited_course_file_gets_one_line_until_it_is_applied(term, text):
    write(term, "c.toml", f"# only a comment\n{COURSE}")
    assert "has changed" not in term.say("check")
    write(term, "c.toml", text)
    (line,) = [line for line in term.say("check").splitlines() if "has changed" in line]
    assert line.endswith("check --course c.toml --out class") and results(term.out)[0][2] == 20
    write(term, "c.toml", COURSE.replace("20", "30"))
    term.say("check", "--course", "c.toml")
    assert "has changed" not in term.say("check") and results(term.out)[0][2] == 30


def test_each_group_has_its_own_mark_sheet(term):
    rows = "03;Третий Вадим;ИС-22\n04;Четвёртый Глеб;ис 21\n"
    build(write(term, "roster.csv", ROSTER + rows), out=term.out)
    first, second = pdf_pages(print_pdf("grades", out=term.out)[0])
    assert "ИС-21" in first and "3 04 Четвёртый" in first and "Третий" not in first
    assert "ИС-22" in second and "1 03 Третий" in second and "signature" in first
