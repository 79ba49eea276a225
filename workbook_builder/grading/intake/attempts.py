"""Puts handed-in files on record, with a copy of each, and knows those that it has seen."""

from collections import defaultdict
from dataclasses import dataclass, field
from datetime import datetime
from pathlib import Path

from workbook_builder.course.folder import COPIES
from workbook_builder.course.ledger import Ledger
from workbook_builder.files import copy_file
from workbook_builder.grading.leftovers import Unmatched, unmatched_copy
from workbook_builder.grading.records import (
    Flag,
    HandedIn,
    Marked,
    Note,
    Ruling,
    Unreadable,
    copy_of,
    note,
)

from .directory import Directory
from .moodle_folders import MOODLE_FOLDER
from .submissions import Submission

_SUFFIXES = {"word": "doc", "password": "xlsx", "damaged": "xlsx", "too_large": "xlsx"}


@dataclass
class Reading:
    """One file, marked as the work of each student who may have handed it in."""

    submission: Submission
    marks: list[Marked] = field(default_factory=list)
    arrivals: list[HandedIn] = field(default_factory=list)
    problem: Note | None = None
    suspect: str = ""
    """The key of the student whose file could not be marked."""


class Intake:
    """The files of one check."""

    def __init__(self, ledger: Ledger, directory: Directory, received: datetime | None) -> None:
        self.ledger, self.directory, self.received = ledger, directory, received
        self.batch = ledger.size
        self.unmatched: list[Unmatched] = []
        self.arrivals: list[HandedIn] = []
        self.archived = ledger.earlier_subjects(Marked)
        self.known: dict[str, list[HandedIn]] = defaultdict(list)
        for arrival in ledger.read(HandedIn):
            if arrival.student in directory.classroom.by_key:
                self.known[arrival.digest].append(arrival)

    def has_seen(self, submission: Submission) -> bool:
        """The same bytes are news only if their path newly tells whose they are."""
        if not (earlier := self.known.get(submission.digest)):
            return False
        if any(arrival.file == submission.name for arrival in earlier):
            return True
        people = {person for arrival in earlier for person in self._people_in(arrival.file)}
        return self._people_in(submission.name) <= people | _sure_owners(earlier)

    def _people_in(self, path: str) -> set[str]:
        member, moodle = self.directory.in_path(path)[0], MOODLE_FOLDER.search(path)
        return {member.key if member else "", f"moodle {moodle[2]}" if moodle else ""} - {""}

    def take(self, reading: Reading) -> None:
        """The copy is kept first, so that the record never speaks of a file that is not there."""
        submission = reading.submission
        if reading.marks or reading.suspect:
            keep_copies(self.ledger.folder, submission)
        for arrival in reading.arrivals:
            arrival.batch, arrival.received = self.batch, self.received
            if arrival.digest in self.archived:
                arrival.flags.append(Flag(name="old_assignment", evidence=note("handed_in_before")))
            self.ledger.add(arrival)
        for mark in reading.marks:
            self.ledger.add_if_new(mark)
        self.arrivals += reading.arrivals[:1]
        if reading.problem:
            self._take_unmatched(submission, reading.problem)
        if reading.problem and reading.suspect:
            self._take_unreadable(submission, reading.suspect, reading.problem)

    def _take_unmatched(self, submission: Submission, problem: Note) -> None:
        entry = Unmatched(file=submission.name, reason=problem, received=self.received)
        if submission.original and submission.digest:
            copy = unmatched_copy(self.ledger.folder, submission.digest)
            if not _same(submission.original, copy):
                copy_file(submission.original, copy)
            entry.digest = submission.digest
        self.unmatched.append(entry)

    def _take_unreadable(self, submission: Submission, student: str, problem: Note) -> None:
        entry = Unreadable(
            student=student,
            file=submission.name,
            digest=submission.digest,
            batch=self.batch,
            evidence=note("not_marked", file=submission.name, reason=problem),
        )
        if all(old.about != entry.about for old in self.ledger.in_force(Unreadable, student)):
            self.ledger.add(entry)


def keep_copies(folder: Path, submission: Submission) -> None:
    """The file as it came and, if that is in an older format, as xlsx too."""
    for suffix, path in {"xlsx": submission.path, _suffix(submission): submission.original}.items():
        if path and not _same(path, copy := copy_of(folder, submission.digest, suffix)):
            copy_file(path, copy)


def lacks_copy(folder: Path, submission: Submission) -> bool:
    copy = copy_of(folder, submission.digest, _suffix(submission))
    whole = submission.original and _same(submission.original, copy)
    return not whole or not copy_of(folder, submission.digest).exists()


def unknown_copies(ledger: Ledger) -> list[Path]:
    """Left by a check that was stopped, or by a record that was put back from an older backup."""
    known = {entry.digest for entry in (*ledger.read(HandedIn), *ledger.read(Unreadable))}
    copies = (ledger.folder / COPIES).glob("?" * 24 + ".xlsx")
    return sorted(path for path in copies if path.stem not in known)


def _suffix(submission: Submission) -> str:
    return _SUFFIXES.get(submission.kind, submission.kind)


def _same(path: Path, copy: Path) -> bool:
    try:
        return path.read_bytes() == copy.read_bytes()
    except OSError:
        return False


def by_owner(ledger: Ledger) -> dict[str, list[HandedIn]]:
    """Each student's files. Whose a doubtful one is depends on no order of arrival.

    It goes to the likeliest student who has no file beyond doubt, so that a copy never displaces
    the work that it was copied from. If all of them have one, it stays with whoever put their
    name to another's handout, unless the teacher has counted it for somebody.
    """
    arrivals = ledger.read(HandedIn)
    sure = _sure_owners(arrivals)
    in_doubt = {x.student for x in arrivals if len(x.owners) > 1}
    marks = (mark for student in in_doubt for mark in ledger.in_force(Marked, student))
    borrowed = {(mark.student, mark.digest) for mark in marks if mark.borrowed}
    chosen = {(x.student, x.value) for x in ledger.read(Ruling) if x.matter == "attempt"}

    def owner_of(arrival: HandedIn) -> str:
        in_order = [
            *(x for x in arrival.owners if x not in sure),
            *(x for x in arrival.owners if (x, arrival.digest) in chosen),
            *(x for x in arrival.owners if (x, arrival.digest) in borrowed),
            *arrival.owners,
        ]
        return in_order[0]

    files = defaultdict(list)
    for arrival in arrivals:
        if arrival.student == owner_of(arrival):
            files[arrival.student].append(arrival)
    return files


def _sure_owners(arrivals: list[HandedIn]) -> set[str]:
    """The students who have a file among these that can be nobody else's."""
    return {arrival.student for arrival in arrivals if len(arrival.owners) == 1}
