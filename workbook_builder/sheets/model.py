"""A task's sheets for one student, with everything needed to read their formulas."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from workbook_builder.text.notation import plain

from .blocks import (
    Block,
    Conclusions,
    Essay,
    Figure,
    Heading,
    Legend,
    Sheet,
    Statement,
    Table,
    Values,
    quantities_in,
)
from .cells import Grid, Value
from .placement import Placement
from .quantity import Quantity, Role, numbering
from .wording import Term, Wording


def defined_name(task: str, item: str) -> str:
    """`TASK_ITEM`, as far as a spreadsheet allows it."""
    return re.sub(r"\W|^(?=\d)", "_", f"{task}_{item}")


@dataclass
class Model:
    name: str
    """The prefix of its defined names."""
    say: Wording
    sheets: Sequence[Sheet]
    exam: bool = False
    """It is an exam handout: tables get their `exam_rows`, and no formula is shown."""
    placement: Placement | None = None
    """Of a task on a teacher's own workbook. Its rules are then formulas with real addresses."""
    quantities: dict[str, Quantity] = field(init=False)

    def __post_init__(self) -> None:
        self.quantities = {}
        for block in self.blocks():
            for quantity in quantities_in(block):
                if self.quantities.setdefault(quantity.name, quantity) is not quantity:
                    raise ValueError(f"{self.name} has two quantities named {quantity.name}")

    def blocks(self) -> Iterator[Block]:
        return (block for sheet in self.sheets for block in sheet.blocks)

    def results(self) -> list[Quantity]:
        return [quantity for quantity in self.quantities.values() if quantity.role is Role.RESULT]

    def marked(self) -> list[Quantity]:
        """What the program marks."""
        return [quantity for quantity in self.results() if quantity.points > 0]

    def items(self) -> list[Quantity]:
        """All that earns points, with any words that the teacher marks."""
        return [x for x in self.quantities.values() if x.points > 0 and not x.borrowed]

    def defined_name(self, quantity: Quantity) -> str:
        return defined_name(*quantity.borrowed or (self.name, quantity.name))

    def term(self, quantity: Quantity) -> Term:
        key = quantity.term or quantity.name
        composed = "label" in quantity.wording and not quantity.term
        term = Term("") if composed else self.say.term(key)
        if quantity.wording:
            term = replace(term, **quantity.wording)
        return replace(term, math="") if self.exam and not quantity.supplied else term

    def caption(self, quantity: Quantity) -> str:
        """A quantity's name for people, away from its sheet."""
        term = self.term(quantity)
        return " ".join(part for part in (term.context, term.label, term.symbol) if part)

    def constant(self, quantity: Quantity, row: int, column: int) -> Value:
        return self.worded(quantity, quantity.value_at(row, column))

    def worded(self, quantity: Quantity, value: Any) -> Value:
        """A value as its cell holds it: the key of a choice becomes its word."""
        return plain(self.say(value)) if value in quantity.choices else value

    def grid(self, quantity: Quantity, value: Any) -> Grid:
        """A number, a list or a list of rows, in the shape of the quantity's cells."""
        if quantity.rows is None:
            value = [value]
        rows = value if quantity.heads else [[cell] for cell in value]
        return [[self.worded(quantity, cell) for cell in row] for row in rows]

    def shapes(self) -> dict[str, tuple[int, int]]:
        """The rows and columns that each quantity takes on its sheet."""
        shapes = {name: quantity.shape for name, quantity in self.quantities.items()}
        for table in self.blocks():
            if self.exam and isinstance(table, Table) and table.exam_rows:
                for column in table.columns:
                    wide = table.square and column.heads
                    shapes[column.name] = (
                        table.exam_rows,
                        table.exam_rows if wide else column.shape[1],
                    )
        return shapes

    def for_exam(self) -> "Model":
        """The statement, the inputs and the answer areas; nothing of the method."""
        sheets, asked = [], {quantity.name for quantity in self.items()}
        for sheet in self.sheets:
            kept = [part for block in sheet.blocks if (part := _exam_part(block, asked))]
            blocks = [
                block
                for block, after in zip(kept, [*kept[1:], None])
                if not isinstance(block, Heading)
                or not isinstance(after, Heading | Conclusions | None)
            ]
            if blocks:
                sheets.append(replace(sheet, blocks=blocks))
        return Model(self.name, self.say, sheets, exam=True)


def _exam_part(block: Block, asked: set[str]) -> Block | None:
    kept = [q for q in quantities_in(block) if q.supplied or q.points > 0 or q.role is Role.ESSAY]
    match block:
        case Statement() if block.about and asked.isdisjoint(block.about):
            return None
        case Heading() | Statement() | Legend() | Figure(statement=True):
            return block
        case Values() if kept:
            return Values(kept)
        case Table() if block.statement or any(q.role is not Role.LABEL for q in kept):
            if block.exam_rows:  # its row headings would tell what the rows are
                kept = [numbering(q.name) if q.role is Role.LABEL else q for q in kept]
            return replace(block, columns=kept, footer=None)
        case Essay() if kept:
            return block
    return None
