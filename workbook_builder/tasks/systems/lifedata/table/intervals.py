"""Times that are known only between two inspections: in two columns, or as a span in one."""

import math
import re
from collections.abc import Mapping, Sequence

from workbook_builder.tables import Block, title_words
from workbook_builder.tables.numbers import number_of

from . import words

_NOT_A_LIFE = r"(?! (fail|susp|cens|отказ|приост))"
_START = re.compile(
    r"\b(start|from|left|lower|begin\w*|last (inspect\w*|seen|ok|good)|previous"
    r"|начал\w+|от|нижн\w+|лев\w+|предыдущ\w+|последн\w+ осмотр\w*)\b"
)
_END = re.compile(
    rf"\b(end|right|upper|stop|time ?2|found|(to|до)\b{_NOT_A_LIFE}"
    r"|конец|конц\w+|окончан\w+|верхн\w+|прав\w+|обнаруж\w+)\b"
)
_OF_SERVICE = re.compile(r"\b(start|begin\w*|начал\w+)\b")
_OF_INSPECTION = re.compile(r"interval|inspect|интервал|осмотр|провер")
_SPAN = re.compile(r"(?i)[\[(]?(?:от |from )?(.*?\d.*?) ?(?:[-–—…;]|, |\.\.+|to|до) ?(.+?)[\])]?")
_BRACKETED = re.compile(r"[\[(]([^,; ]+),([^,; ]+)[\])]")
_BEFORE = re.compile(r"(?i)(?:<=?|≤|до|менее|меньше|under|less than) ?(\d.*)")
_AFTER = re.compile(r"(?i)(?:от|from) (\d.*)")
_NO_END = ("inf", "+inf", "infinity", "∞")


def edges(block: Block, columns: Sequence[int]) -> tuple[int, int] | None:
    """Of two columns of times, the start and the end, if their titles say so."""
    if len(columns) != 2:
        return None
    titles = {column: title_words(block.title(column)) for column in columns}
    starts, ends = ({k for k in titles if side.search(titles[k])} for side in (_START, _END))
    for start, end in columns, columns[::-1]:
        is_start = start in starts and _OF_INSPECTION.search(titles[start])
        if start not in ends - starts and end not in starts and (end in ends or is_start):
            return start, end
    return None


def may_be_of_service(block: Block, start: int, end: int) -> bool:
    """Start and End may as well be the clock when a unit was put in, and when it failed."""
    titles = title_words(f"{block.title(start)} {block.title(end)}")
    return bool(_OF_SERVICE.search(titles)) and not _OF_INSPECTION.search(titles)


def column_with_codes_of_r(block: Block, cells: Mapping[int, Sequence[str]]) -> int | None:
    """The column, if any, in which 2 is a failure before the time, and 3 one in an interval."""
    for column, codes in cells.items():
        is_state = title_words(block.title(column)) in ("event", "status")
        if is_state and ("3" in codes or {"0", "2"} <= set(codes)):
            return column
    return None


def names_inspections(title: str) -> bool:
    return bool(_OF_INSPECTION.search(title_words(title)))


def ends_of(cell: str) -> tuple[str, str] | None:
    """Of `100–200`, `(100; 200]`, `<200` or `от 100`. An end that is not there is empty."""
    if words.is_number(cell):
        return None
    if before := _BEFORE.fullmatch(cell):
        return "", before[1]
    if span := _BRACKETED.fullmatch(cell) or _SPAN.fullmatch(cell):
        return span[1], span[2]
    return (after[1], "") if (after := _AFTER.fullmatch(cell)) else None


def edge_of(text: str, thousands: str, missing: float) -> float | None:
    """None if it is not understood."""
    if text.casefold() in words.NOTHING:
        return missing
    return math.inf if text.casefold() in _NO_END else number_of(words.bare_time(text), thousands)
