"""Parts as text for a terminal, a pipe or a file."""

from collections.abc import Iterable, Sequence

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from workbook_builder.printing.document import Facts, Listing, Part, Words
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
        for part, after in zip(kept, [*kept[1:], Words("heading", "")]):
            if isinstance(part, Facts):
                self._facts(part)
            elif isinstance(part, Listing):
                self.listing(part.abridged())
            elif isinstance(part, Words) and not (
                part.style == "heading" == getattr(after, "style", "")
            ):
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

    def listing(self, listing: Listing) -> None:
        def fitted(cells: Sequence[str]) -> list[str]:
            return [literal(self.text(cell).plain) for cell in cells]

        for words, formula in listing.notes:
            self.console.print(self.text(f"{words}: {formula}", "dim"))
        if listing.caption:
            self.console.print(self.text(listing.caption))
        soft = listing.prose | listing.formulas
        ready = Listing(fitted(listing.head), [fitted(row) for row in listing.rows], prose=soft,
                        strong=listing.strong, frozen=listing.frozen)  # fmt: skip
        for part in ready.split(self.console.width, gap=3):
            table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
            for j, (title, width) in enumerate(zip(part.head, part.widths())):
                wraps = j in part.prose
                table.add_column(
                    self.text(title),
                    justify="left"
                    if wraps or all(row[j][:1].isalpha() for row in part.rows)
                    else "right",
                    overflow="fold",
                    width=None if wraps else width,
                )
            for i, row in enumerate(part.rows):
                table.add_row(
                    *(
                        self.text(x, "reverse" if (i, j) in part.strong else "")
                        for j, x in enumerate(row)
                    )
                )
            self.console.print(table)
            self.console.print()
