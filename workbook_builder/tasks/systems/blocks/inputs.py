"""The diagram and its elements, and the reference values."""

import math
from collections.abc import Mapping
from functools import cached_property
from typing import Annotated, Any, Self

import numpy as np
from pydantic import model_validator

from workbook_builder.reliability.laws import Chance, Law
from workbook_builder.reliability.standby import life_of
from workbook_builder.reliability.structure import (
    MOST_ELEMENTS,
    Structure,
    System,
    in_blocks,
    leaves,
    order_statistic,
    standbys,
)
from workbook_builder.sheets import Wording
from workbook_builder.tasks.inputs import KeyedError, Probability, Size, sized
from workbook_builder.tasks.parts.diagrams import Diagrammed, LawInputs, Name, number_or_law
from workbook_builder.tasks.parts.personal_numbers import book_variant
from workbook_builder.tasks.task import Reference, Variant
from workbook_builder.text.messages import Message, cause_of

Element: Any = number_or_law(Probability)


class BlocksInputs(Diagrammed):
    elements: Annotated[dict[Name, Element], sized(1, MOST_ELEMENTS)]
    time: Size | None = None
    times: Annotated[list[Size], sized(1, 50)] | None = None

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        self.require_elements(self.elements)
        for name, element in self.with_laws().items():
            element.require_duration(f"elements.{name}")
            if element.law == "constant":
                raise KeyedError(f"elements.{name}.law", Message("constant_life"))
        for name in (name for gate in standbys(self.gate()) for name in leaves(gate)):
            if not isinstance(self.elements[name], LawInputs):
                raise KeyedError(f"elements.{name}", Message("standby_needs_laws"))
        try:
            self.system  # noqa: B018 (it refuses what is past the limits)
        except ValueError as error:
            raise KeyedError("paths" if self.paths else "structure", cause_of(error)) from None
        if laws := self.laws():
            unit = self.time or min(law.expectation() for law in laws.values()) / 4
            self.times = self.times or [float(f"{unit * k:.3g}") for k in (1, 2, 4, 6, 8)]
            self.time = self.time or self.times[0]
        return self

    @cached_property
    def system(self) -> System:
        return System(self.outline())

    def with_laws(self) -> dict[str, LawInputs]:
        return {name: e for name, e in self.elements.items() if isinstance(e, LawInputs)}

    def laws(self) -> dict[str, Law]:
        return {name: element.distribution() for name, element in self.with_laws().items()}

    @cached_property
    def blocks(self) -> dict[str, Structure]:
        """In the order of the elements. A standby is one block, with one importance."""
        place = {name: k for k, name in enumerate(self.elements)}
        blocks = in_blocks(self.gate())[1].items()
        return dict(sorted(blocks, key=lambda block: place[next(leaves(block[1]))]))

    def outline(self) -> Structure:
        """The structure over the blocks."""
        return in_blocks(self.gate())[0]

    def must_fail(self) -> bool:
        """It fails sooner or later, even if every element that has no law works."""
        works = {name: not isinstance(x, LawInputs) for name, x in self.elements.items()}
        return not order_statistic(self.gate(), works)


def reference(inputs: BlocksInputs) -> Reference:
    system, names, laws = inputs.system, list(inputs.blocks), inputs.laws()
    own = {name: laws.get(name) or Chance(x) for name, x in inputs.elements.items()}
    lives = {name: life_of(block, own) for name, block in inputs.blocks.items()}
    p = {name: life.survives(inputs.time) for name, life in lives.items()}
    q = {name: life.failed_by(inputs.time) for name, life in lives.items()}
    importance = system.importance(p, q)
    gains = [importance[name] * p[name] * q[name] for name in names]
    values: dict[str, Any] = dict(zip(("reliability", "unreliability"), system.chances(p, q)))
    values |= {
        "elements": names,
        "p": list(p.values()),
        "importance": [importance[name] for name in names],
        "reserve_gain": gains,
        "best_element": names[int(np.argmax(gains))],
    }
    for key in ("path", "cut"):
        sets = system.minimal_sets(paths=key == "path")
        values |= {f"minimal_{key}s": sets, f"{key}_count": sets and len(sets)}
    if laws:
        times = np.array(inputs.times)
        # It is a single number if it rests only on elements that have no law.
        values["reliability_t"] = np.broadcast_to(system.at_time(lives, times)[0], times.shape)
        values["mean_life"] = system.mean_life(lives)
        if values["mean_life"] == math.inf:
            values |= {"mean_life": None, "note": Wording("tasks/blocks", "en")("may_never_fail")}
    return values


def draw(variant: Variant, course: Mapping[str, Any]) -> Mapping[str, Any]:
    own = course.keys() & {"structure", "paths"}
    return {} if own else book_variant("blocks", variant)
