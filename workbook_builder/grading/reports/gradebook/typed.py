"""What a teacher means by what they typed in a cell. ValueError says why it means nothing."""

import re
from collections.abc import Mapping
from datetime import timedelta

from workbook_builder.grading.records import Decision
from workbook_builder.sheets import Wording
from workbook_builder.sheets.cells import DAY_ZERO, Fault, Unknown, as_code, is_blank, read_number
from workbook_builder.sheets.engine import Cell
from workbook_builder.text.digits import is_number
from workbook_builder.text.language import LANGUAGES
from workbook_builder.text.messages import Message
from workbook_builder.text.times import read_time, show_time

from .writing import MOST_POINTS

_YES = {as_code(word) for word in ("да", "д", "yes", "y", "x", "v", "+", "1", "✓", "true")}
_NO = {as_code(word) for word in ("", "нет", "no", "n", "-", "0", "false")}


def text(cell: Cell) -> str:
    """Much as the cell shows it."""
    value = cell.stored
    if not is_number(value):
        return "" if value is None else str(value).strip()
    if cell.is_date and 0 <= value < 1e6:
        moment = DAY_ZERO + timedelta(seconds=round(value * 86400))
        return f"{moment:%Y-%m-%d %H:%M}".removesuffix(" 00:00").removeprefix("1899-12-30 ")
    return f"{value * 100:.12g}%" if cell.is_percent else f"{value:.15g}"


def as_kept(cell: Cell) -> Decision:
    """For a column of the teacher's own: a plain number stays one, and the rest becomes text."""
    plain = not cell.is_date and not cell.is_percent
    return cell.stored if is_number(cell.stored) and plain else text(cell) or None


def points(cell: Cell, out_of: float) -> float | None:
    """A percentage is of `out_of`."""
    if is_blank(cell.stored):
        return None
    if isinstance(cell.stored, Unknown | Fault):
        raise ValueError(Message("points_formula_fails"))
    if is_number(cell.stored) and (cell.is_date or max(MOST_POINTS, out_of) < cell.stored):
        raise ValueError(Message("points_became_date", value=text(cell)))
    return points_in(text(cell), out_of)


def points_in(typed: str, out_of: float) -> float:
    # `+2` is meant as a bonus, not as 2 in all.
    number = None if typed.startswith("+") else read_number(typed)
    if number is None or not 0 <= number <= max(MOST_POINTS, out_of):
        raise ValueError(Message("not_points", value=typed))
    if not typed.endswith("%"):
        return number
    if number > 2:  # points that were typed into a cell which Excel had made a percentage
        raise ValueError(Message("percent_too_high", value=typed))
    return round(number * out_of, 9)


def moment(cell: Cell) -> str | None:
    """In the form that the gradebook shows it in, which is ISO 8601."""
    return show_time(read_time(typed)) if (typed := text(cell)) else None


def yes(cell: Cell) -> float | None:
    word = as_code(text(cell))
    if word not in _YES | _NO:
        raise ValueError(Message("not_yes_or_no", value=text(cell)))
    return 1.0 if word in _YES else None


def strikes(cell: Cell) -> bool:
    """It says that a file is to count for no task."""
    none = {as_code(Wording("grading", lang)("no_task")) for lang in LANGUAGES}
    return as_code(text(cell)) in (_NO | none) - {""}


def tasks(cell: Cell, titles: Mapping[str, str]) -> list[str]:
    """`titles` are by task. A tick stands for all of them."""
    whole = _YES | {as_code(Wording("grading", lang)("all_tasks")) for lang in LANGUAGES}
    if as_code(text(cell)) in whole:
        return list(titles)
    known = {as_code(name): task for task, title in titles.items() for name in (task, title)}
    words = list(filter(None, map(as_code, re.split(r"[,;\n]", text(cell)))))
    if not set(words) <= known.keys():
        raise ValueError(Message("not_tasks", value=text(cell), tasks=list(titles.values())))
    return [known[word] for word in words]
