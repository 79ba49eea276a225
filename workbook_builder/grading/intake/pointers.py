"""The cells that the teacher has pointed at, in files that students laid out themselves."""

import re
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence

from workbook_builder.grading.records import Ruling
from workbook_builder.sheets.cells import Area, area

Pointers = Mapping[tuple[str, str], Mapping[str, str]]
"""By a student's key and the digest of a file, and then by item."""
_CELL = r"\$?[A-Z]{1,3}\$?[1-9]\d{0,6}"
_RANGE = re.compile(rf"({_CELL})(?::({_CELL}))?(?:[,;\s]+|$)")
_AS_LATIN = str.maketrans("АВСЕНКМОРТХ", "ABCEHKMOPTX")


def subject_of(digest: str, item: str) -> str:
    return f"{digest} {item}"


def pointers_in(rulings: Iterable[Ruling]) -> Pointers:
    """`rulings` have the oldest first."""
    latest = {(x.student, x.item): x.value for x in rulings if x.matter == "cells"}
    pointers: dict[tuple[str, str], dict[str, str]] = defaultdict(dict)
    for (student, subject), cells in latest.items():
        if cells:
            digest, item = subject.split(" ", 1)
            pointers[student, digest][item] = str(cells)
    return dict(pointers)


def areas_in(text: str, sheets: Sequence[str], sheet: str = "") -> list[Area]:
    """From `Work!B2:C9, E4`, where a range with no sheet is on the one before it, or on `sheet`.

    Raises ValueError with the part that cannot be read.
    """
    areas, rest = [], text.strip()
    while rest:
        for name in sorted(sheets, key=len, reverse=True):
            written = (f"{name}!", "'" + name.replace("'", "''") + "'!")
            if prefix := next((x for x in written if rest.casefold().startswith(x.casefold())), ""):
                sheet, rest = name, rest[len(prefix) :]
                break
        cells = _RANGE.match(rest.upper().translate(_AS_LATIN))
        if not cells or not sheet:
            raise ValueError(rest)
        first, last = area(sheet, cells[1]), area(sheet, cells[2] or cells[1])
        top, left = min(first.top, last.top), min(first.left, last.left)
        size = abs(first.top - last.top) + 1, abs(first.left - last.left) + 1
        areas.append(Area(sheet, top, left, *size))
        rest = rest[cells.end() :]
    return areas
