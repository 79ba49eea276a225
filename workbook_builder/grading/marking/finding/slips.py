"""Finds an answer that is wrong: by its right parts, or by what the student worked out from it.

No cell is read as a wrong answer while the right value stands anywhere else in the file.
"""

import math
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice
from statistics import median

from workbook_builder.sheets.cells import Fault, Position, Site

from .lines import Columns, parallels, step_of
from .matrices import is_matrix
from .pool import rounded, shifted
from .search import Offer, Search
from .target import Match, Target
from .wiring import LONG
from .witnesses import is_most

_MOST_SUSPECTS = 3
_MOST_LOOKED_AT = 3000
_FEW_GIVENS = 8
_NEAR_MISS = 0.05
_FARTHEST = 30  # times the right value


def is_confirmed(search: Search, name: str, match: Match) -> bool:
    """From these cells would follow an answer that is not found yet, and the file has it."""
    sought, own = search.sought(), set(match.sites.values())
    for dependent in (x for x in search.structure.dependents(name) if x in sought):
        offer = search.best(dependent, search.targets(dependent, {name: match}))
        if offer and offer.is_settled and own.isdisjoint(offer.match.sites.values()):
            before = search.best(dependent, search.targets(dependent))
            if not before or not before.is_settled:
                return True
    return False


def with_its_wrong_cells(search: Search, offer: Offer) -> Match | None:
    """A table that is sure but not whole. Its cells that stay in doubt are left out."""
    if is_matrix(offer.target.quantity):
        return offer.match if _is_this_matrix(search, offer) else None
    match, target = offer.match, offer.target
    columns = {
        column: _trusted(search, offer, column) for column in range(target.quantity.shape[1])
    }
    lacking = [x for x, cells in columns.items() if 2 * len(cells) < len(target.places_in(x))]
    found = {x: list(cells.values()) for x, cells in columns.items() if x not in lacking}
    sites = {at: site for cells in columns.values() for at, site in cells.items()}
    guessed: dict[Position, Site] = {}
    for column in lacking:
        used = {*(site for line in found.values() for site in line), *guessed.values()}
        places = [_in_its_turn(found, column), *_on_other_sheets(search, list(found.values()))]
        plain = [line for line in places if line and _may_be_column(target, column, line, used)]
        if len(plain) == 1:
            sites |= dict(zip(target.places_in(column), plain[0]))
            found[column] = plain[0]
        else:
            beside = [*found.values()][:1] or list(search.lines_beside(offer.name))
            lines = _wrong_columns(search, offer.name, target, column, beside, used)
            guessed |= dict(zip(target.places_in(column), next(iter(lines), [])))
    if guessed and is_confirmed(search, offer.name, replace(match, sites=sites | guessed)):
        sites |= guessed
    return replace(match, sites=sites) if sites else None


def _is_this_matrix(search: Search, offer: Offer) -> bool:
    """Half of its coefficients are right, and it is no copy of another matrix that is found."""
    numbers, target = search.file.pool.numbers, offer.target

    def contents(match: Match) -> Counter[float]:
        return Counter(rounded(numbers.get(site, 0)) for site in match.sites.values())

    telling = [at for at in target.places if abs(target.expected(at)) > target.comparer.slack(0)]
    others = (contents(match) for match in search.matches())
    is_half = 2 * len(offer.match.right.intersection(telling)) >= len(telling)
    return is_half and contents(offer.match) not in others


def _trusted(search: Search, offer: Offer, column: int) -> dict[Position, Site]:
    match, target = offer.match, offer.target
    cells = {at: site for at, site in match.sites.items() if at[1] == column}
    right = match.right.intersection(cells)
    if not target.pool.texts.keys().isdisjoint(cells.values()):
        return {}  # it runs through a heading, so its rows are not ours
    is_line = 2 * len(right) > len(cells) or step_of(list(cells.values())) in ((1, 0), (0, 1))
    follows = any(source in search.items for source in search.structure.sources(offer.name))

    def is_wrong(at: Position, site: Site) -> bool:
        if not is_line or not _holds_a_result(target, site) or _is_elsewhere(target, at):
            return False
        # A near miss may follow rightly from a rounded copy of an answer, which we did not read.
        return not follows or _distance(target, at, site) > _NEAR_MISS

    return {at: site for at, site in cells.items() if at in right or is_wrong(at, site)}


def _holds_a_result(target: Target, site: Site) -> bool:
    is_error = isinstance(target.pool.entry(site).value, Fault)
    return site not in target.taken and (is_error or site in target.pool.numbers)


def _is_elsewhere(target: Target, at: Position) -> bool:
    """The right value stands somewhere. For a long list it must be exact: near ones abound."""
    hits = [site for site in target.hits(at) if not target.is_something_else(at, site)]
    is_list = len(target.places) > LONG
    return any(target.is_exact(at, site) for site in hits) if is_list else bool(hits)


