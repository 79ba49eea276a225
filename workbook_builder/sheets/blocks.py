"""The blocks that a sheet is a list of. Their text is in the notation of `text/notation.py`."""

from collections.abc import Sequence
from dataclasses import dataclass

from workbook_builder.pictures.plots import Chart
from workbook_builder.pictures.svg import Picture

from .quantity import Quantity, Role

CONCLUSIONS = "conclusions"


@dataclass
class Heading:
    text: str


@dataclass
class Statement:
    """What is asked. Every handout has it."""

    text: str
    about: Sequence[str] = ()
    """Results that earn no points by default. An exam has it only if one of them does."""


@dataclass
class Text:
    """How to do it. An exam handout leaves it out."""

    text: str


@dataclass
class Equation:
    """A formula on a line of its own. An exam handout leaves it out."""

    text: str


@dataclass
class Remark:
    """Words that give an answer away. Only the solution has them."""

    text: str


@dataclass
class Values:
    """Single cells, one a row, each with its label, symbol and formula."""

    quantities: Sequence[Quantity]


@dataclass
class Table:
    """Columns of equal length. A matrix is a column of labels and a group of columns."""

    rows: int
    columns: Sequence[Quantity]
    footer: Quantity | None = None
    """One more row, under the last group of columns."""
    exam_rows: int = 0
    """The rows that an exam handout leaves, where their number is part of the problem."""
    square: bool = False
    """With `exam_rows`: a group of columns gets as many columns."""
    statement: bool = False
    """It holds only labels, yet is part of what is asked."""

    def __post_init__(self) -> None:
        for column in self.columns:
            column.rows = self.rows
        if self.footer:
            self.footer.rows, self.footer.heads = 1, self.columns[-1].heads


@dataclass
class Figure:
    caption: str
    picture: Picture
    statement: bool = False
    """It is part of what is asked, so an exam handout has it too."""


@dataclass
class Essay:
    """A box for the student's own words, which the solution fills with ours."""

    prompt: str
    quantity: Quantity
    lines: int = 3


class Conclusions(Essay):
    """The box that ends a task. Each sentence is a formula from `Wording.live`."""

    def __init__(self, prompt: str, *sentences: str) -> None:
        quantity = Quantity(CONCLUSIONS, Role.ESSAY, '&" "&'.join(sentences))
        super().__init__(prompt, quantity, lines=6)


@dataclass
class Legend:
    """The meaning of the cell styles."""


@dataclass
class Premise:
    """What the formulas take for granted, and an edited given may undo. It takes no room."""

    holds: str
    """A formula that is true while it does."""
    text: str = ""
    """By default the formula in symbols, which suits a plain comparison."""
    spoils: Sequence[str] = ()
    """The quantities that are otherwise wrong, with all that read them. By default, every one."""


Prose = Heading | Statement | Text | Equation | Remark
Shown = Prose | Values | Table | Chart | Figure | Essay | Legend
Block = Shown | Premise


@dataclass
class Sheet:
    tab: str
    title: str
    blocks: Sequence[Block]
    printed: bool = True
    """False for a sheet of iterations that would only fill pages."""
    live_title: str = ""
    """A formula that gives the title, or a warning in its place."""


def quantities_in(block: Block) -> list[Quantity]:
    match block:
        case Values():
            return list(block.quantities)
        case Table():
            return [*block.columns, *([block.footer] if block.footer else [])]
        case Essay():
            return [block.quantity]
    return []
