"""The sample class. Its students are placeholders, so it gives way to real ones."""

import zipfile
from collections.abc import Iterable, Sequence
from functools import cache
from itertools import count
from pathlib import Path

from workbook_builder.errors import InputError
from workbook_builder.files import remove_files, unwritable
from workbook_builder.resources import TEMPLATES
from workbook_builder.xlsx.package import ZIP_ERRORS, saved_time
from workbook_builder.xlsx.writer import CREATED

from .classroom import (
    PARTS,
    WORKBOOK_FOLDERS,
    Classroom,
    Member,
    class_file,
    read_class,
    workbook_path,
)
from .roster import read_roster
from .settings import Course
from .students import Student

SAMPLE_ROSTER = TEMPLATES / "data" / "roster.csv"
OLD_SAMPLE = "old-sample"


@cache
def sample_students() -> tuple[Student, ...]:
    return tuple(read_roster(SAMPLE_ROSTER))


def is_placeholder(student: Student | Member) -> bool:
    """By both ID and name, wherever the row came from: `init` copies them into a roster to edit."""
    return any((student.id, student.name) == (own.id, own.name) for own in sample_students())


def is_sample(students: Iterable[Student | Member]) -> bool:
    return all(map(is_placeholder, students))


def holds_real_class(folder: Path) -> bool:
    """A record that cannot be read may well be of one."""
    try:
        return class_file(folder).exists() and not is_sample(read_class(folder).students)
    except InputError:
        return True


def gives_way(before: Classroom, students: Sequence[Student], course: Course) -> bool:
    """Whether a class is the sample, and is asked for real students or for other numbers."""
    same_numbers = all(
        before.course.numbers_of(task) == course.numbers_of(task) for task in before.course.tasks
    )
    return is_sample(before.students) and not (same_numbers and is_sample(students))


def clear_away(sample: Classroom, folder: Path) -> Path | None:
    """Empties the folder of the sample class. Returns where the rest went, if any was kept.

    Only workbooks that nobody has saved are deleted. Marks, rulings and papers move to a subfolder.
    """
    books = [workbook_path(folder, m, kind) for m in sample.students for kind in WORKBOOK_FOLDERS]
    remove_files(filter(_is_as_built, [*books, folder / "key.xlsx"]))
    kept = [part for name in PARTS if (part := folder / name).is_file() or any(part.glob("*"))]
    # class.json goes last, so a folder without one is from a build that was stopped half-way.
    places = (folder / (OLD_SAMPLE if n == 1 else f"{OLD_SAMPLE}-{n}") for n in count(1))
    moving = [*kept, class_file(folder)]
    target = next(p for p in places if not any((p / part.name).exists() for part in moving))
    if not kept and not target.exists():
        return None
    for part in moving:
        try:
            target.mkdir(exist_ok=True)
            part.rename(target / part.name)
        except OSError as error:
            raise unwritable(part, error) from None
    return target


def _is_as_built(path: Path) -> bool:
    try:
        with zipfile.ZipFile(path) as package:
            return saved_time(package) == str(CREATED)
    except ZIP_ERRORS:
        return False
