"""A teacher's own workbook: what its cells hold, which reads which, and what other numbers give."""

import threading
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Container, Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cached_property

from .cells import Area, Formula, Site, Value
from .engine import LONGEST_CALCULATION, Document


@dataclass(eq=False)
class Original:
    data: bytes
    sheets: list[str]
    values: dict[Site, Value]
    """Of every cell that holds anything, sheet by sheet and row by row."""
    formulas: dict[Site, Formula]
    """An array's stands at its first cell."""
    reads: dict[Site, list[Area]]
    """By the same cells."""
    _within: dict[Area, list[Site]] = field(default_factory=dict)
    _changed: dict[Site, Value] = field(default_factory=dict)
    _lock: threading.Lock = field(default_factory=threading.Lock)

    @cached_property
    def anchors(self) -> dict[Site, Site]:
        """For every cell that is calculated, the cell that has its formula."""
        return {site: anchor for anchor in self.formulas for site in self.filled_by(anchor)}

    def filled_by(self, anchor: Site) -> list[Site]:
        spread = self.formulas[anchor].spread
        return Area(anchor[0], *anchor[1], *spread).sites() if spread else [anchor]

    def with_arrays(self, sites: Iterable[Site]) -> set[Site]:
        """The calculated cells among these, and the rest of any array that one of them is in."""
        anchors = {self.anchors[site] for site in sites if site in self.anchors}
        return {site for anchor in anchors for site in self.filled_by(anchor)}

    def formula_at(self, site: Site) -> str:
        return self.formulas[self.anchors[site]].text if site in self.anchors else ""

    @cached_property
    def _columns(self) -> dict[str, dict[int, list[Site]]]:
        columns: dict[str, dict[int, list[Site]]] = {x: defaultdict(list) for x in self.sheets}
        for site in self.values:
            columns[site[0]][site[1][1]].append(site)
        return columns

    def within(self, area: Area) -> list[Site]:
        """The cells that hold anything, column by column."""
        if area.rows == area.columns == 1:
            return [site for site in area.sites() if site in self.values]
        if area not in self._within:
            found: list[Site] = []
            for column, sites in self._columns.get(area.sheet, {}).items():
                if 0 <= column - area.left < area.columns:
                    ends = [(area.sheet, (row, column)) for row in (area.top, area.top + area.rows)]
                    found += sites[bisect_left(sites, ends[0]) : bisect_left(sites, ends[1])]
            self._within[area] = found
        return self._within[area]

    def read_by(self, site: Site) -> set[Site]:
        return set().union(*map(self.within, self._areas_read(site)))

    def _areas_read(self, site: Site) -> list[Area]:
        return self.reads[self.anchors[site]] if site in self.anchors else []

    def all_precedents(self, sites: Iterable[Site], stop: Container[Site] = ()) -> set[Site]:
        """All that these cells rest on. The search does not go on through a cell in `stop`."""
        found, seen, pending = set[Site](), set[Area](), list(sites)
        while pending:
            for area in self._areas_read(pending.pop()):
                if area not in seen:
                    seen.add(area)
                    new = set(self.within(area)) - found
                    found |= new
                    pending += [site for site in new if site not in stop]
        return found

    def all_dependents(self, sites: Iterable[Site]) -> set[Site]:
        """All that rests on these cells."""
        found, seen, pending = set[Site](), set[Area](), list(sites)
        areas, readers = self._readers
        while pending:
            for area in areas.get(pending.pop(), ()):
                if area not in seen:
                    seen.add(area)
                    new = {site for x in readers[area] for site in self.filled_by(x)} - found
                    found |= new
                    pending += new
        return found

    def source(self, sites: set[Site]) -> Site:
        """One of some cells that rests on none of the others."""
        return min(sites - self.all_dependents(sites) or sites)

    @cached_property
    def _readers(self) -> tuple[dict[Site, list[Area]], dict[Area, list[Site]]]:
        """The areas that each cell is read in, and the formulas that read each area."""
        areas, readers = defaultdict(list), defaultdict(list)
        for anchor, read in self.reads.items():
            for area in read:
                readers[area].append(anchor)
        for area in readers:
            for site in self.within(area):
                areas[site].append(area)
        return areas, readers

    def open(self) -> Document:
        return Document(self.data)

    @cached_property
    def _document(self) -> Document:
        return self.open()

    def calculate(self, constants: Mapping[Site, Value]) -> dict[Site, Value]:
        """Every cell's value, with other constants. Raises ValueError if the engine cannot."""
        with self._holding(constants) as document:
            if stopped := document.calculate(LONGEST_CALCULATION):
                raise ValueError(stopped)
            found = {sheet: document.shown(sheet) for sheet in self.sheets}
        return {site: found[site[0]].get(site[1]) for site in self.values}

    def calculate_only(
        self, constants: Mapping[Site, Value], sites: set[Site]
    ) -> dict[Site, Value]:
        with self._holding(constants) as document:
            return document.calculate_only(sites, LONGEST_CALCULATION)

    @contextmanager
    def _holding(self, constants: Mapping[Site, Value]) -> Iterator[Document]:
        """One copy serves every student, so that it is opened once."""
        with self._lock:
            held = self._changed
            wanted = {site: self.values[site] for site in held} | dict(constants)
            changes = {x: new for x, new in wanted.items() if new != held.get(x, self.values[x])}
            self._document.change(changes)
            held |= changes
            yield self._document
