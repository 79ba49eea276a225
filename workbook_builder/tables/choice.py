"""The columns and sheets that the user names, where the reader cannot tell."""

import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from workbook_builder.errors import InputError, require_one_of
from workbook_builder.sheets.cells import position
from workbook_builder.text.messages import Message, suggestion

from .blocks import Block
from .pages import Page
from .vocabulary import title_words

_NO_COLUMN = ("", "-")
_LOOKALIKES = str.maketrans("АВСЕНКМ", "ABCEHKM")


@dataclass(frozen=True)
class Choice:
    columns: Mapping[str, str] = field(default_factory=dict)
    """By field: a column's title, letter or number, or `-` for none."""
    sheets: Collection[str] = ()

    @classmethod
    def of(cls, columns: Mapping[str, str] | None, sheets: Iterable[str]) -> "Choice":
        named = {key.strip().lower(): str(text).strip() for key, text in (columns or {}).items()}
        return cls(named, [sheets] if isinstance(sheets, str) else list(sheets))

    def __bool__(self) -> bool:
        return bool(self.columns or self.sheets)

    def pages_of(self, path: Path, pages: Sequence[Page]) -> list[Page]:
        names = {page.sheet.strip().casefold(): page.sheet for page in pages if page.sheet}
        wanted = {sheet.strip().casefold(): sheet for sheet in self.sheets}
        for key, sheet in wanted.items():
            if key not in names:
                hint = suggestion(sheet, names.values())
                raise InputError.at(path, Message("no_such_sheet", sheet=sheet, hint=hint))
        return [page for page in pages if not wanted or page.sheet.strip().casefold() in wanted]

    def check(self, path: Path, fields: Sequence[str], blocks: Sequence[Block]) -> None:
        """Refuses a field that there is not, and a column that no table has."""
        for name, text in self.columns.items():
            require_one_of(fields, name, "--column")
            if not any(name in self.columns_in(block) for block in blocks):
                titles = [block.title(column) for block in blocks for column in block.titles]
                hint = suggestion(text, dict.fromkeys(titles))
                raise InputError.at(path, Message("no_such_column", column=text, hint=hint))

    def columns_in(self, block: Block) -> dict[str, int | None]:
        """By field. One that this table lacks is left out, and one set to `-` is None."""
        found: dict[str, int | None] = {}
        for name, text in self.columns.items():
            if text in _NO_COLUMN:
                found[name] = None
            elif (column := _column(block, text)) is not None:
                found[name] = column
        return found


def _column(block: Block, text: str) -> int | None:
    for column, parts in block.titles.items():
        if title_words(text) in map(title_words, (block.title(column), *parts)):
            return column
    if re.fullmatch(r"[0-9]{1,4}", text):
        column = int(text) - 1
    elif re.fullmatch(r"[A-Z]{1,2}", letters := text.upper().translate(_LOOKALIKES)):
        column = position(f"{letters}1")[1]
    else:
        return None
    return column if any(column in line.cells for line in block.lines) else None
