"""From the verdicts on an item's cells to its score, and to what the student is told."""

import math
from collections import defaultdict

import numpy as np

from workbook_builder.course.settings import Marking
from workbook_builder.grading.records import (
    WORST_FIRST,
    Item,
    Lost,
    Note,
    Placed,
    Spot,
    Verdict,
    note,
)
from workbook_builder.sheets import CODE, Wording
from workbook_builder.sheets.cells import Position, Unknown, Value, as_date, is_blank, ranges
from workbook_builder.sheets.model import Model
from workbook_builder.sheets.quantity import Quantity, Role
from workbook_builder.tasks.slips import Answers, alike
from workbook_builder.text.digits import is_number, show
from workbook_builder.text.notation import literal
from workbook_builder.xlsx.reader import Entry

from .graphs import judge_graph
from .likeness import Likeness
from .work import Cell, Work

_MOST_SPOTS = 6
_LONGEST_FORMULA = 300
LONGEST_WORDS = 5000
_LEFT_OF_CARRIED = 0.25
"""Of the credit for `carried`, what is left where the graph is mostly another one."""


def blank_item(model: Model, quantity: Quantity) -> Item:
    return Item(
        task=model.name,
        caption=model.caption(quantity),
        verdict="missing",
        score=0,
        max_score=round(quantity.points, 9),
    )


def scored_items(work: Work, marking: Marking, exam: bool) -> dict[str, Item]:
    graphs = {name: judge_graph(work, item) for name, item in work.items.items() if item.graph}
    credit = {"correct": 1, "carried": marking.carried, "typed": marking.typed}
    is_another_problem = any(graph.is_another_problem for graph in graphs.values())
    if is_another_problem:
        credit["carried"] *= _LEFT_OF_CARRIED
        for cell in work.cells_judged("carried"):
            work.causes[cell] = "another_problem"
    items, likeness = {}, Likeness(work)
    for quantity in work.model.items():
        if quantity.role is Role.ESSAY:
            items[quantity.name] = _essay(work, quantity)
            continue
        item = items[quantity.name] = blank_item(work.model, quantity)
        verdicts = {x: work.verdicts[x] for x in work.cells(quantity.name) if x in work.verdicts}
        if verdicts:
            share = sum(credit.get(verdict, 0) for verdict in verdicts.values()) / len(verdicts)
            share = graphs[quantity.name].share if quantity.graph else share
            item.score = round(quantity.points * share, 9)
            absent: list[Verdict] = ["missing"] if quantity.absent else []
            item.verdict = min([*verdicts.values(), *absent], key=WORST_FIRST.index)
        sheets = (entry.sheet for line in work.entries[quantity.name] for entry in line)
        item.sheet, item.placed = next(filter(None, sheets), ""), _placed(work, verdicts)
        if item.verdict != "correct":
            lost = [cell for cell, verdict in verdicts.items() if credit.get(verdict, 0) < 1]
            item.likeness = likeness.of(lost)
            lost.sort(key=lambda cell: WORST_FIRST.index(verdicts[cell]))
            _point_out(item, work, quantity, lost)
            # The method is what an exam asks for, so an empty cell or a scribble must not buy it.
            is_tried = not exam or _is_tried(work, quantity.name)
            item.hint = _hint(work.model, quantity) if is_tried else ""
            if exam and (is_another_problem or not is_tried) and "missing" in verdicts.values():
                _point_at_whole(item, work, quantity)
    return items


def _placed(work: Work, verdicts: dict[Cell, Verdict]) -> list[Placed]:
    """The item is taken to be transposed if its cells then fall into fewer groups."""

    def grouped(is_turned: bool) -> list[Placed]:
        groups = defaultdict(list)
        for cell, verdict in verdicts.items():
            if at := (entry := work.entry(cell)).position:
                down, across = (cell[2], cell[1]) if is_turned else cell[1:]
                groups[entry.sheet, verdict, (at[0] - down, at[1] - across)].append(at)
        turned = is_turned or None
        return [
            Placed(sheet=sheet, cells=ranges(cells), verdict=verdict, origin=at, is_turned=turned)
            for (sheet, verdict, at), cells in groups.items()
        ]

    as_ours = grouped(is_turned=False)
    return min(as_ours, grouped(is_turned=True), key=len) if len(as_ours) > 1 else as_ours


def _is_tried(work: Work, name: str) -> bool:
    return any(
        work.verdicts.get(cell) not in (None, "missing") and cell not in work.nonsense
        for cell in work.cells(name)
        if not work.entry(cell).typed or work.may_type(cell)
    )


def _point_at_whole(item: Item, work: Work, quantity: Quantity) -> None:
    """Where a table has spare cells, those that should be filled would show the graph."""
    cells = [entry.position for entry in work.located.cells(quantity.name) if entry.position]
    if item.verdict != "review" and len(cells) > len(work.cells(quantity.name)):
        item.spots, item.more = [], ranges(cells)
        item.lost = [Lost(sheet=item.sheet, cells=item.more, verdict=item.verdict)]


