"""Changes the roles of a workbook's cells, in the tables that a course file has for them."""

from collections.abc import Iterator
from contextlib import closing, suppress
from typing import Any, Literal, NamedTuple, get_args

from workbook_builder.sheets.cells import Area, Site, areas_of
from workbook_builder.sheets.original import Original
from workbook_builder.text.digits import is_number
from workbook_builder.text.messages import Message

from .addresses import find_area
from .captions import caption_of
from .course_text import names_for
from .numbers import can_vary
from .proposal import SPREAD

Tasks = dict[str, dict[str, Any]]
"""The `tasks` of a course file, not yet validated."""
Role = Literal["given", "answers", "keep", "none"]
ROLES: tuple[Role, ...] = get_args(Role)


class Placed(NamedTuple):
    task: str
    role: Role
    name: str
    """Of a given or an answer. For what is kept, it is the cells as they are written."""
    area: Area | None
    """None if the workbook has no such cells."""


def roles_in(original: Original, tasks: Tasks) -> list[Placed]:
    placed = []
    with closing(original.open()) as document:
        for task, role, name, cells in _entries(tasks):
            area = None
            with suppress(ValueError):
                area = find_area(cells, document)
            placed.append(Placed(task, role, name, area))
    return placed


def _entries(tasks: Tasks) -> Iterator[tuple[str, Role, str, str]]:
    for task, keys in tasks.items():
        yield from ((task, "keep", cells, cells) for cells in keys.get("keep", []))
        yield from ((task, "given", x, y["cells"]) for x, y in keys.get("given", {}).items())
        yield from ((task, "answers", x, y["cells"]) for x, y in keys.get("answers", {}).items())


def give_role(original: Original, tasks: Tasks, cells: str, role: Role) -> None:
    """To those of the cells that can have it. Raises ValueError, with the cause, if none can."""
    with closing(original.open()) as document:
        sites = _suitable(original, find_area(cells, document), role)
    for old in roles_in(original, tasks):
        held = set(original.within(old.area)) if old.area else set()
        if held & sites:
            entry = withdraw(tasks, old)
            _add(original, tasks, old.task, old.role, held - sites, entry)
    values = [original.values[site] for site in sites]
    varies = role == "given" and all(map(is_number, values)) and can_vary(values, SPREAD)
    _add(original, tasks, next(iter(tasks)), role, sites, {"vary": SPREAD} if varies else {})


def withdraw(tasks: Tasks, placed: Placed) -> dict[str, Any]:
    """Returns its keys that still hold for a part of its cells."""
    table = tasks[placed.task][placed.role]
    if placed.role == "keep":
        table.remove(placed.name)
        return {}
    entry = table.pop(placed.name)
    if isinstance(entry.get("value"), list):
        del entry["value"]
    return {key: value for key, value in entry.items() if key != "cells"}


def _suitable(original: Original, area: Area, role: Role) -> set[Site]:
    filled = set(original.within(area))
    formulas = original.with_arrays(filled)
    if role == "none":
        return filled | formulas
    if role == "given":
        constants = filled - formulas
        # A sweep of the mouse takes the captions too.
        sites = {site for site in constants if is_number(original.values[site])} or constants
        if not sites:
            raise ValueError(Message("role_needs_values", cells=str(area)))
        return sites
    if not formulas:
        raise ValueError(Message("role_needs_formulas", cells=str(area)))
    return formulas


def _add(
    original: Original, tasks: Tasks, task: str, role: Role, sites: set[Site], keys: dict[str, Any]
) -> None:
    areas = areas_of(sorted(sites))
    if role == "keep":
        tasks[task].setdefault(role, []).extend(map(str, areas))
    elif role != "none":
        labels = {area: caption_of(original, area) for area in areas}
        in_use = [name for _, _, name, _ in _entries(tasks)]
        for area, name in zip(areas, names_for(original, task, labels, in_use)):
            entry = {"cells": str(area), "label": labels[area]} | keys
            tasks[task].setdefault(role, {})[name] = entry
