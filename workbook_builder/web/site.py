"""The folder that is served: its classes, and the drafts of new ones. No path leads out of it."""

import hashlib
import re
import threading
from contextlib import suppress
from itertools import count
from pathlib import Path

from flask import abort

from workbook_builder.building.drafts import Draft
from workbook_builder.course.archive import ARCHIVE
from workbook_builder.course.folder import CLASS_FILE, INBOX, PARTS, SETUP, holds_class
from workbook_builder.errors import InputError
from workbook_builder.files import safe_name, stamps_of
from workbook_builder.grading.live import LiveClass

from .served_class import ServedClass

ITSELF = ":"
"""The name of the served folder, where that is a class. Windows allows no folder this name."""
_DRAFTS = ".drafts"
_KEPT_OPEN = 2


class Site:
    def __init__(self, root: Path, jobs: int) -> None:
        self.root, self.jobs = root.resolve(), jobs
        self.served: dict[str, ServedClass] = {}
        self._served_lock = threading.Lock()
        self.lock = threading.Lock()
        """For whoever changes a draft, or takes a name for a class."""
        self._recent: list[ServedClass] = []

    def class_folders(self) -> dict[str, Path]:
        """By name. The class that was built last comes first."""
        folders = {ITSELF: self.root}
        with suppress(OSError):
            folders |= {x.name: x for x in self.root.iterdir() if x.name.isprintable()}
        found = {name: x for name, x in folders.items() if self.holds(x) and _is_class(x)}
        times = {name: stamps_of(x / CLASS_FILE)[0] or (0, 0) for name, x in found.items()}
        return {name: found[name] for name in sorted(found, key=lambda name: -times[name][1])}

    def holds(self, path: Path) -> bool:
        return path.resolve().is_relative_to(self.root)

    def existing_class(self, name: str) -> ServedClass:
        """Only the last few classes that were opened keep their marks in memory."""
        if name not in self.class_folders():
            abort(404)
        served = self.class_named(name)
        with self._served_lock:
            self._recent = [served, *(other for other in self._recent if other is not served)]
            for other in self._recent[_KEPT_OPEN:]:
                if other.live.latest and not other.is_renewing and not other.running:
                    other.live = LiveClass(other.folder)
        return served

    def class_named(self, name: str) -> ServedClass:
        """Its folder may be yet to be built."""
        with self._served_lock:
            folder = self.root if name == ITSELF else self.root / name
            return self.served.setdefault(name, ServedClass(name, folder, self.jobs))

    def free_name(self, title: str) -> str:
        """For a new class's folder."""
        stem = safe_name(title) or "class"
        busy = [name for name, served in self.served.items() if served.running]
        taken = {name.casefold() for name in (*PARTS, ARCHIVE, INBOX, SETUP, *busy)}
        names = (f"{stem} ({n})" if n > 1 else stem for n in count(1))
        return next(x for x in names if x.casefold() not in taken and not (self.root / x).exists())

    def draft_folder(self, key: str) -> Path:
        folder = self.root / _DRAFTS / key
        if not re.fullmatch("[0-9a-f]{12}", key) or not self.holds(folder):
            abort(404)
        return folder

    def draft_key(self, served: ServedClass) -> str:
        """A class has one draft of its settings."""
        return hashlib.sha256(served.name.encode()).hexdigest()[:12]

    def new_drafts(self) -> list[Draft]:
        drafts = []
        for folder in sorted(self.root.glob(f"{_DRAFTS}/*")):
            with suppress(InputError):
                drafts.append(Draft.read(folder))
        return [draft for draft in drafts if draft and not draft.issued]


def _is_class(folder: Path) -> bool:
    try:
        return holds_class(folder)
    except OSError:
        return False
