import re

import openpyxl
import pytest

from tests.grading.intake.test_forms import strict
from tests.support import invoke, zipped
from tests.tables.documents import NUMBERED, STYLED, Sheet, as_xlsx, run_of, word_document
from workbook_builder import InputError
from workbook_builder.course.roster import read_roster
from workbook_builder.course.students import Student, cipher_of, seed_of
from workbook_builder.tables import Choice

CLASS = [
    Student("2310-ИС-1037", "Студент Первый", "ИС-1"),
    Student("00412", "Студентова Ёлка", "ИС-2"),
]
ROWS = [[s.id, s.name, s.group] for s in CLASS]


def students_in(path, choice=None):
    """Of a file that raises no doubt."""
    read = read_roster(path, choice)
    assert list(map(str, read.account.doubts)) == []
    return [listed.student for listed in read.listed]


def roster(tmp_path, text, encoding="utf-8"):
    (path := tmp_path / "roster.csv").write_bytes(text.encode(encoding))
    return students_in(path)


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
    assert students_in(path) == CLASS


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("ID,Name\n00412,A\n\n412,B", "row 4: the ID 412 repeats 00412 of row 2"),
        ("ID,Name\n1,A\nabc,B", 'row 3: the ID "abc" has no digit'),
        ("ID,Name\n1,A\n,B", "row 3: B has no ID"),
        ("Title\nColour,Size\nred,1", "no IDs or names were found"),
        ("ID;Name\n21.янв;A", "row 2: the spreadsheet turned this ID"),
        ("ID;Name\n1001;Ann Aa\n1002,Bob Bb\n1003;Cy Cc", "row 3: .* not in their columns"),
        ("ID;Name\n1001;Ann Aa\nBob Bb;1002\n1003;Cy Cc", "row 3: .* not in their columns"),
        ("Name\nAnn Aa\nBob Bb\nAa Ann", "row 4: Aa Ann is listed already, in row 2"),
        ("ID;Name;Variant\n1;A;100", 'row 2: the variant "100"'),
        (
            "Ann Aa;230145;770012\nBob Bb;230112;770048",
            "several columns could hold the ID: B .*, C",
        ),
        ("ID;Name;Variant 1;Variant 2\n1;A;3;4", "several columns could hold the variant"),
        ("Первов Пётр, Вторая Вера,\nПятов Лев, Шестова Яна", "row 1: .* several students"),
        ("ФИО\nПервов Пётр Петрович Вторая Вера Викторовна", "row 2: .* several students"),
        ("ID,Name\n1,Student,A", "row 2: more cells than the header"),
        ('ID,Name\n1,"A\n2,B\n3,C', "quote"),
        ('ID,Name\n1,"A\n2,B', "quote"),
        ("ID;Name\n2,31E+11;A", "row 2: the spreadsheet turned this ID"),
        ("ID,Name", "there are no students"),
        ("", "empty"),
        ("ID\n" + "\n".join(map(str, range(10_001))), "row 10002: a class has at most 10000"),
    ],
    ids=range(20),
)
def test_a_bad_roster_is_refused_with_its_row(tmp_path, text, message):
    with pytest.raises(InputError, match=f"roster.csv.*{message}"):
        roster(tmp_path, text)


@pytest.mark.parametrize(
    ("name", "encoding"),
    [("Студент", "cp866"), ("Zoë", "cp1252"), ("Студент", "koi8-r"), ("学生", "gbk")],
)
def test_another_code_page_is_not_taken_for_cp1251(tmp_path, name, encoding):
    with pytest.raises(InputError, match="Save it as UTF-8"):
        roster(tmp_path, f"ID,Name\n1,{name} {name}", encoding)


def test_ciphers_and_seeds():
    assert [cipher_of(text) for text in ("2310-ИС-1037", "00412", "7", "15-б")] == [37, 12, 7, 15]
    assert (
        seed_of("a", "00412") == seed_of("a", "412") != seed_of("b", "412") != seed_of("b", "512")
    )


A, B, C = "Первов Пётр Петрович", "Вторая Вера Викторовна", "Третьяков Тимур Тарасович"
PAIR = [Student("230145", A), Student("230112", B)]
TABLE = [["№", "ФИО", "Шифр"], [1, A, 230145], [2, B, 230112]]


def workbook(tmp_path, *sheets, finish=None):
    (path := tmp_path / "roster.xlsx").write_bytes(as_xlsx(sheets, finish))
    return path


