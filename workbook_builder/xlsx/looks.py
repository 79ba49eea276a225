"""The colours of a file's cell formats, and which cells have which format."""

from collections.abc import Container, Iterator
from typing import NamedTuple

from workbook_builder.sheets.cells import Position, Site, position

from .parts import WORKBOOK, Element, Parts, children


class Look(NamedTuple):
    """Each is `#RRGGBB`, or empty for a colour that is not given so."""

    font: str
    top: str
    left: str
    fill: str


def looks_in(parts: Parts) -> list[Look]:
    """By the number that a cell gives as its format."""
    if not (part := parts.linked(WORKBOOK, "styles")):
        return []
    styles = parts.tree(part)
    kinds = {kind: children(styles, f"{kind}s/{kind}") for kind in ("font", "border", "fill")}

    def colour(form: Element, kind: str, path: str) -> str:
        chosen = kinds[kind][int(form.get(f"{kind}Id", "0")) :][:1]
        found = [x.get("rgb") for element in chosen for x in children(element, path)]
        return f"#{found[0][-6:].upper()}" if found and found[0] else ""

    return [
        Look(
            colour(form, "font", "color"),
            colour(form, "border", "top/color"),
            colour(form, "border", "left/color") or colour(form, "border", "start/color"),
            colour(form, "fill", "patternFill/fgColor"),
        )
        for form in children(styles, "cellXfs/xf")
    ]


def rows_of(sheet: Element) -> Iterator[tuple[int, Element]]:
    """A row, like a cell, may leave its place unsaid: it then follows the one before."""
    number = -1
    for row in children(sheet, "sheetData/row"):
        number = int(row.get("r") or number + 2) - 1
        yield number, row


def cells_of(row: Element) -> Iterator[tuple[int, Element]]:
    column = -1
    for cell in children(row, "c"):
        column = position(at)[1] if (at := cell.get("r")) else column + 1
        yield column, cell


def formats_of(sheet: Element) -> dict[Position, int]:
    cells = ((row, *cell) for row, line in rows_of(sheet) for cell in cells_of(line))
    return {(row, column): int(cell.get("s", "0")) for row, column, cell in cells}


def filled_cells(parts: Parts, formats: Container[int]) -> Iterator[tuple[Site, int]]:
    """Those that hold something and have one of the formats: each with its format."""
    for name, part in parts.sheets().items():
        for row, element in rows_of(parts.tree(part)):
            for column, cell in cells_of(element):
                if len(cell) and (number := int(cell.get("s", "0"))) in formats:
                    yield (name, (row, column)), number
