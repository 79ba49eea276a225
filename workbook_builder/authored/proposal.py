"""Proposes the roles of a workbook's cells, for the teacher to edit."""

import math
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable
from dataclasses import dataclass, field
from itertools import pairwise

from workbook_builder.reliability.random_stream import Stream
from workbook_builder.sheets.cells import Area, Fault, Site, Unknown, Value, areas_of, cell_name
from workbook_builder.sheets.original import Original
from workbook_builder.sheets.references import as_filled, is_link, without_addresses
from workbook_builder.text.digits import is_number
from workbook_builder.text.messages import Message

from .captions import heading_above, label_before
from .numbers import can_vary, varied
from .opening import Opened

SPREAD = 0.2
_TRIALS = 8
_SHORTEST_LIST = 4


@dataclass
class Proposal:
    given: dict[Area, bool] = field(default_factory=dict)
    """Each with whether it varies."""
    answers: list[Area] = field(default_factory=list)
    keep: list[Area] = field(default_factory=list)
    private: list[str] = field(default_factory=list)
    left_out: list[Message] = field(default_factory=list)
    """Why some formulas cannot be answers."""


def propose(opened: Opened) -> Proposal:
    """Raises ValueError, with the cause, if nothing can be asked."""
    original, proposal = opened.original, Proposal()
    unsuitable = _unsuitable(opened, proposal)
    aside = {*opened.hidden_sheets, *opened.our_sheets}
    results = {
        site
        for site in original.anchors.keys() - unsuitable
        if site[0] not in aside and not isinstance(original.values[site], str)
        if _is_calculation(original, site)
    }
    if not results:
        raise ValueError(proposal.left_out[0] if proposal.left_out else Message("no_formulas"))
    constants = original.all_precedents(results) - original.anchors.keys()
    numbers = {x for x in constants if is_number(original.values[x]) and x[0] not in aside}
    for area in _given_areas(original, numbers):
        if any(original.values[site] for site in area.sites()) or area.size > 1:
            proposal.given[area] = _may_vary(opened, area)
    _hold_what_breaks(original, proposal.given, results)
    varying = [site for area, varies in proposal.given.items() if varies for site in area.sites()]
    areas = _answer_areas(original, _with_words_among(original, results, unsuitable))
    personal = original.all_dependents(varying)
    proposal.answers = [area for area in areas if not personal.isdisjoint(area.sites())] or areas
    answers = {site for area in proposal.answers for site in area.sites()}
    needed = original.all_precedents(answers)
    proposal.given = {x: v for x, v in proposal.given.items() if not needed.isdisjoint(x.sites())}
    staying = original.with_arrays(needed) - original.with_arrays(answers)
    read = {
        area.sheet for x, areas in original.reads.items() if x[0] not in aside for area in areas
    }
    proposal.private = [sheet for sheet in original.sheets if sheet in aside - read]
    proposal.keep = _in_order(original, areas_of(staying))
    return proposal


def _is_calculation(original: Original, site: Site) -> bool:
    """A link counts only where it picks a result out of an array, and labels it."""
    read = original.read_by(site)
    if not is_link(original.formula_at(site)):
        return bool(read)
    label, sources = label_before(original, site), read & original.anchors.keys()
    return bool(label) and any(_is_in_array(original, x) for x in sources)


def _is_in_array(original: Original, site: Site) -> bool:
    return len(original.filled_by(original.anchors[site])) > 1


def _unsuitable(opened: Opened, proposal: Proposal) -> set[Site]:
    original = opened.original
    sources = original.with_arrays(opened.obstacles)
    unsuitable = sources | original.all_dependents(sources)
    if disputed := opened.disputed.keys() - unsuitable:
        site = original.source(disputed)
        raise ValueError(Message("at", place=cell_name(site), cause=opened.disputed[site]))
    firsts = {cause.key: site for site, cause in reversed(opened.obstacles.items())}
    for site in sorted(firsts.values()):
        proposal.left_out.append(Message("at", place=cell_name(site), cause=opened.obstacles[site]))
    errors = {site for site, x in original.values.items() if isinstance(x, Fault | Unknown)}
    if errors := errors - unsuitable:
        site = original.source(errors)
        error = str(original.values[site])
        proposal.left_out.append(Message("key_has_error", cell=cell_name(site), error=error))
    return unsuitable | errors


