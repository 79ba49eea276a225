"""Practical 1: estimates of reliability for items that are not repaired."""

from collections.abc import Mapping
from typing import Annotated, Any, Literal, Self, get_args

import pandas as pd
from pydantic import Field, model_validator

from workbook_builder.sheets import (
    LARGE,
    SMALL,
    Block,
    Chart,
    Curve,
    Premise,
    Table,
    Values,
    Wording,
    answer,
    given,
    numbering,
    scratch,
    working,
)
from workbook_builder.tasks.inputs import Count, KeyedError, Size, Whole, sized
from workbook_builder.tasks.parts.classified_problems import Classified
from workbook_builder.tasks.parts.personal_numbers import Near
from workbook_builder.tasks.parts.problem_bank import Bank, bank_task
from workbook_builder.tasks.task import Reference
from workbook_builder.text.messages import Message

Indicator = Literal["r1", "q1", "r2", "q2", "density", "rate"]
_CHANCES = ("r1", "q1", "r2", "q2")
_FORMULAS = {
    "r1": "1-{failed}/{units}",
    "q1": "{failed}/{units}",
    "r2": "1-({failed}+{more})/{units}",
    "q2": "({failed}+{more})/{units}",
    "density": "{more}/({units}*({t2}-{t1}))",
    "rate": "{more}/(({units}-{failed}-{more})*({t2}-{t1}))",
}


class Counts(Classified):
    """`failed` of the `units` fail by t1, and `more` between t1 and t2."""

    kind: Literal["counts"]
    units: Count
    t1: Size
    failed: Whole
    t2: Size | None = None
    more: Whole | None = None
    ask: list[Indicator] = []

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        possible = get_args(Indicator) if self.t2 else ("r1", "q1")
        self.ask = [name for name in get_args(Indicator) if name in (self.ask or possible)]
        if (self.t2 is None) != (self.more is None) or not set(self.ask) <= set(possible):
            raise KeyedError("t2", Message("t2_with_more"))
        if self.t2 and self.t2 <= self.t1:
            raise KeyedError("t2", Message("t2_after_t1"))
        if self.failed + (self.more or 0) >= self.units:
            raise KeyedError("units", Message("units_above_failures"))
        return self

    def calculation(self, say: Wording) -> list[Block]:
        data = ["units", "t1", "failed", *(["t2", "more"] if self.t2 else [])]
        order = ["{t1}<{t2}", "{failed}+{more}<{units}"]
        return [
            self.asked(say, "two_counts" if self.t2 else "one_count"),
            Values([given(name, getattr(self, name)) for name in data]),
            *map(Premise, order if self.t2 else ["{failed}<{units}"]),
            Values([answer(name, _FORMULAS[name], digits=SMALL, probability=name in _CHANCES)
                    for name in self.ask]),
        ]  # fmt: skip

    def results(self) -> Reference:
        alive = pd.Series([self.units - self.failed, self.units - self.failed - (self.more or 0)])
        r, span = alive / self.units, (self.t2 or 2 * self.t1) - self.t1
        density = (r[0] - r[1]) / span
        values = {"r1": r[0], "q1": 1 - r[0], "r2": r[1], "q2": 1 - r[1]}
        values |= {"density": density, "rate": density / r[1]}
        return {name: values[name] for name in self.ask}

    def indicators(self) -> dict[str, str]:
        return dict.fromkeys(self.ask, "reliability")

    def varied(self, near: Near) -> Mapping[str, Any]:
        t1 = near(self.t1)
        changes = {name: near(getattr(self, name)) for name in ("units", "failed", "more")}
        return changes | {"t1": t1, "t2": self.t2 and t1 + near(int(self.t2 - self.t1))}


class Lives(Classified):
    """The times of failure. With `units` and `duration`, the other units survived the test."""

    kind: Literal["lives"]
    lives: Annotated[list[Size], sized(2, 100)]
    units: Count | None = None
    duration: Size | None = None

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if (self.units is None) != (self.duration is None):
            raise KeyedError("duration", Message("units_with_duration"))
        if (
            self.units
            and self.duration
            and (self.units < len(self.lives) or self.duration < max(self.lives))
        ):
            raise KeyedError("lives", Message("lives_do_not_fit"))
        return self

    def calculation(self, say: Wording) -> list[Block]:
        units = "{units}" if self.units else "COUNT({lives[:]})"
        blocks: list[Block] = [
            self.asked(say, "some_failed" if self.units else "all_failed"),
            Table(len(self.lives), [
                numbering("i"),
                given("lives", self.lives),
                scratch("ordered", "SMALL({lives[:]},{i})"),
                scratch("surviving", f"1-{{i}}/{units}", digits=4),
            ]),
            Chart(say.term("surviving").label, say("time_axis"), "R",
                  [Curve("R", "ordered", "surviving")]),
        ]  # fmt: skip
        if not self.units:
            return [*blocks, Values([answer("mean_life", "AVERAGE({lives})", digits=2)])]
        total = "(SUM({lives})+({units}-COUNT({lives}))*{duration})"
        blocks += [Premise("MAX({lives})<={duration}"), Premise(f"{len(self.lives)}<={{units}}")]
        return [*blocks, Values([
            given("units", self.units),
            given("duration", self.duration),
            answer("mean_life", total + "/{units}", term="mean_with_survivors", digits=2),
            working("exp_mean", total + "/COUNT({lives})", digits=LARGE),
        ])]  # fmt: skip

    def results(self) -> Reference:
        lives = pd.Series(self.lives)
        if not self.units or not self.duration:
            return {"mean_life": lives.mean()}
        mean = self.duration - (self.duration - lives).sum() / self.units
        return {"mean_life": mean, "exp_mean": mean * self.units / len(lives)}

    def indicators(self) -> dict[str, str]:
        return {"mean_life": "reliability"}

    def varied(self, near: Near) -> Mapping[str, Any]:
        return {"lives": near(self.lives)}


class EstimatesInputs(Bank):
    problems: Annotated[list[Annotated[Counts | Lives, Field(discriminator="kind")]], sized(1, 40)]


TASK = bank_task("estimates", EstimatesInputs)
