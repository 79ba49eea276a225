"""Which of the student's answers a formula of ours rests on."""

from collections.abc import Iterator, Sequence
from itertools import product

from workbook_builder.sheets.formulas import Region, reads
from workbook_builder.sheets.model import Model
from workbook_builder.sheets.quantity import Quantity, Rule

from .marked_task import Cell


class Precedents:
    """Unmarked steps are always taken from our own formulas, so it looks through them."""

    def __init__(self, model: Model) -> None:
        self._model, self._marked = model, frozenset(x.name for x in model.marked())
        self._precedents: dict[str, frozenset[Cell]] = {}
        self._direct: dict[str, list[Region]] = {}

    def of(
        self, quantity: Quantity, rules: Sequence[Rule | None], row: int, column: int
    ) -> set[Cell]:
        if placement := self._model.placement:
            sites = placement.nearest_precedents(
                placement.site(quantity.name, row, column), self._marked
            )
            return {placement.cells[site] for site in sites}
        cells: set[Cell] = set()
        for rule in rules:
            for region in self._regions(quantity, rule, row, column):
                marked = self._model.quantities[region.name].points > 0
                cells |= set(_cells(region)) if marked else self._through(region.name)
        return cells - {(quantity.name, row, column)}

    def _regions(
        self, quantity: Quantity, rule: Rule | None, row: int, column: int
    ) -> list[Region]:
        text = quantity.rule_at(row, column, rule)
        return reads(self._model, quantity, text, row, column) if isinstance(text, str) else []

    def _through(self, step: str) -> frozenset[Cell]:
        """The answers behind any cell of an unmarked step."""
        if step not in self._precedents:
            steps, cells = [step], set[Cell]()
            for name in steps:
                for region in self._read_by(name):
                    if self._model.quantities[region.name].points > 0:
                        cells.update(_cells(region))
                    elif region.name not in steps:
                        steps.append(region.name)
            self._precedents[step] = frozenset(cells)
        return self._precedents[step]

    def _read_by(self, step: str) -> list[Region]:
        if step not in self._direct:
            quantity = self._model.quantities[step]
            rows, columns = quantity.shape
            cells = [] if quantity.supplied else list(product(range(rows), range(columns)))
            regions = {x for i, j in cells for x in self._regions(quantity, None, i, j)}
            self._direct[step] = list(regions)
        return self._direct[step]


def _cells(region: Region) -> Iterator[Cell]:
    return ((region.name, row, column) for row, column in region.cells())
