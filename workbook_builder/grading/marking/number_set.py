"""A set of numbers that can be asked whether it has one close to a value."""

from bisect import bisect_left
from collections.abc import Iterable

from workbook_builder.sheets.cells import Grid, Value
from workbook_builder.text.digits import is_number


class NumberSet:
    def __init__(self, values: Iterable[Value]) -> None:
        self._sorted = sorted(value for value in values if is_number(value))

    @classmethod
    def of_grids(cls, grids: Iterable[Grid]) -> "NumberSet":
        return cls(value for grid in grids for line in grid for value in line)

    def has(self, value: Value, tolerance: float = 1e-3) -> bool:
        """The tolerance is relative."""
        if not is_number(value):
            return False
        slack = tolerance * abs(value)
        index = bisect_left(self._sorted, value - slack)
        return index < len(self._sorted) and self._sorted[index] <= value + slack
