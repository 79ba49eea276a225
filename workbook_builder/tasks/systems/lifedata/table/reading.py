"""From a file to its failures and suspensions, with an account of all that was not taken."""

import re
from collections.abc import Mapping, Sequence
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
from .columns import FIELDS, find_columns
from .rows import MOST_TIMES, PageReader, Sample, state_of_sheet
from .series import Columns, Series
from .survey import Survey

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
    surveys = [Survey(block, choice.columns_in(block)) for block in blocks]
    tables = [survey for survey in surveys if survey.has_titled_times()]
    tables = tables or [survey for survey in surveys if survey.untitled_times()]
    if not tables:
        raise InputError.at(path, Message("sample_titles"))
    found = {table: find_columns(table, notes[id(table.block.page)]) for table in tables}
    if not choice.sheets:
        _refuse_several_samples(path, found)
    for page in pages:
        _read_page(page, [x for x in surveys if x.block.page is page], found, sample, account)
    if len(sample.units) > 1:
        raise InputError.at(path, Message("several_units", units=list(sample.units.values())))
    _sum_up(sample, account)
    for page in pages:
        if (tested := words.units_on_test(notes[id(page)])) > sample.size:
            cause = Message("more_units_tested", tested=tested, found=sample.size)
            account.doubt(page.source, cause)
    return sample.as_inputs(), account


def _read_page(
    page: Page,
    surveys: Sequence[Survey],
    found: Mapping[Survey, Columns],
    sample: Sample,
    account: Account,
) -> None:
    if any(survey in found for survey in surveys):
        reader = PageReader(page, sample, account)
        for survey in surveys:
            reader.read(survey.block, found.get(survey))
    else:
        account.skip_page(page)
    for survey in surveys:
        if survey not in found and len(survey.rows) > 2 and survey.untitled_times():
            account.doubt(page.place(survey.rows[0]), Message("numbers_not_taken"))


def _sum_up(sample: Sample, account: Account) -> None:
    unit = next(iter(sample.units.values()), Message("unit_of_table"))
    account.read.append(
        Message("sample_is", failed=sample.failed, suspended=sample.suspended, unit=unit)
    )
    if sample.intervals:
        account.read.append(Message("sample_intervals", count=sample.intervals.total()))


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
    """The words at the top and the bottom of a page."""
    ends = [*page.lines[:30], *page.lines[30:][-30:]]
    return "; ".join(x for line in ends for x in line.cells.values() if not words.is_number(x))


def _refuse_several_samples(path: Path, found: Mapping[Survey, Columns]) -> None:
    """Two sheets are one sample only if one has the failures and the other the suspensions."""
    by_sheet: dict[str, set[bool | None]] = {}
    for survey, columns in found.items():
        states = {_state_of(survey.block, series) for series in columns.series}
        by_sheet.setdefault(survey.block.page.sheet, set()).update(states)
    are_halves = list(by_sheet.values()) in ([{True}, {False}], [{False}, {True}])
    if len(by_sheet) > 1 and not are_halves:
        raise InputError.at(path, Message("several_samples", sheets=list(by_sheet)))


def _state_of(block: Block, series: Series) -> bool | None:
    """Whether all of a series' times are failures, or all are not. None if that is not known."""
    if series.failed is not None or series.states:
        return series.failed
    if (state := state_of_sheet(block.page)) is not None:
        return state
    field = words.field_of_title(block.title(series.time)) or ""
    return True if field.startswith("failed") else None
