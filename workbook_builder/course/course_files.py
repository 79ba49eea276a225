"""Finds a course file and reads it, with the workbook and the models that it names."""

from pathlib import Path
from typing import Any

from workbook_builder.authored.reading import read_workbook
from workbook_builder.errors import InputError
from workbook_builder.files import with_namesake
from workbook_builder.resources import TEMPLATES
from workbook_builder.tasks import get_task, read_model
from workbook_builder.tasks.validation import validate
from workbook_builder.text.messages import Message
from workbook_builder.toml_files import file_beside, read_toml

from .misplaced_keys import refuse_misplaced_keys
from .settings import Course, Marking, TaskSettings, refuse_newer


def course_names() -> list[str]:
    return sorted(path.stem for path in (TEMPLATES / "courses").glob("*.toml"))


def course_file(name: str | Path) -> Path:
    """A built-in course by its name, or the teacher's own file."""
    if str(name) in course_names() and not Path(name).is_file():
        return TEMPLATES / "courses" / f"{name}.toml"
    if not Path(name).exists():
        cause = Message("no_such_course", names=course_names())
        raise InputError.at(name, with_namesake(cause, Path(name)))
    if Path(name).suffix.lower() in (".csv", ".xlsx", ".xls"):
        raise InputError.at(name, Message("course_is_a_roster"))
    return Path(name)


def read_course(path: Path, quietly: bool = False) -> Course:
    """`quietly` keeps back what there is to say of the tables that it names."""
    raw = read_toml(path)
    refuse_newer(path, raw)
    refuse_misplaced_keys(path, raw, {"": Course, "marking": Marking}, TaskSettings)
    course = validate(Course, raw, str(path))
    if course.on_workbook:
        return course.with_workbook(read_workbook(path, course.tasks, quietly))
    for name, settings in course.tasks.items():
        if settings.model:
            model = file_beside(path, f"tasks.{name}.model", settings.model)
            inputs = read_model(get_task(name), model, quietly=quietly)
            settings.inputs = _merged(inputs, settings.inputs)
    return course


def _merged(base: dict[str, Any], changes: dict[str, Any]) -> dict[str, Any]:
    """Tables are merged key by key; anything else is replaced."""
    both = {
        key: _merged(base[key], value)
        for key, value in changes.items()
        if isinstance(value, dict) and isinstance(base.get(key), dict)
    }
    return base | changes | both
