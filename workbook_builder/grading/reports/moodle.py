"""Moodle's assignment formats: zips of files for each participant, and the grading worksheet."""

import codecs
import csv
import io
import re
import zipfile
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from workbook_builder.course.classroom import Classroom, Member
from workbook_builder.course.folder import workbook_path
from workbook_builder.course.roster import fields_of
from workbook_builder.errors import FileError, InputError
from workbook_builder.files import decode_exactly, read_bytes, safe_name, write_file, write_files
from workbook_builder.grading.intake.identity import Directory
from workbook_builder.sheets.cells import read_number
from workbook_builder.text.messages import Message
from workbook_builder.xlsx.package import CONVERTIBLE, kind_of
from workbook_builder.xlsx.plain_tables import heading_key

from .feedback import feedback
from .totals import Total

_HEADINGS = {
    "identifier": ("identifier", "идентификатор"),
    "grade": ("grade", "оценка"),
    "maximum": ("maximumgrade", "максимальнаяоценка"),
    "comment": ("feedbackcomments", "отзывввидекомментария"),
}


@dataclass(frozen=True)
class Exported:
    files: list[Path]
    count: int
    left_out: list[Message]
    """One sentence for each student or participant who got nothing."""


class Worksheet:
    """The teacher's own download. It says which participant each student is."""

    def __init__(self, path: Path) -> None:
        data = read_bytes(path)
        if kind_of(data) in ("xlsx", *CONVERTIBLE):
            raise InputError.at(path, Message("worksheet_is_a_workbook"))
        self.path, text = path, decode_exactly(data, path)
        first = text.partition("\n")[0]
        self.delimiter = max(",;\t", key=first.count)
        self.line_end = "\r\n" if first.endswith("\r") else "\n"
        try:
            self.rows = list(csv.reader(io.StringIO(text, newline=""), delimiter=self.delimiter))
        except csv.Error:
            raise InputError.at(path, Message("worksheet_damaged")) from None
        header = self.rows[0] if self.rows else []
        keys = [heading_key(title) for title in header]
        self.columns = fields_of(header) | {
            field: keys.index(key) for field in _HEADINGS for key in _HEADINGS[field] if key in keys
        }
        self.need("identifier", Message("column_identifier"))

    def need(self, field: str, title: Message) -> None:
        if field not in self.columns:
            place = Message("in_row", table=self.path, row=1)
            raise InputError.at(place, Message("worksheet_lacks", title=title))

    def cell(self, row: Sequence[str], field: str) -> str:
        return "".join(row[self.columns[field] :][:1]).strip() if field in self.columns else ""

    def participants(
        self, classroom: Classroom, known: Mapping[str, Member]
    ) -> tuple[dict[str, tuple[int, str]], list[Message]]:
        """Each student's row and folder name, by key. `known` is by participant's number."""
        directory, found, left_out = Directory(classroom), dict[str, list[tuple[int, str]]](), []
        has_ids = self.columns.get("id") != self.columns["identifier"]
        for number, row in enumerate(self.rows[1:], 1):
            if participant := re.search(r"\d+$", self.cell(row, "identifier")):
                name = self.cell(row, "name") or self.cell(row, "identifier")
                student_id = self.cell(row, "id") if has_ids else ""
                member = classroom.find(student_id) if student_id else None
                member = member or known.get(participant[0]) or directory.named(name)
                if member:
                    found.setdefault(member.key, []).append((number, f"{name}_{participant[0]}"))
                else:
                    left_out.append(Message("row_unmatched", row=number + 1, name=name))
        for key in [key for key, rows in found.items() if rows[1:]]:
            *numbers, last = (number + 1 for number, _ in found.pop(key))
            student = classroom.by_key[key].label
            left_out.append(Message("rows_match_one", rows=numbers, last=last, student=student))
        if not found:
            raise InputError.at(self.path, Message("no_row_matches"))
        return {key: rows[0] for key, rows in found.items()}, left_out

    def to_bytes(self) -> bytes:
        text = io.StringIO()
        csv.writer(text, delimiter=self.delimiter, lineterminator=self.line_end).writerows(
            self.rows
        )
        return codecs.BOM_UTF8 + text.getvalue().encode()


def _zipped(files: Iterable[tuple[str, str, bytes]]) -> bytes:
    """Every version of Moodle takes this form. It splits the folder's name at each underscore."""
    target = io.BytesIO()
    with zipfile.ZipFile(target, "w", zipfile.ZIP_DEFLATED) as archive:
        for participant, file, content in files:
            name, number = participant.rsplit("_", 1)
            name = safe_name(name.replace("_", " ")) or "Participant"
            archive.writestr(f"{name}_{number}_assignsubmission_file_/{file.lstrip('~.')}", content)
    return target.getvalue()


def feedback_zip(folder: Path, participants: Mapping[str, Total]) -> dict[Path, bytes]:
    """The file to write, or none where nobody has feedback."""
    files = [
        (name, f"{student.member.file}.html", feedback(student))
        for name, student in participants.items()
    ]
    return {folder / "moodle" / "feedback.zip": _zipped(files)} if files else {}


def export_handouts(worksheet: Path, folder: Path, classroom: Classroom) -> Exported:
    found, left_out = Worksheet(worksheet).participants(classroom, {})
    paths = {key: workbook_path(folder, classroom.by_key[key], "handout") for key in found}
    files = [(found[key][1], path.name, read_bytes(path)) for key, path in paths.items()]
    left_out += [
        Message("not_in_worksheet", student=m.label)
        for m in classroom.students
        if m.key not in found
    ]
    write_file(archive := folder / "moodle" / "handouts.zip", _zipped(files))
    return Exported([archive], len(files), left_out)


def export_grades(
    worksheet: Path, folder: Path, classroom: Classroom, everyone: list[Total]
) -> Exported:
    """Only the grade changes, and the comment where the teacher wrote one in the gradebook."""
    sheet = Worksheet(worksheet)
    sheet.need("grade", Message("column_grade"))
    sheet.need("maximum", Message("column_maximum"))
    known = {
        student.moodle.rsplit("_")[-1]: student.member for student in everyone if student.moodle
    }
    found, left_out = sheet.participants(classroom, known)
    count = 0
    for student in everyone:
        if not student.has_mark:
            continue
        if student.grade is None:
            left_out.append(Message("awaits_review", student=student.member.label))
            continue
        if student.key not in found:
            left_out.append(Message("not_in_worksheet", student=student.member.label))
            continue
        number = found[student.key][0]
        row, maximum = sheet.rows[number], sheet.cell(sheet.rows[number], "maximum")
        if not (most := read_number(maximum)):
            place = Message("in_row", table=worksheet, row=number + 1)
            raise InputError.at(place, Message("bad_maximum", value=maximum))
        row += [""] * (len(sheet.rows[0]) - len(row))
        grade = f"{min(most, most * student.percent / 100):.2f}"
        row[sheet.columns["grade"]] = grade.replace(".", ",") if "," in maximum else grade
        if student.comment() and "comment" in sheet.columns:
            row[sheet.columns["comment"]] = re.sub(r"^(?=[=+\-@])", " ", student.comment())
        count += 1
    told = [student for student in everyone if student.key in found and student.status != "missing"]
    files = {folder / "moodle" / "grades.csv": sheet.to_bytes()}
    files |= feedback_zip(folder, {found[student.key][1]: student for student in told})
    FileError.raise_for(write_files(files.items()))
    return Exported(list(files), count, left_out)
