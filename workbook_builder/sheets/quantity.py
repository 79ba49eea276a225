"""Quantities: the numbers, lists and tables that a sheet is about."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from enum import Enum
from itertools import product
from typing import Any, Literal

from workbook_builder.text.digits import GENERAL, Digits

from .cells import Value

Rule = str | Sequence[str | float] | Callable[[int, int], str | float]
"""One formula for every cell; one for each column (or each row, of a list); or a function of
row and column. A number in place of a formula is typed into the cell."""


class Role(Enum):
    GIVEN = "given"  # an input: named, and filled in the handout
    LABEL = "label"  # a row heading: filled in the handout
    RESULT = "result"  # named, with a reference value; marked if it has points
    SCRATCH = "scratch"  # a step of one method among many: no name, no reference, no points
    CHECK = "check"  # an invariant that the handout tests for the student
    ESSAY = "essay"  # words for the teacher to read


@dataclass
class Quantity:
    """One cell, a column of a table, or (with `heads`) a group of columns."""

    name: str
    role: Role
    formula: Rule | None = None
    value: Any = None
    """Constants in place of a formula: one, a list, or a list of rows."""
    first: str | float | None = None
    """What the first row holds, where the others refer to the row above."""
    array: bool = False
    """The formula fills all the cells at once, as with Ctrl+Shift+Enter."""
    array_rows: int = 0
    """With `array`: each run of this many rows is an array of its own."""
    heads: Sequence[str] = ()
    rows: int | None = None
    """Set by the table that holds it; None for a single cell."""

    term: str = ""
    """Its key in the wording, where that differs from its name."""
    wording: Mapping[str, str] = field(default_factory=dict)
    """Parts of its term (label, symbol, math) that the task composes itself."""
    digits: Digits = GENERAL
    span: int = 1
    """Its width in columns, for text."""
    notation: bool = False
    """Its text values are in the notation of `text/notation.py`."""
    choices: Sequence[str] = ()
    """Wording keys for a drop-down list. Values and references give the key."""
    highlight: str = ""
    """A condition under which a cell stands out."""
    final: bool = False
    """It belongs in the answer key."""
    prompt: str = ""
    """What its cells say when one is selected. The course sets it."""
    kind: Any = None
    """Of a given: the type of its input, for its limits. One named as its key has that key's."""
    void: str = ""
    """A condition under which it is struck through, since a premise of it has failed."""

    points: float = 0
    typed: bool = False
    """A typed number earns the credit of a formula."""
    probability: bool = False
    """It lies from 0 to 1. Above 0.5 it is judged by its complement, and it may be rounded."""
    sparse: bool = False
    """A blank cell means 0."""
    tolerance: float = 0
    """The least relative tolerance that its accepted methods need. The course may change it."""
    noise: float = 0
    """Of a difference that may be 0: a sheet's value this close to the reference agrees with it."""
    exact: bool = False
    """A count or a score: the course's tolerance does not apply."""
    date: bool = False
    """It is right if it is the same day."""
    graph: Literal["", "by_row", "by_column"] = ""
    """It is a graph's matrix, and each row (or column) holds the transitions out of a state."""
    absent: int = 0
    """Transitions that have no cell, since the student's own list of states is too short."""
    accept: Sequence[Rule] = ()
    """Other formulas whose results are right too."""
    between: tuple[Rule, Rule] | None = None
    """The ends of a range in which every value is right."""
    borrowed: tuple[str, str] | None = None
    """Another task on the same workbook, and its name there. It is judged, and earns nothing."""

    @property
    def shape(self) -> tuple[int, int]:
        return self.rows or 1, len(self.heads) or 1

    @property
    def named(self) -> bool:
        return self.role in (Role.GIVEN, Role.RESULT, Role.ESSAY)

    @property
    def weighable(self) -> bool:
        """The course can give it points."""
        return self.role in (Role.RESULT, Role.ESSAY)

    @property
    def supplied(self) -> bool:
        """The handout fills it in."""
        return self.role in (Role.GIVEN, Role.LABEL)

    def rule_at(self, row: int, column: int, rule: Rule | None = None) -> str | float | None:
        """One cell's formula or number, by its own rule or another. None where `value` gives it."""
        if rule is not None:
            return self.pick(rule, row, column)
        if row == 0 and self.first is not None:
            return self.first
        return None if self.formula is None else self.pick(self.formula, row, column)

    def formulas(self, rule: Rule | None = None) -> set[str]:
        """The different formulas of its cells, under its own rule or another."""
        rows, columns = self.shape
        if isinstance(self.formula if rule is None else rule, str | None):
            rows = min(rows, 2)  # the rows after the first are all alike
        found = {self.rule_at(i, j, rule) for i, j in product(range(rows), range(columns))}
        return {text for text in found if isinstance(text, str)}

    def pick(self, rule: Rule, row: int, column: int) -> str | float:
        if isinstance(rule, str):
            return rule
        return rule(row, column) if callable(rule) else rule[column if self.heads else row]

    def value_at(self, row: int, column: int) -> Value:
        if self.value is None or self.rows is None:
            return self.value
        return self.value[row][column] if self.heads else self.value[row]


def given(name: str, value: Any = None, **options: Any) -> Quantity:
    return Quantity(name, Role.GIVEN, value=value, **options)


def labels(name: str, value: Any = None, **options: Any) -> Quantity:
    return Quantity(name, Role.LABEL, value=value, **options)


def numbering(name: str, start: int = 1, **options: Any) -> Quantity:
    """Row numbers, for as many rows as the table has."""
    options.setdefault("term", "row_number")
    return Quantity(name, Role.LABEL, lambda row, _: row + start, **options)


def answer(name: str, formula: Rule | None = None, points: float = 1, **options: Any) -> Quantity:
    return Quantity(name, Role.RESULT, formula, points=points, **options)


def working(name: str, formula: Rule | None = None, **options: Any) -> Quantity:
    """A result that earns no points unless the course gives it some."""
    return Quantity(name, Role.RESULT, formula, **options)


def scratch(name: str, formula: Rule | None = None, **options: Any) -> Quantity:
    return Quantity(name, Role.SCRATCH, formula, **options)


def check(name: str, formula: str, watching: str, **options: Any) -> Quantity:
    """A self-check that stays empty until the cells it is `watching` hold a number."""
    return Quantity(name, Role.CHECK, f'IF(COUNT({watching})=0,"",{formula})', **options)
