"""The subsystems and their options, the limits or the target, and the reference values."""

import json
import math
from collections.abc import Mapping
from functools import cached_property, lru_cache
from typing import Annotated, Any, Self

import numpy as np
from pydantic import ConfigDict, Discriminator, Tag, model_validator

from workbook_builder.reliability import allocation
from workbook_builder.reliability.allocation import Allocation, Plan
from workbook_builder.tasks.inputs import (
    Count,
    Fraction,
    Inputs,
    KeyedError,
    NonNegative,
    Size,
    at_most,
    sized,
)
from workbook_builder.tasks.parts.personal_numbers import Near, book
from workbook_builder.tasks.task import Reference, Variant
from workbook_builder.text.messages import Message, cause_of, suggestion

MOST_CHOICES = 20_000
METHODS = ("descent", "lagrange")


Use = Annotated[NonNegative, at_most(1e15)]
_FlagOrUse: Any = Annotated[
    Annotated[bool, Tag("[flag]")] | Annotated[Use, Tag("[use]")],
    Discriminator(lambda value: "[flag]" if isinstance(value, bool) else "[use]"),
]


class Option(Inputs):
    """Its other keys are the resources that one unit takes, and perhaps `cold = true`.

    The flag is no field, since a resource may have any name.
    """

    model_config = ConfigDict(extra="allow")
    __pydantic_extra__: dict[str, _FlagOrUse]
    reliability: Fraction

    @model_validator(mode="after")
    def _one_flag(self) -> Self:
        for name in (self.model_extra or {}).keys() - self.uses.keys() - {"cold"}:
            raise KeyedError(name, Message("flag_is_cold"))
        return self

    @property
    def uses(self) -> dict[str, float]:
        return {name: x for name, x in (self.model_extra or {}).items() if not isinstance(x, bool)}

    @property
    def is_cold(self) -> bool:
        return (self.model_extra or {}).get("cold") is True


class AllocationInputs(Inputs):
    subsystems: Annotated[list[Annotated[list[Option], sized(1, 20)]], sized(1, 200)]
    max_units: Annotated[Count, at_most(50)] = 8
    limits: dict[str, Size] = {}
    target: Fraction | None = None
    minimize: str = "cost"

    def resources(self) -> list[str]:
        named = [name for options in self.subsystems for option in options for name in option.uses]
        return list(dict.fromkeys([*[self.minimize] * bool(self.target), *self.limits, *named]))

    @model_validator(mode="after")
    def _solvable(self) -> Self:
        if not self.limits and not self.target:
            raise KeyedError("limits", Message("limits_or_target"))
        if sum(map(len, self.subsystems)) * self.max_units > MOST_CHOICES:
            raise KeyedError("subsystems", Message("too_many_choices", most=MOST_CHOICES))
        for i, options in enumerate(self.subsystems, 1):
            for o, option in enumerate(options, 1):
                uses, key = option.uses, f"subsystems[{i}][{o}]"
                for name in [name for name in self.resources() if name not in uses]:
                    raise KeyedError(
                        f"{key}.{name}", Message("resource_missing", hint=suggestion(name, uses))
                    )
                if not any(
                    uses[name] for name in ([self.minimize] if self.target else self.limits)
                ):
                    raise KeyedError(key, Message("option_is_free"))
        if self.optimum is None:
            raise self._impossible()
        return self

    def _impossible(self) -> KeyedError:
        if self.target and (best := self._best(None)):
            return KeyedError("target", Message("target_unreachable", best=best.reliability))
        least = np.sum([uses.min(axis=0) for uses in self.problem.uses], axis=0)
        needs = [f"{name} {amount:g}" for name, amount in zip(self.resources(), least)]
        return KeyedError("limits", Message("limits_too_tight", needs=needs))

    @cached_property
    def problem(self) -> Allocation:
        names = self.resources()
        return Allocation(
            [
                np.array([1 - option.reliability for option in options])
                for options in self.subsystems
            ],
            [
                np.array([[o.uses[n] for n in names] for o in options], float)
                for options in self.subsystems
            ],
            self.max_units,
            np.array([self.limits.get(name, math.inf) for name in names]),
            self.target,
            frozenset(
                (i, o)
                for i, xs in enumerate(self.subsystems)
                for o, x in enumerate(xs)
                if x.is_cold
            ),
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
            return _optimum(json.dumps(parts), self.max_units, target, problem.cold)
        except ValueError as error:
            raise KeyedError("subsystems", cause_of(error)) from None


@lru_cache(maxsize=512)
def _optimum(
    parts: str, max_units: int, target: float | None, cold: frozenset[tuple[int, int]]
) -> Plan | None:
    """A student's inputs are read several times in a run, and the search is the slow part."""
    q, uses, limits = json.loads(parts)
    arrays = [[np.array(x) for x in part] for part in (q, uses)]
    return allocation.optimum(
        Allocation(arrays[0], arrays[1], max_units, np.array(limits), target, cold)
    )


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
