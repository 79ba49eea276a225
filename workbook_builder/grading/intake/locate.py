"""Finds a task's cells in a student's file, by two witnesses: defined names and labels.

Which place is read never depends on whether its values are right, so offering several answers
gains nothing. The places that were passed over are kept as rivals, for the marking to weigh.
"""

from collections import Counter
from dataclasses import dataclass, field, replace

from workbook_builder.sheets.cells import Area, Site, Unknown, is_blank
from workbook_builder.sheets.formulas import Place
from workbook_builder.sheets.model import Model
from workbook_builder.sheets.quantity import Quantity
from workbook_builder.xlsx.reader import Book, Entry

from .labels import Labels, Patch
from .own_labels import OwnLabels

Entries = list[list[Entry]]
LOST = Entry(Unknown("lost"), doubt="lost")
UNFOUND = Entry(Unknown("unfound"), doubt="unfound")
"""An answer of which a student's own layout has no sure sign."""


@dataclass
class Located:
    entries: dict[str, Entries] = field(default_factory=dict)
    """By quantity, in the shape of the handout's area. What was not found is left out."""
    rivals: dict[str, list[Entries]] = field(default_factory=dict)
    """Other places that hold something and may be meant."""
    contested: set[str] = field(default_factory=set)
    """Quantities whose cells the other witness gives to another quantity."""
    by_label: list[str] = field(default_factory=list)
    """Those that were not read where their names point."""
    steps: set[Site] = field(default_factory=set)
    """The handout's cells other than answers: givens, row headings and working cells."""
    places: dict[str, Place] = field(default_factory=dict)
    """Of the quantities that the labels show in one place only, with nothing inserted."""
    givens: set[Entry] = field(default_factory=set)
    """In a student's own layout, every cell that holds a given."""
    spelt: dict[Entry, set[float]] = field(default_factory=dict)
    """There too, the formulas that have givens typed into them, with those numbers."""

    def cut(self, quantity: Quantity) -> Entries:
        """Its cells, cut or padded with blanks to the quantity's own shape."""
        rows, columns = quantity.shape
        found = self.entries.get(quantity.name)
        if found is None:
            return [[LOST] * columns for _ in range(rows)]
        blank = Entry(sheet=found[0][0].sheet)
        lines = found[:rows] + [[]] * (rows - len(found))
        return [line[:columns] + [blank] * (columns - len(line)) for line in lines]

    def cells(self, name: str) -> list[Entry]:
        return [entry for line in self.entries.get(name, []) for entry in line]


def locate(book: Book, model: Model, shown: Model) -> Located:
    """`shown` is the form in which the student got the model."""
    witnesses, located = _Witnesses(book, model, shown), Located()
    for name, patches in witnesses.labels.patches.items():
        quantity = model.quantities.get(name)
        if quantity and quantity.named:
            witnesses.read_into(quantity, located)
        if not quantity or not quantity.points:
            located.steps.update(*(patch.sites() for patch in patches if patch.sure))
        if len(patches) == 1 and patches[0].sure and patches[0].is_unbroken:
            located.places[name] = Place(
                patches[0].sheet, patches[0].rows[0], patches[0].columns[0]
            )
    return located


