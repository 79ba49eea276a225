"""The course file: which tasks are set, with what numbers, and how they are marked."""

from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from workbook_builder.errors import InputError
from workbook_builder.files import read_toml
from workbook_builder.resources import TEMPLATES
from workbook_builder.sheets import Wording
from workbook_builder.tasks import get_task, read_model, task_names
from workbook_builder.tasks.inputs import (
    Inputs,
    KeyedError,
    NonNegative,
    Number,
    must,
    suggestion,
    validate,
)

FORMAT = 1
Level = Literal["guided", "exam"]
Language = Literal["ru", "en"]
Tolerance = Annotated[
    Number, must(lambda x: 0 < x <= 0.5, "be above 0 and at most 0.5 (0.01 is 1%)")
]
Share = Annotated[Number, must(lambda x: 0 <= x <= 1, "be a share of the points, from 0 to 1")]
Percent = Annotated[Number, must(lambda x: 0 <= x <= 100, "be a percentage, from 0 to 100")]


class Marking(Inputs):
    tolerance: Tolerance = 0.001
    carried: Share = 1
    typed: Share = 0
    show_answers: bool = False


class TaskSettings(Inputs):
    points: NonNegative | None = None
    item_points: dict[str, NonNegative] = {}
    tolerance: Tolerance | None = None
    item_tolerance: dict[str, Tolerance] = {}
    model: str = ""
    """The file of the teacher's own model. Once the course is read, `inputs` holds its keys."""
    inputs: dict[str, Any] = {}


class Course(Inputs):
    format: int = FORMAT
    title: Annotated[str, Field(max_length=200)] = ""
    lang: Language = "ru"
    level: Level = "guided"
    seed: Annotated[str, BeforeValidator(str)] = "0"
    numbers: Literal["personal", "book"] = "personal"
    marking: Marking = Field(default_factory=Marking)
    grades: dict[str, Percent] = {"5": 85, "4": 70, "3": 50, "2": 0}
    tasks: dict[str, TaskSettings]

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if not self.tasks:
            raise KeyedError("tasks", "set at least one, with a line such as [tasks.standby]")
        for name in self.tasks:
            if name not in task_names():
                raise KeyedError(f"tasks.{name}", "unknown task" + suggestion(name, task_names()))
        if 0 not in self.grades.values() or len(set(self.grades.values())) < len(self.grades):
            raise KeyedError("grades", "each grade needs its own least percentage, and one needs 0")
        return self

    def heading(self) -> str:
        return self.title or Wording("class", self.lang)("course_title")

    def grade(self, percent: float) -> str:
        earned = [grade for grade, least in self.grades.items() if round(percent, 6) >= least]
        return max(earned, key=self.grades.__getitem__)

    def numbers_of(self, task: str) -> object:
        """Everything in the course that a student's inputs depend on."""
        settings = self.tasks.get(task)
        return settings and (self.seed, self.numbers, bool(settings.model), settings.inputs)


def course_names() -> list[str]:
    return sorted(path.stem for path in (TEMPLATES / "courses").glob("*.toml"))


def course_file(name: str | Path) -> Path:
    """A built-in course by its name, or the teacher's own file."""
    if str(name) in course_names() and not Path(name).is_file():
        return TEMPLATES / "courses" / f"{name}.toml"
    if not Path(name).exists():
        built_in = ", ".join(course_names())
        raise InputError(f"{name}: there is no such course file. The built-in courses: {built_in}.")
    return Path(name)


def refuse_newer(source: Path, stored: object) -> None:
    if isinstance(stored, dict) and stored.get("format", FORMAT) != FORMAT:
        raise InputError(
            f"{source}: format: this release reads format {FORMAT}, not {stored['format']}. "
            "Upgrade workbook-builder."
        )


def read_course(path: Path) -> Course:
    raw = read_toml(path)
    refuse_newer(path, raw)
    course = validate(Course, raw, f"{path}: ")
    for name, settings in course.tasks.items():
        if settings.model:
            model = path.parent / settings.model.replace("\\", "/")
            if not model.is_file():
                raise InputError(f"{path}: tasks.{name}.model: there is no file {model}.")
            settings.inputs = merged(read_model(get_task(name), model), settings.inputs)
    return course


def merged(base: dict[str, Any], changes: dict[str, Any]) -> dict[str, Any]:
    """Tables are merged key by key; anything else is replaced."""
    both = {
        key: merged(base[key], value)
        for key, value in changes.items()
        if isinstance(value, dict) and isinstance(base.get(key), dict)
    }
    return base | changes | both
