"""Judges a task in a handout, where names and labels say which cells are the answers."""

import math

from workbook_builder.grading.intake.locate import Located, locate
from workbook_builder.sheets.cells import Site, is_blank
from workbook_builder.sheets.model import Model
from workbook_builder.sheets.quantity import Role
from workbook_builder.tasks.slips import Answers
from workbook_builder.text.digits import is_number, is_rounded_from
from workbook_builder.xlsx.reader import Book

from .compare import understood
from .marked_task import MarkedTask
from .problem import Problem
from .rivals import weigh_rivals
from .verdicts import judged


def as_shown(problem: Problem) -> Model:
    """The form in which the student got it."""
    is_cut = problem.level == "exam" and not problem.model.placement
    return problem.model.for_exam() if is_cut else problem.model


def located_in(book: Book, problem: Problem) -> Located:
    return locate(book, problem.model, as_shown(problem))


def adapted(problem: Problem, located: Located) -> Problem:
    """With the free choices that the student made in those cells."""
    if not problem.task.adapt:
        return problem
    model = problem.model
    written = {
        q.name: [[understood(model, q, x.value) for x in line] for line in located.entries[q.name]]
        for q in model.results()
        if q.name in located.entries
    }
    return problem.with_inputs(problem.task.adapt(problem.inputs, Answers(written)))


def marked_in_handout(book: Book, problem: Problem, located: Located) -> MarkedTask:
    def judge(cells: Located) -> MarkedTask:
        return judged(adapted(problem, cells), cells)

    marked = weigh_rivals(located, judge)
    if rounded := _rounded_givens(book, marked):
        book.restore(rounded)
        marked = weigh_rivals(located_in(book, problem), judge)
    return marked


def _rounded_givens(book: Book, marked: MarkedTask) -> dict[Site, float]:
    """Those to put back, since "precision as displayed" cuts typed numbers for good."""
    rounded = {
        entry.site: issued
        for name, quantity in marked.model.quantities.items()
        if quantity.role is Role.GIVEN
        for lines in zip(marked.located.cut(quantity), marked.right[name])
        for entry, issued in zip(*lines)
        if entry.typed and is_number(entry.value) and is_number(issued)
        if not math.isclose(entry.value, issued) and is_rounded_from(entry.value, issued)
    }
    return rounded if rounded and book.as_displayed else {}


def is_blank_in(marked: MarkedTask) -> bool:
    """There is no trace of the task, or its answer cells are all there and all empty."""
    cells = [x for q in marked.model.items() for line in marked.located.cut(q) for x in line]
    empty = all(is_blank(x.value) and x.doubt not in ("lost", "moved") for x in cells)
    return not marked.located.entries or (empty and not marked.causes)


def is_handout(book: Book, problems: list[Problem], located: list[Located]) -> bool:
    """It has our stamp or one of our names, or its labels lead to most answers of some task."""
    names = (x.model.defined_name(q) for x in problems for q in x.model.items())
    if book.stamp or any(map(book.named, names)):
        return True
    return any(
        2 * sum(q.name in cells.entries for q in x.model.items()) > len(x.model.items())
        for x, cells in zip(problems, located)
    )