class _Witnesses:
    def __init__(self, book: Book, model: Model, shown: Model) -> None:
        self.book, self.shapes = book, shown.shapes()
        self.labels = OwnLabels(book, model.placement) if model.placement else Labels(book, shown)
        self.named: dict[str, Patch] = {}
        for name, shape in self.shapes.items():
            quantity = model.quantities.get(name)
            area = book.named(model.defined_name(quantity)) if quantity and quantity.named else None
            if quantity and area and (patch := _within(book, area, shape, shape != quantity.shape)):
                self.named[name] = patch
        sure = [(name, x) for name, found in self.labels.patches.items() for x in found if x.sure]
        self.by_label = {site: name for name, patch in sure for site in patch.sites()}
        self.by_name = {site: name for name, x in self.named.items() for site in x.sites()}
        answers = {quantity.name for quantity in model.items()}
        self.fullness = Counter(
            site[0] for site, name in self.by_label.items() if name in answers and self._holds(site)
        )

    def _holds(self, site: Site) -> bool:
        return not is_blank(self.book.values(site[0]).get(site[1]))

    def _is_free(self, name: str, patch: Patch) -> bool:
        """It covers neither the handout's text nor what is surely another quantity's."""
        return all(
            self.by_label[site] == name if site in self.by_label else site not in self.labels.fixed
            for site in patch.sites()
        )

    def _places(self, name: str) -> list[Patch]:
        """Where a quantity may be, the likeliest first.

        A teacher would read the labelled cell, on the copy of the sheet with the most work.
        """
        named, found = self.named.get(name), self.labels.patches[name]
        places = [patch for patch in found if patch.sure]
        places.sort(key=lambda x: (-self.fullness[x.sheet], not named or x.sheet != named.sheet))
        if named:
            places.append(named)
        guesses = [x for x in found if not x.sure and self._is_free(name, x)]
        places += [x for x in guesses if not self._is_named_otherwise(name, x)]
        distinct: list[Patch] = []
        for patch in places:
            if not any(map(patch.has_cells_of, distinct)):
                distinct.append(patch)
        return distinct

    def _is_named_otherwise(self, name: str, patch: Patch) -> bool:
        return any(self.by_name.get(site, name) != name for site in patch.sites())

    def read_into(self, quantity: Quantity, located: Located) -> None:
        name, named = quantity.name, self.named.get(quantity.name)
        patches = self._places(name)
        if not patches:
            return
        filled = [patch for patch in patches if any(map(self._holds, patch.sites()))]
        first = next((x for x in filled if self._is_free(name, x)), patches[0])
        trusted = first.sure or (first == named and self._is_free(name, first))
        entries = _read(self.book, first, "" if trusted else "moved")
        if first.sure and not quantity.sparse and self.shapes[name] == quantity.shape:
            # A table may be begun on one copy of a sheet and finished on another.
            for copy in (x for x in filled if x.sure and x is not first):
                entries = _completed(entries, _read(self.book, copy))
        located.entries[name] = entries
        others = [x for x in filled if x is not first and x.sites().isdisjoint(self.labels.fixed)]
        located.rivals[name] = [_read(self.book, patch) for patch in others]
        if self._is_named_otherwise(name, first):
            located.contested.add(name)
        if not named or not first.has_cells_of(named):
            located.by_label.append(name)


def _completed(entries: Entries, others: Entries) -> Entries:
    return [
        [
            other if is_blank(x.value) and not is_blank(other.value) else x
            for x, other in zip(*lines)
        ]
        for lines in zip(entries, others)
    ]


def _read(book: Book, patch: Patch, doubt: str = "") -> Entries:
    sheet, rows, columns, _ = patch
    area = Area(sheet, rows[0], columns[0], rows[-1] - rows[0] + 1, columns[-1] - columns[0] + 1)
    found = book.entries(area)
    grid = [[found.get((i, j)) or Entry(None, sheet, (i, j)) for j in columns] for i in rows]
    return [[replace(entry, doubt=doubt) for entry in line] for line in grid] if doubt else grid


def _within(book: Book, area: Area, shape: tuple[int, int], spare: bool) -> Patch | None:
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
    return Patch(area.sheet, axes[0], axes[1])


def _original(book: Book, area: Area, lines: list[int], side: int, size: int) -> list[int]:
    """Which of an area's rows (side 0) or columns (side 1) are the handout's own."""
    everything = book.values(area.sheet)
    filled = {at[side] for at, entry in book.entries(area).items() if not is_blank(entry.value)}
    # Each row of a table has a heading at its left, and each column of a group has one above it.
    heading = min(at[1] for at in everything) if side == 0 else area.top - 1
    headed = {at[side] for at in everything if at[1 - side] == heading}
    # Text in an inserted row is the student's note.
    numbered = {line for line in headed if not isinstance(everything.get((line, heading)), str)}
    for kept in (headed, numbered, {at[side] for at in everything}, filled):
        if len(chosen := [line for line in lines if line in kept]) == size:
            return chosen
    return [] if filled else lines[:size]
