"""What speaks for a match that its numbers alone do not prove, and what speaks against one."""

from collections.abc import Iterator, Sequence
from itertools import islice

from workbook_builder.sheets import CODE
from workbook_builder.sheets.cells import Position, Site, as_code
from workbook_builder.sheets.quantity import Role

from .captions import symbol_in
from .lines import parallels, step_of
from .matrices import is_matrix
from .pool import is_short, rounded
from .search import Offer, Search
from .target import Match

_SOME, _MANY = 4, 7  # bits, of one cell in its place
_BY_ITS_TABLE = 9  # bits, of a whole column
_NEAREST_KEYS = 6


def is_vouched_for(search: Search, offer: Offer) -> bool:
    """The match is whole. Its formulas, its caption or its place must say that it is this item."""
    match = offer.match
    return _is_in_its_table(search, offer) or all(
        _is_this_item(search, offer, at, site) for at, site in match.sites.items()
    )


def _is_this_item(search: Search, offer: Offer, at: Position, site: Site) -> bool:
    target, wiring = offer.target, search.file.wiring
    if Match(bits=target.bits_anywhere(at, site)).is_sure:
        return True
    if wiring.is_in_list(site) or target.is_something_else(at, site):
        return False
    bits = target.bits_in_place(at, site)
    if target.is_one_of_many(at):
        return target.is_exact(at, site) and _is_captioned(search, offer.name, site, bits >= _MANY)
    if wiring.is_worked(site):
        met = search.sources_met(offer.name, site)
        is_exact, is_count = target.is_exact(at, site), float(target.expected(at)).is_integer()
        if is_exact and not is_count and met and all(met.values()):
            return True
        if bits >= (_SOME if is_exact else _MANY) and is_most(met):
            return True
    if not repeats_a_given(search, site) and _is_used(search, offer.name, site, bits >= _SOME):
        return True
    return _is_captioned(search, offer.name, site, bits >= _MANY)


def repeats_a_given(search: Search, site: Site) -> bool:
    """It is typed, and may well be the given itself."""
    value = rounded(search.file.pool.numbers.get(site, 0))
    givens = (numbers for numbers in search.givens.values() if not numbers[1:])
    return not search.file.wiring.is_worked(site) and any(rounded(x[0]) == value for x in givens)


def is_most(met: dict[str, bool]) -> bool:
    return 2 * sum(met.values()) > len(met)


def _is_used(search: Search, name: str, site: Site, from_afar: bool) -> bool:
    """An answer that ours works out from this item is worked out from this cell."""
    wiring = search.file.wiring
    reach = wiring.behind if from_afar else wiring.read_by
    matches = filter(None, map(search.match, search.structure.dependents(name)))
    users = (cell for match in matches for cell in list(match.sites.values())[:12])
    return any({site, wiring.origin(site)} & reach(wiring.origin(cell)) for cell in users)


def _is_captioned(search: Search, name: str, site: Site, is_close: bool) -> bool:
    """A count needs a caption in words, and no other free cell may have one like it."""
    file, term = search.file, search.model.term(search.items[name])
    alike = search.caption_fit(name, [site])
    if is_close or alike < 2:
        return is_close and alike > 0
    named = (cell for how, cell in file.captions.named(term) if how == 2)
    return {cell for cell in named if cell not in file.taken} == {site}


def _is_in_its_table(search: Search, offer: Offer) -> bool:
    """A line of round numbers, under its own heading or beside the lists that go with it."""
    sites = list(offer.match.sites.values())
    if not step_of(sites):
        return False
    values = {offer.target.expected(at): at for at in offer.match.sites}
    bits = sum(1 + offer.target.bits_in_place(at, offer.match.sites[at]) for at in values.values())
    if search.caption_fit(offer.name, sites):
        return bits >= _SOME
    is_numbering = sorted(values) == list(values) and all(map(is_short, values))
    beside = (line for other in search.lines_beside(offer.name) for line in parallels(other))
    return bits >= _BY_ITS_TABLE and not is_numbering and sites in beside


def mislabelled(search: Search) -> set[str]:
    """Items whose numbers are right, but stand under each other's symbols or by other rows' keys.

    Finding by value alone would pass one who mixed up P and Q, or two rows of a table.
    """
    labelled = list(_symbols(search))
    pairs = {(ours, theirs) for _, ours, theirs in labelled}
    crossed = {
        name for name, ours, theirs in labelled if ours != theirs and (theirs, ours) in pairs
    }
    return crossed | {name for name in search.items if _is_misordered(search, name)}


def rivals_of(search: Search, name: str) -> list[Site]:
    """Cells that are captioned as the item and have other values, if its own has no caption."""
    file, match, item = search.file, search.match(name), search.items[name]
    term = search.model.term(item)
    if not match or item.rows or search.caption_fit(name, list(match.sites.values())):
        return []
    (site,) = match.sites.values()
    right = search.target(name)
    return [
        cell
        for _, cell in file.captions.named(term)
        if cell not in file.taken and file.wiring.is_worked(cell)
        if not file.known.has(file.pool.numbers[cell])
        if not right.accepts((0, 0), cell) and not file.wiring.is_in_list(cell)
        if site not in file.wiring.read_by(cell) or search.caption_fit(name, [cell]) > 1
        if is_most(search.sources_met(name, cell))
    ]


def _symbols(search: Search) -> Iterator[tuple[str, str, str]]:
    """For each column that was found: its item, our symbol and the student's."""
    for name, item in search.items.items():
        match = search.match(name)
        symbols = item.heads or [search.model.term(item).symbol]
        for column, symbol in enumerate(symbols if match and not is_matrix(item) else []):
            sites = [site for at, site in match.sites.items() if at[1] == column] if match else []
            for text in search.file.captions.of(sites)[:1] if sites and symbol else ():
                yield name, symbol_in(symbol), symbol_in(text)


def _is_misordered(search: Search, name: str) -> bool:
    """The keys of its rows stand beside it, and give its numbers to other rows."""
    match, numbers = search.match(name), search.file.pool.numbers
    sites = [site for at, site in sorted(match.sites.items()) if at[1] == 0] if match else []
    if step_of(sites) or not (keyed := in_order_of_keys(search, name, sites)):
        return False
    return any(
        rounded(numbers.get(x, 0)) != rounded(numbers.get(y, 0)) for x, y in zip(sites, keyed)
    )


def in_order_of_keys(search: Search, name: str, sites: Sequence[Site]) -> list[Site] | None:
    """A line's cells as our rows, if the headings of our rows stand beside it."""
    item, pool = search.items[name], search.file.pool
    keys = [x for x in search.structure.tables[name][:1] if x.role is Role.LABEL]
    if not keys or is_matrix(item) or item.digits == CODE or not step_of(sorted(sites)):
        return None
    ours = [as_code(line[0]) for line in search.supplied(keys[0])]
    for line in islice(parallels(sites), _NEAREST_KEYS):
        theirs = {as_code(pool.entry(key).value): site for key, site in zip(line, sites)}
        if sorted(theirs) == sorted(ours):
            return [theirs[key] for key in ours]
    return None
