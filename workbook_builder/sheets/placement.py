"""Where a model's quantities stand in a teacher's own workbook, whose formulas are its rules."""

from collections import defaultdict
from collections.abc import Collection, Hashable, Iterable, Mapping
from contextlib import closing
from dataclasses import dataclass, field
from functools import cached_property
from itertools import count

from .cells import Area, Grid, Position, Site, Value
from .engine import LONGEST_CALCULATION
from .original import Original
from .references import as_filled, numbers_in

Cell = tuple[str, int, int]
"""A quantity's name, and a row and column within it."""


@dataclass(eq=False)
class Placement:
    """It is the same for every student, so what it works out is kept."""

    original: Original
    areas: dict[str, Area]
    """By quantity. They cover every cell that an answer rests on."""
    labels: dict[str, dict[Position, str]]
    """The fixed text on each sheet of the handout."""
    _read: dict[Cell, set[str]] = field(default_factory=dict)
    _precedents: dict[frozenset[str], dict[Site, set[Site]]] = field(default_factory=dict)
    _sites: dict[frozenset[str], set[Site]] = field(default_factory=dict)

    @cached_property
    def cells(self) -> dict[Site, Cell]:
        return {
            (sheet, (row, column)): (name, row - area.top, column - area.left)
            for name, area in self.areas.items()
            for sheet, (row, column) in area.sites()
        }

    def site(self, name: str, row: int, column: int) -> Site:
        area = self.areas[name]
        return area.sheet, (area.top + row, area.left + column)

    def names_read(self, name: str, row: int, column: int) -> set[str]:
        if (cell := (name, row, column)) not in self._read:
            sites = self.original.read_by(self.site(*cell))
            self._read[cell] = {self.cells[site][0] for site in sites if site in self.cells}
        return self._read[cell]

    def formulas_in(self, name: str) -> list[str]:
        """One of those that were filled alike and read the same quantities."""
        return list(self._formulas[name].values())

    @cached_property
    def _formulas(self) -> dict[str, dict[Hashable, str]]:
        kinds: dict[str, dict[Hashable, str]] = defaultdict(dict)
        for site, formula in self.original.formulas.items():
            if cell := self.cells.get(site):
                firsts = (area.first for area in self.original.reads[site])
                read = [self.cells[first][0] for first in firsts if first in self.cells]
                kinds[cell[0]].setdefault((as_filled(formula.text, site[1]), *read), formula.text)
        return kinds

    @cached_property
    def numbers(self) -> set[float]:
        """Those that every student is shown, in cells or in words."""
        values = (
            x for site, x in self.original.values.items() if site not in self.original.anchors
        )
        return {number for value in values for number in numbers_in(str(value))}

    def nearest_precedents(self, site: Site, names: frozenset[str]) -> set[Site]:
        """The nearest cells of those quantities that a formula rests on."""
        known = self._precedents.setdefault(names, {})
        anchor = self.original.anchors.get(site, site)
        if anchor not in known:
            stop = self._sites_of(names)
            known[anchor] = self.original.all_precedents([anchor], stop) & stop
        return known[anchor]

    def _sites_of(self, names: frozenset[str]) -> set[Site]:
        if names not in self._sites:
            self._sites[names] = {site for name in names for site in self.areas[name].sites()}
        return self._sites[names]

    def evaluate(self, asked: Collection[str], known: Mapping[str, Grid]) -> dict[str, Grid]:
        """What the formulas of some quantities give, where they read the `known` values.

        A cell cannot show its formula's result and hold a known value for another cell at once.
        So the formulas take turns, and no two of one turn read each other.
        """
        original = self.original
        values = {
            site: value
            for name, grid in known.items()
            for site, value in zip(self.areas[name].sites(), (x for line in grid for x in line))
            if site in original.values
        }
        constants = {site: x for site, x in values.items() if site not in original.anchors}
        wanted = {x for name in asked for x in self.areas[name].sites() if x in original.anchors}
        if not (
            replaced := original.with_arrays(
                original.all_precedents(wanted, values) & values.keys()
            )
        ):
            results = original.calculate_only(constants, wanted)
            return {name: self.grid(name, results) for name in asked}
        if rest := replaced - values.keys():  # an array can only be replaced whole
            usual = original.calculate(constants)
            values |= {site: usual[site] for site in rest}
        found: dict[Site, Value] = {}
        with closing(original.open()) as document:
            changes = constants | {site: values[site] for site in replaced}
            for turn in self._turns(wanted, frozenset(known)):
                sites = original.with_arrays(turn)
                document.change({site: x for site, x in changes.items() if site not in sites})
                if found:
                    again = [anchor for anchor in turn if anchor in replaced]
                    document.clear(original.with_arrays(again))
                    document.change({anchor: original.formulas[anchor] for anchor in again})
                found |= document.calculate_only(sites & wanted, LONGEST_CALCULATION)
                changes = {site: values[site] for site in sites & replaced}
        return {name: self.grid(name, found) for name in asked}

    def _turns(self, wanted: Iterable[Site], known: frozenset[str]) -> list[list[Site]]:
        anchors = self.original.anchors
        formulas = {anchors[site] for site in wanted if site in anchors}
        clashes: dict[Site, set[Site]] = defaultdict(set)
        for anchor in formulas:
            read = {anchors.get(site, site) for site in self.nearest_precedents(anchor, known)}
            for other in read & formulas:
                clashes[anchor].add(other)
                clashes[other].add(anchor)
        numbers: dict[Site, int] = {}
        turns: dict[int, list[Site]] = defaultdict(list)
        for anchor in sorted(formulas):
            taken = {numbers.get(other) for other in clashes[anchor]}
            numbers[anchor] = next(number for number in count() if number not in taken)
            turns[numbers[anchor]].append(anchor)
        return list(turns.values())

    def grid(self, name: str, values: Mapping[Site, Value]) -> Grid:
        """A formula that gives an empty text gives nothing."""
        area = self.areas[name]
        cells = [None if (value := values.get(site)) == "" else value for site in area.sites()]
        return [cells[start : start + area.columns] for start in range(0, len(cells), area.columns)]
