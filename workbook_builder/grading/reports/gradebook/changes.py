"""Which of the things that a saved gradebook says are the teacher's changes."""

from collections import defaultdict
from collections.abc import Iterator
from contextlib import closing
from dataclasses import dataclass, field
from pathlib import Path

from workbook_builder.course.classroom import issued
from workbook_builder.course.ledger import Ledger
from workbook_builder.errors import InputError
from workbook_builder.grading.leftovers import unmatched_files
from workbook_builder.grading.records import WHOLE, Decision, Ruling, Shown
from workbook_builder.grading.reports.tally import class_totals
from workbook_builder.sheets import Wording
from workbook_builder.text.digits import is_number
from workbook_builder.text.language import LANGUAGES
from workbook_builder.text.messages import Message
from workbook_builder.text.times import end_of, read_time, show_time
from workbook_builder.xlsx.reader import Book

from .reading import Known, Reader, refusal
from .statements import Key
from .tables import Tables
from .writing import STATE


@dataclass
class Changes:
    rulings: list[Ruling] = field(default_factory=list)
    notices: list[Message] = field(default_factory=list)
    strays: dict[str, list[str]] = field(default_factory=dict)
    """By sheet, the cells that the next gradebook will not have."""


def open_book(path: Path, content: bytes) -> Book:
    try:
        return Book(content, most_cells=20_000_000)
    except ValueError:
        raise refusal(path, Message("gradebook_damaged")) from None


def state_of(book: Book) -> str:
    """It stands in a cell, which every program keeps. A gradebook of format 1 has none."""
    for sheet in (Wording("grading", lang)("tab_scale") for lang in LANGUAGES):
        if sheet not in book.sheets:
            continue
        for text in book.texts(sheet).values():
            if found := STATE.search(text):
                return found[0]
    return ""


def changes_in(ledger: Ledger, path: Path, content: bytes, is_copy: bool = False) -> Changes:
    """A copy lives beside the folder's gradebook, so neither withdraws what the other says."""
    with closing(open_book(path, content)) as book:
        state, history = state_of(book), ledger.read(Shown)
        our_states = [ledger.name_of(ledger.size), *(shown.state for shown in history)]
        lineages = {name.split("-")[0] for name in our_states}
        if state and state.split("-")[0] not in lineages:
            foreign = Message("gradebook_of_another", file=path)
            if is_copy:
                raise InputError(foreign)
            return Changes(notices=[foreign])
        latest = bool(history) and history[-1].state == state
        if state and ledger.name_of(number := int(state.split("-")[1])) == state:
            known = Known.ALL
        elif latest and not state:
            known, number = Known.MARKS, history[0].number
        else:
            known, number = Known.NOTHING, ledger.size
        reader = Reader(book, path, _tables(ledger.as_of(number), book), known)
        reader.read()

    changes = Changes(strays=reader.strays)
    if not known or reader.renamed:
        changes.notices.append(Message("gradebook_unknown", file=path))
        number, latest = 0, False
    elif not latest:
        changes.notices.append(Message("gradebook_older", file=path))
    origin = _Origin(f"{state} copy", number, False) if is_copy else _Origin(state, number, latest)
    _compare(changes, ledger, reader, origin)
    changes.notices += _idle_deadlines(changes.rulings, reader)
    return changes


def _tables(then: Ledger, book: Book) -> Tables:
    classroom = issued(then)
    assert classroom, "a gradebook is written only for a class"
    for lang in (classroom.course.lang, *LANGUAGES):
        if Wording("grading", lang)("tab_marks") in book.sheets:
            classroom.course.lang = lang  # type: ignore[assignment]
            break
    everyone = class_totals(then, classroom)
    return Tables(classroom.course, everyone, unmatched_files(then))


@dataclass(frozen=True)
class _Origin:
    state: str
    number: int
    """The last entry that the gradebook showed, or 0 if that is not known."""
    latest: bool
    """It is the one that we wrote last, and no older copy."""


def _compare(changes: Changes, ledger: Ledger, reader: Reader, origin: _Origin) -> None:
    history: dict[Key, list[Ruling]] = defaultdict(list)
    for ruling in ledger.read(Ruling):
        history[ruling.student, ruling.matter, ruling.item].append(ruling)
    for key, said in reader.statements.items():
        rulings = history.get(key, [])
        before = [ruling for ruling in rulings if ruling.number <= origin.number]
        since = rulings[len(before) :]
        if origin.latest:  # it may have been read already, and not replaced
            before += [ruling for ruling in since if ruling.gradebook == origin.state]
        if _same(said.value, _last(rulings)):
            continue
        passed_over = Message("ruled_since", place=said.place)
        if _same(said.value, _last(before)):
            # It was never typed in this copy, or else was taken back in a window that stayed open.
            if not origin.latest and since[-1].gradebook == origin.state:
                changes.notices.append(passed_over)
        elif not origin.latest and _is_overtaken(said.value, since):
            changes.notices.append(passed_over)
        else:
            ruling = reader.statements.students[key[0]].ruling(*key[1:], said.value)
            ruling.gradebook = origin.state
            changes.rulings.append(ruling)
            if since and since[-1].gradebook != origin.state and since[-1].value is not None:
                changes.notices.append(Message("replaces_later", place=said.place))


def _is_overtaken(value: Decision, since: list[Ruling]) -> bool:
    """An older copy withdraws no later ruling, and does not repeat one that was replaced."""
    return any(value is None or _same(value, ruling.value) for ruling in since)


def _idle_deadlines(rulings: list[Ruling], reader: Reader) -> Iterator[Message]:
    """Excel gives `15.01` the current year."""
    usual = reader.tables.course.deadline
    for ruling in (x for x in rulings if x.matter == "deadline" and x.value):
        if usual and end_of(read_time(ruling.value)) < end_of(usual):
            place = reader.statements[ruling.student, "deadline", WHOLE].place
            yield Message("deadline_earlier", place=place, own=ruling.value, usual=show_time(usual))


def _last(rulings: list[Ruling]) -> Decision:
    return rulings[-1].value if rulings else None


def _same(first: Decision, second: Decision) -> bool:
    """A spreadsheet keeps 15 digits."""
    if is_number(first) and is_number(second):
        return f"{first:.14g}" == f"{second:.14g}"
    return first == second
