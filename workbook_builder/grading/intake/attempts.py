"""Decides which file stands for each student, given this run's files and the earlier results."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from workbook_builder.course.students import key_of
from workbook_builder.grading.records import Flag, Marked, Note, Unmatched, note

from .submissions import Submission


@dataclass
class Reading:
    """One file, marked as the work of each student who may have handed it in."""

    submission: Submission
    marks: list[Marked] = field(default_factory=list)
    problem: Note | None = None
    suspect: str = ""
    """The key of the student whose file could not be marked."""


@dataclass
class Attempts:
    marks: dict[str, tuple[Marked, Submission]] = field(default_factory=dict)
    unreadable: dict[str, list[Unmatched]] = field(default_factory=lambda: defaultdict(list))
    unmatched: list[Unmatched] = field(default_factory=list)


def choose_attempts(readings: Sequence[Reading], earlier: Mapping[str, Marked]) -> Attempts:
    attempts = Attempts()
    undisputed = {reading.marks[0].id for reading in readings if len(reading.marks) == 1}
    undisputed |= {m.id for m in earlier.values() if m.status == "graded" and _precedence(m)[0]}
    files: dict[str, list[tuple[Marked, Submission]]] = defaultdict(list)
    for reading in readings:
        if reading.problem:
            attempts.unmatched.append(
                Unmatched(file=reading.submission.name, reason=reading.problem)
            )
            if reading.suspect:
                attempts.unreadable[reading.suspect].append(attempts.unmatched[-1])
        else:
            # A copy must not displace the own work of the student whom it was copied from.
            free = [mark for mark in reading.marks if mark.id not in undisputed]
            mark = (free or reading.marks)[0]
            files[key_of(mark.id)].append((mark, reading.submission))

    for key, several in files.items():
        several.sort(key=lambda pair: _rank(pair[0]), reverse=True)
        chosen = several[0][0]
        for other, _ in several[1:]:
            _set_aside(other, chosen)
        uploads = {mark.moodle: mark.file for mark, _ in several if mark.moodle}
        for file in list(uploads.values())[1:]:
            chosen.origin.append(
                Flag(name="shared_origin", evidence=note("two_uploaders", file=file))
            )
        chosen.moodle = next(iter(uploads)) if len(uploads) == 1 else ""
        old = earlier.get(key)
        if (
            old
            and old.status == "graded"
            and chosen.saved
            and _precedence(old) > _precedence(chosen)
        ):
            # An older file, given to a later check, must not undo a mark.
            _set_aside(chosen, old)
        else:
            attempts.marks[key] = several[0]
    return attempts


def _set_aside(other: Marked, chosen: Marked) -> None:
    """The marked file keeps a record of the other one, and of whatever was suspect in it."""
    times = {"saved": other.saved or "—", "marked": chosen.saved or "—"}
    found = [Flag(name="duplicate", evidence=note("also_handed_in", file=other.file, **times))]
    found += [*other.origin, *(flag for flag in other.flags if flag.name == "teacher_copy")]
    chosen.origin += [flag for flag in found if flag not in chosen.origin]


def _precedence(mark: Marked) -> tuple[bool, str]:
    """A file that is beyond dispute comes first, and then the newest."""
    return not mark.disputed, mark.saved


def _rank(mark: Marked) -> tuple[tuple[bool, str], float]:
    """Where times tie, the better file."""
    return _precedence(mark), sum(item.score for item in mark.items.values())
