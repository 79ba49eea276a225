"""Where a spreadsheet's arithmetic cannot follow the reference, the sheet says so."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

from workbook_builder.sheets import Remark
from workbook_builder.sheets.cells import Grid
from workbook_builder.sheets.evaluate import evaluate_all
from workbook_builder.sheets.model import Model
from workbook_builder.sheets.quantity import Quantity
from workbook_builder.text.digits import is_number, show

SIX_DIGITS = 1e-6
_MOST_LISTED = 8


def disagreements(
    quantity: Quantity, cells: Grid, reference: Grid, tolerance: float
) -> Iterator[tuple[int, int]]:
    """The cells that differ from the reference by more than a relative tolerance."""
    sizes = [abs(x) for line in reference for x in line if is_number(x) and math.isfinite(x)]
    # A true 0 comes out of a matrix inversion as noise on the scale of its table.
    scale = max(sizes, default=0) or 1
    for i, (line, right) in enumerate(zip(cells, reference, strict=True)):
        for j, (cell, value) in enumerate(zip(line, right, strict=True)):
            if is_number(value) and is_number(cell):
                floor = 0 if quantity.probability and value != 0 else 1e-14 * scale
                same = abs(cell - value) <= max(tolerance * abs(value), floor, quantity.noise)
            else:
                same = cell == ("—" if value is None else value)
            if not same:
                yield i, j


def with_caveats(model: Model, reference: Mapping[str, Any]) -> Model:
    """The model, with a remark at its end if any result is right to fewer than six digits."""
    cells, faults = evaluate_all(model), []
    for quantity in model.results():
        right = model.grid(quantity, reference[quantity.name])
        first_wrong = next(disagreements(quantity, cells[quantity.name], right, SIX_DIGITS), None)
        if first_wrong:
            i, j = first_wrong
            value = right[i][j]
            text = show(value, lang=model.say.lang) if is_number(value) else "—"
            faults.append(f"{_cell_caption(model, quantity, i, j)} = {text}")
    if not faults:
        return model
    listed = "; ".join(faults[:_MOST_LISTED])
    if len(faults) > _MOST_LISTED:
        listed += "; …"
    # It goes at the end of a sheet, where it moves no cell.
    remark = Remark(model.say("caveat", values=listed))
    first, *rest = model.sheets
    return Model(model.name, model.say, [replace(first, blocks=[*first.blocks, remark]), *rest])


def _cell_caption(model: Model, quantity: Quantity, i: int, j: int) -> str:
    row = f" ({i + 1})" if quantity.shape[0] > 1 else ""
    column = f" [{j + 1}]" if quantity.heads else ""
    return model.caption(quantity) + row + column
