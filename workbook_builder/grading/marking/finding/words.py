"""Finds a choice of words, and the student's conclusions, by the numbers that they stand near.

A choice may be guessed, so which cell is read for it never depends on whether it is right.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import islice

import numpy as np

from workbook_builder.sheets.cells import Site
from workbook_builder.sheets.quantity import Quantity

from .captions import shared_words
from .choices import MOST_TEXTS, choice_cells, choice_in
from .file import File
from .pool import rounded
from .search import Search, numbers_of
from .target import SURE, Match, as_column
from .wiring import LONG

_LEAST_WORDS = 8  # of a conclusion
_CLEARLY_NEARER = 1.25


def _is_conclusion(text: str) -> bool:
    is_headed = text.lstrip().casefold().startswith(("вывод", "conclusion"))
    return len(text.split()) >= (_LEAST_WORDS // 2 if is_headed else _LEAST_WORDS)


class Words:
    """It is made once the numbers are found, since words are told by what they stand near."""

    def __init__(self, file: File, searches: Sequence[Search]) -> None:
        self.file, self.pool = file, file.pool
        self._anchors: dict[str, list[tuple[int, int, Search, int]]] = defaultdict(list)
        for search in searches:
            for name in search.items:
                sites = sorted(match.sites.values()) if (match := search.match(name)) else []
                for sheet, at in sites[:LONG] + sites[LONG:][-1:]:
                    self._anchors[sheet].append((*at, search, search.structure.sections[name]))
        self._nearest: dict[Site, tuple[Search, int] | None] = {}
        self._choices: dict[tuple[str, ...], list[Site]] = {}

    @cached_property
    def _places(self) -> dict[str, np.ndarray]:
        return {sheet: np.array([x[:2] for x in some]) for sheet, some in self._anchors.items()}

    def nearest(self, site: Site) -> tuple[Search, int] | None:
        """The task and the section whose numbers a text plainly goes with."""
        if site not in self._nearest and site[0] in self._anchors:
            sections = self._sections_near(site)
            (first, least), *others = sections.items()
            is_plain = not others or others[0][1] >= _CLEARLY_NEARER * least
            self._nearest[site] = first if is_plain else None
        return self._nearest.get(site)

    def _sections_near(self, site: Site) -> dict[tuple[Search, int], float]:
        """The nearest two. Words follow their numbers more often than they lead them."""
        down, across = (np.array(site[1]) - self._places[site[0]]).T
        distances = np.maximum(down, -3 * down) + 1.5 * np.abs(across)
        sections: dict[tuple[Search, int], float] = {}
        for number in distances.argsort():
            sections.setdefault(self._anchors[site[0]][number][2:], distances[number])
            if len(sections) == 2:
                break
        return sections

    def offer(self, search: Search, item: Quantity) -> Match | None:
        """It is sure only if it is right too. Any other is for the teacher to read."""
        if not item.choices:
            return None
        sites = self._beside_its_table(search, item) or self._in_its_section(search, item)
        if not sites:
            return None
        ways = [grid for _, target in search.targets(item.name) for grid in target.ways]
        said = [choice_in(self.pool.texts[site], search.model, item) for site in sites]
        right = {(i, 0) for i, word in enumerate(said) if any(x[i][0] == word for x in ways)}
        bits = SURE if len(right) == len(ways[0]) else 0
        return Match(as_column(sites), right, bits)

    def _is_choice(self, search: Search, item: Quantity, site: Site) -> bool:
        text = self.pool.texts.get(site)
        return site not in self.file.taken and bool(choice_in(text, search.model, item))

    def _beside_its_table(self, search: Search, item: Quantity) -> list[Site] | None:
        lines = search.parallel_lines(item.name)
        return next((x for x in lines if all(self._is_choice(search, item, y) for y in x)), None)

    def _near_its_section(self, search: Search, item: Quantity) -> list[Site]:
        if (kind := (search.model.say.topic, *item.choices)) not in self._choices:
            self._choices[kind] = choice_cells(self.pool, search.model, item)
        section = search, search.structure.sections[item.name]
        free = (site for site in self._choices[kind] if site not in self.file.taken)
        return sorted(site for site in free if self.nearest(site) == section)

    def _in_its_section(self, search: Search, item: Quantity) -> list[Site] | None:
        """All the words of its kind that stand nearer to its own numbers than to any others."""
        rows, sites = item.shape[0], self._near_its_section(search, item)
        if rows == 1 and (worked := list(self._worked_out(search, item))):
            sites = [site for site in worked if self._is_choice(search, item, site)]
        said = {choice_in(self.pool.texts[site], search.model, item) for site in sites}
        if len(sites) == rows or (len(sites) > rows and len(said) == 1):
            return sites[:rows]
        return None

    def guesses(self, search: Search, item: Quantity) -> list[Match]:
        """Cells that may hold a choice in other words, or in another arrangement."""
        lines = search.parallel_lines(item.name)
        texts = [line for line in lines if all(site in self.pool.texts for site in line)]
        near = self._near_its_section(search, item) if item.choices else []
        term, section = search.model.term(item), (search, search.structure.sections[item.name])
        on_it = (x for x, text in self.pool.texts.items() if shared_words(text, term))
        texts += [[x] for x in islice(on_it, MOST_TEXTS) if self.nearest(x) == section][::-1]
        found = [near[: item.shape[0]], *([x] for x in self._worked_out(search, item)), *texts]
        return [Match(as_column(line)) for line in found if line][:3]

    def _worked_out(self, search: Search, item: Quantity) -> Iterator[Site]:
        """The texts whose formulas read the very numbers that ours reads."""
        cells = search.precedents.of(item, [None], 0, 0)
        ours = [search.values(name)[i][j] for name, i, j in cells]
        wanted = set(map(rounded, numbers_of([ours])))
        if not wanted:
            return
        for site in self.pool.texts:
            if self.pool.entry(site).formula and wanted <= self.file.wiring.numbers_behind(site):
                yield site

    def conclusions(self, search: Search) -> list[Site]:
        """The sentences that stand nearest to its numbers."""
        texts = [x for x, text in self.pool.texts.items() if _is_conclusion(text)]
        free = (site for site in texts[:MOST_TEXTS] if site not in self.file.taken)
        near = (site for site in free if site[0] in self._anchors)
        return [site for site in near if next(iter(self._sections_near(site)))[0] is search]
