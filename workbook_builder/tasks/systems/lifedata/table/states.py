"""A column that tells failures from suspensions, in words or in a code of its own."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from workbook_builder.sheets.cells import column_name
from workbook_builder.tables import Block, title_words
from workbook_builder.tables.blocks import numbers_the_columns
from workbook_builder.text.messages import Message

from . import words

_UNCLEAR_TITLE = re.compile(r"\bcens(or|oring)?\b|^цензура")
"""Under it, 1 is a suspension in JMP, but a failure in Minitab and in many of R's tables."""
_STATUS = re.compile(r"status|state|delta|статус|состояние|событие")
"""Under these, 1 is a failure. Under `Result` it may as well be a pass."""


@dataclass(frozen=True)
class States:
    column: int
    codes: Mapping[str, bool]
    """Whether each of the column's cells is a failure. One that is not understood is left out."""
    doubts: Sequence[Message]

    def has_failed(self, cell: str) -> bool | None:
        return self.codes.get(words.code_of(cell))

    def meaning(self) -> Message:
        def examples(state: bool) -> list[str | Message] | str:
            codes = [code for code, failed in self.codes.items() if failed is state]
            return [code or Message("empty_cell") for code in codes[:4]] or "—"

        return Message("holds_status", failed=examples(True), suspended=examples(False))


def states_of(block: Block, column: int, kind: str, is_named: bool, notes: str) -> States:
    """`kind` is what the title asks: status, failed or censored. `is_named`: the user said so."""
    cells = _codes_in(block, column)
    title, label, letter = block.title(column), block.label(column), column_name(column)
    is_told = is_named and kind != "status"
    legend = {} if is_told else words.legend_in(title) or words.legend_in(notes)
    figures, doubts = set(cells) & {"0", "1", "2"}, list[Message]()
    if figures and not legend and not is_told:
        is_unclear = kind == "status" and not is_named and not _STATUS.search(title_words(title))
        if is_unclear or (kind == "censored" and _UNCLEAR_TITLE.search(title_words(title))):
            raise block.refusal(Message("which_code_fails", column=label, letter=letter))
        if figures == {"1", "2"} and title_words(title) == "status":
            legend = {"1": False, "2": True}
            doubts.append(Message("codes_as_in_r", column=label))

    def meaning(cell: str) -> bool | None:
        if cell in legend or (legend and cell.isdigit()):
            return legend.get(cell)
        if (answer := words.says_yes(cell)) is None:
            return words.has_failed(cell)
        is_mark = not cell.isalnum() or cell in "xх"
        return None if kind == "status" and is_mark else answer == (kind != "censored")

    codes = {cell: failed for cell in cells if cell and (failed := meaning(cell)) is not None}
    # Some people mark only the rows of one state.
    if "" in cells and set(codes.values()) == {kind == "failed"}:
        codes[""] = kind != "failed"
        if kind == "status":
            doubts.append(Message("empty_is_failure", column=label))
    return States(column, codes, doubts)


def _codes_in(block: Block, column: int) -> list[str]:
    """Each once, in the order of the rows."""
    rows = [line for line in block.lines[:1] if not numbers_the_columns(line)] + block.lines[1:]
    codes: dict[str, None] = {}
    for line in rows:
        if (code := words.code_of(line.cell(column))) not in codes and words.is_data(line):
            codes[code] = None
    return list(codes)
