"""Where an answer may stand in two places: what the work settles, and what goes to review."""

from collections.abc import Callable, Container, Mapping
from dataclasses import replace

from workbook_builder.grading.intake.locate import Entries, Located
from workbook_builder.sheets.cells import Site
from workbook_builder.sheets.quantity import Role
from workbook_builder.xlsx.looks import Look
from workbook_builder.xlsx.reader import Book
from workbook_builder.xlsx.styles import ANSWER_FILL, LOST_FILL, REVIEW_FILL

from .compare import Comparer
from .marked_task import MarkedTask

_MOST_RIVALS = 4


def weigh_rivals(located: Located, judge: Callable[[Located], MarkedTask]) -> MarkedTask:
    """An item that would earn more from a rival place never loses those points in silence.

    As a rule it goes to review. But where names and labels disagree on whose cells its first place
    is, the rival wins: those cells answer another item, so the student has not offered two answers.
    """
    marked = judge(located)
    swaps, doubts = _truer_givens(marked), dict[str, Entries]()
    failed = [name for name in marked.items if marked.failed(name)]
    for turn in range(_MOST_RIVALS):
        rivals = {name: located.rivals.get(name, []) for name in failed}
        others = {name: places[turn] for name, places in rivals.items() if turn < len(places)}
        if not others:
            break
        trial = judge(_with(located, others))
        for name in others:
            if _share_failed(trial, name) < _share_failed(marked, name):
                (swaps if name in located.contested else doubts).setdefault(name, others[name])
    if swaps:
        marked = judge(_with(located, swaps))
    for name, rival in doubts.items():
        marked.located.rivals[name] = [rival]
        if name not in swaps:
            for cell in marked.failed(name):
                marked.overrule(cell, "review", "cause_two_places")
    return marked


def _share_failed(marked: MarkedTask, name: str) -> float:
    """A student's own list of states may give two readings tables of different sizes."""
    return len(marked.failed(name)) / len(marked.cells(name))


def _with(located: Located, entries: Mapping[str, Entries]) -> Located:
    by_label = [name for name in located.by_label if name not in entries]
    return replace(located, entries={**located.entries, **entries}, by_label=by_label)


def _truer_givens(marked: MarkedTask) -> dict[str, Entries]:
    """Givens are known, so of two places on one sheet theirs is the one that holds them."""

    def holds(name: str, entries: Entries) -> bool:
        right = marked.right[name]
        comparer = Comparer.of(marked.model.quantities[name], 1e-9, right)
        pairs = (pair for lines in zip(entries, right) for pair in zip(*lines))
        return all(comparer.equal(entry.value, value) for entry, value in pairs)

    return {
        name: rival
        for name, rivals in marked.located.rivals.items()
        if marked.model.quantities[name].role is Role.GIVEN
        for rival in rivals
        if rival[0][0].sheet == (first := marked.located.entries[name])[0][0].sheet
        if holds(name, rival) and not holds(name, first)
    }


def doubt_strays(
    book: Book, marked: MarkedTask, taken: Container[Site], mark_in: Callable[[Look], int | None]
) -> None:
    """A cell that is cut takes its colour along, even where no name or label follows it.

    `taken` are the cells that were read, for any task.
    """
    empty = marked.cells_judged("missing")
    if not empty:
        return
    # In a teacher's own workbook any cell may have one of our fills.
    fills = () if marked.model.placement else (ANSWER_FILL, LOST_FILL, REVIEW_FILL)
    ours = {look for look in book.looks if look.fill in fills or mark_in(look) is not None}
    strays = {
        book.values(sheet).get(at)
        for (sheet, at), _ in book.cells_that_look(ours)
        if (sheet, at) not in taken
    }
    if not strays:
        return
    comparers = {name: marked.comparer(name) for name in {cell[0] for cell in empty}}
    for cell in empty:
        if any(comparers[cell[0]].equal(value, marked.expected(cell)) for value in strays):
            marked.overrule(cell, "review", "cause_stray")
