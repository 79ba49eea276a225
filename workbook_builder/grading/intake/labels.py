"""Where a handout's fixed text puts each quantity in a student's file, on every copy of a sheet."""

from bisect import bisect_left
from collections import Counter
from collections.abc import Iterator
from difflib import SequenceMatcher
from functools import lru_cache
from itertools import takewhile
from typing import NamedTuple

from workbook_builder.sheets.cells import Position, Site
from workbook_builder.sheets.formulas import Place
from workbook_builder.sheets.model import Model
from workbook_builder.sheets.quantity import Quantity, Role
from workbook_builder.text.notation import visible
from workbook_builder.xlsx.layout import Page, lay_out
from workbook_builder.xlsx.reader import Book

_MOST_TEXTS = 5000
_LEAST_WORDS = 3  # of a conclusion that is written outside its box
_MOST_INSERTED = 100  # rows or columns at one place
Texts = dict[Position, str]


class Patch(NamedTuple):
    """Cells where a quantity may be. Rows and columns may have been inserted among them."""

    sheet: str
    rows: list[int]
    columns: list[int]
    sure: bool = False
    """The text on both sides of it agrees on where it is."""

    def sites(self) -> frozenset[Site]:
        return _sites(self.sheet, tuple(self.rows), tuple(self.columns))

    @property
    def is_unbroken(self) -> bool:
        return all(x[-1] - x[0] == len(x) - 1 for x in (self.rows, self.columns))

    def has_cells_of(self, other: "Patch") -> bool:
        return (self.sheet, self.rows, self.columns) == (other.sheet, other.rows, other.columns)


@lru_cache(maxsize=512)  # most files of a class have the same patches
def _sites(sheet: str, rows: tuple[int, ...], columns: tuple[int, ...]) -> frozenset[Site]:
    return frozenset((sheet, (row, column)) for row in rows for column in columns)


class Labels:
    def __init__(self, book: Book, model: Model) -> None:
        self.patches: dict[str, list[Patch]] = {name: [] for name in model.quantities}
        """By quantity."""
        self.fixed: set[Site] = set()
        """The cells that hold the handout's own text."""
        pages, shapes = lay_out([model]).pages, model.shapes()
        ours = [_fixed_texts(page) for page in pages]
        theirs = {sheet: tidied(book.texts(sheet)) for sheet in book.sheets}
        for number, sheet in _pairs(ours, theirs):
            moved = aligned(ours[number], theirs[sheet])
            page = _PageOnSheet(book, sheet, pages[number], moved)
            self.fixed |= {(sheet, at) for at in moved.values()}
            for quantity, place, _ in pages[number].quantities:
                if quantity.role is not Role.CHECK:
                    self.patches[quantity.name] += page.find(quantity, place, shapes[quantity.name])


def tidied(texts: Texts) -> Texts:
    """In reading order, with single spaces."""
    return {at: tidy for at, text in sorted(texts.items()) if (tidy := _single_spaced(text))}


@lru_cache(maxsize=4096)
def _single_spaced(text: str) -> str:
    return " ".join(text.split())


def _fixed_texts(page: Page) -> Texts:
    fixed = {(c.row, c.column): visible(c.text) for c in page.captions if c.style != "remark"}
    for quantity, (_, top, left), _ in page.quantities:
        if not quantity.supplied:
            continue
        for i in range(quantity.shape[0]):
            if isinstance(text := page.model.constant(quantity, i, 0), str):
                fixed[top + i, left] = visible(text) if quantity.notation else text
    return tidied(fixed)


def _pairs(ours: list[Texts], theirs: dict[str, Texts]) -> list[tuple[int, str]]:
    """Each sheet with the page most like it, if it has half of that page's texts."""
    wanted = [set(texts.values()) for texts in ours]
    share = {
        (number, sheet): len(texts.intersection(found.values())) / len(texts)
        for number, texts in enumerate(wanted)
        for sheet, found in theirs.items()
    }
    return [
        (number, sheet)
        for (number, sheet), likeness in share.items()
        if likeness >= 0.5 and likeness == max(share[other, sheet] for other in range(len(ours)))
    ]


def aligned(ours: Texts, theirs: Texts) -> dict[Position, Position]:
    """Where each of our texts stands in their sheet. One that is gone is left out."""
    if all(theirs.get(at) == text for at, text in ours.items()):
        return {at: at for at in ours}
    wanted = set(ours.values())
    old, new = list(ours), [at for at, text in theirs.items() if text in wanted][:_MOST_TEXTS]
    matcher = SequenceMatcher(None, list(ours.values()), [theirs[at] for at in new], autojunk=False)
    blocks = matcher.get_matching_blocks()
    return {old[a + k]: new[b + k] for a, b, size in blocks for k in range(size)}


