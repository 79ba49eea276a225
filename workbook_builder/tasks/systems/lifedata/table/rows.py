"""Which rows of a page are observations, and what each adds to the sample."""

import math
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import compress
from typing import Any

from workbook_builder.tables import Account, Block, Line, Page
from workbook_builder.tables.blocks import numbers_the_columns
from workbook_builder.tables.numbers import marks_of, number_of
from workbook_builder.tables.text_files import GAP, SPACE
from workbook_builder.text.messages import Message

from . import intervals, words
from .series import Columns, Series

MOST_TIMES = 200_000


@dataclass
class Sample:
    failures: list[float] = field(default_factory=list)
    censored: list[float] = field(default_factory=list)
    censored_counts: list[int] = field(default_factory=list)
    intervals: Counter[tuple[float, float]] = field(default_factory=Counter)
    units: dict[str, str] = field(default_factory=dict)
    """As they are written, by what they mean."""

    @property
    def failed(self) -> int:
        return len(self.failures) + self.intervals.total()

    @property
    def suspended(self) -> int:
        return sum(self.censored_counts)

    @property
    def size(self) -> int:
        return self.failed + self.suspended

    def add(self, start: float, end: float, count: int) -> None:
        """Units that failed between two times. For suspended ones the end is infinite."""
        if start == end:
            self.failures += [end] * count
        elif count and end == math.inf:
            self.censored.append(start)
            self.censored_counts.append(count)
        elif count:
            self.intervals[start, end] += count

    def as_inputs(self) -> dict[str, Any]:
        inputs = {name: getattr(self, name) for name in ("failures", "censored", "censored_counts")}
        if self.intervals:
            inputs["intervals"] = list(map(list, self.intervals))
            inputs["interval_counts"] = list(self.intervals.values())
        return inputs


def state_of_sheet(page: Page) -> bool | None:
    return words.has_failed(page.sheet) if len(page.sheet) > 2 else None


