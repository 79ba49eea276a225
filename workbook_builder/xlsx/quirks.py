"""What a file's XML shows and the engine does not tell, such as its own faults."""

import re
from collections import defaultdict

from workbook_builder.sheets.cells import Area, area

from .parts import WORKBOOK, Parts

_RANGE = rb"<(?:\w+:)?f\b(?=[^>]*\bt=.%s)[^>]*\bref=.([A-Z]+\d+(?::[A-Z]+\d+)?)"
_ARRAY, _WHAT_IF = re.compile(_RANGE % b"array"), re.compile(_RANGE % b"dataTable")
_STRIKE = re.compile(rb"strike\b(?! val=.(?:0|false))")
_AS_DISPLAYED = re.compile(rb"fullPrecision=.(?:0|false)")
# Whatever the argument is, unless it is nothing or one plain cell.
_ROW_OF_RANGE = re.compile(rb"(?i)\b(?:ROW|COLUMN)\((?!\s*([^()<:]*!)?(\$?[A-Z]+\$?\d+)?\s*\))")
_MOST_RANGES = 5000


def has_row_of_range(formula: str) -> bool:
    return bool(_ROW_OF_RANGE.search(formula.encode()))


class Quirks:
    def __init__(self, parts: Parts) -> None:
        workbook, styles = parts.read(WORKBOOK), parts.linked(WORKBOOK, "styles")
        self.has_strikes = bool(styles and _STRIKE.search(parts.read(styles)))
        self.says_as_displayed = bool(_AS_DISPLAYED.search(workbook))
        self.engine_errs = bool(_ROW_OF_RANGE.search(workbook))
        self.arrays: dict[str, list[Area]] = defaultdict(list)
        self.what_ifs: dict[str, list[Area]] = defaultdict(list)
        for sheet, part in parts.sheets().items():
            xml = parts.read(part)
            kinds = ((b"array", _ARRAY, self.arrays), (b"dataTable", _WHAT_IF, self.what_ifs))
            for word, pattern, found in kinds:
                ranges = pattern.findall(xml)[:_MOST_RANGES] if word in xml else []
                found[sheet] = [area(sheet, cells.decode()) for cells in ranges]
            if b"ROW(" in xml or b"COLUMN(" in xml:
                self.engine_errs |= bool(_ROW_OF_RANGE.search(xml))
