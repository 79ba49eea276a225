"""What is sought for one item, and how much a cell that holds it proves.

Evidence is counted in bits: a match of n bits comes by chance once in 2ⁿ files.
"""

import math
from collections.abc import Container, Sequence
from dataclasses import dataclass, field

from workbook_builder.grading.marking.compare import Comparer
from workbook_builder.sheets.cells import Grid, Position, Site
from workbook_builder.sheets.quantity import Quantity
from workbook_builder.text.digits import is_number

from .pool import EXACT, Known, Pool, is_short, last_place

SURE = 14.0  # bits
PERCENT = 0.01
_MOST_HITS = 48
_COARSEST = 0.06  # what rounding may take of a probability that keeps two digits
_THREE_DECIMALS = 0.000501
_A_CHOICE = 4  # numbers that would all pass in one place
_FAR_CLOSER = 40  # times
_NOISE = 1e-15


@dataclass
class Match:
    """Cells for an item, by their places in it. A place that was not found is left out."""

    sites: dict[Position, Site] = field(default_factory=dict)
    right: set[Position] = field(default_factory=set)
    """The places whose cells hold what was sought."""
    bits: float = 0
    """Of its least certain part."""
    scale: float = 1
    """The factor on its numbers: PERCENT where they are percentages."""

    @property
    def is_sure(self) -> bool:
        return self.bits >= SURE


def as_column(sites: Sequence[Site]) -> dict[Position, Site]:
    """By their places in an item of one column."""
    return {(row, 0): site for row, site in enumerate(sites)}


@dataclass
class Target:
    pool: Pool
    quantity: Quantity
    tolerance: float
    ways: Sequence[Grid]
    """Each is a right value of the whole item."""
    taken: Container[Site]
    """The cells that serve other items."""
    known: Known = field(default_factory=Known)
    ends: tuple[Grid, Grid] | None = None
    """Of a range in which every value is right."""
    scale: float = 1

    def __post_init__(self) -> None:
        self.comparer = Comparer.of(self.quantity, self.tolerance, self.ways[0])
        self.places = [
            (i, j)
            for i, line in enumerate(self.ways[0])
            for j, value in enumerate(line)
            if is_number(value) and math.isfinite(value)
        ]
        self._hits: dict[Position, list[Site]] = {}
        self._slack: dict[Position, dict[float, float]] = {}

    @property
    def is_single(self) -> bool:
        """It is one number, and no list or table."""
        return len(self.places) <= 1

    def places_in(self, column: int) -> list[Position]:
        return [at for at in self.places if at[1] == column]

    def expected(self, at: Position) -> float:
        value = self.ways[0][at[0]][at[1]]
        return value if is_number(value) else 0

    def _right(self, at: Position) -> dict[float, float]:
        """Each right value of a place, with how far a cell may miss it."""
        if at not in self._slack:
            values = (grid[at[0]][at[1]] for grid in self.ways)
            numbers = (x for x in values if is_number(x) and math.isfinite(x))
            self._slack[at] = {x: self.comparer.slack(x) for x in numbers}
        return self._slack[at]

    def is_whole(self, match: Match) -> bool:
        return bool(match.right) and len(match.right) == len(self.places)

    def value(self, site: Site) -> float | None:
        if site in self.taken:
            return None
        if site in self.pool.numbers:
            return self.pool.numbers[site] * self.scale
        return 0.0 if self.quantity.sparse and site not in self.pool.entries else None

    def accepts(self, at: Position, site: Site) -> bool:
        if (value := self.value(site)) is None:
            return False
        for right, slack in self._right(at).items():
            miss = abs(value - right)
            if miss <= slack:
                return True
            if miss <= self._reach(right) and self.comparer.accepts(value, right):
                return True
        ends = [grid[at[0]][at[1]] for grid in self.ends or ()]
        return bool(ends) and self.comparer.between(value, *ends)

    def hits(self, at: Position) -> list[Site]:
        """The cells that would pass in one place of the item."""
        if at not in self._hits:
            near = [x for value in self._right(at) for x in self._near(at, value)]
            self._hits[at] = [site for site in dict.fromkeys(near) if self.accepts(at, site)]
        return self._hits[at]

    def _near(self, at: Position, value: float) -> list[Site]:
        reach = max(self.comparer.slack(value), self._reach(value))
        for end in (grid[at[0]][at[1]] for grid in self.ends or ()):
            if is_number(end):
                reach = max(reach, self.comparer.slack(end) + abs(end - value))
        return list(self.pool.around(value / self.scale, reach / self.scale, _MOST_HITS))

    def _reach(self, value: float) -> float:
        """How far rounding may take a right answer."""
        if not self.quantity.probability:
            return 0
        return min(_COARSEST * self.size(value), _THREE_DECIMALS)

    def size(self, value: float) -> float:
        """The scale on which a value is judged."""
        return abs(1 - value if self.quantity.probability and value > 0.5 else value)

    def _miss(self, at: Position, site: Site) -> tuple[float, float]:
        """The right value that is nearest to the cell's, and the window that holds both."""
        value = self.pool.numbers.get(site, 0) * self.scale
        nearest = min(self._right(at), key=lambda x: abs(x - value))
        least = max(EXACT * self.size(nearest), _NOISE * abs(nearest), 1e-300)
        return nearest, max(2 * abs(value - nearest), least)

    def is_exact(self, at: Position, site: Site) -> bool:
        nearest, width = self._miss(at, site)
        return width <= 10 * EXACT * abs(nearest)

    def is_something_else(self, at: Position, site: Site) -> bool:
        """It may be near the right value, but it is far nearer to another that we know."""
        value, width = self.pool.numbers.get(site, 0), self._miss(at, site)[1]
        reach = width / _FAR_CLOSER if self.accepts(at, site) and self.scale == 1 else 0
        return not self.is_exact(at, site) and self.known.has(value, reach)

    def is_one_of_many(self, at: Position) -> bool:
        """The file offers a choice of numbers for that place."""
        expected = self.expected(at)
        return self.pool.crowd(expected / self.scale, self.size(expected) / self.scale) > _A_CHOICE

    def bits_anywhere(self, at: Position, site: Site) -> float:
        """What it proves that the file has this number at all."""
        nearest, width = self._miss(at, site)
        if not self.size(nearest):
            return 0
        figures = (x / self.scale for x in (nearest, width, self.size(nearest)))
        return -math.log2(self.pool.chance(*figures))

    def bits_in_place(self, at: Position, site: Site, spread: float = math.inf) -> float:
        """What it proves that this very cell has it, where it might have been `spread` away."""
        nearest, width = self._miss(at, site)
        if self.is_one_of_many(at) and not self.is_exact(at, site):
            return 0
        if is_short(nearest):
            width = max(width, last_place(nearest))
        return math.log2(max(1, min(spread, self.size(nearest)) / width))
