"""Practical 9: planning a test that demonstrates a mean time between failures."""

import math
from collections.abc import Mapping
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import Field, model_validator
from scipy.special import pdtr

from workbook_builder.reliability.laws import chi_square
from workbook_builder.sheets import (
    LARGE,
    Block,
    Chart,
    Curve,
    Heading,
    Premise,
    Sheet,
    Statement,
    Table,
    Text,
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
    KeyedError,
    Number,
    Size,
    must,
    sized,
)
from workbook_builder.tasks.parts.personal_numbers import Near, book
from workbook_builder.tasks.parts.problem_bank import (
    Bank,
    Problem,
    bank_reference,
    draw_problems,
    problem_blocks,
    review_questions,
)
from workbook_builder.tasks.task import Reference, Task, Variant
from workbook_builder.text.messages import Message

HALVINGS = 10
MOST_FAILURES = 2**HALVINGS
CURVE = np.linspace(-0.5, 1.5, 9)
"""Where the operating characteristic is drawn: 0 at T₁, 1 at T₀, on a logarithmic scale."""
Risk = Annotated[
    Number,
    must(
        lambda risk: 0.001 <= risk < 0.5,
        Message("be_from_to_below", least=0.001, most=0.5),
        "(#>=0.001)*(#<0.5)",
    ),
]
_RISKS = (0.05, 0.1, 0.15, 0.2)
_PLAN = ("producer_risk", "consumer_risk", "mtbf_good", "mtbf_bad")


class Plan(Problem):
    kind: Literal["plan"] = "plan"
    producer_risk: Risk
    consumer_risk: Risk
    mtbf_good: Size
    mtbf_bad: Size

    def _times(self, failures: Any) -> tuple[Any, Any]:
        """The least total time that holds β, and the greatest that holds α."""
        law = chi_square(2 * failures)
        return (
            self.mtbf_bad * law.quantile(1 - self.consumer_risk) / 2,
            self.mtbf_good * law.quantile(self.producer_risk) / 2,
        )

    @model_validator(mode="after")
    def _distinguishable(self) -> Self:
        least, most = self._times(MOST_FAILURES)
        if least > most:
            cause = Message("means_too_close", most=MOST_FAILURES)
            raise KeyedError("mtbf_bad", cause)
        return self

    def blocks(self, say: Wording) -> list[Block]:
        def upper(n: str) -> str:
            return f"CHIINV({{consumer_risk}},2*{n})"

        def lower(n: str) -> str:
            return f"CHIINV(1-{{producer_risk}},2*{n})"

        enough = "{ratio[i-1]}<={mtbf_good}/{mtbf_bad}"
        last = "IF({ratio[-1]}<={mtbf_good}/{mtbf_bad},{middle[-1]},{high[-1]})"
        means = [f"{{mtbf_bad}}*({{mtbf_good}}/{{mtbf_bad}})^({power:g})" for power in CURVE]
        return [
            Statement(say("ask_plan")),
            Values([given(name, getattr(self, name)) for name in _PLAN]),
            Premise("{total_time_min}<={total_time_max}"),
            Text(say("how_search")),
            Table(HALVINGS, [
                numbering("step", term="step"),
                scratch("low", f"IF({enough},{{low[i-1]}},{{middle[i-1]}})", first=0),
                scratch("high", f"IF({enough},{{middle[i-1]}},{{high[i-1]}})", first=MOST_FAILURES),
                scratch("middle", "({low}+{high})/2"),
                scratch("ratio", f"{upper('{middle}')}/{lower('{middle}')}", digits=4),
            ]),
            Values([
                answer("failures", last, 2, exact=True, typed=True, final=True),
                answer("total_time_min", f"{{mtbf_bad}}*{upper('{failures}')}/2", digits=LARGE,
                       final=True),
                answer("total_time_max", f"{{mtbf_good}}*{lower('{failures}')}/2", digits=LARGE,
                       final=True),
                answer("total_time", "{total_time_max}", digits=LARGE, typed=True,
                       between=("{total_time_min}", "{total_time_max}")),
                answer("accept_mean", "{total_time}/{failures}", digits=LARGE, final=True),
            ]),
            Table(len(CURVE), statement=True, columns=[
                labels("true_mean", formula=means, digits=1),
                answer("acceptance", "CHIDIST(2*{total_time}/{true_mean},2*{failures})", digits=4,
                       probability=True),
            ]),
            Chart(say("chart"), say("mean_axis"), "L", [Curve("L", "true_mean", "acceptance")],
                  y_range=(0, 1)),
        ]  # fmt: skip

    def reference(self) -> Reference:
        least, most = self._times(np.arange(1, MOST_FAILURES + 1))
        at = int(np.argmax(least <= most))
        means = self.mtbf_bad * (self.mtbf_good / self.mtbf_bad) ** CURVE
        return {
            "failures": at + 1,
            "total_time_min": least[at],
            "total_time_max": most[at],
            "total_time": most[at],
            "accept_mean": most[at] / (at + 1),
            "acceptance": pdtr(at, most[at] / means),  # fewer than n failures in that time
        }

    def varied(self, near: Near) -> Mapping[str, Any]:
        good = near(self.mtbf_good)
        risks = {name: near.stream.choice(_RISKS) for name in _PLAN[:2]}
        return risks | {
            "mtbf_good": good,
            "mtbf_bad": near(round(good * self.mtbf_bad / self.mtbf_good, -1), 0.05),
        }

    def plausible(self) -> bool:
        return self.reference()["failures"] <= 150