@pytest.mark.parametrize(
    "text",
    [
        f"Список\n1. {A}, зач. кн. № 230145\n2) {B} — 230112 (староста)\nДекан Подписов П.П.",
        f"230145 {A}\n230112 {B}",
        f"• {A} (230145)\n• {B} (230112)",
        f"1.\t{A}\t\t230145\n2.\t{B}\t230112",
        f"    ФИО                     Шифр\n 1  {A}    230145\n 2  {B}  230112",
        f"| ФИО | Шифр |\n|---|---|\n| {A} | 230145 |\n| {B} | 230112 |",
        f"№;ФИО;Шифр;;№;ФИО;Шифр\n1;{A};230145;;2;{B};230112",
        f"ФИО;Телефон;Билет\n{A};89005550001;230145\n{B};89005550002;230112",
        f"№;Шифр;ФИО;Город\n1;3;2;новый\n1;230145;{A};Энск\n2;230112;{B};Энск",
        f"<table><tr><td>{A}<sup>1</sup><td>230145<sup>2</sup><tr><td>{B}<td>230112 (дубл. 2)",
        f"Шифр;Курс;ФИО;Этап;Консультант\n230145;3;{A};1;{C}\n230112;3;{B};2;Научнов Н.Н.",
        f"Фото;Документ;Name;Grade Basis\nФото;230145;{A};Graded\nФото;230112;{B};Graded",
        f"<ol><li>{A}, 230145<li>{B}, 230112</ol>",
        f'<?xml version="1.0"?><Workbook><Table><Row><Cell><Data>{A}</Data></Cell>'
        '<Cell ss:Index="3"><Data>230145</Data></Cell></Row>'
        f"<Row><Cell><Data>{B}</Data></Cell><Cell/><Cell><Data>230112</Data></Cell></Row></Table>",
    ],
    ids=range(14),
)
def test_a_list_in_any_layout(tmp_path, text):
    assert roster(tmp_path, text) == PAIR


def test_a_list_that_word_numbers_itself_with_a_tracked_deletion(tmp_path):
    deleted = f"<w:del><w:r><w:delText>{C}</w:delText></w:r></w:del>"
    items = [NUMBERED.format(run_of(A)), STYLED.format(run_of(B))]
    body = f"<w:p>{run_of('Группа ИС-21')}</w:p>{''.join(items)}<w:p>{deleted}</w:p>"
    (path := tmp_path / "list.docx").write_bytes(word_document(body))
    assert students_in(path) == [Student("", A, "ИС-21"), Student("", B, "ИС-21")]
    assert [listed.number for listed in read_roster(path).listed] == [1, 2]


@pytest.mark.parametrize("ids", [True, False])
def test_a_name_that_is_also_an_office_is_a_student(tmp_path, ids):
    names = ["Ann Sample", "Dean Sample", "Count Sample", "Mary Head", "Bob Sample"]
    rows = [f"{name};{1001 + k if ids else ''}" for k, name in enumerate(names)]
    text = "\n".join(["Name;ID", *rows, "Total Enrolled;5", "Dean;J. Signer"])
    assert [student.name for student in roster(tmp_path, text)] == names


@pytest.mark.parametrize(
    "text",
    [
        f"Вариант 7\n{A}\nВариант 12\n{B}",
        f"{A} (в. 7)\n{B} (в. 12)",
        f"ФИО;Шифр\n{A};230145\n{B};230112\n\nФИО;В-т\nВторая В.В.;12\nПервов П.П.;7",
        f"ФИО;Шифр\n{A};230145\n{B};230112\nШифр;ФИО;Вариант\n230145;{A};7\n230112;{B};12",
    ],
    ids=range(4),
)
def test_variants_wherever_the_teacher_wrote_them(tmp_path, text):
    assert [(x.name, x.variant_number) for x in roster(tmp_path, text)] == [(A, 7), (B, 12)]


@pytest.mark.parametrize(
    "text",
    [f"ИС-21;;ИС-22;\n1;{A};1;{C}\n2;{B};;", f"Группа ИС-21;Группа ИС-22\n{A};{C}\n{B};"],
    ids=["numbered", "bare"],
)
def test_groups_side_by_side_with_no_header(tmp_path, text):
    found = roster(tmp_path, text)
    assert [(x.name, x.group) for x in found] == [(A, "ИС-21"), (B, "ИС-21"), (C, "ИС-22")]


@pytest.mark.parametrize(
    ("value", "code", "shown"),
    [
        (2023.015, "0.0000", "2023.0150"),
        (2023.5, "0.00", "2023.50"),
        (412, '"ИС-"00000', "ИС-00412"),
        (230145, "00-0000", "23-0145"),
        (230145, "#,##0.00", "230145"),
        (231000001234, "0.00E+00", "231000001234"),
    ],
)
def test_an_id_is_read_as_its_cell_shows_it(tmp_path, value, code, shown):
    path = workbook(tmp_path, Sheet([["Шифр", "ФИО"], [(value, code), A]]))
    assert students_in(path) == [Student(shown, A)]


def test_a_student_merged_over_two_rows_and_listed_on_two_sheets_is_one(tmp_path):
    rows = [[*TABLE[0], "Сдача"], [*TABLE[1], "первая"], ["", "", "", "вторая"], TABLE[2]]
    first = Sheet(rows, merged=[(1, column, 2, column) for column in range(3)])
    attendance = Sheet([["ФИО", "01.09"], ["Первов П.П.", "н"]], "Посещения")
    assert students_in(workbook(tmp_path, first, Sheet(TABLE, "Копия"), attendance)) == PAIR


