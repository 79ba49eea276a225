"""A task exists when it has a module in one of the courses' packages, and a wording file."""

from functools import cache
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from workbook_builder.errors import InputError
from workbook_builder.resources import TEMPLATES
from workbook_builder.text.messages import Message, suggestion
from workbook_builder.toml_files import read_toml

from .task import Task

_COURSES = ("manual", "practicum", "systems")


def task_names() -> list[str]:
    return sorted(path.stem for path in (TEMPLATES / "wording" / "tasks").glob("*.toml"))


@cache
def get_task(name: str) -> Task[Any]:
    if name not in task_names():
        raise InputError(Message("no_such_task", name=name, hint=suggestion(name, task_names())))
    modules = (f"{__name__}.{course}.{name}" for course in _COURSES)
    task: Task[Any] = import_module(next(filter(find_spec, modules))).TASK
    return task


def example_file(task: Task[Any]) -> Path:
    return TEMPLATES / "examples" / f"{task.name}.toml"


def read_model(task: Task[Any], path: Path) -> dict[str, Any]:
    """Someone's own inputs, not yet validated."""
    if task.read_table and path.suffix.lower() != ".toml":
        return dict(task.read_table(path))
    return read_toml(path)
