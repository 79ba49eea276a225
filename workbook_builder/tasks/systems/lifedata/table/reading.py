"""From a file to its failures and suspensions, with an account of all that was not taken."""

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import compress
from pathlib import Path
from typing import Any

from workbook_builder.errors import InputError
from workbook_builder.tables import (
    Account,
    Block,
    Choice,
    Line,
    Page,
    Vocabulary,
    blocks_of,
    read_pages,
)
from workbook_builder.tables.blocks import numbers_the_columns
from workbook_builder.tables.numbers import marks_of, number_of
from workbook_builder.tables.text_files import GAP, SPACE
from workbook_builder.text.messages import Message

from . import words
from .columns import FIELDS, Columns, Finder, Series

_MOST_TIMES = 200_000
VOCABULARY = Vocabulary(
    words.field_of,
    words.is_number,
    words.is_number,
    anchors=(*words.TIMES, "failed", "censored"),
    most_rows=2 * _MOST_TIMES + 100,
    most_cells=2_000_000,
    is_numeric=True,
)
_NOTHING = ("", "-", "–", "—", "*", "na", "nan", "none")
"""What fills out the shorter of two lists."""


@dataclass
class _Sample:
    failures: list[float] = field(default_factory=list)
    censored: list[float] = field(default_factory=list)
    censored_counts: list[int] = field(default_factory=list)
    units: dict[str, str] = field(default_factory=dict)
    """As they are written, by what they mean."""


def read_table(path: Path, choice: Choice) -> tuple[dict[str, Any], Account]:
    account, sample = Account(), _Sample()
    pages = choice.pages_of(path, read_pages(path, VOCABULARY))
    blocks = [block for page in pages for block in _joined(blocks_of(page, VOCABULARY))]
    choice.check(path, FIELDS, blocks)
    notes = {id(page): _notes(page) for page in pages}
    finders = [Finder(x, choice.columns_in(x), notes[id(x.page)]) for x in blocks]
    tables = [finder for finder in finders if finder.has_titled_times()]
    if not tables:
        _refuse_rows_of_times(pages)
    tables = tables or [finder for finder in finders if finder.untitled_times()]
    if not tables:
        raise InputError.at(path, Message("sample_titles"))
    found = {id(finder.block): finder.columns() for finder in tables}
    if not choice.sheets:
        _refuse_several_samples(path, [(x.block, found[id(x.block)]) for x in tables])
    for page in pages:
        own = [finder for finder in finders if finder.block.page is page]
        if not any(id(finder.block) in found for finder in own):
            account.skip_page(page)
        else:
            reader = _PageReader(page, sample, account)
            for finder in own:
                reader.read(finder.block, found.get(id(finder.block)))
        for finder in own:
            if id(finder.block) not in found and finder.rows[2:] and finder.untitled_times():
                account.doubt(page.place(finder.rows[0]), Message("numbers_not_taken"))
    if len(sample.units) > 1:
        raise InputError.at(path, Message("several_units", units=list(sample.units.values())))
    unit = next(iter(sample.units.values()), Message("unit_of_table"))
    failed, suspended = len(sample.failures), sum(sample.censored_counts)
    account.read.append(Message("sample_is", failed=failed, suspended=suspended, unit=unit))
    inputs = {name: getattr(sample, name) for name in ("failures", "censored", "censored_counts")}
    return inputs, account


def _joined(blocks: Sequence[Block]) -> list[Block]:
    """A header that comes again, as on each printed page, does not begin another table."""
    joined = list(blocks[:1])
    for block in blocks[1:]:
        if block.titles == joined[-1].titles:
            joined[-1].lines += block.lines
        else:
            joined.append(block)
    return joined


def _refuse_rows_of_times(pages: Sequence[Page]) -> None:
    for page in pages:
        for line in page.lines[:100]:
            title, *cells = line.cells.values()
            if words.field_of(title) in words.TIMES and sum(map(words.is_number, cells)) > 2:
                raise page.refusal(line, Message("times_in_a_row"))


def _notes(page: Page) -> str:
    ends = [*page.lines[:30], *page.lines[30:][-30:]]
    return "; ".join(x for line in ends for x in line.cells.values() if not words.is_number(x))


