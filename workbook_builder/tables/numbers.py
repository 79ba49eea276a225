"""A column of numbers that were typed: whether its dots and commas mark decimals or thousands."""

import math
import re
import statistics
from collections.abc import Sequence
from dataclasses import dataclass

from workbook_builder.sheets.cells import read_number

from .pages import Shown

_PLAIN = re.compile(r"[0-9]{1,15}(\.[0-9]{1,2}|\.[0-9]{4,20})?")
_EITHER = re.compile(r"[1-9]\d{0,2}([.,])\d{3}")
_GROUPED = re.compile(r"[1-9]\d{0,2}(?P<mark>[.,])\d{3}((?P=mark)\d{3})*(?!(?P=mark))([.,]\d+)?")
_CLOCK = re.compile(r"(\d+):([0-5]\d)(?::([0-5]\d))?")
_OTHER_MARK = {".": ",", ",": "."}


def number_of(cell: str, thousands: str = "") -> float | None:
    """A duration is in hours. `thousands` is their mark, for a cell such as `1.200`."""
    if isinstance(cell, Shown):
        return {"number": cell.value, "duration": round(cell.value * 24, 9)}.get(cell.kind)
    if _PLAIN.fullmatch(cell):
        return float(cell)
    if clock := _CLOCK.fullmatch(cell):
        return sum(int(part or 0) / 60**k for k, part in enumerate(clock.groups()))
    if grouped := _GROUPED.fullmatch(cell):
        mark = grouped["mark"]
        if mark == thousands or not _EITHER.fullmatch(cell):
            cell = cell.replace(mark, "")
    number = None if cell.endswith("%") else read_number(cell)
    return number if number is None or math.isfinite(number) else None


@dataclass(frozen=True)
class Marks:
    thousands: str = ""
    doubtful: str = ""
    """A cell such as `1.200` that the rest of its column does not explain."""
    is_hopeless: bool = False
    """Neither reading of it is the likelier."""


def marks_of(cells: Sequence[str], delimiter: str) -> Marks:
    """Whether `1.200` is 1.2 or 1200: by a cell that has one reading, or else by the sizes."""
    typed = [cell for cell in cells if not isinstance(cell, Shown)]
    either = [cell for cell in typed if _EITHER.fullmatch(cell)]
    if not either:
        return Marks()
    mark = either[0][-4]
    if len({cell[-4] for cell in either}) > 1:
        return Marks(doubtful=either[0], is_hopeless=True)
    if decimal := _decimal_mark(typed):
        return Marks("" if decimal == mark else mark)
    known = [
        number_of(cell) for cell in cells if isinstance(cell, Shown) or not _EITHER.fullmatch(cell)
    ]
    others = [number for number in known if number and number > 0]
    # No program keeps the zero of 1.200 unless it gives every number three decimals.
    has_zeros = [cell.endswith("0") for cell in either]
    is_usual_decimal = mark == {",": ".", ";": ","}.get(delimiter)
    is_unusual = delimiter in (",", ";") and not is_usual_decimal
    if not others and is_unusual and (mark == "," or all(has_zeros)):
        return Marks(mark, either[0], is_hopeless=len(either) == 1)
    if not others:
        is_plain = delimiter == "," and not all(has_zeros)
        return Marks("", "" if is_plain else either[0], all(has_zeros) and not is_usual_decimal)
    as_decimals = statistics.median(float(cell.replace(",", ".")) for cell in either)
    # The two readings are 1000 times apart. The one that is nearer the other numbers wins.
    if statistics.median(others) < as_decimals * math.sqrt(1000):
        return Marks(doubtful=either[0] if any(has_zeros) or not is_usual_decimal else "")
    return Marks(mark, "" if any(has_zeros) or is_unusual else either[0])


def _decimal_mark(typed: Sequence[str]) -> str:
    """As shown by a cell that can be read in one way only."""
    for cell in typed:
        if _EITHER.fullmatch(cell) or number_of(cell) is None:
            continue
        if grouped := _GROUPED.fullmatch(cell):
            return _OTHER_MARK[grouped["mark"]]
        if found := re.search(r"[.,]", cell):
            return found[0]
    return ""
