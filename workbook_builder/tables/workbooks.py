"""The sheets of an xlsx file, with each value as its cell shows it."""

import re
from contextlib import closing
from itertools import groupby
from pathlib import Path

from workbook_builder.sheets.cells import Area, as_date
from workbook_builder.sheets.engine import Cell
from workbook_builder.text.digits import is_number
from workbook_builder.text.messages import Message
from workbook_builder.xlsx.reader import Book

from .pages import Line, Page, Shown, merge, tidy

_TOKEN = re.compile(r'"[^"]*"|\\.|\[[^]]*\]|[_*].|.')


def workbook_pages(path: Path, data: bytes) -> list[Page]:
    """Raises ValueError for a file that cannot be opened."""
    with closing(Book(data)) as book:
        return [_page(path, book, sheet) for sheet in book.sheets]


def _page(path: Path, book: Book, sheet: str) -> Page:
    form, lines = book.form(sheet), []
    hidden = {row for rows in form.hidden_rows for row in rows}
    filled = book.cells(book.used(sheet))
    # Libraries store nothing, or 0, beside a formula.
    if not book.is_calculated and any(x.formula and x.stored in (None, 0) for x in filled.values()):
        book.calculate()
        filled = book.cells(book.used(sheet))
    for row, found in groupby(sorted(filled.items()), key=lambda pair: pair[0][0]):
        if cells := {column: text for (_, column), cell in found if (text := _shown(cell))}:
            longest = max(cells, key=lambda column: len(cells[column]))
            aside = row in hidden or book.is_struck(Area(sheet, row, longest))
            lines.append(Line(row + 1, cells, is_set_aside=aside))
    merge(lines, form.merged)
    source = Message("in_sheet", file=path, sheet=sheet) if len(book.sheets) > 1 else str(path)
    return Page(source, lines, sheet, form.is_hidden)


def _shown(cell: Cell) -> str:
    value = cell.calculated if cell.stored in (None, 0) and cell.is_calculated else cell.stored
    if not is_number(value):
        return "" if value is None else tidy(str(value))
    if cell.is_duration:
        minutes = round(value * 24 * 60)
        return Shown.of(f"{minutes // 60}:{minutes % 60:02d}", value, "duration")
    if cell.is_date and 0 <= value < 1e6:
        return Shown.of(as_date(value), value, "date")
    if cell.is_percent:
        return f"{value * 100:.12g}%"
    return Shown.of(formatted(value, cell.number_format), value, "number")


def formatted(value: float, code: str) -> str:
    """By a format of digits and text, such as `0.0000` or `"ИС-"000`. Thousands are not marked."""
    tokens = _TOKEN.findall(code.partition(";")[0])
    if not {"0", "#"} & set(tokens) or {"E", "e", "?"} & set(tokens) or not 0 <= value < 1e15:
        return f"{value:.15g}"
    point = tokens.index(".") if "." in tokens else len(tokens)
    whole, fraction = tokens[:point], tokens[point + 1 :]
    least, most = fraction.count("0"), fraction.count("0") + fraction.count("#")
    digits, _, decimals = f"{value:.{most}f}".partition(".")
    decimals = decimals.rstrip("0").ljust(least, "0")
    places = [k for k, token in enumerate(whole) if token in ("0", "#")]
    parts = list(map(_literal, whole))
    for k in reversed(places):  # the leftmost place takes all the digits that are left
        taken = digits if k == places[0] else digits[-1:]
        parts[k], digits = taken or whole[k].strip("#"), digits.removesuffix(taken)
    ending = "".join(map(_literal, fraction))
    return tidy("".join(parts) + digits + (f".{decimals}" if decimals else "") + ending)


def _literal(token: str) -> str:
    if token[0] in '"\\':
        return token[1:].removesuffix('"')
    return "" if token[0] in "0#,[_*" else token
