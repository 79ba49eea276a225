"""A workbook that someone filled in: what each cell shows, and whether it was worked out."""

import math
import re
import time
from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from itertools import islice

from workbook_builder.sheets.cells import (
    Area,
    Fault,
    Formula,
    Position,
    Site,
    Unknown,
    Value,
    address,
)
from workbook_builder.sheets.engine import LONGEST_CALCULATION, MOST_CELLS, Cell, Document, Form
from workbook_builder.sheets.references import without_texts
from workbook_builder.text.digits import is_number, is_rounded_from
from workbook_builder.text.messages import Message, Phrase

from . import package
from .appearance import Appearance
from .looks import Look, filled_cells, looks_in
from .occupied import VAST, occupied_in
from .parts import Parts
from .quirks import Quirks

_SIGNS_OF_ROUNDING = 3
_CONSTANT = re.compile(r"(?i)(?<![\w.$])((\d+\.?\d*|\.\d+)(e[-+]?\d+)?|true|false)(?![\w.:$])")
_FUNCTION = re.compile(r"(?i)(?<![\w.])(?!indirect\()[\w.]+\s*\(")
# How Google Sheets exports its own functions, and LibreOffice a What-If table.
_SEALED = re.compile(r"(?i)__xludf\.|(?<![\w.])(table|multiple\.operations)\(")
_ERROR_TEXT = re.compile(r"#(N/A|NULL!|DIV/0!|VALUE!|REF!|NAME\?|NUM!|ERROR!)")


@dataclass(slots=True, unsafe_hash=True)  # a frozen one takes three times as long to make
class Entry:
    """One cell, as it is marked. It is never changed."""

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
    sealed: bool = False
    """It was worked out by a formula that only the program which saved it can follow."""
    scale: float = 1
    """The factor that makes an answer of its value: 0.01 for a number of per cent."""

    @property
    def site(self) -> Site:
        return self.sheet, self.position or (-1, -1)

    @property
    def address(self) -> str:
        return address(*self.position) if self.position else ""