def test_the_command_lists_the_class_and_all_that_it_skipped(tmp_path):
    rows = [["Список группы ИС-21"], [*TABLE[0], "Вариант", "Город"], [1, 2, 3, 4, 5]]
    rows += [[*TABLE[1], 5, "Энск"], [*TABLE[2], "вар. 6"], ["", "Декан", "Подписов П.П."]]
    path = workbook(tmp_path, Sheet(rows), Sheet([["Памятка"]], "Заметки"))
    result = invoke("roster", path, cwd=tmp_path)
    assert (result.returncode, result.stderr, list(tmp_path.iterdir())) == (0, "", [path])
    lines = [" ".join(line.split()) for line in result.stdout.splitlines()]
    assert lines[2:4] == [f"230145 {A} ИС-21 05", f"230112 {B} ИС-21 06"]
    skipped = "\n".join(lines[lines.index("Skipped:") :])
    for part in ('column E "Город"', "row 1:", "row 3:", "row 6: Декан", "all of sheet Заметки"):
        assert part in skipped


def hide_row(book):
    book.worksheets()[0].set_row(2, options={"hidden": True})


def strike_name(book):
    book.worksheets()[0].write(2, 1, B, book.add_format({"font_strikeout": True}))


@pytest.mark.parametrize(
    ("more", "finish", "warning"),
    [
        ([TABLE], hide_row, f"row 3: the row is hidden or struck through, but {B}"),
        ([TABLE], strike_name, f"row 3: the row is hidden or struck through, but {B}"),
        ([[*TABLE[:2], [*TABLE[2], "отчислена"]]], None, 'in spite of the note "отчислена"'),
        ([[*TABLE, ["", C]]], None, f'row 4: "{C}" is skipped'),
        ([[[3, C, 230188], *TABLE]], None, "row 1: .* is skipped, but may be a student"),
        ([[*TABLE, ["Отчисленные"], [1, C, 230188]]], None, "row 5: .* is skipped"),
        ([[*TABLE, ["Отчисленные"], TABLE[0], [1, C, 230188]]], None, "row 6: .* has left"),
        (
            [[[f"{A} (230145)"], [f"{B} (230112)"], ["Meets Fridays 2pm"]]],
            None,
            "row 3: .* skipped",
        ),
        ([TABLE, [["ФИО"], [C]]], None, f'sheet 2, row 2: "{C}" is skipped'),
        ([TABLE, [[C, 230188]]], lambda book: book.worksheets()[1].hide(), "sheet 2: .* --sheet"),
        ([[[*x, y] for x, y in zip(TABLE, ("Задание", 7, 3))]], None, "may hold the variant"),
    ],
    ids=range(11),
)
def test_what_could_change_the_class_is_a_warning(tmp_path, more, finish, warning):
    sheets = [Sheet(rows, str(number)) for number, rows in enumerate(more, 1)]
    result = invoke("roster", workbook(tmp_path, *sheets, finish=finish))
    assert result.returncode == 0 and "Students listed: 2\n" in result.stdout
    assert re.fullmatch(f"Warning: .*{warning}.*\n", result.stderr)


def test_the_user_names_columns_and_sheets(tmp_path):
    rows = [["Кто", "Один", "Другой"], [A, 770012, 230145], [B, 770048, 230112]]
    path = workbook(tmp_path, Sheet(rows, "Наши"), Sheet([TABLE[0], [1, C, 230188]], "Чужие"))
    for column in ("C", "с", "3", "другой"):
        assert students_in(path, Choice.of({"id": column}, ["наши"])) == PAIR
    assert {x.id for x in students_in(path, Choice.of({"id": "-"}, ["Чужие"]))} == {""}
    for flags, said in {
        "--column id=Дугой": "Did you mean Другой?",
        "--column idd=C": "Did you mean id?",
        "--column C": "as in id=C",
        "--sheet Нашии": "Did you mean Наши?",
    }.items():
        assert said in invoke("roster", path, *flags.split()).stderr


@pytest.mark.parametrize(
    "content",
    [
        lambda: b"1;a\n" * 30_001,
        lambda: b"1," * 500_001,
        lambda: b"<table>" + b"<tr><td>1" * 30_001,
        lambda: word_document("<w:tbl>" + "<w:tr><w:tc><w:p>a</w:p></w:tc></w:tr>" * 31_000),
        lambda: zipped(
            dict.fromkeys(["[Content_Types].xml", "xl/workbook.xml"], "")
            | {"xl/worksheets/sheet1.xml": "<row><c><v>1</v></c></row>" * 30_001}
        ),
    ],
    ids=["rows", "cells", "html", "docx", "xlsx"],
)
def test_a_file_past_the_limits_is_refused_before_it_is_parsed(tmp_path, content):
    """The last two are broken, so a parser would have refused them for that."""
    (path := tmp_path / "roster").write_bytes(content())
    with pytest.raises(InputError, match="past the limit of 30000 rows or 500000 filled cells"):
        read_roster(path)