class PageReader:
    def __init__(self, page: Page, sample: Sample, account: Account) -> None:
        self.page, self.sample, self.account = page, sample, account
        self.heading = state_of_sheet(page)
        """The state that the last heading gives to the times that have none of their own."""
        self.has_times = self.has_warned_of_suspension = False
        self.divider: Line | None = None
        """A skipped row after some times. If more times follow, they may be another sample."""

    def read(self, block: Block, columns: Columns | None) -> None:
        if not columns:
            for line in (*block.header, *block.lines):
                self._skip(line, None, is_last=True)
            return
        if words.field_of_title(block.title(columns.series[0].time)) == "failed":
            self.heading = None
        are_used = [self._is_observed(block, columns, at) for at in range(len(block.lines))]
        used = list(compress(block.lines, are_used))
        marks = {series.time: self._thousands(block, used, series) for series in columns.series}
        for unit in {line.cell(column) for column in columns.units for line in used} - {""}:
            self.sample.units.setdefault(words.same_unit(unit.rstrip(".")), unit)
        for line, is_used in zip(block.lines, are_used):
            if is_used:
                self._take(block, columns, line, marks)
            else:
                self._skip(line, columns, is_last=not used or line.number > used[-1].number)
        self.account.use(block, columns.meanings, used)
        for doubt in columns.doubts:
            self.account.doubt(self.page.source, doubt)

    def _thousands(self, block: Block, used: Sequence[Line], series: Series) -> str:
        """The mark of thousands in a series' times. Their units go into the sample."""
        written = [(x, line) for line in used for x in _ends(line, series) if words.is_number(x)]
        cells = [cell for cell, _ in written]
        titles = [title for column in series.times for title in block.titles.get(column, [])]
        typed = [cell for cell in cells if not cell[-1].isdigit()]
        for unit in filter(None, map(words.unit_of, [*titles, *typed])):
            self.sample.units.setdefault(words.same_unit(unit), unit)
        if any(":" in cell for cell in cells):
            self.sample.units.setdefault("h", str(Message("unit_hours")))
        marks = marks_of([words.bare_time(cell) for cell in cells], self.page.delimiter)
        if text := marks.doubtful:
            line = next(line for cell, line in written if words.bare_time(cell) == text)
            if marks.is_hopeless:
                raise self.page.refusal(line, Message("ambiguous_comma", text=text))
            cause = Message("ambiguous_mark", text=text, value=number_of(text, marks.thousands))
            self.account.doubt(self.page.place(line), cause)
        return marks.thousands

    def _is_observed(self, block: Block, columns: Columns, at: int) -> bool:
        """A row that has a time or a state must be read whole, or refused."""
        line, first = block.lines[at], columns.series[0]
        times = [line.cell(column) for series in columns.series for column in series.times]
        state = line.cell(first.states.column) if first.states else ""
        has_state = bool(first.states and state and first.states.has_failed(state) is not None)
        has_time = any(words.is_time(x) for x in times if x)
        is_complete = has_time and has_state
        if is_complete and at > 0:
            return True
        if not is_complete and any(map(words.is_summary, line.cells.values())):
            return False
        if not has_state and any(line.cell(k).isalpha() for k in columns.numbering):
            return False
        if at == 0 and numbers_the_columns(line) and self._is_form_numbering(block, first):
            return False
        if has_time and not state and at == len(block.lines) - 1 and _is_sum(block, first.time):
            self.account.doubt(self.page.place(line), Message("row_may_be_sum", text=line.quote()))
            return not first.states
        is_typo = any(
            re.fullmatch(r"\d\S*", time) and not re.search(r"\d[./]\d+[./]", time) for time in times
        )
        return has_time or is_typo or (has_state and len(line.cells) > 1)

    def _is_form_numbering(self, block: Block, series: Series) -> bool:
        """The first row is the 1, 2, 3 that a printed form has under its titles."""
        line, below = block.lines[0], block.lines[1:2]
        left = min(line.cells)
        begins_again = any(other.cell(left) == line.cell(left) for other in below)
        is_under_all_titles = bool(block.titles) and line.cells.keys() >= block.titles.keys()
        is_whole = line.cell(left) == "1" and is_under_all_titles
        return is_whole and (bool(series.states) or (begins_again and left != series.time))

    def _skip(self, line: Line, columns: Columns | None, is_last: bool) -> None:
        """`is_last`: no times follow. Before that, «средний» may as well describe a unit."""
        self.account.skip_row(self.page, line)
        text, cells = " ".join(line.cells.values()), list(line.cells.values())
        is_summary = words.is_summary(cells[0]) if is_last else words.is_total(cells[0])
        if is_summary or words.legend_in(text) or numbers_the_columns(line):
            return
        state, has_figures = words.has_failed(text), bool(re.search(r"\d", text))
        speaks_of_survivors = has_figures and words.mentions_survival(text)
        has_states = columns and (columns.series[0].states or columns.series[1:])
        has_numbers = columns and len(cells) > 1 and any(map(words.is_number, cells))
        times = [line.cell(series.time) for series in columns.series] if columns else []
        is_odd_time = any(re.search(r"\d", time) and not time[0].isupper() for time in times)
        if has_numbers or is_odd_time or (speaks_of_survivors and not has_states):
            self.account.doubt(self.page.place(line), Message("row_not_counted", text=line.quote()))
        elif state is not None and not has_figures and text.count(" ") < 5:
            self.heading = state
        elif self.has_times:
            self.divider = line

    def _take(self, block: Block, columns: Columns, line: Line, marks: dict[int, str]) -> None:
        if self.divider:
            cause = Message("taken_as_one_sample", text=self.divider.quote())
            self.account.doubt(self.page.place(self.divider), cause)
        self.has_times, self.divider = True, None
        if block.overflows(line):
            raise self.page.refusal(line, Message("sample_extra_cells"))
        if self.page.delimiter in (GAP, SPACE) and block.header and line.width < len(block.titles):
            raise self.page.refusal(line, Message("sample_short_row"))
        if line.is_set_aside:
            self.account.doubt(self.page.place(line), Message("time_set_aside"))
        observed = list(self._observations(line, columns.series, marks))
        if not any(count for *_, count in observed):
            self.account.skip_row(self.page, line)
        for start, end, count in observed:
            self.sample.add(start, end, count)
        if len(self.sample.failures) > MOST_TIMES:
            raise self.page.refusal(line, Message("too_many_failures"))

    def _observations(
        self, line: Line, found: Sequence[Series], marks: dict[int, str]
    ) -> Iterator[tuple[float, float, int]]:
        """Between which times units failed, and how many. A suspension has no end."""
        for series in found:
            text = line.cell(series.time)
            is_list = series.failed is not None and series.tally is None
            if is_list and text.casefold() in words.NOTHING:
                continue
            count = self._count(line, line.cell(series.count) or "1")
            if series.tally is not None:
                count *= self._count(line, line.cell(series.tally) or "0")
            read = self._interval if len(_ends(line, series)) > 1 else self._time
            start, end = read(line, series, marks[series.time])
            if count and (start < 0 or end <= 0 or (start, end) == (0, math.inf)):
                raise self.page.refusal(line, Message("bad_time", text=text))
            yield start, end, count

    def _time(self, line: Line, series: Series, thousands: str) -> tuple[float, float]:
        text = line.cell(series.time)
        state = line.cell(series.states.column) if series.states else ""
        if (time := number_of(words.bare_time(text), thousands)) is None:
            raise self.page.refusal(line, Message("bad_time", text=text))
        failed = self._has_failed(line, series)
        if words.is_before(state):
            return 0, time
        if words.is_inexact(state):
            raise self.page.refusal(line, Message("interval_needs_start", text=state))
        if failed and state and words.is_open(text):
            self.account.doubt(self.page.place(line), Message("open_yet_failed", text=text))
        return time, time if failed and not words.is_open(text) else math.inf

    def _interval(self, line: Line, series: Series, thousands: str) -> tuple[float, float]:
        texts = _ends(line, series)
        start, end = (intervals.edge_of(x, thousands, y) for x, y in zip(texts, (0, math.inf)))
        if start is None or end is None or words.is_open(texts[0]):
            raise self.page.refusal(line, Message("bad_time", text=" … ".join(texts)))
        if end < start:
            raise self.page.refusal(line, Message("row_backwards", start=start, end=end))
        if words.is_open(texts[1]):
            return end, math.inf
        if self._has_failed(line, series):
            is_exact = series.states and series.start is not None and not texts[1]
            return start, start if is_exact else end
        if 0 < start < end < math.inf and not self.has_warned_of_suspension:
            self.has_warned_of_suspension = True
            self.account.doubt(self.page.place(line), Message("suspended_at_end", end=end))
        return start if end == math.inf else end, math.inf

    def _count(self, line: Line, text: str) -> int:
        if text.isdecimal() and len(text) < 7:
            return int(text)
        is_thousands = not self._has_three_decimals(line)
        count = number_of(text, thousands=text[-4:-3] if is_thousands else "")
        count = words.says_yes(text) if count is None else count
        if count is None or not 0 <= count <= 1e6 or count != int(count):
            raise self.page.refusal(line, Message("bad_count", text=text))
        return int(count)

    def _has_three_decimals(self, line: Line) -> bool:
        """Every number of the row has them, so `1.000` is one."""
        numbers = filter(words.is_number, line.cells.values())
        return all(re.fullmatch(r"\d+[.,]\d{3}", cell) for cell in numbers)

    def _has_failed(self, line: Line, series: Series) -> bool:
        if not series.states:
            return self.heading is not False if series.failed is None else series.failed
        word = line.cell(series.states.column)
        if (failed := series.states.has_failed(word)) is not None:
            return failed
        raise self.page.refusal(line, Message("bad_status", word=word))


def _ends(line: Line, series: Series) -> Sequence[str]:
    """A row's time as it is written: one cell, or the two ends of an interval."""
    cells = [line.cell(column) for column in series.times]
    return cells if cells[1:] else intervals.ends_of(cells[0]) or cells


def _is_sum(block: Block, column: int) -> bool:
    """The column's last cell is the sum of those above it."""
    *times, last = [number_of(words.bare_time(line.cell(column))) or 0 for line in block.lines]
    return len(times) > 2 and last > 0 and math.isclose(last, sum(times))
