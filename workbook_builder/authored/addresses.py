"""The cells that a teacher means by `Data!B7:B12`, or by a defined name."""

import re

from workbook_builder.sheets.cells import Area, position
from workbook_builder.sheets.engine import Document
from workbook_builder.text.messages import Message, suggestion

_CORNER = r"[A-Z]{1,3}[1-9]\d{0,6}"
_RANGE = re.compile(rf"({_CORNER})(?::({_CORNER}))?")
_AS_LATIN = str.maketrans("АВСЕНКМОРТХ", "ABCEHKMOPTX", "$ ")


def find_sheet(name: str, sheets: list[str]) -> str:
    """Raises ValueError with the cause, as `find_area` does."""
    bare = name[1:-1].replace("''", "'") if re.fullmatch("'.+'", name) else name
    for same in (str.casefold, lambda text: text.casefold().strip()):
        if found := [sheet for sheet in sheets if same(sheet) == same(bare)]:
            return found[0]
    raise ValueError(Message("no_sheet_in_workbook", sheet=bare, hint=suggestion(bare, sheets)))


def find_area(text: str, document: Document) -> Area:
    sheets = list(document.sheets)
    title, _, cells = text.strip().removeprefix("=").rpartition("!")
    sheets = [find_sheet(title, sheets)] if title else sheets
    if corners := _RANGE.fullmatch(cells.upper().translate(_AS_LATIN)):
        first, last = position(corners[1]), position(corners[2] or corners[1])
        top, bottom = sorted((first[0], last[0]))
        left, right = sorted((first[1], last[1]))
        areas = {Area(x, top, left, bottom - top + 1, right - left + 1) for x in sheets}
    else:
        areas = set()
    if named := document.named(cells, sheets[0] if title else None):
        return named
    areas = {area for sheet in sheets if (area := document.named(cells, sheet))} or areas
    if len(areas) > 1:
        raise ValueError(Message("cells_need_sheet", example=min(map(str, areas))))
    if not areas:
        raise ValueError(Message("cells_not_understood", text=text))
    return areas.pop()
