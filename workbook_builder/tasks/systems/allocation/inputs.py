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
        for name, value in (self.model_extra or {}).items():
            if isinstance(value, bool) and name != "cold":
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
        """All that are named anywhere. With a target, the one to minimise comes first."""
        first = [self.minimize] if self.target else []
        named = [name for options in self.subsystems for option in options for name in option.uses]
        return list(dict.fromkeys([*first, *self.limits, *named]))

    @model_validator(mode="after")
    def _solvable(self) -> Self:
        if not self.limits and not self.target:
            raise KeyedError("limits", Message("limits_or_target"))
        if sum(map(len, self.subsystems)) * self.max_units > MOST_CHOICES:
            raise KeyedError("subsystems", Message("too_many_choices", most=MOST_CHOICES))
        resources = self.resources()
        for i, options in enumerate(self.subsystems, 1):
            for o, option in enumerate(options, 1):
                self._check_uses(f"subsystems[{i}][{o}]", option.uses, resources)
        if self.optimum is None:
            raise self._impossible()
        return self

    def _check_uses(self, key: str, uses: Mapping[str, float], resources: list[str]) -> None:
        for name in resources:
            if name not in uses:
                cause = Message("resource_missing", hint=suggestion(name, uses))
                raise KeyedError(f"{key}.{name}", cause)
        counted = [self.minimize] if self.target else list(self.limits)
        if not any(uses[name] for name in counted):
            raise KeyedError(key, Message("option_is_free"))

    def _impossible(self) -> KeyedError:
        if self.target and (best := self._best(None)):
            return KeyedError("target", Message("target_unreachable", best=best.reliability))
        least = np.sum([uses.min(axis=0) for uses in self.problem.uses], axis=0)
        needs = [f"{name} {amount:g}" for name, amount in zip(self.resources(), least)]
        return KeyedError("limits", Message("limits_too_tight", needs=needs))

    @cached_property
    def problem(self) -> Allocation:
        names = self.resources()
        q, uses, cold = [], [], set[tuple[int, int]]()
        for i, options in enumerate(self.subsystems):
            q.append(np.array([1 - option.reliability for option in options]))
            uses.append(np.array([[x.uses[name] for name in names] for x in options], float))
            cold |= {(i, o) for o, option in enumerate(options) if option.is_cold}
        limits = np.array([self.limits.get(name, math.inf) for name in names])
        return Allocation(q, uses, self.max_units, limits, self.target, frozenset(cold))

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
    q, uses = list(map(np.array, q)), list(map(np.array, uses))
    return allocation.optimum(Allocation(q, uses, max_units, np.array(limits), target, cold))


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
        values |= {
            f"{name}_units": plan.units,
            f"{name}_reliability": plan.reliability,
            f"{name}_used": plan.used,
            f"{name}_gap": _gap(problem, plan, best),
        }
    return {**dict(zip(inputs.resources(), best.used)), **values}


def _gap(problem: Allocation, plan: Plan, best: Plan) -> float | None:
    """How far a plan falls short of the best. None if it breaks a limit or misses the target."""
    is_on_target = plan.reliability >= (problem.target or 0) - allocation.SLACK
    if not (is_on_target and allocation.fits(problem, plan.used)):
        return None
    if problem.target:
        return round(plan.used[0] / best.used[0] - 1, 12)
    return round(best.reliability - plan.reliability, 12)


def draw(variant: Variant, course: Mapping[str, Any]) -> Mapping[str, Any]:
    if "subsystems" in course:
        return {}
    drawn, near = dict(book("allocation")), Near(variant.stream("allocation"))

    def varied(option: Mapping[str, Any]) -> dict[str, Any]:
        return {
            key: near.chance(x) if key == "reliability" else near(x) for key, x in option.items()
        }

    if variant.personal:
        drawn["subsystems"] = [list(map(varied, options)) for options in drawn["subsystems"]]
        drawn["limits"] = {name: near(limit, 0.15) for name, limit in drawn["limits"].items()}
    return drawn | ({"limits": {}} if "target" in course else {})