class _PageOnSheet:
    """One page of the handout, lined up with one sheet of the file."""

    def __init__(self, book: Book, sheet: str, page: Page, moved: dict[Position, Position]) -> None:
        self.sheet, self.moved, self.values = sheet, moved, book.values(sheet)
        self.order, self.matched = list(moved), set(moved.values())
        wide = {(c.row, 0) for c in page.captions if c.span == page.width}
        self.page_wide = [at for at in moved if at in wide]
        """The title, headings and prose, which stay when a table is dragged away."""
        self._headed: dict[int, list[int]] = {}

    def find(self, quantity: Quantity, place: Place, shape: tuple[int, int]) -> Iterator[Patch]:
        """By its own label first, and then by the nearest page-wide text above it."""
        is_after_label = quantity.rows is None and place.column > 0
        found = self._beside(place) if is_after_label else self._under(quantity, place, shape)
        yield from found
        if found and quantity.role is Role.ESSAY:
            yield from self._words_near(found[0].rows[0], place)
        if above := max((at for at in self.page_wide if at[0] < place.row), default=None):
            down, across = self._shift(above)
            rows = [place.row + down + i for i in range(shape[0])]
            columns = [place.column + across + j for j in range(shape[1])]
            guess = Patch(self.sheet, rows, columns)
            if not any(map(guess.has_cells_of, found)):
                yield guess

    def _words_near(self, top: int, place: Place) -> Iterator[Patch]:
        """The longest text beside a box or under it, before the handout goes on."""
        below = self._from_row(place.row + 1)
        end = self.moved[below[0]][0] if below else top + _MOST_INSERTED
        texts = {
            at: x for at, x in self.values.items() if top <= at[0] < end and isinstance(x, str)
        }
        row, column = max(texts, key=lambda at: len(texts[at]), default=(0, 0))
        if len(texts.get((row, column), "").split()) >= _LEAST_WORDS:
            yield Patch(self.sheet, [row], [column])

    def _from_row(self, row: int) -> list[Position]:
        """Our texts that were found, from that row of the handout down."""
        return self.order[bisect_left(self.order, (row, 0)) :]

    def _shift(self, at: Position) -> Position:
        """How far that text of ours has moved, down and across."""
        return self.moved[at][0] - at[0], self.moved[at][1] - at[1]

    def _beside(self, place: Place) -> list[Patch]:
        """A single value, after its label and symbol and before its formula.

        If columns were inserted between those texts, it may be in any of them.
        """
        row = list(takewhile(lambda at: at[0] == place.row, self._from_row(place.row)))
        before = [at for at in row if at[1] < place.column]
        if not before:
            return []
        down, least = self._shift(before[-1])
        after = row[len(before) :] or [at for at in self.moved if at[1] >= place.column]
        most = min(max(least, self._shift_of_first_column(after, least)), least + _MOST_INSERTED)
        return [
            Patch(self.sheet, [place.row + down], [place.column + across], sure=least == most)
            for across in range(least, most + 1)
        ]

    def _shift_of_first_column(self, texts: list[Position], default: int) -> int:
        """How far across most of the leftmost of those texts have moved."""
        leftmost = min((at[1] for at in texts), default=0)
        shifts = Counter(self._shift(at)[1] for at in texts if at[1] == leftmost)
        return shifts.most_common(1)[0][0] if shifts else default

    def _under(self, quantity: Quantity, place: Place, shape: tuple[int, int]) -> list[Patch]:
        """Columns of a table, under their headings, or a box under its question."""
        heads = [self.moved.get((place.row - 1, place.column + j)) for j in range(shape[1])]
        if not heads[0]:
            return []
        top, left = heads[0]
        columns = [head[1] if head else left + j for j, head in enumerate(heads)]
        if columns != sorted(set(columns)):
            return []
        rows = [top + 1 + i for i in range(shape[0])]
        below = next(iter(self._from_row(place.row + shape[0])), None)
        heading_shift = top - (place.row - 1)
        if below and self._shift(below)[0] == heading_shift:
            return [Patch(self.sheet, rows, columns, sure=True)]
        if quantity.rows is None:
            return [Patch(self.sheet, rows, columns)]
        # Rows were inserted, in the table or after it. Its own are those that have a heading.
        first = min(new[1] for old, new in self.moved.items() if old[0] == place.row - 1)
        end = self.moved[below][0] if below else top + shape[0] + _MOST_INSERTED
        headed = [row for row in self._rows_headed_in(first) if top < row < end]
        if len(headed) < shape[0]:
            return [Patch(self.sheet, rows, columns)]
        return [Patch(self.sheet, headed[: shape[0]], columns, sure=len(headed) == shape[0])]

    def _rows_headed_in(self, column: int) -> list[int]:
        """Those that have something in that column, other than a note that the student wrote."""
        if column not in self._headed:
            self._headed[column] = sorted(
                at[0]
                for at, value in self.values.items()
                if at[1] == column and (at in self.matched or not isinstance(value, str))
            )
        return self._headed[column]
