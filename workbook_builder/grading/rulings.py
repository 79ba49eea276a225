"""Rulings that are made one stroke at a time, by someone who may be looking at an old screen."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from workbook_builder.course.classroom import Issued
from workbook_builder.course.ledger import Ledger
from workbook_builder.errors import InputError
from workbook_builder.text.messages import Message
from workbook_builder.text.times import now

from .history import described
from .records import Decision, HandedIn, Marked, Ruling
from .reports.counting import Rulings
from .reports.tally import rulings_in_force
from .reports.totals import Total


class OutdatedError(InputError):
    """What the teacher was looking at has changed since."""


@dataclass(frozen=True)
class Act:
    """The rulings of one stroke."""

    number: int
    rulings: list[Ruling]
    about: Message


def record(
    ledger: Ledger, totals: Mapping[str, Total], wanted: Sequence[Ruling], seen: int
) -> None:
    """All of them, or none. `seen` is the last entry that the teacher's screen showed.

    One that only repeats what the screen showed is left out, so that it overwrites nothing.
    """
    news, rulings = ledger.since(seen), []
    for ruling in wanted:
        student = totals[ruling.student]
        shown = student.rulings
        if (Ruling.kind, student.key) in news:
            shown = rulings_in_force(ledger.as_of(seen), student.key)
        subject = ruling.matter, ruling.item
        then, current = shown.get(subject), student.rulings.get(subject)
        is_overtaken = _says(then) != _says(current)
        if _repeats(ruling, current) or (is_overtaken and _says(ruling) == _says(then)):
            continue
        if is_overtaken:
            what = described(ledger, current or ruling.model_copy(update={"value": None}))
            raise OutdatedError(Message("ruled_elsewhere", student=student.member.label, what=what))
        if ruling.matter in ("points", "copying") and _has_new_work(student, shown, news):
            raise OutdatedError(Message("work_changed", student=student.member.label))
        rulings.append(ruling)
    for ruling in rulings:
        ruling.act = rulings[0].act or ledger.size + 1
    ledger.add(*rulings)


def _says(ruling: Ruling | None) -> tuple[Decision, str | None]:
    return (ruling.value, ruling.remark) if ruling and ruling.value is not None else (None, None)


def _repeats(new: Ruling, old: Ruling | None) -> bool:
    """The same points for another file, or the same finding on other evidence, are news."""
    if old is None or _says(new) != _says(old):
        return _says(new) == _says(old)
    return (new.seen, new.counted, new.out_of) == (old.seen, old.counted, old.out_of)


def _has_new_work(student: Total, shown: Rulings, news: set[tuple[str, str]]) -> bool:
    def choices(rulings: Rulings) -> object:
        choosing = ("attempt", "struck", "received")
        return {subject: x.value for subject, x in rulings.items() if subject[0] in choosing}

    is_marked = {(HandedIn.kind, student.key), (Marked.kind, student.key), (Issued.kind, "")} & news
    return bool(is_marked) or choices(shown) != choices(student.rulings)


def last_act(ledger: Ledger, rulings: Sequence[Ruling]) -> Act | None:
    """The latest that has not been undone. `rulings` are all of the class, the oldest first."""
    undone = {ruling.undoes for ruling in rulings}
    number = next((x.act for x in reversed(rulings) if x.act and x.act not in undone), None)
    if number is None:
        return None
    made = [ruling for ruling in rulings if ruling.act == number]
    return Act(number, made, described(ledger, made[0]))


def undo(ledger: Ledger, act: Act) -> list[Ruling]:
    """Puts back what stood before it. Returns its rulings that were replaced since, and so stay."""
    before, restored, replaced = ledger.as_of(act.number - 1), [], []
    for ruling in act.rulings:
        subject = ruling.matter, ruling.item
        current = rulings_in_force(ledger, ruling.student).get(subject)
        old = rulings_in_force(before, ruling.student).get(subject)
        if _says(current) != _says(ruling):
            old = current
            replaced.append(ruling)
        old = old or Ruling(student=ruling.student, matter=ruling.matter, item=ruling.item)
        changes = {"time": now(), "gradebook": None, "act": None, "undoes": act.number}
        restored.append(old.model_copy(update=changes))
    ledger.add(*restored)
    return replaced
