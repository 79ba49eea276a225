"""How many digits a number shows, in a cell and in print.

A cell's format never depends on its value: in a handout that would give the answer's size away.
"""

import math
import re
from decimal import Decimal
from typing import TypeGuard

Digits = int | str
"""A count of decimals, or one of the styles below."""

GENERAL = "general"
SCIENTIFIC = "scientific"
SMALL = "small"  # probabilities and rates: decimals, or powers of ten when tiny
LARGE = "large"  # times and gains: fewer decimals as they grow
PERCENT = "percent"
CODE = "code"  # text that looks like a number, such as the state 010

_NUMBERS = (float, int)
_FORMATS = {
    GENERAL: "General",
    SCIENTIFIC: "0.000E+00;-0.000E+00;0",
    SMALL: "[=0]0;[<0.001]0.000E+00;0.000000",
    LARGE: "[>=100000000]0.000E+00;[>=100]0.0;0.0000",
    PERCENT: "0.00%",
    CODE: "@",
}


def is_number(value: object) -> TypeGuard[float]:
    return isinstance(value, _NUMBERS) and not isinstance(value, bool)


def decimals_of(value: float) -> int:
    """How many it takes to write it, the noise of binary arithmetic aside."""
    return -int(Decimal(f"{value:.13g}").normalize().as_tuple().exponent)


def is_rounded_from(value: float, exact: float, least_decimals: int = 0) -> bool:
    """Rounding `exact` to the digits of `value`, or to more, gives `value`."""
    return abs(value - exact) <= 0.500001 * 10.0 ** -max(least_decimals, decimals_of(value))


def cell_format(digits: Digits) -> str:
    if isinstance(digits, int):
        return "0." + "0" * digits if digits else "0"
    return _FORMATS[digits]


def show(value: float, digits: Digits = GENERAL, lang: str = "en") -> str:
    """The number in the notation of `text/notation.py`, as its cell would show it."""
    if not math.isfinite(value):
        return "—" if math.isnan(value) else "∞"
    text = _digits(value + 0.0, digits)
    if not re.search("[1-9]", text):
        text = text.removeprefix("-")
    if "e" in text:
        mantissa, exponent = text.split("e")
        text = f"{mantissa}·10^({int(exponent)})" if int(exponent) else mantissa
    return text.replace("-", "−").replace(".", "," if lang == "ru" else ".")


def _digits(value: float, digits: Digits) -> str:
    if isinstance(digits, int):
        return f"{value:.{digits}f}" if abs(value) < 1e12 else f"{value:.3e}"
    if digits == PERCENT:
        return f"{value * 100:.2f}%" if abs(value) < 1e6 else f"{value * 100:.3e}"
    if value == 0:
        return "0"
    if digits == SCIENTIFIC or (digits == SMALL and value < 0.001):
        return f"{value:.3e}"
    if digits == SMALL:
        return f"{value:.6f}"
    if digits == LARGE:
        return f"{value:.3e}" if value >= 1e8 else f"{value:.{1 if value >= 100 else 4}f}"
    if float(f"{value:.9g}") == value and abs(value) < 1e6:  # as someone typed it
        return f"{value:.9g}"
    return f"{value:.0f}" if 1e6 <= abs(value) < 1e10 else f"{value:.7g}"
