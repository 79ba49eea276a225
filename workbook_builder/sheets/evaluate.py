"""A model's formulas calculated away from any layout, on its own numbers or on someone else's."""

from collections.abc import Hashable, Iterable, Mapping
from typing import TypeVar

from .cells import Grid, SheetCells
from .engine import calculate
from .formulas import Binder, Place, names_read_by
from .model import Model
from .quantity import Quantity, Role, Rule

Key = TypeVar("Key", bound=Hashable)
Question = tuple[Quantity, Rule | None]
"""A quantity, and a rule to try in its cells in place of its own formula."""

_SHEET = "Sheet1"


def evaluate(
    model: Model, questions: Mapping[Key, Question], known: Mapping[str, Grid] | None = None
) -> dict[Key, Grid]:
    """Answer each question. Formulas see `known` values in place of those quantities' own."""
    known = known or {}
    if model.placement:  # it has no other rules to try
        givens = (x for x in model.quantities.values() if x.role is Role.GIVEN)
        known = {**{x.name: model.grid(x, x.value) for x in givens}, **known}
        grids = model.placement.evaluate({x.name for x, _ in questions.values()}, known)
        return {key: grids[quantity.name] for key, (quantity, _) in questions.items()}
    needed = _needed(model, questions.values(), known)
    places: dict[str, Place] = {}
    top = 0
    for name in needed:
        places[name] = Place(_SHEET, top, 0)
        top += model.quantities[name].shape[0]

    cells: SheetCells = {}

    def put(quantity: Quantity, rule: Rule | None, start: int) -> None:
        for row, column, content in Binder(model, places, quantity, _SHEET).cells(rule):
            cells[start + row, column] = content

    for name, place in places.items():
        if name not in known:
            put(model.quantities[name], None, place.row)
        for row, line in enumerate(known.get(name, [])):
            cells.update({(place.row + row, column): value for column, value in enumerate(line)})

    starts: dict[Key, int] = {}
    for key, (quantity, rule) in questions.items():
        if rule is None and quantity.name in places and quantity.name not in known:
            starts[key] = places[quantity.name].row
        else:
            starts[key] = top
            put(quantity, rule, top)
            top += quantity.shape[0]

    values = calculate({_SHEET: cells})[_SHEET] if cells else []
    return {
        key: [line[: quantity.shape[1]] for line in values[starts[key] :][: quantity.shape[0]]]
        for key, (quantity, _) in questions.items()
    }


def evaluate_all(model: Model) -> dict[str, Grid]:
    """The value of every quantity."""
    return evaluate(model, {name: (quantity, None) for name, quantity in model.quantities.items()})


def _needed(model: Model, questions: Iterable[Question], known: Mapping[str, Grid]) -> list[str]:
    pending = list(questions)
    needed: dict[str, None] = {}
    while pending:
        for name in sorted(names_read_by(*pending.pop()) - needed.keys()):
            needed[name] = None
            if name not in known:
                pending.append((model.quantities[name], None))
    return list(needed)


def resting_on(model: Model, names: Iterable[str]) -> set[str]:
    """Those quantities, and all that read them, directly or not."""
    reads = {name: names_read_by(quantity) for name, quantity in model.quantities.items()}
    found = set(names)
    while more := {name for name in reads.keys() - found if reads[name] & found}:
        found |= more
    return found
