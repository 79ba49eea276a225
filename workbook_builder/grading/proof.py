"""A teacher's own workbook is tried before it is issued: the key must pass, and the blank fail."""

from collections.abc import Iterator
from contextlib import suppress

from workbook_builder.authored.doubts import doubts_of
from workbook_builder.authored.numbers import fault_in, numbers_for
from workbook_builder.authored.scheme import Numbers, Scheme
from workbook_builder.course.assignment import task_models, workbook
from workbook_builder.course.classroom import Classroom, Member
from workbook_builder.course.lookup import refusing, scheme_of
from workbook_builder.course.settings import Course
from workbook_builder.sheets import Wording
from workbook_builder.tasks.task import Variant
from workbook_builder.text.language import language
from workbook_builder.text.messages import Message

from .marking.marker import Marker

_SOLUTIONS_TRIED = 2
_OTHER_CIPHERS = (1, 12, 38, 56, 74, 99, 0, 23, 45, 87)
_VARIANTS_COMPARED = 20


def prove(classroom: Classroom) -> list[Message]:
    """Refuses a course that fails. Returns the cautions about one that does not."""
    course = classroom.course
    if not (scheme := scheme_of(course)):
        return []
    with refusing(course, ""):
        marker = Marker(classroom)
        _try(marker, classroom.students[0], "handout")
        for member in classroom.students[:_SOLUTIONS_TRIED]:
            _try(marker, member, "solution")
        variants: list[Numbers] = [x.inputs for x in classroom.students[:_VARIANTS_COMPARED]]
        if len(variants) < len(_OTHER_CIPHERS):
            variants += _others(scheme, course)
        doubts = doubts_of(scheme, variants if course.numbers == "personal" else [])
    count, total = len({repr(x.inputs) for x in classroom.students}), len(classroom.students)
    if course.varies and count < total:
        doubts.append(Message("few_variants", count=count, total=total))
    return doubts


def _others(scheme: Scheme, course: Course) -> Iterator[Numbers]:
    """So that a class of one or two does not make every answer look the same for all."""
    for cipher in _OTHER_CIPHERS:
        with suppress(ValueError):  # the course need only suit the ciphers of its own class
            numbers = numbers_for(scheme, Variant(cipher, f"{course.seed}/{cipher}"))
            if not fault_in(scheme, numbers):
                yield numbers


def _try(marker: Marker, member: Member, kind: str) -> None:
    course = marker.course
    content = workbook(course, member, task_models(course, member), kind, "")
    mark = marker.of_content(content, member)
    for name, item in (mark or marker.absent(member)).items.items():
        if item.verdict != ("missing" if kind == "handout" else "correct"):
            cell = f"{item.sheet}!{item.spots[0].cell if item.spots else item.more}"
            said = Wording("grading", language())(f"verdict_{item.verdict}")
            if kind == "handout":
                raise ValueError(Message("handout_not_blank", name=name, cell=cell, verdict=said))
            raise ValueError(Message("solution_not_full", name=name, cell=cell, verdict=said))
