"""Practical 2: R, Q, f and λ over equal intervals of a test."""

from collections.abc import Mapping
from typing import Annotated, Any, Self

import pandas as pd
from pydantic import model_validator

from workbook_builder.sheets import (
    SMALL,
    Chart,
    Curve,
    Premise,
    Sheet,
    Statement,
    Table,
    Values,
    Wording,
    answer,
    given,
    labels,
)
from workbook_builder.tasks.inputs import Count, Inputs, KeyedError, Size, Whole, sized
from workbook_builder.tasks.parts.personal_numbers import Near, book, first_valid
from workbook_builder.tasks.parts.problem_bank import review_questions
from workbook_builder.tasks.task import Reference, Task, Variant
from workbook_builder.text.messages import Message


class LifetableInputs(Inputs):
    units: Count
    interval: Size = 100
    failures: Annotated[list[Whole], sized(2, 50)]
    misprinted_units: Count | None = None

    @model_validator(mode="after")
    def _within_units(self) -> Self:
        if sum(self.failures) > self.units:
            cause = Message("failures_above_units", failures=sum(self.failures), units=self.units)
            raise KeyedError("failures", cause)
        if not any(self.failures) or self.failures[0] == self.units:
            raise KeyedError("failures", Message("some_fail_some_survive"))
        return self


def describe(inputs: LifetableInputs, say: Wording, exam: bool) -> list[Sheet]:
    def chart(name: str, axis: str, *curves: Curve) -> Chart:
        return Chart(
            say(f"chart_{name}"),
            say("time_axis"),
            axis,
            curves,
            y_range=(0, 1 if name == "rq" else None),
        )

    rows = len(inputs.failures)
    # A chart would draw the dash as 0.
    defined = sum(sum(inputs.failures[: k + 1]) < inputs.units for k in range(rows))
    misprint = say("misprint", book=inputs.misprinted_units or 0)
    return [Sheet(say("tab"), say("title"), [
        Statement(say("statement")),
        *([Statement(misprint)] if inputs.misprinted_units else []),
        Values([given("units", inputs.units), given("interval", inputs.interval)]),
        Table(rows, [
            labels("t", formula="{t[i-1]}+{interval}", first="{interval}"),
            given("failures", inputs.failures),
            answer("failed", "{failed[i-1]}+{failures}", first="{failures}", exact=True),
            answer("survivors", "{units}-{failed}", exact=True),
            answer("reliability", "{survivors}/{units}", 2, digits=4, probability=True, final=True),
            answer("unreliability", "{failed}/{units}", 2, digits=4, probability=True),
            answer("density", "{failures}/({units}*{interval})", 2, digits=SMALL),
            answer("rate", 'IF({survivors}>0,{failures}/({survivors}*{interval}),"—")', 2,
                   digits=SMALL, final=True),
        ]),
        Premise("SUM({failures})<={units}"),
        chart("rq", "R, Q", Curve("R", "t", "reliability"), Curve("Q", "t", "unreliability")),
        chart("f", say("f_axis"), Curve("f", "t", "density")),
        chart("rate", say("rate_axis"), Curve("λ", f"t[:{defined}]", f"rate[:{defined}]")),
        *review_questions(say),
    ])]  # fmt: skip


def reference(inputs: LifetableInputs) -> Reference:
    table = pd.DataFrame({"failed": pd.Series(inputs.failures).cumsum()})
    table["survivors"] = inputs.units - table["failed"]
    table["unreliability"] = table["failed"] / inputs.units
    table["reliability"] = 1 - table["unreliability"]
    table["density"] = pd.Series(inputs.failures) / inputs.units / inputs.interval
    table["rate"] = table["density"] / table["reliability"].where(table["survivors"] > 0)
    return dict(table)


def draw(variant: Variant, course: Mapping[str, Any]) -> Mapping[str, Any]:
    if "failures" in course:
        return {}
    variants = book("lifetable")["variants"]
    stated, *failures = variants[variant.among(len(variants)) - 1]
    units = max(stated, sum(failures))
    if not variant.personal:
        return {
            "units": units,
            "failures": failures,
            "misprinted_units": stated if stated < units else None,
        }
    near = Near(variant.stream("lifetable"))

    def attempt() -> Mapping[str, Any] | None:
        drawn, own_units = near(failures), near(stated)
        # As in the book, N is round and (but for its survivors) the failures add up to it.
        peak = drawn.index(max(drawn))
        drawn[peak] += own_units - near(units - sum(failures)) - sum(drawn)
        like_the_book = 0.6 < drawn[peak] / max(failures) < 1.4
        return {"units": own_units, "failures": drawn} if like_the_book else None

    return first_valid(attempt)


TASK = Task("lifetable", LifetableInputs, describe, reference, draw=draw)