def _with_words_among(original: Original, answers: set[Site], unsuitable: set[Site]) -> set[Site]:
    """A column that gives numbers in some rows and a dash in others is one answer."""

    def form(site: Site) -> tuple[str, str]:
        return site[0], as_filled(original.formula_at(site), original.anchors[site][1])

    forms = set(map(form, answers))
    texts = (x for x in original.anchors.keys() - unsuitable if isinstance(original.values[x], str))
    return answers | {site for site in texts if form(site) in forms}


def _grouped(sites: Iterable[Site], key: Callable[[Site], Hashable]) -> list[Area]:
    groups = defaultdict(list)
    for site in sites:
        groups[key(site)].append(site)
    return [area for group in groups.values() for area in areas_of(group)]


def _in_order(original: Original, areas: Iterable[Area]) -> list[Area]:
    return sorted(areas, key=lambda area: (original.sheets.index(area.sheet), area))


def _answer_areas(original: Original, sites: set[Site]) -> list[Area]:
    """By the formula that was filled. Cells left alone, with no label, go by its outline."""

    def filled(site: Site) -> Hashable:
        anchor = original.anchors[site]
        formula = original.formulas[anchor]
        return anchor if _is_in_array(original, site) else as_filled(formula.text, site[1])

    areas = _grouped(sites, filled)
    lone = [x.first for x in areas if x.size == 1]
    lone = [site for site in lone if not label_before(original, site)]
    areas = [area for area in areas if area.first not in lone]
    areas += _grouped(lone, lambda site: without_addresses(original.formula_at(site)))
    return _in_order(original, areas)


def _given_areas(original: Original, sites: set[Site]) -> list[Area]:
    """A number with its own label stands alone, unless a formula reads it as part of a list."""
    lists = (x for areas in original.reads.values() for x in areas if x.rows >= _SHORTEST_LIST)
    listed = {site for area in set(lists) for site in original.within(area)}

    def is_alone(site: Site) -> bool:
        sheet, (row, column) = site
        has_label = label_before(original, site) and (sheet, (row, column + 1)) not in sites
        return bool(has_label) and site not in listed

    alone = set(filter(is_alone, sites))
    strips = _grouped(sites - alone, lambda site: site[1][1])
    headings = {
        site: heading_above(original, strip.first) for strip in strips for site in strip.sites()
    }
    areas = _grouped(headings, headings.__getitem__)
    return _in_order(original, [*areas, *(Area(sheet, *at) for sheet, at in alone)])


def _may_vary(opened: Opened, area: Area) -> bool:
    """Not the steps of an axis, nor dates, nor shares of a whole."""
    original, sites = opened.original, area.sites()
    values = [x for site in sites if is_number(x := original.values[site])]
    steps = {round(after - before, 12) for before, after in pairwise(values)}
    is_axis = (len(values) > 2 and len(steps) == 1) or _starts_series(original, sites[-1])
    is_shares = len(values) > 1 and any(math.isclose(sum(values), whole) for whole in (1, 100))
    is_date = not opened.dates.isdisjoint(sites)
    return can_vary([*values], SPREAD) and not (is_axis or is_shares or is_date)


def _starts_series(original: Original, site: Site) -> bool:
    """Each of the next two cells is calculated from the one before it alone."""
    sheet, (row, column) = site
    across = [(sheet, (row, column + k)) for k in range(3)]
    down = [(sheet, (row + k, column)) for k in range(3)]
    return any(all(original.read_by(b) == {a} for a, b in pairwise(run)) for run in (across, down))


def _hold_what_breaks(original: Original, given: dict[Area, bool], results: set[Site]) -> None:
    """A given stays as it is if varying it mostly gives error values, as a look-up's key does."""

    def breaks(areas: list[Area]) -> bool:
        broken = 0
        for trial in range(_TRIALS):
            constants: dict[Site, Value] = {}
            for area in areas:
                old = [original.values[site] for site in area.sites()]
                constants.update(zip(area.sites(), varied(old, SPREAD, Stream(f"{area}/{trial}"))))
            values = original.calculate(constants)
            broken += any(isinstance(values[site], Fault | Unknown) for site in results)
        return 2 * broken > _TRIALS

    varying = [area for area, varies in given.items() if varies]
    if not breaks(varying):
        return
    safe: list[Area] = []
    for area in varying:
        given[area] = not breaks([*safe, area])
        if given[area]:
            safe.append(area)
