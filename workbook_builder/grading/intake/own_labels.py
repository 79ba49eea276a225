"""As `labels`, for a teacher's own layout: the texts around some cells say how far they moved."""

from bisect import bisect_left, bisect_right
from collections import Counter
from collections.abc import Iterator
from itertools import product

from workbook_builder.sheets.cells import Area, Position, Site
from workbook_builder.sheets.placement import Placement
from workbook_builder.xlsx.reader import Book

from .labels import Patch, Texts, aligned, tidied


class OwnLabels:
    def __init__(self, book: Book, placement: Placement) -> None:
        self.patches: dict[str, list[Patch]] = {name: [] for name in placement.areas}
        self.fixed: set[Site] = set()
        ours = {sheet: texts for sheet, x in placement.labels.items() if (texts := tidied(x))}
        for sheet in book.sheets:
            theirs = tidied(book.texts(sheet))
            models = [sheet] if sheet in placement.original.sheets else list(ours)
            pages = _most_alike(theirs, {x: ours[x] for x in models if x in ours}, sheet)
            for page in pages:
                moved = aligned(ours[page], theirs)
                if len(pages) == 1:
                    self.fixed |= {(sheet, at) for at in moved.values()}
                shifts = [_shifts(moved, side) for side in (0, 1)]
                for name, area in placement.areas.items():
                    if area.sheet == page:
                        self.patches[name] += _patches(sheet, area, shifts, len(pages) == 1)


def _most_alike(theirs: Texts, pages: dict[str, Texts], sheet: str) -> list[str]:
    """The pages of the handout that a sheet may be. One with another name must be more alike."""
    found = set(theirs.values())
    shares = {}
    for page, texts in pages.items():
        wanted = set(texts.values())
        shares[page] = len(found & wanted) / len(wanted if page == sheet else wanted | found)
    best = max([0.5, *shares.values()])
    return [page for page, share in shares.items() if share == best]


def _shifts(moved: dict[Position, Position], side: int) -> dict[int, int]:
    """For each row (side 0) or column (side 1) that has text, how far most of that text moved."""
    counts: dict[int, Counter[int]] = {}
    for old, new in moved.items():
        counts.setdefault(old[side], Counter())[new[side] - old[side]] += 1
    return {line: counts[line].most_common(1)[0][0] for line in sorted(counts)}


def _patches(sheet: str, area: Area, shifts: list[dict[int, int]], sure: bool) -> Iterator[Patch]:
    down = _readings(range(area.top, area.top + area.rows), shifts[0])
    across = _readings(range(area.left, area.left + area.columns), shifts[1])
    for (rows, has_rows), (columns, has_columns) in product(down, across):
        if rows[0] >= 0 and columns[0] >= 0:
            yield Patch(sheet, rows, columns, sure and has_rows and has_columns)


def _readings(lines: range, shifts: dict[int, int]) -> list[tuple[list[int], bool]]:
    """Where the lines are by the text before them, and by the text after; and whether surely."""
    known = list(shifts)
    before = [shifts[known[k - 1]] if (k := bisect_right(known, x)) else 0 for x in lines]
    after = [shifts[known[k]] if (k := bisect_left(known, x)) < len(known) else None for x in lines]
    readings = [
        [line + shift for line, shift in zip(lines, before)],
        [line + (old if new is None else new) for line, old, new in zip(lines, before, after)],
    ]
    readings = [x for x in readings if x == sorted(set(x))]
    if len(readings) == 2 and readings[0] == readings[1]:
        return [(readings[0], None not in after)]
    return [(reading, False) for reading in readings]
