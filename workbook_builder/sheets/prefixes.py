"""Lets one description stand on a sheet several times, each time under its own names."""

from collections.abc import Sequence
from typing import Any

from .blocks import Block, Chart, Premise, quantities_in
from .formulas import renamed


def add_prefix(blocks: Sequence[Block], prefix: str, context: str) -> None:
    """Put the prefix on the blocks' quantities, and on every reference to them.

    `context` tells them from their namesakes in the key, the gradebook and the feedback.
    """
    quantities = [quantity for block in blocks for quantity in quantities_in(block)]
    names = {quantity.name: prefix + quantity.name for quantity in quantities}

    def rule(old: Any) -> Any:
        if isinstance(old, str):
            return renamed(old, names)
        if callable(old):
            return lambda row, column: rule(old(row, column))
        return tuple(map(rule, old)) if isinstance(old, list | tuple) else old

    for quantity in quantities:
        if "label" not in quantity.wording:
            quantity.term = quantity.term or quantity.name
        quantity.name = names[quantity.name]
        quantity.wording = {**quantity.wording, "context": context}
        for field in ("formula", "first", "highlight", "accept", "between"):
            setattr(quantity, field, rule(getattr(quantity, field)))
    for premise in (block for block in blocks if isinstance(block, Premise)):
        premise.holds = rule(premise.holds)
        premise.spoils = [names[name] for name in premise.spoils or names]
    for curve in (curve for block in blocks if isinstance(block, Chart) for curve in block.curves):
        curve.x, curve.y = (rule(f"{{{axis}}}")[1:-1] for axis in (curve.x, curve.y))
