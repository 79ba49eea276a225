"""Finds the tables on a page: their headers, of one row or several, and the rows under each."""

import re
import sys
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise

from workbook_builder.errors import InputError
from workbook_builder.sheets.cells import column_name
from workbook_builder.text.messages import Message, Phrase

from .pages import Line, Page, shortened
from .vocabulary import Vocabulary

_DIGIT = re.compile(r"\d")
_NEAR = 5
"""So many rows show what a table is like."""


@dataclass
class Block:
    """The rows from one header to the next. Those above a page's first header have none."""

    page: Page
    header: list[Line]
    lines: list[Line]
    titles: dict[int, list[str]] = field(init=False)
    """By column, from the top row of the header down."""

    def __post_init__(self) -> None:
        self.titles = _titles(self.header)

    def title(self, column: int) -> str:
        return " ".join(self.titles.get(column, []))

    def label(self, column: int) -> Message:
        """A column, as a message names it."""
        if title := shortened(self.title(column)):
            return Message("titled_column", letter=column_name(column), title=title)
        rows = [line for line in self.lines[:100] if column in line.cells]
        fullest = max(rows, key=lambda line: len(line.cells), default=None)
        text = shortened(fullest.cell(column)) if fullest else ""
        return Message("untitled_column", letter=column_name(column), text=text)

    def may_hold(self, column: int, field: str, meaning: Message) -> Message:
        flag = f"--column {field}={column_name(column)}"
        return Message("column_may_be", column=self.label(column), meaning=meaning, flag=flag)

    def only(self, columns: Sequence[int], field: str, meaning: Message) -> int | None:
        """The one column that could hold a field. Several are refused."""
        if len(columns) > 1:
            labels = [self.label(column) for column in columns]
            raise self.refusal(
                Message("which_column", meaning=meaning, columns=labels, field=field)
            )
        return columns[0] if columns else None

    def refusal(self, cause: Phrase) -> InputError:
        return self.page.refusal([*self.header, *self.lines][0], cause)

    def overflows(self, line: Line) -> bool:
        """A row of a text file with more cells than its header: a delimiter was meant as text."""
        width = max((row.width for row in self.header), default=0)
        return 0 < width <= max(line.cells)


def by_column(rows: Iterable[Line], later: Iterable[Line]) -> dict[int, list[str]]:
    """The cells of the first `rows`. A column that they leave empty gets its first of `later`."""
    cells: dict[int, list[str]] = {}
    for line in rows:
        for column, cell in line.cells.items():
            cells.setdefault(column, []).append(cell)
    for line in later:
        for column in line.cells.keys() - cells.keys():
            cells[column] = [line.cells[column]]
    return cells


def mostly(cells: Sequence[str], test: Callable[[str], object]) -> bool:
    return 2 * sum(map(bool, map(test, cells))) > len(cells)


def _titles(header: Sequence[Line]) -> dict[int, list[str]]:
    titles: dict[int, list[str]] = defaultdict(list)
    for line in header:
        for first, text in line.cells.items():
            if first not in line.carried:
                for column in range(first, first + line.spans.get(first, 1)):
                    titles[column].append(text)
    return dict(sorted(titles.items()))


def blocks_of(page: Page, vocabulary: Vocabulary) -> list[Block]:
    lines, blocks, at = page.lines, [Block(page, [], [])], 0
    unknown = _header_of_unknown_titles(lines, vocabulary)
    while at < len(lines):
        is_unknown_header = at == unknown and not blocks[-1].header
        if not is_unknown_header and not _is_header(lines, at, blocks[-1], vocabulary):
            blocks[-1].lines.append(lines[at])
            at += 1
            continue
        header, above = [lines[at]], blocks[-1].lines
        while above and _belongs(above[-1], header, vocabulary):
            header.insert(0, above.pop())
        while (at := at + 1) < len(lines) and _belongs(lines[at], header, vocabulary):
            header.append(lines[at])
        blocks.append(Block(page, header, []))
    parts = blocks[:1]
    for previous, block in pairwise(blocks):
        parts += _side_by_side(block, previous.lines, vocabulary)
    return [block for block in parts if block.header or block.lines]


def _is_header(lines: Sequence[Line], at: int, current: Block, vocabulary: Vocabulary) -> bool:
    line, below = lines[at], lines[at + 1 : at + 1 + _NEAR]
    if any(line.cells == row.cells for row in current.header):
        return True
    if not (fields := vocabulary.fields_in(line.own_cells())):
        return False
    titles = {k: cell for k, cell in line.cells.items() if vocabulary.fields_in([cell])}
    others = [cell for column, cell in line.cells.items() if column not in titles]
    if any(map(vocabulary.is_value, others)) and (vocabulary.is_numeric or len(fields) < 3):
        return False
    # A word of the data, such as `Student` in a column of roles, comes again in the next row.
    if others and any(titles.items() & row.cells.items() for row in below[:1] if not row.carried):
        return False
    doubtful = sum(map(vocabulary.may_be_value, others))
    if len(fields) > 1:
        return len(fields) > min(doubtful, 2)
    if doubtful or not fields & set(vocabulary.anchors):
        return False
    if len(line.cells) == 1:  # over wider rows it is a heading
        return 2 * sum(len(row.cells) > 1 for row in below) <= len(below)
    return not current.header or not any(map(_DIGIT.search, others))


