"""The features and parameters of a duplicated system, and the manual's 50 variants."""

import csv
from collections.abc import Mapping
from dataclasses import fields
from functools import cache
from typing import Annotated, Any, Literal, Self

from pydantic import PrivateAttr, model_validator

from workbook_builder.reliability.duplex import Duplex
from workbook_builder.resources import TEMPLATES
from workbook_builder.tasks.inputs import (
    Inputs,
    KeyedError,
    Positive,
    Probability,
    between,
)
from workbook_builder.tasks.task import Variant
from workbook_builder.text.messages import Message

DEFAULTS = {
    "lambda0": "0.00065 + 0.00005*s1",
    "lambda_reserve": "0.5*lambda0",
    "lambda_false": "0.3*lambda0",
    "lambda_function": "2 + 0.2*s1",
    "mu_repair": "0.5 + 0.06*s1",
    "mu_check": "0.1 + 0.01*s1",
    "mu_arrival": "0.8*mu_repair",
    "alpha": "0.94 + 0.005*s2",
    "beta": 0.7,
    "gamma": 0.5,
}
_PLAIN = {"false_switching": False, "crew": "on-site", "time_reserve": False}
"""A system departs from at most one of these."""

Rate = Annotated[Positive, between(1e-7, 1000)]
Failures = Literal[
    "evident", "checked", "latent", "evident+checked", "evident+latent", "checked+latent", "none"
]


class MarkovInputs(Inputs):
    reserve: Literal["hot", "warm", "cold"]
    repair: Literal["limited", "unlimited"]
    switch: Literal["perfect", "imperfect"]
    reserve_failures: Failures = "evident"
    false_switching: bool = False
    crew: Literal["on-site", "away", "sometimes"] = "on-site"
    time_reserve: bool = False
    lambda0: Rate
    lambda_reserve: Rate | None = None
    lambda_false: Rate | None = None
    lambda_function: Rate | None = None
    mu_repair: Rate
    mu_check: Rate | None = None
    mu_arrival: Rate | None = None
    alpha: Probability | None = None
    beta: Probability | None = None
    gamma: Probability | None = None

    _listed: tuple[str, ...] = PrivateAttr(())
    _replaced: int = PrivateAttr(-1)

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        unusual = [name for name, plain in _PLAIN.items() if getattr(self, name) != plain]
        if unusual[1:]:
            raise KeyedError(unusual[1], Message("features_clash", other=unusual[0]))
        if self.reserve == "cold":
            self.reserve_failures = "none"
        elif self.reserve_failures == "none":
            raise KeyedError("reserve_failures", Message("none_needs_cold"))
        used = self.system().parameters()
        for name in DEFAULTS:
            if name not in used:
                setattr(self, name, 1.0 if name == "alpha" else None)
            elif getattr(self, name) is None:
                raise KeyedError(name, Message("system_needs_it"))
        return self

    def system(self) -> Duplex:
        return Duplex(*(getattr(self, feature.name) for feature in fields(Duplex)))

    def parameters(self) -> dict[str, float]:
        used = self.system().parameters()
        return {name: getattr(self, name) for name in DEFAULTS if name in used}

    def listed(self) -> list[str]:
        """The states in the order of the matrix. A student's own list may not be the right one."""
        return list(self._listed) or self.system().states()

    def replaced(self) -> int:
        """The equation that gives way to the row of ones."""
        return self._replaced % len(self.listed())

    def arranged(self, listed: list[str], replaced: int) -> Self:
        copy = self.model_copy()
        copy._listed, copy._replaced = tuple(listed), replaced
        return copy


@cache
def _variants() -> dict[int, dict[str, str]]:
    text = (TEMPLATES / "data" / "markov-variants.csv").read_text(encoding="utf-8")
    return {int(row.pop("variant")): row for row in csv.DictReader(text.splitlines())}


def draw(variant: Variant, course: Mapping[str, Any]) -> dict[str, Any]:
    """The variant's features, less those that the course's own would clash with."""
    features: dict[str, Any] = dict(_variants()[variant.among(len(_variants()))])
    if any(course.get(name, plain) not in (plain, "no") for name, plain in _PLAIN.items()):
        features |= _PLAIN
    if features["reserve"] == "cold" and "reserve" in course:
        features["reserve_failures"] = "evident"
    if course.get("reserve_failures") == "none":
        features["reserve"] = "cold"
    return features
