"""Carries a slip along the student's own formulas, where they take another route than ours.

One who finds Q from P, where we find P from Q, also makes one slip and not two.
"""

import math
from collections import defaultdict
from contextlib import suppress

from workbook_builder.text.digits import is_number
from workbook_builder.xlsx.reader import Book, Entry

from .work import Cell, Work, scaled


def carry_along_own_formulas(book: Book, work: Work) -> None:
    """A wrong answer is carried if it comes right once the other wrong ones are put right."""
    columns: dict[tuple[str, int], list[Cell]] = defaultdict(list)
    for cell in work.cells_judged("wrong"):
        if is_number(work.value(cell)) and cell not in work.nonsense:
            columns[cell[0], 0 if work.items[cell[0]].array else cell[2]].append(cell)
    mended = {column: _right_values(work, cells) for column, cells in columns.items()}
    for column, cells in columns.items():
        others = {x: value for key in mended.keys() - {column} for x, value in mended[key].items()}
        comparer = work.comparer(column[0])
        sites = {
            cell: work.entry(cell).site
            for cell in cells
            if not work.entry(cell).typed
            if not comparer.accepts(work.value(cell), work.expected(cell))
        }
        with suppress(ValueError):  # it stays wrong, as our own formulas found it
            seen = book.trial(others, set(sites.values())) if others and sites else {}
            for cell, site in sites.items():
                if comparer.accepts(scaled(seen.get(site), work.entry(cell)), work.expected(cell)):
                    work.verdicts[cell] = "carried"


def _right_values(work: Work, wrong: list[Cell]) -> dict[Entry, float]:
    """An array can only be replaced whole."""
    name = wrong[0][0]
    cells = work.cells(name) if work.items[name].array else wrong
    pairs = ((work.entry(cell), work.expected(cell)) for cell in cells)
    return {
        x: value / x.scale
        for x, value in pairs
        if x.position and is_number(value) and math.isfinite(value)
    }
