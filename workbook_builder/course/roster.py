"""The class list, from whatever the dean's office or Moodle gave the teacher."""

import re
from pathlib import Path

from workbook_builder.errors import InputError
from workbook_builder.text.messages import Message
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
    if path.suffix.lower() == ".toml":
        raise InputError.at(path, Message("roster_is_a_course"))
    headed = read_listings(path, fields_of)
    listings = [listing for listing in headed if "id" in listing.columns]
    if not listings:
        top = Message("in_row", table=path, row=1)
        place = headed[0].place(headed[0].header) if headed else top
        raise InputError.at(place, Message("no_id_column"))
    students: dict[str, tuple[Student, Listing, Row]] = {}
    for listing in listings:
        for row in listing.rows:
            if row[1] == listing.header[1] or _is_remark(listing, row):
                continue
            student = _student(listing, row)
            first, sheet, above = students.setdefault(key_of(student.id), (student, listing, row))
            if first is not student:
                where = (
                    Message("row_above", row=above[0]) if sheet is listing else sheet.place(above)
                )
                cause = Message("id_repeats", id=student.id, first=first.id, where=where)
                raise listing.refusal(row, cause)
            if len(students) > MOST_STUDENTS:
                raise listing.refusal(row, Message("roster_too_long", most=MOST_STUDENTS))
    if not students:
        raise InputError.at(path, Message("no_students"))
    return [student for student, _, _ in students.values()]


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
    if listing.delimiter and "".join(row[1][len(listing.header[1]) :]).strip():
        raise listing.refusal(row, Message("roster_extra_cells", delimiter=repr(listing.delimiter)))
    text = re.sub(r'^=?"(.*)"$|^\'', r"\1", listing.cell(row, "id"))  # ways to keep leading zeros
    text, name = re.sub(r"^(\d+)[.,]0+$", r"\1", text), name_in(listing, row)
    if PARTICIPANT.fullmatch(text):
        raise listing.refusal(row, Message("id_of_moodle", id=text))
    if text == "#DATE" or re.fullmatch(r"\d+([.,]\d+)?[eE]\+\d+", text):
        raise listing.refusal(row, Message("id_mangled"))
    if not text:
        raise listing.refusal(row, Message("id_missing", name=name or Message("the_student")))
    if not re.search("[0-9]", text):
        raise listing.refusal(row, Message("id_without_digit", id=text))
    if len(text) > _LONGEST_ID or len(name) > _LONGEST_NAME:
        raise listing.refusal(row, Message("id_too_long", id=_LONGEST_ID, name=_LONGEST_NAME))
    return Student(text, name, listing.cell(row, "group")[:_LONGEST_NAME])
