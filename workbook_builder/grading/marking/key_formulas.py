"""Answers that have the solution's own formula, on the handout's own cells.

Such a formula is the very work that was asked for, so it needs no trial. One that only repeats
a working cell could be passing on a pasted answer, so that cell must have our formula too.
"""

import re
from collections.abc import Iterator
from functools import lru_cache
from itertools import product

from workbook_builder.grading.intake.locate import Entries
from workbook_builder.sheets.cells import Area, Formula, Position, Value
from workbook_builder.sheets.formulas import Binder, names_read_by
from workbook_builder.sheets.placement import Placement
from workbook_builder.sheets.quantity import Quantity
from workbook_builder.xlsx.reader import Book, Entry

from .marked_task import Cell, MarkedTask
from .number_set import NumberSet

_SPELLING = re.compile(r"^=|[$']|_xlfn\.")  # in which programs differ
_SAME = 1e-9


def with_key_formula(book: Book, marked: MarkedTask) -> set[Cell]:
    if placement := marked.model.placement:
        cells = (cell for name in marked.items for cell in marked.cells(name))
        return {cell for cell in cells if _is_teachers(marked, placement, cell)}
    ours = _OurFormulas(book, marked)
    return {(name, *at) for name, item in marked.items.items() for at in ours.held_in(item)}


def _is_teachers(marked: MarkedTask, placement: Placement, cell: Cell) -> bool:
    entry = marked.entry(cell)
    in_place = entry.site == placement.site(*cell)
    return in_place and _is_alike(entry.formula, placement.original.formula_at(entry.site))


class _OurFormulas:
    def __init__(self, book: Book, marked: MarkedTask) -> None:
        self.book, self.marked, self.places = book, marked, marked.located.places
        self._held: dict[str, set[Position]] = {}

    def held_in(self, quantity: Quantity) -> set[Position]:
        """By their row and column in the quantity."""
        if quantity.name not in self._held:
            self._held[quantity.name] = set()  # for working cells that repeat each other
            self._held[quantity.name] = set(self._find(quantity))
        return self._held[quantity.name]

    def _find(self, quantity: Quantity) -> Iterator[Position]:
        model, read = self.marked.model, names_read_by(quantity)
        if not read or not read | {quantity.name} <= self.places.keys():
            return
        others = (model.quantities[name] for name in read - self.marked.items.keys())
        steps = [(x, self._numbers(x)) for x in others if not x.supplied]
        sheet, entries = self.places[quantity.name].sheet, self._entries(quantity)
        for top, left, ours in Binder(model, self.places, quantity, sheet).cells():
            if not isinstance(ours, Formula):
                continue
            rows, columns = ours.spread or (1, 1)
            for i, j in product(range(top, top + rows), range(left, left + columns)):
                entry = entries[i][j]
                if entry.sheet == sheet and _is_alike(entry.formula, ours.text):
                    repeated = (x for x, numbers in steps if numbers.has(entry.value, _SAME))
                    if all(self._is_ours_where_it_shows(x, entry.value) for x in repeated):
                        yield i, j

    def _is_ours_where_it_shows(self, step: Quantity, value: Value) -> bool:
        number, held = NumberSet([value]), self.held_in(step)
        return all(at in held for at, x in self._shown(step) if number.has(x, _SAME))

    def _shown(self, quantity: Quantity) -> Iterator[tuple[Position, Value]]:
        sheet, top, left = self.places[quantity.name]
        values = self.book.values(sheet)
        return (
            ((i, j), values.get((top + i, left + j)))
            for i, j in product(*map(range, quantity.shape))
        )

    def _numbers(self, quantity: Quantity) -> NumberSet:
        return NumberSet(value for _, value in self._shown(quantity))

    def _entries(self, quantity: Quantity) -> Entries:
        if quantity.name in self.marked.items:
            return self.marked.entries[quantity.name]
        area = Area(*self.places[quantity.name], *quantity.shape)
        found = self.book.entries(area)
        return [
            [found.get((area.top + i, area.left + j), Entry()) for j in range(area.columns)]
            for i in range(area.rows)
        ]


def _is_alike(theirs: str, ours: str) -> bool:
    return _respelt(theirs) == _respelt(ours)


@lru_cache(maxsize=8192)
def _respelt(formula: str) -> str:
    return _SPELLING.sub("", formula)
