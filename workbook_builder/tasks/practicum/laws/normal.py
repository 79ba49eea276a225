"""The normal law, fixed by any two facts about it. A limit lies 3σ from the mean."""

import math
from collections.abc import Mapping
from typing import Any, Literal, Self

import numpy as np
from pydantic import model_validator
from scipy.special import ndtri

from workbook_builder.reliability.laws import Normal
from workbook_builder.sheets import (
    LARGE,
    SMALL,
    Block,
    Premise,
    Quantity,
    Statement,
    Values,
    Wording,
    answer,
    given,
)
from workbook_builder.tasks.inputs import Count, KeyedError, Size
from workbook_builder.tasks.parts import law_cells
from workbook_builder.tasks.parts.personal_numbers import Near
from workbook_builder.tasks.parts.problem_bank import Problem
from workbook_builder.tasks.task import Reference
from workbook_builder.text.messages import Message

from .questions import CURVE_POINTS, UnderALaw

_FACTS = ("mean", "sigma", "cv", "lower", "upper", "seen_by")
_SIGMAS = {"lower": "(-3)", "upper": "3", "seen_by": "NORMSINV({seen}/{units})"}
"""How far from the mean each known time lies."""


class NormalLife(UnderALaw):
    kind: Literal["normal"]
    mean: Size | None = None
    sigma: Size | None = None
    cv: Size | None = None
    lower: Size | None = None
    upper: Size | None = None
    seen_by: Size | None = None
    """The time by which `seen` of the units had failed."""
    seen: Count | None = None

    def _known(self) -> list[str]:
        return [name for name in _FACTS if getattr(self, name)]

    def law(self) -> Normal:
        """Each fact is a linear equation in the mean and σ."""
        known = self._known()
        if len(known) != 2:
            raise KeyedError("mean", Message("two_facts", facts=", ".join(_FACTS)))
        if bool(self.seen_by) != bool(self.seen) or (self.seen and self.seen >= (self.units or 0)):
            raise KeyedError("seen", Message("seen_with_seen_by"))
        coefficients = {
            "mean": [1, 0],
            "sigma": [0, 1],
            "cv": [self.cv, -1],
            "lower": [1, -3],
            "upper": [1, 3],
            "seen_by": [1, ndtri((self.seen or 1) / (self.units or 2))],
        }
        matrix = np.array([coefficients[name] for name in known], float)
        sides = [0 if name == "cv" else getattr(self, name) for name in known]
        mean, sigma = np.linalg.lstsq(matrix, sides)[0]
        if abs(np.linalg.det(matrix)) < 1e-9 or min(mean, sigma) <= 0:
            raise KeyedError(known[1], Message("no_normal_law"))
        return Normal(mean, sigma)

    @model_validator(mode="after")
    def _determined(self) -> Self:
        self.law()
        return self

    def cells(self) -> law_cells.LawCells:
        return law_cells.normal("{mean}", "{sigma}")

    def curve_time(self) -> str:
        return f"MAX(0,{{mean}}+{{sigma}}*({{step}}-{CURVE_POINTS // 2 + 1})/2)"

    def blocks(self, say: Wording) -> list[Block]:
        return [*super().blocks(say), Premise("0<{mean}"), Premise("0<{sigma}")]

    def statement(self, say: Wording) -> str:
        sentences = [super().statement(say)]
        if self.lower or self.upper:
            sentences.append(say("limits"))
        if self.seen:
            sentences.append(say("observed"))
        return " ".join(sentences)

    def parameters(self) -> list[Quantity]:
        first, second = self._known()
        time, k = f"{{{second}}}", _SIGMAS.get(second)
        if first == "mean":
            formulas = {"sigma": f"({time}-{{mean}})/{k}" if k else "{cv}*{mean}"}
        elif first == "sigma":
            formulas = {"mean": f"{time}-{k}*{{sigma}}" if k else "{sigma}/{cv}"}
        elif first == "cv":
            formulas = {"mean": f"{time}/(1+{k}*{{cv}})", "sigma": "{cv}*{mean}"}
        else:
            spread = f"({time}-{{{first}}})/({k}-{_SIGMAS[first]})"
            formulas = {"sigma": spread, "mean": f"{time}-{k}*{{sigma}}"}
        data = [first, second, "seen"] if self.seen else [first, second]
        return [
            *(given(name, getattr(self, name)) for name in data),
            *(
                answer(name, _tidy(formulas[name]), digits=LARGE)
                for name in formulas
                if name not in data
            ),
        ]

    def found(self) -> Reference:
        return {
            name: getattr(self.law(), name) for name in ("mean", "sigma") if not getattr(self, name)
        }

    def varied_law(self, near: Near) -> Mapping[str, Any]:
        return {name: near(getattr(self, name), 0.15) for name in (*_FACTS, "seen")}


def _tidy(formula: str) -> str:
    return formula.replace("+(-3)", "-3").replace("-(-3)", "+3")


class Wear(Problem):
    """Normal wear in millimetres, and the chance that it stays within a limit."""

    kind: Literal["wear"]
    wear: Size
    variance: Size
    limit: Size

    def blocks(self, say: Wording) -> list[Block]:
        within = "NORMDIST({limit},{wear},SQRT({variance}),TRUE)"
        return [
            Statement(say("law_wear")),
            Values([*(given(name, getattr(self, name)) for name in ("wear", "variance", "limit")),
                    answer("within", within, digits=SMALL, probability=True)]),
        ]  # fmt: skip

    def reference(self) -> Reference:
        return {"within": Normal(self.wear, math.sqrt(self.variance)).failed_by(self.limit)}

    def varied(self, near: Near) -> Mapping[str, Any]:
        wear = near(self.wear)
        limit = round(wear + near(round(self.limit - self.wear, 6)), 6)
        return {"wear": wear, "variance": near(self.variance), "limit": limit}
