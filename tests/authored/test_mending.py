"""The teacher changes the workbook when the handouts are already with the students."""

import pytest

from tests.authored.support import Own, book, course_on, sheets_of, task
from tests.support import invoke
from workbook_builder import InputError, build

CELLS = {"A1": "Rate", "B1": 420, "B2": 3, "B3": 7, "C1": "=B1*B2", "C2": "=B3*2", "C3": "=C1+C2"}
ROLES = task({"a": ("B1", "vary = 0.2")}, {"x": "C1", "y": "C3"}, 'keep = ["C2"]')


@pytest.fixture
def own(tmp_path):
    return Own.on(tmp_path, book({"S": CELLS}), ROLES, ["07", "08"])


def test_a_mended_formula_marks_everyone_again_and_keeps_their_numbers(own):
    own.hand_in("07.xlsx", own.done({"S!C1": "=B1*B3"}))
    own.hand_in("08.xlsx", own.done(student="08"))
    assert [x["score"] for x in own.check()[0].values()] == [1, 2]
    course = course_on(own.folder, book({"S": CELLS | {"C1": "=B1*B3"}}), ROLES)
    assert "has changed" in invoke("check", "--out", own.out).stdout
    students, _ = own.check(course=course)
    assert [x["score"] for x in students.values()] == [2, 1]
    after = Own.built(own.folder, None, [])
    assert after.classroom.students == own.classroom.students
    rate = own.member().inputs["t"]["a"]
    assert sheets_of(after.file("solution"), values=True)["S"]["C1"].value == 7 * rate
    assert len(list((own.out / "workbook").iterdir())) == 2 and not (own.out / "archive").exists()


MOVED = {"A1": "Title", "A2": "Rate", "B2": 420, "B3": 3, "B4": 7}
MOVED |= {"C2": "=B2*B3", "C3": "=B4*2", "C4": "=C2+C3"}
MOVED_ROLES = task({"a": ("B2", "vary = 0.2")}, {"x": "C2", "y": "C4"}, 'keep = ["C3"]')


def test_old_handouts_are_marked_by_a_key_with_a_new_row(own):
    own.hand_in("07.xlsx", own.done())
    students, _ = own.check(course=course_on(own.folder, book({"S": MOVED}), MOVED_ROLES))
    assert students["07"]["score"] == 2


@pytest.mark.parametrize(
    ("cells", "roles", "message"),
    [
        (CELLS | {"B1": 500}, ROLES, r"numbers or the size of a \(S!B1\)"),
        (CELLS, ROLES.replace('"B1"', '"B1:B2"'), "numbers or the size of a"),
        (CELLS, ROLES.replace("0.2", "0.9"), "a would change for student"),
        (CELLS | {"B2": 4}, ROLES, "the cell S!B2"),
        (CELLS | {"C2": "=B3*3"}, ROLES, "the cell S!C2"),
        (MOVED | {"B3": 4}, MOVED_ROLES, "the cell S!B3"),
    ],
)
def test_a_change_to_what_students_have_is_refused(own, cells, roles, message):
    course = course_on(own.folder, book({"S": cells}), roles)
    with pytest.raises(InputError, match=f"{message}.* may be with the students"):
        build(course=course, out=own.out)


def test_addresses_that_a_new_row_has_left_behind_are_refused(tmp_path):
    cells = {"A1": "Rate", "B1": 42, "A2": "Twice", "B2": "=B1*2", "A3": "More", "B3": "=B2+1"}
    roles = task({"a": "B1"}, {"x": "B2", "y": "B3"})
    own = Own.on(tmp_path, book({"S": cells}), roles)
    longer = cells | {"A3": "A step", "B3": "=B2/2", "A4": "More", "B4": "=B3*2+1"}
    with pytest.raises(InputError, match=r'answers\.y\.cells: the text "More" no longer stands'):
        build(course=course_on(tmp_path, book({"S": longer}), roles), out=own.out)
    build(course=course_on(tmp_path, book({"S": cells | {"A3": "Reworded"}}), roles), out=own.out)


def test_force_archives_the_class_with_its_workbook(own):
    work = own.hand_in("07.xlsx", own.done())
    course = course_on(own.folder, book({"S": CELLS | {"B2": 4}}), ROLES)
    build(course=course, out=own.out, force=True)
    (archive,) = (own.out / "archive").iterdir()
    assert "1 graded" in invoke("check", work, "--out", archive).stdout
    assert own.check(work)[0]["07"]["score"] == 1


def test_the_sample_class_follows_any_change(tmp_path):
    for cells in (CELLS, CELLS | {"B2": 4}):
        built = build(course=course_on(tmp_path, book({"S": cells}), ROLES), out=tmp_path / "o")
    assert sheets_of(min(built.handouts.values()).read_bytes())["S"]["B2"].value == 4


@pytest.mark.parametrize("is_lost", [True, False])
def test_a_copy_that_is_lost_or_edited_stops_marking_until_it_is_given_again(own, is_lost):
    own.hand_in("07.xlsx", own.done())
    (copy,) = (own.out / "workbook").iterdir()
    copy.unlink() if is_lost else copy.write_bytes(book({"S": CELLS | {"C1": "=B1"}}))
    with pytest.raises(InputError, match="is lost or was edited"):
        own.check()
    assert own.check(course=own.folder / "course.toml")[0]["07"]["score"] == 2
    assert (own.out / "archive").exists() != is_lost


def test_a_lost_copy_lets_no_change_through_in_silence(own):
    (copy,) = (own.out / "workbook").iterdir()
    copy.unlink()
    course, wider = own.folder / "course.toml", ROLES.replace('"B1"', '"B1:B2"')
    content, other = (own.folder / "key.xlsx").read_bytes(), book({"S": CELLS | {"B2": 4}})
    for workbook, message in (content, "the size of a"), (other, "filled cells is 2"):
        with pytest.raises(InputError, match=message):
            build(course=course_on(own.folder, workbook, wider), out=own.out)
    course_on(own.folder, other, ROLES)
    assert "cannot be compared" in invoke("check", "--course", course, "--out", own.out).stderr