def _state_of_sheet(page: Page) -> bool | None:
    return words.has_failed(page.sheet) if len(page.sheet) > 2 else None


def _refuse_several_samples(path: Path, tables: Sequence[tuple[Block, Columns]]) -> None:
    """Two sheets are one sample only if one has the failures and the other the suspensions."""
    states: dict[str, set[bool | None]] = {}
    for block, columns in tables:
        for series in columns.series:
            whole = None if series.states else _state_of_sheet(block.page)
            state = whole if series.failed is None else series.failed
            titled = words.field_of_title(block.title(series.time)) or ""
            is_failures = state is None and not series.states and titled.startswith("failed")
            states.setdefault(block.page.sheet, set()).add(is_failures or state)
    if len(states) > 1 and sorted(map(list, states.values()), key=str) != [[False], [True]]:
        raise InputError.at(path, Message("several_samples", sheets=list(states)))


class _PageReader:
    def __init__(self, page: Page, sample: _Sample, account: Account) -> None:
        self.page, self.sample, self.account = page, sample, account
        self.heading = _state_of_sheet(page)
        """The state that the last heading gives to the times that have none of their own."""
        self.has_times = False
        self.divider: Line | None = None

    def read(self, block: Block, columns: Columns | None) -> None:
        if not columns:
            for line in (*block.header, *block.lines):
                self._skip(line, None, is_last=True)
            return
        if (words.field_of_title(block.title(columns.series[0].time)) or "") == "failed":
            self.heading = None
        are_used = [self._is_observed(block, columns, at) for at in range(len(block.lines))]
        used = list(compress(block.lines, are_used))
        marks = {
            series.time: self._thousands(block, used, series.time) for series in columns.series
        }
        for line, is_used in zip(block.lines, are_used):
            if is_used:
                self._take(block, columns, line, marks)
            else:
                self._skip(line, columns, is_last=not used or line.number > used[-1].number)
        self.account.use(block, columns.meanings, used)
        for doubt in columns.doubts:
            self.account.doubt(self.page.source, doubt)

    def _thousands(self, block: Block, used: Sequence[Line], column: int) -> str:
        lines = [line for line in used if words.is_number(line.cell(column))]
        cells = [line.cells[column] for line in lines]
        typed = [cell for cell in cells if not cell[-1].isdigit()]
        for unit in filter(None, map(words.unit_of, [*block.titles.get(column, []), *typed])):
            self.sample.units.setdefault(words.same_unit(unit), unit)
        if any(":" in cell for cell in cells):
            self.sample.units.setdefault("h", str(Message("unit_hours")))
        marks = marks_of([words.bare_time(cell) for cell in cells], self.page.delimiter)
        if text := marks.doubtful:
            line = next(line for line in lines if words.bare_time(line.cell(column)) == text)
            if marks.is_hopeless:
                raise self.page.refusal(line, Message("ambiguous_comma", text=text))
            cause = Message("ambiguous_mark", text=text, value=number_of(text, marks.thousands))
            self.account.doubt(self.page.place(line), cause)
        return marks.thousands

    def _is_observed(self, block: Block, columns: Columns, at: int) -> bool:
        """A row that has a time or a state must be read whole, or refused."""
        line, first = block.lines[at], columns.series[0]
        times = [line.cell(series.time) for series in columns.series]
        state = line.cell(first.states.column) if first.states else ""
        has_state = bool(first.states and state and first.states.has_failed(state) is not None)
        has_time = any(words.is_number(x) or words.is_interval(x) for x in times if x)
        if has_time and has_state and at:
            return True
        if any(words.is_summary(cell) for cell in line.cells.values()) and not (
            has_time and has_state
        ):
            return False
        if not has_state and any(line.cell(k).isalpha() for k in columns.numbering):
            return False
        if not at and numbers_the_columns(line) and self._is_form_numbering(block, first):
            return False
        if has_time and not state and at == len(block.lines) - 1 and _is_sum(block, first.time):
            self.account.doubt(self.page.place(line), Message("row_may_be_sum", text=line.quote()))
            return not first.states
        is_typo = any(
            re.fullmatch(r"\d\S*", time) and not re.search(r"\d[./]\d+[./]", time) for time in times
        )
        return has_time or is_typo or (has_state and len(line.cells) > 1)

    def _is_form_numbering(self, block: Block, series: Series) -> bool:
        line, below = block.lines[0], block.lines[1:2]
        left = min(line.cells)
        begins_again = any(other.cell(left) == line.cell(left) for other in below)
        is_whole = line.cell(left) == "1" and line.cells.keys() >= block.titles.keys() != set()
        return is_whole and (bool(series.states) or (begins_again and left != series.time))

    def _skip(self, line: Line, columns: Columns | None, is_last: bool) -> None:
        """`is_last`: no times follow. Before that, «средний» may as well describe a unit."""
        self.account.skip_row(self.page, line)
        text, cells = " ".join(line.cells.values()), list(line.cells.values())
        is_summary = words.is_summary(cells[0]) if is_last else words.is_total(cells[0])
        if is_summary or words.legend_in(text) or numbers_the_columns(line):
            return
        state, has_figures = words.has_failed(text), bool(re.search(r"\d", text))
        has_states = columns and (columns.series[0].states or columns.series[1:])
        has_numbers = columns and len(cells) > 1 and any(map(words.is_number, cells))
        if has_numbers or (has_figures and state is False and not has_states):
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
        if not any(count for _, _, count in observed):
            self.account.skip_row(self.page, line)
        for time, failed, count in observed:
            if failed:
                self.sample.failures += [time] * count
            elif count:
                self.sample.censored.append(time)
                self.sample.censored_counts.append(count)
        if len(self.sample.failures) > _MOST_TIMES:
            raise self.page.refusal(line, Message("too_many_failures"))

    def _observations(
        self, line: Line, found: Sequence[Series], marks: dict[int, str]
    ) -> Iterator[tuple[float, bool, int]]:
        for series in found:
            text, is_list = (
                line.cell(series.time),
                series.failed is not None and series.tally is None,
            )
            if is_list and text.casefold() in _NOTHING:
                continue
            count = self._count(line, line.cell(series.count) or "1")
            if series.tally is not None:
                count *= self._count(line, line.cell(series.tally) or "0")
            time = number_of(words.bare_time(text), marks[series.time])
            if time is None and words.is_interval(text):
                raise self.page.refusal(line, Message("time_is_interval", text=text))
            if time is None or (time <= 0 and count):
                raise self.page.refusal(line, Message("bad_time", text=text))
            yield time, self._has_failed(line, series) and not text.endswith("+"), count

    def _count(self, line: Line, text: str) -> int:
        if text.isdecimal() and len(text) < 7:
            return int(text)
        count = number_of(text, thousands="".join(re.findall(r"[.,](?=\d{3}$)", text)))
        count = (
            number_of(text)
            if re.fullmatch(r"\d+[.,]000", text) and self._has_zeros(line)
            else count
        )
        count = words.says_yes(text) if count is None else count
        if count is None or not 0 <= count <= 1e6 or count != int(count):
            raise self.page.refusal(line, Message("bad_count", text=text))
        return int(count)

    def _has_zeros(self, line: Line) -> bool:
        """Every number of the row has three decimals, so `1.000` is one."""
        numbers = filter(words.is_number, line.cells.values())
        return all(re.fullmatch(r"\d+[.,]\d{3}", cell) for cell in numbers)

    def _has_failed(self, line: Line, series: Series) -> bool:
        if not series.states:
            return self.heading is not False if series.failed is None else series.failed
        word = line.cell(series.states.column)
        if (failed := series.states.has_failed(word)) is not None:
            return failed
        if words.is_interval(word):
            raise self.page.refusal(line, Message("time_is_interval", text=word))
        raise self.page.refusal(line, Message("bad_status", word=word))


def _is_sum(block: Block, column: int) -> bool:
    """Of the last row."""
    *times, last = [number_of(words.bare_time(line.cell(column))) or 0 for line in block.lines]
    return len(times) > 2 and math.isclose(last, sum(times))
