"""The gradebook is a view: only the teacher's own changes come back, and none of them is lost."""

import re
import shutil
from datetime import datetime, time

import openpyxl
import pytest

from tests.support import exhaustive
from tests.term import WORSE, Term, cell_of, open_in_excel, rows_of
from workbook_builder import FileError, InputError, files, print_pdf
from workbook_builder.xlsx.office import convert


@pytest.fixture(scope="module")
def checked_once(tmp_path_factory):
    term = Term.begun(tmp_path_factory.mktemp("term"), students=["07", "12", "41"])
    term.hand_in("07.xlsx", term.work("07", WORSE))
    term.hand_in("12.xlsx", term.work("12"))
    term.check()
    return term


@pytest.fixture
def term(checked_once, tmp_path):
    return checked_once.copied(tmp_path / "term")


def scores(term):
    return [student["score"] for student in term.recheck().values()]


def copies(term):
    return sorted(term.out.glob("archive/gradebook*"))


def test_a_ruling_saved_while_the_files_are_marked_is_taken(term):
    def save(done, total):
        if done:
            term.override("41", 11)

    assert term.check(term.hand_in("b.xlsx", term.work()), progress=save)[0]["41"]["score"] == 11


def test_a_ruling_saved_while_the_reports_are_written_is_taken_next_time(term):
    typed = []

    def save():
        if not typed:
            typed.append(term.override("41", 11))

    term.override("07", 19)
    with pytest.MonkeyPatch.context() as patch:
        write = files.Path.write_bytes
        patch.setattr(files.Path, "write_bytes", lambda *a: (write(*a), save())[0])
        assert "was saved during the check" in term.say("check")
    assert scores(term) == [19, 20, 11]


@pytest.mark.parametrize("typed_in_it", [False, True])
def test_an_older_copy_with_one_new_ruling_withdraws_none(term, typed_in_it):
    older = term.gradebook.read_bytes()
    term.override("07", 10)
    older = term.gradebook.read_bytes() if typed_in_it else older
    term.recheck()
    term.type_in(("Marks", ["07"], "Override", 12), ("Marks", ["12"], "Override", 13))
    term.recheck()
    term.gradebook.write_bytes(older)
    term.override("41", 14)
    said = term.say("check")
    assert scores(term) == [12, 13, 14] and "older copy" in said
    assert ("cell F2: the record has another, later ruling" in said) == typed_in_it


def test_a_cell_cleared_in_a_window_that_stayed_open_is_named(term):
    book = openpyxl.load_workbook(term.gradebook)
    for points in (10, None):
        book["Marks"]["F2"] = points
        book.save(term.gradebook)
        said = term.say("check")
    assert "cell F2: the record has another, later ruling" in said


@pytest.mark.parametrize("name", ["gradebook (1).xlsx", "gradebook.ods"])
def test_a_gradebook_saved_under_another_name_is_pointed_out(term, name):
    (term.out / name).write_bytes(b"rulings")
    assert f"{name} is newer than the gradebook" in term.say("check")


def test_an_older_copy_brings_back_no_ruling_that_was_withdrawn(term):
    term.override("07", 10)
    term.recheck()
    older = term.gradebook.read_bytes()
    term.override("07", None)
    assert "07: override of the total: withdrawn" in term.say("check")
    term.gradebook.write_bytes(older)
    term.override("41", 14)
    assert scores(term) == [16, 20, 14]


def test_a_gradebook_that_was_read_and_not_replaced_can_be_edited_on(term):
    with open_in_excel("gradebook.xlsx"):
        for points in (10, 12, 10):
            term.type_in(("Marks", ["07"], "Override", points), ("Marks", ["41"], "Override", 3))
            with pytest.raises(FileError, match="open in Excel"):
                term.recheck()
    assert not copies(term)
    term.override("41", None)
    assert scores(term) == [10, 20, 0]


@pytest.mark.parametrize("offset", [-8, 0])
def test_a_backup_of_a_sheet_has_no_say(term, offset):
    term.override("07", 10)
    with term.editing() as book:
        book.move_sheet(book.copy_worksheet(book["Marks"]), offset)
        cell_of(book, "Marks", ["07"], "Override").value = None
    assert "your sheet Marks Copy" in term.say("check")
    assert scores(term) == [16, 20, 0]


def test_a_renamed_sheet_is_read_but_two_like_it_are_refused(term):
    term.override("07", 10)
    with term.editing() as book:
        book["Marks"].title = "Group 1"
        book.copy_worksheet(book["Group 1"])
    with pytest.raises(InputError, match="several are like it: Group 1, Group 1 Copy"):
        term.recheck()
    with term.editing() as book:
        del book["Group 1 Copy"]
    assert scores(term) == [10, 20, 0]


