"""Adds a sheet of text to a package, and takes one out."""

import re
from collections.abc import Sequence
from itertools import chain, count
from typing import NamedTuple

from lxml import etree

from workbook_builder.sheets.cells import Area, Site, address, quoted
from workbook_builder.xlsx.layout import COLUMN_WIDTH, text_height
from workbook_builder.xlsx.parts import (
    WORKBOOK,
    Element,
    Parts,
    child,
    children,
    parsed,
    remove,
)

from .cells import as_xml_text
from .formats import Formats
from .settings import define_names

MEDIA = "application/vnd.openxmlformats-officedocument.spreadsheetml."


class Text(NamedTuple):
    """A cell. It is text whatever it starts with."""

    words: str
    span: int = 1
    bold: bool = False
    size: int = 11
    fill: str = ""
    link: Site | None = None


def add_first_sheet(
    formats: Formats, title: str, name: str, widths: Sequence[int], rows: Sequence[Sequence[Text]]
) -> str:
    """A locked sheet that the file opens at. The defined `name` finds it again.

    `widths` are in characters. Returns the title, which gets a number if it is taken.
    """
    parts, book = formats.parts, formats.parts.edit(WORKBOOK)
    for part in parts.sheets().values():  # two selected sheets would be edited together
        if b"tabSelected" in (xml := parts.read(part)) and re.search(rb"tabSelected=.[1t]", xml):
            for view in children(parts.edit(part), "sheetViews/sheetView"):
                view.attrib.pop("tabSelected", "")
    sheets = children(book, "sheets")[0]
    taken = {sheet.get("name", "").casefold() for sheet in sheets}
    titles = chain([title], (f"{title} {number}" for number in count(2)))
    title = next(candidate for candidate in titles if candidate.casefold() not in taken)
    root = _worksheet(formats, str(etree.QName(book).namespace), widths, rows)
    link = parts.add(
        WORKBOOK, "worksheet", "xl/worksheets/sheet{}.xml", f"{MEDIA}worksheet+xml", root
    )
    number = max(int(sheet.get("sheetId", "0")) for sheet in sheets) + 1
    entry = child(sheets, "sheet", name=title, sheetId=number)
    entry.set(f"{{{parts.link_space}}}id", link.id)
    sheets.insert(0, entry)
    _renumber(book, start=0, step=1)
    define_names(parts, {name: Area(title, 0, 0)})
    return title


def _worksheet(
    formats: Formats, space: str, widths: Sequence[int], rows: Sequence[Sequence[Text]]
) -> Element:
    root = parsed(f'<worksheet xmlns="{space}"/>'.encode())
    child(child(root, "sheetPr"), "pageSetUpPr", fitToPage=1)
    child(child(root, "sheetViews"), "sheetView", showGridLines=0, tabSelected=1, workbookViewId=0)
    columns, data = child(root, "cols"), child(root, "sheetData")
    for number, width in enumerate(widths, 1):
        child(columns, "col", min=number, max=number, width=width, customWidth=1)
    child(root, "sheetProtection", sheet=1, formatColumns=0, formatRows=0)
    merged, links = child(root, "mergeCells"), child(root, "hyperlinks")
    for row, texts in enumerate(rows):
        line, column, height = child(data, "row", r=row + 1, customHeight=1), 0, 12
        for text in texts:
            at, colour = address(row, column), "#0563C1" if text.link else "#000000"
            form = formats.for_text(
                bold=text.bold, size=text.size, colour=colour, fill=text.fill, ruled=len(texts) > 1
            )
            cell = child(line, "c", r=at, s=form, t="inlineStr")
            child(child(cell, "is"), "t", as_xml_text(text.words))
            if text.span > 1:
                child(merged, "mergeCell", ref=f"{at}:{address(row, column + text.span - 1)}")
            if text.link:
                place = f"{quoted(text.link[0])}!{address(*text.link[1])}"
                child(links, "hyperlink", ref=at, location=place, display=as_xml_text(text.words))
            span = 7 * sum(widths[column : column + text.span]) / COLUMN_WIDTH
            height = max(height, text_height(text.words, span, text.size / 11))
            column += text.span
        line.set("ht", str(0.75 * height + 2))
    for group in [group for group in (merged, links) if not len(group)]:
        remove(group)
    child(root, "pageSetup", paperSize=9, orientation="landscape", fitToHeight=0)
    return root


def _renumber(book: Element, start: int, step: int) -> None:
    """A name that belongs to one sheet knows it by its place among them."""
    for name in children(book, "definedNames/definedName"):
        if (place := int(name.get("localSheetId", "-1"))) >= start:
            name.set("localSheetId", str(place + step))
    for view in children(book, "bookViews/workbookView"):
        view.attrib.update({"activeTab": "0", "firstSheet": "0"})


def sheet_named_by(parts: Parts, name: str) -> str | None:
    for entry in children(parts.tree(WORKBOOK), "definedNames/definedName"):
        if entry.get("name") == name and entry.get("localSheetId") is None:
            title = (entry.text or "").rpartition("!")[0].strip("'").replace("''", "'")
            return title if title in parts.sheets() else None
    return None


def drop_sheet(parts: Parts, title: str) -> bool:
    """Unless it calculates or draws anything, or another sheet speaks of it. Says whether."""
    others = parts.sheets()
    part, word = others.pop(title), title.replace("'", "''")
    formulas = (f.text or "" for x in others.values() for f in parts.tree(x).iterfind(".//{*}f"))
    is_plain = not parts.links(part) and parts.tree(part).find(".//{*}f") is None
    if not others or not is_plain or any(word in formula for formula in formulas):
        return False
    remove_sheet(parts, title)
    return True


def remove_sheet(parts: Parts, title: str) -> None:
    """With the names that belong to it or point at it."""
    book = parts.edit(WORKBOOK)
    sheets = children(book, "sheets/sheet")
    place = [sheet.get("name") for sheet in sheets].index(title)
    for name in children(book, "definedNames/definedName"):
        if name.get("localSheetId") == str(place) or speaks_of(name.text or "", title):
            remove(name)
    parts.drop(WORKBOOK, parts.sheets(with_charts=True)[title])
    remove(sheets[place])
    _renumber(book, start=place + 1, step=-1)


def speaks_of(formula: str, sheet: str) -> bool:
    plain = rf"(?<![\w.\]']){re.escape(sheet)}"
    return bool(re.search(f"(?i)({plain}|{re.escape(quoted(sheet))})!", formula))


def drop_macros(parts: Parts) -> None:
    """Excel opens a file named .xlsx only if it says that it is a plain workbook."""
    if macros := parts.linked(WORKBOOK, "vbaProject"):
        parts.drop(WORKBOOK, macros)
    parts.set_media(WORKBOOK, f"{MEDIA}sheet.main+xml")
