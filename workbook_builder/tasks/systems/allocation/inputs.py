"""The subsystems and their options, the limits or the target, and the reference values."""

import json
import math
from collections.abc import Mapping
from functools import cached_property, lru_cache
from typing import Annotated, Any, Self

import numpy as np
from pydantic import ConfigDict, model_validator

from workbook_builder.reliability import allocation
from workbook_builder.reliability.allocation import Allocation, Plan
from workbook_builder.tasks.inputs import (
    Count,
    Fraction,
    Inputs,
    KeyedError,
    NonNegative,
    Size,
    must,
    sized,
    suggestion,
)
from workbook_builder.tasks.parts.personal_numbers import Near, book
from workbook_builder.tasks.task import Reference, Variant

MOST_CHOICES = 20_000
METHODS = ("descent", "lagrange")


class Option(Inputs):
    """Its other keys are the resources that one unit takes."""

    model_config = ConfigDict(extra="allow")
    __pydantic_extra__: dict[
        str, Annotated[NonNegative, must(lambda x: x <= 1e15, "be at most 1e15")]
    ]
    reliability: Fraction


class AllocationInputs(Inputs):
    subsystems: Annotated[list[Annotated[list[Option], sized(1, 20)]], sized(1, 200)]
    """In series. Each lists its options: a reliability, and the resources that one unit takes."""
    max_units: Annotated[Count, must(lambda n: n <= 50, "be at most 50")] = 8
    """The most units that one subsystem may have."""
    limits: dict[str, Size] = {}
    """The most of each resource that may be used."""
    target: Fraction | None = None
    """A reliability to reach at least cost. Without it, the greatest within the limits is found."""
    minimize: str = "cost"
    """With a target: the resource to save."""

    def resources(self) -> list[str]:
        named = [
            name
            for options in self.subsystems
            for option in options
            for name in option.model_extra or {}
        ]
        return list(dict.fromkeys([*[self.minimize] * bool(self.target), *self.limits, *named]))

    @model_validator(mode="after")
    def _solvable(self) -> Self:
        if not self.limits and not self.target:
            raise KeyedError("limits", "give limits, or a target")
        if sum(map(len, self.subsystems)) * self.max_units > MOST_CHOICES:
            raise KeyedError(
                "subsystems", f"options times max_units is over the limit of {MOST_CHOICES}"
            )
        for i, options in enumerate(self.subsystems, 1):
            for o, option in enumerate(options, 1):
                uses, key = option.model_extra or {}, f"subsystems[{i}][{o}]"
                for name in [name for name in self.resources() if name not in uses]:
                    raise KeyedError(
                        f"{key}.{name}", f"every option needs this resource{suggestion(name, uses)}"
                    )
                if not any(
                    uses[name] for name in ([self.minimize] if self.target else self.limits)
                ):
                    raise KeyedError(key, "it takes none of the resources that count")
        if self.optimum is None:
            raise self._impossible()
        return self

    def _impossible(self) -> KeyedError:
        if self.target and (best := self._best(None)):
            return KeyedError(
                "target",
                f"it cannot be reached; the best that can be had is {best.reliability:.10g}",
            )
        least = sum(uses.min(axis=0) for uses in self.problem.uses)
        needs = ", ".join(f"{name} {amount:g}" for name, amount in zip(self.resources(), least))
        return KeyedError(
            "limits", f"not even one unit of each subsystem fits; that needs at least {needs}"
        )

    @cached_property
    def problem(self) -> Allocation:
        names = self.resources()
        return Allocation(
            [
                np.array([1 - option.reliability for option in options])
                for options in self.subsystems
            ],
            [
                np.array([[(o.model_extra or {})[n] for n in names] for o in options], float)
                for options in self.subsystems
            ],
            self.max_units,
            np.array([self.limits.get(name, math.inf) for name in names]),
            self.target,
        )

    @property
    def optimum(self) -> Plan | None:
        return self._best(self.target)

    def _best(self, target: float | None) -> Plan | None:
        problem = self.problem
        parts = [
            [x.tolist() for x in problem.q],
            [x.tolist() for x in problem.uses],
            problem.limits.tolist(),
        ]
        try:
            return _optimum(json.dumps(parts), self.max_units, target)
        except ValueError as error:
            raise KeyedError("subsystems", str(error)) from None


@lru_cache(maxsize=512)
def _optimum(parts: str, max_units: int, target: float | None) -> Plan | None:
    """A student's inputs are read several times in a run, and the search is the slow part."""
    q, uses, limits = json.loads(parts)
    arrays = [[np.array(x) for x in part] for part in (q, uses)]
    return allocation.optimum(Allocation(arrays[0], arrays[1], max_units, np.array(limits), target))


def reference(inputs: AllocationInputs) -> Reference:
    problem, best = inputs.problem, inputs.optimum
    assert best is not None
    real, rounded = allocation.lagrange(problem)
    values: dict[str, Any] = {
        "reliability": best.reliability,
        "unreliability": -math.expm1(-best.loss),
        "units": best.units,
        "options": best.options + 1,
        "resources": inputs.resources(),
        "used": best.used,
        "chosen": rounded.options + 1,
        "lagrange_real": real,
    }
    for name, plan in zip(METHODS, (allocation.steepest_descent(problem), rounded)):
        allowed = (
            allocation.fits(problem, plan.used)
            and plan.reliability >= (inputs.target or 0) - allocation.SLACK
        )
        gap = (
            plan.used[0] / best.used[0] - 1
            if inputs.target
            else best.reliability - plan.reliability
        )
        values |= {
            f"{name}_units": plan.units,
            f"{name}_reliability": plan.reliability,
            f"{name}_used": plan.used,
            f"{name}_gap": round(gap, 12) if allowed else None,
        }
    return {**dict(zip(inputs.resources(), best.used)), **values}


def draw(variant: Variant, course: Mapping[str, Any]) -> Mapping[str, Any]:
    if "subsystems" in course:
        return {}
    drawn, near = dict(book("allocation")), Near(variant.stream("allocation"))
    if variant.personal:
        drawn["subsystems"] = [
            [
                {
                    key: near.chance(x) if key == "reliability" else near(x)
                    for key, x in option.items()
                }
                for option in options
            ]
            for options in drawn["subsystems"]
        ]
        drawn["limits"] = {name: near(limit, 0.15) for name, limit in drawn["limits"].items()}
    return drawn | ({"limits": {}} if "target" in course else {})
