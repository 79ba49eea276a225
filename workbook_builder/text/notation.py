r"""The small notation in which wording writes mathematics, for sheets, PDFs and terminals alike.

    K_г   t_(i−1)   Q^2   e^(−λt)   frac(a; b)   sqrt(N)   \_ (a plain underscore)

Without brackets, an index is one run of digits, one run of letters, or one other character.
"""

import re
from functools import lru_cache
from typing import Literal, NamedTuple


class Part(NamedTuple):
    kind: Literal["sub", "sup", "frac", "sqrt"]
    first: "Parts"
    second: "Parts" = ()


Parts = tuple[str | Part, ...]
Run = tuple[str, int]
"""Text and its level: 0 on the line, -1 below it, 1 above it."""

_INDEX = re.compile(r"\d+|[A-Za-zА-Яа-яЁё]+|.")
_SPECIAL = re.compile(r"[\\_^();]|frac\(|sqrt\(")
_LOWERED = dict(zip("0123456789+−-", "₀₁₂₃₄₅₆₇₈₉₊₋₋"))
_RAISED = dict(zip("0123456789+−-", "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻⁻"))


def literal(text: str) -> str:
    """People's text, made to stand for itself."""
    return re.sub(r"[\\_^]|(?<=frac)\(|(?<=sqrt)\(", r"\\\g<0>", text)


@lru_cache(maxsize=8192)
def parse(text: str) -> Parts:
    return _parse(text, 0, "")[0]


def _parse(text: str, at: int, until: str) -> tuple[Parts, int]:
    parts: list[str | Part] = []
    pending, depth = "", 0
    while found := _SPECIAL.search(text, at):
        pending += text[at : found.start()]
        token, at = found.group(), found.end()
        if token == "\\":
            pending, at = pending + text[at : at + 1], at + 1
        elif token == until and depth == 0:
            return (*parts, pending), at
        elif token in "();":
            depth += {"(": 1, ")": -1, ";": 0}[token]
            pending += token
        else:
            part, at = _parse_part(token, text, at)
            parts += [pending, part]
            pending = ""
    return (*parts, pending + text[at:]), len(text)


def _parse_part(token: str, text: str, at: int) -> tuple[Part, int]:
    if token == "frac(":
        above, at = _parse(text, at, ";")
        below, at = _parse(text, at + text.startswith(" ", at), ")")
        return Part("frac", above, below), at
    if token == "sqrt(":
        inside, at = _parse(text, at, ")")
        return Part("sqrt", inside), at
    if text.startswith("(", at):
        inside, at = _parse(text, at + 1, ")")
    else:
        index = _INDEX.match(text, at)
        inside, at = ((index.group(),), index.end()) if index else ((), at)
    return Part("sub" if token == "_" else "sup", inside), at


@lru_cache(maxsize=8192)
def runs(text: str) -> tuple[Run, ...]:
    """The text on one line, for a cell or a figure: fractions become slashes."""
    merged: list[Run] = []
    for piece, level in _runs(parse(text)):
        if merged and merged[-1][1] == level:
            merged[-1] = (merged[-1][0] + piece, level)
        elif piece:
            merged.append((piece, level))
    return tuple(merged)


def _runs(parts: Parts) -> list[Run]:
    result: list[Run] = []
    for part in parts:
        if isinstance(part, str):
            result.append((part, 0))
        elif part.kind == "frac":
            result += [*_bracketed(part.first, "+− "), ("/", 0), *_bracketed(part.second, "+− ·/")]
        elif part.kind == "sqrt":
            result += [("√", 0), *_bracketed(part.first, "+− ·/")]
        else:
            result.append((_flatten(_runs(part.first)), -1 if part.kind == "sub" else 1))
    return result


def _bracketed(parts: Parts, operators: str) -> list[Run]:
    inner = _runs(parts)
    on_line = "".join(piece for piece, level in inner if level == 0)
    while (bare := re.sub(r"\([^()]*\)|\|[^|]*\|", "", on_line)) != on_line:
        on_line = bare
    return [("(", 0), *inner, (")", 0)] if set(on_line) & set(operators) else inner


def _flatten(pieces: list[Run] | tuple[Run, ...]) -> str:
    text = ""
    for piece, level in pieces:
        small = _RAISED if level > 0 else _LOWERED
        if level and set(piece) <= small.keys():
            text += "".join(small[character] for character in piece)
        elif level > 0:
            text += f"^{piece}" if len(piece) == 1 else f"^({piece})"
        else:
            text += f"({piece})" if level and not piece.isalnum() else piece
    return text


def plain(text: str) -> str:
    """The text without styling, for chart titles, terminals and messages."""
    return _flatten(runs(text))


def visible(text: str) -> str:
    """The characters that a cell with this text holds."""
    return "".join(piece for piece, _ in runs(text))


def is_prose(text: str) -> bool:
    """It has words in it, and so is not to be set as a formula."""
    return bool(
        re.search(r"[A-Za-zА-Яа-яЁё]{4}", "".join(p for p, level in runs(text) if not level))
    )
