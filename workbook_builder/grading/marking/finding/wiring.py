"""What a student's formulas say of a cell: whether it is worked out, and from what."""

from collections.abc import Iterable
from functools import cached_property

from workbook_builder.sheets.cells import Area, Position, Site
from workbook_builder.sheets.references import (
    is_bare_number,
    is_link,
    numbers_in,
    without_addresses,
)
from workbook_builder.xlsx.reader import Book

from .pool import Pool, rounded, shifted

DIRECTIONS = ((1, 0), (0, 1))
LONG = 20
"""A run of more cells than this is a list, and no place for a single answer."""
_DEPTH, _MOST_BEHIND = 8, 400


class Wiring:
    def __init__(self, book: Book, pool: Pool) -> None:
        self.book, self.pool = book, pool
        self._read: dict[Site, list[Area]] = {}
        self._cells: dict[Area, list[Site]] = {}
        self._runs: dict[tuple[Site, Position], int] = {}
        self._shapes: dict[Site, str | None] = {}
        self._precedents: dict[Site, set[Site]] = {}

    def _areas(self, site: Site) -> list[Area]:
        if site not in self._read:
            entry = self.pool.entry(site)
            self._read[site] = self.book.precedents(site) if entry.formula else []
        return self._read[site]

    def origin(self, site: Site) -> Site:
        """The cell that a chain of plain links only repeats."""
        for _ in range(_DEPTH):
            formula = self.pool.entry(site).formula.removeprefix("=")
            if not is_link(formula) or not (areas := self._areas(site)):
                break
            site = areas[0].first
        return site

    def is_worked(self, site: Site) -> bool:
        """With no cells laid out for the givens, a formula may well have them typed into it."""
        entry = self.pool.entries.get(self.origin(site))
        if not entry or not entry.typed:
            return bool(entry)
        return bool(entry.formula) and not is_bare_number(entry.formula)

    def read_by(self, site: Site) -> set[Site]:
        return {cell for area in self._areas(site) for cell in self._cells_in(area)}

    def all_precedents(self, site: Site) -> set[Site]:
        """The cells that it rests on, as far as they are near. A long range shows its start."""
        if site not in self._precedents:
            found, latest = set[Site](), [site]
            for _ in range(_DEPTH):
                areas = dict.fromkeys(area for cell in latest for area in self._areas(cell))
                read = dict.fromkeys(cell for area in areas for cell in self._cells_in(area))
                latest = [cell for cell in read if cell not in found][:_MOST_BEHIND]
                found.update(latest)
            self._precedents[site] = found
        return self._precedents[site]

    def _cells_in(self, area: Area) -> list[Site]:
        if area not in self._cells:
            start = area._replace(rows=min(area.rows, LONG), columns=min(area.columns, LONG))
            filled = [cell for cell in start.sites() if cell in self.pool.entries]
            self._cells[area] = filled[:3] if start != area else filled
        return self._cells[area]

    def numbers_behind(self, site: Site) -> set[float]:
        """Those of the cells that it rests on, and those that are typed into the formulas."""
        cells = self.all_precedents(site)
        held = (self.pool.numbers[cell] for cell in cells if cell in self.pool.numbers)
        return set(map(rounded, held)) | self.typed_in([site, *cells])

    def typed_in(self, sites: Iterable[Site]) -> set[float]:
        shapes = set(filter(None, map(self.shape, sites)))
        return {rounded(x) for shape in shapes for x in numbers_in(shape, is_formula=True)}

    @cached_property
    def constants(self) -> set[float]:
        """Every number that is typed into a formula."""
        return self.typed_in(site for site, x in self.pool.entries.items() if x.formula)

    def shape(self, site: Site) -> str | None:
        """Equal along a filled column. It is empty for a typed number, and None for no number."""
        if site not in self._shapes:
            formula = self.pool.entry(site).formula
            self._shapes[site] = without_addresses(formula) if site in self.pool.numbers else None
        return self._shapes[site]

    def is_in_list(self, site: Site) -> bool:
        return any(self._run(site, step) > LONG for step in DIRECTIONS)

    def _run(self, site: Site, step: Position) -> int:
        """How many cells in a row are like it."""
        if (site, step) not in self._runs:
            run, shape = [site], self.shape(site)
            for sign in (1, -1):
                cell = shifted(site, step, sign)
                while shape is not None and self.shape(cell) == shape:
                    run.append(cell)
                    cell = shifted(cell, step, sign)
            self._runs |= dict.fromkeys(((cell, step) for cell in run), len(run))
        return self._runs[site, step]
