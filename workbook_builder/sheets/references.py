"""The addresses and numbers in a formula that a person wrote."""

import re
from collections.abc import Callable

from .cells import Position, position

_CELL = re.compile(
    r""""[^"]*"|'[^']*'|(?<![\w.])(?P<cell>(?P<across>\$?)[A-Z]{1,3}(?P<down>\$?)\d{1,7})(?![\w(!])"""
)
_NUMBER = re.compile(r"(?<![\w$.,])\d+(?:[.,]\d+)?(?:[eE][-+]?\d+)?")
_CONSTANT = re.compile(
    r""""[^"]*"|'[^']*'|(?<![\w$.:])(?P<number>\d+(?:\.\d+)?(?:[eE][-+]?\d+)?)(?![\w.:!])"""
)
_ADDRESS = r"\$?[A-Z]{1,3}\$?\d{1,7}"
_SHEET = r"'(?:[^']|'')+'|[\w.]+"
REFERENCE = rf"(?:(?P<sheet>{_SHEET})!)?(?P<first>{_ADDRESS})(?::(?P<last>{_ADDRESS}))?(?![\w(])"


def sheet_of(reference: re.Match[str], home: str) -> str:
    """`home` is the sheet on which the formula stands."""
    return (reference["sheet"] or "").strip("'").replace("''", "'") or home


def numbers_in(text: str, is_formula: bool = False) -> list[float]:
    """In a sentence a comma may be the decimal mark. In a formula it divides arguments."""
    found = _NUMBER.findall(text.replace(",", " ") if is_formula else text)
    return [float(number.replace(",", ".")) for number in found]


def with_numbers(formula: str, change: Callable[[float], float]) -> str:
    """With each number that is typed into it changed. Texts, names and addresses stay."""

    def changed(match: re.Match[str]) -> str:
        is_changed = match["number"] and change(float(match[0])) != float(match[0])
        return repr(change(float(match[0]))) if is_changed else match[0]

    return _CONSTANT.sub(changed, formula)


def is_bare_number(formula: str) -> bool:
    return bool(re.fullmatch(r"[-+=(\s]*[\d.]+([eE][-+]?\d+)?[%)\s]*", formula))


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


def without_texts(formula: str) -> str:
    return re.sub(r'"[^"]*"', "", formula)


def without_addresses(formula: str) -> str:
    return _CELL.sub(lambda match: "#" if match["cell"] else match[0], formula)


def is_link(formula: str) -> bool:
    """It only repeats another cell."""
    return bool(re.fullmatch(r"\+?(('([^']|'')+'|[\w.]+)!)?#", without_addresses(formula).strip()))
