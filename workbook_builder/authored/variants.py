"""The teacher's table of variants: a row for each variant, a column for each given."""

import re
from collections.abc import Mapping
from pathlib import Path

from workbook_builder.errors import InputError
from workbook_builder.notices import warn
from workbook_builder.sheets.cells import read_date, read_number
from workbook_builder.tables import Line, Page, Vocabulary, read_pages, title_words
from workbook_builder.tables.numbers import marks_of, number_of
from workbook_builder.text.messages import Message, suggestion

from .settings import Constant, Given, VariantRow

_NUMBER = "#"
_NUMBER_TITLE = re.compile(
    r"(номер|no|number)( п п)?"
    r"|((номер|no|n) )?(вариант\w*|вар|variant|var|шифр|cipher)( no| number| номер)?"
)
_MOST_ROWS, _MOST_CELLS = 1000, 100_000


def read_variants(
    path: Path, given: Mapping[str, Given], quietly: bool = False
) -> list[VariantRow]:
    def field_of(title: str) -> str | None:
        """A range has a column for each cell: `costs 1`, `costs 2`, or `costs` again."""
        if title in given:
            return title
        for wanted in (title_words(title), re.sub(r" ?\d+$", "", title_words(title))):
            for name, entry in given.items():
                if wanted and wanted in (title_words(name), title_words(entry.label)):
                    return name
        return _NUMBER if _NUMBER_TITLE.fullmatch(title_words(title)) else None

    def is_value(cell: str) -> bool:
        return number_of(cell) is not None

    words = Vocabulary(field_of, is_value, is_value, (), _MOST_ROWS, _MOST_CELLS, is_numeric=True)
    page, header = _header(path, words, given)
    fields = {column: field_of(title) for column, title in header.cells.items()}
    if unknown := [header.cells[column] for column, field in fields.items() if not field]:
        if is_value(title := unknown[0]):
            raise page.refusal(header, Message("variants_turned"))
        cause = Message("variants_unknown_column", title=title, hint=suggestion(title, given))
        raise page.refusal(header, cause)
    for name in (x for x in given if x in fields.values()):
        if given[name].vary or given[name].value is not None:
            raise page.refusal(header, Message("variants_two_sources", name=name))
    in_order = sorted(fields, key=lambda column: _ordinal(header.cells[column]))
    return _rows(page, header, {column: str(fields[column]) for column in in_order}, quietly)


def _header(path: Path, words: Vocabulary, given: Mapping[str, Given]) -> tuple[Page, Line]:
    """The first row that names a given. Only one sheet may have such a row."""
    headers = []
    for page in read_pages(path, words):
        naming = (line for line in page.lines if words.fields_in(line.cells.values()) - {_NUMBER})
        if line := next(naming, None):
            headers.append((page, line))
    if not headers:
        raise InputError.at(path, Message("variants_no_header", names=list(given)))
    if len(headers) > 1:
        raise InputError.at(path, Message("variants_two_sheets"))
    return headers[0]


def _ordinal(title: str) -> list[int]:
    return [int(number) for number in re.findall(r"\d+", title)]


def _rows(page: Page, header: Line, fields: dict[int, str], quietly: bool) -> list[VariantRow]:
    lines = [line for line in page.lines if line.number > header.number]
    if not lines:
        raise page.refusal(header, Message("variants_no_rows"))
    for line in lines:
        if stray := line.cells.keys() - fields.keys():
            raise page.refusal(line, Message("variants_stray_cell", text=line.cells[min(stray)]))
        if empty := fields.keys() - line.cells.keys():
            raise page.refusal(line, Message("variants_empty_cell", title=header.cells[min(empty)]))
    columns = {column: _column(page, lines, column, quietly) for column in fields}
    rows: dict[int, VariantRow] = {}
    for place, line in enumerate(lines):
        cells: dict[str, list[Constant]] = {}
        for column, field in fields.items():
            cells.setdefault(field, []).extend(columns[column][place])
        number = cells.pop(_NUMBER, [float(place + 1)])[-1]
        if not isinstance(number, float) or number not in range(1000) or number in rows:
            raise page.refusal(line, Message("variants_bad_number", number=number))
        rows[int(number)] = VariantRow(number=int(number), given=cells)
    return list(rows.values())


def _column(page: Page, lines: list[Line], column: int, quietly: bool) -> list[list[Constant]]:
    cells = [line.cells[column] for line in lines]
    marks = marks_of(cells, page.delimiter)
    if marks.doubtful and (marks.is_hopeless or not quietly):
        line, read = lines[cells.index(marks.doubtful)], number_of(marks.doubtful, marks.thousands)
        doubt = Message("variants_doubtful_number", text=marks.doubtful, number=read)
        if marks.is_hopeless:
            raise page.refusal(line, Message("variants_unclear_number", text=marks.doubtful))
        warn(Message("at", place=page.place(line), cause=doubt))
    return [_constants(cell, marks.thousands) for cell in cells]


def _constants(cell: str, thousands: str) -> list[Constant]:
    """One cell may hold a whole range: `12; 15; 9`."""
    for number in (
        number_of(cell, thousands),
        getattr(cell, "value", None),
        read_date(cell),
        read_number(cell),
    ):
        if number is not None and abs(number) < 1e300:
            return [float(number)]
    numbers = [number_of(part) for part in re.split(r"\s*;\s*|,?\s+", cell)]
    return [str(cell)] if None in numbers else [x for x in numbers if x is not None]
