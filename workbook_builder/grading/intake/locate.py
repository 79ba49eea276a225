"""Finds a task's cells in a student's file: by defined name or, where that is lost, by label."""

from dataclasses import dataclass, field, replace
from difflib import SequenceMatcher

from workbook_builder.sheets.blocks import quantities_in
from workbook_builder.sheets.cells import Area, Position, Unknown, is_blank
from workbook_builder.sheets.formulas import Place
from workbook_builder.sheets.model import Model
from workbook_builder.sheets.quantity import Quantity
from workbook_builder.text.notation import visible
from workbook_builder.xlsx.layout import Page, lay_out
from workbook_builder.xlsx.reader import Book, Entry

Entries = list[list[Entry]]
LOST = Entry(Unknown("lost"), doubt="lost")


@dataclass
class Located:
    entries: dict[str, Entries] = field(default_factory=dict)
    """By quantity, in the shape of the handout's area. What was not found is left out."""
    by_label: list[str] = field(default_factory=list)

    def cut(self, quantity: Quantity) -> Entries:
        rows, columns = quantity.shape
        found = self.entries.get(quantity.name)
        if found is None:
            return [[LOST] * columns for _ in range(rows)]
        blank = Entry(sheet=found[0][0].sheet)
        lines = [*found, *[[]] * rows][:rows]
        return [[*line, *[blank] * columns][:columns] for line in lines]


def locate(book: Book, model: Model, shown: Model) -> Located:
    """`shown` is the form in which the student got the model."""
    located, shapes, labels = Located(), shown.shapes(), _Labels(book, shown)
    wanted = [quantity for quantity in model.quantities.values() if quantity.named]
    for quantity in filter(lambda quantity: quantity.name in shapes, wanted):
        shape = shapes[quantity.name]
        area = book.named(model.defined_name(quantity))
        entries = _within(book, area, shape, spare=shape != quantity.shape) if area else None
        if entries is None and (entries := labels.find(quantity, shape)):
            located.by_label.append(quantity.name)
        if entries:
            located.entries[quantity.name] = entries
    _discount_pasted_links(book, model, located)
    _doubt_copied_sheets(book, shown, located)
    return located


def _discount_pasted_links(book: Book, model: Model, located: Located) -> None:
    counted = [q.name for q in model.quantities.values() if q.supplied or q.points]
    ours = {
        (e.sheet, e.position)
        for name in counted
        for line in located.entries.get(name, [])
        for e in line
    }
    for quantity in model.marked():
        for line in located.entries.get(quantity.name, []):
            line[:] = [replace(e, typed=True) if book.is_pasted_link(e, ours) else e for e in line]


def _doubt_copied_sheets(book: Book, shown: Model, located: Located) -> None:
    """Names stay with the original of a sheet, even if the student worked on a copy of it."""
    for sheet in shown.sheets:
        marked = [q.name for block in sheet.blocks for q in quantities_in(block) if q.points]
        lines = [line for name in marked for line in located.entries.get(name, [])]
        if lines and all(is_blank(entry.value) for line in lines for entry in line):
            titles = [c.stored for tab in book.sheets for c in book.cells(Area(tab, 0, 0)).values()]
            if titles.count(visible(sheet.title)) > 1:
                for line in lines:
                    line[:] = [replace(entry, doubt="copy") for entry in line]


def _read(book: Book, sheet: str, rows: list[int], columns: list[int], doubt: str = "") -> Entries:
    area = Area(sheet, rows[0], columns[0], rows[-1] - rows[0] + 1, columns[-1] - columns[0] + 1)
    found = book.entries(area)
    grid = [[found.get((i, j)) or Entry(None, sheet, (i, j)) for j in columns] for i in rows]
    return [[replace(entry, doubt=doubt) for entry in line] for line in grid] if doubt else grid


def _within(book: Book, area: Area, shape: tuple[int, int], spare: bool) -> Entries | None:
    """The cells of a named area, less any rows and columns that were inserted into it."""
    if area.rows > shape[0] + 1000 or area.columns > shape[1] + 100:
        return None
    axes = [
        list(range(area.top, area.top + area.rows)),
        list(range(area.left, area.left + area.columns)),
    ]
    if shape == (1, 1):  # some programs stretch a name over the cells merged with it
        axes = [axis[:1] for axis in axes]
    for side, size in enumerate(shape):
        if len(axes[side]) > size:
            axes[side] = _original(book, area, axes[side], side, size)
        if not axes[side] or (len(axes[side]) < size and not spare):
            return None
    return _read(book, area.sheet, axes[0], axes[1])


