"""Enough of how a sheet looks to draw it elsewhere: widths, fills, alignment and indices."""

import re
from typing import NamedTuple

from workbook_builder.sheets.cells import Position
from workbook_builder.text.notation import Run

from .looks import formats_of, looks_in
from .parts import WORKBOOK, Element, Parts, children

_USUAL_WIDTH = 8.43  # characters


class Style(NamedTuple):
    fill: str = ""
    """`#RRGGBB`. A colour of the theme is left out."""
    is_bold: bool = False
    wraps: bool = False
    align: str = ""


class Appearance:
    def __init__(self, parts: Parts, sheet: str) -> None:
        part = parts.sheets().get(sheet)
        tree = parts.tree(part) if part else None
        self._columns = children(tree, "cols/col")
        self._styles, self._formats = _styles(parts), {} if tree is None else formats_of(tree)
        self.runs = _runs(parts)
        """For each text that has subscripts or superscripts, its pieces."""
        self.has_drawings = bool(children(tree, "drawing"))

    def style(self, at: Position) -> Style:
        number = self._formats.get(at, 0)
        return self._styles[number] if 0 <= number < len(self._styles) else Style()

    def pixels(self, column: int) -> int:
        width = _USUAL_WIDTH
        for span in self._columns:
            if int(span.get("min", "0")) <= column + 1 <= int(span.get("max", "0")):
                width = float(span.get("width") or width)
        return round(7 * width + 5)


def _styles(parts: Parts) -> list[Style]:
    if not (part := parts.linked(WORKBOOK, "styles")):
        return []
    tree = parts.tree(part)
    bold = [
        any(_is_on(x, "val", "1") for x in children(y, "b")) for y in children(tree, "fonts/font")
    ]
    styles = []
    for form, look in zip(children(tree, "cellXfs/xf"), looks_in(parts)):
        alignment = next(iter(children(form, "alignment")), form)
        styles.append(
            Style(
                look.fill if re.fullmatch("#[0-9A-F]{6}", look.fill) else "",
                any(bold[int(form.get("fontId", "0")) :][:1]),
                _is_on(alignment, "wrapText", "0"),
                alignment.get("horizontal", ""),
            )
        )
    return styles


def _runs(parts: Parts) -> dict[str, list[Run]]:
    part, found = parts.linked(WORKBOOK, "sharedStrings"), {}
    for text in children(parts.tree(part) if part else None, "si"):
        runs = [(run.findtext("{*}t") or "", _level(run)) for run in children(text, "r")]
        if any(level for _, level in runs):
            found["".join(piece for piece, _ in runs)] = runs
    return found


def _level(run: Element) -> int:
    shifts = (shift.get("val", "") for shift in children(run, "rPr/vertAlign"))
    return {"subscript": -1, "superscript": 1}.get(next(shifts, ""), 0)


def _is_on(element: Element, attribute: str, usual: str) -> bool:
    return element.get(attribute, usual) in ("1", "true")
