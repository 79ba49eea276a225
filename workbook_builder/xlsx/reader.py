"""A workbook that someone filled in: what each cell shows, and whether it was worked out."""

import io
import math
import re
import zipfile
from collections.abc import Container
from dataclasses import dataclass, replace
from functools import lru_cache

from workbook_builder.sheets.cells import (
    Area,
    Fault,
    Position,
    Unknown,
    Value,
    address,
    area,
    position,
)
from workbook_builder.sheets.engine import Cell, Document, Form
from workbook_builder.text.digits import is_number
from workbook_builder.text.messages import Phrase

from . import package

LONGEST_CALCULATION = 30.0
MOST_CELLS = 500_000
_LITERAL = re.compile(r'"[^"]*"')
_CONSTANT = re.compile(r"(?i)(?<![\w.$])((\d+\.?\d*|\.\d+)(e[-+]?\d+)?|true|false)(?![\w.:$])")
_FUNCTION = re.compile(r"(?i)(?<![\w.])(?!indirect\()[\w.]+\s*\(")
_REFERENCE = re.compile(r"(?:('(?:[^']|'')+'|[\w.]+)!)?(\$?[A-Z]{1,3}\$?\d{1,7})(?![\w(])")
_ARRAY = re.compile(rb"<(?:\w+:)?f\b(?=[^>]*\bt=.array)[^>]*\bref=.([A-Z]+\d+:[A-Z]+\d+)")
_STRIKE = re.compile(rb"strike\b(?! val=.(?:0|false))")
_ROW_OF_RANGE = re.compile(rb"\b(?:ROW|COLUMN)\([^()<]*:")
_ERROR_TEXT = re.compile(r"#(N/A|NULL!|DIV/0!|VALUE!|REF!|NAME\?|NUM!|ERROR!)")


@dataclass(frozen=True)
class Entry:
    """One cell, as it is marked."""

    value: Value = None
    sheet: str = ""
    position: Position | None = None
    typed: bool = False
    """A constant, or a formula that depends on no cell."""
    engine: Value = None
    """What the engine made of it, where the value is one that a spreadsheet program stored."""
    doubt: str = ""
    """Why a wrong value here may be no fault of the student's."""
    formula: str = ""

    @property
    def address(self) -> str:
        return address(*self.position) if self.position else ""


