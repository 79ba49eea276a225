"""The exponential, Weibull, gamma and lognormal laws."""

import math
from collections.abc import Mapping
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import model_validator

from workbook_builder.reliability import laws
from workbook_builder.sheets import LARGE, PERCENT, SMALL, Quantity, answer, given, working
from workbook_builder.tasks.inputs import (
    Fraction,
    KeyedError,
    Number,
    Size,
    between,
)
from workbook_builder.tasks.parts import law_cells
from workbook_builder.tasks.parts.personal_numbers import Near
from workbook_builder.tasks.parts.weibull_blocks import gamma1
from workbook_builder.tasks.task import Reference
from workbook_builder.text.messages import Message

from .questions import UnderALaw

Shape = Annotated[Number, between(0.2, 50)]


class _WithMean(UnderALaw):
    """A law whose parameters are given, and whose mean is to be found."""

    def _with_mean(self, *names: str) -> list[Quantity]:
        data = [given(name, getattr(self, name), term=f"{self.kind}_{name}") for name in names]
        return [*data, answer("mean", self.cells().mean, term=f"{self.kind}_mean", digits=LARGE)]

    def found(self) -> Reference:
        return {"mean": self.law().expectation()}


class ExponentialLife(UnderALaw):
    """One of: the rate, the mean, or the chance `known_p` of surviving `known_t`."""

    kind: Literal["exponential"]
    lambda0: Size | None = None
    mean: Size | None = None
    known_p: Fraction | None = None
    known_t: Size | None = None

    def _rate(self) -> float:
        facts = [fact for fact in (self.lambda0, self.mean, self.known_p) if fact]
        if len(facts) != 1 or bool(self.known_p) != bool(self.known_t):
            raise KeyedError("lambda0", Message("one_exponential_fact"))
        if self.known_p and self.known_t:
            return -math.log(self.known_p) / self.known_t
        return self.lambda0 or 1 / facts[0]

    @model_validator(mode="after")
    def _determined(self) -> Self:
        self._rate()
        return self

    def law(self) -> laws.Law:
        return laws.exponential(self._rate())

    def cells(self) -> law_cells.LawCells:
        return law_cells.exponential("{lambda0}")

    def parameters(self) -> list[Quantity]:
        data = [name for name in ("lambda0", "mean", "known_t", "known_p") if getattr(self, name)]
        rate = "1/{mean}" if self.mean else "-LN({known_p})/{known_t}"
        found = [answer("lambda0", rate, digits=SMALL), answer("mean", "1/{lambda0}", digits=LARGE)]
        return [
            *(given(n, getattr(self, n)) for n in data),
            *(q for q in found if q.name not in data),
        ]

    def short_cuts(self) -> list[Quantity]:
        return [
            working("short_p", "1-{lambda0}*{times}", digits=SMALL),
            working("short_error", "{short_p}/EXP(-{lambda0}*{times})-1", digits=PERCENT),
        ]

    def found(self) -> Reference:
        both = {"lambda0": self._rate(), "mean": self.law().expectation()}
        values: dict[str, Any] = {name: x for name, x in both.items() if not getattr(self, name)}
        if self.times:
            short = 1 - self._rate() * np.array(self.times)
            values |= {
                "short_p": short,
                "short_error": short / self.law().survives(np.array(self.times)) - 1,
            }
        return values

    def varied_law(self, near: Near) -> Mapping[str, Any]:
        changes = {name: near(getattr(self, name)) for name in ("lambda0", "mean", "known_t")}
        return changes | {"known_p": near.chance(self.known_p)}

    def varied(self, near: Near) -> Mapping[str, Any]:
        changes = dict(super().varied(near))
        return changes | ({"times": [changes["known_t"]]} if self.known_t else {})


class WeibullLife(_WithMean):
    """In the book's form, P(t) = exp(−λ·t^α)."""

    kind: Literal["weibull"]
    shape: Shape
    lambda0: Size

    def law(self) -> laws.Law:
        return laws.Weibull(self.shape, self.lambda0 ** (-1 / self.shape))

    def cells(self) -> law_cells.LawCells:
        p = "EXP(-{lambda0}*#^{shape})"
        density = "{lambda0}*{shape}*#^({shape}-1)*" + p
        mean = gamma1("{shape}") + "/{lambda0}^(1/{shape})"
        return law_cells.LawCells(p, f"1-{p}", density, "(-LN(1-#)/{lambda0})^(1/{shape})", mean)

    def parameters(self) -> list[Quantity]:
        return self._with_mean("shape", "lambda0")

    def varied_law(self, near: Near) -> Mapping[str, Any]:
        return {"shape": near(self.shape, 0.05), "lambda0": near(self.lambda0)}


class GammaLife(_WithMean):
    kind: Literal["gamma"]
    shape: Shape
    scale: Size

    def law(self) -> laws.Law:
        return laws.Gamma(self.shape, self.scale)

    def cells(self) -> law_cells.LawCells:
        return law_cells.gamma("{shape}", "{scale}")

    def parameters(self) -> list[Quantity]:
        return self._with_mean("shape", "scale")

    def varied_law(self, near: Near) -> Mapping[str, Any]:
        return {"shape": near(round(self.shape)), "scale": near(self.scale)}


class LognormalLife(_WithMean):
    kind: Literal["lognormal"]
    mu: Annotated[Number, between(-30, 30)]
    sigma: Annotated[Number, between(0.01, 5)]

    def law(self) -> laws.Law:
        return laws.Lognormal(self.mu, self.sigma)

    def cells(self) -> law_cells.LawCells:
        return law_cells.lognormal("{mu}", "{sigma}")

    def parameters(self) -> list[Quantity]:
        return self._with_mean("mu", "sigma")

    def varied_law(self, near: Near) -> Mapping[str, Any]:
        return {"mu": near(self.mu, 0.04), "sigma": near(self.sigma)}
