"""Reads everyone's total out of the ledger."""

from collections.abc import Sequence

from workbook_builder.course.classroom import Classroom, Member
from workbook_builder.course.ledger import Ledger
from workbook_builder.course.settings import Course
from workbook_builder.course.students import key_of
from workbook_builder.grading.intake.attempts import by_owner
from workbook_builder.grading.records import Flag, HandedIn, Marked, Ruling, Unreadable, note

from .counting import Rulings, attempts_of, counted
from .flags import flags_of, moodle_folder
from .totals import Total


def class_totals(ledger: Ledger, classroom: Classroom) -> list[Total]:
    files = by_owner(ledger.read(HandedIn))
    totals = {
        key: total_of(ledger, classroom.course, member, files.get(key, []))
        for key, member in classroom.by_key.items()
    }
    traces = dict.fromkeys(
        (key_of(flag.other), flag.file, total.member.id)
        for total in totals.values()
        for flag in total.flags
        if flag.other
    )
    for other, file, student in traces:
        if other in totals:
            evidence = note("traced_to", file=file, other=student)
            totals[other].flags.append(Flag(name="shared_origin", evidence=evidence))
    return list(totals.values())


def total_of(ledger: Ledger, course: Course, member: Member, files: Sequence[HandedIn]) -> Total:
    """One student at a time, so that only the marks that count stay in memory."""
    marks = {marked.digest: marked for marked in ledger.standing(Marked, member.key)}
    rulings = standing_rulings(ledger, member.key)
    newest = max((arrival.batch for arrival in files), default=0)
    unreadable = [x for x in ledger.standing(Unreadable, member.key) if x.batch >= newest]
    attempts = attempts_of(course, files, marks, rulings)
    total = Total(course, member, rulings, attempts, unreadable, moodle=moodle_folder(files))
    for task in course.tasks:
        source = Marked()
        if attempts:
            total.counted[task] = counted(course, attempts, rulings, task)
            source = marks[total.counted[task].digest]
        # Marks that could not be brought up to date may lack a task that was added since.
        for marked in (source, marks.get("", source)):
            if items := {name: item for name, item in marked.items.items() if item.task == task}:
                total.items |= items
                break
        total.writings += [writing for writing in source.writings if writing.task == task]
        total.charts = max(total.charts, source.charts)
    total.flags = flags_of(total, marks)
    return total


def standing_rulings(ledger: Ledger, student: str) -> Rulings:
    standing = ledger.standing(Ruling, student)
    return Rulings({(r.matter, r.item): r for r in standing if r.value is not None})
