"""Whose handout a file's cells came from, by the personal marks in their formatting."""

from collections import defaultdict
from collections.abc import Iterator

from workbook_builder.course.classroom import Member
from workbook_builder.grading.intake.directory import Directory
from workbook_builder.grading.records import Flag, note
from workbook_builder.sheets.cells import Position, Site, areas_of, ranges
from workbook_builder.xlsx.personal import SOLUTION
from workbook_builder.xlsx.reader import Book

_MOST_QUOTED = 160  # characters


def pasted_flags(book: Book, member: Member, directory: Directory) -> Iterator[Flag]:
    mark_in, owners, own = directory.mark_in, directory.by_mark, member.mark
    marks = {look: mark_in(look) for look in book.looks}
    foreign = {look: mark for look, mark in marks.items() if mark not in (None, own)}
    cells: dict[int | None, list[Site]] = defaultdict(list)
    for site, look in book.cells_that_look(foreign):
        cells[foreign[look]].append(site)
    for mark, sites in cells.items():
        details = {"cells": _quoted(sites), "count": len(sites)}
        areas = list(map(str, areas_of(sites)))
        if mark == SOLUTION:
            yield Flag(
                name="teacher_copy", evidence=note("cells_of_solution", **details), cells=areas
            )
        elif mark is not None and (other := owners.get(mark)):
            evidence = note("cells_of", other=other.label, **details)
            yield Flag(name="shared_origin", evidence=evidence, other=other.id, cells=areas)
        elif own in marks.values():  # or it is their own handout, from before a change of name
            yield Flag(
                name="shared_origin", evidence=note("cells_of_stranger", **details), cells=areas
            )


def _quoted(sites: list[Site]) -> str:
    by_sheet: dict[str, list[Position]] = defaultdict(list)
    for sheet, at in sites:
        by_sheet[sheet].append(at)
    text = "; ".join(f"{sheet}!{ranges(cells)}" for sheet, cells in by_sheet.items())
    return text if len(text) <= _MOST_QUOTED else text[:_MOST_QUOTED].rpartition(" ")[0] + " …"
