"""A model with its values as the parts of a statement or of a solution."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

from workbook_builder.pictures.plots import Chart, Plot
from workbook_builder.sheets import blocks
from workbook_builder.sheets.cells import Fault, Grid, Value
from workbook_builder.sheets.evaluate import Question, evaluate
from workbook_builder.sheets.formulas import region
from workbook_builder.sheets.model import Model
from workbook_builder.sheets.quantity import Quantity, Role
from workbook_builder.text.digits import Digits, is_number, show
from workbook_builder.text.notation import is_prose, literal, plain
from workbook_builder.xlsx.layout import column_notes, column_title

from .parts import Drawing, Facts, Listing, Part, Words

_HIGHLIGHT = "/highlight"


def solution_parts(model: Model, reference: Mapping[str, Any]) -> list[Part]:
    """Results come from the reference, and the steps between them from the sheet's formulas."""
    known = {
        q.name: model.grid(q, reference[q.name]) for q in model.results() if q.name in reference
    }
    shown = [block for sheet in model.sheets if sheet.printed for block in sheet.blocks]
    questions: dict[str, Question] = {
        q.name: (q, None)
        for block in shown
        for q in blocks.quantities_in(block)
        if q.name not in known
    }
    questions |= {
        n + _HIGHLIGHT: (q, q.highlight) for n, q in model.quantities.items() if q.highlight
    }
    usable = {name: [[_dashed(x) for x in line] for line in grid] for name, grid in known.items()}
    return list(_parts(model, evaluate(model, questions, usable) | known))


def statement_parts(model: Model) -> list[Part]:
    """What is given and what to find. The model that is printed has no results left in it."""
    exam = model.for_exam()
    sheets = [
        replace(sheet, blocks=[part for block in sheet.blocks for part in _asking(exam, block)])
        for sheet in exam.sheets
    ]
    asked = Model(model.name, model.say, sheets, exam=True)
    questions: dict[str, Question] = {name: (q, None) for name, q in asked.quantities.items()}
    return list(_parts(asked, evaluate(asked, questions)))


def _asking(model: Model, block: blocks.Block) -> Iterator[blocks.Block]:
    """A block, with a sentence in place of its empty cells."""
    quantities = blocks.quantities_in(block)
    supplied = [quantity for quantity in quantities if quantity.supplied]
    if isinstance(block, blocks.Essay):
        yield blocks.Statement(
            model.say("conclude") if isinstance(block, blocks.Conclusions) else block.prompt
        )
    elif isinstance(block, blocks.Table):
        if block.statement or any(_is_news(model, quantity) for quantity in supplied):
            yield replace(block, columns=supplied, exam_rows=0)
    elif supplied or not quantities:
        yield blocks.Values(supplied) if quantities else block
    if names := [_wanted(model, q) for q in quantities if q.points and q.role is Role.RESULT]:
        yield blocks.Statement(model.say("to_find", names="; ".join(names)))


def _is_news(model: Model, column: Quantity) -> bool:
    """Row headings are data too, unless they only repeat a column that was given."""
    if column.role is Role.GIVEN or column.value is None:
        return column.role is Role.GIVEN
    given = [q.value for q in model.quantities.values() if q.role is Role.GIVEN and q.rows]
    return [plain(str(heading)) for heading in column.value] not in given


def _wanted(model: Model, quantity: Quantity) -> str:
    term, choices = model.term(quantity), ", ".join(map(model.say, quantity.choices))
    parts = (in_sentence(term.label, model.say.lang), term.symbol, choices and f"({choices})")
    return " ".join(filter(None, parts))


def in_sentence(label: str, lang: str) -> str:
    """An English label may start with a name, so it keeps its capital."""
    return label[:1].lower() + label[1:] if lang == "ru" else label


def _dashed(value: Value) -> Value:
    return "—" if value is None or (is_number(value) and not math.isfinite(value)) else value


def value_text(value: Value, digits: Digits, lang: str) -> str:
    return show(value, digits, lang) if is_number(value) else literal(str(value or "—"))


