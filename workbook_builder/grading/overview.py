"""How far an assignment has come, at a glance."""

import sqlite3
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Self

from workbook_builder.course.classroom import Classroom, Issued
from workbook_builder.course.folder import CLASS_FILE, read_json
from workbook_builder.course.ledger import read_only
from workbook_builder.course.settings import Course

from .records import Result


@dataclass(frozen=True)
class Overview:
    course: Course
    students: int
    marked: int | None = None
    """None where only opening the class will tell."""
    graded: int = 0

    @classmethod
    def of(cls, course: Course, students: int, results: Iterable[Result]) -> Self:
        grades = [result.grade for result in results if result.score is not None]
        return cls(course, students, len(grades), len(grades) - grades.count(None))


def overview_of(folder: Path) -> Overview:
    """By the totals on record. It takes no lock, and changes nothing."""
    try:
        with read_only(folder, patience=0.05) as ledger:
            if issued := ledger.last(Issued):
                keys = set(issued.students)
                results = [x for x in ledger.in_force(Result) if x.student in keys]
                return Overview.of(issued.course, len(keys), results)
    except (sqlite3.Error, ValueError):
        pass  # it is busy, damaged or of format 1
    classroom = read_json(Classroom, folder / CLASS_FILE)
    return Overview(classroom.course, len(classroom.students))
