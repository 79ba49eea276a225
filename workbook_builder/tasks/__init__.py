"""A task exists when it has a module in one of the courses' packages, and a wording file."""

from functools import cache
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from workbook_builder.errors import InputError
from workbook_builder.resources import TEMPLATES
from workbook_builder.tables import Choice
from workbook_builder.text.messages import Message, suggestion
from workbook_builder.text.notation import literal
from workbook_builder.toml_files import read_toml

from .task import Task, task_wording

_COURSES = ("manual", "practicum", "systems")


@cache
def task_names() -> list[str]:
    return sorted(path.stem for path in (TEMPLATES / "wording" / "tasks").glob("*.toml"))


@cache
def get_task(name: str) -> Task[Any]:
    if name not in task_names():
        raise InputError(Message("no_such_task", name=name, hint=suggestion(name, task_names())))
    modules = (f"{__name__}.{course}.{name}" for course in _COURSES)
    task: Task[Any] = import_module(next(filter(find_spec, modules))).TASK
    return task


def title_of(task: str, lang: str, short: bool = False) -> str:
    """In the notation of `text/notation.py`. A teacher's own task goes by its name."""
    if task not in task_names():
        return literal(task)
    return task_wording(task, lang)("tab" if short else "title")


def example_file(task: Task[Any]) -> Path:
    return TEMPLATES / "examples" / f"{task.name}.toml"


def read_model(
    task: Task[Any], path: Path, choice: Choice | None = None, quietly: bool = False
) -> dict[str, Any]:
    """Someone's own inputs, not yet validated. Of a table, it says how it was understood."""
    if not task.read_table or path.suffix.lower() == ".toml":
        if choice:
            raise InputError(Message("choice_needs_table"))
        return read_toml(path)
    inputs, account = task.read_table(path, choice or Choice())
    if not quietly:
        account.show()
        account.warn()
    return inputs