class Book:
    """Raises ValueError for a file that cannot be opened."""

    def __init__(self, data: bytes, most_cells: int = MOST_CELLS) -> None:
        try:
            self._data, self._parts = data, Parts(data)
            self.stamp = package.stamp_in(self._parts.zip)
            self.saved = package.saved_time(self._parts.zip)
            self.charts = package.chart_count(self._parts.zip)
            self._document = _open(data, most_cells)
            self._quirks = Quirks(self._parts)
        except package.ZIP_ERRORS as error:
            raise ValueError(str(error)) from None
        self.sheets = list(self._document.sheets)
        self.stopped: Phrase = ""
        """Why the calculation did not finish."""
        self.is_calculated = False
        self._twin: Document | None = None
        """A second copy, for trials."""
        self._time_for_trials = 4 * LONGEST_CALCULATION
        self._undo: dict[Site, float | Formula] = {}
        self._restored: dict[Site, float] = {}
        self._values: dict[str, dict[Position, Value]] = {}
        self._texts: dict[str, dict[Position, str]] = {}
        self._corners: dict[Site, Cell | None] = {}

    def close(self) -> None:
        self._document.close()
        self._drop_twin()

    def calculate(self) -> None:
        self.stopped = self._document.calculate(LONGEST_CALCULATION)
        self.is_calculated = True
        self._corners.clear()
        self._values.clear()
        self._texts.clear()
        self.__dict__.pop("everything", None)

    def restore(self, numbers: Mapping[Site, float]) -> None:
        """Puts numbers in cells, in memory alone, and calculates again."""
        self._document.change(numbers)
        self._undo |= numbers
        self._restored |= numbers
        self.calculate()

    def trial(
        self, numbers: Mapping[Entry, float | Formula], watched: Collection[Site]
    ) -> dict[Site, Value]:
        """What some cells would show if others held these numbers. The book stays as it is.

        Raises ValueError where the engine cannot do it.
        """
        if self._time_for_trials <= 0:
            raise ValueError(Message("calculation_too_long", seconds=LONGEST_CALCULATION))
        start, self._twin = time.monotonic(), self._twin or _open(self._data, MOST_CELLS)
        undo = {entry.site: self._content(entry) for entry in numbers}
        try:
            self._twin.change(self._undo | {x.site: number for x, number in numbers.items()})
            self._undo = {site: old for site, old in undo.items() if old is not None}
            return self._twin.calculate_only(watched, LONGEST_CALCULATION)
        except ValueError:
            self._drop_twin()
            raise
        finally:
            self._time_for_trials -= time.monotonic() - start
            if None in undo.values():
                self._drop_twin()

    def _content(self, entry: Entry) -> float | Formula | None:
        """What puts a cell back as it was, if anything can."""
        if entry.sealed or entry.engine is not None or self._corner(*entry.site):
            return None
        if entry.formula:
            return Formula(entry.formula.removeprefix("="))
        return entry.value if is_number(entry.value) else None

    def _drop_twin(self) -> None:
        if self._twin:
            self._twin.close()
        self._twin, self._undo = None, dict(self._restored)

    def named(self, name: str) -> Area | None:
        return self._document.named(name)

    def used(self, sheet: str) -> Area:
        return self._document.used(sheet)

    def form(self, sheet: str) -> Form:
        return self._document.form(sheet)

    def appearance(self, sheet: str) -> Appearance:
        return Appearance(self._parts, sheet)

    def is_struck(self, cell: Area) -> bool:
        return self._quirks.has_strikes and self._document.is_struck(cell)

    def cells(self, within: Area) -> dict[Position, Cell]:
        if within.size <= VAST:
            return self._document.cells(within)
        found = (self._document.cells(part) for part in occupied_in(self._parts, within))
        return dict(sorted(pair for cells in found for pair in cells.items()))

    def as_seen(self, sheet: str) -> dict[Position, Cell]:
        """Each cell with the formula that fills it, and with its shown value as `stored`.

        It is what the file stores, unless the file is calculated. One with no results will be.
        """
        cells = self.cells(self.used(sheet))
        results = [cell.stored for cell in cells.values() if cell.formula]
        if results and not self.is_calculated and (None in results or not any(results)):
            self.calculate()
            cells = self.cells(self.used(sheet))
        for at, cell in cells.items():
            is_trusted = cell.stored is not None and not self._document.asks_for_calculation
            if cell.is_calculated and not is_trusted and not isinstance(cell.calculated, Unknown):
                cells[at] = cell._replace(stored=cell.calculated)
        for at, cell in cells.items():
            if not cell.formula and (corner := self._corner(sheet, at)):
                cells[at] = cell._replace(formula=corner.formula)
        return cells

    def values(self, sheet: str) -> dict[Position, Value]:
        """What every cell that holds anything shows. This is far quicker than `cells`."""
        if sheet not in self._values and (used := self.used(sheet)).size > VAST:
            self._values[sheet] = {at: cell.shown for at, cell in self.cells(used).items()}
        elif sheet not in self._values:
            self._values[sheet] = self._document.shown(sheet)
        return self._values[sheet]

    def texts(self, sheet: str) -> dict[Position, str]:
        if sheet not in self._texts:
            shown = self.values(sheet).items()
            self._texts[sheet] = {at: value for at, value in shown if isinstance(value, str)}
        return self._texts[sheet]

    def entries(self, within: Area) -> dict[Position, Entry]:
        cells = self.cells(within)
        sizes = [abs(cell.stored) for cell in cells.values() if is_number(cell.stored)]
        noise = 1e-12 * max(sizes, default=0)
        return {at: self._entry(within.sheet, at, cell, noise) for at, cell in cells.items()}

    def entry(self, site: Site) -> Entry:
        sheet, at = site
        inside = sheet in self.sheets and 0 <= at[0] < 2**20 and 0 <= at[1] < 2**14
        found = self.entries(Area(sheet, *at)).get(at) if inside else None
        return found or Entry(None, sheet, at)

    @cached_property
    def everything(self) -> dict[Site, Entry]:
        sheets = ((sheet, self.entries(self.used(sheet))) for sheet in self.sheets)
        return {(sheet, at): x for sheet, entries in sheets for at, x in entries.items()}

    @cached_property
    def sources(self) -> list[Entry]:
        """Every number that the engine does not work out from other cells."""
        return [x for x in self.everything.values() if (x.typed or x.sealed) and is_number(x.value)]

    def is_in_array(self, site: Site) -> bool:
        return any(array.holds(*site[1]) for array in self._quirks.arrays[site[0]])

    def precedents(self, site: Site) -> list[Area]:
        """What its formula reads, or that of the array which covers it."""
        arrays = (x.first for x in self._quirks.arrays[site[0]] if x.holds(*site[1]))
        return self._document.precedents(next(arrays, site))

    @cached_property
    def looks(self) -> list[Look]:
        return looks_in(self._parts)

    def cells_that_look(self, looks: Collection[Look]) -> list[tuple[Site, Look]]:
        """Those that hold something, and have one of these looks and a colour of their own."""
        return [(site, look) for site, look in self._coloured if look in looks] if looks else []

    @cached_property
    def _coloured(self) -> list[tuple[Site, Look]]:
        formats = {n: look for n, look in enumerate(self.looks) if look.fill or look.font}
        return [(site, formats[n]) for site, n in filled_cells(self._parts, formats)]

    @cached_property
    def as_displayed(self) -> bool:
        """It was saved with "precision as displayed". LibreOffice does not say so, but it shows."""
        signs = (
            cell
            for sheet in self.sheets
            for cell in self.cells(self.used(sheet)).values()
            if is_number(cell.stored) and is_number(cell.calculated) and cell.stored
            if not is_same(cell.stored, cell.calculated, 0)
            if is_rounded_from(cell.stored, cell.calculated)
        )
        enough = _SIGNS_OF_ROUNDING
        return self._quirks.says_as_displayed or len(list(islice(signs, enough))) == enough

    def _corner(self, sheet: str, at: Position) -> Cell | None:
        """The cell with the formula of the array that covers a position."""
        for array in self._quirks.arrays[sheet]:
            if array.holds(*at):
                corner = (array.top, array.left)
                if (sheet, corner) not in self._corners:
                    self._corners[sheet, corner] = self.cells(Area(sheet, *corner)).get(corner)
                return self._corners[sheet, corner]
        return None

    def _entry(self, sheet: str, at: Position, cell: Cell, noise: float) -> Entry:
        formula, value = cell.formula, cell.calculated
        if not formula and (corner := self._corner(sheet, at)) and corner.formula:
            # An array that was not calculated leaves its cells looking like constants.
            failed = not corner.is_calculated or isinstance(corner.calculated, Unknown | Fault)
            if cell.is_calculated or failed:
                formula, value = corner.formula, value if cell.is_calculated else corner.calculated
        stored = cell.stored
        if isinstance(stored, str) and _ERROR_TEXT.fullmatch(stored):  # as Google Sheets saves them
            stored = Fault(stored)
        sealed = bool(formula and _is_sealed(formula))
        if not formula:
            sealed = any(table.holds(*at) for table in self._quirks.what_ifs[sheet])
            if not cell.is_calculated:
                return Entry(stored, sheet, at, typed=not sealed, sealed=sealed)
        value = Unknown(self.stopped) if self.stopped else value
        typed = bool(formula) and not sealed and not _reads_cells(formula)
        entry = Entry(value, sheet, at, typed, formula=formula or "", sealed=sealed)
        # Libraries that calculate nothing store 0, and ask for a calculation on opening.
        seen = stored is not None and not self._document.asks_for_calculation
        if isinstance(value, Unknown):
            # The engine takes the rows that ROW counts for cells that it reads.
            circular = value.circular and not self._quirks.engine_errs
            usable = not circular and (seen or stored not in (None, 0, ""))
            return replace(entry, value=stored, engine=value) if usable else entry
        if seen and is_same(stored, value, noise):
            return entry
        if not seen or self.as_displayed:
            return replace(entry, doubt="engine") if self._quirks.engine_errs else entry
        return replace(entry, value=stored, engine=value)


def _open(data: bytes, most_cells: int) -> Document:
    try:
        return Document(data, most_cells)
    except ValueError as error:
        if "name" not in str(error):
            raise
        return Document(package.without_empty_names(data), most_cells)


@lru_cache(maxsize=8192)
def _is_sealed(formula: str) -> bool:
    return bool(_SEALED.search(formula))


@lru_cache(maxsize=8192)
def _reads_cells(formula: str) -> bool:
    rest = _CONSTANT.sub("", _FUNCTION.sub("(", without_texts(formula)))
    return bool(re.search(r"\w", rest))


def is_same(stored: Value, calculated: Value, noise: float) -> bool:
    if is_number(stored) and is_number(calculated):
        return math.isclose(stored, calculated, rel_tol=1e-6, abs_tol=max(noise, 1e-15))
    if isinstance(stored, Fault) and isinstance(calculated, Fault):
        return True
    return stored == calculated or {stored, calculated} <= {None, "", 0.0}
