"""When a student's value counts as another."""

import math
from dataclasses import dataclass

from workbook_builder.sheets.cells import Grid, Value, as_code, is_blank, read_number
from workbook_builder.sheets.model import Model
from workbook_builder.sheets.quantity import Quantity
from workbook_builder.text.digits import CODE, is_number

_ZERO_NOISE = 1e-9  # of the table's scale, where the right value is 0
_ROUNDING = 1e-14  # what 1 − P leaves of a tiny Q
_EXACT = 1e-9


def understood(model: Model, quantity: Quantity, value: Value) -> Value:
    """A cell as our formulas would hold it: `0,95` is a number, a choice has our spelling."""
    if is_blank(value):
        return 0.0 if quantity.sparse else None
    for choice in quantity.choices:
        if as_code(word := model.worded(quantity, choice)) == as_code(value):
            return word
    if isinstance(value, str) and quantity.digits != CODE:
        number = read_number(value)
        return number if number is not None and math.isfinite(number) else value
    return value


@dataclass(frozen=True)
class Comparer:
    quantity: Quantity
    tolerance: float
    scale: float

    @classmethod
    def of(cls, quantity: Quantity, tolerance: float, expected: Grid) -> "Comparer":
        sizes = [abs(x) for line in expected for x in line if is_number(x) and math.isfinite(x)]
        allowed = _EXACT if quantity.exact else tolerance
        return cls(quantity, allowed, 1.0 if quantity.probability else max(sizes, default=0) or 1.0)

    def slack(self, expected: float) -> float:
        if expected == 0 or (self.quantity.probability and expected == 1):
            return _ZERO_NOISE * self.scale
        size = 1 - expected if self.quantity.probability and expected > 0.5 else expected
        return max(self.tolerance * abs(size), _ROUNDING * self.scale)

    def equal(self, value: Value, expected: Value) -> bool:
        if isinstance(expected, str):
            return (isinstance(value, str) or is_number(value)) and as_code(value) == as_code(
                expected
            )
        if not is_number(value) or not is_number(expected) or not math.isfinite(expected):
            return False
        return abs(value - expected) <= self.slack(expected)

    def between(self, value: Value, low: Value, high: Value) -> bool:
        if not (is_number(value) and is_number(low) and is_number(high)):
            return False
        whole = value == round(value) or not self.quantity.exact
        return whole and low - self.slack(low) <= value <= high + self.slack(high)
