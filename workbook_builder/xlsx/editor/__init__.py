"""Edits someone else's xlsx file: it changes what it is told to, and passes the rest through.

Each module does one kind of change on a `Parts`, which `to_bytes` then packs again. They raise
ValueError for a package that is not as the format says.
"""

from workbook_builder.xlsx.parts import Parts

from .cells import store_results, unshare, write_cells
from .formats import Formats
from .notes import edit_notes
from .settings import calculate_on_opening, define_names, set_property, set_saved_time
from .sheets import (
    Text,
    add_first_sheet,
    drop_macros,
    drop_sheet,
    remove_sheet,
    sheet_named_by,
    speaks_of,
)
from .traces import drop_leftovers, drop_pictures_of_values, drop_table_formulas

__all__ = [
    "Formats",
    "Parts",
    "Text",
    "add_first_sheet",
    "calculate_on_opening",
    "define_names",
    "drop_leftovers",
    "drop_macros",
    "drop_pictures_of_values",
    "drop_sheet",
    "drop_table_formulas",
    "edit_notes",
    "remove_sheet",
    "set_property",
    "set_saved_time",
    "sheet_named_by",
    "speaks_of",
    "store_results",
    "unshare",
    "write_cells",
]