def _in_its_turn(found: dict[int, list[Site]], column: int) -> list[Site] | None:
    """Where a column would be, if the others stand in our order and evenly spaced."""
    if len(found) < 2:
        return None
    (first, one), (second, other) = list(found.items())[:2]
    down, across = ((b - a) // (second - first) for a, b in zip(one[0][1], other[0][1]))

    def predicted(number: int) -> list[Site]:
        return [shifted(site, (down, across), number - first) for site in one]

    is_even = all(line == predicted(number) for number, line in found.items())
    return predicted(column) if is_even else None


def _on_other_sheets(search: Search, found: list[list[Site]]) -> list[list[Site]]:
    """Where a column would be, if the others have a sheet each and the same cells on it."""
    if len(found) < 2 or len({tuple(at for _, at in line) for line in found}) > 1:
        return []
    wiring = search.file.wiring
    lines = ([(sheet, at) for _, at in found[0]] for sheet in wiring.book.sheets)
    return [line for line in lines if wiring.is_worked(line[-1])]


def _may_be_column(target: Target, column: int, line: list[Site], used: set[Site]) -> bool:
    places = target.places_in(column)
    if len(line) != len(places) or not used.isdisjoint(line):
        return False
    if not all(_holds_a_result(target, site) for site in line):
        return False
    others = sum(map(target.is_something_else, places, line))
    elsewhere = sum(_is_elsewhere(target, at) for at in places[:LONG])
    return 2 * others < len(line) and 2 * elsewhere < len(places[:LONG])


def _wrong_columns(
    search: Search,
    name: str,
    target: Target,
    column: int,
    beside: list[list[Site]],
    used: set[Site],
) -> list[list[Site]]:
    """Lines of formulas by those that are found, the closest to the right values first."""
    places, wiring = target.places_in(column), search.file.wiring
    lines = dict.fromkeys(tuple(line) for other in beside for line in parallels(other))
    possible = [
        list(line)
        for line in lines
        if _may_be_column(target, column, list(line), used) and wiring.is_worked(line[-1])
    ]

    def distance(line: list[Site]) -> float:
        return median(_distance(target, at, site) for at, site in zip(places, line))

    return sorted(possible, key=distance)


def _distance(target: Target, at: Position, site: Site) -> float:
    """On a scale of ratios, which for a probability is that of its odds."""
    pair = [target.expected(at), target.pool.numbers.get(site, 0)]
    if target.quantity.probability and all(0 < x < 1 for x in pair):
        pair = [x / (1 - x) for x in pair]
    return abs(math.log(pair[0] / pair[1])) if pair[0] * pair[1] > 0 else math.inf


def suspects(search: Search, name: str, target: Target) -> Iterator[Match]:
    """Worked cells that rest on what the item rests on, and may be a wrong answer to it."""
    if target.quantity.shape[1] > 1 or not target.places:
        return
    if not target.is_single:
        lines = _wrong_columns(search, name, target, 0, list(search.lines_beside(name)), set())
    else:
        lines = [[site] for site in _near_formulas(search, target)]
    columns = Columns(target, search.file.wiring)
    linked = (line for line in lines if _rests_on_our_givens(search, name, line[0]))
    for line in islice(linked, _MOST_SUSPECTS):
        yield columns.line(dict(zip(target.places, line)))


def _rests_on_our_givens(search: Search, name: str, site: Site) -> bool:
    """With other givens it is no slip, but the answer to another's problem."""
    file, met = search.file, search.sources_met(name, site)
    typed = (
        x for x in file.wiring.read_by(site) if x not in file.taken and file.pool.entry(x).typed
    )
    numbers_read = (file.pool.numbers.get(cell, 0.0) for cell in typed)
    if any(not x.is_integer() and not file.known.has(x) for x in numbers_read):
        return False
    few = (numbers for x in met if len(numbers := search.givens.get(x, [])) <= _FEW_GIVENS)
    givens = {rounded(value) for numbers in few for value in numbers} - {0, 1}
    return is_most(met) and givens <= file.wiring.numbers_behind(site)


def _near_formulas(search: Search, target: Target) -> list[Site]:
    file, at = search.file, target.places[0]
    expected = target.expected(at)
    near = file.pool.around(expected, _FARTHEST * abs(expected), _MOST_LOOKED_AT)
    free = (site for site in near if site not in file.taken and file.pool.entry(site).formula)
    distances = sorted((_distance(target, at, site), site) for site in free)
    cells = (
        site
        for distance, site in distances
        if distance < math.log(_FARTHEST)
        if not file.wiring.is_in_list(site) and not target.is_something_else(at, site)
    )
    return list(islice(cells, 6 * _MOST_SUSPECTS))
