"""Gives each student their numbers, and keeps the numbers of those who already have them."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import count
from typing import Any

from workbook_builder.authored.numbers import fault_in, numbers_for
from workbook_builder.authored.opening import open_workbook
from workbook_builder.authored.reissue import changed_cell, misfit, refuse_moved
from workbook_builder.authored.scheme import Scheme
from workbook_builder.errors import InputError
from workbook_builder.files import safe_name
from workbook_builder.notices import warn
from workbook_builder.tasks import get_task
from workbook_builder.tasks.inputs import Inputs
from workbook_builder.tasks.task import TooLargeError, stored
from workbook_builder.text.messages import Message, cause_of, suggestion

from .classroom import Classroom, Member
from .lookup import refusing, scheme_of, task_of
from .settings import Course
from .students import Student, has_digit, key_of, seed_of


class AlreadyIssuedError(InputError):
    """The course would change numbers that students have, or drop a task of theirs."""


@dataclass(frozen=True)
class Enrolment:
    course: Course
    source: str
    """The course file, for messages."""
    before: Course | None = None
    earlier: Mapping[str, Member] = field(default_factory=dict)
    """Everyone who was given numbers under the course `before`, by key."""

    def enrol(self, students: Sequence[Student | Member]) -> Classroom:
        self._refuse_dropped_tasks()
        schemes = self._schemes()
        if schemes and (change := misfit(*schemes)):
            self._refuse_change("tasks", change)
        files: set[str] = set()
        places = count(1 + max((x.position or 0 for x in self.earlier.values()), default=0))
        members = [
            self._member(student, self.earlier.get(key_of(student.id)), files, places)
            for student in students
        ]
        self._refuse_other_ciphers(members)
        if schemes:
            self._refuse_changed_handout(members, *schemes)
        self._try_sheets(members)
        return Classroom(course=self.course, students=members)

    def _refuse_dropped_tasks(self) -> None:
        if not self.before:
            return
        for task in self.before.tasks:
            if task not in self.course.tasks:
                self._refuse_change(f"tasks.{task}", Message("task_would_go"))

    def _member(
        self, student: Student | Member, old: Member | None, files: set[str], places: Iterator[int]
    ) -> Member:
        stem = file = safe_name(f"{student.id} {student.name}")
        while file.casefold() in files:  # Windows tells neither a/b from a:b nor a from A
            file = f"{stem} ({len(files)})"
        files.add(file.casefold())
        editions = list(old.editions) if old else []
        editions.append((self.course.level, self.course.lang))
        member = Member(
            id=student.id,
            name=student.name,
            group=student.group,
            email=student.email,
            variant_number=(old or student).variant_number,
            is_numbered=(old or student).is_numbered,
            position=old.position if old else None,
            seed=seed_of(self.course.seed, student.id),
            file=file,
            editions=list(dict.fromkeys(editions)),
        )
        if not old and member.variant_number is None and self.course.cipher_from == "position":
            member.position = next(places)
        member.inputs = {task: self._inputs(member, old, task) for task in self.course.tasks}
        if scheme := scheme_of(self.course):
            with refusing(self.course, _for_cipher(self.source, member)):
                if fault := fault_in(scheme, member.inputs):
                    raise fault
        return member

    def _schemes(self) -> tuple[Scheme, Scheme] | None:
        """The old and the new, where a teacher's workbook or its roles have changed."""
        old = self._issued_scheme()
        if old and self.course.workbook not in (b"", old.original.data):
            with refusing(self.course, self.source):
                refuse_moved(old, open_workbook(self.course.workbook).original, self.course.tasks)
        new = scheme_of(self.course, self.source)
        return (old, new) if old and new and old is not new else None

    def _issued_scheme(self) -> Scheme | None:
        """Where the class has lost its copy, the teacher's file may still be that version."""
        before, now = self.before, self.course.on_workbook
        if not before or not (was := before.on_workbook):
            return None
        if before.workbook:
            return scheme_of(before)
        if now and now.digest == was.digest:
            return scheme_of(before.with_workbook(self.course.workbook))
        warn(Message("workbook_not_compared", file=was.workbook))
        return None

    def _refuse_changed_handout(self, members: Sequence[Member], old: Scheme, new: Scheme) -> None:
        """A change to the workbook shows in every handout, so one student's is enough."""
        for member in members:
            had = self.earlier.get(member.key)
            if had and had.inputs.keys() == old.tasks.keys():
                if change := changed_cell(old, new, had.inputs, member.inputs):
                    self._refuse_change("tasks", change)
                return

    def _refuse_other_ciphers(self, members: Sequence[Member]) -> None:
        """A new `cipher_from` is refused like any other key that would change issued numbers."""
        by_position = self.course.cipher_from == "position"
        if not self.before or by_position == (self.before.cipher_from == "position"):
            return
        for place, member in enumerate((x for x in members if x.variant_number is None), 1):
            anew = member.model_copy(update={"position": place if by_position else None})
            has_cipher = by_position or has_digit(member.id)
            if member.key in self.earlier and (not has_cipher or anew.cipher != member.cipher):
                self._refuse_change(
                    "cipher_from", Message("cipher_would_change", student=member.id)
                )

    def _inputs(self, member: Member, old: Member | None, name: str) -> dict[str, object]:
        issued = old.inputs.get(name) if old else None
        same = self.before and self.before.numbers_of(name) == self.course.numbers_of(name)
        if issued is not None and same:
            return issued
        inputs = drawn_for(member, self.course, name, self.source)
        if issued is not None and issued != inputs:
            key = next(key for key in (*inputs, *issued) if inputs.get(key) != issued.get(key))
            self._refuse_change(
                f"tasks.{name}", Message("input_would_change", key=key, student=member.id)
            )
        return inputs

    def _refuse_change(self, key: str, change: Message) -> None:
        place = f"{self.source}: {key}"
        raise AlreadyIssuedError.at(place, Message("already_issued", change=change))

    def _try_sheets(self, members: list[Member]) -> None:
        """Refuse, before any file is written, what only the sheets can show to be wrong."""
        for name, settings in self.course.tasks.items():
            wanted = dict.fromkeys(settings.item_points, "item_points")
            wanted |= dict.fromkeys(settings.item_tolerance, "item_tolerance")
            task, known = task_of(self.course, name), dict[str, None]()
            for member in {member.cipher: member for member in members}.values():
                try:
                    model = task.model(
                        member.inputs_in(self.course, name), self.course.lang, exam=True
                    )
                except TooLargeError as error:
                    raise InputError.at(f"{self.source}: tasks.{name}", cause_of(error)) from None
                known |= dict.fromkeys(
                    q.name for q in model.quantities.values() if q.weighable and not q.borrowed
                )
                if wanted.keys() <= known.keys() and not settings.inputs:
                    break
            if unknown := [item for item in wanted if item not in known]:
                item = unknown[0]
                place = f"{self.source}: tasks.{name}.{wanted[item]}.{item}"
                raise InputError.at(place, Message("unknown_item", hint=suggestion(item, known)))


def _for_cipher(source: str, member: Member) -> Message:
    return Message("for_cipher", course=source, cipher=f"{member.cipher:02d}")


def drawn_for(
    member: Member, course: Course, name: str, source: str = "class.json"
) -> dict[str, Any]:
    """A task's inputs, as they are stored."""
    if not (scheme := scheme_of(course, source)):
        return stored(resolve_for(member, course, name, source))
    with refusing(course, _for_cipher(source, member)):
        return numbers_for(scheme, member.variant(course))[name]


def resolve_for(member: Member, course: Course, name: str, source: str = "class.json") -> Inputs:
    settings = course.tasks[name]
    model = f" ({settings.model})" if settings.model else ""
    place = _for_cipher(source + model, member)
    return get_task(name).resolve(
        settings.inputs, place, member.variant(course), bool(model), f"tasks.{name}.inputs"
    )
