"""The traces of a task in a file, short of an answer that is found."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from itertools import islice

from workbook_builder.sheets.cells import Grid
from workbook_builder.sheets.quantity import Quantity

from .choices import choice_cells
from .file import File
from .pool import EXACT, rounded
from .search import Search
from .target import SURE, Target
from .wiring import LONG

_SOME_GIVENS = 4  # bits
_SOME = 3  # cells
_SOME_KINDS = 8  # of formula


def has_trace(search: Search, searches: Sequence[Search]) -> bool:
    """Its givens or its words are there, or a part of an answer, or work of no other task."""
    file, done = search.file, [x for x in searches if x.has_answers()]
    theirs = {choice for other in done for x in other.items.values() for choice in x.choices}
    own = (x for x in search.items.values() if x.choices and theirs.isdisjoint(x.choices))
    words = {site for item in own for site in choice_cells(file.pool, search.model, item)}
    if len(words) >= _SOME or _has_a_given_list(search):
        return True
    if _bits_of_givens(search, searches) >= _SOME_GIVENS:
        return True
    return search.has_a_part or _has_other_work(file)


def _has_other_work(file: File) -> bool:
    """Formulas that neither lead to an answer that is found nor follow from one."""
    wiring, used = file.wiring, {site[0] for site in file.taken}
    formulas = [site for site, entry in file.pool.entries.items() if entry.formula]
    if any(n >= _SOME for sheet, n in Counter(x[0] for x in formulas).items() if sheet not in used):
        return True
    firsts = (site for match in file.found.values() for site in list(match.sites.values())[:LONG])
    known = set(file.taken).union(*map(wiring.all_precedents, firsts))
    usual = {wiring.shape(site) for site in known}
    kinds = {wiring.shape(site): site for site in formulas if wiring.shape(site) not in usual}
    others = (x for x in kinds.values() if file.taken.keys().isdisjoint(wiring.all_precedents(x)))
    return len(list(islice(others, _SOME_KINDS))) == _SOME_KINDS


def has_their_givens(search: Search, searches: Sequence[Search]) -> bool:
    """A given list may be the same for everyone, and so is not enough alone."""
    bits = _bits_of_givens(search, searches)
    return bits >= SURE or (bits >= _SOME_GIVENS and _has_a_given_list(search))


def _has_a_given_list(search: Search) -> bool:
    lists = (search.model.quantities[name] for name, x in search.givens.items() if len(x) > 2)
    return any(copy.bits >= _SOME_GIVENS for x in lists for copy in search.copies_of(x))


def _bits_of_givens(search: Search, searches: Sequence[Search]) -> float:
    """What it proves that its single givens are in the file, if half of them are.

    Those that it shares with a task whose answers are found are no trace of it.
    """
    done = [x for x in searches if x is not search and x.has_answers()]
    shared = {rounded(x) for other in done for numbers in other.givens.values() for x in numbers}
    own = {rounded(x[0]) for x in search.givens.values() if len(x) == 1} - shared - {0}
    held = [value for value in own if search.file.holds(value)]
    return sum(_bits_of(search.file, x) for x in held) if 2 * len(held) >= len(own) else 0


def _bits_of(file: File, given: float) -> float:
    """Numbers such as 0.5 and 1000 are in any file, however few numbers it has."""
    digits = len(f"{abs(given):.6e}".split("e")[0].replace(".", "").rstrip("0"))
    chance = file.pool.chance(given, EXACT * abs(given), abs(given))
    return min(-math.log2(chance), 3 * digits - 2)


def on_other_givens(search: Search) -> set[str]:
    """The items that rest on a given of which the file has no sign.

    They may be another student's, so nothing is carried in them and no weak match counts.
    """
    file, structure = search.file, search.structure
    proved = (name for name, item in search.items.items() if search.match(name) and not item.typed)
    used = {source for name in proved for source in structure.all_sources(name)}

    def is_lacking(name: str, numbers: list[float]) -> bool:
        if name in used or 2 * sum(map(file.has_given, numbers[:LONG])) > len(numbers[:LONG]):
            return False
        return not search.copies_of(search.model.quantities[name])

    lacking = {name for name, numbers in search.givens.items() if is_lacking(name, numbers)}
    unfound = (name for name in search.items if lacking and not search.match(name))
    return {name for name in unfound if not lacking.isdisjoint(structure.all_sources(name))}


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
