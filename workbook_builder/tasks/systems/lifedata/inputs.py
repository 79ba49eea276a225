"""The sample, and how a student's is simulated."""

from collections.abc import Mapping
from functools import cached_property
from itertools import compress
from typing import Annotated, Any, Literal, NamedTuple, Self, get_args

import numpy as np
from pydantic import model_validator

from workbook_builder.reliability import fitting, laws
from workbook_builder.reliability.random_stream import Stream
from workbook_builder.tasks.inputs import (
    Count,
    Fraction,
    Inputs,
    KeyedError,
    NonNegative,
    Size,
    Whole,
    sized,
)
from workbook_builder.tasks.parts.personal_numbers import first_valid
from workbook_builder.tasks.task import Variant
from workbook_builder.text.messages import Message, cause_of

TestPlan = Literal["NUN", "NUT", "NUr", "NRT", "NRr"]
"""N stands, whose failed units are not replaced (U) or are (R), until all have failed (N), until a
set time (T), or until the r-th failure."""
_STANDS = 16
_LIVES_ON_A_STAND = 12  # with replacement, more than any test lasts
_STOPPING_FAILURE = {"NUN": _STANDS, "NUr": 10, "NRr": 20}
_LEAST_FAILURES = 8


class LifedataInputs(Inputs):
    failures: Annotated[list[Size], sized(0, 200_000)] = []
    censored: Annotated[list[Size], sized(0, 200_000)] = []
    censored_counts: list[Count] = []
    intervals: Annotated[list[tuple[NonNegative, Size]], sized(0, 200_000)] | None = None
    interval_counts: list[Whole] | None = None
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
        self._check_intervals()
        if self.sample.failed:
            self._check_fit("intervals" if self.intervals else "failures")
        elif not self.censored:
            raise KeyedError("failures", Message("no_times"))
        return self

    def _check_intervals(self) -> None:
        intervals = self.intervals or []
        if self.interval_counts and len(self.interval_counts) != len(intervals):
            raise KeyedError("interval_counts", Message("count_for_each_interval"))
        for number, (start, end) in enumerate(intervals, 1):
            if end <= start:
                cause = Message("interval_backwards", start=start, end=end)
                raise KeyedError(f"intervals[{number}]", cause)
        if self.interval_counts:  # an inspection that found nothing adds nothing
            self.intervals = list(compress(intervals, self.interval_counts))
            self.interval_counts = list(filter(None, self.interval_counts))
        if intervals and (self.plan or self.stands):
            raise KeyedError("plan" if self.plan else "stands", Message("plan_with_intervals"))

    def _check_fit(self, key: str) -> None:
        try:
            with np.errstate(over="raise"):
                finite = np.isfinite(fitting.fit_weibull(self.sample).mean)
        except (OverflowError, FloatingPointError, np.linalg.LinAlgError):
            finite = False
        except ValueError as error:
            raise KeyedError(key, cause_of(error)) from None
        if not finite:
            raise KeyedError(key, Message("times_far_apart"))

    @cached_property
    def sample(self) -> fitting.Sample:
        intervals = np.array(self.intervals or [], float).reshape(-1, 2)
        return fitting.Sample(
            np.array(self.failures, float),
            np.array(self.censored, float),
            np.array(self.censored_counts, float),
            intervals,
            np.array(self.interval_counts or np.ones(len(intervals)), float),
        )

    def ended_by_time(self) -> bool:
        """The test did not end with a failure, so the next one may have been about to come."""
        if self.plan and self.failures:
            return self.plan.endswith("T")
        return max(self.censored, default=0) > max(self.failures, default=0)


def draw(variant: Variant, course: Mapping[str, Any]) -> Mapping[str, Any]:
    if course.keys() & {"failures", "intervals"}:
        return {}
    plans = get_args(TestPlan)
    plan = course["plan"] if course.get("plan") in plans else plans[variant.among(len(plans)) - 1]
    law = laws.Weibull(1.5 + 0.1 * variant.s2, 1000 + 100 * variant.s1)
    stream = variant.stream("lifedata")
    return first_valid(lambda: _simulated_test(plan, law, stream))


class _Unit(NamedTuple):
    fails_at: int
    """By the test's clock."""
    life: int
    stand: int

    @property
    def starts_at(self) -> int:
        return self.fails_at - self.life


def _simulated_test(plan: str, law: laws.Weibull, stream: Stream) -> dict[str, Any] | None:
    """None for a test that would make a poor exercise."""
    is_replaced, units = plan[1] == "R", []
    for stand in range(1, _STANDS + 1):
        clock = 0
        for _ in range(_LIVES_ON_A_STAND if is_replaced else 1):
            life = 1 + round(law.quantile(stream.fraction()))
            clock += life
            units.append(_Unit(clock, life, stand))
    end: float
    if stopping := _STOPPING_FAILURE.get(plan):
        end = sorted(units)[stopping - 1].fails_at
    else:
        end = round(law.scale * (1.5 if is_replaced else 1), -2)
    failed = [unit for unit in units if unit.fails_at <= end]
    running = [unit for unit in units if unit.starts_at < end < unit.fails_at]
    ends_in_a_tie = stopping and len(failed) != stopping
    if ends_in_a_tie or len(failed) < _LEAST_FAILURES or (plan == "NUT" and not running):
        return None
    drawn: dict[str, Any] = {"plan": plan, "failures": [unit.life for unit in failed]}
    if is_replaced:
        drawn["censored"] = [end - unit.starts_at for unit in running]
        drawn["stands"] = [unit.stand for unit in (*failed, *running)]
    elif running:
        drawn |= {"censored": [end], "censored_counts": [len(running)]}
    return drawn
