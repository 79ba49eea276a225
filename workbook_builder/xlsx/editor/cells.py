"""Changes what a worksheet's cells hold. Their formats stay."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping

from workbook_builder.sheets.cells import Fault, Formula, Position, Unknown, Value, address
from workbook_builder.xlsx.looks import cells_of, rows_of
from workbook_builder.xlsx.parts import Element, Parts, child, children, remove

_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def as_xml_text(words: str) -> str:
    return _NOT_XML.sub("", words)[:32000]


def write_cells(parts: Parts, sheet: str, contents: Mapping[Position, Value | Formula]) -> None:
    """None empties a cell. Call `unshare` first, if one of them may share its formula."""
    for at, cell in cell_elements(parts.edit(parts.sheets()[sheet]), contents):
        cell[:] = []
        for key in ("t", "cm", "vm"):
            cell.attrib.pop(key, "")
        if isinstance(content := contents[at], Formula):
            formula = child(cell, "f", content.text)
            if content.spread:
                last = address(at[0] + content.spread[0] - 1, at[1] + content.spread[1] - 1)
                formula.attrib.update({"t": "array", "ref": f"{address(*at)}:{last}"})
        elif isinstance(content, str):
            cell.set("t", "inlineStr")
            child(child(cell, "is"), "t", as_xml_text(content))
        else:
            _store(cell, content)


def store_results(parts: Parts, sheet: str, results: Mapping[Position, Value]) -> None:
    """The values that stand beside formulas. None leaves one to be calculated on opening."""
    for at, cell in cell_elements(parts.edit(parts.sheets()[sheet]), results):
        cell[:] = [part for part in cell if str(part.tag).endswith("}f")]
        cell.attrib.pop("t", "")
        cell.attrib.pop("vm", "")
        _store(cell, results[at])


def _store(cell: Element, value: Value) -> None:
    if value is None or isinstance(value, Unknown):
        return
    if isinstance(value, bool):
        cell.set("t", "b")
        value = int(value)
    elif isinstance(value, str | Fault):
        cell.set("t", "str" if isinstance(value, str) else "e")
    child(cell, "v", as_xml_text(str(value)) if cell.get("t") else repr(value).removesuffix(".0"))


def unshare(parts: Parts, sheet: str, formulas: Mapping[Position, str]) -> None:
    """Gives each cell its own text of a shared formula, which only the first of them has."""
    for row, line in rows_of(parts.edit(parts.sheets()[sheet])):
        for column, cell in cells_of(line):
            for formula in children(cell, "f"):
                if formula.get("t") == "shared":
                    remove(formula)
                    cell.insert(0, child(cell, "f", formulas[row, column]))


def cell_elements(sheet: Element, cells: Iterable[Position]) -> Iterator[tuple[Position, Element]]:
    """It makes those that are not there."""
    wanted: dict[int, list[int]] = defaultdict(list)
    for row, column in cells:
        wanted[row].append(column)
    data, rows = children(sheet, "sheetData")[0], dict(rows_of(sheet))
    for number, row_element in rows.items():  # a new row must not move one that gives no number
        row_element.set("r", str(number + 1))
    _add_missing(data, rows, "row", {row: str(row + 1) for row in wanted})
    for row, columns in wanted.items():
        present = dict(cells_of(line := rows[row]))
        for column, cell in present.items():
            if not cell.get("r"):
                cell.set("r", address(row, column))
        if missing := {x: address(row, x) for x in columns if x not in present}:
            line.attrib.pop("spans", "")
            _add_missing(line, present, "c", missing)
        for column in columns:
            yield (row, column), present[column]


def _add_missing(
    parent: Element, known: dict[int, Element], tag: str, places: Mapping[int, str]
) -> None:
    """Makes each child that `known` lacks, in its order among the others."""
    previous = None
    for number in sorted(known.keys() | places.keys()):
        if number not in known:
            known[number] = child(parent, tag, r=places[number])
            if previous is None:
                parent.insert(0, known[number])
            else:
                previous.addnext(known[number])
        previous = known[number]
