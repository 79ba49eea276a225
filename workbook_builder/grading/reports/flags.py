"""A student's flags: those of their files, and those that only their whole record shows."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import combinations

from workbook_builder.grading.intake.moodle_folders import is_personal, may_be_own
from workbook_builder.grading.records import Flag, HandedIn, Marked, Note, Ruling, note
from workbook_builder.text.language import LANGUAGES
from workbook_builder.text.times import show_time

from .counting import Attempt, deadline_of, eligible
from .totals import Total, item_title, show_points, task_title

_LASTING = ("shared_origin", "teacher_copy")
"""A better file does not take these away."""


def flags_of(total: Total, marks: Mapping[str, Marked]) -> list[Flag]:
    """`marks` are by the digests of the files."""
    found = [*_duplicates(total), *_two_uploaders(total), *_other_uploaders(total)]
    for attempt in total.attempts:
        own = [flag for arrival in attempt.arrivals for flag in arrival.flags]
        found += [
            flag.model_copy(update={"file": attempt.file})
            for flag in [*own, *marks[attempt.digest].flags]
            if total.tasks_from(attempt) or _outlasts(flag, attempt)
        ]
    found += [
        Flag(name="unreadable_file", evidence=entry.evidence, file=entry.file)
        for entry in total.unreadable
    ]
    found += [_late(total, attempt) for attempt in total.in_play if attempt.days_late]
    for task, attempt in total.counted.items():
        found += _better_attempts(total, task, attempt)
    doubts = [doubt for ruling in total.rulings.values() for doubt in _doubts(total, ruling)]
    found += [Flag(name="old_override", evidence=doubt) for doubt in doubts]
    found += _high_overrides(total)
    if total.is_held:
        file = total.counted[total.borrowed[0]].file
        found.insert(0, Flag(name="shared_origin", evidence=note("held"), file=file))
    return [flag for number, flag in enumerate(found) if flag not in found[:number]]


def _outlasts(flag: Flag, attempt: Attempt) -> bool:
    """Striking out also mends the teacher's own mistakes, so it leaves only what names another."""
    return flag.name in _LASTING and (bool(flag.other) or not attempt.struck)


def _duplicates(total: Total) -> Iterator[Flag]:
    """Files that did not count, though no later check brought the one that does."""
    used = [attempt for attempt in total.in_play if total.tasks_from(attempt)]
    for attempt in total.in_play:
        spare = [arrival for arrival in attempt.arrivals[1:] if arrival.batch == attempt.batch]
        explained = attempt.days_late or attempt.batch < max(other.batch for other in used)
        if attempt not in used and not explained:
            spare.append(attempt.arrivals[0])
        for arrival in spare:
            times = {"saved": show_time(arrival.saved), "marked": show_time(used[-1].saved)}
            times = {name: time or "—" for name, time in times.items()}
            evidence = note("also_handed_in", file=arrival.file, **times)
            yield Flag(name="duplicate", evidence=evidence, file=arrival.file)


def _uploads(total: Total) -> list[HandedIn]:
    """Their files that came through Moodle."""
    return [x for attempt in total.in_play for x in attempt.arrivals if x.moodle]


def _two_uploaders(total: Total) -> Iterator[Flag]:
    for arrival in _rivals(_uploads(total)):
        yield Flag(name="shared_origin", evidence=note("two_uploaders", file=arrival.file))


def _other_uploaders(total: Total) -> Iterator[Flag]:
    """Someone whom the roster does not know by that name. A classmate is `shared_origin`."""
    for arrival in _uploads(total):
        name = arrival.moodle.rsplit("_", 1)[0]
        if is_personal(name) and not may_be_own(name, total.member):
            evidence = note("uploaded_by", name=name)
            yield Flag(name="other_uploader", evidence=evidence, file=arrival.file)


