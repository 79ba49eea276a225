"""A sheet, a document or a text file as rows of cells, whatever its format was."""

import re
import unicodedata
from bisect import bisect_left
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Literal, Self

from workbook_builder.errors import InputError
from workbook_builder.sheets.cells import Area
from workbook_builder.text.messages import Message, Phrase

_INVISIBLE = re.compile("[\xad\u200b\u200e\u200f\u202a-\u202e\u2060\ufeff]")
_LONGEST_QUOTE = 70


class Shown(str):
    """A number of a workbook, as its cell shows it."""

    value: float
    kind: Literal["number", "date", "duration"]

    @classmethod
    def of(cls, text: str, value: float, kind: Literal["number", "date", "duration"]) -> Self:
        shown = cls(text)
        shown.value, shown.kind = value, kind
        return shown


def tidy(text: str) -> str:
    if not text.isascii():
        text = unicodedata.normalize("NFC", _INVISIBLE.sub("", text))
    return " ".join(text.split())


@dataclass(slots=True)
class Line:
    number: int
    """As the user's editor shows it."""
    cells: dict[int, str]
    """By column, from the left. Only those that hold anything."""
    width: int = 0
    """In a text file, the number of its cells with the empty ones."""
    spans: Mapping[int, int] = field(default_factory=dict)
    """The number of columns in each merged cell."""
    carried: frozenset[int] = frozenset()
    """The columns in which it is merged with the row above, and so repeats it."""
    is_set_aside: bool = False
    """It is hidden or struck through."""
    text: str = ""
    """As it was written, if it has been taken apart since."""

    def cell(self, column: int | None) -> str:
        return "" if column is None else self.cells.get(column, "")

    def own_cells(self) -> list[str]:
        return [cell for column, cell in self.cells.items() if column not in self.carried]

    def quote(self) -> str:
        return shortened(self.text or " | ".join(self.cells.values()))


def shortened(text: str) -> str:
    return text if len(text) <= _LONGEST_QUOTE else f"{text[: _LONGEST_QUOTE - 1]}…"


@dataclass
class Page:
    source: Phrase
    lines: list[Line]
    sheet: str = ""
    is_hidden: bool = False
    delimiter: str = ""
    has_row_numbers: bool = True
    """Word and a browser show none, so there a row is named by its text."""

    def place(self, line: Line) -> Message:
        if self.has_row_numbers:
            return Message("in_row", table=self.source, row=line.number)
        return Message("in_quoted_row", table=self.source, text=line.quote())

    def refusal(self, line: Line, cause: Phrase) -> InputError:
        return InputError.at(self.place(line), cause)


def merge(lines: list[Line], merged: Iterable[Area]) -> None:
    """Give each row of a merged cell that cell's text."""
    numbers = [line.number for line in lines]
    for area in merged:
        start, end = (bisect_left(numbers, area.top + 1 + k) for k in (0, area.rows))
        if start == end or not (text := lines[start].cell(area.left)):
            continue
        for line in lines[start:end]:
            line.spans = {**line.spans, area.left: area.columns}
            if area.left not in line.cells:
                line.cells = dict(sorted({**line.cells, area.left: text}.items()))
                line.carried |= {area.left}