def _cell_text(quantity: Quantity, value: Value, lang: str) -> str:
    if is_number(value):
        return show(value, quantity.digits, lang)
    text = "—" if value is None or isinstance(value, Fault) else str(value)
    return text if quantity.notation else literal(text)


def _parts(model: Model, values: Mapping[str, Grid]) -> Iterator[Part]:
    lang = model.say.lang
    yield Words("title", model.sheets[0].title)
    for number, sheet in enumerate(sheet for sheet in model.sheets if sheet.printed):
        if number and not isinstance(sheet.blocks[0], blocks.Heading):
            yield Words("heading", sheet.title)
        for block in sheet.blocks:
            match block:
                case blocks.Heading():
                    yield Words("heading", block.text)
                case blocks.Statement():
                    yield from (Words("text", line) for line in block.text.split("\n"))
                case blocks.Text():
                    yield Words("method", block.text)
                case blocks.Remark():
                    yield from (Words("remark", line) for line in block.text.split("\n"))
                case blocks.Equation():
                    yield Words("equation", block.text)
                case blocks.Values():
                    shown = [q for q in block.quantities if q.role is not Role.CHECK]
                    if shown:
                        yield Facts([_fact(model, q, values[q.name][0][0]) for q in shown])
                case blocks.Table():
                    yield _listing(model, block, values)
                case blocks.Chart():
                    yield Drawing(_plot(model, block, values), block.title)
                case blocks.Figure():
                    yield Drawing(block.picture, block.caption)
                case blocks.Essay():
                    text = _cell_text(block.quantity, values[block.quantity.name][0][0], lang)
                    whole = isinstance(block, blocks.Conclusions)
                    yield Words("heading" if whole else "text", block.prompt)
                    yield Words("text" if whole else "remark", text)


def _fact(model: Model, quantity: Quantity, value: Value) -> tuple[str, str, str]:
    term = model.term(quantity)
    text = _cell_text(quantity, value, model.say.lang)
    formula = term.math or term.symbol
    if term.symbol and not formula.startswith(term.symbol):
        formula = f"{term.symbol}:  {formula}"
    return term.label, formula, f"{text} {term.unit}".strip()


def _listing(model: Model, table: blocks.Table, values: Mapping[str, Grid]) -> Listing:
    shown = [quantity for quantity in table.columns if quantity.role is not Role.CHECK]
    columns = [(q, j) for q in shown for j in range(q.shape[1])]
    rows = [
        [_cell_text(q, values[q.name][i][j], model.say.lang) for q, j in columns]
        for i in range(table.rows)
    ]
    texts = {n for n, (q, j) in enumerate(columns) if isinstance(values[q.name][0][j], str)}
    long = {n for n in texts if any(len(row[n]) > 8 and " " in row[n] for row in rows)}
    formulas = {
        n for n in texts if columns[n][0].notation and not any(is_prose(r[n]) for r in rows)
    }
    return Listing(
        head=[q.heads[j] if q.heads else column_title(model, q) for q, j in columns],
        rows=rows,
        caption="; ".join(column_title(model, q) for q in table.columns if q.heads),
        notes=column_notes(model, replace(table, columns=shown)),
        prose=frozenset(long - formulas),
        formulas=frozenset(formulas),
        strong=frozenset(
            (i, n)
            for n, (q, j) in enumerate(columns)
            for i, line in enumerate(values.get(q.name + _HIGHLIGHT, []))
            if line[j] is True
        ),
        steps_only=all(q.role in (Role.LABEL, Role.SCRATCH) for q, _ in columns)
        and any(q.role is Role.SCRATCH for q, _ in columns),
    )


def _plot(model: Model, chart: Chart, values: Mapping[str, Grid]) -> Plot:
    def cells(reference: str) -> list[Value]:
        where = region(model, reference)
        return [values[where.name][i][j] for i, j in where.cells()]

    return Plot(chart, [list(zip(cells(c.x), cells(c.y))) for c in chart.curves], model.say.lang)