class NoFailure(Problem):
    """A test that allows no failure, with `unit_time` hours on each unit."""

    kind: Literal["no_failure"]
    producer_risk: Risk
    mtbf_good: Size
    unit_time: Size

    @model_validator(mode="after")
    def _possible(self) -> Self:
        if self.reference()["units"] < 1:
            raise KeyedError("unit_time", Message("unit_time_too_long"))
        return self

    def blocks(self, say: Wording) -> list[Block]:
        return [
            Statement(say("ask_no_failure")),
            Values([
                given("producer_risk", self.producer_risk),
                given("mtbf_good", self.mtbf_good),
                given("unit_time", self.unit_time),
                working("bound", "-{mtbf_good}*LN(1-{producer_risk})/{unit_time}", digits=2),
                answer("units", "INT({bound})", exact=True, typed=True),
                answer("total_time", "{units}*{unit_time}", term="all_units_time"),
            ]),
            Premise("1<={units}"),
        ]  # fmt: skip

    def reference(self) -> Reference:
        bound = -math.log1p(-self.producer_risk) * self.mtbf_good / self.unit_time
        return {
            "bound": bound,
            "units": math.floor(bound),
            "total_time": math.floor(bound) * self.unit_time,
        }

    def varied(self, near: Near) -> Mapping[str, Any]:
        times = {"mtbf_good": near(self.mtbf_good), "unit_time": near(int(self.unit_time))}
        return times | {"producer_risk": near.stream.choice(_RISKS)}


class PlanInputs(Bank, Plan):
    """The first plan stands at the top level, so that its quantities have no prefix."""

    problems: Annotated[
        list[Annotated[Plan | NoFailure, Field(discriminator="kind")]], sized(0, 20)
    ] = []


def describe(inputs: PlanInputs, say: Wording, exam: bool) -> list[Sheet]:
    blocks = [
        Heading(say("main_plan")),
        *inputs.blocks(say),
        *problem_blocks(inputs, say),
        *review_questions(say),
    ]
    return [Sheet(say("tab"), say("title"), [Statement(say("statement")), *blocks])]


def reference(inputs: PlanInputs) -> Reference:
    return {**inputs.reference(), **bank_reference(inputs)}


def draw(variant: Variant, course: Mapping[str, Any]) -> Mapping[str, Any]:
    first: Mapping[str, Any] = {name: book("testplan")[name] for name in _PLAN}
    if variant.personal:
        first = Plan.model_validate(first).personal(Near(variant.stream("testplan")))
    return {**first, "problems": draw_problems("testplan", PlanInputs, variant)}


TASK = Task("testplan", PlanInputs, describe, reference, draw=draw)
