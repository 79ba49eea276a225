"""What a cell can hold, and how cells are addressed."""

import math
import re
from collections import defaultdict
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime, timedelta
from functools import cache, lru_cache
from typing import NamedTuple, TypeVar

from xlsxwriter.utility import xl_cell_to_rowcol, xl_col_to_name

from workbook_builder.text.digits import is_number, show
from workbook_builder.text.messages import Phrase
from workbook_builder.text.notation import literal


@dataclass(frozen=True)
class Fault:
    """An error value such as #DIV/0!."""

    code: str

    def __str__(self) -> str:
        return self.code


@dataclass(frozen=True)
class Unknown:
    """What the engine gives for a formula that it cannot calculate."""

    cause: Phrase
    circular: bool = False
    in_precedent: bool = False
    """The trouble is in a cell that the formula reads."""

    def __str__(self) -> str:
        return str(self.cause)


class Formula(NamedTuple):
    """A formula with real addresses. With `spread` it is an array of that many rows and columns."""

    text: str
    spread: tuple[int, int] | None = None


Value = float | str | bool | Fault | Unknown | None
Grid = list[list[Value]]
Position = tuple[int, int]
Site = tuple[str, Position]
"""A cell of a workbook: its sheet and its position."""
SheetCells = dict[Position, Value | Formula]
Content = TypeVar("Content")

DAY_ZERO = datetime(1899, 12, 30)
"""A spreadsheet stores a date as the days since this one."""

column_name = cache(xl_col_to_name)


def as_date(days: float) -> str:
    return f"{DAY_ZERO + timedelta(days=days):%d.%m.%Y}" if 0 <= days < 1e6 else f"{days:.10g}"


def read_date(text: str) -> float | None:
    """The days of `01.03.2027` or `2027-03-01`."""
    for form in ("%d.%m.%Y", "%Y-%m-%d"):
        with suppress(ValueError):
            return float((datetime.strptime(text.strip(), form) - DAY_ZERO).days)
    return None


def is_blank(value: object) -> bool:
    return value is None or (isinstance(value, str) and not value.strip())


def as_text(value: Value, lang: str, is_date: bool = False) -> str:
    if is_date and is_number(value):
        return as_date(value)
    if is_number(value):
        near_one = 0 < abs(1 - value) < 1e-3  # judged by its complement, so that must show
        digits = min(15, 4 - math.floor(math.log10(abs(1 - value)))) if near_one else "general"
        return show(value, digits, lang) if math.isfinite(value) else "—"
    return "" if is_blank(value) or isinstance(value, Unknown) else literal(str(value)[:60])


def address(row: int, column: int) -> str:
    return f"{column_name(column)}{row + 1}"


@lru_cache(maxsize=65536)
def position(cell: str) -> Position:
    return xl_cell_to_rowcol(cell.replace("$", ""))


class Area(NamedTuple):
    sheet: str
    top: int
    left: int
    rows: int = 1
    columns: int = 1

    def corners(self) -> tuple[str, str]:
        last = (self.top + self.rows - 1, self.left + self.columns - 1)
        return address(self.top, self.left), address(*last)

    def holds(self, row: int, column: int) -> bool:
        return 0 <= row - self.top < self.rows and 0 <= column - self.left < self.columns

    @property
    def first(self) -> Site:
        return self.sheet, (self.top, self.left)

    @property
    def size(self) -> int:
        return self.rows * self.columns

    def sites(self) -> list[Site]:
        """Row by row."""
        rows, columns = range(self.rows), range(self.columns)
        return [(self.sheet, (self.top + i, self.left + j)) for i in rows for j in columns]

    def cells(self) -> str:
        first, last = self.corners()
        return first if first == last else f"{first}:{last}"

    def absolute(self) -> str:
        """As a defined name refers to it."""
        return quoted(self.sheet) + "!" + re.sub(r"([A-Z]+)", r"$\1$", self.cells())

    def __str__(self) -> str:
        return f"{self.sheet}!{self.cells()}"