def _original(book: Book, area: Area, lines: list[int], side: int, size: int) -> list[int]:
    """Which of an area's rows (side 0) or columns (side 1) are the handout's own."""
    everything = book.texts(area.sheet)
    filled = {at[side] for at, entry in book.entries(area).items() if not is_blank(entry.value)}
    # Each row of a table has a heading at its left, and each column of a group has one above it.
    heading = min(at[1] for at in everything) if side == 0 else area.top - 1
    headed = {at[side] for at in everything if at[1 - side] == heading}
    numbered = {line for line in headed if not everything.get((line, heading))}  # not a note
    for kept in (headed, numbered, {at[side] for at in everything}, filled):
        if len(chosen := [line for line in lines if line in kept]) == size:
            return chosen
    return [] if filled else lines[:size]


class _Labels:
    """Lines the handout's fixed text up with the text in the student's file."""

    def __init__(self, book: Book, model: Model) -> None:
        self.book, self.model = book, model
        self.pages: list[Page] = []
        self.matched: dict[str, tuple[str, dict[Position, Position]]] = {}

    def find(self, quantity: Quantity, shape: tuple[int, int]) -> Entries | None:
        self.pages = self.pages or lay_out([self.model]).pages
        for page in self.pages:
            for candidate, place, _ in page.quantities:
                if candidate.name == quantity.name:
                    return self._from_anchor(page, quantity, place, shape)
        return None

    def _from_anchor(
        self, page: Page, quantity: Quantity, place: Place, shape: tuple[int, int]
    ) -> Entries | None:
        if page.name not in self.matched:
            self.matched[page.name] = self._match(page)
        sheet, moved = self.matched[page.name]
        beside = quantity.rows is None and place.column > 0
        anchor = (place.row, 0) if beside else (place.row - 1, place.column)
        if anchor not in moved:
            return None
        top, left = moved[anchor]
        if beside:
            # The formula to the right, or the symbol to the left, shows an inserted column.
            same_row = sorted(at for at in moved if at[0] == place.row)
            shifts = [moved[at][1] - at[1] for at in same_row]
            before = [shift for at, shift in zip(same_row, shifts) if at[1] < place.column]
            doubt = "moved" if len(set(shifts)) > 1 else ""
            return _read(self.book, sheet, [top], [place.column + before[-1]], doubt)

        occupied = sorted({row for row, _ in self.book.texts(sheet) if row > top})
        rows = occupied[: shape[0]] if quantity.rows else [top + 1]
        heads = [moved.get((anchor[0], anchor[1] + j)) for j in range(shape[1])]
        columns = [head[1] if head else left + j for j, head in enumerate(heads)]
        below = min((at for at in moved if at[0] >= place.row + shape[0]), default=None)
        sure = moved[below][0] - top == below[0] - anchor[0] if below else len(occupied) == shape[0]
        if len(rows) < shape[0] or columns != sorted(set(columns)):
            return None
        return _read(self.book, sheet, rows, columns, "" if sure else "moved")

    def _match(self, page: Page) -> tuple[str, dict[Position, Position]]:
        fixed = {(c.row, c.column): visible(c.text) for c in page.captions if c.style != "remark"}
        for quantity, (_, top, left), _ in page.quantities:
            for i in range(quantity.shape[0] if quantity.supplied else 0):
                if isinstance(text := self.model.constant(quantity, i, 0), str):
                    fixed[top + i, left] = visible(text) if quantity.notation else text
        ours = sorted((at, _tidy(text)) for at, text in fixed.items() if text)
        wanted = {text for _, text in ours}

        def likeness(sheet: str) -> tuple[int, bool]:
            return len(
                wanted & set(map(_tidy, self.book.texts(sheet).values()))
            ), sheet == page.name

        sheet = max(self.book.sheets, key=likeness)
        if likeness(sheet)[0] < len(wanted) / 2:
            return sheet, {}
        texts = ((at, _tidy(text)) for at, text in sorted(self.book.texts(sheet).items()))
        theirs = [pair for pair in texts if pair[1] in wanted][:5000]
        matcher = SequenceMatcher(
            None, [t for _, t in ours], [t for _, t in theirs], autojunk=False
        )
        return sheet, {
            ours[a + k][0]: theirs[b + k][0]
            for a, b, size in matcher.get_matching_blocks()
            for k in range(size)
        }


def _tidy(text: str) -> str:
    return " ".join(text.split())
