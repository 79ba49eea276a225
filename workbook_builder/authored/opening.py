"""Reads the teacher's workbook, and finds the cells whose values cannot be relied on."""

import re
from contextlib import closing
from dataclasses import dataclass
from functools import lru_cache

from workbook_builder.sheets.cells import (
    Area,
    Fault,
    Formula,
    Site,
    Unknown,
    Value,
    cell_name,
)
from workbook_builder.sheets.engine import LONGEST_CALCULATION, Cell, Document
from workbook_builder.sheets.original import Original
from workbook_builder.sheets.references import without_texts
from workbook_builder.text.digits import is_number
from workbook_builder.text.messages import Message, cause_of
from workbook_builder.xlsx import package
from workbook_builder.xlsx.parts import WORKBOOK, Parts, children
from workbook_builder.xlsx.quirks import Quirks, has_row_of_range
from workbook_builder.xlsx.reader import is_same

MOST_FORMULAS, MOST_CELLS, MOST_MEGABYTES = 20_000, 100_000, 10
_FIRST_DAY, _LAST_DAY = 10_000, 100_000  # about 1927 and 2173
_TOO_LARGE = Message(
    "workbook_too_large", formulas=MOST_FORMULAS, cells=MOST_CELLS, megabytes=MOST_MEGABYTES
)
_REFUSALS = {
    "password": Message("workbook_password"),
    "damaged": Message("table_damaged"),
    "too_large": _TOO_LARGE,
}
_CHANGING = re.compile(r"(?i)\b(RAND\w*|TODAY|NOW)\(")
_OTHER_FILE = re.compile(r"(?<![\w\]\[])\[[^\[\]]+\]([^\[\]'!]*'|[\w.]*)!")
_INDIRECT = re.compile(r"(?i)\bINDIRECT\(")
_COUNTS_CELLS = re.compile(r"(?i)\b(ROW|COLUMN)S?\(")


@dataclass(frozen=True)
class Opened:
    original: Original
    obstacles: dict[Site, Message]
    """The cells that no answer may rest on, each with the cause."""
    disputed: dict[Site, Message]
    """Those where the engine differs from what the teacher's program stored."""
    what_ifs: list[Area]
    has_stored_values: bool
    dates: set[Site]
    hidden_sheets: list[str]
    our_sheets: list[str]
    """The cover, where the teacher began from a workbook that we built."""


@lru_cache(maxsize=2)
def open_workbook(data: bytes) -> Opened:
    """Raises ValueError, with the cause, for a workbook that cannot be set at all."""
    if (kind := package.kind_of(data)) != "xlsx":
        raise ValueError(_REFUSALS.get(kind, Message("workbook_not_xlsx")))
    try:
        parts = Parts(data)
        _refuse_unsuitable(parts, len(data))
        quirks, document = Quirks(parts), Document(data)
    except package.ZIP_ERRORS as error:
        if isinstance(error.args[0], Message):
            raise
        raise ValueError(Message("workbook_unreadable", cause=cause_of(error))) from None
    with closing(document):
        if stopped := document.calculate(LONGEST_CALCULATION):
            raise ValueError(Message("workbook_unreadable", cause=stopped))
        return _read(data, document, quirks, parts)


def _refuse_unsuitable(parts: Parts, size: int) -> None:
    sheets = [parts.read(part) for part in parts.sheets().values()]
    formulas = sum(len(re.findall(rb"<(?:\w+:)?f[ >]", xml)) for xml in sheets)
    cells = sum(len(re.findall(rb"</(?:\w+:)?c>", xml)) for xml in sheets)
    if formulas > MOST_FORMULAS or cells > MOST_CELLS or size > MOST_MEGABYTES * 2**20:
        raise ValueError(_TOO_LARGE)
    for protection in children(parts.tree(WORKBOOK), "workbookProtection"):
        if protection.get("lockStructure") in ("1", "true"):
            raise ValueError(Message("workbook_protected"))


