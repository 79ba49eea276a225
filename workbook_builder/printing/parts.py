"""What a printed page is made of: text, tables and pictures, for PDF, terminal and page alike."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Literal

from workbook_builder.pictures.plots import Plot
from workbook_builder.pictures.svg import Picture
from workbook_builder.text.notation import plain

_LONGEST_WHOLE, _FIRST_ROWS, _LAST_ROWS = 32, 8, 4


@dataclass(frozen=True)
class Words:
    """All text here is in the notation of `text/notation.py`."""

    style: Literal["title", "heading", "text", "method", "remark", "equation"]
    text: str


@dataclass(frozen=True)
class Facts:
    rows: list[tuple[str, str, str]]
    """A label, a formula or symbol, and a value."""


@dataclass(frozen=True)
class Listing:
    head: list[str]
    rows: list[list[str]]
    caption: str = ""
    notes: list[tuple[str, str]] = field(default_factory=list)
    prose: frozenset[int] = frozenset()
    """The columns that hold words, and may wrap."""
    formulas: frozenset[int] = frozenset()
    strong: frozenset[tuple[int, int]] = frozenset()
    frozen: int = 1
    """How many columns are repeated when it has to be split."""
    period: int = 0
    """The columns in each length, once it is folded."""
    steps_only: bool = False
    """It has intermediate steps and no results, so the terminal leaves it out."""

    def widths(self) -> list[int]:
        """In characters. A title may wrap, between words."""
        titles = [max(map(len, plain(title).split(" "))) for title in self.head]
        return [
            max(title, *(len(plain(row[j])) for row in self.rows)) for j, title in enumerate(titles)
        ]

    def only(self, columns: Sequence[int]) -> "Listing":
        place = {old: new for new, old in enumerate(columns)}
        return replace(
            self,
            head=[self.head[j] for j in columns],
            rows=[[row[j] for j in columns] for row in self.rows],
            prose=frozenset(place[j] for j in self.prose if j in place),
            formulas=frozenset(place[j] for j in self.formulas if j in place),
            strong=frozenset((i, place[j]) for i, j in self.strong if j in place),
        )

    def split(self, line_width: float, gap: float, wrapped: int = 14) -> list["Listing"]:
        """Parts of about equal width, none wider than `line_width` characters."""
        soft = self.prose | self.formulas
        widths = [gap + (min(w, wrapped) if j in soft else w) for j, w in enumerate(self.widths())]
        left = max(line_width - sum(widths[: self.frozen]), 1)
        rest = widths[self.frozen :]
        even = sum(rest) / math.ceil(sum(rest) / left) + max(rest) if rest else left
        groups: list[list[int]] = [[]]
        for j in range(self.frozen, len(widths)):
            if groups[-1] and sum(widths[k] for k in [*groups[-1], j]) > min(left, even):
                groups.append([])
            groups[-1].append(j)
        parts = [self.only([*range(self.frozen), *group]) for group in groups]
        return [parts[0], *(replace(part, notes=[], caption="") for part in parts[1:])]

    def folded(self, line_width: float, gap: float) -> "Listing":
        """A long, narrow table cut into lengths that stand side by side."""
        lengths = min(int(line_width // sum(w + gap for w in self.widths())), len(self.rows) // 2)
        long = len(self.rows) > (10 if len(self.head) <= 2 else _LONGEST_WHOLE)
        if lengths < 2 or self.prose or self.formulas or self.strong or not long:
            return self
        height = math.ceil(len(self.rows) / lengths)
        lengths = math.ceil(len(self.rows) / height)
        blank = [""] * len(self.head)
        rows = self.rows + [blank] * (lengths * height - len(self.rows))
        folded = [
            [cell for k in range(lengths) for cell in rows[i + k * height]] for i in range(height)
        ]
        return replace(self, head=self.head * lengths, rows=folded, period=len(self.head))

    def abridged(self) -> "Listing":
        if len(self.rows) <= _LONGEST_WHOLE:
            return self
        rows = [*self.rows[:_FIRST_ROWS], ["…"] * len(self.head), *self.rows[-_LAST_ROWS:]]
        return replace(
            self, rows=rows, strong=frozenset(at for at in self.strong if at[0] < _FIRST_ROWS)
        )


@dataclass(frozen=True)
class Drawing:
    picture: Picture | Plot
    caption: str


Part = Words | Facts | Listing | Drawing
