"""The sample, how a student's is simulated, and the reference values."""

from collections.abc import Mapping
from typing import Annotated, Any, Literal, Self, get_args

import numpy as np
from pydantic import model_validator

from workbook_builder.reliability import laws, weibull
from workbook_builder.reliability.simulation import z_for
from workbook_builder.tasks.inputs import Count, Fraction, Inputs, KeyedError, Size, sized
from workbook_builder.tasks.parts.personal_numbers import first_valid
from workbook_builder.tasks.task import Reference, Variant
from workbook_builder.text.messages import Message, cause_of

TestPlan = Literal["NUN", "NUT", "NUr", "NRT", "NRr"]
_STANDS, _FAILURES = 16, 10


class LifedataInputs(Inputs):
    failures: Annotated[list[Size], sized(0, 200_000)]
    censored: Annotated[list[Size], sized(0, 200_000)] = []
    censored_counts: list[Count] = []
    confidence: Fraction = 0.9
    plan: TestPlan | None = None
    stands: list[Count] = []

    @model_validator(mode="after")
    def _fits(self) -> Self:
        self.censored_counts = self.censored_counts or [1] * len(self.censored)
        if len(self.censored_counts) != len(self.censored):
            raise KeyedError("censored_counts", Message("count_for_each"))
        if self.stands and len(self.stands) != len(self.failures) + len(self.censored):
            raise KeyedError("stands", Message("stand_for_each"))
        if not self.failures:
            raise KeyedError("failures", Message("no_failure"))
        try:
            with np.errstate(over="raise"):
                finite = np.isfinite(self.fit().mean)
        except (OverflowError, FloatingPointError, np.linalg.LinAlgError):
            finite = False
        except ValueError as error:
            raise KeyedError("failures", cause_of(error)) from None
        if not finite:
            raise KeyedError("failures", Message("times_far_apart"))
        return self

    def fit(self) -> weibull.Fit:
        return weibull.fit(self.failures, self.censored, self.censored_counts)

    def ended_by_time(self) -> bool:
        """The test did not end with a failure, so the next one may have been about to come."""
        return (
            self.plan.endswith("T")
            if self.plan
            else max(self.censored, default=0) > max(self.failures)
        )


def reference(inputs: LifedataInputs) -> Reference:
    fit, r, tail = inputs.fit(), len(inputs.failures), (1 - inputs.confidence) / 2
    total = sum(inputs.failures) + float(np.dot(inputs.censored, inputs.censored_counts))
    values: dict[str, Any] = {
        "shape": fit.shape,
        "scale": fit.scale,
        "loglik": fit.loglik,
        "mean": fit.mean,
        "total_time": total,
        "exp_mean": total / r,
        "exp_mean_lower": 2
        * total
        / laws.chi_square(2 * (r + inputs.ended_by_time())).quantile(1 - tail),
        "exp_mean_upper": 2 * total / laws.chi_square(2 * r).quantile(tail),
    }
    for name, (lower, upper) in fit.bounds(z_for(inputs.confidence)).items():
        values |= {f"{name}_lower": lower, f"{name}_upper": upper}
    ordered, order = np.sort(inputs.failures), np.argsort(inputs.censored)
    outliving = np.append(np.cumsum(np.array(inputs.censored_counts)[order][::-1])[::-1], 0)
    at_risk = (
        np.arange(r, 0, -1) + outliving[np.searchsorted(np.array(inputs.censored)[order], ordered)]
    )
    return values | {"ordered": ordered, "empirical": -np.expm1(-np.cumsum(np.log1p(1 / at_risk)))}


def draw(variant: Variant, course: Mapping[str, Any]) -> Mapping[str, Any]:
    if "failures" in course:
        return {}
    plans = get_args(TestPlan)
    plan = course["plan"] if course.get("plan") in plans else plans[variant.among(len(plans)) - 1]
    law, stream = (
        laws.Weibull(1.5 + 0.1 * variant.s2, 1000 + 100 * variant.s1),
        variant.stream("lifedata"),
    )
    replaced = plan[1] == "R"

    def attempt() -> Mapping[str, Any] | None:
        events = []  # moment, life, stand
        for stand in range(1, _STANDS + 1):
            clock = 0
            for _ in range(12 if replaced else 1):
                clock += (life := 1 + round(law.quantile(stream.fraction())))
                events.append((clock, life, stand))
        count = {"NUN": _STANDS, "NUr": _FAILURES, "NRr": 2 * _FAILURES}.get(plan)
        end = (
            sorted(events)[count - 1][0]
            if count
            else round(law.scale * (1.5 if replaced else 1), -2)
        )
        failed = [event for event in events if event[0] <= end]
        running = [
            (end - moment + life, stand)
            for moment, life, stand in events
            if moment - life < end < moment
        ]
        if (
            len(failed) != (count or len(failed))
            or not len(failed) >= _FAILURES - 2
            or (plan == "NUT" and not running)
        ):
            return None
        drawn = {"plan": plan, "failures": [event[1] for event in failed]}
        if replaced:
            stands = [event[-1] for event in (*failed, *running)]
            return drawn | {"censored": [time for time, _ in running], "stands": stands}
        return drawn | ({"censored": [end], "censored_counts": [len(running)]} if running else {})

    return first_valid(attempt)
