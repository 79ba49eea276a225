"""Marks new files, and marks again whatever was marked by another course or release."""

import tempfile
from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from datetime import date, datetime, timedelta
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

from workbook_builder.course.classroom import Classroom
from workbook_builder.course.ledger import Ledger
from workbook_builder.course.workers import Progress, run_each
from workbook_builder.errors import FileError
from workbook_builder.notices import tell
from workbook_builder.text.language import language
from workbook_builder.text.messages import Message
from workbook_builder.text.times import end_of, now

from .intake.attempts import Intake, Reading, keep_copies, lacks_copy
from .intake.pointers import pointers_in
from .intake.submissions import Submission, converted, find_submissions
from .leftovers import Dismissed, Leftovers, Unmatched, unmatched_copy, unmatched_files
from .marking.marker import Job, Marker
from .records import Flag, HandedIn, Marked, Ruling, copy_of, file_names, note

_LEEWAY = timedelta(days=1)  # for time zones, and for a date that was given with no time


class Found(NamedTuple):
    marked: int
    seen: int
    refused: int


def mark_files(
    ledger: Ledger,
    classroom: Classroom,
    paths: Sequence[Path],
    received: datetime | None,
    jobs: int,
    progress: Progress | None,
) -> Found:
    marker = Marker(classroom, pointers_in(ledger.read(Ruling)))
    intake = Intake(ledger, marker.directory, received)
    with _scratch_folder() as scratch, ledger.transaction():
        new, seen = list[Submission](), list[Submission]()
        for submission in find_submissions(paths, ledger.folder, scratch):
            (seen if intake.has_seen(submission) else new).append(submission)
        lost = [submission for submission in seen if lacks_copy(ledger.folder, submission)]
        ready = converted([*new, *lost], scratch)
        for submission in ready[len(new) :]:
            keep_copies(ledger.folder, submission)
        files: list[Job] = [(submission, "") for submission in ready[: len(new)]]
        run_each(marker, files, intake.take, jobs, progress, marker.refused)
        if intake.unmatched != unmatched_files(ledger):
            ledger.add(Leftovers(files=intake.unmatched))
    if seen and received:
        tell(Message("seen_keep_their_time", count=len(seen)))
    _question_times(intake.arrivals, classroom.course.deadline)
    return Found(len(new) - len(intake.unmatched), len(seen), len(intake.unmatched))


def mark_as_theirs(ledger: Ledger, classroom: Classroom, file: Unmatched, student: str) -> None:
    """A file that named nobody of the class, as the work of the student with that key."""
    marker, copy = Marker(classroom), unmatched_copy(ledger.folder, file.digest or "")
    intake = Intake(ledger, marker.directory, file.received)
    with _scratch_folder() as scratch, ledger.transaction():
        found = converted(find_submissions([copy], ledger.folder, scratch), scratch)
        for submission in found:
            intake.take(marker((replace(submission, name=file.file), student)))
        ledger.add(Dismissed(file=file.file, digest=file.digest))
    label = classroom.by_key[student].label
    for refused in intake.unmatched:
        reason = refused.reason.text(language())
        tell(Message("given_not_marked", file=file.file, student=label, reason=reason))
    _question_times(intake.arrivals, classroom.course.deadline)


def _question_times(arrivals: list[HandedIn], deadline: date | None) -> None:
    def impossible(arrival: HandedIn) -> bool:
        times = [time for time in (arrival.saved, arrival.received, now()) if time]
        return any(first > second + _LEEWAY for first, second in pairwise(times))

    if files := [arrival.file for arrival in arrivals if impossible(arrival)]:
        tell(Message("impossible_times", files=files))
    files = [arrival.file for arrival in arrivals if not arrival.saved and not arrival.received]
    if files and deadline and end_of(deadline) < now():
        tell(Message("undated_files", files=files))


@contextmanager
def _scratch_folder() -> Iterator[Path]:
    try:
        scratch = tempfile.TemporaryDirectory(ignore_cleanup_errors=True)
    except OSError:
        raise FileError(Message("no_scratch_folder")) from None
    with scratch:
        yield Path(scratch.name)


def bring_up_to_date(
    ledger: Ledger,
    classroom: Classroom,
    jobs: int,
    progress: Progress | None = None,
    students: Collection[str] | None = None,
) -> None:
    """Marks the kept copies again where their marks are stale. The old marks stay in the ledger.

    `students` are keys, and None is the whole class.
    """
    marker, files = Marker(classroom, pointers_in(ledger.read(Ruling))), list[Job]()

    def take(reading: Reading) -> None:
        if reading.marks:
            ledger.add(*reading.marks)
        else:
            _keep_old_marks(ledger, marker, reading)

    with ledger.transaction():
        for key in classroom.by_key if students is None else students:
            member, marks = classroom.by_key[key], ledger.in_force(Marked, key)
            current = {x.digest for x in marks if x.basis == marker.basis(member, x.digest)}
            arrivals = ledger.read(HandedIn, key)
            files += [
                (Submission(name, copy_of(ledger.folder, digest), digest=digest), key)
                for digest, name in file_names(arrivals).items()
                if digest not in current
            ]
            may_be_absent = all(len(arrival.owners) > 1 for arrival in arrivals)
            if may_be_absent and "" not in current:  # the marks of no file have no digest
                ledger.add(marker.absent(member))
        if files:
            run_each(marker, files, take, jobs, progress, marker.refused)


def _keep_old_marks(ledger: Ledger, marker: Marker, reading: Reading) -> None:
    file, student = reading.submission, marker.classroom.by_key[reading.suspect]
    tell(Message("not_marked_again", student=student.label, file=file.name, copy=file.path))
    old = next(x for x in ledger.in_force(Marked, student.key) if x.digest == file.digest)
    stale = Flag(name="unreadable_file", evidence=note("copy_lost", file=file.name))
    if stale not in old.flags:
        ledger.add(old.model_copy(update={"flags": [*old.flags, stale], "time": now()}))
    ledger.add_if_new(marker.absent(student))