def test_rows_and_columns_may_be_moved_and_a_deleted_row_withdraws_nothing(term):
    term.type_in(("Marks", ["07"], "Override", 10), ("Items", ["12", "standby_w"], "Override", 1))
    term.recheck()
    with term.editing() as book:
        cell_of(book, "Marks", ["41"], "Override").value = "=2+3"
        book["Marks"]["F1"], book["Marks"]["A7"], book["Marks"]["F7"] = "OVERRIDE ", "In all", 15
        book["Marks"].delete_rows(2)
        book["Marks"].insert_rows(1, 2)
        book["Marks"].insert_cols(2)
        book["Marks"]["A1"] = "Autumn"
        del book["Items"]
    assert scores(term) == [10, 17, 5]


@pytest.mark.parametrize(
    ("sheet", "value", "style", "score"),
    [
        ("Marks", 0.85, "0%", 17),
        ("Marks", "85%", "General", 17),
        exhaustive("Marks", "87,5 %", "@", 17.5),
        ("Marks", 0.85, "General", 0.85),
        exhaustive("Marks", 15, '0" %"', 15),
        ("Items", 0.5, "0.00%", 18),
    ],
)
def test_a_percentage_is_of_the_maximum(term, sheet, value, style, score):
    with term.editing() as book:
        keys = ["07", "standby_mean_life"] if sheet == "Items" else ["07"]
        cell = cell_of(book, sheet, keys, "Override")
        cell.value, cell.number_format = value, style
    assert scores(term)[0] == score


@pytest.mark.parametrize(
    ("sheet", "keys", "title", "value", "message"),
    [
        ("Marks", ["07"], "Override", datetime(2026, 5, 8), "F2: this is a date.*2026-05-08"),
        ("Marks", ["07"], "Override", 46150, "F2: this is a date"),
        ("Marks", ["07"], "Override", time(8, 30), "F2: this is a date"),
        ("Marks", ["07"], "Override", "five", 'F2: "five" is not a number'),
        ("Marks", ["07"], "Override", "+2", "F2: .* is not a number"),
        ("Marks", ["07"], "Override", "=G2+2", "F2: this formula gives no number"),
        ("Marks", ["07"], "Override", -1, 'F2: "-1" is not a number'),
        ("Marks", ["07"], "Override", "1700%", "F2: .*over twice"),
        ("Marks", ["07"], "Total", 18, "G2: a value is typed over a formula.* F2"),
        ("Marks", ["07"], "Standby", "=18", "E2: .*whole work go in F2.* Items sheet"),
        ("Marks", ["41"], "Standby", 18, "E4: the program fills this cell"),
        ("Marks", ["07"], "Out of", 16, "H2: the program fills this cell"),
        ("Items", ["07", "standby_mean_life"], "Earned", 4, "G5: the program fills.* H5"),
        ("Items", ["07", "standby_mean_life"], "Verdict", "correct", "E5: the program fills"),
        ("Items", ["07", "standby_q"], "Points", 0, "I3: a value is typed"),
        ("Attempts", ["07"], "Standby", 18, "F2: an attempt's points"),
        ("Scale", ["5"], "At least, %", 80, "B5: the scale is set in the course file"),
        ("Scale", ["5"], "Grade", "A", "B5: the scale is set in the course file"),
    ],
)
def test_what_would_be_lost_or_misread_is_refused_by_cell(term, sheet, keys, title, value, message):
    term.type_in(("Marks", ["12"], "Override", 1), (sheet, keys, title, value))
    before = [(term.out / name).read_bytes() for name in ("gradebook.xlsx", "ledger.sqlite")]
    with pytest.raises(InputError, match=f"sheet {sheet}, cell {message}"):
        term.recheck()
    assert before == [(term.out / n).read_bytes() for n in ("gradebook.xlsx", "ledger.sqlite")]


def test_a_grade_typed_in_every_row_or_a_formula_added_to_is_refused(term):
    fresh = term.gradebook.read_bytes()
    term.type_in(*(("Marks", [student], "Grade", 4) for student in ("07", "12", "41")))
    with pytest.raises(InputError, match="cell J3: a value is typed over a formula"):
        term.recheck()
    term.gradebook.write_bytes(fresh)
    with term.editing() as book:
        book["Marks"]["G2"].value += "+2"
    with pytest.raises(InputError, match="cell G2: a value is typed over a formula"):
        term.recheck()


