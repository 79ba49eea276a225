"""A student's attempts, what lateness costs each, and which one counts for each task."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date, datetime

from workbook_builder.course.settings import Course
from workbook_builder.grading.records import (
    WHOLE,
    Decision,
    HandedIn,
    Marked,
    Matter,
    Ruling,
    Subject,
)
from workbook_builder.text.digits import is_number
from workbook_builder.text.times import days_begun, end_of, read_time, start_of


class Rulings(dict[Subject, Ruling]):
    """Those that stand, for one student."""

    def value(self, matter: Matter, item: str = WHOLE) -> Decision:
        return self[matter, item].value if (matter, item) in self else None

    def points(self, item: str = WHOLE) -> float | None:
        return value if is_number(value := self.value("points", item)) else None

    def moment(self, matter: Matter, item: str = WHOLE) -> date | None:
        return read_time(value) if (value := self.value(matter, item)) else None


@dataclass(eq=False)
class Attempt:
    """One file, however many times it came."""

    arrivals: list[HandedIn]
    received: datetime
    rank: datetime
    """The time that puts it in order."""
    struck: bool
    """The teacher has said that it is not to count."""
    borrowed: bool = False
    """It was issued to another student."""
    days_late: int = 0
    share: float = 1
    """Of its points, what lateness leaves."""
    points: dict[str, float] = field(default_factory=dict)
    """By task, as the program gave them. A task that is blank in it is left out."""
    ruled: dict[str, float] = field(default_factory=dict)
    """The same with the teacher's overrides."""
    undecided: dict[str, float] = field(default_factory=dict)
    """The points that await review."""

    @property
    def file(self) -> str:
        return self.arrivals[0].file

    @property
    def digest(self) -> str:
        return self.arrivals[0].digest

    @property
    def saved(self) -> datetime | None:
        return self.arrivals[0].saved

    @property
    def batch(self) -> int:
        return self.arrivals[0].batch

    @property
    def disputed(self) -> bool:
        return self.borrowed or all(arrival.disputed for arrival in self.arrivals)

    @property
    def score(self) -> float:
        return round(self.share * sum(self.points.values()), 6)

    @property
    def earned(self) -> float:
        """As `score`, with the teacher's overrides."""
        return round(sum(map(self.earns, self.ruled)), 6)

    def earns(self, task: str) -> float:
        return round(self.share * self.ruled.get(task, 0), 6)


def attempts_of(
    course: Course, arrivals: Sequence[HandedIn], marks: Mapping[str, Marked], rulings: Rulings
) -> list[Attempt]:
    """The earliest first. Where times tie, the later check and then the better file come last."""
    by_digest = defaultdict(list)
    for arrival in arrivals:
        by_digest[arrival.digest].append(arrival)
    attempts = [_timed(course, same, rulings) for same in by_digest.values()]
    for attempt in attempts:
        attempt.borrowed = marks[attempt.digest].borrowed
        _add_points(attempt, marks[attempt.digest], rulings)
    return sorted(attempts, key=lambda a: (a.rank, a.batch, a.score))


def deadline_of(course: Course, rulings: Rulings) -> date | None:
    """A student's own deadline only ever extends that of the class."""
    own = rulings.moment("deadline")
    if own and course.deadline:
        return max(own, course.deadline, key=end_of)
    return own or course.deadline


def _timed(course: Course, arrivals: list[HandedIn], rulings: Rulings) -> Attempt:
    """The day of the check ranks a file that has no time of its own, but never makes it late."""
    first = arrivals[0]
    corrected = rulings.moment("received", first.digest)
    stated = start_of(corrected) if corrected else first.received
    received = stated or first.time
    rank = received if corrected else first.saved or received
    attempt = Attempt(arrivals, received, rank, bool(rulings.value("struck", first.digest)))
    if (deadline := deadline_of(course, rulings)) and (time := stated or first.saved):
        attempt.days_late = days_begun(end_of(deadline), time)
    if not rulings.value("waived"):
        attempt.share = round(max(0, 1 - course.late_penalty * attempt.days_late), 9)
    return attempt


def _add_points(attempt: Attempt, marked: Marked, rulings: Rulings) -> None:
    for name, item in marked.items.items():
        if item.task in marked.blank:
            continue
        ruling, override = rulings.get(("points", name)), rulings.points(name)
        # An override on one file says nothing of the others that the teacher had before them.
        if ruling and attempt.digest in set(ruling.seen) - set(ruling.counted):
            override = None
        waiting = item.verdict == "review" and override is None
        for totals, points in (
            (attempt.points, item.score),
            (attempt.ruled, item.score if override is None else override),
            (attempt.undecided, item.max_score - item.score if waiting else 0),
        ):
            totals[item.task] = totals.get(item.task, 0) + points


def eligible(attempts: Sequence[Attempt]) -> list[Attempt]:
    """Those with work in them. One that points to someone else gives way to the student's own."""
    worked = [attempt for attempt in attempts if attempt.points]
    return [attempt for attempt in worked if not attempt.disputed] or worked


def counted(course: Course, attempts: Sequence[Attempt], rulings: Rulings, task: str) -> Attempt:
    def pick(some: list[Attempt]) -> Attempt:
        if course.marking.attempts == "best":
            return max(reversed(some), key=lambda attempt: attempt.earns(task))
        return some[-1]

    for attempt in attempts:
        if attempt.digest == rulings.value("attempt", task):
            return attempt
    pool = eligible(attempts) or list(attempts)
    pool = [attempt for attempt in pool if task in attempt.points] or pool
    choice, on_time = pick(pool), [attempt for attempt in pool if not attempt.days_late]
    if choice.days_late and on_time and pick(on_time).earns(task) >= choice.earns(task):
        return pick(on_time)
    return choice
