"""Formulas that name quantities, turned into formulas that address cells.

    {rate}              a single cell; the same row of a list; or, from a single cell, a whole list
    {t[:]}  {t[:20]}    a whole list, or a Python slice of it
    {p[3,0]}  {t[-1]}   one cell, counted from 0
    {t[i-1]}  {p[:,j]}  relative to the row i and the column j of the formula's own cell
    {@accept}           a word from the wording, in quotes

Whatever depends on i or j is addressed relatively and the rest absolutely, as a person would
write a formula that is to be filled down.
"""

import re
from collections.abc import Iterator, Mapping
from functools import lru_cache
from typing import NamedTuple

from workbook_builder.text.notation import plain

from .cells import Formula, Position, Value, column_name, quoted
from .model import Model
from .quantity import Quantity, Rule
from .wording import string_literal

_REFERENCE = re.compile(r"\{(@?[a-z_]\w*)(?:\[([^\]]*)\])?\}")
_PRINTED = {"<=": " ≤ ", "<": " < ", "*": "·", "+": " + ", "MAX": "max", "MIN": "min", "SUM": "Σ"}
_INDEX = re.compile(r"([ij]?)([-+]?\d+)?")


class Place(NamedTuple):
    """The top left cell of a quantity."""

    sheet: str
    row: int
    column: int


class Region(NamedTuple):
    """Some cells of a quantity."""

    name: str
    rows: range
    columns: range

    def cells(self) -> Iterator[Position]:
        return ((row, column) for row in self.rows for column in self.columns)


class _Index(NamedTuple):
    follows: str  # "i", "j", or "" for a fixed index
    offset: int

    def at(self, row: int, column: int) -> int:
        return self.offset + (row if self.follows == "i" else column if self.follows else 0)


class _Reference(NamedTuple):
    name: str
    top: _Index
    bottom: _Index
    left: _Index
    right: _Index


@lru_cache(maxsize=16384)
def _axis(text: str, size: int) -> tuple[_Index, _Index]:
    """The first and last index that one side of a subscript selects."""

    def index(part: str, default: int) -> _Index:
        match = _INDEX.fullmatch(part.strip())
        if match is None:
            raise ValueError(f"cannot read the index {text!r}")
        offset = int(match[2] or 0) if part else default
        return _Index(match[1], offset + size if offset < 0 and not match[1] else offset)

    if ":" not in text:
        return (only := index(text, 0)), only
    start, stop = text.split(":")
    end = index(stop, size)
    return index(start, 0), _Index(end.follows, end.offset - 1)


def _reference(model: Model, host: Quantity | None, name: str, index: str | None) -> _Reference:
    target = model.quantities[name]
    along = host is not None and host.rows is not None and not host.array
    sides = [] if index is None else index.split(",")
    if not sides:
        sides.append("i" if along and target.rows is not None else ":")
    if len(sides) == 1:
        sides.append("j" if along and host and host.heads and target.heads else ":")
    rows, columns = target.shape
    return _Reference(name, *_axis(sides[0], rows), *_axis(sides[1], columns))


def _region(model: Model, reference: _Reference, row: int, column: int) -> Region:
    top, bottom, left, right = (index.at(row, column) for index in reference[1:])
    rows, columns = model.quantities[reference.name].shape
    if not (0 <= top <= bottom < rows and 0 <= left <= right < columns):
        raise IndexError(f"{model.name}: a formula in row {row} reaches outside {reference.name}")
    return Region(reference.name, range(top, bottom + 1), range(left, right + 1))


def region(model: Model, text: str) -> Region:
    """The cells that a chart means by `p[:,2]`."""
    return reads(model, None, f"{{{text}}}", 0, 0)[0]


def reads(model: Model, host: Quantity | None, formula: str, row: int, column: int) -> list[Region]:
    """The cells that a formula reads when it stands in the given cell of its host."""
    return [
        _region(model, _reference(model, host, match[1], match[2]), row, column)
        for match in _REFERENCE.finditer(formula)
        if not match[1].startswith("@")
    ]


def names_in(formula: str) -> set[str]:
    return {name for name, _ in _REFERENCE.findall(formula) if not name.startswith("@")}


def names_read(model: Model, quantity: Quantity, row: int, column: int) -> set[str]:
    """The quantities that one cell's formula reads."""
    if model.placement:
        return model.placement.names_read(quantity.name, row, column)
    return names_in(str(quantity.rule_at(row, column)))


