"""Carries a slip along the student's own formulas, where they take another route than ours.

One who finds Q from P, where we find P from Q, also makes one slip and not two.
"""

import math
from collections import defaultdict
from contextlib import suppress

from workbook_builder.text.digits import is_number
from workbook_builder.xlsx.reader import Book, Entry

from .marked_task import Cell, MarkedTask, scaled


def carry_along_own_formulas(book: Book, marked: MarkedTask) -> None:
    """A wrong answer is carried if it comes right once the other wrong ones are put right."""
    columns: dict[tuple[str, int], list[Cell]] = defaultdict(list)
    for cell in marked.cells_judged("wrong"):
        if is_number(marked.value(cell)) and cell not in marked.nonsense:
            columns[cell[0], 0 if marked.items[cell[0]].array else cell[2]].append(cell)
    mended = {column: _right_values(marked, cells) for column, cells in columns.items()}
    for column, cells in columns.items():
        others = {x: value for key in mended.keys() - {column} for x, value in mended[key].items()}
        comparer = marked.comparer(column[0])
        sites = {
            cell: marked.entry(cell).site
            for cell in cells
            if not marked.entry(cell).typed
            if not comparer.accepts(marked.value(cell), marked.expected(cell))
        }
        with suppress(ValueError):  # it stays wrong, as our own formulas found it
            seen = book.trial(others, set(sites.values())) if others and sites else {}
            for cell, site in sites.items():
                if comparer.accepts(
                    scaled(seen.get(site), marked.entry(cell)), marked.expected(cell)
                ):
                    marked.verdicts[cell] = "carried"


def _right_values(marked: MarkedTask, wrong: list[Cell]) -> dict[Entry, float]:
    """An array can only be replaced whole."""
    name = wrong[0][0]
    cells = marked.cells(name) if marked.items[name].array else wrong
    pairs = ((marked.entry(cell), marked.expected(cell)) for cell in cells)
    return {
        x: value / x.scale
        for x, value in pairs
        if x.position and is_number(value) and math.isfinite(value)
    }
