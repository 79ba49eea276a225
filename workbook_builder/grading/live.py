"""A class that is kept open, as the page keeps it: its marks stay in memory, and follow the ledger.

The folder's lock is taken only to rule or to catch up, so the commands can be used meanwhile.
"""

import threading
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from workbook_builder.course.classroom import Classroom, Issued
from workbook_builder.course.folder import GRADEBOOK, class_in, holds_class, no_class_in
from workbook_builder.course.ledger import (
    BusyError,
    Ledger,
    RepeatedOpener,
    ledger_stamps,
    open_ledger,
)
from workbook_builder.errors import FileError, InputError
from workbook_builder.files import Stamps, stamps_of
from workbook_builder.notices import tell
from workbook_builder.text.messages import Message, Phrase, cause_of

from .check import take_rulings
from .inherit import inherit
from .intake.pointers import pointers_in
from .leftovers import Dismissed, Leftovers, Unmatched, all_unmatched_files
from .marking.marker import Marker
from .marks import bring_up_to_date
from .records import WHOLE, HandedIn, Marked, Result, Ruling, Shown
from .reports.answer_groups import Question, questions_of
from .reports.gradebook.file import GradebookFile
from .reports.suspicions import Case, cases_among
from .reports.tally import Tally
from .reports.totals import Total
from .rulings import Act, OutdatedError, last_act, record, undo

PATIENCE = 4.0
"""The seconds that a ruling waits for a command to finish."""
_READ_AT_ONCE = 100_000  # bytes of a gradebook, which is about 30 students
_LEAVE_MARKS_ALONE = {kind.kind for kind in (Ruling, Result, Shown, Leftovers, Dismissed)}


@dataclass(frozen=True)
class Snapshot:
    """The class as of one entry of the ledger. Nothing in it changes."""

    folder: Path
    number: int
    issued: Issued
    classroom: Classroom
    totals: Mapping[str, Total]
    marks: Mapping[str, Mapping[str, Marked]]
    """By student, and by the digest of a file."""
    rulings: Sequence[Ruling]
    last_act: Act | None
    unmatched: Sequence[Unmatched]
    is_reported: bool
    """The gradebook and the reports show all of this."""
    is_outdated: bool
    """Some marks are not made yet, or are by another release or course. A check mends that."""
    trouble: Phrase
    """Why the gradebook cannot be read, if it cannot."""
    unread: Stamps | None
    """Those of a gradebook that was edited, and is so large that a check must read it."""

    @cached_property
    def questions(self) -> list[Question]:
        return questions_of(self.totals.values())

    @cached_property
    def cases(self) -> list[Case]:
        return list(cases_among(self.totals))

    @cached_property
    def waiting(self) -> int:
        waiting = ({*x.undecided, *x.outgrown} - {WHOLE} for x in self.totals.values())
        return sum(map(len, waiting))

    @cached_property
    def outgrown(self) -> list[Total]:
        return [student for student in self.totals.values() if student.outgrown]

    @cached_property
    def has_work(self) -> bool:
        return any(x.has_handed_in or x.has_mark for x in self.totals.values())


