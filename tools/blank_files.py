"""The stored workbooks that were begun from blank, and how much of them the finder finds."""

import json
from collections import Counter
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

from workbook_builder.course.course_files import course_file, read_course
from workbook_builder.course.enrolment import Enrolment
from workbook_builder.course.students import Student
from workbook_builder.grading.marking.marker import Marker
from workbook_builder.grading.records import Marked

FOLDER = Path(__file__).resolve().parent.parent / "tests" / "blank-files"


class Sample(NamedTuple):
    """What its writer said of it. Any other item is right."""

    file: str
    """Its name, which begins with the student's ID."""
    set: str
    course: str
    level: str
    slips: list[str]
    follow: list[str]
    """The items that are worked out from a slip."""
    undone: list[str]
    """Those that are left out, whole or in part."""
    slight: list[str]
    """Slips that leave the value within the tolerance, and so pass in a handout too."""

    @property
    def id(self) -> str:
        return self.file[:2]

    @property
    def content(self) -> bytes:
        return (FOLDER / f"{self.file}.xlsx").read_bytes()

    def kind_of(self, item: str) -> str:
        kinds = {
            "slight": self.slight,
            "slip": self.slips,
            "follows": self.follow,
            "undone": self.undone,
        }
        return next((kind for kind, items in kinds.items() if item in items), "right")


@cache
def samples() -> list[Sample]:
    labels: dict[str, Any] = json.loads((FOLDER / "labels.json").read_bytes())
    return [Sample(file, **fields) for file, fields in labels["files"].items()]


@cache
def marker_for(course: str, level: str) -> Marker:
    settings = read_course(course_file(course)).model_copy(update={"level": level})
    ids = {x.id for x in samples() if (x.course, x.level) == (course, level)}
    return Marker(Enrolment(settings, course).enrol(list(map(Student, sorted(ids)))))


def marked(sample: Sample, content: bytes | None = None) -> Marked:
    marker = marker_for(sample.course, sample.level)
    member = marker.classroom.find(sample.id)
    mark = member and marker.of_content(content or sample.content, member)
    assert mark, f"{sample.id} was not marked"
    return mark


def counts(sample: Sample, mark: Marked) -> Counter[tuple[str, str]]:
    """Its items, by their kind and their verdict."""
    return Counter((sample.kind_of(name), item.verdict) for name, item in mark.items.items())
