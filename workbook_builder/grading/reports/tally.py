"""Reads everyone's total out of the ledger."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import replace

from workbook_builder.course.classroom import Classroom, Issued, Member
from workbook_builder.course.ledger import Ledger
from workbook_builder.course.settings import Course
from workbook_builder.course.students import key_of
from workbook_builder.grading.intake.attempts import by_owner
from workbook_builder.grading.records import Flag, HandedIn, Item, Marked, Ruling, Unreadable, note

from .counting import Rulings, attempts_of, counted
from .flags import flags_of, moodle_folder
from .past_evidence import PastEvidence
from .same_samples import flag_same_samples
from .similar import flag_similar_work
from .suspicions import with_findings
from .totals import Total

Marks = dict[str, Marked]
"""One student's, by the digests of their files."""


def class_totals(ledger: Ledger, classroom: Classroom) -> list[Total]:
    return list(Tally(ledger, classroom).totals.values())


class Tally:
    """With `keep`, every attempt's marks stay in memory, so that a ruling is quickly counted in.

    Without `with_past`, a finding on copying has only such evidence as the files still show.
    """

    def __init__(
        self, ledger: Ledger, classroom: Classroom, keep: bool = False, with_past: bool = True
    ) -> None:
        self._past = PastEvidence(_from_files_alone) if with_past else None
        self.classroom, self.keep = classroom, keep
        self.files, self.first = by_owner(ledger), first_tasks(ledger)
        self.marks: dict[str, Marks] = {}
        self.totals: dict[str, Total] = {}
        self._alone: dict[str, Total] = {}
        """Each total before it is held against the class."""
        self._between: dict[str, list[Flag]] = {}
        self.recount(ledger, classroom.by_key)

    def recount(self, ledger: Ledger, students: Collection[str]) -> None:
        """For those who have new rulings. Totals are replaced, and never changed."""
        before = [_counted(self._alone.get(key)) for key in students]
        for key in students:
            marks = self.marks.get(key) or marks_of(ledger, key)
            if self.keep:
                self.marks[key] = marks
            member, files = self.classroom.by_key[key], self.files.get(key, [])
            course = self.classroom.course
            self._alone[key] = total_of(ledger, course, member, files, marks, self.first)
        if before != [_counted(self._alone[key]) for key in students]:
            self._between, students = _flags_between(self._alone), self._alone
        self.totals = self.totals | {key: self._with_findings(ledger, key) for key in students}

    def _with_findings(self, ledger: Ledger, key: str) -> Total:
        alone, between = self._alone[key], self._between[key]
        past = self._past.of(ledger, alone, between) if self._past else {}
        return with_findings(alone, between, past)


def _from_files_alone(ledger: Ledger, classroom: Classroom) -> dict[str, Total]:
    return Tally(ledger, classroom, with_past=False).totals


def _counted(total: Total | None) -> object:
    """All that the flags between students depend on, of what a ruling can change."""
    if total is None:
        return None
    return [x.digest for x in total.in_play], [x.digest for x in total.counted.values()]


def _flags_between(alone: Mapping[str, Total]) -> dict[str, list[Flag]]:
    """Those that only the whole class shows."""
    totals = {key: replace(total, flags=[]) for key, total in alone.items()}
    traces = dict.fromkeys(
        (key_of(flag.other), flag.file, total.member.id)
        for total in alone.values()
        for flag in total.flags
        if flag.other
    )
    for other, file, student in traces:
        if other in totals:
            evidence = note("traced_to", file=file, other=student)
            totals[other].flags.append(Flag(name="shared_origin", evidence=evidence, other=student))
    flag_similar_work(list(totals.values()))
    flag_same_samples(list(totals.values()))
    return {key: total.flags for key, total in totals.items()}


def marks_of(ledger: Ledger, student: str) -> Marks:
    return {marked.digest: marked for marked in ledger.in_force(Marked, student)}


def first_tasks(ledger: Ledger) -> Collection[str]:
    """Those that every handout has had."""
    return ledger.read(Issued)[0].course.tasks


def total_of(
    ledger: Ledger,
    course: Course,
    member: Member,
    files: Sequence[HandedIn],
    marks: Marks,
    first: Collection[str],
) -> Total:
    rulings = rulings_in_force(ledger, member.key)
    newest = max((arrival.batch for arrival in files), default=0)
    unreadable = [x for x in ledger.in_force(Unreadable, member.key) if x.batch >= newest]
    total = Total(course, member, rulings, attempts_of(course, files, marks, rulings), unreadable)
    for task in course.tasks:
        source = Marked()
        if total.in_play:
            total.counted[task] = counted(course, total.in_play, rulings, task)
            source = marks[total.counted[task].digest]
        items = _items(source, task)
        # Its cells are rightly absent from a handout that was issued before the task was added.
        if not items or (task in source.blank and task not in first):
            items = _nothing_earned(marks.values(), task)
        total.items |= items
        total.writings += [writing for writing in source.writings if writing.task == task]
        total.traits += [trait for trait in source.traits if trait.task == task]
        if source.layouts and task in source.layouts:
            total.layouts[task] = source.layouts[task]
        if source.borrowed and task not in source.blank:
            total.borrowed.append(task)
        total.charts = max(total.charts, source.charts)
    total.flags = flags_of(total, marks)
    total.moodle = moodle_folder(total)
    return total


def _items(marked: Marked, task: str) -> dict[str, Item]:
    return {name: item for name, item in marked.items.items() if item.task == task}


def _nothing_earned(marks: Iterable[Marked], task: str) -> dict[str, Item]:
    """The task's items, as the latest marks that have it name and weigh them."""
    newest_first = sorted(marks, key=lambda marked: -marked.number)
    items = next(filter(None, (_items(marked, task) for marked in newest_first)), {})
    return {
        name: Item(task=task, caption=x.caption, verdict="missing", score=0, max_score=x.max_score)
        for name, x in items.items()
    }


def rulings_in_force(ledger: Ledger, student: str) -> Rulings:
    in_force = ledger.in_force(Ruling, student)
    return Rulings({(r.matter, r.item): r for r in in_force if r.value is not None})
