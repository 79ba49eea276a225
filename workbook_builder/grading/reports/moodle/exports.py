"""What goes to Moodle: handouts, grades and feedback."""

import io
import re
import zipfile
from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path

from workbook_builder.course.classroom import Classroom
from workbook_builder.course.folder import workbook_path
from workbook_builder.errors import FileError
from workbook_builder.files import read_bytes, remove_files, safe_name, write_file, write_files
from workbook_builder.grading.reports.handing_back import Ready, feedback_files
from workbook_builder.grading.reports.totals import Total
from workbook_builder.text.messages import Message

from .matching import Matching
from .worksheet import Worksheet

FEEDBACK = Path("moodle", "feedback.zip")


@dataclass(frozen=True)
class Exported:
    files: list[Path]
    count: int
    left_out: list[Message]
    """One sentence for each student or participant who got nothing."""


def _zipped(files: Iterable[tuple[str, str, bytes]]) -> bytes:
    """Every version of Moodle takes this form. It splits the folder's name at each underscore."""
    target = io.BytesIO()
    with zipfile.ZipFile(target, "w", zipfile.ZIP_DEFLATED) as archive:
        for participant, file, content in files:
            name, number = participant.rsplit("_", 1)
            name = safe_name(name.replace("_", " ")) or "Participant"
            archive.writestr(f"{name}_{number}_assignsubmission_file_/{file.lstrip('~.')}", content)
    return target.getvalue()


def feedback_zip(
    folder: Path, participants: Mapping[str, Total], ready: Ready
) -> dict[Path, bytes]:
    """The file to write, or none where nobody has feedback."""
    files = [
        (participant, *file)
        for participant, student in participants.items()
        for file in feedback_files(folder, student, ready)
    ]
    return {folder / FEEDBACK: _zipped(files)} if files else {}


def export_handouts(worksheet: Path, folder: Path, classroom: Classroom) -> Exported:
    matching = Matching(Worksheet(worksheet), classroom, {})
    found, left_out = matching.found, matching.left_out
    paths = {key: workbook_path(folder, classroom.by_key[key], "handout") for key in found}
    files = [(found[key].folder, path.name, read_bytes(path)) for key, path in paths.items()]
    absent = [member for member in classroom.students if member.key not in found]
    left_out += [Message("not_in_worksheet", student=member.label) for member in absent]
    write_file(archive := folder / "moodle" / "handouts.zip", _zipped(files))
    return Exported([archive], len(files), left_out)


def export_grades(
    worksheet: Path, folder: Path, classroom: Classroom, everyone: list[Total]
) -> Exported:
    """A comment is changed only where the teacher wrote one in the gradebook."""
    sheet = Worksheet(worksheet)
    sheet.need("grade", Message("column_grade"))
    sheet.need("maximum", Message("column_maximum"))
    uploads = {
        name: student.member for name, student in by_upload(everyone).items() if student.in_play
    }
    matching = Matching(sheet, classroom, uploads)
    found, left_out, count = matching.found, matching.left_out, 0
    for student in (student for student in everyone if student.has_mark):
        if student.grade is None:
            left_out.append(Message("awaits_review", student=student.member.label))
        elif student.key not in found:
            left_out.append(Message("not_in_worksheet", student=student.member.label))
        elif sheet.is_locked(row := found[student.key].row):
            left_out.append(Message("grade_locked", student=student.member.label))
        else:
            sheet.put_grade(row, student.percent)
            if student.comment() and "comment" in sheet.columns:
                sheet.put(row, "comment", re.sub(r"^(?=[=+\-@])", " ", student.comment()))
            count += 1
    told = [student for student in everyone if student.key in found and student.has_handed_in]
    files = {folder / "moodle" / "grades.csv": sheet.for_import()}
    files |= feedback_zip(folder, {found[student.key].folder: student for student in told}, {})
    remove_files({folder / FEEDBACK} - files.keys())  # an earlier one may be for other rows
    FileError.raise_for(write_files(files.items()))
    return Exported(list(files), count, left_out)


def by_upload(everyone: Iterable[Total]) -> dict[str, Total]:
    """By the folder that their work came in. One that brought two students' work is neither's."""
    uploaders = [student for student in everyone if student.moodle]
    # A file may have been struck out just because it was the other student's.
    in_play = {student.moodle for student in uploaders if student.in_play}
    uploaders = [x for x in uploaders if x.in_play or x.moodle not in in_play]
    counts = Counter(student.moodle for student in uploaders)
    return {student.moodle: student for student in uploaders if counts[student.moodle] == 1}
