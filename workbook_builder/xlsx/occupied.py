"""Where a sheet's cells are. The engine reads every empty cell of a range, and one stray cell far
away can make that a thousand million."""

from collections import defaultdict
from collections.abc import Iterable, Iterator

from workbook_builder.sheets.cells import Area

from .looks import formats_of
from .parts import Parts

VAST = 500_000
"""The cells of a range, past which it pays to look first."""
_REACH = 100  # rows or columns, for an array that spills into cells which the file does not list


def occupied_in(parts: Parts, within: Area) -> Iterator[Area]:
    """Parts of the range that hold all its cells."""
    if not (part := parts.sheets().get(within.sheet)):
        return
    columns = defaultdict(set)
    for row, column in formats_of(parts.tree(part)):
        if within.holds(row, column):
            columns[row].add(column)
    for rows in _runs(columns, within.top + within.rows):
        used = (column for row in rows for column in columns.get(row, ()))
        for across in _runs(used, within.left + within.columns):
            yield Area(within.sheet, rows.start, across.start, len(rows), len(across))


def _runs(lines: Iterable[int], end: int) -> list[range]:
    runs: list[range] = []
    for line in sorted(set(lines)):
        start = runs.pop().start if runs and line <= runs[-1].stop else line
        runs.append(range(start, min(line + _REACH, end)))
    return runs
