"""The cells that the teacher should look at first, for an item that was not found."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import islice

from workbook_builder.sheets.cells import Position, Site
from workbook_builder.sheets.wording import Term

from .matrices import is_matrix
from .pool import shifted
from .search import Search
from .slips import suspects
from .target import Match, Target, as_column
from .wiring import DIRECTIONS, LONG

_MOST, _MOST_TRIED = 3, 6
_ROUGHLY = 0.2


def likeliest(search: Search, name: str) -> list[Match]:
    """For an item of numbers."""
    target, distinct = next(search.targets(name))[1], list[Match]()
    for match in islice(_guesses(search, name, target), 20 * _MOST):
        sites = set(match.sites.values())
        cells = ((at, match.sites[at]) for at in target.places if at in match.sites)
        own = sum(not target.is_something_else(at, site) for at, site in cells)
        is_in_list = len(sites) <= LONG // 2 and any(map(search.file.wiring.is_in_list, sites))
        is_new = all(sites.isdisjoint(other.sites.values()) for other in distinct)
        if is_new and not is_in_list and 2 * own > len(target.places):
            distinct.append(match)
        if len(distinct) == _MOST:
            break
    return distinct


def other_places(search: Search, name: str, target: Target) -> list[Match]:
    """Of an item of one column: where else its values stand, the most fitting first."""
    columns, at = search.columns(name, target), target.places[0]
    if not target.is_single:
        lines = [line for other in search.lines_beside(name) for line in columns.beside(other)]
        return [*lines, *filter(None, [columns.in_pieces(target.places)])][:_MOST_TRIED]
    cells = [
        site
        for site in target.hits(at)
        if not target.is_something_else(at, site) and not search.file.wiring.is_in_list(site)
    ]
    cells.sort(key=lambda site: search.fit(name, [site]), reverse=True)
    return [Match({at: site}, {at}) for site in cells[:_MOST_TRIED]]


def _guesses(search: Search, name: str, target: Target) -> Iterator[Match]:
    file, item = search.file, search.items[name]
    offer = search.best(name, search.targets(name))
    if item.shape[1] == 1:
        yield from other_places(search, name, target)[:2]
    if offer and not target.is_single and 2 * len(offer.match.right) >= len(offer.match.sites):
        yield offer.match
    yield from _under_its_symbols(search, name, target)
    captioned = [site for _, site in file.captions.named(search.model.term(item))]
    suspected = list(suspects(search, name, target))
    yield from (x for x in suspected if min(x.sites.values()) in captioned)
    for site in (x for x in captioned if x not in file.taken and item.shape[1] == 1):
        yield from _lines_from(target, site)
    yield from suspected
    # The cells of another item, which may be meant for both; and then whatever is near.
    for loose in (replace(target, taken=()), _roughly(target)):
        if offer := search.best(name, [(0, loose)]):
            yield offer.match
    if not is_matrix(item):
        lines = search.parallel_lines(name)
        free = (x for x in lines if all(target.value(site) is not None for site in x))
        yield from (Match(as_column(line)) for line in free)


def _under_its_symbols(search: Search, name: str, target: Target) -> Iterator[Match]:
    """A table under its columns' symbols, or a list whose first cell is captioned as in T1."""
    item, sites = search.items[name], dict[Position, Site]()
    symbols = list(item.heads or ())
    if not symbols and item.rows:
        symbols = [search.model.term(item).symbol + "1"]
    for column, symbol in enumerate(symbols):
        starts = (site for _, site in search.file.captions.named(Term("", symbol)))
        lines = (line for start in starts for line in _lines_from(target, start, column))
        sites |= next(lines, Match()).sites
    yield Match(sites)


def _roughly(target: Target) -> Target:
    return replace(target, quantity=replace(target.quantity, exact=False), tolerance=_ROUGHLY)


def _lines_from(target: Target, start: Site, column: int = 0) -> Iterator[Match]:
    for step in DIRECTIONS:
        sites = {at: shifted(start, step, at[0]) for at in target.places_in(column)}
        if all(target.value(site) is not None for site in sites.values()):
            yield Match(sites)
