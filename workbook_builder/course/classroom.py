"""The class folder's record, class.json: the course as resolved, and each student's numbers."""

import json
from functools import cached_property
from pathlib import Path
from typing import Any, TypeVar

from pydantic import BaseModel

from workbook_builder.errors import InputError
from workbook_builder.files import system_cause, write_file
from workbook_builder.tasks import get_task
from workbook_builder.tasks.inputs import Inputs
from workbook_builder.tasks.task import Variant
from workbook_builder.tasks.validation import validate
from workbook_builder.text.messages import Message

from .settings import FORMAT, Course, Language, Level, refuse_newer
from .students import cipher_of, key_of

Stored = TypeVar("Stored", bound=BaseModel)
PARTS = (
    "gradebook.xlsx",
    "overrides.json",
    "marked",
    "handouts",
    "solutions",
    "key.xlsx",
    "gradebook.csv",
    "report.json",
    "feedback",
    "print",
    "moodle",
)
"""All that we write in a class folder, beside class.json."""
INBOX = "handed-in"
"""The folder that `init` and `demo` make for handed-in work."""
WORKBOOK_FOLDERS = {"handout": "handouts", "solution": "solutions"}


class Member(Inputs):
    """A student of the class."""

    id: str
    name: str = ""
    group: str = ""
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
        return cipher_of(self.id)

    @property
    def label(self) -> str:
        return f"{self.id} {self.name}".strip()

    def variant(self, course: Course) -> Variant:
        return Variant(self.cipher, self.seed, course.numbers == "personal")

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


def class_file(folder: Path) -> Path:
    return folder / "class.json"


def workbook_path(folder: Path, member: Member, kind: str) -> Path:
    return folder / WORKBOOK_FOLDERS[kind] / f"{member.file}.xlsx"


def read_class(folder: Path) -> Classroom:
    if not class_file(folder).is_file():
        raise InputError.at(class_file(folder), Message("no_class"))
    return read_json(Classroom, class_file(folder))


def read_json(kind: type[Stored], path: Path) -> Stored:
    """One of our own records."""
    try:
        stored = json.loads(path.read_bytes())
    except OSError as error:
        raise InputError.at(path, Message("cannot_read", cause=system_cause(error))) from None
    except ValueError as error:
        line = getattr(error, "lineno", 1)
        raise InputError.at(path, Message("record_damaged", line=line)) from None
    refuse_newer(path, stored)
    return validate(kind, stored, str(path))


def write_json(path: Path, record: BaseModel) -> None:
    write_file(path, record.model_dump_json(indent=1, exclude_none=True).encode() + b"\n")
