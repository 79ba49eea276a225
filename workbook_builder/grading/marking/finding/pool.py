"""All the numbers of a file, and how likely it is to hold any one of them by chance."""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Iterator

from workbook_builder.sheets.cells import Position, Site, read_number
from workbook_builder.text.digits import decimals_of, is_number
from workbook_builder.xlsx.reader import Book, Entry

EXACT = 1e-9
"""Two numbers that differ by less than this share are one number."""
_SHORT = 5  # digits
_WINDOWS = (0.01, 0.1, 0.5)
_CROWD_WINDOW, _CROWD = 0.001, 12


def shifted(site: Site, step: Position, times: int = 1) -> Site:
    sheet, (row, column) = site
    return sheet, (row + times * step[0], column + times * step[1])


def rounded(value: float) -> float:
    """Without the noise of arithmetic, so that a number can be looked up."""
    return float(f"{value:.11g}")


def is_short(value: float) -> bool:
    """It has few digits, as a count has, or a number that a person typed."""
    return float(f"{value:.{_SHORT}g}") == rounded(value)


def last_place(value: float) -> float:
    """What its last digit stands for. It is 1 for any whole number."""
    return 10.0 ** -max(0, decimals_of(value))


class Pool:
    def __init__(self, book: Book) -> None:
        self.entries = book.everything
        self.numbers: dict[Site, float] = {}
        self.texts: dict[Site, str] = {}
        for site, entry in self.entries.items():
            number = read_number(entry.value) if isinstance(entry.value, str) else entry.value
            if is_number(number) and math.isfinite(number):
                self.numbers[site] = number
            elif isinstance(entry.value, str) and entry.value.strip():
                self.texts[site] = entry.value
        self._sites = sorted(self.numbers, key=self.numbers.__getitem__)
        self._values = [self.numbers[site] for site in self._sites]
        self._distinct = sorted(set(map(rounded, set(self._values))))
        self._short = [value for value in self._distinct if is_short(value)]

    def entry(self, site: Site) -> Entry:
        return self.entries.get(site) or Entry(None, *site)

    def around(self, value: float, reach: float, most: int) -> Iterator[Site]:
        """The cells whose numbers are within reach of a value, the nearest first."""
        above = bisect_left(self._values, value)
        below = above - 1
        for _ in range(most):
            down = value - self._values[below] if below >= 0 else math.inf
            up = self._values[above] - value if above < len(self._values) else math.inf
            if min(down, up) > reach or min(down, up) == math.inf:
                return
            if down < up:
                yield self._sites[below]
                below -= 1
            else:
                yield self._sites[above]
                above += 1

    def holding(self, value: float) -> list[Site]:
        reach = EXACT * abs(value)
        first = bisect_left(self._values, value - reach)
        return self._sites[first : bisect_right(self._values, value + reach)]

    def crowd(self, value: float, size: float) -> int:
        """How many different numbers would pass for a value."""
        return _count(self._distinct, value, _CROWD_WINDOW * size)

    def chance(self, value: float, width: float, size: float) -> float:
        """That the file holds, for no reason, a number in a window of that width round a value.

        `size` is the scale on which the value is judged. A round value is as easily met as the
        file has round numbers near it. Where many numbers would all pass, none means anything.
        """
        if self.crowd(value, size) > _CROWD:
            return 1
        chance = width * _density(self._distinct, value, size)
        if is_short(value):
            chance += last_place(value) * _density(self._short, value, size)
        return min(1, chance)


class Known:
    """Numbers whose meaning is known: the givens, the right values, and the answers found."""

    def __init__(self) -> None:
        self._sorted: list[float] = []

    def add(self, values: Iterable[float]) -> None:
        self._sorted += values
        self._sorted.sort()

    def has(self, value: float, reach: float = 0) -> bool:
        return _count(self._sorted, value, max(reach, EXACT * abs(value))) > 0


def _count(numbers: list[float], value: float, reach: float) -> int:
    return bisect_right(numbers, value + reach) - bisect_left(numbers, value - reach)


def _density(numbers: list[float], value: float, size: float) -> float:
    """The highest that any window shows. The number that was found is not its own rival."""
    rivals = ((_count(numbers, value, share * size) - 1) / (2 * share) for share in _WINDOWS)
    return max(1, *rivals) / size
