"""Arithmetic typed by people, such as `0.00065 + 0.00005*s1`. It is parsed, never run as code."""

import ast
import math
import operator
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

from workbook_builder.text.messages import Message

LONGEST = 300
FUNCTIONS: dict[str, Callable[..., Any]] = {
    "exp": math.exp,
    "ln": math.log,
    "log10": math.log10,
    "sqrt": math.sqrt,
    "sin": math.sin,
    "cos": math.cos,
    "abs": abs,
    "min": min,
    "max": max,
}
_OPERATORS: dict[type, tuple[str, Callable[[Any, Any], Any]]] = {
    ast.Add: ("+", operator.add),
    ast.Sub: ("-", operator.sub),
    ast.Mult: ("*", operator.mul),
    ast.Div: ("/", operator.truediv),
    ast.Pow: ("^", operator.pow),
}
_RANK = {"+": 1, "-": 1, "*": 2, "/": 2, "^": 3}
_WORD = re.compile(r"(?<![\w.])[^\W\d]\w*")
_TYPOGRAPHY = str.maketrans({"−": "-", "–": "-", "·": "*", "×": "*", "^": "**", ";": ","})


@dataclass(frozen=True)
class Expression:
    """`operation` is an operator, a function, "negate", "number" or "name"."""

    operation: str
    parts: tuple[Any, ...]

    def names(self) -> set[str]:
        if self.operation in ("name", "number"):
            return set(self.parts) if self.operation == "name" else set()
        return set().union(*(part.names() for part in self.parts))

    def value(self, names: Mapping[str, Any], functions: Mapping[str, Any] = FUNCTIONS) -> Any:
        """Given numpy's `functions`, the names may stand for arrays."""
        if self.operation in ("name", "number"):
            return names[self.parts[0]] if self.operation == "name" else self.parts[0]
        apply = {**dict(_OPERATORS.values()), "negate": operator.neg, **functions}[self.operation]
        return apply(*(part.value(names, functions) for part in self.parts))

    def formula(self, reference: Callable[[str], str]) -> str:
        """As a spreadsheet writes it, where -a^2 and a^b^c would mean something else."""

        def inside(part: Expression, rank: int) -> str:
            own = 0 if part.operation == "negate" else _RANK.get(part.operation, 9)
            return f"({part.formula(reference)})" if own < rank else part.formula(reference)

        first = self.parts[0]
        if self.operation in ("name", "number"):
            return reference(first) if self.operation == "name" else f"{first:.15G}"
        if self.operation == "negate":
            return "-" + inside(first, 9)
        if rank := _RANK.get(self.operation):
            left = inside(first, rank + 1 if self.operation == "^" else rank)
            return left + self.operation + inside(self.parts[1], rank + 1)
        return f"{self.operation.upper()}({','.join(inside(part, 0) for part in self.parts)})"


@lru_cache(maxsize=4096)
def parse(text: str) -> Expression:
    """Raises ValueError, with the cause, for anything but arithmetic."""
    if len(text) > LONGEST:
        raise ValueError(Message("long_expression", most=LONGEST))
    # A comma between digits is a decimal one, unless a function of two arguments is there.
    source = text if re.search(r"\b(min|max)\b", text) else re.sub(r"(?<=\d),(?=\d)", ".", text)
    source = " ".join(source.translate(_TYPOGRAPHY).split())
    # Python's parser would take `lambda` for a keyword, so it sees stand-ins for all words.
    words = _WORD.findall(source)
    source = _WORD.sub(lambda word: f"w{words.index(word[0])}", source)
    try:
        if re.search(r"[^\w.+\-*/(), ]", source):
            raise SyntaxError
        return _convert(ast.parse(source, mode="eval").body, words)
    except (SyntaxError, RecursionError, MemoryError, OverflowError):
        raise ValueError(Message("not_arithmetic", text=text, functions=list(FUNCTIONS))) from None


def _convert(node: ast.expr, words: list[str]) -> Expression:
    match node:
        case ast.Constant(value=int() | float() as number):
            return Expression("number", (float(number),))
        case ast.Name(id=word):
            return Expression("name", (words[int(word[1:])],))
        case ast.UnaryOp(op=ast.UAdd()):
            return _convert(node.operand, words)
        case ast.UnaryOp(op=ast.USub()):
            return Expression("negate", (_convert(node.operand, words),))
        case ast.BinOp() if type(node.op) in _OPERATORS:
            sides = _convert(node.left, words), _convert(node.right, words)
            return Expression(_OPERATORS[type(node.op)][0], sides)
        case ast.Call(func=ast.Name(id=word), keywords=[]):
            function = words[int(word[1:])]
            if function in FUNCTIONS and len(node.args) == (2 if function in ("min", "max") else 1):
                return Expression(function, tuple(_convert(part, words) for part in node.args))
    raise SyntaxError


def calculate(text: str, names: Mapping[str, float]) -> float:
    """The value, to the 15 digits that a cell keeps. Raises ValueError with the cause."""
    expression = parse(text)
    if unknown := sorted(expression.names() - names.keys()):
        hint = Message("known_names", names=list(names)[:20]) if names else Message("give_a_number")
        raise ValueError(Message("unknown_name", text=text, name=unknown[0], hint=hint))
    try:
        value = float(expression.value({name: float(names[name]) for name in expression.names()}))
    except ZeroDivisionError:
        raise ValueError(Message("divides_by_zero", text=text)) from None
    except (OverflowError, ValueError, TypeError):
        value = math.nan
    if not math.isfinite(value):
        raise ValueError(Message("no_real_value", text=text))
    return float(f"{value:.15g}")
