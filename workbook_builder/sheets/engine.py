"""The calculation engine. No other file knows that it is cellrune.

cellrune 0.2 gets ROW(range) wrong without a word, so our own formulas never use it.
"""

import re
import threading
from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager
from functools import lru_cache
from typing import Any, NamedTuple

import cellrune

from workbook_builder.text.messages import Message, Phrase, cause_of

from .cells import (
    Area,
    Fault,
    Formula,
    Grid,
    Position,
    SheetCells,
    Site,
    Unknown,
    Value,
    address,
    area,
    position,
)

LONGEST_CALCULATION = 30.0
MOST_CELLS = 500_000
_MOST_CELLS_A_READ = 10_000
_DENSE = 100_000  # cells of a used range, up to which it is quicker to read the empty ones too
_KEPT_BOOKS = 24
_one_at_a_time = threading.Lock()  # kept books are shared, and the page has threads


def calculate(sheets: Mapping[str, SheetCells]) -> dict[str, Grid]:
    """The value of every cell, as a grid from A1 for each sheet.

    Most of the cost is in reading the formulas, which a class has in common. So a book with
    the same formulas is kept and given the new constants.
    """
    formulas, constants = [], {}
    for sheet, cells in sheets.items():
        for at, content in cells.items():
            if isinstance(content, Formula):
                formulas.append(((sheet, at), content))
            else:
                constants[sheet, at] = content
    with _one_at_a_time:
        return _kept_book(tuple(sheets), tuple(formulas), tuple(constants)).values_with(constants)


class _KeptBook:
    """Formulas in the engine, which await values in the cells of `constants`."""

    def __init__(
        self,
        sheets: tuple[str, ...],
        formulas: tuple[tuple[Site, Formula], ...],
        constants: tuple[Site, ...],
    ) -> None:
        self._book = cellrune.Workbook.create()
        for number, sheet in enumerate(sheets):
            if number:
                self._book.add_sheet(sheet)
            elif sheet != "Sheet1":
                self._book.rename_sheet("Sheet1", sheet)
        _apply(self._book, [_change(site, formula) for site, formula in formulas])
        ends: dict[str, list[Position]] = {sheet: [(1, 1)] for sheet in sheets}
        for sheet, (row, column) in constants:
            ends[sheet].append((row + 1, column + 1))
        for (sheet, (row, column)), formula in formulas:
            rows, columns = formula.spread or (1, 1)
            ends[sheet].append((row + rows, column + columns))
        self._extents = [Area(sheet, 0, 0, *map(max, zip(*ends[sheet]))) for sheet in sheets]
        self._held: set[tuple[Site, Value, type]] = set()

    def values_with(self, constants: Mapping[Site, Value]) -> dict[str, Grid]:
        held, self._held = self._held, set()  # if it is interrupted, nothing is known to be held
        wanted = {(site, value, type(value)) for site, value in constants.items()}  # True == 1
        _apply(self._book, [_change(site, value) for site, value, _ in wanted - held])
        self._held = wanted
        self._book.calculate()
        return {extent.sheet: _read(self._book, extent) for extent in self._extents}


_kept_book = lru_cache(maxsize=_KEPT_BOOKS)(_KeptBook)


def _apply(book: cellrune.Workbook, changes: list[Any]) -> None:
    if changes:
        book.apply_changes(book.summary()["semantic_revision"], changes)