def area(sheet: str, cells: str) -> Area:
    """From text such as `B2:D5`."""
    corners = cells.split(":")
    (top, left), (bottom, right) = position(corners[0]), position(corners[-1])
    return Area(sheet, top, left, bottom - top + 1, right - left + 1)


def cell_name(site: Site) -> str:
    return f"{site[0]}!{address(*site[1])}"


def by_sheet(contents: Mapping[Site, Content]) -> dict[str, dict[Position, Content]]:
    sheets: dict[str, dict[Position, Content]] = defaultdict(dict)
    for (sheet, at), content in contents.items():
        sheets[sheet][at] = content
    return sheets


def areas_of(sites: Iterable[Site]) -> list[Area]:
    """Rectangles that cover the cells: runs down a column, joined where they stand side by side."""
    sheets = by_sheet(dict.fromkeys(sites))
    return [block for sheet, cells in sheets.items() for block in _rectangles(sheet, list(cells))]


def _rectangles(sheet: str, cells: list[Position]) -> list[Area]:
    strips: list[list[int]] = []  # top, bottom, left, right
    for column, row in sorted((column, row) for row, column in cells):
        if strips and strips[-1][1:3] == [row - 1, column]:
            strips[-1][1] = row
        else:
            strips.append([row, row, column, column])
    blocks: list[list[int]] = []
    for strip in sorted(strips):
        if blocks and blocks[-1][:2] == strip[:2] and blocks[-1][3] == strip[2] - 1:
            blocks[-1][3] = strip[3]
        else:
            blocks.append(strip)
    return [Area(sheet, top, x, bottom - top + 1, y - x + 1) for top, bottom, x, y in blocks]


def ranges(cells: Iterable[Position]) -> str:
    """Addresses, with neighbours gathered: `B2:C9, E4`."""
    return ", ".join(block.cells() for block in _rectangles("", list(cells)))


def listed(sites: Iterable[Site], most: int = 12) -> str:
    """For a message: `Data!B2:C9, Work!E4, …`."""
    names = [str(block) for block in areas_of(sorted(sites))]
    return ", ".join(names if len(names) <= most else [*names[:most], "…"])


def quoted(sheet: str) -> str:
    """A sheet's name as formulas write it."""
    return "'" + sheet.replace("'", "''") + "'"


_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?")
_TYPED = str.maketrans({",": ".", "−": "-", "–": "-", "Е": "E", "е": "e"})
_THOUSANDS = re.compile(r"(?<=\d)[\s'](?=\d{3}(\D|$))")
_GROUPED = re.compile(r"[-+−–]?[1-9]\d{0,2}([.,])\d{3}(?=[.,])(\1\d{3})*((?!\1)[.,]\d*)?%?")
_POWER = re.compile(r"\s*[*·×xх]\s*10\s*\^\s*\(?([-+]?\d+)\)?$")


def read_number(text: str) -> float | None:
    """The number that a person typed as text: `0,95`, `1 234,5`, `2.468,75`, `7·10^-6`, `5%`."""
    if grouped := _GROUPED.fullmatch(text.strip()):
        text = text.replace(grouped[1], "")
    text = _THOUSANDS.sub("", text.strip().translate(_TYPED))
    scale = 0.01 if text.endswith("%") else 1.0
    text = _POWER.sub(r"e\1", text.removesuffix("%").rstrip())
    return float(text) * scale if _NUMBER.fullmatch(text) else None


_LOOKALIKES = str.maketrans("авсекмнорстхё", "abcekmhopctxe")


def as_code(value: object) -> str:
    """Text reduced to what matters in a code or a choice.

    A spreadsheet turns 010 into 10, and a Russian keyboard gives an А that only looks like A.
    """
    text = f"{value:g}" if is_number(value) else str(value)
    text = "".join(text.casefold().translate(_LOOKALIKES).split()).lstrip("'")
    return re.sub(r"^0+(?=\d)", "", text)
