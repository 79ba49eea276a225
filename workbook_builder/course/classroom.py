"""The class folder's record, class.json: the course as resolved, and each student's numbers."""

import json
from functools import cached_property
from pathlib import Path
from typing import Any, TypeVar

from pydantic import BaseModel

from workbook_builder.errors import InputError
from workbook_builder.files import write_file
from workbook_builder.tasks import get_task
from workbook_builder.tasks.inputs import Inputs, validate
from workbook_builder.tasks.task import Variant

from .settings import FORMAT, Course, Language, Level, refuse_newer
from .students import cipher_of, key_of

Stored = TypeVar("Stored", bound=BaseModel)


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
        return get_task(task).resolve(self.inputs[task], f"class.json: student {self.id}: {task}.")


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


def read_class(folder: Path) -> Classroom:
    if not class_file(folder).is_file():
        raise InputError(
            f"{class_file(folder)}: there is no class here. "
            "Run `workbook-builder build` first, or name the class folder with --out."
        )
    return read_json(Classroom, class_file(folder))


def read_json(kind: type[Stored], path: Path) -> Stored:
    """One of our own records."""
    try:
        stored = json.loads(path.read_bytes())
    except (ValueError, OSError) as error:
        raise InputError(f"{path}: cannot be read ({error}). Restore it from a copy.") from None
    refuse_newer(path, stored)
    return validate(kind, stored, f"{path}: ")


def write_json(path: Path, record: BaseModel) -> None:
    write_file(path, record.model_dump_json(indent=1, exclude_none=True).encode() + b"\n")
