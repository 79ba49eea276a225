"""How a number is changed for a trial of the student's formulas."""

import hashlib
from functools import lru_cache

from workbook_builder.sheets.cells import Formula
from workbook_builder.sheets.references import with_numbers

TRIALS = ("slight", "down", "up")


@lru_cache(maxsize=16384)
def nudged(value: float, trial: str) -> float:
    """Unlike numbers get unlike factors, so that ratios move too."""
    draw = int.from_bytes(hashlib.sha256(f"{value:.9g}{trial}".encode()).digest()[:6]) / 2**48
    factors = {"slight": 0.97 - 0.04 * draw, "down": 0.7 - 0.4 * draw, "up": 1.5 + 1.5 * draw}
    if value != round(value):
        if trial == "up" and 0 < value < 1:  # it may be a probability
            return 1 - (1 - value) ** factors[trial]
        return value * factors[trial]
    if trial == "slight" and abs(value) < 30:  # a whole step would be no slight change
        return value + 0.2 + 0.3 * draw if value else 0
    return round(value * factors[trial]) or value  # it may be a count


def nudged_formula(formula: str, givens: set[float], trial: str) -> Formula:
    """With those givens nudged wherever they are typed into it."""
    text = formula.removeprefix("=")
    return Formula(with_numbers(text, lambda x: nudged(x, trial) if x in givens else x))
