"""What a formula gives to someone who reads Φ, its quantiles and χ² from printed tables."""

import re
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from .formulas import names_in
from .model import Model
from .quantity import Quantity, Role, Rule

_TABULATED = re.compile(r"\b(NORMSDIST|NORMDIST|NORMSINV|NORMINV|CHIINV)\(")


class _Table(NamedTuple):
    """The decimals of each figure."""

    argument: int
    """Of z where Φ is looked up. One who interpolates keeps them all."""
    phi: int
    quantile: int
    chi: str
    """A formula in #, which is χ² itself."""


_TABLES = [
    _Table(2, 4, 2, "IF(#<1,3-INT(LOG10(#)),1)"),
    _Table(15, 4, 3, "2-INT(LOG10(#))"),
    _Table(2, 3, 3, "IF(#<0.1,3,2)"),
    _Table(2, 5, 4, "3"),
    _Table(2, 15, -1, "4"),  # −1: to two decimals from three, which makes 1.65 of 1.6449
]


def table_readings(model: Model, item: Quantity) -> list[Rule]:
    """The item's formula, and each other right one, as every usual table would give it."""
    if model.placement:  # a teacher allows for tables with a tolerance
        return []

    def cell(rule: Rule, table: _Table, row: int, column: int) -> str | float:
        text = item.pick(rule, row, column)
        return _read(_with_steps(model, text), table) if isinstance(text, str) else text

    rules = [rule for rule in (item.formula, *item.accept) if rule is not None and not item.array]
    last = [size - 1 for size in item.shape]
    return [
        partial(cell, rule, table)
        for rule in rules
        if _TABULATED.search(_with_steps(model, str(item.pick(rule, *last))))
        for table in _TABLES
    ]


def is_looked_up(item: Quantity, row: int, column: int) -> bool:
    """The cell is Φ of something, so the table gives it as it stands."""
    text = str(item.rule_at(row, column))
    call = _TABULATED.match(text)
    return bool(call and item.probability and _arguments(text, call.end())[1] == len(text))


def _with_steps(model: Model, formula: str) -> str:
    """A working cell that holds a table's value is written out."""
    for step in map(model.quantities.__getitem__, names_in(formula)):
        if step.role is Role.SCRATCH and not step.rows and _TABULATED.match(str(step.formula)):
            formula = formula.replace(f"{{{step.name}}}", f"({step.formula})")
    return formula


def _arguments(formula: str, start: int) -> tuple[list[str], int]:
    """Those of the call whose bracket opens just before `start`, and where the call ends."""
    arguments, depth = [], 0
    for at, sign in enumerate(formula[start:], start):
        if depth == 0 and sign in ",)":
            arguments.append(formula[start:at])
            start = at + 1
            if sign == ")":
                break
        depth += (sign in "({") - (sign in ")}")
    return arguments, start


def _read(formula: str, table: _Table) -> str:
    if not (call := _TABULATED.search(formula)):
        return formula
    arguments, end = _arguments(formula, call.end())
    value = _LOOKUPS[call[1]](table, *(f"({_read(text, table)})" for text in arguments))
    return f"{formula[: call.start()]}({value}){_read(formula[end:], table)}"


def _printed(value: str, decimals: int) -> str:
    """A table that rounds a value to 0 or 1 does not give it."""
    short = f"ROUND({value},{decimals})"
    return f"IF({short}*(1-{short})=0,{value},{short})"


def _phi(table: _Table, z: str, function: str = "NORMSDIST(#)") -> str:
    return _printed(function.replace("#", f"ROUND({z},{table.argument})"), table.phi)


def _normal(table: _Table, x: str, mean: str, sigma: str, cumulative: str) -> str:
    z = f"({x}-{mean})/{sigma}"
    if cumulative == "(TRUE)":
        return _phi(table, z)
    return f"{_phi(table, z, 'NORMDIST(#,0,1,FALSE)')}/{sigma}"


def _quantile(table: _Table, p: str) -> str:
    if table.quantile < 0:
        return f"ROUND(ROUND(NORMSINV({p}),3),2)"
    return f"ROUND(NORMSINV({p}),{table.quantile})"


def _chi(table: _Table, p: str, degrees: str) -> str:
    return f"ROUND(#,{table.chi})".replace("#", f"CHIINV({p},{degrees})")


_LOOKUPS: dict[str, Callable[..., str]] = {
    "NORMSDIST": _phi,
    "NORMDIST": _normal,
    "NORMSINV": _quantile,
    "NORMINV": lambda table, p, mean, sigma: f"{mean}+{sigma}*{_quantile(table, p)}",
    "CHIINV": _chi,
}
