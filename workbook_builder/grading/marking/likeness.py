"""What makes two students' answers alike, so that one ruling can serve both.

Answers are alike if the same cells lost points for the same cause, and hold the same formulas.
Where a formula does not tell the whole story, the values must agree too. In doubt they differ.
"""

import hashlib
import re
from collections.abc import Sequence
from functools import cached_property

from workbook_builder.sheets.cells import Site, position
from workbook_builder.sheets.references import REFERENCE, sheet_of

from .compare import Comparer
from .marked_task import Cell, MarkedTask

_TEXT_OR_REFERENCE = re.compile(rf'"[^"]*"|(?<![\w.]){REFERENCE}')
_UNKNOWN = "\0"


class Likeness:
    def __init__(self, marked: MarkedTask) -> None:
        self.marked = marked

    def of(self, cells: Sequence[Cell]) -> str:
        """The cells are of one item."""
        if not cells:
            return ""
        comparer = self.marked.comparer(cells[0][0])
        forms = [(cell, self._form(cell, comparer)) for cell in cells]
        return hashlib.sha256(repr(forms).encode()).hexdigest()[:10]

    @cached_property
    def _places(self) -> dict[Site, str]:
        """So that inserted rows, or a longer table above, do not tell two answers apart."""
        return {
            entry.site: f"{name}[{i},{j}]"
            for name, lines in self.marked.located.entries.items()
            for i, line in enumerate(lines)
            for j, entry in enumerate(line)
        }

    def _form(self, cell: Cell, comparer: Comparer) -> tuple[object, ...]:
        marked, entry = self.marked, self.marked.entry(cell)
        how = marked.verdicts[cell], marked.causes.get(cell), entry.doubt
        if how[0] in ("missing", "typed"):
            return how
        formula = _TEXT_OR_REFERENCE.sub(lambda x: self._named(x, entry.sheet), entry.formula)
        if formula and not entry.typed and _UNKNOWN not in formula:
            is_right = comparer.accepts(marked.value(cell), marked.expected(cell))
            return *how, formula.replace(" ", "").upper(), is_right
        return *how, formula, str(marked.value(cell)), str(marked.expected(cell))

    def _named(self, found: re.Match[str], sheet: str) -> str:
        if not found["first"]:
            return found[0]
        sheet = sheet_of(found, sheet)
        corners = [(sheet, position(cell)) for cell in found.group("first", "last") if cell]
        return ":".join(self._places.get(site, _UNKNOWN) for site in corners)
