"""What was issued: the course as resolved, and each student's numbers."""

import hashlib
import os
from contextlib import suppress
from functools import cached_property
from pathlib import Path
from typing import Any

from pydantic import BaseModel

from workbook_builder.errors import InputError
from workbook_builder.tasks import get_task
from workbook_builder.tasks.inputs import Inputs
from workbook_builder.tasks.task import Variant
from workbook_builder.text.messages import Message, out_flag, quoted
from workbook_builder.xlsx.personal import mark_of

from .course_files import read_course
from .ledger import Entry, Ledger
from .settings import FORMAT, Course, Language, Level
from .students import cipher_of, key_of


class Member(Inputs):
    """A student of the class."""

    id: str
    name: str = ""
    group: str = ""
    email: str | None = None
    variant_number: int | None = None
    is_numbered: bool | None = None
    """These three are as in `Student`."""
    position: int | None = None
    """Their place in the list when they joined, if the course takes ciphers from that."""
    seed: str
    file: str
    """The stem of their handout, solution and feedback."""
    editions: list[tuple[Level, Language]] = []
    """The forms in which their handout has been built, any of which may come back."""
    inputs: dict[str, dict[str, Any]] = {}
    """By task. Marking reads these, so a later release cannot change what a student was set."""

    @property
    def key(self) -> str:
        return key_of(self.id)

    @property
    def cipher(self) -> int:
        if self.variant_number is not None:
            return self.variant_number
        return cipher_of(self.id) if self.position is None else self.position % 100

    @property
    def label(self) -> str:
        return f"{self.id} {self.name}".strip()

    @property
    def mark(self) -> int:
        """Of their handout's answer cells. A number that we gave is someone's in every class."""
        return mark_of(f"{self.key} {self.name}" if self.is_numbered else self.key)

    def variant(self, course: Course) -> Variant:
        return Variant(self.cipher, self.seed, course.numbers == "personal")

    def inputs_in(self, course: Course, task: str) -> Any:
        """The tasks of one workbook share its givens."""
        return self.inputs if course.on_workbook else self.inputs_of(task)

    def inputs_of(self, task: str) -> Any:
        source = Message("for_student", file="class.json", student=self.id)
        return get_task(task).resolve(self.inputs[task], source, table=task)


class Classroom(Inputs):
    format: int = FORMAT
    course: Course
    students: list[Member]

    @cached_property
    def by_key(self) -> dict[str, Member]:
        return {member.key: member for member in self.students}

    def find(self, student_id: str) -> Member | None:
        return self.by_key.get(key_of(student_id))


class Source(BaseModel):
    """The teacher's course file, as it was when it was last applied."""

    path: str
    """From the class folder, so that the two can be moved together."""
    digest: str

    @classmethod
    def of(cls, file: Path, course: Course, folder: Path) -> "Source":
        try:
            path = Path(os.path.relpath(file.resolve(), folder.resolve()))
        except ValueError:  # another drive
            path = file.resolve()
        return cls(path=path.as_posix().encode(errors="replace").decode(), digest=_digest(course))

    def file(self, folder: Path) -> Path:
        return (folder.resolve() / self.path).resolve()


def _digest(course: Course) -> str:
    """Of what the file means, so that a comment or a later release's new key changes nothing."""
    return hashlib.sha256(course.model_dump_json(exclude_defaults=True).encode()).hexdigest()[:16]


class Issued(Entry):
    kind = "issued"
    course: Course
    source: Source | None = None
    students: list[str]
    """The keys of those who are in the class, in its order."""


class Enrolled(Entry):
    kind = "enrolled"
    member: Member


def issue(ledger: Ledger, classroom: Classroom, source: Source | None) -> None:
    keys = list(classroom.by_key)
    with ledger.transaction():
        ledger.add_if_new(Issued(course=classroom.course, source=source, students=keys))
        for member in classroom.students:
            ledger.add_if_new(Enrolled(student=member.key, member=member))


def issued(ledger: Ledger) -> Classroom | None:
    if not (entry := ledger.last(Issued)):
        return None
    members = ever_enrolled(ledger)
    return Classroom(course=entry.course, students=[members[key] for key in entry.students])


def ever_enrolled(ledger: Ledger) -> dict[str, Member]:
    """By key, with those who have left the class."""
    return {entry.student: entry.member for entry in ledger.in_force(Enrolled)}


def source_of(ledger: Ledger) -> Source | None:
    entry = ledger.last(Issued)
    return entry.source if entry else None


def unapplied_changes(ledger: Ledger) -> Message | None:
    """What to say if the course file has been edited since."""
    source = source_of(ledger)
    if not source or not (file := source.file(ledger.folder)).is_file():
        return None
    with suppress(InputError):
        if _digest(read_course(file, quietly=True)) == source.digest:
            return None
    file = file.relative_to(Path.cwd()) if file.is_relative_to(Path.cwd()) else file
    out = out_flag(ledger.folder)
    if (entry := ledger.last(Issued)) and (own := entry.course.on_workbook):
        return Message("workbook_changed", workbook=own.workbook, file=quoted(file), out=out)
    return Message("course_changed", file=quoted(file), out=out)
