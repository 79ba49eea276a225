"""The course file: which tasks are set, with what numbers, and how they are marked."""

import re
from datetime import date, datetime
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, PrivateAttr, field_validator, model_validator

from workbook_builder.authored.reading import check_keys
from workbook_builder.authored.settings import Tolerance, WorkbookTask
from workbook_builder.errors import InputError
from workbook_builder.sheets import Wording
from workbook_builder.tasks import task_names, title_of
from workbook_builder.tasks.inputs import (
    Inputs,
    KeyedError,
    NonNegative,
    Number,
    must,
)
from workbook_builder.text.messages import Message, suggestion
from workbook_builder.text.notation import literal
from workbook_builder.text.times import read_time

FORMAT = 2
Level = Literal["guided", "exam"]
Language = Literal["ru", "en"]
Share = Annotated[Number, must(lambda x: 0 <= x <= 1, Message("be_share"))]
Percent = Annotated[Number, must(lambda x: 0 <= x <= 100, Message("be_percent"))]
Moment = Annotated[datetime | date, BeforeValidator(read_time)]


class Marking(Inputs):
    tolerance: Tolerance = 0.001
    carried: Share = 1
    typed: Share = 0
    show_answers: bool = False
    attempts: Literal["latest", "best"] = "latest"


class TaskSettings(WorkbookTask):
    points: NonNegative | None = None
    item_points: dict[str, NonNegative] = {}
    tolerance: Tolerance | None = None
    item_tolerance: dict[str, Tolerance] = {}
    model: str = ""
    """The file of the teacher's own model. Once the course is read, `inputs` holds its keys."""
    inputs: dict[str, Any] = {}

    def tolerance_of(self, item: str) -> float | None:
        """Where the course sets one for this item alone."""
        own = self.answers[item].tolerance if item in self.answers else None
        return self.item_tolerance.get(item, own)


class Course(Inputs):
    format: int = FORMAT
    title: Annotated[str, Field(max_length=200)] = ""
    lang: Language = "ru"
    level: Level = "guided"
    seed: Annotated[str, BeforeValidator(str)] = "0"
    numbers: Literal["personal", "book"] = "personal"
    cipher_from: Literal["id", "position"] | None = None
    deadline: Moment | None = None
    late_penalty: Share = 0
    marking: Marking = Field(default_factory=Marking)
    grades: dict[str, Percent] = {"5": 85, "4": 70, "3": 50, "2": 0}
    tasks: dict[str, TaskSettings]
    _workbook: bytes = PrivateAttr(b"")

    @field_validator("grades", mode="before")
    @classmethod
    def _grade_comes_first(cls, grades: object) -> object:
        if not isinstance(grades, dict):
            return grades
        for key, value in grades.items():
            if str(key).isdigit() and isinstance(value, str) and not re.search(r"\d", value):
                raise KeyedError(key, Message("grade_comes_first", grade=value, percent=key))
        return grades

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if not self.tasks:
            raise KeyedError("tasks", Message("no_task_set"))
        check_keys(self.tasks)
        for name, settings in self.tasks.items():
            if not settings.workbook and name not in task_names():
                raise KeyedError(
                    f"tasks.{name}", Message("unknown_task", hint=suggestion(name, task_names()))
                )
            if settings.workbook and (settings.inputs or settings.model):
                raise KeyedError(f"tasks.{name}", Message("workbook_takes_no_inputs"))
        if 0 not in self.grades.values() or len(set(self.grades.values())) < len(self.grades):
            raise KeyedError("grades", Message("bad_grades"))
        return self

    @property
    def on_workbook(self) -> WorkbookTask | None:
        """Its first task, if its tasks are on the teacher's own workbook."""
        first = next(iter(self.tasks.values()))
        return first if first.workbook else None

    @property
    def varies(self) -> bool:
        """Some givens of the teacher's own workbook are drawn at random."""
        givens = (given for task in self.tasks.values() for given in task.given.values())
        return self.numbers == "personal" and any(given.vary for given in givens)

    @property
    def workbook(self) -> bytes:
        """The teacher's own. It is empty if the class folder has lost its copy."""
        return self._workbook

    def with_workbook(self, content: bytes) -> "Course":
        course = self.model_copy()
        course._workbook = content
        return course

    def heading(self) -> str:
        return self.title or Wording("class", self.lang)("course_title")

    def title_of(self, task: str, lang: str) -> str:
        """In the notation of `text/notation.py`."""
        return literal(self.tasks[task].title) or title_of(task, lang)

    def grade(self, percent: float) -> str:
        earned = [grade for grade, least in self.grades.items() if round(percent, 6) >= least]
        return max(earned, key=self.grades.__getitem__)

    def doubts(self) -> list[Message]:
        """What is probably a slip, but may be meant."""
        doubts = self._doubts_of_scale()
        if self.late_penalty and not self.deadline:
            doubts.append(Message("penalty_without_deadline"))
        return doubts

    def _doubts_of_scale(self) -> list[Message]:
        if 0 < max(self.grades.values()) <= 1:
            return [Message("grades_as_shares", top=float(max(self.grades.values())))]
        order = [int(x) for x in sorted(self.grades, key=self.grades.__getitem__) if x.isdecimal()]
        if order not in (sorted(order), sorted(order, reverse=True)):
            return [Message("grades_out_of_order", order=order)]
        return []

    def numbers_of(self, task: str) -> object:
        """Everything in the course that a student's inputs depend on."""
        settings = self.tasks.get(task)
        if settings and settings.workbook:
            given = {name: (entry.value, entry.vary) for name, entry in settings.given.items()}
            return self.seed, self.numbers, given, settings.rows
        return settings and (self.seed, self.numbers, bool(settings.model), settings.inputs)


def refuse_newer(source: Path, stored: object) -> None:
    known = [str(number) for number in range(1, FORMAT + 1)]
    if isinstance(stored, dict) and str(stored.get("format", FORMAT)) not in known:
        raise InputError.at(source, Message("other_format", ours=FORMAT, theirs=stored["format"]))
