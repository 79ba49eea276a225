"""What became of each sheet, column and row of a file, and which of that is in doubt."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

from workbook_builder.notices import show, warn
from workbook_builder.text.messages import Message, Phrase

from .blocks import Block
from .pages import Line, Page

_MOST_WARNINGS = 20


@dataclass
class Account:
    read: list[Message] = field(default_factory=list)
    """How each table was understood."""
    skipped: list[Message] = field(default_factory=list)
    doubts: list[Message] = field(default_factory=list)
    """What could change the result."""

    def use(self, block: Block, meanings: Mapping[int, Message], rows: Iterable[Line]) -> None:
        """The other columns in which the `rows` hold anything are listed as skipped."""
        columns = [
            Message("column_is", column=block.label(column), meaning=meanings[column])
            for column in sorted(meanings)
        ]
        self.read.append(Message("at", place=block.page.source, cause=columns))
        for column in sorted({k for line in rows for k in line.cells}.difference(meanings)):
            what = Message("skipped_column", column=block.label(column))
            self.skipped.append(_on(block.page, what))

    def skip_row(self, page: Page, line: Line) -> None:
        what = Message("skipped_row", row=line.number, text=line.quote())
        if not page.has_row_numbers:
            what = Message("skipped_text", text=line.quote())
        self.skipped.append(_on(page, what))

    def skip_page(self, page: Page) -> None:
        self.skipped.append(Message("skipped_sheet", sheet=page.sheet, count=len(page.lines)))

    def doubt(self, place: Phrase, cause: Phrase) -> None:
        self.doubts.append(Message("at", place=place, cause=cause))

    def show(self) -> None:
        for title, lines in (Message("was_read"), self.read), (Message("skipped"), self.skipped):
            if lines:
                show(title, *(f"  {line}" for line in dict.fromkeys(map(str, lines))))

    def warn(self) -> None:
        doubts = list({str(doubt): doubt for doubt in self.doubts}.values())
        for doubt in doubts[:_MOST_WARNINGS]:
            warn(doubt)
        if len(doubts) > _MOST_WARNINGS:
            warn(Message("more_warnings", count=len(doubts) - _MOST_WARNINGS))


def _on(page: Page, what: Message) -> Message:
    """The file is known, so only a sheet that is one of several is named."""
    if isinstance(page.source, str):
        return what
    return Message("on_sheet", sheet=page.sheet, what=what)
