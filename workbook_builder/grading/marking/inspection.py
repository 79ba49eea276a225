"""A marked file once more, cell by cell: each answer with its verdict, beside our own."""

from collections.abc import Mapping
from dataclasses import dataclass

from workbook_builder.course.classroom import Member
from workbook_builder.grading.records import Item, Verdict
from workbook_builder.sheets.cells import Formula, Site, Value, address, area
from workbook_builder.sheets.formulas import Binder
from workbook_builder.sheets.model import defined_name
from workbook_builder.xlsx.layout import lay_out
from workbook_builder.xlsx.reader import Book

from .marker import Marker
from .work import Cell, Work


@dataclass(frozen=True)
class Answer:
    item: str
    verdict: Verdict
    value: Value
    formula: str
    right: Value
    our_formula: str
    """With the addresses of the solution."""
    our_cell: str
    is_date: bool


def answers_in(
    book: Book, marker: Marker, member: Member, task: str, items: Mapping[str, Item]
) -> dict[Site, Answer]:
    """`items` are the file's marks on record, which have the last word on each verdict."""
    work, answers = marker.judged(book, member, task), {}
    ours = _our_cells(work)
    for quantity in work.model.items():
        if not (item := items.get(name := defined_name(task, quantity.name))):
            continue
        lost = {
            site: group.verdict
            for group in item.lost
            for cells in group.cells.split(", ")
            for site in area(group.sheet, cells).sites()
        }
        for i, line in enumerate(work.located.cut(quantity)):
            for j, entry in enumerate(line):
                cell, is_words = (quantity.name, i, j), quantity.name not in work.items
                judged = item.verdict if is_words else work.verdicts.get(cell)
                if entry.position and judged:
                    verdict = _verdict(item, judged, lost.get(entry.site))
                    right = None if is_words else work.expected(cell)
                    formula, place = ("", "") if is_words else ours[cell]
                    theirs = entry.value, entry.formula
                    answers[entry.site] = Answer(
                        name, verdict, *theirs, right, formula, place, quantity.date
                    )
    return answers


def _verdict(item: Item, judged: Verdict, recorded: Verdict | None) -> Verdict:
    """The experiments are not made again here, and the record has what they found."""
    if item.verdict == "correct":
        return "correct"
    if recorded:
        is_whole_table = judged == "correct" and recorded in ("wrong", "missing")
        return judged if is_whole_table else recorded
    return judged if judged in ("correct", "typed") else "carried"


def _our_cells(work: Work) -> dict[Cell, tuple[str, str]]:
    """Each answer's formula and address."""
    model, found = work.model, {}
    if placement := model.placement:
        for cell in (cell for name in work.items for cell in work.cells(name)):
            site = placement.site(*cell)
            found[cell] = placement.original.formula_at(site), address(*site[1])
        return found
    places = lay_out([model]).places[model.name]
    for name, quantity in work.items.items():
        sheet, top, left = places[name]
        formulas = _formulas(Binder(model, places, quantity, sheet))
        for _, i, j in work.cells(name):
            found[name, i, j] = formulas.get((i, j), ""), address(top + i, left + j)
    return found


def _formulas(binder: Binder) -> dict[tuple[int, int], str]:
    formulas = {}
    for row, column, content in binder.cells():
        if isinstance(content, Formula):
            rows, columns = content.spread or (1, 1)
            for i in range(row, row + rows):
                formulas.update({(i, j): content.text for j in range(column, column + columns)})
    return formulas
