"""The traces of a task in a file, short of an answer that is found."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence

from workbook_builder.sheets.cells import Grid
from workbook_builder.sheets.quantity import Quantity

from .file import File
from .pool import EXACT, rounded
from .search import Search
from .target import Target
from .words import choice_cells

_SOME_GIVENS = 4  # bits
_SOME = 3  # cells


def has_trace(search: Search, searches: Sequence[Search]) -> bool:
    """Its givens or its words are there, or a sheet of work that no other task accounts for."""
    file, done = search.file, [x for x in searches if any(map(x.match, x.items))]
    theirs = {choice for other in done for x in other.items.values() for choice in x.choices}
    own = (x for x in search.items.values() if x.choices and theirs.isdisjoint(x.choices))
    words = {site for item in own for site in choice_cells(file.pool, search.model, item)}
    if len(words) >= _SOME or bits_of_givens(search, searches) >= _SOME_GIVENS:
        return True
    formulas = Counter(site[0] for site, entry in file.pool.entries.items() if entry.formula)
    used = {site[0] for site in file.taken}
    return any(count >= _SOME for sheet, count in formulas.items() if sheet not in used)


def bits_of_givens(search: Search, searches: Sequence[Search]) -> float:
    """What it proves that they are in the file, if half of them are, or a whole list.

    Those that it shares with a task whose answers are found are no trace of it.
    """
    file = search.file
    done = [x for x in searches if x is not search and any(map(x.match, x.items))]
    shared = {rounded(x) for other in done for numbers in other.givens.values() for x in numbers}
    own = {rounded(x) for numbers in search.givens.values() for x in numbers[:20]} - shared - {0}
    held = [value for value in sorted(own) if file.holds(value)]
    if 2 * len(held) < len(own) and not any(
        numbers[2:] and search.copies_of(search.model.quantities[name])
        for name, numbers in search.givens.items()
    ):
        return 0
    return -sum(math.log2(file.pool.chance(x, EXACT * abs(x), abs(x))) for x in held)


def final_values(
    file: File, items: Sequence[Quantity], grids: Mapping[str, Grid]
) -> dict[float, float]:
    """Each number of those answers, with the bits of its best match anywhere in the file."""
    found = {}
    for item in (item for item in items if item.name in grids):
        target = Target(file.pool, item, item.tolerance, [grids[item.name]], ())
        for at in target.places:
            bits = (target.bits_anywhere(at, site) for site in target.hits(at)[:1])
            found[rounded(target.expected(at))] = max(bits, default=0)
    return found
