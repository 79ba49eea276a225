"""From the verdicts on an item's cells to its score, and to what the student is told."""

import math
from collections.abc import Mapping, Sequence

import numpy as np

from workbook_builder.course.settings import Marking
from workbook_builder.grading.intake.locate import Entries
from workbook_builder.grading.records import WORST_FIRST, Item, Note, Spot, Verdict, note
from workbook_builder.sheets import Wording
from workbook_builder.sheets.cells import Grid, Position, Unknown, Value, address, is_blank
from workbook_builder.sheets.model import Model
from workbook_builder.sheets.quantity import Quantity
from workbook_builder.tasks.slips import Answers, alike
from workbook_builder.text.digits import is_number, show
from workbook_builder.text.notation import literal
from workbook_builder.xlsx.reader import Entry

_MOST_SPOTS = 6


def blank_item(model: Model, quantity: Quantity) -> Item:
    return Item(
        task=model.name,
        caption=model.caption(quantity),
        verdict="missing",
        score=0,
        max_score=round(quantity.points, 9),
    )


def scored_item(
    model: Model,
    quantity: Quantity,
    verdicts: Mapping[Position, Verdict],
    entries: Entries,
    right: Grid,
    marking: Marking,
) -> Item:
    item, lang = blank_item(model, quantity), model.say.lang
    credit = {"correct": 1, "carried": marking.carried, "typed": marking.typed}
    counted = [*verdicts.values(), *[WORST_FIRST[2]] * quantity.absent]  # they are missing
    if verdicts:
        share = sum(credit.get(verdict, 0) for verdict in verdicts.values()) / len(counted)
        item.verdict = min(counted, key=WORST_FIRST.index)
        item.score = round(quantity.points * share, 9)
    if item.verdict == "correct":
        return item

    lost = [at for at, verdict in verdicts.items() if credit.get(verdict, 0) < 1]
    lost.sort(key=lambda at: WORST_FIRST.index(verdicts[at]))
    shown = lost[: _MOST_SPOTS * (item.verdict != "missing" or len(lost) == 1)]
    item.sheet = entries[0][0].sheet
    item.spots = [
        Spot(
            cell=entries[i][j].address,
            verdict=verdicts[i, j],
            value=as_text(entries[i][j].value, lang),
            right=as_text(right[i][j], lang),
        )
        for i, j in shown
    ]
    item.more = ranges([at for i, j in lost[len(shown) :] if (at := entries[i][j].position)])
    term = model.term(quantity)
    item.hint = term.hint or term.math or Wording("grading", lang)("hint_general")
    if item.verdict == "review":
        item.cause = _cause(entries[lost[0][0]][lost[0][1]])
    return item


def _cause(entry: Entry) -> Note:
    if entry.doubt:
        return note(f"cause_{entry.doubt}")
    if not isinstance(entry.value, Unknown):
        return note("cause_upstream")
    key = "cause_circular" if entry.value.circular else "cause_unknown"
    return note(key, cause=entry.value.cause)


def as_text(value: Value, lang: str) -> str:
    if is_number(value):
        near_one = 0 < abs(1 - value) < 1e-3  # judged by its complement, so that must show
        digits = min(15, 4 - math.floor(math.log10(abs(1 - value)))) if near_one else "general"
        return show(value, digits, lang) if math.isfinite(value) else "—"
    return "" if is_blank(value) or isinstance(value, Unknown) else literal(str(value)[:60])


def ranges(cells: Sequence[Position]) -> str:
    """Addresses, with neighbours gathered: `B2:C9, E4`."""
    strips: list[list[int]] = []  # top, bottom, left, right
    for column, row in sorted((column, row) for row, column in cells):
        if strips and strips[-1][1:3] == [row - 1, column]:
            strips[-1][1] = row
        else:
            strips.append([row, row, column, column])
    blocks: list[list[int]] = []
    for strip in sorted(strips):
        if blocks and blocks[-1][:2] == strip[:2] and blocks[-1][3] == strip[2] - 1:
            blocks[-1][3] = strip[3]
        else:
            blocks.append(strip)
    corners = [(address(top, left), address(bottom, right)) for top, bottom, left, right in blocks]
    return ", ".join(first if first == last else f"{first}:{last}" for first, last in corners)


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
