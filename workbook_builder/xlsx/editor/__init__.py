"""Edits someone else's xlsx file: it changes what it is told to, and passes the rest through.

Each module does one kind of change on a `Parts`, which `to_bytes` then packs again. They raise
ValueError for a package that is not as the format says.
"""

from workbook_builder.xlsx.parts import Parts

from .formats import Formats
from .notes import edit_notes
from .sheets import Text, add_first_sheet, drop_macros, drop_sheet, sheet_named_by

__all__ = [
    "Formats",
    "Parts",
    "Text",
    "add_first_sheet",
    "drop_macros",
    "drop_sheet",
    "edit_notes",
    "sheet_named_by",
]