def names_read_by(quantity: Quantity, rule: Rule | None = None) -> set[str]:
    """The quantities that any of its cells reads, under its own formula or another rule."""
    return {name for text in quantity.formulas(rule) for name in names_in(text)}


def with_whole_lists(formula: str) -> str:
    """As a single cell would read it, wherever it stands."""
    return re.sub(r"\{([a-z_]\w*)\}", r"{\1[:,:]}", formula)


def in_symbols(model: Model, formula: str) -> str:
    """A short formula as it would be printed."""

    def symbol(match: re.Match[str]) -> str:
        term = model.term(model.quantities[match[1]])
        return term.symbol or term.label

    for ours, printed in _PRINTED.items():
        formula = formula.replace(ours, printed)
    return _REFERENCE.sub(symbol, model.say.math(formula))


def renamed(formula: str, names: Mapping[str, str]) -> str:
    def reference(match: re.Match[str]) -> str:
        return "{" + names.get(match[1], match[1]) + match[0][1 + len(match[1]) :]

    return _REFERENCE.sub(reference, formula)


class _FilledDown(dict[int, Formula]):
    """One formula by the row that it stands in. `pattern` has a `%d` for each of `offsets`."""

    def __init__(self, pattern: str, offsets: tuple[int, ...]) -> None:
        self._pattern, self._offsets = pattern, offsets

    def __missing__(self, row: int) -> Formula:
        self[row] = Formula(self._pattern % tuple([row + offset for offset in self._offsets]))
        return self[row]


_filled_down = lru_cache(maxsize=4096)(_FilledDown)  # most students have the same formulas


class Binder:
    """Writes the formulas of one quantity, given where every quantity stands."""

    def __init__(
        self, model: Model, places: Mapping[str, Place], host: Quantity, sheet: str
    ) -> None:
        self._model, self._places, self._host, self._sheet = model, places, host, sheet
        self._compiled: dict[tuple[str, int], _FilledDown] = {}

    def cells(self, rule: Rule | None = None) -> Iterator[tuple[int, int, Value | Formula]]:
        """What the host's cells hold, under its own formula or another rule."""
        host = self._host
        rows, columns = host.shape
        if host.array and rule is None:
            height = host.array_rows or rows
            for top in range(0, rows, height):
                yield top, 0, Formula(self.bind(str(host.rule_at(top, 0)), 0, 0), (height, columns))
            return
        for row in range(rows):
            for column in range(columns):
                entry = host.rule_at(row, column, rule)
                if isinstance(entry, str):
                    yield row, column, self._down(entry, column)[row]
                elif entry is None:
                    yield row, column, self._model.constant(host, row, column)
                else:
                    yield row, column, entry

    def bind(self, formula: str, row: int, column: int) -> str:
        return self._down(formula, column)[row].text

    def _down(self, formula: str, column: int) -> _FilledDown:
        """Down a column only the row numbers change, so the rest is worked out once."""
        if (formula, column) not in self._compiled:
            self._compiled[formula, column] = self._compile(formula, column)
        return self._compiled[formula, column]

    def _compile(self, formula: str, column: int) -> _FilledDown:
        offsets: list[int] = []

        def corner(place: Place, down: _Index, across: _Index) -> str:
            if down.follows == "i":
                offsets.append(place.row + down.offset + 1)
            letters = column_name(place.column + across.at(0, column))
            digits = "%d" if down.follows == "i" else f"${place.row + down.at(0, column) + 1}"
            return ("" if across.follows else "$") + letters + digits

        def cells(match: re.Match[str]) -> str:
            if match[1].startswith("@"):
                return string_literal(plain(self._model.say(match[1][1:]))).replace("%", "%%")
            name, top, bottom, left, right = _reference(self._model, self._host, *match.groups())
            if "i" in (left.follows, right.follows):
                raise ValueError(
                    f"{formula}: a column cannot follow i; give the rule as a function"
                )
            place = self._places[name]
            text = corner(place, top, left)
            if (top, left) != (bottom, right):
                text += ":" + corner(place, bottom, right)
            return text if place.sheet == self._sheet else f"{quoted(place.sheet)}!{text}"

        pattern = _REFERENCE.sub(cells, formula.replace("%", "%%"))
        return _filled_down(pattern, tuple(offsets))
