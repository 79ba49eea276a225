"""Problems on the time between failures and on the resource."""

from collections.abc import Mapping
from itertools import accumulate, pairwise
from typing import Annotated, Any, Literal, Self

import numpy as np
import pandas as pd
from pydantic import model_validator

from workbook_builder.reliability.laws import exponential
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
    labels,
    numbering,
    scratch,
    working,
)
from workbook_builder.tasks.inputs import (
    Count,
    KeyedError,
    Number,
    Size,
    Whole,
    inside,
    sized,
)
from workbook_builder.tasks.parts.classified_problems import Classified
from workbook_builder.tasks.parts.personal_numbers import Near
from workbook_builder.tasks.task import Reference
from workbook_builder.text.messages import Message


class Fleet(Classified):
    """Each item's failures, and its hours of work until it was written off."""

    kind: Literal["fleet"]
    failures: Annotated[list[Count], sized(1, 30)]
    hours: list[Size]

    @model_validator(mode="after")
    def _paired(self) -> Self:
        if len(self.hours) != len(self.failures):
            raise KeyedError("hours", Message("hours_for_each"))
        return self

    def calculation(self, say: Wording) -> list[Block]:
        return [
            self.asked(say, "fleet"),
            Table(len(self.hours),
                  [numbering("i"), given("failures", self.failures), given("hours", self.hours)]),
            Values([
                answer("time_per_failure", "SUM({hours})/SUM({failures})", digits=LARGE),
                answer("mean_resource", "AVERAGE({hours})", digits=LARGE),
            ]),
        ]  # fmt: skip

    def results(self) -> Reference:
        means = pd.DataFrame({"hours": self.hours, "failures": self.failures}).mean()
        return {
            "time_per_failure": means["hours"] / means["failures"],
            "mean_resource": means["hours"],
        }

    def indicators(self) -> dict[str, str]:
        return {"time_per_failure": "reliability", "mean_resource": "durability"}

    def varied(self, near: Near) -> Mapping[str, Any]:
        return {"failures": near(self.failures), "hours": near(self.hours)}


class Resource(Classified):
    """How many of the `units` reached their limit state in each `interval`."""

    kind: Literal["resource"]
    units: Count
    interval: Size
    failures: Annotated[list[Count], sized(2, 30)]
    percents: Annotated[
        list[Annotated[Number, inside(0, 100)]],
        sized(1, 6),
    ]

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if sum(self.failures) > self.units:
            raise KeyedError(
                "failures",
                Message("failures_above_units", failures=sum(self.failures), units=self.units),
            )
        if min(self.percents) * self.units <= 100 * (self.units - sum(self.failures)):
            raise KeyedError("percents", Message("percent_not_reached"))
        return self

    def calculation(self, say: Wording) -> list[Block]:
        upper, lower = "INDEX({share[:]},{row})", "INDEX({share[:]},{row}+1)"
        start = "INDEX({t[:]},{row})"
        return [
            self.asked(say, "resource"),
            Values([given("units", self.units), given("interval", self.interval)]),
            Premise("SUM({failures})<={units}"),
            Premise("1<=MIN({failures[1:]})"),
            Table(len(self.failures) + 1, [
                labels("t", formula="{t[i-1]}+{interval}", first=0, term="time"),
                given("failures", [0, *self.failures], term="worn_out", kind=Whole),
                working("share", "1-SUM({failures[:i+1]})/{units}", digits=4),
            ]),
            Chart(say.term("share").label, say("time_axis"), "R", [Curve("R", "t", "share")],
                  y_range=(0, 1)),
            Values([answer("mean_resource",
                           "SUMPRODUCT({failures},{t})/{units}+{share[-1]}*{t[-1]}",
                           term="grouped_resource", digits=LARGE)]),
            Table(len(self.percents), [
                given("percents", self.percents),
                scratch("row", "SUMPRODUCT(--({share[:]}>={percents}/100))"),
                answer("gamma_resource",
                       f"{start}+{{interval}}*({upper}-{{percents}}/100)/({upper}-{lower})",
                       digits=1, typed=True, accept=["{gamma_nearest}"]),
                working("gamma_nearest",
                        f"{start}+IF(ROUND({upper}+{lower}-{{percents}}/50,9)>=0,{{interval}},0)"),
            ]),
        ]  # fmt: skip

    def results(self) -> Reference:
        t = self.interval * np.arange(len(self.failures) + 1)
        share = 1 - np.cumsum([0, *self.failures]) / self.units
        crossing = np.interp(np.array(self.percents) / 100, share[::-1], t[::-1])
        return {
            "share": share,
            "mean_resource": self.interval * share[:-1].sum(),  # the area under the steps
            "gamma_resource": crossing,
            "gamma_nearest": self.interval * np.floor(crossing / self.interval + 0.5 + 1e-9),
        }

    def indicators(self) -> dict[str, str]:
        return {"mean_resource": "durability", "gamma_resource": "durability"}

    def varied(self, near: Near) -> Mapping[str, Any]:
        return {"units": near(self.units), "failures": near(self.failures)}

    def plausible(self) -> bool:
        """No resource is halfway between two ends, where either would be the nearest."""
        return bool((abs(self.results()["gamma_resource"] / self.interval % 1 - 0.5) > 0.01).all())


class Moments(Classified):
    """The moments at which one item failed, and the `times` at which to find P and Q."""

    kind: Literal["moments"]
    moments: Annotated[list[Size], sized(1, 50)]
    times: Annotated[list[Size], sized(1, 6)]

    @model_validator(mode="after")
    def _rising(self) -> Self:
        if any(later <= earlier for earlier, later in pairwise(self.moments)):
            raise KeyedError("moments", Message("moments_in_order"))
        return self

    def calculation(self, say: Wording) -> list[Block]:
        rising = "SUMPRODUCT(--({moments[1:]}<={moments[:-1]}))=0"
        return [
            self.asked(say, "flow"),
            *([Premise(rising, say("premise_rising"))] if self.moments[1:] else []),
            Table(len(self.moments), [numbering("i"), given("moments", self.moments)]),
            Values([answer("mean_between", "{moments[-1]}/COUNT({moments})", digits=LARGE)]),
            Table(len(self.times), [
                given("times", self.times, term="time"),
                answer("p", "EXP(-{times}/{mean_between})", digits=SMALL, probability=True),
                answer("q", "1-{p}", digits=SMALL, probability=True),
            ]),
        ]  # fmt: skip

    def results(self) -> Reference:
        mean = np.diff([0, *self.moments]).mean()
        law, times = exponential(1 / mean), np.array(self.times)
        return {"mean_between": mean, "p": law.survives(times), "q": law.failed_by(times)}

    def indicators(self) -> dict[str, str]:
        return dict.fromkeys(["mean_between", "p", "q"], "reliability")

    def varied(self, near: Near) -> Mapping[str, Any]:
        gaps = [int(later - earlier) for earlier, later in pairwise([0, *self.moments])]
        return {"moments": list(accumulate(near(gaps))), "times": near(self.times)}