def _header_of_unknown_titles(lines: Sequence[Line], vocabulary: Vocabulary) -> int | None:
    """The row of words that stands above the first rows of data, and is as wide."""

    def is_data(line: Line) -> bool:
        cells = list(line.cells.values())
        joined = map(" ".join, pairwise(cells))  # a name may be in parts
        return any(vocabulary.is_value(x) or x.isdecimal() for x in (*cells, *joined))

    wide = [at for at, line in enumerate(lines[:100]) if len(line.cells) > 1]
    pairs = enumerate(pairwise(wide))
    first = next((k for k, pair in pairs if all(is_data(lines[at]) for at in pair)), 0)
    if not first:
        return None
    *earlier, above, data = (lines[at].cells for at in wide[: first + 1])
    are_words = not any(
        x[0].isdigit() or x[-1] == ":" or vocabulary.is_value(x) for x in above.values()
    )
    is_of_a_list = any(above.items() & other.items() for other in (*earlier[-1:], data))
    covers = len(data.keys() - above.keys()) < 2
    is_known = any(map(vocabulary.field_of, above.values()))
    is_of_a_list &= not vocabulary.fields_in(x for k, x in above.items() if x != data.get(k))
    if not is_known and not any(map(_DIGIT.search, data.values())):
        are_words &= not vocabulary.may_be_value(" ".join(above.values()))  # a name in parts
    return wide[first - 1] if are_words and covers and not is_of_a_list else None


def _belongs(line: Line, header: Sequence[Line], vocabulary: Vocabulary) -> bool:
    """Whether the row just above or below a header is part of it."""
    is_above = line.number < header[0].number
    upper, lower = (line, header[0]) if is_above else (header[-1], line)
    if lower.number - upper.number > 1 or len(header) > 2:
        return False
    if lower.carried:
        return True
    cells = [cell for cell in line.cells.values() if not vocabulary.field_of(cell)]
    if any(vocabulary.may_be_value(cell) or cell[0].isdigit() for cell in cells):
        return False
    if len(line.cells) == 1 and not _heads_several(line, header):
        return False
    joined = [line, *header] if is_above else [*header, line]
    return _known(joined, vocabulary) > _known(header, vocabulary)


def _heads_several(line: Line, header: Sequence[Line]) -> bool:
    """A lone cell is a heading of the whole table, unless it fills a gap in the header."""
    return min(line.cells) not in _titles(header) and len(header[0].cells) > 1


def _known(header: Sequence[Line], vocabulary: Vocabulary) -> int:
    """How much of a header is understood."""
    columns = _titles(header).values()
    return len(vocabulary.fields_in(x for parts in columns for x in (*parts, " ".join(parts))))


def _side_by_side(block: Block, above: list[Line], vocabulary: Vocabulary) -> list[Block]:
    """A header whose titles come round again heads several tables. Each takes its own heading."""
    last = block.header[-1]
    columns: dict[str, list[int]] = defaultdict(list)
    for column, title in last.cells.items():
        if vocabulary.fields_in([title]):
            columns[title.casefold()].append(column)
    repeated = {title: places for title, places in columns.items() if len(places) > 1}
    if len(repeated) < 2 or not vocabulary.fields_in(repeated) & set(vocabulary.anchors):
        return [block]
    starts = min(repeated.values())[1:]
    if above and all(list(_cut(above[-1:], *edge)) for edge in _edges(starts)):
        block.lines.insert(0, above.pop())
    return divided(block, starts)


def divided(block: Block, starts: Sequence[int]) -> list[Block]:
    """With a new table beginning at each of these columns."""
    return [
        Block(block.page, list(_cut(block.header, *edge)), list(_cut(block.lines, *edge)))
        for edge in _edges(starts)
    ]


def _edges(starts: Sequence[int]) -> Iterator[tuple[int, int]]:
    return pairwise([0, *starts, sys.maxsize])


def _cut(lines: Sequence[Line], left: int, right: int) -> Iterator[Line]:
    for line in lines:
        if cells := {k: cell for k, cell in line.cells.items() if left <= k < right}:
            yield replace(line, cells=cells)


def numbers_the_columns(line: Line) -> bool:
    """The row `1 2 3` that official forms have under their header."""
    cells = list(line.cells.values())
    return (
        len(cells) > 1
        and all(map(str.isdecimal, cells))
        and all(int(right[:9]) == int(left[:9]) + 1 for left, right in pairwise(cells))
    )