def _essay(work: Work, quantity: Quantity) -> Item:
    item, entry = blank_item(work.model, quantity), work.located.cut(quantity)[0][0]
    if not is_blank(entry.value):
        item.verdict, item.cause = "review", note(f"cause_{entry.doubt or 'words'}")
        item.words = str(entry.value).strip()[:LONGEST_WORDS]
    item.sheet = entry.sheet
    item.spots = [Spot(cell=entry.address, verdict=item.verdict, value="", right="")]
    if entry.position:
        item.lost = [Lost(sheet=entry.sheet, cells=entry.address, verdict=item.verdict)]
        item.placed = [
            Placed(
                sheet=entry.sheet, cells=entry.address, verdict=item.verdict, origin=entry.position
            )
        ]
    return item


def spot_at(
    entry: Entry, verdict: Verdict, right: Value, item: Item, lang: str, is_date: bool
) -> Spot:
    return Spot(
        cell=_named_from(item.sheet, entry.sheet, entry.address),
        verdict=verdict,
        value=as_text(entry.value, lang, is_date),
        right=as_text(right, lang, is_date),
        formula=entry.formula[:_LONGEST_FORMULA] or None,
    )


def _named_from(home: str, sheet: str, cells: str) -> str:
    """Cells are named with their sheet only if that is not the item's own."""
    return cells if sheet == home or not cells else f"{sheet}!{cells}"


def _point_out(item: Item, work: Work, quantity: Quantity, lost: list[Cell]) -> None:
    """`lost` has the worst cells first."""
    lang = work.model.say.lang
    is_empty_table = item.verdict == "missing" and len(lost) > 1
    shown = [] if is_empty_table else lost[:_MOST_SPOTS]
    item.spots = [
        spot_at(work.entry(x), work.verdicts[x], work.expected(x), item, lang, quantity.date)
        for x in shown
    ]
    more: dict[str, list[Position]] = {}
    alike_cells = defaultdict(list)
    for number, cell in enumerate(lost):
        entry, verdict = work.entry(cell), work.verdicts[cell]
        if entry.position:
            why = work.causes.get(cell, "") if verdict in ("typed", "carried") else ""
            alike_cells[entry.sheet, verdict, why].append(entry.position)
            on_its_sheet = more.setdefault(entry.sheet, [])
            if number >= len(shown):
                on_its_sheet.append(entry.position)
    item.more = ", ".join(
        _named_from(item.sheet, sheet, ranges(cells)) for sheet, cells in more.items() if cells
    )
    item.lost = [
        Lost(sheet=sheet, cells=ranges(cells), verdict=verdict, why=why)
        for (sheet, verdict, why), cells in alike_cells.items()
    ]
    if item.verdict == "review":
        item.cause = _cause(work, lost[0])


def _hint(model: Model, quantity: Quantity) -> str:
    term, say = model.term(quantity), Wording("grading", model.say.lang)
    if quantity.choices:
        return term.hint or say("hint_choice")
    kind = "count" if quantity.exact else "value" if quantity.typed else "general"
    return term.hint or term.math or say("hint_code" if quantity.digits == CODE else f"hint_{kind}")


def _cause(work: Work, cell: Cell) -> Note:
    entry = work.entry(cell)
    if cell in work.causes:
        name, i, j = cell
        grids = work.located.rivals.get(name, [])
        rivals = [grid[i][j] for grid in grids if i < len(grid) and j < len(grid[i])]
        return note(work.causes[cell], other=", ".join(f"{x.sheet}!{x.address}" for x in rivals))
    if entry.doubt:
        return note(f"cause_{entry.doubt}")
    if not isinstance(entry.value, Unknown):
        return note("cause_upstream")
    key = "cause_circular" if entry.value.circular else "cause_unknown"
    return note(key, cause=entry.value.cause)


def as_text(value: Value, lang: str, is_date: bool = False) -> str:
    if is_date and is_number(value):
        return as_date(value)
    if is_number(value):
        near_one = 0 < abs(1 - value) < 1e-3  # judged by its complement, so that must show
        digits = min(15, 4 - math.floor(math.log10(abs(1 - value)))) if near_one else "general"
        return show(value, digits, lang) if math.isfinite(value) else "—"
    return "" if is_blank(value) or isinstance(value, Unknown) else literal(str(value)[:60])


def common_slips(quantity: Quantity, right: Answers, theirs: Answers) -> list[str]:
    """The slips that can be made in any task, as keys of the grading wording."""
    expected, found = right.numbers(quantity.name), theirs.numbers(quantity.name)
    found = np.nan_to_num(found) if quantity.sparse else found
    square = expected.shape[0] == expected.shape[1] > 1
    tests = {
        "slip_transposed": square and alike(found, expected.T),
        "slip_complement": quantity.probability and alike(1 - found, expected, 1e-4),
        "slip_percent": alike(found, 100 * expected),
        "slip_sign": alike(found, -expected),
        "slip_rounded": not quantity.exact and _rounded(found, expected),
    }
    return [key for key, made in tests.items() if made][:1]


def _rounded(found: np.ndarray, expected: np.ndarray) -> bool:
    return bool(found.any()) and any(alike(found, expected.round(n), 1e-12) for n in range(9))