def _rivals(uploads: Sequence[HandedIn]) -> list[HandedIn]:
    """Uploads by a second person. A participant has another number in another Moodle assignment."""
    rivals = []
    for first, second in combinations(uploads, 2):
        name, number = first.moodle.rsplit("_", 1)
        other_name, other_number = second.moodle.rsplit("_", 1)
        if number != other_number and (name != other_name or first.batch == second.batch):
            rivals.append(second)
    return rivals


def moodle_folder(total: Total) -> str:
    """Where their feedback goes: nowhere, if two participants who could be them sent their work."""
    uploads = [
        x for attempt in total.in_play or total.attempts for x in attempt.arrivals if x.moodle
    ]
    own = [x for x in uploads if may_be_own(x.moodle.rsplit("_", 1)[0], total.member)]
    return own[-1].moodle if own and not _rivals(own) else ""


def _late(total: Total, attempt: Attempt) -> Flag:
    if not total.tasks_from(attempt):
        outcome = note("late_not_counted")
    elif attempt.share < 1:
        outcome = note("late_costs", percent=_number(100 * (1 - attempt.share)))
    else:
        outcome = note("late_waived" if total.rulings.value("waived") else "late_free")
    deadline = show_time(deadline_of(total.course, total.rulings))
    details = {"file": attempt.file, "deadline": deadline, "days": attempt.days_late}
    evidence = note("came_late", outcome=outcome, **details)
    return Flag(name="late", evidence=evidence, file=attempt.file)


def _better_attempts(total: Total, task: str, attempt: Attempt) -> Iterator[Flag]:
    title, earned = {lang: task_title(task, lang) for lang in LANGUAGES}, attempt.earns(task)
    others = [other for other in eligible(total.in_play) if other is not attempt]
    earlier = [x for x in others if total.in_play.index(x) < total.in_play.index(attempt)]
    best = max(earlier, key=lambda other: other.earns(task), default=None)
    if best and best.earns(task) > earned:
        points = {"now": _number(earned), "before": _number(best.earns(task))}
        evidence = note("earned_more", task=title, file=best.file, **points)
        yield Flag(name="score_fell", evidence=evidence, file=attempt.file)
    if total.rulings.value("attempt", task):
        return
    # Where points decided the choice, an item in review may have decided it wrongly.
    for other in others:
        weighed = total.course.marking.attempts == "best" or attempt.days_late or other.days_late
        waiting = other.share * other.undecided.get(task, 0)
        if weighed and waiting and other.earns(task) + waiting > earned + 1e-6:
            evidence = note("may_earn_more", task=title, file=other.file)
            yield Flag(name="unreviewed_attempt", evidence=evidence, file=other.file)


def _doubts(total: Total, ruling: Ruling) -> Iterator[Note]:
    """Why a ruling may no longer be what the teacher wants."""
    if ruling.matter == "attempt":
        if any(a.digest not in ruling.seen and ruling.item in a.points for a in total.in_play):
            yield note("chosen_before")
    elif ruling.matter == "points":
        if total.predates_file(ruling):
            item = total.items.get(ruling.item)
            if item:
                title = {lang: item_title(item, lang) for lang in LANGUAGES}
                yield note("ruled_on_item", item=title)
            else:
                yield note("ruled_on")
        if total.predates_maximum(ruling):
            most = total.out_of(ruling.item)
            yield note("ruled_out_of", before=f"{ruling.out_of:g}", after=f"{most:g}")


def _high_overrides(total: Total) -> Iterator[Flag]:
    for item in (item for matter, item in total.rulings if matter == "points"):
        points, most = total.override(item) or 0, total.out_of(item)
        if 0 < most < round(points, 2) - 0.005:
            evidence = note("over_maximum", points=f"{points:g}", most=f"{most:g}")
            yield Flag(name="high_override", evidence=evidence)


def _number(value: float) -> dict[str, str]:
    return {lang: show_points(value, lang) for lang in LANGUAGES}
