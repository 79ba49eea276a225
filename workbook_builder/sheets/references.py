"""The addresses in a formula that a person wrote."""

import re

from .cells import Position, position

_CELL = re.compile(
    r""""[^"]*"|'[^']*'|(?<![\w.])(?P<cell>(?P<across>\$?)[A-Z]{1,3}(?P<down>\$?)\d{1,7})(?![\w(!])"""
)


def as_filled(formula: str, at: Position) -> str:
    """A text that is equal for all the cells to which one formula was filled."""

    def relative(match: re.Match[str]) -> str:
        if not match["cell"]:
            return match[0]
        row, column = position(match["cell"])
        down = f"${row}" if match["down"] else row - at[0]
        across = f"${column}" if match["across"] else column - at[1]
        return f"[{down},{across}]"

    return _CELL.sub(relative, formula)


def without_addresses(formula: str) -> str:
    return _CELL.sub(lambda match: "#" if match["cell"] else match[0], formula)


def is_link(formula: str) -> bool:
    """It only repeats another cell."""
    return bool(re.fullmatch(r"\+?(('([^']|'')+'|[\w.]+)!)?#", without_addresses(formula).strip()))
