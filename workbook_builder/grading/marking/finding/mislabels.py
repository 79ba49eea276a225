"""Right numbers that the student's own captions give to something else.

Finding by value alone would pass one who mixed up P and Q, or two rows of a table.
"""

import re
from collections.abc import Sequence
from itertools import islice

from workbook_builder.sheets import CODE
from workbook_builder.sheets.cells import Site, as_code
from workbook_builder.sheets.quantity import Role

from .captions import BY_WORDS, share_of_words, shared_words, symbol_in
from .lines import parallels, step_of
from .matrices import is_matrix
from .pool import rounded
from .search import Search
from .witnesses import is_most

_NEAREST_KEYS = 6
_HALF = 0.5
Column = tuple[str, int]


def mislabelled(search: Search) -> set[str]:
    """One stray caption may be the student's own notation. It takes two that are both astray."""
    astray = {}
    for name, item in search.items.items():
        if is_matrix(item) or not (match := search.match(name)):
            continue
        for column in range(item.shape[1]):
            sites = [site for at, site in match.sites.items() if at[1] == column]
            named = named_by_caption(search, sites) if sites else set()
            if named and (name, column) not in named:
                astray[name, column] = named
    crossed = {name for (name, _), named in astray.items() if not named.isdisjoint(astray)}
    return crossed | {name for name in search.items if _is_misordered(search, name)}


def named_by_caption(search: Search, sites: Sequence[Site]) -> set[Column]:
    """What the nearest caption names: by its symbol, or else by its words."""
    text, model = next(iter(search.file.captions.of(sites)), ""), search.model
    columns = [(x, j) for x in search.items.values() for j in range(x.shape[1])] if text else []
    symbols = ((x, j, x.heads[j] if x.heads else model.term(x).symbol) for x, j in columns)
    if named := {(x.name, j) for x, j, y in symbols if y and symbol_in(y) == symbol_in(text)}:
        return named
    shares = {(x.name, j): share_of_words(text, model.term(x)) for x, j in columns}
    best = max([_HALF, *shares.values()])
    return {column for column, share in shares.items() if share == best}


def rivals_of(search: Search, name: str) -> list[Site]:
    """Cells that are captioned as the item and have other values, if its own has no caption."""
    file, match, item = search.file, search.match(name), search.items[name]
    term = search.model.term(item)
    if not match or item.rows:
        return []
    (site,) = match.sites.values()
    symbol = symbol_in(term.symbol)
    for text in file.captions.of([site]):
        if shared_words(text, term) or (symbol and symbol_in(text).startswith(symbol)):
            return []
    right = search.target(name)
    return [
        cell
        for _, cell in file.captions.named(term)
        if cell not in file.taken and file.wiring.is_worked(cell)
        if not file.known.has(file.pool.numbers[cell])
        if not right.accepts((0, 0), cell) and not file.wiring.is_in_list(cell)
        if site not in file.wiring.read_by(cell) or search.caption_fit(name, [cell]) == BY_WORDS
        if is_most(search.sources_met(name, cell))
    ]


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
        written = [as_code(pool.entry(key).value) for key in line]
        if ours[0].isdecimal():  # as in T1, or k=1
            written = [as_code(re.sub(r"^\D+|\D+$", "", key)) for key in written]
        theirs = dict(zip(written, sites))
        if sorted(theirs) == sorted(ours):
            return [theirs[key] for key in ours]
    return None