class Book:
    """Raises ValueError for a file that cannot be opened."""

    def __init__(self, data: bytes, most_cells: int = MOST_CELLS) -> None:
        try:
            self._package = zipfile.ZipFile(io.BytesIO(data))
            self.stamp = package.stamp_in(self._package)
            self.saved = package.saved_time(self._package)
            self.charts = package.chart_count(self._package)
            self._document = _open(data, most_cells)
            self._scan()
        except package.ZIP_ERRORS as error:
            raise ValueError(str(error)) from None
        self.sheets = list(self._document.sheets)
        self.stopped: Phrase = ""
        """Why the calculation did not finish."""
        self.is_calculated = False
        self._texts: dict[str, dict[Position, str]] = {}
        self._corners: dict[tuple[str, int, int], Cell | None] = {}

    def _scan(self) -> None:
        """Find what the engine does not tell, such as the ranges of arrays and its own fault."""
        self._arrays: list[Area] = []
        self._engine_errs = self._has_strikes = False
        for name in self._package.namelist():
            if name == "xl/styles.xml":
                self._has_strikes = bool(_STRIKE.search(self._package.read(name)))
            if name.startswith("xl/worksheets/") and name.endswith(".xml"):
                xml = self._package.read(name)
                if b"array" in xml:
                    self._arrays += [area("", ref.decode()) for ref in _ARRAY.findall(xml)[:5000]]
                if b"ROW(" in xml or b"COLUMN(" in xml:
                    self._engine_errs |= bool(_ROW_OF_RANGE.search(xml))

    def close(self) -> None:
        self._document.close()

    def calculate(self) -> None:
        self.stopped = self._document.calculate(LONGEST_CALCULATION)
        self.is_calculated = True
        self._corners.clear()

    def named(self, name: str) -> Area | None:
        return self._document.named(name)

    def used(self, sheet: str) -> Area:
        return self._document.used(sheet)

    def form(self, sheet: str) -> Form:
        return self._document.form(sheet)

    def is_struck(self, cell: Area) -> bool:
        return self._has_strikes and self._document.is_struck(cell)

    def cells(self, within: Area) -> dict[Position, Cell]:
        """The cells that hold anything."""
        return {
            position(at): cell
            for at, cell in self._document.cells(within)
            if cell.formula or cell.is_calculated or cell.stored is not None
        }

    def texts(self, sheet: str) -> dict[Position, str]:
        """Every cell of a sheet that holds anything, with its text if it is typed text."""
        if sheet not in self._texts:
            self._texts[sheet] = {
                at: cell.stored if isinstance(cell.stored, str) and not cell.formula else ""
                for at, cell in self.cells(self.used(sheet)).items()
            }
        return self._texts[sheet]

    def entries(self, within: Area) -> dict[Position, Entry]:
        cells = self.cells(within)
        sizes = [abs(cell.stored) for cell in cells.values() if is_number(cell.stored)]
        noise = 1e-12 * max(sizes, default=0)
        return {at: self._entry(within.sheet, at, cell, noise) for at, cell in cells.items()}

    def is_pasted_link(self, entry: Entry, answers: Container[tuple[str, Position | None]]) -> bool:
        """The cell only passes on, unchanged, a constant that is none of the `answers`."""
        for _ in range(8):
            found = _REFERENCE.findall(entry.formula)
            if len(found) != 1 or _reads_cells(_REFERENCE.sub("1", entry.formula)):
                return False
            sheet = found[0][0].strip("'").replace("''", "'") or entry.sheet
            at = position(found[0][1])
            cell = (
                self._cell(sheet, at)
                if sheet in self.sheets and (sheet, at) not in answers
                else None
            )
            source = cell and self._entry(sheet, at, cell, 0)
            if not source or not _same(source.value, entry.value, 0):
                return False
            if source.typed:
                return True
            entry = source
        return False

    def _cell(self, sheet: str, at: Position) -> Cell | None:
        inside = at[0] < 2**20 and at[1] < 2**14
        return self.cells(Area(sheet, *at)).get(at) if inside else None

    def _corner(self, sheet: str, at: Position) -> Cell | None:
        """The cell with the formula of the array that covers a position."""
        for array in self._arrays:
            if array.holds(*at):
                # The ranges of all sheets are in one list: this one may be another sheet's.
                key = (sheet, array.top, array.left)
                if key not in self._corners:
                    self._corners[key] = self._cell(sheet, (array.top, array.left))
                if (corner := self._corners[key]) and corner.formula:
                    return corner
        return None

    def _entry(self, sheet: str, at: Position, cell: Cell, noise: float) -> Entry:
        formula, value = cell.formula, cell.calculated
        if not formula and (corner := self._corner(sheet, at)):
            # An array that was not calculated leaves its cells looking like constants.
            failed = not corner.is_calculated or isinstance(corner.calculated, Unknown | Fault)
            if cell.is_calculated or failed:
                formula, value = corner.formula, value if cell.is_calculated else corner.calculated
        stored = cell.stored
        if isinstance(stored, str) and _ERROR_TEXT.fullmatch(stored):  # as Google Sheets saves them
            stored = Fault(stored)
        if not formula and not cell.is_calculated:
            return Entry(stored, sheet, at, typed=True)
        value = Unknown(self.stopped) if self.stopped else value
        entry = Entry(
            value, sheet, at, bool(formula) and not _reads_cells(formula), formula=formula or ""
        )
        # Libraries that calculate nothing store 0, and ask for a calculation on opening.
        seen = stored is not None and not self._document.asks_for_calculation
        if isinstance(value, Unknown):
            usable = not value.circular and (seen or stored not in (None, 0, ""))
            return replace(entry, value=stored, engine=value) if usable else entry
        if seen:
            return (
                entry if _same(stored, value, noise) else replace(entry, value=stored, engine=value)
            )
        return replace(entry, doubt="engine") if self._engine_errs else entry


def _open(data: bytes, most_cells: int) -> Document:
    try:
        return Document(data, most_cells)
    except ValueError as error:
        if "name" not in str(error):
            raise
        return Document(package.without_empty_names(data), most_cells)


@lru_cache(maxsize=4096)
def _reads_cells(formula: str) -> bool:
    rest = _CONSTANT.sub("", _FUNCTION.sub("(", _LITERAL.sub("", formula)))
    return bool(re.search(r"\w", rest))


def _same(stored: Value, calculated: Value, noise: float) -> bool:
    if is_number(stored) and is_number(calculated):
        return math.isclose(stored, calculated, rel_tol=1e-6, abs_tol=max(noise, 1e-15))
    if isinstance(stored, Fault) and isinstance(calculated, Fault):
        return True
    return stored == calculated or {stored, calculated} <= {None, "", 0.0}