def _read(book: cellrune.Workbook, within: Area) -> Grid:
    step, end = max(1, _MOST_CELLS_A_READ // within.columns), within.top + within.rows
    return [
        [_from_engine(value) for value in line]
        for top in range(within.top, end, step)
        for line in book.read_values(
            within.sheet, *within._replace(top=top, rows=min(step, end - top)).corners()
        )
    ]


class Cell(NamedTuple):
    formula: str | None
    """None also in the cells that an array formula spills into."""
    stored: Value
    calculated: Value
    is_calculated: bool
    number_format: str

    @property
    def shown(self) -> Value:
        return self.calculated if self.is_calculated else self.stored

    @property
    def is_date(self) -> bool:
        """Its format shows a number as a date or a time."""
        return bool(re.search(r"(?i)[dyh]|mm", self._format_codes))

    @property
    def is_duration(self) -> bool:
        """Its format shows a number of days as hours and minutes, with no date."""
        timed = re.search(r"(?i)\[(h+|m+|s+)\]|h+:m|m:ss", self.number_format)
        return bool(timed) and not re.search(r"(?i)[dy]", self._format_codes)

    @property
    def is_percent(self) -> bool:
        return "%" in self._format_codes

    @property
    def _format_codes(self) -> str:
        return re.sub(r'"[^"]*"|\[[^]]*\]|[\\_*].', "", self.number_format)


class Form(NamedTuple):
    """How a sheet is laid out."""

    is_hidden: bool
    hidden_rows: list[range]
    merged: list[Area]


class Document:
    """A workbook file in the engine. Raises ValueError for one that it cannot open."""

    def __init__(self, data: bytes, most_cells: int = MOST_CELLS) -> None:
        limits: Any = {"max_total_cells": most_cells, "max_cells_per_sheet": most_cells}
        try:
            self._book = cellrune.Workbook.from_bytes(data, read_limits=limits)
        except cellrune.CellRuneError as error:
            raise ValueError(str(error)) from None
        summary = self._book.summary()
        self.sheets = {sheet["name"]: sheet["used_range"] for sheet in summary["sheets"]}
        self._summaries = {sheet["name"]: sheet for sheet in summary["sheets"]}
        self.asks_for_calculation = bool(summary["full_calculation_on_load"])

    def close(self) -> None:
        self._book.close()

    def calculate(self, seconds: float) -> Phrase:
        """Returns what stopped it, if anything did."""
        try:
            with self._limited(seconds):
                self._book.calculate()
        except ValueError as error:
            return cause_of(error)
        return ""

    def calculate_only(self, sites: Collection[Site], seconds: float) -> dict[Site, Value]:
        """Those cells, and what they need. Raises ValueError if it cannot."""
        targets: list[Any] = [{"sheet": sheet, "start": address(*at)} for sheet, at in sites]
        limits: Any = {"max_targets": len(targets), "max_result_cells": len(targets)}
        with self._limited(seconds):
            found: Any = self._book.calculate_targets(targets, limits=limits)["cells"]
        return {
            (x["cell"]["sheet_name"], position(x["cell"]["address"])): _from_result(x["result"])
            for x in found
        }

    def change(self, contents: Mapping[Site, Value | Formula]) -> None:
        """Raises ValueError if it cannot. An array gives way at its first cell, hence the order."""
        self._apply([_change(site, contents[site]) for site in sorted(contents)])

    def clear(self, sites: Collection[Site]) -> None:
        self._apply(
            [{"kind": "clear_cell", "sheet": x, "address": address(*at)} for x, at in sites]
        )

    def _apply(self, changes: list[Any]) -> None:
        try:
            _apply(self._book, changes)
        except cellrune.CellRuneError as error:
            raise ValueError(str(error)) from None

    @contextmanager
    def _limited(self, seconds: float) -> Iterator[None]:
        alarm = threading.Timer(seconds, self._book.cancel_calculation)
        alarm.start()
        try:
            yield
        except cellrune.CellRuneError as error:
            late = error.code == "session.cancelled"
            cause = Message("calculation_too_long", seconds=seconds) if late else str(error)
            raise ValueError(cause) from None
        finally:
            alarm.cancel()

    def shown(self, sheet: str) -> dict[Position, Value]:
        """What every cell that holds anything shows."""
        within = self.used(sheet)
        if within.rows * within.columns > _DENSE:
            return {at: cell.shown for at, cell in self.cells(within).items()}
        return {
            (row, column): value
            for row, line in enumerate(_read(self._book, within), within.top)
            for column, value in enumerate(line, within.left)
            if value is not None
        }

    def precedents(self, site: Site) -> list[Area]:
        """What a formula reads, through names and tables too, but not through INDIRECT."""
        areas: list[Area] = []
        offset: int | None = 0
        while offset is not None:
            page = self._book.precedents(site[0], address(*site[1]), offset=offset)
            areas += [area(entry["sheet_name"], entry["range"]) for entry in page["entries"]]
            offset = page["next_offset"]
        return areas

    def named(self, name: str, sheet: str | None = None) -> Area | None:
        """With a sheet, as a formula on that sheet would understand the name."""
        try:
            found: Any = self._book.inspect_defined_name(name, current_sheet=sheet)["result"]
        except cellrune.CellRuneError:  # it cannot be a name
            return None
        return area(found["sheet_name"], found["range"]) if found["kind"] == "rectangular" else None

    def used(self, sheet: str) -> Area:
        return area(sheet, self.sheets.get(sheet) or "A1")

    def form(self, sheet: str) -> Form:
        summary = self._summaries[sheet]
        hidden = [list(map(int, rows.split(":"))) for rows in summary.get("hidden_rows", [])]
        return Form(
            summary["visibility"] != "visible",
            [range(rows[0] - 1, rows[-1]) for rows in hidden],
            [area(sheet, cells) for cells in summary["merged_ranges"]],
        )

    def is_struck(self, cell: Area) -> bool:
        formats: Any = self._book.read_formats(cell.sheet, *cell.corners())["cells"]
        return any(found["format"]["font"]["strike"] for found in formats)

    def cells(self, within: Area) -> dict[Position, Cell]:
        """The cells that hold anything."""
        return {
            position(at): cell
            for at, cell in self._listed(within)
            if cell.formula or cell.is_calculated or cell.stored is not None
        }

    def _listed(self, within: Area) -> Iterator[tuple[str, Cell]]:
        first, last = within.corners()
        offset: int | None = 0
        while offset is not None:
            page: Any = self._book.read_range(
                within.sheet, first, last, offset=offset, limit=_MOST_CELLS_A_READ, omit_empty=True
            )
            offset = page["next_offset"]
            for cell in page["cells"]:
                result = cell["calculated"]
                value = result and _from_result(result)
                stored, style = _from_engine(cell["source_value"]), _code(cell["number_format"])
                yield (
                    cell["address"],
                    Cell(cell["formula"], stored, value, bool(result), style),
                )


def _code(number_format: Mapping[str, Any]) -> str:
    """Most of Excel's built-in formats come with their number alone."""
    built_in = {1: "0", 2: "0.00", 9: "0%", 10: "0.00%"}.get(number_format["id"], "")
    return number_format["code"] or ("dd.mm.yyyy" if "date" in number_format["kind"] else built_in)


def _change(site: Site, content: Value | Formula) -> dict[str, Any]:
    change: dict[str, Any] = {"sheet": site[0], "address": address(*site[1])}
    if not isinstance(content, Formula):
        return change | {"kind": "set_value", "value": _to_engine(content)}
    if content.spread:
        change["dynamic_range"] = ":".join(Area(site[0], *site[1], *content.spread).corners())
    return change | {"kind": "set_formula", "formula": "=" + content.text}


def _to_engine(value: Value) -> dict[str, Any]:
    match value:
        case None:
            return {"kind": "blank"}
        case bool():
            return {"kind": "logical", "value": value}
        case str():
            return {"kind": "text", "value": value}
        case Fault() | Unknown():
            return {"kind": "error", "value": "#N/A"}
    return {"kind": "number", "value": float(value)}


def _from_result(result: Any) -> Value:
    return _from_engine(result.get("value", result))


def _from_engine(value: Any) -> Value:
    kind = value["kind"]
    if kind == "number":  # nearly all are
        return value["value"]
    if kind == "error":
        return Fault(value["value"])
    if kind == "unavailable":
        cause = ": ".join(filter(None, (value["message"], value["detail"])))
        return Unknown(cause, "circular" in value["code"], "upstream" in value["code"])
    if kind == "unsupported":
        return Unknown(Message("value_unreadable"))
    return value.get("value")
