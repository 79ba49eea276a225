"""Practical 8: a reserve for the whole system, and a reserve for each element."""

import math
from collections.abc import Mapping
from fractions import Fraction as Exact
from itertools import count, product
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from workbook_builder.reliability import structure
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
    Parallel,
    Premise,
    Series,
    Statement,
    Table,
    Values,
    Wording,
    answer,
    given,
    labels,
    numbering,
    scratch,
    working,
)
from workbook_builder.tasks.inputs import Fraction, KeyedError, Size, sized
from workbook_builder.tasks.parts.personal_numbers import Near
from workbook_builder.tasks.parts.problem_bank import Bank, Problem, bank_task
from workbook_builder.tasks.task import Reference
from workbook_builder.text.messages import Message

SCHEMES = ("none", "whole", "each")


class Schemes(Problem):
    """Elements in series, by their `chances` or their `rates`; `lives` asks for the mean lives."""

    kind: Literal["schemes"]
    chances: Annotated[list[Fraction], sized(2, 5)] | None = None
    rates: Annotated[list[Size], sized(2, 5)] | None = None
    time: Size | None = None
    lives: bool = False

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if (self.chances is None) == (self.rates is None):
            raise KeyedError("chances", Message("chances_or_rates"))
        if not self.time and (self.rates or self.lives):
            raise KeyedError("time", Message("time_needed"))
        if not 1e-6 < self._exposures().min() <= self._exposures().max() < 50:
            raise KeyedError(
                "rates" if self.rates else "chances",
                Message("element_too_sure"),
            )
        return self

    def _exposures(self) -> np.ndarray:
        return np.array(self.rates) * self.time if self.rates else -np.log(self.chances or [])

    def blocks(self, say: Wording) -> list[Block]:
        n = len(self._exposures())
        main, spare = ([Box(f"{k + 1}{mark}") for k in range(n)] for mark in ("", "′"))
        diagrams: list[Series | Parallel] = [
            Series(*main),
            Parallel(Series(*main), Series(*spare)),
            Series(*map(Parallel, main, spare)),
        ]
        if self.rates:
            columns = [
                given("rates", self.rates),
                scratch("chances", "EXP(-{rates}*{time})", term="chance_from_rate", digits=6),
            ]
        else:
            columns = [given("chances", self.chances)]
            if self.lives:
                rate = "-LN({chances})/{time}"
                columns.append(scratch("rates", rate, term="rate_from_chance", digits=SMALL))
        return [
            Statement(say("with_lives" if self.lives else f"with_{columns[0].name}")),
            *(Figure(say(f"scheme_{name}"), Diagram(d)) for name, d in zip(SCHEMES, diagrams)),
            *([Values([given("time", self.time)])] if self.time else []),
            Table(n, [numbering("i"), *columns, scratch("pairs", "1-(1-{chances})^2", digits=6)]),
            Values([
                answer("none", "PRODUCT({chances})", digits=6, probability=True),
                answer("whole", "1-(1-{none})^2", digits=6, probability=True),
                answer("each", "PRODUCT({pairs})", digits=6, probability=True),
                working("short_q", "COUNT({pairs})-SUM({pairs})", digits=SMALL),
                working("short_error", "{short_q}/(1-{each})-1", digits=PERCENT),
            ]),
            *(self._lives(n, say) if self.lives else []),
        ]  # fmt: skip

    def _lives(self, n: int, say: Wording) -> list[Block]:
        """Π(2p − p²) multiplied out is a sum of exponentials, which integrates term by term."""
        powers = list(product((1, 2), repeat=n))
        exponents = ["+".join(f"{k}*{{rates[{i}]}}" for i, k in enumerate(term)) for term in powers]
        pairs = "*".join(f"(1-(1-EXP(-{{rates[{i}]}}*{{curve_t}}))^2)" for i in range(n))
        curves = [Curve(say(f"scheme_{name}"), "curve_t", f"curve_{name}") for name in SCHEMES]
        return [
            Table(len(powers), [
                labels("factor", [math.prod(2 if k == 1 else -1 for k in term) for term in powers]),
                scratch("exponent", [text.replace("1*", "") for text in exponents], digits=SMALL),
            ]),
            Values([
                answer("life_whole", "1.5/SUM({rates})", digits=LARGE),
                answer("life_each", "SUMPRODUCT({factor}/{exponent})", digits=LARGE),
            ]),
            Table(11, [
                numbering("k", start=0),
                scratch("curve_t", "{k}*{life_whole}/4", digits=1),
                scratch("curve_none", "EXP(-SUM({rates[:]})*{curve_t})", term="none", digits=4),
                scratch("curve_whole", "1-(1-{curve_none})^2", term="whole", digits=4),
                scratch("curve_each", pairs, term="each", digits=4),
            ]),
            Chart(say("chart"), say("time_axis"), "P", curves, y_range=(0, 1)),
        ]  # fmt: skip

    def reference(self) -> Reference:
        exposures = self._exposures()
        main, spare = ([f"{side}{k}" for k in range(len(exposures))] for side in "ab")
        systems = {
            "none": structure.series(*main),
            "whole": structure.parallel(structure.series(*main), structure.series(*spare)),
            "each": structure.series(*map(structure.parallel, main, spare)),
        }
        # Time is in units of the given one.
        laws = {
            name: exponential(x) for names in (main, spare) for name, x in zip(names, exposures)
        }
        values = {
            name: structure.System(gate).at_time(laws, 1.0)[0] for name, gate in systems.items()
        }
        short = (np.expm1(-exposures) ** 2).sum()
        values |= {"short_q": short, "short_error": short / (1 - values["each"]) - 1}
        if self.lives and self.time:
            for name in SCHEMES[1:]:
                life = structure.System(systems[name]).mean_life(laws)
                values[f"life_{name}"] = self.time * life
        return values

    def varied(self, near: Near) -> Mapping[str, Any]:
        return {
            "chances": near.chance(self.chances),
            "rates": near(self.rates),
            "time": near(self.time),
        }


