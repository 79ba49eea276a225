"""The class list, from whatever the dean's office or Moodle gave the teacher."""

import re
from pathlib import Path

from workbook_builder.errors import InputError
from workbook_builder.xlsx.plain_tables import Listing, Row, heading_key, read_listings

from .students import MOST_STUDENTS, Student, key_of

_LONGEST_ID, _LONGEST_NAME = 40, 200
_HEADINGS = {
    # Where a roster has several of these, the earliest is its ID.
    "id": [
        r"(номер|no?)?зачетк[иа](номер|no?)?|(номер|no?)?зачетн(ой|ая)книжк[иа]|(номер|no?)зк",
        r"(student)?idnumber|индивидуальныйномер|student(id|number|no)|idстудента",
        r"(учебный)?шифр(студента)?|cipher|(номер|no?)?студ(енческ\w+)?билета?",
        r"id|ид",
        r"identifier|идентификатор",
    ],
    "name": [r"фио(студента|обучающегося)?|фамилияимя(отчество)?|фамилияио|полноеимя",
             r"(full|student)?name|student|студент|обучающийся"],
    "surname": [r"фамилия|surname|lastname|familyname"],
    "first_name": [r"имя|firstname|givenname|forename"],
    "patronymic": [r"отчество|patronymic|middlename"],
    "group": [r"(номер|учебная)?групп[аы]|groups?|class"],
}  # fmt: skip
PARTICIPANT = re.compile(r"(?:Participant|Участник)\s*(\d+)")
"""How Moodle numbers students within one assignment. It is not their ID."""


def fields_of(header: list[str]) -> dict[str, int]:
    keys = [heading_key(text) for text in header]
    fields: dict[str, int] = {}
    for field, patterns in _HEADINGS.items():
        for pattern in patterns:
            for column, key in enumerate(keys):
                if re.fullmatch(pattern, key):
                    fields.setdefault(field, column)
    return fields


def read_roster(path: Path) -> list[Student]:
    headed = read_listings(path, fields_of)
    listings = [listing for listing in headed if "id" in listing.columns]
    if not listings:
        place = f"{headed[0].source}, row {headed[0].header[0]}" if headed else f"{path}, row 1"
        raise InputError(f"{place}: there is no ID column. Head one ID, Шифр or № зачётки.")
    students: dict[str, tuple[Student, str]] = {}
    for listing in listings:
        for row in listing.rows:
            if row[1] == listing.header[1] or _is_remark(listing, row):
                continue
            student, place = _student(listing, row), f"{listing.source}, row {row[0]}"
            first, where = students.setdefault(key_of(student.id), (student, place))
            if first is not student:
                raise InputError(
                    f"{place}: the ID {student.id} repeats {first.id} of "
                    f"{where.removeprefix(f'{path}, ')}. Give each student their own."
                )
            if len(students) > MOST_STUDENTS:
                raise InputError(
                    f"{place}: a class has at most {MOST_STUDENTS} students. Split it."
                )
    if not students:
        raise InputError(f"{path}: there are no students under the header.")
    return [student for student, _ in students.values()]


def _is_remark(listing: Listing, row: Row) -> bool:
    """A row with nothing in any column that we read, such as a spare row number."""
    return not any(listing.cell(row, field) for field in listing.columns)


def name_in(listing: Listing, row: Row) -> str:
    parts = [listing.cell(row, field) for field in ("surname", "first_name", "patronymic")]
    name = listing.cell(row, "name")
    if parts[0] and not parts[1] and parts[0] not in name:  # "Surname" beside "Name"
        parts[1], name = name, ""
    return name or " ".join(filter(None, parts))


def _student(listing: Listing, row: Row) -> Student:
    def refuse(cause: str) -> InputError:
        return InputError(f"{listing.source}, row {row[0]}: {cause}.")

    if listing.delimiter and "".join(row[1][len(listing.header[1]) :]).strip():
        raise refuse(
            f"more cells than the header has. Put quotes round text with {listing.delimiter!r}"
        )
    text = re.sub(r'^=?"(.*)"$|^\'', r"\1", listing.cell(row, "id"))  # ways to keep leading zeros
    text, name = re.sub(r"^(\d+)[.,]0+$", r"\1", text), name_in(listing, row)
    if PARTICIPANT.fullmatch(text):
        raise refuse(f'"{text}" is Moodle\'s number in one assignment. Add a column of student IDs')
    if text == "#DATE" or re.fullmatch(r"\d+([.,]\d+)?[eE]\+\d+", text):
        raise refuse(
            "the spreadsheet turned this ID into a date or a rounded number. Type it as text"
        )
    if not re.search("[0-9]", text):
        found = f'the ID "{text}" has no digit' if text else f"{name or 'the student'} has no ID"
        raise refuse(f"{found}. The cipher is an ID's last two digits")
    if len(text) > _LONGEST_ID or len(name) > _LONGEST_NAME:
        raise refuse(f"an ID has at most {_LONGEST_ID} characters, and a name {_LONGEST_NAME}")
    return Student(text, name, listing.cell(row, "group")[:_LONGEST_NAME])
