"""A plain table, such as a roster, from CSV, TSV or a workbook, with every cell as text."""

import csv
import io
import re
import tempfile
import unicodedata
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from itertools import pairwise
from pathlib import Path

from workbook_builder.errors import InputError
from workbook_builder.files import decode, read_bytes
from workbook_builder.sheets.engine import Cell
from workbook_builder.text.digits import is_number
from workbook_builder.text.messages import Message, Phrase

from .office import convert, find_office
from .package import CONVERTIBLE, kind_of
from .reader import Book

Row = tuple[int, list[str]]
"""Its number as the user's editor shows it, and its cells."""

_HEADER_WITHIN = 30
_WIDEST = 200
_END = "\uffff"
_REFUSALS = {
    "password": Message("table_password"),
    "damaged": Message("table_damaged"),
    "too_large": Message("table_too_large"),
}


@dataclass(frozen=True)
class Listing:
    """The rows under a header, and the column of each field that the header names."""

    source: Phrase
    header: Row
    columns: Mapping[str, int]
    rows: list[Row]
    delimiter: str = ""

    def cell(self, row: Row, field: str) -> str:
        column = self.columns.get(field)
        return " ".join(row[1][column].split()) if column is not None and row[1][column:] else ""

    def place(self, row: Row) -> Message:
        return Message("in_row", table=self.source, row=row[0])

    def refusal(self, row: Row, cause: Phrase) -> InputError:
        return InputError.at(self.place(row), cause)


def heading_key(text: str) -> str:
    """A column's title without what people vary: case, spaces, dots and ё."""
    return re.sub(r"[\W_]", "", text.casefold().replace("ё", "е"))


def read_listings(path: Path, fields_of: Callable[[list[str]], Mapping[str, int]]) -> list[Listing]:
    """One listing for each sheet with a header; `fields_of` names the columns of a header row."""
    listings = []
    for source, delimiter, rows in _tables(path):
        headers = [fields_of(cells) for _, cells in rows[:_HEADER_WITHIN]]
        if any(headers):
            at = max(range(len(headers)), key=lambda number: len(headers[number]))
            listings.append(Listing(source, rows[at], headers[at], rows[at + 1 :], delimiter))
    if listings and listings[0].delimiter:
        return [_well_quoted(max(listings, key=lambda listing: len(listing.columns)))]
    return listings


def _well_quoted(listing: Listing) -> Listing:
    """A quote that is left open swallows the rows after it, and the mark at the end."""
    everything = [listing.header, *listing.rows]
    for (above, _), (number, cells) in pairwise(everything):
        read = [cell for k, cell in enumerate(cells) if k in listing.columns.values()]
        swallowed = any("\n" in cell and listing.delimiter in cell for cell in read)
        if swallowed or (_END in "".join(cells) and cells != [_END]):
            last = number - (_END in cells[-1])
            place = Message("in_rows", table=listing.source, first=above + 1, last=last)
            raise InputError.at(place, Message("table_open_quote"))
    return replace(listing, rows=listing.rows[:-1])


def _tables(path: Path) -> Iterator[tuple[Phrase, str, list[Row]]]:
    data = read_bytes(path)
    kind = kind_of(data)
    if kind == "other" and not data.startswith(b"PK"):
        text = decode(data, path)
        for delimiter in ";\t,":
            yield str(path), delimiter, _split(path, text, delimiter)
        return
    if kind in CONVERTIBLE:
        data = _converted(path, data, kind)
    elif kind != "xlsx":
        raise InputError.at(path, _REFUSALS.get(kind, Message("not_a_table")))
    try:
        book = Book(data)
    except ValueError as error:
        raise InputError.at(path, Message("table_unreadable", words=error)) from None
    book.calculate()
    for sheet in book.sheets:
        lines: dict[int, list[str]] = {}
        for (row, column), cell in sorted(book.cells(book.used(sheet)).items()):
            if column < _WIDEST:
                line = lines.setdefault(row + 1, [])
                line += [""] * (column - len(line)) + [_shown(cell)]
        place = Message("in_sheet", file=path, sheet=sheet) if book.sheets[1:] else str(path)
        yield place, "", [row for row in lines.items() if "".join(row[1]).strip()]


def _split(path: Path, text: str, delimiter: str) -> list[Row]:
    reader = csv.reader(io.StringIO(f"{text}\n{_END}"), delimiter=delimiter, skipinitialspace=True)
    try:
        return [(reader.line_num, cells) for cells in reader if "".join(cells).strip()]
    except csv.Error:
        place = Message("in_row", table=path, row=reader.line_num)
        raise InputError.at(place, Message("table_long_cell")) from None


def _converted(path: Path, data: bytes, kind: str) -> bytes:
    with tempfile.TemporaryDirectory() as folder:
        (copy := Path(folder) / f"table.{kind}").write_bytes(data)
        if result := convert([copy], Path(folder))[0]:
            return result.read_bytes()
    if find_office():
        raise InputError.at(path, Message("table_not_converted"))
    raise InputError.at(path, Message("table_needs_office", kind=kind))


def _shown(cell: Cell) -> str:
    value = cell.calculated if cell.stored in (None, 0) and cell.is_calculated else cell.stored
    if not is_number(value):
        return "" if value is None else unicodedata.normalize("NFC", str(value))
    if cell.is_date:
        return "#DATE"  # Excel makes a date of 12-05, and its serial number would mislead
    padded = len(cell.number_format) if re.fullmatch("0+", cell.number_format) else 0
    return f"{value:.15g}".zfill(padded)
