"""The cells of our own sheets, as XML. XlsxWriter takes several times as long over them.

Where the cells are and how they look is the same for most of a class, so that part of the XML is
made once, as a stencil. What the cells hold is then written into its gaps.
"""

import re
from collections.abc import Mapping, Sequence
from functools import lru_cache
from typing import Any, NamedTuple
from xml.sax.saxutils import escape

from workbook_builder.sheets.cells import (
    Area,
    Fault,
    Formula,
    Grid,
    Position,
    Unknown,
    Value,
    address,
)
from workbook_builder.text.notation import runs

from .layout import ROW_HEIGHT
from .styles import style_properties

_MAIN = "http://schemas.openxmlformats.org/spreadsheetml/2006/main"
_NOT_XML = re.compile("[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}_)")
_LONGEST_TEXT = 32767
_SCRIPTS = {0: "", 1: '<vertAlign val="superscript"/>', -1: '<vertAlign val="subscript"/>'}
_POINTS_A_PIXEL = 0.75


class Field(NamedTuple):
    """Cells that look alike. In each row, the first `span` columns are merged."""

    area: Area
    span: int
    look: Any
    """An XlsxWriter format."""


class Notation(NamedTuple):
    """Text in our notation, to be written with real subscripts and superscripts."""

    text: str
    style: str


Content = Value | Formula | Notation


class SharedStrings:
    """The one table of a workbook's texts, which its cells point into."""

    def __init__(self) -> None:
        self._numbers: dict[str | Notation, int] = {}

    def number(self, text: str | Notation) -> int:
        return self._numbers.setdefault(text, len(self._numbers))

    def xml(self) -> str:
        entries = "".join(map(_shared_string, self._numbers))
        return f'<?xml version="1.0" encoding="UTF-8"?>\n<sst xmlns="{_MAIN}">{entries}</sst>'


class SheetData:
    """The cells of one worksheet. `values` are the results to store beside its formulas."""

    def __init__(self, heights: Sequence[int], values: Grid) -> None:
        self._heights, self._values = tuple(heights), values
        self.fields: list[Field] = []
        self.contents: dict[Position, Content] = {}

    def written_into(self, sheet: str, looks: Mapping[Any, int], strings: SharedStrings) -> str:
        """A worksheet's XML with these cells in place of its own. `looks` numbers the formats."""
        fields = tuple((area, span, looks[look]) for area, span, look in self.fields)
        stencil = _stencil(self._heights, fields)
        pieces = [
            lead + self._rest_of_cell(at, content, strings)
            if (content := self.contents.get(at)) is not None
            else lead + "/>"
            for lead, at in stencil.gaps
        ]
        before, after = re.split("<sheetData/>|<sheetData>.*</sheetData>", sheet, flags=re.DOTALL)
        before = re.sub('(?<=<dimension ref=")[^"]*', stencil.extent, before)
        return "".join([before, *pieces, stencil.end, after])

    def _rest_of_cell(self, at: Position, content: Content, strings: SharedStrings) -> str:
        if isinstance(content, Formula):
            result = self._values[at[0]][at[1]]
            if isinstance(result, Unknown):
                raise ValueError(f"cannot calculate ={content.text}: {result}")
            kind, stored = _stored(result)
            return f"{kind}>{_formula(content, at)}<v>{stored}</v></c>"
        if isinstance(content, str | Notation):
            text = content.text if isinstance(content, Notation) else content
            return f' t="s"><v>{strings.number(content)}</v></c>' if text else "/>"
        kind, stored = _stored(content)
        return f"{kind}><v>{stored}</v></c>"


class _Stencil(NamedTuple):
    gaps: list[tuple[str, Position]]
    """Each cell that may hold something, after the XML that leads up to its format."""
    end: str
    extent: str


@lru_cache(maxsize=128)
def _stencil(heights: tuple[int, ...], fields: tuple[tuple[Area, int, int], ...]) -> _Stencil:
    looks: list[dict[int, int]] = [{} for _ in heights]
    open_cells: set[Position] = set()
    merged: list[str] = []
    for area, span, look in fields:
        columns = range(area.left, area.left + max(area.columns, span))
        for row in range(area.top, area.top + area.rows):
            looks[row].update(dict.fromkeys(columns, look))
            open_cells.update((row, column) for column in columns[: area.columns])
            if span > 1:
                corners = f"{address(row, area.left)}:{address(row, area.left + span - 1)}"
                merged.append(f'<mergeCell ref="{corners}"/>')

    gaps, lead = [], "<sheetData>"
    for row, height in enumerate(heights):
        size = f' ht="{height * _POINTS_A_PIXEL:g}" customHeight="1"'
        lead += f'<row r="{row + 1}"{"" if height == ROW_HEIGHT else size}>'
        for column, look in sorted(looks[row].items()):
            lead += f'<c r="{address(row, column)}" s="{look}"'
            if (row, column) in open_cells:
                gaps.append((lead, (row, column)))
                lead = ""
            else:
                lead += "/>"
        lead += "</row>"
    lead += "</sheetData>"
    if merged:
        lead += f'<mergeCells count="{len(merged)}">{"".join(merged)}</mergeCells>'
    last_column = max(max(line, default=0) for line in looks)
    return _Stencil(gaps, lead, f"A1:{address(len(heights) - 1, last_column)}")


@lru_cache(maxsize=16384)
def _formula(formula: Formula, at: Position) -> str:
    text = escape(formula.text)
    if not formula.spread:
        return f"<f>{text}</f>"
    return f'<f t="array" ref="{Area("", *at, *formula.spread).cells()}">{text}</f>'


def _stored(value: Value) -> tuple[str, str]:
    """The attribute that gives a value's type, and its text."""
    if isinstance(value, float):
        return "", repr(float(value)).removesuffix(".0")  # numpy's floats print otherwise
    if isinstance(value, bool):
        return ' t="b"', str(int(value))
    if isinstance(value, str | Fault):
        return ' t="str"' if isinstance(value, str) else ' t="e"', xml_text(str(value))
    return "", str(value or 0)


def xml_text(text: str) -> str:
    """What XML cannot hold is spelt as Excel spells it, such as `_x0001_`."""
    return escape(_NOT_XML.sub(lambda found: f"_x{ord(found[0]):04X}_", text[:_LONGEST_TEXT]))


@lru_cache(maxsize=8192)
def _shared_string(text: str | Notation) -> str:
    if isinstance(text, str):
        return f"<si>{_text_element(text)}</si>"
    pieces = runs(text.text)
    if len(pieces) <= 1:
        return _shared_string("".join(piece for piece, _ in pieces))
    elements = (f"<r>{_font(text.style, level)}{_text_element(x)}</r>" for x, level in pieces)
    return f"<si>{''.join(elements)}</si>"


def _text_element(text: str) -> str:
    spaced = ' xml:space="preserve"' if text != text.strip() else ""
    return f"<t{spaced}>{xml_text(text)}</t>"


def _font(style: str, level: int) -> str:
    """A run of text takes nothing from the font of its cell."""
    look = style_properties(style)
    colour = f'rgb="FF{look["font_color"][1:]}"' if "font_color" in look else 'theme="1"'
    return (
        f"<rPr>{'<b/>' if look.get('bold') else ''}{'<i/>' if look.get('italic') else ''}"
        f'{_SCRIPTS[level]}<sz val="{look.get("font_size", 11)}"/><color {colour}/>'
        '<rFont val="Calibri"/><family val="2"/><scheme val="minor"/></rPr>'
    )
