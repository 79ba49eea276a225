"""Finds the elements of a worksheet's cells, and makes those that are not there."""

from bisect import bisect
from collections import defaultdict
from collections.abc import Iterable, Iterator

from workbook_builder.sheets.cells import Position, address
from workbook_builder.xlsx.looks import cells_of, rows_of
from workbook_builder.xlsx.parts import Element, child, children


def cell_elements(sheet: Element, cells: Iterable[Position]) -> Iterator[tuple[Position, Element]]:
    wanted: dict[int, list[int]] = defaultdict(list)
    for row, column in cells:
        wanted[row].append(column)
    data, rows = children(sheet, "sheetData")[0], dict(rows_of(sheet))
    for number, row_element in rows.items():  # a new row must not move one that gives no number
        row_element.set("r", str(number + 1))
    for row, columns in wanted.items():
        line = rows[row] if row in rows else _inserted(data, rows, row, "row", str(row + 1))
        present = dict(cells_of(line))
        for column, cell in present.items():
            cell.set("r", address(row, column))
        for column in columns:
            if column not in present:
                line.attrib.pop("spans", "")
                _inserted(line, present, column, "c", address(row, column))
            yield (row, column), present[column]


def _inserted(parent: Element, known: dict[int, Element], key: int, tag: str, at: str) -> Element:
    element = child(parent, tag, r=at)
    parent.insert(bisect(sorted(known), key), element)
    known[key] = element
    return element
