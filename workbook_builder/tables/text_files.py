"""CSV and other plain text: what divides its cells is found from the text."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import islice, pairwise
from pathlib import Path

from workbook_builder.errors import InputError
from workbook_builder.text.messages import Message

from .pages import Line, Page, tidy
from .vocabulary import UNIT, Vocabulary

GAP, SPACE = "  ", " "
"""The delimiters of text that is laid out with spaces."""
_END = "\uffff"
_SAMPLE = 300
_DECIMAL = re.compile(r'"?\d[\d. ]*(,\d+)?"?')
_GROUPED = re.compile(r"\d{1,3}(\s\d{3})*([.,]\d+)?|[\d.,]+")
_WORDS = re.compile(r"\S+( \S+)*")
_RULE = re.compile(r"[-=+|:─-╬ ]{3,}")


def text_page(path: Path, text: str, vocabulary: Vocabulary) -> Page:
    text = text.replace("│", "|")
    rows = (found[0].strip(" ") for found in re.finditer(r"[^\n]*\S[^\n]*", text[: 2**18]))
    delimiter = _delimiter(list(islice(rows, _SAMPLE)), vocabulary)
    if delimiter in (GAP, SPACE, ""):
        written = {k: row for k, row in enumerate(io.StringIO(text), 1) if not row.isspace()}
        columns = _columns_by_place(list(written.values())[:_SAMPLE]) if delimiter == GAP else []
        rows_of_cells = [
            (number, _placed(row, columns) if columns else _split(row.strip(), delimiter))
            for number, row in written.items()
        ]
    else:
        rows_of_cells = list(_read_csv(path, text, delimiter))
    lines = [
        Line(number, cells, len(row))
        for number, row in rows_of_cells
        if (cells := {k: text for k, cell in enumerate(row) if cell and (text := tidy(cell))})
        and not all(map(_RULE.fullmatch, cells.values()))
    ]
    if delimiter == "\t":
        _close_up(lines)
    _title_row_names(lines)
    return Page(str(path), lines, delimiter=delimiter)


def _split(row: str, delimiter: str) -> list[str]:
    if delimiter == GAP:
        return re.split(r"\s{2,}", row)
    if delimiter == SPACE:
        return [word.strip('"') for word in re.findall(r'"[^"]*"|\S+', row)]
    if delimiter:
        return next(csv.reader([row[: csv.field_size_limit()]], delimiter=delimiter))
    return [re.sub(r'^"([^"]*)"$', r"\1", row)]


def _columns_by_place(rows: Sequence[str]) -> list[range]:
    """Where each column lies, if the fullest rows are lined up one under another."""
    spans = [[found.span() for found in _WORDS.finditer(row.expandtabs())] for row in rows]
    widths = Counter(map(len, spans))
    width = max((width for width, count in widths.items() if count > 1), default=0)
    places = zip(*(row for row in spans if len(row) == width))
    columns = [range(min(x for x, _ in cells), max(x for _, x in cells)) for cells in places]
    are_apart = all(left.stop < right.start for left, right in pairwise(columns))
    return columns if are_apart and width == max(widths) > 1 else []


def _placed(row: str, columns: Sequence[range]) -> list[str]:
    cells = [""] * len(columns)
    for found in _WORDS.finditer(row.expandtabs()):
        overlaps = [min(found.end(), x.stop) - max(found.start(), x.start) for x in columns]
        cells[overlaps.index(max(overlaps))] += f" {found[0]}"
    return cells


def _delimiter(rows: Sequence[str], vocabulary: Vocabulary) -> str:
    """Commas and spaces occur within cells too, so they are tried last. "" is for none."""
    if rows and (named := re.fullmatch(r'"?sep=([;,\t|])"?', rows[0])):
        return named[1]
    marks = [*";\t|,", GAP]
    if vocabulary.is_numeric:
        marks.append(SPACE)
    split = {mark: [_split(row, mark) for row in rows] for mark in marks}
    widths = {mark: Counter(len(row) for row in split[mark] if len(row) > 1) for mark in marks}
    has_titles = {
        mark: any(len(vocabulary.fields_in(row)) > 1 for row in split[mark]) for mark in marks
    }

    def cuts(mark: str) -> int:
        """In the rows that are of one width."""
        return max((count * (width - 1) for width, count in widths[mark].items()), default=0)

    def is_within_cells(mark: str) -> bool:
        if mark == ",":
            is_russian = any(re.search(rf"[А-я], {UNIT}$", row) for row in rows)
            is_text = _commas_are_text(rows) or cuts(GAP) > cuts(mark)
            return is_text and (is_russian or not has_titles[mark])
        if mark == GAP:  # columns that are set to the right are a gap apart in some rows only
            return SPACE in marks and len(widths[SPACE]) == 1 and cuts(SPACE) > cuts(GAP)
        if mark == SPACE:  # they may mark thousands, and any sentence has them
            grouped = sum(map(bool, map(_GROUPED.fullmatch, rows)))
            headers = [len(x) for x in split[mark] if len(vocabulary.fields_in(x)) > 1]
            return 2 * grouped >= len(rows) and not any(widths[mark][n] > 1 for n in headers)
        return False

    for mark in marks:
        counts = widths[mark].values()
        alike = sum(counts) if mark in ";\t|" else max(counts, default=0)
        is_usual = 2 * alike > len(rows) or (mark == GAP and cuts(GAP) > len(rows))
        if not is_within_cells(mark) and (is_usual or (has_titles[mark] and sum(counts) > 1)):
            return mark
    return ""


def _commas_are_text(rows: Sequence[str]) -> bool:
    """As in `Sample, Alice`, or in a column of `120,5` under `Time, h`."""
    numbers = [row for row in rows if _DECIMAL.fullmatch(row)]
    words = [row for row in rows if not _DECIMAL.fullmatch(row)]
    if 2 * len(numbers) >= len(rows):
        if not words:
            return not all("," in row for row in numbers)
        above = rows[: rows.index(numbers[0])] if numbers else rows
        return not any(re.search(rf"(?i),(?! ?{UNIT}\b)", title) for title in above[-1:])
    return not any(re.search(r",(?! )", re.sub(r'"[^"]*"', "", row)) for row in rows)


def _read_csv(path: Path, text: str, delimiter: str) -> Iterator[tuple[int, list[str]]]:
    """A quote left open swallows the rows after it. `_END` is added to show one in the last row."""
    reader = csv.reader(io.StringIO(f"{text}\n{_END}"), delimiter=delimiter, skipinitialspace=True)
    first = 1
    try:
        for cells in reader:
            if cells == [_END]:
                return
            if reader.line_num > first and any(_swallows(x, delimiter, len(cells)) for x in cells):
                last = reader.line_num - 1 if _END in cells[-1] else reader.line_num
                place = Message("in_rows", table=path, first=first, last=last)
                raise InputError.at(place, Message("table_open_quote"))
            if any(cells):
                yield first, cells
            first = reader.line_num + 1
    except csv.Error:
        place = Message("in_row", table=path, row=reader.line_num)
        raise InputError.at(place, Message("table_long_cell")) from None


def _swallows(cell: str, delimiter: str, width: int) -> bool:
    """A remark of two lines may have commas, but with a space after each."""
    bare = re.compile(rf"{re.escape(delimiter)}(?! )")
    return _END in cell or (width > 1 and bool(bare.search(cell.partition("\n")[2])))


def _close_up(lines: list[Line]) -> None:
    """People line up their columns with as many tabs as it takes. A program writes one."""
    full = [line for line in lines if len(line.cells) > 1]
    most = max((len(line.cells) for line in full), default=0)
    widths = {line.width for line in full if len(line.cells) == most}
    if len(widths) > 1 and all(max(line.cells) == line.width - 1 for line in full):
        for line in lines:
            line.cells, line.width = dict(enumerate(line.cells.values())), len(line.cells)


def _title_row_names(lines: list[Line]) -> None:
    """R numbers its rows, and gives that column no cell in the header."""
    if len(lines) > 2 and not lines[0].cell(0).isdecimal():
        header, *rows = lines
        numbered = all(line.cell(0) == str(number) for number, line in enumerate(rows, 1))
        if numbered and header.width > 1 and {line.width for line in rows} == {header.width + 1}:
            header.cells = {column + 1: cell for column, cell in header.cells.items()}
            header.width += 1
