"""Worksheets that are lists: the answer key, the gradebook."""

import textwrap
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

from workbook_builder.sheets.cells import Value
from workbook_builder.text.digits import GENERAL, Digits
from workbook_builder.text.notation import runs, visible

from .frame import set_up_printing
from .styles import Styles

_SCRIPTS = {0: 0, 1: 1, -1: 2}  # XlsxWriter's number for each level of a run of text


class Column(NamedTuple):
    title: str
    """In the notation of `text/notation.py`."""
    width: int = 12
    digits: Digits = GENERAL
    style: str = "cell"
    wrap: bool = False
    hidden: bool = False


class Live(NamedTuple):
    """A formula, and the value to store beside it."""

    formula: str
    value: float | str


def write_listing(
    book: Any,
    styles: Styles,
    name: str,
    columns: Sequence[Column],
    rows: Iterable[Sequence[Value | Live]],
    frozen: int = 2,
) -> Any:
    """A sheet whose header stays in view, filters, and repeats on every printed page."""
    sheet = book.add_worksheet(name)
    set_up_printing(sheet, landscape=sum(c.width for c in columns if not c.hidden) > 100)
    looks = [styles.get(c.style, c.digits, text_wrap=c.wrap) for c in columns]
    for number, column in enumerate(columns):
        sheet.set_column(number, number, column.width, None, {"hidden": column.hidden})
        _write_title(sheet, number, column.title, styles)
    lines = max(_lines(visible(column.title), column.width - 1) for column in columns)
    sheet.set_row(0, 15 * min(lines, 7) + 14)  # the filter buttons take a line
    last = 0
    for last, row in enumerate(rows, start=1):
        # Not every program makes a row tall enough by itself.
        wrapped = [
            (text, c.width) for text, c in zip(row, columns) if c.wrap and isinstance(text, str)
        ]
        if (lines := max((_lines(*pair) for pair in wrapped), default=1)) > 1:
            sheet.set_row(last, min(15 * lines, 400))
        for number, value in enumerate(row):
            if isinstance(value, Live):
                sheet.write_formula(last, number, value.formula, looks[number], value.value)
            else:
                _write_value(sheet, last, number, value, looks[number])
    sheet.freeze_panes(1, frozen)
    sheet.repeat_rows(0)
    sheet.autofilter(0, 0, last, len(columns) - 1)
    sheet.ignore_errors({"number_stored_as_text": "A1:XFD1048576"})
    return sheet


def _write_title(sheet: Any, column: int, title: str, styles: Styles) -> None:
    """With real subscripts and superscripts."""
    pieces, look = runs(title), styles.get("header")
    if len(pieces) > 1:
        fonts = {level: styles.get("header", font_script=x) for level, x in _SCRIPTS.items()}
        parts = [part for piece, level in pieces for part in (fonts[level], piece)]
        sheet.write_rich_string(0, column, *parts, look)
    else:
        _write_value(sheet, 0, column, visible(title), look)


def _write_value(sheet: Any, row: int, column: int, value: Value, look: Any) -> None:
    """Text stays text, whatever it starts with."""
    if value is None or value == "":
        sheet.write_blank(row, column, None, look)
    elif isinstance(value, int | float):
        sheet.write_number(row, column, value, look)
    else:
        sheet.write_string(row, column, str(value), look)


def _lines(text: str, width: int) -> int:
    if len(text) <= width and "\n" not in text:
        return 1
    return sum(len(textwrap.wrap(line, max(width, 1))) or 1 for line in text.split("\n"))


def width_for(texts: Iterable[str], least: int = 8, most: int = 40) -> int:
    return max(least, min(most, max(map(len, texts), default=0) + 3))
