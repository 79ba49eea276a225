"""A model with its values as a run of text, tables and pictures, for PDF and terminal."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Literal

from workbook_builder.pictures.plots import Chart, Plot
from workbook_builder.pictures.svg import Picture
from workbook_builder.sheets import blocks
from workbook_builder.sheets.cells import Fault, Grid, Value
from workbook_builder.sheets.evaluate import Question, evaluate
from workbook_builder.sheets.formulas import region
from workbook_builder.sheets.model import Model
from workbook_builder.sheets.quantity import Quantity, Role
from workbook_builder.text.digits import is_number, show
from workbook_builder.text.notation import is_prose, literal, plain
from workbook_builder.xlsx.layout import column_notes, column_title

LONGEST_WHOLE, FIRST_ROWS, LAST_ROWS = 32, 8, 4
_HIGHLIGHT = "/highlight"


@dataclass(frozen=True)
class Words:
    """All text here is in the notation of `text/notation.py`."""

    style: Literal["title", "heading", "text", "method", "remark", "equation"]
    text: str


@dataclass(frozen=True)
class Facts:
    rows: list[tuple[str, str, str]]
    """A label, a formula or symbol, and a value."""


@dataclass(frozen=True)
class Listing:
    head: list[str]
    rows: list[list[str]]
    caption: str = ""
    notes: list[tuple[str, str]] = field(default_factory=list)
    prose: frozenset[int] = frozenset()
    """The columns that hold words, and may wrap."""
    formulas: frozenset[int] = frozenset()
    strong: frozenset[tuple[int, int]] = frozenset()
    frozen: int = 1
    """How many columns are repeated when it has to be split."""
    period: int = 0
    """The columns in each length, once it is folded."""
    steps_only: bool = False

    def widths(self) -> list[int]:
        """In characters. A title may wrap, between words."""
        titles = [max(map(len, plain(title).split(" "))) for title in self.head]
        return [
            max(title, *(len(plain(row[j])) for row in self.rows)) for j, title in enumerate(titles)
        ]

    def only(self, columns: Sequence[int]) -> "Listing":
        place = {old: new for new, old in enumerate(columns)}
        return replace(
            self,
            head=[self.head[j] for j in columns],
            rows=[[row[j] for j in columns] for row in self.rows],
            prose=frozenset(place[j] for j in self.prose if j in place),
            formulas=frozenset(place[j] for j in self.formulas if j in place),
            strong=frozenset((i, place[j]) for i, j in self.strong if j in place),
        )

    def split(self, line_width: float, gap: float, wrapped: int = 14) -> list["Listing"]:
        """Parts of about equal width, none wider than `line_width` characters."""
        soft = self.prose | self.formulas
        widths = [gap + (min(w, wrapped) if j in soft else w) for j, w in enumerate(self.widths())]
        left = max(line_width - sum(widths[: self.frozen]), 1)
        rest = widths[self.frozen :]
        even = sum(rest) / math.ceil(sum(rest) / left) + max(rest) if rest else left
        groups: list[list[int]] = [[]]
        for j in range(self.frozen, len(widths)):
            if groups[-1] and sum(widths[k] for k in [*groups[-1], j]) > min(left, even):
                groups.append([])
            groups[-1].append(j)
        parts = [self.only([*range(self.frozen), *group]) for group in groups]
        return [parts[0], *(replace(part, notes=[], caption="") for part in parts[1:])]

    def folded(self, line_width: float, gap: float) -> "Listing":
        """A long, narrow table cut into lengths that stand side by side."""
        lengths = min(int(line_width // sum(w + gap for w in self.widths())), len(self.rows) // 2)
        long = len(self.rows) > (10 if len(self.head) <= 2 else LONGEST_WHOLE)
        if lengths < 2 or self.prose or self.formulas or self.strong or not long:
            return self
        height = math.ceil(len(self.rows) / lengths)
        lengths = math.ceil(len(self.rows) / height)
        rows = [*self.rows, *[[""] * len(self.head)] * height]
        folded = [
            [cell for k in range(lengths) for cell in rows[i + k * height]] for i in range(height)
        ]
        return replace(self, head=self.head * lengths, rows=folded, period=len(self.head))

    def abridged(self) -> "Listing":
        if len(self.rows) <= LONGEST_WHOLE:
            return self
        rows = [*self.rows[:FIRST_ROWS], ["…"] * len(self.head), *self.rows[-LAST_ROWS:]]
        return replace(
            self, rows=rows, strong=frozenset(at for at in self.strong if at[0] < FIRST_ROWS)
        )


@dataclass(frozen=True)
class Drawing:
    picture: Picture | Plot
    caption: str


Part = Words | Facts | Listing | Drawing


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


def cell_text(quantity: Quantity, value: Value, lang: str) -> str:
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
                    text = cell_text(block.quantity, values[block.quantity.name][0][0], lang)
                    whole = isinstance(block, blocks.Conclusions)
                    yield Words("heading" if whole else "text", block.prompt)
                    yield Words("text" if whole else "remark", text)


def _fact(model: Model, quantity: Quantity, value: Value) -> tuple[str, str, str]:
    term = model.term(quantity)
    text = cell_text(quantity, value, model.say.lang)
    formula = term.math or term.symbol
    if term.symbol and not formula.startswith(term.symbol):
        formula = f"{term.symbol}:  {formula}"
    return term.label, formula, f"{text} {term.unit}".strip()


def _listing(model: Model, table: blocks.Table, values: Mapping[str, Grid]) -> Listing:
    shown = [quantity for quantity in table.columns if quantity.role is not Role.CHECK]
    columns = [(q, j) for q in shown for j in range(q.shape[1])]
    rows = [
        [cell_text(q, values[q.name][i][j], model.say.lang) for q, j in columns]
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
