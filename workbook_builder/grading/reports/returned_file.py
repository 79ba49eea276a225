"""Edits a student's workbook into the one that is given back.

It imports nothing of the marking, so that a process which does only this starts quickly.
"""

import zipfile
from dataclasses import dataclass, field
from pathlib import Path

from workbook_builder.resources import digest_with_release
from workbook_builder.sheets.cells import Site, by_sheet
from workbook_builder.xlsx.editor import (
    Formats,
    Parts,
    Text,
    add_first_sheet,
    drop_macros,
    drop_sheet,
    edit_notes,
    sheet_named_by,
)
from workbook_builder.xlsx.package import ZIP_ERRORS
from workbook_builder.xlsx.styles import ANSWER_FILL, LOST_FILL, REVIEW_FILL

_NAME = "returned_marks"
_OPENING = "\u2063"
"""An invisible sign. It tells our notes from the student's when the file comes back again."""
WIDTHS = (44, 20, 13, 34, 58)


@dataclass
class Returned:
    """All that goes into one file, so that one which would come out the same is left alone."""

    name: str
    source: Path
    tab: str
    rows: list[list[Text]] = field(default_factory=list)
    notes: dict[Site, tuple[str, str]] = field(default_factory=dict)
    """Each cell's fill and note."""

    def _digest(self) -> str:
        return digest_with_release(self.source.name, self.tab, repr((self.rows, self.notes)))

    def is_written(self, path: Path) -> bool:
        return digest_in(path) == self._digest().encode()

    def to_bytes(self) -> bytes:
        parts = Parts(self.source.read_bytes())
        drop_macros(parts)
        if earlier := sheet_named_by(parts, _NAME):
            drop_sheet(parts, earlier)
        formats = Formats(parts)
        formats.repaint({LOST_FILL: ANSWER_FILL, REVIEW_FILL: ANSWER_FILL})
        notes = by_sheet(self.notes)
        for sheet in parts.sheets():
            if cells := notes.get(sheet, {}):
                formats.paint(sheet, {at: fill for at, (fill, _) in cells.items()})
            edit_notes(parts, sheet, {at: note for at, (_, note) in cells.items()}, _OPENING)
        add_first_sheet(formats, self.tab, _NAME, WIDTHS, self.rows)
        return parts.to_bytes(self._digest())


def digest_in(path: Path) -> bytes:
    """The digest that we left in a workbook. Saving it in any program takes that away."""
    try:
        with zipfile.ZipFile(path) as package:
            return package.comment
    except ZIP_ERRORS:
        return b""


def content_of(book: Returned) -> bytes | Exception:
    """Whatever one file is like, the student still gets their page, and the class its reports."""
    try:
        return book.to_bytes()
    except (*ZIP_ERRORS, LookupError) as error:
        return error
