"""Parts as text for a terminal, a pipe or a file."""

from collections.abc import Iterable, Sequence

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from workbook_builder.printing.parts import Facts, Listing, Part, Words
from workbook_builder.text.notation import literal, plain

from .encodings import spelled

_STYLES = {"title": "bold underline", "heading": "bold", "text": "", "remark": "italic"}


class Terminal:
    def __init__(self, console: Console | None = None) -> None:
        self.console = console or Console(highlight=False)

    def text(self, notation: str, style: str = "") -> Text:
        return Text(spelled(plain(notation), self.console.encoding), style)

    def show(self, parts: Iterable[Part]) -> None:
        """Results, without the pictures and the steps of method that a page would have."""
        kept = [
            part
            for part in parts
            if isinstance(part, Facts)
            or (isinstance(part, Listing) and not part.steps_only)
            or (isinstance(part, Words) and part.style in _STYLES)
        ]
        for part, after in zip(kept, [*kept[1:], None]):
            if isinstance(part, Facts):
                self._facts(part)
            elif isinstance(part, Listing):
                self._listing(part.abridged())
            elif isinstance(part, Words) and not _heads_nothing(part, after):
                self.console.print(self.text(part.text, _STYLES[part.style]))
                self.console.print()

    def _facts(self, facts: Facts) -> None:
        table = Table(box=None, show_header=False, padding=(0, 1))
        for justify in ("left", "right", "left"):
            table.add_column(justify=justify, overflow="fold")
        for label, formula, value in facts.rows:
            symbol = formula.split(":  ")[0].split(" = ")[0].split(" ≈ ")[0]
            table.add_row(self.text(label), self.text(symbol), self.text(value, "bold"))
        self.console.print(table)
        self.console.print()

    def _listing(self, listing: Listing) -> None:
        for words, formula in listing.notes:
            self.console.print(self.text(f"{words}: {formula}", "dim"))
        if listing.caption:
            self.console.print(self.text(listing.caption))
        for piece in self._as_printed(listing).split(self.console.width, gap=3):
            self.console.print(self._table(piece))
            self.console.print()

    def _as_printed(self, listing: Listing) -> Listing:
        """A symbol that is spelled out is wider, so this comes before the table is split."""

        def printed(cells: Sequence[str]) -> list[str]:
            return [literal(self.text(cell).plain) for cell in cells]

        return Listing(
            printed(listing.head),
            [printed(row) for row in listing.rows],
            prose=listing.prose | listing.formulas,
            strong=listing.strong,
            frozen=listing.frozen,
        )

    def _table(self, listing: Listing) -> Table:
        table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
        for j, (title, width) in enumerate(zip(listing.head, listing.widths())):
            wraps = j in listing.prose
            is_words = wraps or all(row[j][:1].isalpha() for row in listing.rows)
            table.add_column(
                self.text(title),
                justify="left" if is_words else "right",
                overflow="fold",
                width=None if wraps else width,
            )
        for i, row in enumerate(listing.rows):
            styles = ["reverse" if (i, j) in listing.strong else "" for j in range(len(row))]
            table.add_row(*map(self.text, row, styles))
        return table


def _heads_nothing(words: Words, after: Part | None) -> bool:
    """All that stood under this heading was left out."""
    ends_section = after is None or (isinstance(after, Words) and after.style == "heading")
    return words.style == "heading" and ends_section
