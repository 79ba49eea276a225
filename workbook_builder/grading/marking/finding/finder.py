"""The order of the search, from what the numbers prove alone to what needs other witnesses.

docs/en/own-layout.md gives the rules in words.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from workbook_builder.grading.marking.problem import Problem
from workbook_builder.sheets import CODE
from workbook_builder.sheets.cells import Area

from .codes import list_of_codes
from .file import File
from .likeliest import other_places
from .matrices import is_matrix, is_turned, unturned
from .mislabels import mislabelled, rivals_of
from .outcome import Found, outcome_of
from .pointed import offer_in
from .samples import Sample, own_sample
from .search import Offer, Search, numbers_of
from .slips import is_confirmed, suspects, with_its_wrong_cells
from .target import PERCENT, SURE
from .traces import has_their_givens, has_trace, on_other_givens
from .witnesses import is_vouched_for, repeats_a_given
from .words import Words

Pointed = Mapping[str, Sequence[Area]]
"""The teacher's cells, by the item's defined name."""
_ROUNDS = 3


def find(
    file: File, problems: Sequence[Problem], pointed: Pointed, in_handout: bool = False
) -> list[Found]:
    """In a handout the givens are ours, and so are no trace of work."""
    searches, samples = [], []
    for problem in problems:
        samples.append(sample := own_sample(file, problem))
        searches.append(Search(file, problem.with_sample(sample.numbers) if sample else problem))
        _reserve(searches[-1], sample, pointed)
    _take_what_is_proved(searches, pointed)
    traced = [
        search
        for search, sample in zip(searches, samples)
        if sample
        or search.has_answers()
        or _pointed_items(search, pointed)
        or (not in_handout and has_trace(search, searches))
    ]
    for search in traced:
        _find_the_rest(search, pointed)
    words = Words(file, traced)
    outcomes = []
    for search, sample in zip(searches, samples):
        found = outcome_of(search, sample, words if search in traced else None)
        if found.has_trace and not found.is_theirs:
            found.is_theirs = has_their_givens(search, searches)
        outcomes.append(found)
    return outcomes


def _find_the_rest(search: Search, pointed: Pointed) -> None:
    """In a task that was surely tried. What is found in doubt is left to the teacher."""
    shown = _pointed_items(search, pointed)
    # The teacher who points at cells has seen the work, and takes it for the student's own.
    search.doubted = {} if shown else dict.fromkeys(on_other_givens(search), "other_givens")
    _follow_the_work(search, pointed)
    doubts = {name: "rival" for name in search.items if rivals_of(search, name)}
    doubts |= dict.fromkeys(mislabelled(search), "crossed")
    search.doubted |= {name: doubts[name] for name in doubts.keys() - shown}


def _pointed_items(search: Search, pointed: Pointed) -> set[str]:
    return {x for x, item in search.items.items() if search.model.defined_name(item) in pointed}


def _reserve(search: Search, sample: Sample | None, pointed: Pointed) -> None:
    """The cells and the numbers that no search may take for something else."""
    file = search.file
    file.known.add(x for grid in search.problem.right.values() for x in numbers_of(grid))
    if sample:
        file.taken |= dict.fromkeys(sample.sites, "")
    for name in _pointed_items(search, pointed):
        areas = pointed[search.model.defined_name(search.items[name])]
        file.taken |= dict.fromkeys((site for area in areas for site in area.sites()), name)


def _take_what_is_proved(searches: Sequence[Search], pointed: Pointed) -> None:
    """Whole matches with the reference. Where two items want one cell, the closer match has it."""
    offers = []
    for search in searches:
        shown = _pointed_items(search, pointed)
        for name in (name for name in search.sought() if name not in shown):
            offer = search.best_for_reference(name)
            search.has_a_part |= bool(offer and offer.match.is_sure)
            if offer and offer.is_settled and is_matrix(search.items[name]):
                search.take(offer)  # which may show the way, and so spare trying them all again
            elif offer and offer.is_settled:
                offers.append((search, offer))
    for search, first in sorted(offers, key=lambda pair: -pair[1].match.bits):
        is_free = search.file.taken.keys().isdisjoint(first.match.sites.values())
        offer = first if is_free else search.best_for_reference(first.name)
        if offer and offer.is_settled and not _is_a_mere_copy(search, offer):
            search.take(offer)


def _is_a_mere_copy(search: Search, offer: Offer) -> bool:
    """A typed number that is a given, or another item's value, is no attempt at this item."""
    file, (site, *others) = search.file, offer.match.sites.values()
    if others or file.wiring.is_worked(site) or offer.target.quantity.typed:
        return False
    twins = file.pool.holding(file.pool.numbers.get(site, 0))
    return repeats_a_given(search, site) or any(map(file.wiring.is_worked, twins))


def _follow_the_work(search: Search, pointed: Pointed) -> None:
    """Item by item, since what is found says what the later ones should be."""
    shown = _pointed_items(search, pointed)
    for name in (name for name, item in search.items.items() if item.graph):
        _read_as_written_if_used_so(search, name)
    for _ in range(_ROUNDS):
        before, sought = len(search.file.found), search.sought()
        for name, item in search.items.items():
            offer = None
            if name in shown and not search.match(name):
                offer = offer_in(search, name, pointed[search.model.defined_name(item)])
            elif name in sought and name not in search.doubted:
                offer = _offer_for(search, name)
            elif item.digits == CODE and not search.match(name):
                codes = list_of_codes(search, item)
                offer = Offer(name, codes, search.target(name)) if codes else None
            if offer:
                search.take(offer)
        if len(search.file.found) == before:
            break


def _read_as_written_if_used_so(search: Search, name: str) -> None:
    """A graph's matrix may be transposed, unless their later answers use it as if it were not."""
    match = search.match(name)
    if match and is_turned(match) and is_confirmed(search, name, unturned(match)):
        search.take(Offer(name, unturned(match), search.target(name)))


def _offer_for(search: Search, name: str) -> Offer | None:
    best = search.best(name, search.targets(name))
    if best and best.is_settled:
        return None if _is_a_mere_copy(search, best) else best
    unproved = [offer for offer in _whole_offers(search, name, best) if offer.is_whole]
    for offer in unproved:
        if offer.match.is_sure or is_vouched_for(search, offer):
            return offer
    for offer in unproved:
        if is_confirmed(search, name, offer.match):
            return offer
    if best and best.match.is_sure:
        match = with_its_wrong_cells(search, best)
        return best._replace(match=match) if match else None
    if unproved:
        return None
    way, target = next(search.targets(name))
    for match in suspects(search, name, target):
        if is_confirmed(search, name, match):
            return Offer(name, replace(match, bits=SURE), target, way)
    return None


def _whole_offers(search: Search, name: str, best: Offer | None) -> Iterator[Offer]:
    """Where its values may stand: as they are, or as percentages."""
    file = search.file
    if best and best.is_whole and not best.target.is_single:
        yield best
    if best and best.target.quantity.shape[1] == 1:
        yield from (best._replace(match=match) for match in other_places(search, name, best.target))
    if search.items[name].array:
        return
    percentages = ((way, replace(x, scale=PERCENT)) for way, x in search.targets(name))
    if offer := search.best(name, percentages):
        sites = list(offer.match.sites.values())
        origin = file.wiring.origin(sites[0])
        if file.captions.say_percent(sites) or file.captions.say_percent([origin]):
            yield offer
