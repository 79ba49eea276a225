"""Removes what a package remembers of its cells, outside the cells themselves."""

from collections.abc import Container

from workbook_builder.sheets.cells import Site, area
from workbook_builder.xlsx.parts import PACKAGE, WORKBOOK, Parts, children, remove

_MEMORIES = ("thumbnail", "revisionHeaders", "usernames", "volatileDependencies")
_CACHES = ("numCache", "strCache", "multiLvlStrCache", "dlblRangeCache", "dlblFieldTableCache")


def drop_pictures_of_values(parts: Parts) -> None:
    """The thumbnail, the history of changes, and the copies that charts and text boxes keep."""
    for owner in (PACKAGE, WORKBOOK):
        for link in parts.links(owner):
            if link.kind in _MEMORIES:
                parts.drop(owner, link.part)
    for link in parts.reached():
        if link.kind in ("chart", "chartEx"):
            _empty_chart(parts, link.part)
        elif link.kind in ("drawing", "chartUserShapes") and b"<a:fld" in parts.read(link.part):
            for field in parts.edit(link.part).iterfind(".//{*}fld/{*}t"):
                field.text = ""
    parts.drop_unreached()


def _empty_chart(parts: Parts, part: str) -> None:
    chart = parts.edit(part)
    for cache in [x for name in _CACHES for x in chart.iterfind(f".//{{*}}{name}")]:
        remove(cache)
    for formula in chart.findall(".//{*}f"):  # the newer kinds keep their copy beside it
        for copy in list(formula.itersiblings("{*}lvl", "{*}v")):
            remove(copy)
    for field in chart.iterfind(".//{*}fld/{*}t"):
        field.text = ""


def drop_table_formulas(parts: Parts, emptied: Container[Site]) -> None:
    """A table remembers each column's formula, and would fill it in again."""
    for sheet, part in parts.sheets().items():
        for link in (link for link in parts.links(part) if link.kind == "table"):
            cells = area(sheet, parts.tree(link.part).get("ref", "A1"))
            for number, column in enumerate(children(parts.edit(link.part), "*/tableColumn")):
                sites = cells._replace(left=cells.left + number, columns=1).sites()
                if any(site in emptied for site in sites):
                    column.attrib.pop("totalsRowFunction", "")
                    for kind in ("calculatedColumnFormula", "totalsRowFormula"):
                        for formula in children(column, kind):
                            remove(formula)


def drop_leftovers(parts: Parts) -> None:
    """Of the cells and sheets that have gone: their texts, their titles, their pivots' data.

    What the file's properties say of it goes too, since they may speak of those cells.
    """
    _drop_unused_strings(parts)
    for kind in ("extended-properties", "extendedProperties"):
        if summary := parts.linked(PACKAGE, kind):
            for name in ("HeadingPairs", "TitlesOfParts"):
                for titles in children(parts.edit(summary), name):
                    remove(titles)
    if core := parts.linked(PACKAGE, "core-properties"):
        for name in ("title", "subject", "description", "keywords"):
            for words in children(parts.edit(core), name):
                remove(words)
    book = parts.edit(WORKBOOK)
    for element in [*children(book, "pivotCaches"), *children(book, "customWorkbookViews")]:
        remove(element)
    for link in parts.links(WORKBOOK):
        if link.kind == "pivotCacheDefinition":
            parts.drop(WORKBOOK, link.part)
    parts.drop_unreached()


def _drop_unused_strings(parts: Parts) -> None:
    if not (part := parts.linked(WORKBOOK, "sharedStrings")):
        return
    table = parts.edit(part)
    strings, numbers = children(table, "si"), dict[int, int]()
    for sheet in parts.sheets().values():
        for value in parts.edit(sheet).iterfind("{*}sheetData/{*}row/{*}c[@t='s']/{*}v"):
            value.text = str(numbers.setdefault(int(value.text or 0), len(numbers)))
    table[:] = [strings[old] for old in numbers]
    table.attrib.pop("count", "")
    table.attrib.pop("uniqueCount", "")