class LiveClass:
    """Threads may share it."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.latest: Snapshot | None = None
        self._lock, self._opener = threading.Lock(), RepeatedOpener()
        self._state = ""
        self._ledger_stamps: Stamps = ()
        self._gradebook_stamps: Stamps = ()
        self._trouble: Phrase = ""
        self._unread: Stamps | None = None

    def snapshot(self) -> Snapshot:
        """While a command holds the folder, it is the last that there was, or else BusyError."""
        with self._lock:
            stamps = ledger_stamps(self.folder), stamps_of(self.folder / GRADEBOOK)
            if not self.latest or stamps != (self._ledger_stamps, self._gradebook_stamps):
                try:
                    with self._opened(patience=0) as ledger:
                        self._catch_up(ledger)
                except BusyError:
                    if not self.latest:
                        raise
            assert self.latest
            return self.latest

    def rule(self, rulings_in: Callable[[Snapshot], Sequence[Ruling]], seen: int) -> Snapshot:
        """The rulings are drawn up under the lock, from the marks as they stand then."""
        return self.change(lambda ledger, now: record(ledger, now.totals, rulings_in(now), seen))

    def undo(self, act: int) -> Snapshot:
        def take_back(ledger: Ledger, now: Snapshot) -> None:
            if not now.last_act or now.last_act.number != act:
                raise OutdatedError(Message("undo_outdated"))
            if replaced := undo(ledger, now.last_act):
                tell(Message("undone_in_part", count=len(replaced)))

        return self.change(take_back)

    def dismiss(self, file: Unmatched) -> Snapshot:
        entry = Dismissed(file=file.file, digest=file.digest)
        return self.change(lambda ledger, _: ledger.add(entry))

    def change(self, add: Callable[[Ledger, Snapshot], None]) -> Snapshot:
        with self._lock, self._opened(PATIENCE) as ledger:
            before = self._catch_up(ledger)
            refusal = None
            try:
                add(ledger, before)
            except InputError as error:  # the ledger is whole, and need not be verified again
                refusal = error
            rulings = ledger.after(Ruling, before.number)
            if pointed_for := {ruling.student for ruling in rulings if ruling.matter == "cells"}:
                bring_up_to_date(ledger, before.classroom, jobs=1, students=pointed_for)
            after = self._follow(ledger)
        if refusal:
            raise refusal
        return after

    @contextmanager
    def _opened(self, patience: float) -> Iterator[Ledger]:
        if not holds_class(self.folder):  # opening would make a folder that was deleted
            raise no_class_in(self.folder)
        self._opener.patience = patience
        with open_ledger(self.folder, self._opener) as ledger:
            yield ledger
            self._ledger_stamps = ledger_stamps(self.folder)

    def _catch_up(self, ledger: Ledger) -> Snapshot:
        snapshot = self._follow(ledger)
        if (stamps := stamps_of(self.folder / GRADEBOOK)) == self._gradebook_stamps:
            return snapshot
        book, self._trouble, self._unread = GradebookFile(ledger), "", None
        try:
            if book.edited_size() > _READ_AT_ONCE:
                self._unread = stamps
            else:
                take_rulings(book)
        except InputError as error:
            self._trouble = cause_of(error)
            if isinstance(error, FileError):  # Excel may be saving it just now, so try again
                stamps = ()
        self._gradebook_stamps = stamps
        return self._follow(ledger, anew=True)

    def _follow(self, ledger: Ledger, anew: bool = False) -> Snapshot:
        old = self.latest
        if old and (old.number > ledger.size or ledger.name_of(old.number) != self._state):
            old = None  # another assignment, or a backup that was put back
        news = ledger.since(old.number) if old else set()
        if old and not news and not anew:
            return old
        if old and {kind for kind, _ in news} <= _LEAVE_MARKS_ALONE:
            ruled = {student for kind, student in news if kind == Ruling.kind}
            self._tally.recount(ledger, ruled & old.totals.keys())
            rulings = [*old.rulings, *ledger.after(Ruling, old.number)]
        else:
            self._load(ledger)
            rulings = ledger.read(Ruling)
        issued, tally = ledger.last(Issued), self._tally
        assert issued
        self._state = ledger.name_of(ledger.size)
        self.latest = Snapshot(
            self.folder,
            ledger.size,
            issued,
            tally.classroom,
            tally.totals,
            tally.marks,
            rulings,
            last_act(ledger, rulings),
            all_unmatched_files(ledger),
            _is_reported(ledger),
            self._is_outdated,
            self._trouble,
            self._unread,
        )
        return self.latest

    def _load(self, ledger: Ledger) -> None:
        if not (classroom := class_in(ledger)):
            raise no_class_in(self.folder)
        inherit(ledger, classroom, jobs=1)
        self._tally, self._is_outdated = Tally(ledger, classroom, keep=True), False
        with suppress(InputError):  # with the teacher's workbook lost, nothing can be marked again
            marker = Marker(classroom, pointers_in(ledger.read(Ruling)))
            self._is_outdated = any(
                self._tally.marks[key][attempt.digest].basis
                != marker.basis(student.member, attempt.digest)
                for key, student in self._tally.totals.items()
                for attempt in student.attempts
            )
        self._is_outdated |= not all(student.items for student in self._tally.totals.values())


def _is_reported(ledger: Ledger) -> bool:
    shown = ledger.last(Shown)
    kinds = {kind for kind, _ in ledger.since(shown.last_entry if shown else 0)}
    if shown and not (ledger.folder / GRADEBOOK).exists():
        return False
    return kinds.isdisjoint(kind.kind for kind in (Ruling, HandedIn, Dismissed))
