"""A line added at the end of a course file falls under the last heading, whatever it is about.

Validation would only call its key unknown. These refusals say where it belongs.
"""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from workbook_builder.errors import InputError
from workbook_builder.tasks import get_task, task_names
from workbook_builder.tasks.inputs import Inputs
from workbook_builder.text.messages import Message

Tables = Mapping[str, type[Inputs]]
"""By its heading, the keys that a table may have. The top of the file has the heading ""."""


def refuse_misplaced_keys(
    path: Path, raw: dict[str, Any], general: Tables, task_keys: type[Inputs]
) -> None:
    """`general` are the tables of the whole course, and `task_keys` the keys of any task."""
    built_in = task_names()
    for key in raw:
        if key in built_in:
            raise InputError.at(f"{path}: {key}", Message("task_heading", task=key))
    groups = [general]
    for task in _table_at(raw, "tasks"):
        heading = f"tasks.{task}"
        table = _table_at(raw, heading)
        if "workbook" in table:
            if task in built_in:
                raise InputError.at(f"{path}: {heading}", Message("name_is_built_in"))
            _refuse_settings_among_cells(path, raw, heading, task_keys)
            groups.append({heading: task_keys, **general})
        elif task in built_in:
            if "title" in table:
                raise InputError.at(f"{path}: {heading}.title", Message("key_belongs_on_top"))
            inputs = get_task(task).inputs
            groups.append({heading: task_keys, f"{heading}.inputs": inputs, **general})
    for tables in groups:
        _refuse_keys_of_neighbours(path, raw, tables)


def _refuse_settings_among_cells(
    path: Path, raw: dict[str, Any], task: str, task_keys: type[Inputs]
) -> None:
    """A given or an answer may be called `points` too, but then it is a table."""
    for heading in (f"{task}.given", f"{task}.answers"):
        for key, value in _table_at(raw, heading).items():
            if key in task_keys.model_fields and not isinstance(value, dict):
                cause = Message("key_belongs_under", table=task)
                raise InputError.at(f"{path}: {heading}.{key}", cause)


def _refuse_keys_of_neighbours(path: Path, raw: dict[str, Any], tables: Tables) -> None:
    for heading, own in tables.items():
        for key in _table_at(raw, heading):
            homes = [home for home, other in tables.items() if key in other.model_fields]
            if homes and key not in own.model_fields:
                place = f"{path}: {heading}.{key}" if heading else f"{path}: {key}"
                if homes[0]:
                    raise InputError.at(place, Message("key_belongs_under", table=homes[0]))
                raise InputError.at(place, Message("key_belongs_on_top"))


def _table_at(raw: dict[str, Any], heading: str) -> dict[str, Any]:
    table: Any = raw
    for key in filter(None, heading.split(".")):
        table = table.get(key) if isinstance(table, dict) else None
    return table if isinstance(table, dict) else {}