def _read(data: bytes, document: Document, quirks: Quirks, parts: Parts) -> Opened:
    sheets = list(parts.sheets())
    cells = {
        (sheet, at): cell
        for sheet in sheets
        for at, cell in document.cells(document.used(sheet)).items()
    }
    arrays = {x.first: (x.rows, x.columns) for found in quirks.arrays.values() for x in found}
    formulas = {
        site: Formula(cell.formula.removeprefix("="), arrays.get(site))
        for site, cell in cells.items()
        if cell.formula
    }
    reads = {site: document.precedents(site) for site in formulas}
    values = {site: cell.shown for site, cell in cells.items()}
    obstacles = {
        site: cause
        for site, formula in formulas.items()
        if (cause := _obstacle(site, formula.text, cells[site], document))
    }
    # The engine takes a What-If table for constants. It reads the row above and the column before.
    what_ifs = [table for found in quirks.what_ifs.values() for table in found]
    for table in what_ifs:
        sheet, top, left, rows, columns = table
        formulas[table.first] = Formula("TABLE()", (rows, columns))
        reads[table.first] = [
            Area(sheet, top - 1, left - 1, 1, columns + 1),
            Area(sheet, top, left - 1, rows),
        ]
        obstacles[table.first] = Message("rests_on_what_if")
    for site, formula in formulas.items():
        if formula.spread:
            for filled in Area(site[0], *site[1], *formula.spread).sites():
                values.setdefault(filled, None)
    in_order = sorted(values, key=lambda site: (sheets.index(site[0]), site[1]))
    original = Original(data, sheets, {site: values[site] for site in in_order}, formulas, reads)
    stored = {
        site: cell
        for site, cell in cells.items()
        if site in original.anchors and cell.is_calculated and _is_stored(cell, document)
    }
    disputed = {
        site: Message("engine_disagrees", stored=_shown(cell.stored), ours=_shown(cell.calculated))
        for site, cell in stored.items()
        if not isinstance(cell.calculated, Unknown) and not _agrees(cell)
    }
    dated = (site for site, cell in cells.items() if cell.is_date and not cell.is_duration)
    dates = {
        site for site in dated if is_number(day := values[site]) and _FIRST_DAY < day < _LAST_DAY
    }
    hidden = [sheet for sheet in document.sheets if document.form(sheet).is_hidden]
    cover = document.named("student_id") if package.stamp_in(parts.zip) else None
    ours = [cover.sheet] if cover else []
    return Opened(original, obstacles, disputed, what_ifs, bool(stored), dates, hidden, ours)


def _is_stored(cell: Cell, document: Document) -> bool:
    """Libraries that calculate nothing store nothing or 0, and ask for a calculation."""
    is_filler = cell.stored == 0 and document.asks_for_calculation
    return cell.stored not in (None, "") and not is_filler


def _agrees(cell: Cell) -> bool:
    if isinstance(cell.calculated, Fault):  # Google Sheets stores an error as text
        return str(cell.stored).startswith("#")
    noise = 1e-12 if 0 in (cell.calculated, cell.stored) else 0
    return is_same(cell.stored, cell.calculated, noise)


def _shown(value: Value) -> float | str:
    return float(value) if is_number(value) else str(value)[:60]


def _obstacle(site: Site, formula: str, cell: Cell, document: Document) -> Message | None:
    bare, value = without_texts(formula), cell.calculated
    if changing := _CHANGING.search(bare):
        return Message("rests_on_changing", function=changing[1].upper())
    if _OTHER_FILE.search(bare):
        return Message("rests_on_other_file")
    if "MULTIPLE.OPERATIONS" in bare:
        return Message("rests_on_what_if")
    if _INDIRECT.search(bare):
        return Message("rests_on_indirect")
    if has_row_of_range(bare) and not (_is_stored(cell, document) and _agrees(cell)):
        return Message("rests_on_row")
    if not isinstance(value, Unknown) or value.in_precedent:
        return None
    if not value.circular:
        return Message("rests_on_unknown", cause=value.cause)
    if _COUNTS_CELLS.search(bare):  # the engine takes the cells that it counts for cells it reads
        return Message("rests_on_row")
    raise ValueError(Message("at", place=cell_name(site), cause=Message("workbook_circular")))
