"""Whose file it is: by its stamp, then its cover or any signature, then its name."""

from dataclasses import dataclass

from workbook_builder.course.assignment import Stamp
from workbook_builder.course.classroom import Classroom, Member
from workbook_builder.course.students import key_of
from workbook_builder.grading.records import Flag, note
from workbook_builder.sheets import Wording
from workbook_builder.sheets.cells import Area
from workbook_builder.text.digits import is_number
from workbook_builder.text.language import LANGUAGES
from workbook_builder.xlsx.reader import Book

from .directory import Directory

_COVER_WIDTH = 7  # columns after a label


@dataclass(frozen=True)
class Claims:
    """What each kind of evidence says. The IDs need not be of this class."""

    stamp: Stamp | None
    cell: str
    signed: Member | None
    """Whose name is in the name cell."""
    path: Member | None
    path_is_sure: bool
    marked: frozenset[str]
    """The keys of those whose personal marks are in its formats."""
    has_cover: bool = True
    """Without one, `cell` and `signed` were found somewhere among the student's own cells."""

    def is_borrowed_by(self, member: Member) -> bool:
        """It was issued to another. Some programs drop the stamp, and old files have no mark."""
        if self.stamp:
            return key_of(self.stamp.id) != member.key
        if not self.has_cover:
            return key_of(self.cell or (self.signed or member).id) != member.key
        if self.marked:
            return member.key not in self.marked
        return bool(self.signed and key_of(self.cell) == self.signed.key != member.key)

    def owners(self, classroom: Classroom) -> list[Member]:
        """The likeliest first. More than one means that the evidence disagrees."""
        stamped = classroom.find(self.stamp.id) if self.stamp else None
        typed = classroom.find(self.cell) if self.cell else None
        signed = self.signed
        agreed = self.path is typed or self.path is signed
        named = self.path if self.path_is_sure or agreed else None
        # Whoever both signed the file and named it after themselves has handed it in.
        order = [named if agreed or not self.has_cover else None, stamped, typed, signed, named]
        if not any(order) and not self.stamp and not self.cell:
            order = [self.path]
        return list({member.key: member for member in order if member}.values())

    def flags(self, owner: Member) -> list[Flag]:
        evidence = {
            "stamp_of": self.stamp.id if self.stamp else "",
            "cell_of": self.cell,
            "signed_by": self.signed.id if self.signed else "",
            "named_for": self.path.id if self.path and self.path_is_sure else "",
        }
        return [
            Flag(name="shared_origin", evidence=note(key, other=other), other=other)
            for key, other in evidence.items()
            if other and key_of(other) != owner.key
        ]


def claims_of(book: Book, name: str, directory: Directory) -> Claims:
    signed = directory.named(_on_cover(book, "name"))
    owners = (directory.by_mark.get(directory.mark_in(look) or 0) for look in book.looks)
    marked = frozenset(member.key for member in owners if member)
    stamp, cell = Stamp.read(book.stamp), _on_cover(book, "id")
    path, path_is_sure = directory.in_path(name)
    if not (has_cover := bool(stamp or cell or signed or marked)):
        typed, signed, guess = directory.in_cells(book)
        cell = typed.id if typed else ""
        if guess and not path_is_sure:
            path = guess if path in (None, guess) else None
    return Claims(stamp, cell, signed, path, path_is_sure, marked, has_cover)


def _on_cover(book: Book, field: str) -> str:
    """The label decides the row: some programs leave names behind when one is inserted."""
    named = book.named(f"student_{field}")
    area = _beside_label(book, field, [named.sheet] if named else book.sheets) or named
    if named and area and area.top == named.top and book.cells(named):
        area = named
    cells = book.cells(area) if area else {}
    if not cells:
        return ""
    value = cells[min(cells)].stored
    return f"{value:.15g}" if is_number(value) else str(value or "").strip()[:60]


def _beside_label(book: Book, field: str, sheets: list[str]) -> Area | None:
    labels = {Wording("class", lang)(field) for lang in LANGUAGES}
    cover = {Wording("class", lang)("how_to") for lang in LANGUAGES}
    areas = [
        Area(sheet, row, column + 1, 1, _COVER_WIDTH)
        for sheet in sheets
        if cover & set(book.texts(sheet).values())
        for (row, column), text in book.texts(sheet).items()
        if text in labels
    ]
    return next((area for area in reversed(areas) if book.cells(area)), None)
