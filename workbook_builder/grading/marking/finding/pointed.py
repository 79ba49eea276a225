"""Reads an item from the cells that the teacher pointed at, whichever way its table runs."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from workbook_builder.sheets import CODE
from workbook_builder.sheets.cells import Area, Site, as_code
from workbook_builder.sheets.quantity import Quantity

from .choices import choice_in
from .matrices import arranged, best_order, is_matrix
from .mislabels import in_order_of_keys, named_by_caption
from .search import Offer, Search
from .target import PERCENT, SURE, Match, Target, as_column
from .wiring import LONG


def offer_in(search: Search, name: str, areas: Sequence[Area]) -> Offer | None:
    """None if they are not as many as the item has. The reading that has most right is taken."""
    item, sites = search.items[name], [site for area in areas for site in area.sites()]
    if len(sites) != item.shape[0] * item.shape[1]:
        return None
    scales = [1, PERCENT] if search.file.captions.say_percent(sites) else [1]
    offers = []
    for way, plain in search.targets(name):
        for scale in scales:
            target = replace(plain, taken=(), scale=scale)
            for match in _readings(search, target, areas, sites):
                offers.append(Offer(name, replace(match, bits=SURE, scale=scale), target, way))
    return max(offers, key=lambda offer: len(offer.match.right))


def _readings(
    search: Search, target: Target, areas: Sequence[Area], sites: list[Site]
) -> Iterator[Match]:
    item = target.quantity
    rows, columns = item.shape
    by_columns = [x for area in areas for x in sorted(area.sites(), key=lambda site: site[1][::-1])]
    if is_matrix(item) and all(target.value(site) is not None for site in sites):
        yield arranged(target, sorted(sites))
        return
    if item.digits == CODE or item.choices:
        yield _as_words(search, item, sites)
        return
    if columns == 1 and (keyed := in_order_of_keys(search, item.name, sites)):
        yield _match(target, [keyed])
        return
    is_free = rows <= LONG and not search.is_ordered(item.name)
    for order in (by_columns, sites):
        lines = [order[top : top + rows] for top in range(0, len(order), rows)]
        heads = [named_by_caption(search, line) for line in lines]
        right = [[_right(target, j, line) for line in lines] for j in range(columns)]
        if all({(item.name, j)} in heads for j in range(columns)):  # their headings come first
            right = [[int(head == {(item.name, j)}) for head in heads] for j in range(columns)]
        chosen = [lines[k] for k in best_order(right)]
        yield _match(target, chosen)
        if is_free and columns == 1:
            fits = [[target.accepts((i, 0), x) for x in order] for i in range(rows)]
            if all(map(any, fits)):
                yield _match(target, [[order[k] for k in best_order(fits)]])


def _as_words(search: Search, item: Quantity, sites: list[Site]) -> Match:
    """They follow the rows of their table. Where those may come in any order, so may they."""
    pool, model = search.file.pool, search.model
    keys = [x for x in (item, *search.structure.tables[item.name]) if x.digits == CODE]
    if item.choices and (beside := next(search.lines_beside(item.name), None)):
        sites = [sites[sorted(beside).index(site)] for site in beside]
    elif any(key.name in search.items for key in keys):
        values = [pool.entry(site).value for site in sites]
        said = [as_code(choice_in(value, model, item) or value) for value in values]
        ours = (as_code(line[0]) for line in search.problem.right[item.name])
        sites = [sites[k] for k in best_order([[x == word for x in said] for word in ours])]
    return Match(as_column(sites))


def _right(target: Target, column: int, line: list[Site]) -> int:
    return sum(target.accepts((row, column), site) for row, site in enumerate(line))


def _match(target: Target, lines: list[list[Site]]) -> Match:
    sites = {(i, j): site for j, line in enumerate(lines) for i, site in enumerate(line)}
    return Match(sites, {at for at, site in sites.items() if target.accepts(at, site)})
