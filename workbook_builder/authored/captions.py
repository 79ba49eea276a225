"""What the text beside some cells calls them."""

import re
from collections.abc import Iterator

from workbook_builder.sheets.cells import Area, Site
from workbook_builder.sheets.original import Original
from workbook_builder.sheets.references import is_link

_LEFT, _UP = (0, -1), (-1, 0)
_REACH = 4
_LONGEST = 80


def text_at(original: Original, site: Site) -> str:
    """Words that were typed there, or that a link repeats, or that a formula starts with."""
    value = original.values.get(site)
    while is_link(original.formula_at(site)) and len(read := original.read_by(site)) == 1:
        site = read.pop()
    if site in original.anchors:  # the rest of its text may be a result
        start = re.match(r'\s*"([^"]*)"', original.formula_at(site))
        value = start[1] if start else ""
    if not isinstance(value, str) or not re.search(r"[^\W\d_]", value):
        return ""
    return " ".join(value.split()).rstrip(" :=(")


def _towards(original: Original, site: Site, step: tuple[int, int]) -> Iterator[Site]:
    """The cells that hold anything, near by in one direction."""
    sheet, (row, column) = site
    sites = ((sheet, (row + k * step[0], column + k * step[1])) for k in range(1, _REACH + 1))
    return (site for site in sites if site in original.values)


def label_before(original: Original, site: Site) -> str:
    """The nearest text in the row. A symbol or a unit comes with the words before it."""
    texts: list[str] = []
    for other in _towards(original, site, _LEFT):
        if not (text := text_at(original, other)):
            break
        texts.insert(0, text)
        if len(text) > 6 or len(texts) > 1:
            break
    return " ".join(texts)


def heading_above(original: Original, site: Site, through: bool = False) -> str:
    """`through` looks past the numbers of a table's first rows."""
    texts = [text_at(original, other) for other in _towards(original, site, _UP)]
    return next(filter(None, texts if through else texts[:1]), "")


def caption_of(original: Original, area: Area) -> str:
    first = area.first
    before, above = label_before(original, first), heading_above(original, first)
    farther = heading_above(original, first, through=True)
    is_sign = len(before) < 3 and len(above) > len(before) and area.columns == 1
    if area.rows > 1:
        text = farther or before
    elif is_sign:  # such as `t`, which says less than the heading does
        text = above
    else:
        text = before or farther
    return text if len(text) <= _LONGEST else text[:_LONGEST].rpartition(" ")[0] + "…"