def test_a_gradebook_saved_as_values_alone_is_read(term):
    book = openpyxl.load_workbook(term.gradebook, data_only=True)
    book["Marks"]["F2"] = 9
    book.save(term.gradebook)
    assert "Only that copy" not in term.say("check") and scores(term)[0] == 9


@pytest.mark.parametrize(
    ("cell", "value", "message"),
    [
        ("F1", "Mine", "row 1: a column's title was changed"),
        ("P1", "Override", 'row 1: two columns are titled "Override"'),
        ("A4", "99", "cell F4: these points are in a row that the gradebook did not have"),
    ],
)
def test_a_ruling_that_cannot_be_placed_is_refused(term, cell, value, message):
    term.override("41", 5)
    with term.editing() as book:
        book["Marks"][cell] = value
    with pytest.raises(InputError, match=message):
        term.recheck()


def test_columns_of_the_teachers_own_are_carried_over_until_they_delete_them(term):
    with term.editing() as book:
        for row, values in enumerate(
            [("x_1", "Seen on"), (3, datetime(2026, 3, 5)), ("'", None)], 1
        ):
            book["Marks"].cell(row, 15).value, book["Marks"].cell(row, 16).value = values
    term.recheck()
    term.gradebook.unlink()
    term.recheck()
    own = [(row["x_1"], row["Seen on"]) for row in rows_of(term.gradebook, "Marks")]
    assert own == [(3, "2026-03-05"), ("'", None), (None, None)]
    with term.editing() as book:
        book["Marks"].delete_cols(cell_of(book, "Marks", ["07"], "x_1").column)
    term.recheck()
    assert list(rows_of(term.gradebook, "Marks")[0])[-2:] == ["Comment", "Seen on"]


def test_all_else_that_they_typed_stays_in_a_copy_that_is_named(term):
    with term.editing() as book:
        book.create_sheet("Attendance")["A1"] = "here"
        book["Marks"]["G9"], book["Marks"]["B2"] = "=AVERAGE(G2:G4)", "A new name"
        book["Items"]["P1"], book["Items"]["P2"] = "Mine", 1
        book["Flags"]["D5"] = "ask them"
    saved, said = term.gradebook.read_bytes(), term.say("check")
    for part in ("Marks (B2, G9)", "Items (P2)", "Flags (D5)", "your sheet Attendance"):
        assert part in said
    for points in (1, 2):
        term.override("07", points)
        term.recheck()
    assert (term.folder / re.search(r"kept as (.*)", said)[1]).read_bytes() == saved
    assert len(copies(term)) == 3


def test_the_gradebook_of_another_class_gives_no_ruling_and_is_kept(term, tmp_path):
    other = Term.begun(tmp_path / "other")
    other.mark_file("a.xlsx", other.work())
    other.override("07", 1)
    shutil.copy(other.gradebook, term.gradebook)
    assert "another assignment or class" in term.say("check") and scores(term) == [16, 20, 0]
    assert copies(term)[0].read_bytes() == other.gradebook.read_bytes()


def test_a_gradebook_from_a_copy_of_the_folder_that_went_its_own_way(term, tmp_path):
    home = term.copied(tmp_path / "home")
    term.override("12", 13)
    term.recheck()
    home.override("07", 10)
    home.recheck()
    home.override("41", 14)
    shutil.copy(home.gradebook, term.gradebook)
    assert scores(term) == [10, 13, 14]


def test_a_ruling_that_was_printed_is_on_record(term):
    term.override("07", 10)
    print_pdf("grades", out=term.out)
    term.gradebook.unlink()
    assert scores(term)[0] == 10


@pytest.mark.exhaustive
def test_a_russian_gradebook_with_a_penalty_comes_back_from_libreoffice_unchanged(office, tmp_path):
    term = Term.begun(tmp_path, lang="ru", deadline="2026-02-20", late_penalty=0.01)
    score = term.mark_file("a.xlsx", term.work("07", WORSE))["score"]
    term.type_in(("Пункты", ["standby_mean_life"], "Балл вручную", 4))
    (saved,) = convert([term.gradebook], tmp_path / "saved", recalculate=True)
    assert rows_of(saved, "Ведомость")[0]["Итого"] == pytest.approx(score * 20 / 16)
    saved.replace(term.gradebook)
    said = term.say("check")
    assert "gradebook: 1" in said and "Only that copy" not in said
    assert term.recheck()["07"]["score"] == pytest.approx(score * 20 / 16)
