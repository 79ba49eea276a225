"""Decides which file stands for each student, given this run's files and the earlier results."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field

from ..course.students import key_of
from .marker import Reading
from .records import Flag, Marked, Unmatched, note
from .submissions import Submission


@dataclass
class Settled:
    marks: dict[str, tuple[Marked, Submission]] = field(default_factory=dict)
    unreadable: dict[str, list[Unmatched]] = field(default_factory=lambda: defaultdict(list))
    unmatched: list[Unmatched] = field(default_factory=list)


def settle(readings: Sequence[Reading]) -> Settled:
    settled = Settled()
    undisputed = {reading.marks[0].id for reading in readings if len(reading.marks) == 1}
    files: dict[str, list[tuple[Marked, Submission]]] = defaultdict(list)
    for reading in readings:
        if reading.problem:
            settled.unmatched.append(
                Unmatched(file=reading.submission.name, reason=reading.problem)
            )
            if reading.suspect:
                settled.unreadable[reading.suspect].append(settled.unmatched[-1])
        else:
            # A copy must not displace the own work of the student whom it was copied from.
            free = [mark for mark in reading.marks if mark.id not in undisputed]
            mark = (free or reading.marks)[0]
            files[key_of(mark.id)].append((mark, reading.submission))

    for key, several in files.items():
        several.sort(key=lambda pair: _rank(pair[0]), reverse=True)
        chosen = several[0][0]
        for other, _ in several[1:]:
            evidence = note("also_handed_in", file=other.file, saved=other.saved or "—",
                            marked=chosen.saved or "—")  # fmt: skip
            chosen.origin += [Flag(name="duplicate", evidence=evidence), *other.origin]
            chosen.origin += [flag for flag in other.flags if flag.name == "teacher_copy"]
            chosen.moodle = chosen.moodle or other.moodle
        settled.marks[key] = several[0]
    return settled


def _rank(mark: Marked) -> tuple[bool, str, float]:
    """Beyond dispute first; then the newest; then, where times tie, the better."""
    disputed = any(flag.name == "shared_origin" for flag in mark.origin)
    return not disputed, mark.saved, sum(item.score for item in mark.items.values())