class Spares(Problem):
    """How many hot reserves of a given `chance` reach the `required` reliability."""

    kind: Literal["spares"]
    chance: Fraction
    required: Fraction

    @model_validator(mode="after")
    def _within_reach(self) -> Self:
        if not 1 < math.log1p(-self.required) / math.log1p(-self.chance) < 1000:
            raise KeyedError("required", Message("required_out_of_reach"))
        return self

    def blocks(self, say: Wording) -> list[Block]:
        # Without ROUND an exact tie, such as 0.9 and 0.99, comes out one too high.
        spares = "ROUNDUP(ROUND(LN(1-{required})/LN(1-{chance}),9),0)-1"
        return [
            Statement(say("how_many")),
            Values([given("chance", self.chance), given("required", self.required),
                    answer("spares", spares, exact=True, typed=True)]),
            Premise("{chance}<{required}"),
        ]  # fmt: skip

    def reference(self) -> Reference:
        q, allowed = 1 - Exact(str(self.chance)), 1 - Exact(str(self.required))
        return {"spares": next(m for m in count() if q ** (m + 1) <= allowed)}

    def varied(self, near: Near) -> Mapping[str, Any]:
        required = near.stream.choice([0.99, 0.995, 0.999, 0.9995, 0.9999])
        return {"chance": near.chance(self.chance), "required": required}


class Pair(Problem):
    """A `main` element and an unlike `reserve`, hot and cold."""

    kind: Literal["pair"]
    main: Fraction
    reserve: Fraction

    def blocks(self, say: Wording) -> list[Block]:
        unlike = "{main}+LN({main})/LN({reserve}/{main})*({main}-{reserve})"
        return [
            Statement(say("unlike")),
            Values([
                given("main", self.main),
                given("reserve", self.reserve),
                answer("hot", "1-(1-{main})*(1-{reserve})", digits=6, probability=True),
                answer("cold", f"IF({{main}}={{reserve}},{{main}}*(1-LN({{main}})),{unlike})",
                       digits=6, probability=True),
            ]),
        ]  # fmt: skip

    def reference(self) -> Reference:
        from scipy.linalg import expm

        a, b = -math.log(self.main), -math.log(self.reserve)
        cold = expm(np.array([[-a, a], [0, -b]]))[0].sum()
        return {"hot": self.main + (1 - self.main) * self.reserve, "cold": cold}

    def varied(self, near: Near) -> Mapping[str, Any]:
        return {"main": near.chance(self.main), "reserve": near.chance(self.reserve)}

    def plausible(self) -> bool:
        return self.main != self.reserve


class RedundancyInputs(Bank):
    problems: Annotated[
        list[Annotated[Schemes | Spares | Pair, Field(discriminator="kind")]], sized(1, 40)
    ]


TASK = bank_task("redundancy", RedundancyInputs)
