"""The record of a class: one SQLite file, to which entries are only ever added.

All else in a class folder, but for the copies of handed-in files, can be made again from it.
"""

from .entries import Begun, Entry
from .opening import (
    LEDGER_FILES,
    BusyError,
    RepeatedOpener,
    holds_ledger,
    ledger_stamps,
    open_ledger,
    read_only,
)
from .store import Ledger

__all__ = [
    "LEDGER_FILES",
    "Begun",
    "BusyError",
    "Entry",
    "Ledger",
    "RepeatedOpener",
    "holds_ledger",
    "ledger_stamps",
    "open_ledger",
    "read_only",
]
