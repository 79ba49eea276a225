import openpyxl
import pytest

from tests.grading.intake.test_forms import strict
from workbook_builder import InputError
from workbook_builder.course.roster import read_roster
from workbook_builder.course.students import Student, cipher_of, seed_of

CLASS = [
    Student("2310-ИС-1037", "Студент Первый", "ИС-1"),
    Student("00412", "Студентова Ёлка", "ИС-2"),
]
ROWS = [[s.id, s.name, s.group] for s in CLASS]


def roster(tmp_path, text, encoding="utf-8"):
    (path := tmp_path / "roster.csv").write_bytes(text.encode(encoding))
    return read_roster(path)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1251"])
@pytest.mark.parametrize("delimiter", ",;\t")
def test_encodings_and_delimiters(tmp_path, encoding, delimiter):
    rows = [
        ["Список группы, осень; 2026"],
        [],
        ["№ ЗАЧЁТКИ", "Ф.И.О.", "группа"],
        ROWS[0],
        ["", "", ""],
        ROWS[1],
    ]
    assert roster(tmp_path, "\r\n".join(map(delimiter.join, rows)), encoding) == CLASS


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("id,NAME,Group", "{id},{surname} {first},{group}"),
        ("№;Фамилия;Имя;Группа;Шифр", "1;{surname};{first};{group};{id}"),
        (
            "sep=;\nНомер зачетной книжки;ФИО студента;Группа",
            '="{id}"; {surname}  {first} ;{group}',
        ),
        (
            '"First name","Last name","ID number",Institution,"Email address",Groups',
            "{first},{surname},{id},,,{group}",
        ),
        ("Имя,Фамилия,Индивидуальный номер,Группы", "{first},{surname},{id},{group}"),
        (
            "Identifier,Full name,ID number,Group",
            "Participant 9{id},{surname} {first},{id},{group}",
        ),
    ],
)
def test_headers(tmp_path, header, row):
    rows = [
        row.format(id=s.id, group=s.group, surname=s.name.split()[0], first=s.name.split()[1])
        for s in CLASS
    ]
    assert roster(tmp_path, "\n".join([header, *rows])) == CLASS


@pytest.mark.parametrize("form", [bytes, strict])
def test_a_workbook_with_ids_stored_as_numbers(tmp_path, form):
    book = openpyxl.Workbook()
    for row in (
        ["Список"],
        [],
        [None, "Шифр", "ФИО", "Группа"],
        [None, *ROWS[0]],
        [],
        [None, 412, *ROWS[1][1:]],
    ):
        book.active.append(row)
    book.active["B6"].number_format = "00000"
    book.create_sheet("Заметки", 0)["A1"] = "nothing"
    book.save(path := tmp_path / "roster.xlsx")
    path.write_bytes(form(path.read_bytes()))
    assert read_roster(path) == CLASS


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("ID,Name\n00412,A\n\n412,B", "row 4: the ID 412 repeats 00412 of row 2"),
        ("ID,Name\n1,A\nabc,B", 'row 3: the ID "abc" has no digit'),
        ("ID,Name\n1,A\n,B", "row 3: B has no ID"),
        ("Title\nName,Group\nA,1", "row 2: there is no ID column"),
        ("ID,Name\n1,Student,A", "row 2: more cells than the header"),
        ('ID,Name\n1,"A\n2,B\n3,C', "quote"),
        ('ID,Name\n1,"A\n2,B', "quote"),
        ("ID;Name\n2,31E+11;A", "row 2: the spreadsheet turned this ID"),
        ("Identifier,Full name\nParticipant 12,A", "row 2: .* Moodle's number"),
        ("ID,Name", "there are no students"),
        ("", "empty"),
        ("ID\n" + "\n".join(map(str, range(10_001))), "row 10002: a class has at most 10000"),
    ],
    ids=range(12),
)
def test_a_bad_roster_is_refused_with_its_row(tmp_path, text, message):
    with pytest.raises(InputError, match=f"roster.csv.*{message}"):
        roster(tmp_path, text)


@pytest.mark.parametrize(
    ("name", "encoding"), [("Студент", "cp866"), ("Zoë", "cp1252"), ("学生", "gbk")]
)
def test_another_code_page_is_not_taken_for_cp1251(tmp_path, name, encoding):
    with pytest.raises(InputError, match="Save it as UTF-8"):
        roster(tmp_path, f"ID,Name\n1,{name} {name}", encoding)


def test_ciphers_and_seeds():
    assert [cipher_of(text) for text in ("2310-ИС-1037", "00412", "7", "15-б")] == [37, 12, 7, 15]
    assert (
        seed_of("a", "00412") == seed_of("a", "412") != seed_of("b", "412") != seed_of("b", "512")
    )
