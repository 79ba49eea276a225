"""A file's marks on record, cell by cell, and what our solution has in each cell's place."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

from workbook_builder.grading.records import Item, Verdict
from workbook_builder.sheets.cells import Formula, Position, Value, address, area
from workbook_builder.sheets.formulas import Binder
from workbook_builder.sheets.model import Model
from workbook_builder.sheets.quantity import Quantity, Role
from workbook_builder.xlsx.layout import lay_out

from .problem import Problem


class Answer(NamedTuple):
    item: str
    verdict: Verdict
    within: Position | None
    """Its row and column in the item. An earlier release did not record them."""


class Ours(NamedTuple):
    value: Value
    formula: str
    """With the addresses of the solution."""
    cell: str
    is_date: bool


def answers_on(sheet: str, items: Mapping[str, Item]) -> dict[Position, Answer]:
    answers: dict[Position, Answer] = {}
    for name, item in items.items():
        if item.placed is None:
            for lost in (x for x in item.lost if x.sheet == sheet):
                answers |= dict.fromkeys(_positions(lost.cells), Answer(name, lost.verdict, None))
            continue
        for placed in (x for x in item.placed if x.sheet == sheet):
            top, left = placed.origin
            for row, column in _positions(placed.cells):
                down, across = row - top, column - left
                within = (across, down) if placed.is_turned else (down, across)
                answers[row, column] = Answer(name, placed.verdict, within)
    return answers


def _positions(cells: str) -> Iterator[Position]:
    return (at for part in cells.split(", ") for _, at in area("", part).sites())


def ours_for(answer: Answer, problem: Problem) -> Ours | None:
    """None for words, and for marks that no longer fit the task."""
    model, reference = problem.model, problem.values
    quantity = next((x for x in model.items() if model.defined_name(x) == answer.item), None)
    if not quantity or quantity.role is Role.ESSAY or not answer.within:
        return None
    (row, column), (rows, columns) = answer.within, quantity.shape
    if row >= rows or column >= columns:
        return None
    value = model.grid(quantity, reference.get(quantity.name, quantity.value))[row][column]
    return Ours(value, *_formula(model, quantity, row, column), quantity.date)


def _formula(model: Model, quantity: Quantity, row: int, column: int) -> tuple[str, str]:
    """With its cell's address."""
    if placement := model.placement:
        site = placement.site(quantity.name, row, column)
        return placement.original.formula_at(site), address(*site[1])
    places = lay_out([model]).places[model.name]
    sheet, top, left = places[quantity.name]
    formula = ""
    for i, j, content in Binder(model, places, quantity, sheet).cells():
        if isinstance(content, Formula):
            rows, columns = content.spread or (1, 1)
            if 0 <= row - i < rows and 0 <= column - j < columns:
                formula = content.text
    return formula, address(top + row, left + column)
