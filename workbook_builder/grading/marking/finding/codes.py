"""Finds a list of codes, such as a system's states, in any order."""

from collections.abc import Iterator
from itertools import product

from workbook_builder.sheets.cells import Site, as_code
from workbook_builder.sheets.quantity import Quantity

from .choices import choice_in
from .file import File
from .lines import parallels
from .pool import shifted
from .search import Search
from .target import SURE, Match, as_column
from .wiring import DIRECTIONS

_LEAST_CODES = 3
_MOST_STARTS = 200


def list_of_codes(search: Search, item: Quantity) -> Match | None:
    """Of several, it is the one with its table's words beside it. The others head a matrix."""
    ours = [as_code(line[0]) for line in search.problem.right[item.name]]
    lines = [line for line in _runs(search.file, ours) if sorted(line) == sorted(ours)]
    if not lines or len(ours) < _LEAST_CODES:
        return None

    def words_beside(line: dict[str, Site]) -> int:
        return sum(
            all(choice_in(search.file.pool.texts.get(site), search.model, other) for site in beside)
            for beside in parallels(list(line.values()))
            for other in search.structure.tables[item.name]
            if other.choices
        )

    best = max(lines, key=words_beside)
    sites = as_column([best[code] for code in ours])
    return Match(sites, set(sites), SURE)


def _runs(file: File, ours: list[str]) -> Iterator[dict[str, Site]]:
    """Each goes on for as long as its cells look like codes, so an extra one spoils it."""
    pool, longest, last = file.pool, max(map(len, ours)), ours[-1]
    starts = [site for site, text in pool.texts.items() if as_code(text[:20]) == last]
    if last.isdecimal():
        starts += pool.holding(float(last))

    def code(site: Site) -> str:
        text = as_code(pool.entry(site).value)
        is_like = text[:1].isdigit() and text.isalnum() and len(text) <= longest + 1
        return text if site not in file.taken and (is_like or text in ours) else ""

    for start, step in product(starts[:_MOST_STARTS], DIRECTIONS):
        run = [start]
        for sign in (1, -1):
            site = shifted(start, step, sign)
            while code(site) and len(run) <= len(ours):
                run.append(site)
                site = shifted(site, step, sign)
        if len(run) == len(ours):
            yield {code(site): site for site in run}
