"""The answer key: every student's final answers, from the reference."""

import io
import math
import re
from collections.abc import Collection, Mapping, Sequence
from typing import Any, NamedTuple

from workbook_builder.sheets import Table, Wording
from workbook_builder.sheets.cells import Grid, Value, address, as_date
from workbook_builder.sheets.model import Model
from workbook_builder.sheets.placement import Placement
from workbook_builder.sheets.quantity import Quantity
from workbook_builder.tasks import title_of
from workbook_builder.text.digits import CODE, GENERAL, Digits, is_number, show
from workbook_builder.text.notation import plain
from workbook_builder.xlsx.frame import new_workbook
from workbook_builder.xlsx.listing import Column, width_for, write_listing
from workbook_builder.xlsx.styles import Styles

from .classroom import Classroom

_MOST_CELLS = 24


class Final(NamedTuple):
    label: str
    bare: str
    """Its symbol alone."""
    symbol: str
    """With its problem and its row, where there are several: `3. P (t = 100)`."""
    digits: Digits
    value: Value


Finals = dict[str, dict[str, Final]]
"""By task, then by cell."""


def finals(models: Sequence[Model], references: Mapping[str, dict[str, Any]]) -> Finals:
    return {model.name: _finals(model, references[model.name]) for model in models}


def _finals(model: Model, values: dict[str, Any]) -> dict[str, Final]:
    headings = {
        column.name: block.columns[0]
        for block in model.blocks()
        if isinstance(block, Table)
        for column in block.columns
    }
    found: dict[str, Final] = {}
    for quantity in (quantity for quantity in model.quantities.values() if quantity.final):
        term = model.term(quantity)
        grid = model.grid(quantity, values.get(quantity.name, quantity.value))
        if model.placement:
            found |= _placed(model.placement, quantity, term.label, grid)
            continue
        for i, line in enumerate(grid):
            row = _row_name(model, headings[quantity.name], i) if (quantity.rows or 1) > 1 else ""
            for j, value in enumerate(line):
                symbol = quantity.heads[j] if quantity.heads else term.symbol or term.label
                title = " ".join(filter(None, (term.context, term.with_unit(symbol), row)))
                value = None if is_number(value) and not math.isfinite(value) else value
                found[f"{quantity.name}/{i}/{j}"] = Final(
                    term.label, symbol, title, quantity.digits, value
                )
    return found


def _placed(placement: Placement, quantity: Quantity, label: str, grid: Grid) -> dict[str, Final]:
    """Of a teacher's own workbook. A long range gives only its first and last cell."""
    sites = [x for x in placement.areas[quantity.name].sites() if x in placement.original.values]
    finals = {}
    for site in sites if len(sites) <= _MOST_CELLS else (sites[0], sites[-1]):
        _, i, j = placement.cells[site]
        value, title = grid[i][j], f"{label} ({address(*site[1])})"
        if isinstance(value, bool):
            value = str(value).upper()
        elif quantity.date and is_number(value):
            value = as_date(value)
        finals[f"{placement.areas[quantity.name]}/{i}/{j}"] = Final(
            label, label, title, GENERAL, value
        )
    return finals


def _free_tab(title: str, taken: Collection[str]) -> str:
    tab = re.sub(r"[\[\]:*?/\\']", " ", title)[:31]
    return f"{tab[:26]} ({len(taken)})" if tab.lower() in map(str.lower, taken) else tab


def _row_name(model: Model, heading: Quantity, row: int) -> str:
    """Rows that are headed by a student's own numbers go by their position."""
    rule = heading.rule_at(row, 0) if heading.formula else model.constant(heading, row, 0)
    term = model.term(heading)
    if heading.named or not is_number(rule):
        return f"({row + 1})"
    sign = "" if heading.term == "row_number" else "=\u00a0"
    return f"({term.symbol or term.label}\u00a0{sign}{show(rule, lang=model.say.lang)})"


def columns_of(everyone: Sequence[Finals], task: str) -> dict[str, Final]:
    """Variants differ in what they ask, so a table of them needs the answers of any."""
    columns: dict[str, Final] = {}
    for one in everyone:
        for cell, final in one[task].items():
            columns.setdefault(cell, final)
    names = list(dict.fromkeys(cell.split("/")[0] for cell in columns))
    return dict(sorted(columns.items(), key=lambda pair: names.index(pair[0].split("/")[0])))


def key_workbook(classroom: Classroom, everyone: Sequence[Finals]) -> bytes:
    """A sheet for each task, a row for each student."""
    say, target = Wording("class", classroom.course.lang), io.BytesIO()
    book = new_workbook(target, say("key_title"))
    styles = Styles(book)
    who = [
        Column(say("id"), width_for((member.id for member in classroom.students), 10), CODE),
        Column(say("name"), width_for(member.name for member in classroom.students), wrap=True),
    ]
    for task in classroom.course.tasks:
        answers = columns_of(everyone, task)
        columns = [
            Column(f"{final.label}\n{final.symbol}", 16, final.digits, wrap=True)
            if final.label not in final.symbol
            else Column(final.symbol, 16, final.digits, wrap=True)
            for final in answers.values()
        ]
        rows = (
            [member.id, member.name, *(one[task].get(cell, [None])[-1] for cell in answers)]
            for member, one in zip(classroom.students, everyone)
        )
        tab = _free_tab(plain(title_of(task, say.lang, short=True)), book.sheetnames)
        sheet = write_listing(book, styles, tab, [*who, *columns], rows)
        sheet.fit_to_pages(1 + len(columns) // 12, 0)
        sheet.repeat_columns(0, 1)
    book.close()
    return target.getvalue()
