"""From a file to its failures and suspensions, with an account of all that was not taken."""

import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from workbook_builder.errors import InputError
from workbook_builder.tables import (
    Account,
    Block,
    Choice,
    Page,
    Vocabulary,
    blocks_of,
    read_pages,
)
from workbook_builder.tables.text_files import GAP, SPACE
from workbook_builder.text.messages import Message

from . import words
from .columns import FIELDS, Finder
from .rows import MOST_TIMES, PageReader, Sample, state_of_sheet
from .series import Columns

VOCABULARY = Vocabulary(
    words.field_of,
    words.is_time,
    words.is_time,
    anchors=(*words.TIMES, "failed", "censored"),
    most_rows=2 * MOST_TIMES + 100,
    most_cells=2_000_000,
    is_numeric=True,
)
_SPACED = re.compile(r"\d{3}( \d{3}){2,}|\d+( \d+){3,}")
"""Too many groups for one number with its thousands marked."""


def read_table(path: Path, choice: Choice) -> tuple[dict[str, Any], Account]:
    account, sample = Account(), Sample()
    pages = choice.pages_of(path, read_pages(path, VOCABULARY))
    blocks = [block for page in pages for block in _joined(blocks_of(page, VOCABULARY))]
    _refuse_rows_of_times(pages)
    choice.check(path, FIELDS, blocks)
    notes = {id(page): _notes(page) for page in pages}
    finders = [Finder(x, choice.columns_in(x), notes[id(x.page)]) for x in blocks]
    tables = [finder for finder in finders if finder.has_titled_times()]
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
            reader = PageReader(page, sample, account)
            for finder in own:
                reader.read(finder.block, found.get(id(finder.block)))
        for finder in own:
            if id(finder.block) not in found and finder.rows[2:] and finder.untitled_times():
                account.doubt(page.place(finder.rows[0]), Message("numbers_not_taken"))
    if len(sample.units) > 1:
        raise InputError.at(path, Message("several_units", units=list(sample.units.values())))
    unit = next(iter(sample.units.values()), Message("unit_of_table"))
    failed, suspended = len(sample.failures) + sample.intervals.total(), sum(sample.censored_counts)
    account.read.append(Message("sample_is", failed=failed, suspended=suspended, unit=unit))
    for page in pages:
        if (tested := words.units_on_test(notes[id(page)])) > failed + suspended:
            cause = Message("more_units_tested", tested=tested, found=failed + suspended)
            account.doubt(page.source, cause)
    inputs = {name: getattr(sample, name) for name in ("failures", "censored", "censored_counts")}
    if sample.intervals:
        account.read.append(Message("sample_intervals", count=sample.intervals.total()))
        inputs["intervals"] = list(map(list, sample.intervals))
        inputs["interval_counts"] = list(sample.intervals.values())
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
    """Textbooks print a sample in rows, and so does R. Its numbers would be taken for columns."""
    for page in pages:
        lines = page.lines[:100]
        titled = [x for x in lines if len(VOCABULARY.fields_in(x.cells.values())) > 1]
        for line in lines:
            first, *others = line.cells.values()
            many = sum(map(words.is_number, others)) > 2
            is_headed = words.field_of(first) in words.TIMES and not words.is_summary(first)
            is_text = page.has_row_numbers and not page.sheet
            is_spaced = is_text and page.delimiter in ("", GAP, SPACE)
            has_header = any(row.width in (line.width, line.width - 1) for row in titled)
            is_printed = is_spaced and not has_header and (many or _SPACED.fullmatch(first))
            if (many and is_headed) or is_printed:
                raise page.refusal(line, Message("times_in_a_row"))


def _notes(page: Page) -> str:
    ends = [*page.lines[:30], *page.lines[30:][-30:]]
    return "; ".join(x for line in ends for x in line.cells.values() if not words.is_number(x))


def _refuse_several_samples(path: Path, tables: Sequence[tuple[Block, Columns]]) -> None:
    """Two sheets are one sample only if one has the failures and the other the suspensions."""
    states: dict[str, set[bool | None]] = {}
    for block, columns in tables:
        for series in columns.series:
            whole = None if series.states else state_of_sheet(block.page)
            state = whole if series.failed is None else series.failed
            titled = words.field_of_title(block.title(series.time)) or ""
            is_failures = state is None and not series.states and titled.startswith("failed")
            states.setdefault(block.page.sheet, set()).add(is_failures or state)
    if len(states) > 1 and sorted(map(list, states.values()), key=str) != [[False], [True]]:
        raise InputError.at(path, Message("several_samples", sheets=list(states)))
