"""When a student's value counts as another."""

import math
import re
from dataclasses import dataclass

from workbook_builder.sheets.cells import Grid, Value, as_code, is_blank, read_date, read_number
from workbook_builder.sheets.model import Model
from workbook_builder.sheets.quantity import Quantity
from workbook_builder.text.digits import CODE, is_number, is_rounded_from

_ZERO_NOISE = 1e-9  # of the table's scale, where the right value is 0
_ROUNDING = 1e-14  # what 1 − P leaves of a tiny Q
_EXACT = 1e-9
_HALF_A_DAY = 0.499
_LEAST_DECIMALS = 3  # of a rounded probability
_UNIT = re.compile(r"(?i)(?<=\d)\s*(шт|ч|час\w*|h|hours?|pcs|1/ч|1/h)\.?\s*$")
_THOUSANDS = re.compile(r"\s*[1-9]\d{0,2}[.,]\d{3}\s*")


def understood(model: Model, quantity: Quantity, value: Value, near: Value = None) -> Value:
    """A cell as our formulas would hold it: `0,95` is a number, a choice has our spelling.

    The text `2,468` has two readings, and gets the one that is closer to `near`.
    """
    if is_blank(value):
        return 0.0 if quantity.sparse else None
    for choice in quantity.choices:
        if as_code(word := model.worded(quantity, choice)) == as_code(value):
            return word
    if not isinstance(value, str) or quantity.digits == CODE:
        return value
    number = read_date(value) if quantity.date else read_number(_UNIT.sub("", value))
    if number is None or not math.isfinite(number):
        return value
    large = _THOUSANDS.fullmatch(value) and is_number(near) and near > 500 * number
    return 1000 * number if large else number


@dataclass(frozen=True)
class Comparer:
    quantity: Quantity
    tolerance: float
    scale: float

    @classmethod
    def of(cls, quantity: Quantity, tolerance: float, expected: Grid) -> "Comparer":
        sizes = [abs(x) for line in expected for x in line if is_number(x) and math.isfinite(x)]
        allowed = _EXACT if quantity.exact else tolerance
        scale = 1.0 if quantity.probability else max(sizes, default=0) or 1.0
        return cls(quantity, allowed, scale)

    def slack(self, expected: float) -> float:
        if self.quantity.date:
            return _HALF_A_DAY
        if expected == 0 or (self.quantity.probability and expected == 1):
            return _ZERO_NOISE * self.scale
        size = 1 - expected if self.quantity.probability and expected > 0.5 else expected
        return max(self.tolerance * abs(size), _ROUNDING * self.scale)

    def equal(self, value: Value, expected: Value) -> bool:
        if isinstance(expected, bool):
            return value is expected
        if isinstance(expected, str):
            may_be_code = isinstance(value, str) or is_number(value)
            return may_be_code and as_code(value) == as_code(expected)
        if not is_number(value) or not is_number(expected) or not math.isfinite(expected):
            return False
        return abs(value - expected) <= self.slack(expected)

    def accepts(self, value: Value, expected: Value) -> bool:
        """An answer may also be a probability rounded rightly, with two digits left of P and Q."""
        if self.equal(value, expected):
            return True
        if not (self.quantity.probability and is_number(value) and is_number(expected)):
            return False
        if (smaller := min(value, 1 - value)) <= 0:
            return False
        two_digits = math.ceil(1 - math.log10(smaller) - 1e-6)
        return is_rounded_from(value, expected, max(_LEAST_DECIMALS, two_digits))

    def between(self, value: Value, low: Value, high: Value) -> bool:
        if not (is_number(value) and is_number(low) and is_number(high)):
            return False
        whole = value == round(value) or not self.quantity.exact
        return whole and low - self.slack(low) <= value <= high + self.slack(high)
