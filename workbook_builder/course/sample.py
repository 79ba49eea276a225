"""The sample class. Its students are placeholders, so it gives way to real ones."""

from collections.abc import Iterable, Sequence
from functools import cache
from pathlib import Path

from workbook_builder.errors import InputError
from workbook_builder.files import remove_files
from workbook_builder.resources import TEMPLATES

from .archive import is_as_built, unused
from .classroom import Classroom, Member
from .folder import (
    CLASS_FILE,
    PARTS,
    WORKBOOK_FOLDERS,
    holds_class,
    holds_marks,
    read_json,
    workbook_path,
)
from .roster import read_roster
from .settings import Course
from .students import Student
from .workbook_copy import ORIGINALS

SAMPLE_ROSTER = TEMPLATES / "data" / "roster.csv"
OLD_SAMPLE = "old-sample"


@cache
def sample_students() -> tuple[Student, ...]:
    return tuple(listed.student for listed in read_roster(SAMPLE_ROSTER).listed)


def is_placeholder(student: Student | Member) -> bool:
    """By both ID and name, wherever the row came from: `init` copies them into a roster to edit."""
    return any((student.id, student.name) == (own.id, own.name) for own in sample_students())


def is_sample(students: Iterable[Student | Member]) -> bool:
    return all(map(is_placeholder, students))


def holds_real_class(folder: Path) -> bool:
    """A folder whose class.json cannot be read may well hold one."""
    try:
        students = read_json(Classroom, folder / CLASS_FILE).students
    except InputError:
        return holds_class(folder) or holds_marks(folder)
    return not is_sample(students)


def gives_way(before: Classroom, students: Sequence[Student], course: Course) -> bool:
    """Whether a class is the sample, and is asked for real students or for other numbers."""
    same_numbers = all(
        before.course.numbers_of(task) == course.numbers_of(task) for task in before.course.tasks
    )
    return is_sample(before.students) and not (same_numbers and is_sample(students))


def clear_away(sample: Classroom, folder: Path) -> Path | None:
    """Deletes the sample's workbooks that nobody has saved. Returns a place for any rest."""
    books = [workbook_path(folder, m, kind) for m in sample.students for kind in WORKBOOK_FOLDERS]
    remove_files(filter(is_as_built, [*books, folder / "key.xlsx"]))
    parts = [folder / name for name in PARTS if name not in (CLASS_FILE, ORIGINALS)]
    if any(part.is_file() or any(part.glob("*")) for part in parts):
        return unused(folder / OLD_SAMPLE)
    return None
