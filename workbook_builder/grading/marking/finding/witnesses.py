"""What speaks for a match that its numbers alone do not prove."""

from workbook_builder.sheets.cells import Position, Site

from .captions import BY_WORDS
from .lines import step_of
from .pool import is_short, rounded
from .search import Offer, Search
from .target import SURE

_SOME, _MANY = 4, 7  # bits, of one cell in its place
_BY_ITS_TABLE = 9  # bits, of a whole column


def is_vouched_for(search: Search, offer: Offer) -> bool:
    """The match is whole. Its formulas, its caption or its place must say that it is this item."""
    match = offer.match
    return _is_in_its_table(search, offer) or all(
        _is_this_item(search, offer, at, site) for at, site in match.sites.items()
    )


def _is_this_item(search: Search, offer: Offer, at: Position, site: Site) -> bool:
    target, wiring = offer.target, search.file.wiring
    if target.bits_anywhere(at, site) >= SURE:
        return True
    if wiring.is_in_list(site) or target.is_something_else(at, site):
        return False
    bits = target.bits_in_place(at, site)
    if target.is_one_of_many(at):  # as after a search by halves
        return _is_used(search, offer.name, site, from_afar=False) or (
            target.is_exact(at, site) and _is_captioned(search, offer.name, site, bits >= _MANY)
        )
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
    givens = (numbers for numbers in search.givens.values() if len(numbers) == 1)
    return not search.file.wiring.is_worked(site) and any(rounded(x[0]) == value for x in givens)


def is_most(met: dict[str, bool]) -> bool:
    return 2 * sum(met.values()) > len(met)


def _is_used(search: Search, name: str, site: Site, from_afar: bool) -> bool:
    """An answer that ours works out from this item is worked out from this cell."""
    wiring = search.file.wiring
    reach = wiring.all_precedents if from_afar else wiring.read_by
    matches = filter(None, map(search.match, search.structure.dependents(name)))
    users = (cell for match in matches for cell in list(match.sites.values())[:12])
    return any({site, wiring.origin(site)} & reach(wiring.origin(cell)) for cell in users)


def _is_captioned(search: Search, name: str, site: Site, is_close: bool) -> bool:
    """A count needs a caption in words, and no other free cell may have one like it."""
    file, term = search.file, search.model.term(search.items[name])
    alike = search.caption_fit(name, [site])
    if is_close or alike < BY_WORDS:
        return is_close and alike > 0
    named = (cell for how, cell in file.captions.named(term) if how == BY_WORDS)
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
    return bits >= _BY_ITS_TABLE and not is_numbering and sites in search.parallel_lines(offer.name)
