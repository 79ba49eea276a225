"""One task of one file, as the steps of marking hand it to each other."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from workbook_builder.grading.intake.locate import Entries, Located
from workbook_builder.grading.records import Verdict
from workbook_builder.sheets.cells import Grid, Value
from workbook_builder.sheets.formulas import names_read
from workbook_builder.sheets.model import Model
from workbook_builder.sheets.placement import Cell
from workbook_builder.sheets.printed_tables import is_looked_up
from workbook_builder.sheets.quantity import Quantity
from workbook_builder.text.digits import decimals_of, is_number
from workbook_builder.xlsx.reader import Entry

from .compare import Comparer, understood

EARNING = ("correct", "carried")
_TABLE_DECIMALS = 5


def scaled(value: Value, entry: Entry) -> Value:
    """The answer that this value stands for in that cell: 0.95 for 95 in a cell of per cent."""
    return value * entry.scale if entry.scale != 1 and is_number(value) else value


@dataclass
class MarkedTask:
    model: Model
    inputs: Any
    """With the student's free choices, as the model has them."""
    located: Located
    right: Mapping[str, Grid]
    """The givens and the reference."""
    verdicts: dict[Cell, Verdict] = field(default_factory=dict)
    """A cell that asks for nothing, and holds nothing, has none."""
    causes: dict[Cell, str] = field(default_factory=dict)
    """Keys of the grading wording, for the cells that `overrule` was told of."""
    nonsense: set[Cell] = field(default_factory=set)
    """Answers that no honest slip gives, and those that follow from them."""

    @cached_property
    def items(self) -> dict[str, Quantity]:
        return {quantity.name: quantity for quantity in self.model.marked()}

    @cached_property
    def entries(self) -> dict[str, Entries]:
        return {name: self.located.cut(item) for name, item in self.items.items()}

    @cached_property
    def values(self) -> dict[str, Grid]:
        return {
            name: [
                [scaled(understood(self.model, item, x.value, near), x) for x, near in zip(*lines)]
                for lines in zip(self.entries[name], self.right[name])
            ]
            for name, item in self.items.items()
        }

    def cells(self, name: str) -> list[Cell]:
        rows, columns = self.items[name].shape
        return [(name, i, j) for i in range(rows) for j in range(columns)]

    def cells_judged(self, verdict: Verdict) -> list[Cell]:
        return [cell for cell, given in self.verdicts.items() if given == verdict]

    def entry(self, cell: Cell) -> Entry:
        return self.entries[cell[0]][cell[1]][cell[2]]

    def value(self, cell: Cell) -> Value:
        return self.values[cell[0]][cell[1]][cell[2]]

    def expected(self, cell: Cell) -> Value:
        return self.right[cell[0]][cell[1]][cell[2]]

    def comparer(self, name: str, expected: Grid | None = None) -> Comparer:
        item = self.items[name]
        return Comparer.of(item, item.tolerance, expected or self.right[name])

    def may_type(self, cell: Cell) -> bool:
        """Typing is the method there, or the number is as a printed table gives it."""
        item, value = self.items[cell[0]], self.value(cell)
        if item.typed or item.choices or not names_read(self.model, item, *cell[1:]):
            return True
        is_short = is_number(value) and decimals_of(value) <= _TABLE_DECIMALS
        return is_short and is_looked_up(item, *cell[1:])

    def failed(self, name: str) -> list[Cell]:
        return [x for x in self.cells(name) if self.verdicts.get(x, "correct") not in EARNING]

    def overrule(self, cell: Cell, verdict: Verdict, cause: str) -> None:
        self.verdicts[cell], self.causes[cell] = verdict, cause
