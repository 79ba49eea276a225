"""One module for each task. A task exists when it has a module here and a wording file."""

from functools import cache
from importlib import import_module
from pathlib import Path
from typing import Any

from ..errors import InputError
from ..files import read_toml
from ..resources import TEMPLATES
from .inputs import suggestion
from .task import Task


def task_names() -> list[str]:
    return sorted(path.stem for path in (TEMPLATES / "wording" / "tasks").glob("*.toml"))


@cache
def get_task(name: str) -> Task[Any]:
    if name not in task_names():
        raise InputError(f"There is no task {name}{suggestion(name, task_names())}")
    task: Task[Any] = import_module(f".{name}", __name__).TASK
    return task


def example_file(task: Task[Any]) -> Path:
    return TEMPLATES / "examples" / f"{task.name}.toml"


def read_model(task: Task[Any], path: Path) -> dict[str, Any]:
    """Someone's own inputs, not yet validated."""
    if task.read_table and path.suffix.lower() != ".toml":
        return dict(task.read_table(path))
    return read_toml(path)
