"""From the verdicts on an item's cells to its score, and to what the student is told."""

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
from workbook_builder.sheets.cells import (
    Position,
    Unknown,
    Value,
    as_text,
    is_blank,
    ranges,
)
from workbook_builder.sheets.model import Model
from workbook_builder.sheets.quantity import Quantity, Role
from workbook_builder.tasks.slips import Answers, alike
from workbook_builder.xlsx.reader import Entry

from .graphs import judge_graph
from .likeness import Likeness
from .marked_task import Cell, MarkedTask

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


def scored_items(marked: MarkedTask, marking: Marking, exam: bool) -> dict[str, Item]:
    graphs = {name: judge_graph(marked, item) for name, item in marked.items.items() if item.graph}
    credit = {"correct": 1, "carried": marking.carried, "typed": marking.typed}
    is_another_problem = any(graph.is_another_problem for graph in graphs.values())
    if is_another_problem:
        credit["carried"] *= _LEFT_OF_CARRIED
        for cell in marked.cells_judged("carried"):
            marked.causes[cell] = "another_problem"
    items, likeness = {}, Likeness(marked)
    for quantity in marked.model.items():
        if quantity.role is Role.ESSAY:
            items[quantity.name] = _essay(marked, quantity)
            continue
        item = items[quantity.name] = blank_item(marked.model, quantity)
        verdicts = {
            x: marked.verdicts[x] for x in marked.cells(quantity.name) if x in marked.verdicts
        }
        if verdicts:
            share = sum(credit.get(verdict, 0) for verdict in verdicts.values()) / len(verdicts)
            share = graphs[quantity.name].share if quantity.graph else share
            item.score = round(quantity.points * share, 9)
            absent: list[Verdict] = ["missing"] if quantity.absent else []
            item.verdict = min([*verdicts.values(), *absent], key=WORST_FIRST.index)
        sheets = (entry.sheet for line in marked.entries[quantity.name] for entry in line)
        item.sheet, item.placed = next(filter(None, sheets), ""), _placed(marked, verdicts)
        if item.verdict != "correct":
            lost = [cell for cell, verdict in verdicts.items() if credit.get(verdict, 0) < 1]
            item.likeness = likeness.of(lost)
            lost.sort(key=lambda cell: WORST_FIRST.index(verdicts[cell]))
            _point_out(item, marked, quantity, lost)
            # The method is what an exam asks for, so an empty cell or a scribble must not buy it.
            is_tried = not exam or _is_tried(marked, quantity.name)
            item.hint = _hint(marked.model, quantity) if is_tried else ""
            if exam and (is_another_problem or not is_tried) and "missing" in verdicts.values():
                _point_at_whole(item, marked, quantity)
    return items


def _placed(marked: MarkedTask, verdicts: dict[Cell, Verdict]) -> list[Placed]:
    """The item is taken to be transposed if its cells then fall into fewer groups."""

    def grouped(is_turned: bool) -> list[Placed]:
        groups = defaultdict(list)
        for cell, verdict in verdicts.items():
            if at := (entry := marked.entry(cell)).position:
                down, across = (cell[2], cell[1]) if is_turned else cell[1:]
                groups[entry.sheet, verdict, (at[0] - down, at[1] - across)].append(at)
        turned = is_turned or None
        return [
            Placed(sheet=sheet, cells=ranges(cells), verdict=verdict, origin=at, is_turned=turned)
            for (sheet, verdict, at), cells in groups.items()
        ]

    as_ours = grouped(is_turned=False)
    return min(as_ours, grouped(is_turned=True), key=len) if len(as_ours) > 1 else as_ours


def _is_tried(marked: MarkedTask, name: str) -> bool:
    return any(
        marked.verdicts.get(cell) not in (None, "missing") and cell not in marked.nonsense
        for cell in marked.cells(name)
        if not marked.entry(cell).typed or marked.may_type(cell)
    )


def _point_at_whole(item: Item, marked: MarkedTask, quantity: Quantity) -> None:
    """Where a table has spare cells, those that should be filled would show the graph."""
    cells = [entry.position for entry in marked.located.cells(quantity.name) if entry.position]
    if item.verdict != "review" and len(cells) > len(marked.cells(quantity.name)):
        item.spots, item.more = [], ranges(cells)
        item.lost = [Lost(sheet=item.sheet, cells=item.more, verdict=item.verdict)]


def _essay(marked: MarkedTask, quantity: Quantity) -> Item:
    item, entry = blank_item(marked.model, quantity), marked.located.cut(quantity)[0][0]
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


def _point_out(item: Item, marked: MarkedTask, quantity: Quantity, lost: list[Cell]) -> None:
    """`lost` has the worst cells first."""
    lang = marked.model.say.lang
    is_empty_table = item.verdict == "missing" and len(lost) > 1
    shown = [] if is_empty_table else lost[:_MOST_SPOTS]
    item.spots = [
        spot_at(marked.entry(x), marked.verdicts[x], marked.expected(x), item, lang, quantity.date)
        for x in shown
    ]
    more: dict[str, list[Position]] = {}
    alike_cells = defaultdict(list)
    for number, cell in enumerate(lost):
        entry, verdict = marked.entry(cell), marked.verdicts[cell]
        if entry.position:
            why = marked.causes.get(cell, "") if verdict in ("typed", "carried") else ""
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
        item.cause = _cause(marked, lost[0])


def _hint(model: Model, quantity: Quantity) -> str:
    term, say = model.term(quantity), Wording("grading", model.say.lang)
    if quantity.choices:
        return term.hint or say("hint_choice")
    kind = "count" if quantity.exact else "value" if quantity.typed else "general"
    return term.hint or term.math or say("hint_code" if quantity.digits == CODE else f"hint_{kind}")


def _cause(marked: MarkedTask, cell: Cell) -> Note:
    entry = marked.entry(cell)
    if cell in marked.causes:
        name, i, j = cell
        grids = marked.located.rivals.get(name, [])
        rivals = [grid[i][j] for grid in grids if i < len(grid) and j < len(grid[i])]
        return note(marked.causes[cell], other=", ".join(f"{x.sheet}!{x.address}" for x in rivals))
    if entry.doubt:
        return note(f"cause_{entry.doubt}")
    if not isinstance(entry.value, Unknown):
        return note("cause_upstream")
    key = "cause_circular" if entry.value.circular else "cause_unknown"
    return note(key, cause=entry.value.cause)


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
