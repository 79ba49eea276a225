"""What each column of a table looks like, by its title and its cells, before any is chosen."""

import re
from collections.abc import Callable, Mapping
from itertools import pairwise

from workbook_builder.tables import Block, title_words
from workbook_builder.tables.blocks import by_column, mostly, numbers_the_columns
from workbook_builder.tables.numbers import number_of
from workbook_builder.tables.vocabulary import OTHER

from . import words

_SURVEYED_ROWS = 2000


class Survey:
    def __init__(self, block: Block, named: Mapping[str, int | None]) -> None:
        """`named` has the user's own column for a field, or None where they say there is none."""
        self.block, self.named = block, named
        first, later = block.lines[:_SURVEYED_ROWS], block.lines[_SURVEYED_ROWS:]
        rows = list(filter(words.is_data, first))
        self.rows = rows[1:] if len(rows) > 1 and numbers_the_columns(rows[0]) else rows
        self.cells = by_column(self.rows or first, filter(words.is_data, later))
        self.fields = {column: self._field(column) for column in sorted(self.cells)}
        """By column, as `words.field_of_title` has them. None for a title that we do not know."""
        self.fields |= {column: name for name, column in named.items() if column is not None}

    def _field(self, column: int) -> str | None:
        field = self._field_by_title(column)
        if field in words.TIMES:
            if not self.mostly(column, words.is_time) and self.mostly(column, words.is_state):
                field = "status"
            elif self.mostly(column, words.is_date):
                field = OTHER
        return OTHER if field and self._is_named(field) else field

    def _field_by_title(self, column: int) -> str | None:
        """A header of several rows is read whole, unless its lowest row says enough."""
        parts = self.block.titles.get(column, [""])
        lowest, whole = words.field_of_title(parts[-1]), words.field_of_title(" ".join(parts))
        if lowest == "count" and whole in ("failed_count", "censored_count"):
            return whole
        return lowest if lowest in ("status", "count", "n", OTHER) else whole or lowest

    def _is_named(self, field: str) -> bool:
        """What the user has named, or has said there is none of, is not looked for elsewhere."""
        kind = "count" if field == "n" else field.rpartition("_")[2]
        if kind in self.named:
            return True
        if kind == "status":
            return "failed" in self.named or "censored" in self.named
        return kind in ("failed", "censored") and "status" in self.named

    def titled(self, *fields: str | None) -> list[int]:
        return [column for column, field in self.fields.items() if field in fields]

    def mostly(self, column: int, test: Callable[[str], object]) -> bool:
        return mostly(self.cells[column], test)

    def numbers(self, column: int) -> list[float]:
        numbers = (number_of(words.bare_time(cell)) for cell in self.cells.get(column, []))
        return [number for number in numbers if number is not None]

    def is_first(self, column: int) -> bool:
        return column == min(self.cells)

    def is_flag(self, column: int) -> bool:
        """Every cell is a state, a yes or a no."""
        cells = self.cells.get(column, [])
        return all(words.is_state(cell) or words.says_yes(cell) is not None for cell in cells)

    def is_coded(self, column: int) -> bool:
        """A flag such as 0 and 1, which only a title can explain."""
        return self.is_flag(column) and not all(map(words.is_state, self.cells[column]))

    def has_both_states(self, column: int) -> bool:
        return set(map(words.has_failed, self.cells[column])) == {True, False}

    def is_tally(self, column: int) -> bool:
        """It counts the units in one state, and is not a flag of 0 and 1."""
        if not all(map(words.is_number, self.cells.get(column, []))):
            return False
        is_plural = re.search(r"failures|events|отказ(ы|ов)", title_words(self.block.title(column)))
        return bool(is_plural) or not set(self.numbers(column)) <= {0, 1}

    def is_numbering(self, column: int) -> bool:
        """1, 2, 3, perhaps sorted since, or begun again after a heading."""
        numbered = [(x.number, number_of(x.cell(column))) for x in self.rows if column in x.cells]
        in_order = all(
            after == (before or 0) + 1 or (after == 1 and row_below > row_above + 1)
            for (row_above, before), (row_below, after) in pairwise(numbered)
        )
        numbers = sorted(number or 0 for _, number in numbered)
        # A few counts may well be 1, 3, 2, 4.
        are_enough = len(numbers) > (3 if self.is_first(column) else 7)
        return in_order or (are_enough and numbers == list(range(1, len(numbers) + 1)))

    def has_titled_times(self) -> bool:
        times = self.titled(*words.TIMES)
        lists = [column for column in self.titled("failed", "censored") if not self.is_flag(column)]
        if any(map(self.numbers, [*times, *lists])):
            return True
        return any(self.mostly(column, words.is_interval) for column in times)

    def untitled_times(self) -> list[int]:
        """Columns of unknown title that are full of numbers, and are neither flags nor 1, 2, 3."""
        if 2 * len(self.rows) <= len(self.block.lines):
            return []
        return [
            column
            for column in self.titled(None)
            if self.mostly(column, words.is_number)
            and 2 * len(self.cells[column]) > len(self.rows)
            and not self.is_flag(column)
            and not self.is_numbering(column)
        ]
