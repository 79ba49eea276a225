"""Practical 6: systems with no reserve."""

import math
from collections.abc import Mapping
from statistics import harmonic_mean
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import Field

from workbook_builder.reliability.laws import exponential
from workbook_builder.sheets import (
    LARGE,
    PERCENT,
    SMALL,
    Block,
    Box,
    Chart,
    Curve,
    Diagram,
    Figure,
    Quantity,
    Series,
    Statement,
    Table,
    Values,
    Wording,
    answer,
    given,
    numbering,
    scratch,
    working,
)
from workbook_builder.tasks.inputs import Count, Fraction, Size, sized
from workbook_builder.tasks.parts.personal_numbers import Near
from workbook_builder.tasks.parts.problem_bank import Bank, Problem, bank_task
from workbook_builder.tasks.task import Reference


def _short_cut(total: str) -> list[Quantity]:
    return [
        working("short_q", total, digits=SMALL),
        working("short_error", "{short_q}/(1-{reliability})-1", digits=PERCENT),
    ]


def _short_reference(reliability: float, total: float) -> dict[str, float]:
    return {
        "reliability": reliability,
        "short_q": total,
        "short_error": total / (1 - reliability) - 1,
    }


def _chain(count: int, say: Wording) -> Figure:
    return Figure(say("diagram"), Diagram(Series(*(Box(str(k + 1)) for k in range(count)))))


class Chances(Problem):
    """Each element's reliability. With the `time` that it refers to, the rate and mean life too."""

    kind: Literal["chances"]
    chances: Annotated[list[Fraction], sized(2, 12)]
    time: Size | None = None

    def blocks(self, say: Wording) -> list[Block]:
        timed = [
            given("time", self.time),
            answer("rate", "-LN({reliability})/{time}", term="rate_from_p", digits=SMALL),
            answer("mean_life", "1/{rate}", digits=LARGE),
        ]
        return [
            Statement(say("with_time" if self.time else "with_chances")),
            _chain(len(self.chances), say),
            Table(len(self.chances), [numbering("i"), given("chances", self.chances)]),
            Values([
                answer("reliability", "PRODUCT({chances})", digits=SMALL, probability=True),
                *(timed if self.time else []),
                *_short_cut("COUNT({chances})-SUM({chances})"),
            ]),
        ]  # fmt: skip

    def reference(self) -> Reference:
        exposure = -np.log(self.chances).sum()
        values = _short_reference(math.exp(-exposure), (1 - np.array(self.chances)).sum())
        if self.time:
            values |= {"rate": exposure / self.time, "mean_life": self.time / exposure}
        return values

    def varied(self, near: Near) -> Mapping[str, Any]:
        return {"chances": near.chance(self.chances), "time": near(self.time and int(self.time))}


class Lives(Problem):
    kind: Literal["lives"]
    lives: Annotated[list[Size], sized(2, 12)]

    def blocks(self, say: Wording) -> list[Block]:
        return [
            Statement(say("with_lives")),
            Table(len(self.lives), [numbering("i"), given("lives", self.lives),
                                    scratch("rates", "1/{lives}", digits=SMALL)]),
            Values([answer("rate", "SUM({rates})", digits=SMALL),
                    answer("mean_life", "1/{rate}", digits=LARGE)]),
        ]  # fmt: skip

    def reference(self) -> Reference:
        life = harmonic_mean(self.lives) / len(self.lives)
        return {"rate": 1 / life, "mean_life": life}

    def varied(self, near: Near) -> Mapping[str, Any]:
        return {"lives": near(self.lives)}


class Rates(Problem):
    kind: Literal["rates"]
    elements: Count
    element_rate: Size
    time: Size
    chart: bool = False

    def blocks(self, say: Wording) -> list[Block]:
        curve: list[Block] = [
            Table(11, [
                numbering("k", start=0),
                scratch("curve_t", "{k}*{mean_life}/4", digits=1),
                scratch("curve_p", "EXP(-{rate}*{curve_t})", term="exponential_p", digits=4),
            ]),
            Chart(say.term("reliability").label, say("time_axis"), "P",
                  [Curve("P", "curve_t", "curve_p")], y_range=(0, 1)),
        ]  # fmt: skip
        return [
            Statement(say("with_rates")),
            Values([
                given("elements", self.elements),
                given("element_rate", self.element_rate),
                given("time", self.time),
                answer("rate", "{elements}*{element_rate}", term="rate_of_equal", digits=SMALL),
                answer("reliability", "EXP(-{rate}*{time})", term="exponential_p", digits=SMALL,
                       probability=True),
                answer("density", "{rate}*{reliability}", digits=SMALL),
                answer("mean_life", "1/{rate}", digits=LARGE),
            ]),
            *(curve if self.chart else []),
        ]  # fmt: skip

    def reference(self) -> Reference:
        law = exponential(rate := self.elements * self.element_rate)
        return {
            "rate": rate,
            "reliability": law.survives(self.time),
            "density": law.density(self.time),
            "mean_life": law.expectation(),
        }

    def varied(self, near: Near) -> Mapping[str, Any]:
        return {name: near(getattr(self, name)) for name in ("elements", "element_rate", "time")}


class Equal(Problem):
    kind: Literal["equal"]
    elements: Count
    chance: Fraction

    def blocks(self, say: Wording) -> list[Block]:
        return [
            Statement(say("with_equal")),
            Values([
                given("elements", self.elements),
                given("chance", self.chance),
                answer("reliability", "{chance}^{elements}", term="power", digits=SMALL,
                       probability=True),
                *_short_cut("{elements}*(1-{chance})"),
            ]),
        ]  # fmt: skip

    def reference(self) -> Reference:
        reliability = math.exp(self.elements * math.log(self.chance))
        return _short_reference(reliability, self.elements - self.elements * self.chance)

    def varied(self, near: Near) -> Mapping[str, Any]:
        return {"elements": near(self.elements), "chance": near.chance(self.chance)}


class Required(Problem):
    kind: Literal["required"]
    elements: Count
    required: Fraction

    def blocks(self, say: Wording) -> list[Block]:
        return [
            Statement(say("with_required")),
            Values([
                given("elements", self.elements),
                given("required", self.required),
                answer("chance", "{required}^(1/{elements})", term="root", digits=7,
                       probability=True),
            ]),
        ]  # fmt: skip

    def reference(self) -> Reference:
        return {"chance": math.exp(math.log(self.required) / self.elements)}

    def varied(self, near: Near) -> Mapping[str, Any]:
        return {"elements": near(self.elements), "required": near.chance(self.required)}


Kind = Chances | Lives | Rates | Equal | Required


class SeriesInputs(Bank):
    problems: Annotated[list[Annotated[Kind, Field(discriminator="kind")]], sized(1, 40)]


TASK = bank_task("series", SeriesInputs)
