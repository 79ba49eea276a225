"""A simulated life test: a Weibull sample, its moments and fit, and what stopping early costs."""

import math
from collections.abc import Iterator
from typing import Annotated, Self

import numpy as np
from pydantic import model_validator

from workbook_builder.reliability import weibull
from workbook_builder.reliability.random_stream import Stream
from workbook_builder.sheets import (
    LARGE,
    PERCENT,
    SCIENTIFIC,
    Chart,
    Conclusions,
    Curve,
    Equation,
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
    Count,
    Fraction,
    Inputs,
    KeyedError,
    Number,
    at_least,
    between,
)
from workbook_builder.tasks.parts.weibull_blocks import (
    SHAPE_TOLERANCE,
    gamma1,
    shape_by_likelihood,
    shape_by_moments,
)
from workbook_builder.tasks.premises import unchanged
from workbook_builder.tasks.slips import Answers, Slip, alike
from workbook_builder.tasks.task import OwnSample, Reference, Task
from workbook_builder.text.messages import Message

LEVELS = [0.2, 0.1, 0.05, 0.02]
EXACT_QUANTILES = [1.072749174939648, 1.2238478702170823, 1.3580986393225507, 1.5174269646320035]
"""Of Kolmogorov's distribution, at those levels."""
QUANTILES = [round(quantile, 2) for quantile in EXACT_QUANTILES]
MANUAL_QUANTILES = [*QUANTILES[:3], 1.51]
VERDICT_AT = LEVELS.index(0.05)
NEWTON_STEPS = 8


class LifetestInputs(Inputs):
    scale: Annotated[Number, between(0.01, 1e7)]
    shape: Annotated[Number, between(0.5, 10)]
    units: Annotated[Count, between(10, 1000)] = 200
    plans: list[Annotated[Count, at_least(5)]] = [150, 100, 50, 20]
    seed: str = ""
    r: list[Fraction] = []

    @model_validator(mode="after")
    def _complete(self) -> Self:
        stream = Stream(f"{self.seed}/lifetest")
        self.r = self.r or [stream.fraction() for _ in range(self.units)]
        if len(self.r) != self.units:
            raise KeyedError("r", Message("numbers_and_units", count=len(self.r), units=self.units))
        if not 1 <= len(self.plans) <= 8 or max(self.plans) > self.units:
            raise KeyedError("plans", Message("bad_plans", units=self.units))
        if len(set(sorted(self.r)[: min(self.plans)])) < 3:
            raise KeyedError("r", Message("equal_numbers"))
        return self


def describe(inputs: LifetestInputs, say: Wording, exam: bool) -> list[Sheet]:
    plans = [_plan(number, failures, say) for number, failures in enumerate(inputs.plans)]
    return [_sample(inputs, say), _estimates(say), *plans, _summary(inputs, say)]


def _sample(inputs: LifetestInputs, say: Wording) -> Sheet:
    return Sheet(say("tab_sample"), say("title"), [
        Statement(say("statement")),
        Values([given("scale", inputs.scale), given("shape", inputs.shape),
                labels("units", inputs.units)]),
        Heading(say("step_sample")),
        Table(inputs.units, [
            numbering("i", term="index"),
            given("r", inputs.r, digits=6),
            answer("t", "{scale}*(-LN(1-{r}))^(1/{shape})", 2, digits=3),
            answer("sorted", "SMALL({t[:]},{i})", digits=3, typed=True),
            working("empirical", "{i}/{units}", digits=4),
            working("theoretical", "1-EXP(-(({sorted}/{scale})^{shape}))", digits=4),
            scratch("gap", "MAX({empirical}-{theoretical},{theoretical}-({i}-1)/{units})",
                    digits=4),
        ]),
    ])  # fmt: skip


def _short_gamma1(shape: str) -> str:
    return f"(1-0.51/{shape}+0.61/{shape}^2-0.1/{shape}^3)"


def _estimates(say: Wording) -> Sheet:
    def critical(quantiles: list[float]) -> list[str]:
        return [f"{quantile}/SQRT({{units}})" for quantile in quantiles]

    one_sided = "SUMPRODUCT(MAX(ABS({empirical}-{theoretical})))"
    verdict = f"IF({{ks}}<={{ks_critical[{VERDICT_AT}]}},{{@accepted}},{{@rejected}})"
    return Sheet(say("tab_estimates"), say("title_estimates"), [
        Heading(say("step_moments")),
        Values([
            answer("mean", "AVERAGE({t})", digits=LARGE, final=True, accept=["AVERAGE({sorted})"]),
            answer("variance", "VAR({t})", digits=LARGE, accept=["VAR({sorted})"]),
            answer("std", "SQRT({variance})", 0.5, digits=LARGE),
            answer("cv", "{std}/{mean}", 0.5, digits=4, final=True),
            answer("true_mean", "{scale}*" + gamma1("{shape}"), 0.5, digits=LARGE,
                   accept=["{scale}*" + _short_gamma1("{shape}")]),
            answer("mean_error", "ABS({mean}-{true_mean})/{true_mean}", 0.5, digits=PERCENT),
        ]),
        Heading(say("step_shape")),
        Equation("γ_1(b) = Γ(1 + 1/b);   γ_2(b) = sqrt(Γ(1 + 2/b) − γ_1^2);   γ_3 = γ_2/γ_1"),
        Text(say("how_shape")),
        shape_by_moments("{cv}"),
        Values([
            answer("moment_shape", "{cv_shape[-1]}", digits=4, typed=True, final=True,
                   tolerance=SHAPE_TOLERANCE, accept=["{short_shape}"]),
            answer("moment_scale", "{mean}/" + gamma1("{moment_shape}"), digits=LARGE,
                   tolerance=SHAPE_TOLERANCE, final=True),
            working("short_shape", "1+(1-{cv})/(1.03*{cv}-0.0526)", digits=4),
            working("short_scale", "{mean}/" + _short_gamma1("{short_shape}"), digits=LARGE),
        ]),
        Heading(say("step_ks")),
        Statement(say("ask_ks")),
        Values([answer("ks", "MAX({gap})", 1.5, digits=5, accept=[one_sided], final=True)]),
        Table(len(LEVELS), [
            labels("level", LEVELS, span=2),
            labels("ks_quantile", QUANTILES, span=2),
            answer("ks_critical", "{ks_quantile}/SQRT({units})", 0.5, digits=5, span=2,
                   accept=[critical(EXACT_QUANTILES), critical(MANUAL_QUANTILES)]),
        ]),
        Values([answer("ks_verdict", verdict, 0.5, choices=["accepted", "rejected"], span=2)]),
        Chart(say("chart_f"), say("time_axis"), "F", y_range=(0, 1), curves=[
            Curve(say("curve_empirical"), "sorted", "empirical", "points"),
            Curve(say("curve_given"), "sorted", "theoretical", "line"),
        ]),
    ])  # fmt: skip


def _plan(k: int, r: int, say: Wording) -> Sheet:
    """The working for one shortened test. Its results stand in row k of the summary."""
    ln = f"{{ln_{k}[:]}}"
    shape, scale = f"{{mle_shape[{k}]}}", f"{{mle_scale[{k}]}}"

    def total(term: str) -> str:
        # A survivor's u is 1. It adds 1 to the sum of u^b, and nothing to those with ln u.
        has_log = not term.endswith(")")
        survivors = "" if has_log else f"+{{units}}-{r}"
        return "SUMPRODUCT(" + term.replace("#", f"({ln}-{{ln_{k}[-1]}})") + ")" + survivors

    return Sheet(say("tab_plan", r=r), say("title_plan", r=r), [
        Text(say("how_plan", r=r)),
        Values([scratch(f"mean_ln_{k}", f"AVERAGE({ln})-{{ln_{k}[-1]}}", term="mean_ln",
                        digits=6)]),
        shape_by_likelihood(f"_{k}", NEWTON_STEPS, total),
        Chart(say("chart_plan", r=r), say("time_axis"), "F", [
            Curve(say("curve_empirical"), f"t_{k}", f"share_{k}", "points"),
            Curve(say("curve_fitted"), f"t_{k}", f"fitted_{k}", "line"),
        ]),
        Table(r, [
            numbering(f"i_{k}", term="index"),
            scratch(f"t_{k}", "{sorted}", term="failure_time", digits=3),
            scratch(f"ln_{k}", f"LN({{t_{k}}})", term="ln_t", digits=5),
            scratch(f"power_{k}", f"{{t_{k}}}^{shape}", term="power", digits=SCIENTIFIC),
            scratch(f"share_{k}", f"{{i_{k}}}/{{units}}", term="empirical", digits=4),
            scratch(f"fitted_{k}", f"1-EXP(-{{power_{k}}}/{scale}^{shape})", term="fitted",
                    digits=4),
        ]),
    ])  # fmt: skip


def _summary(inputs: LifetestInputs, say: Wording) -> Sheet:
    def each(formula: str) -> list[str]:
        """One formula a plan, with # for its number."""
        return [formula.replace("#", str(k)) for k in range(len(inputs.plans))]

    def over_all_units(column: str) -> str:
        return f"(SUM({{{column}_#[:]}})+({{units}}-{{plans}})*{{{column}_#[-1]}})"

    loglik = (
        "{plans}*(LN({mle_shape})-{mle_shape}*LN({mle_scale}))+({mle_shape}-1)*SUM({ln_#[:]})"
        f"-{over_all_units('power')}/{{mle_scale}}^{{mle_shape}}"
    )
    rows = len(inputs.plans)
    return Sheet(say("tab_summary"), say("title_summary"), [
        Heading(say("step_fit")),
        Statement(say("ask_fit")),
        Table(rows, [
            labels("plans", inputs.plans),
            answer("mle_shape", each("{b_#[-1]}"), 2, digits=4, typed=True, final=True,
                   tolerance=SHAPE_TOLERANCE),
            answer("mle_scale", each(f"({over_all_units('power')}/{{plans}})^(1/{{mle_shape}})"), 2,
                   digits=LARGE, final=True),
            answer("loglik", each(loglik), digits=3),
            answer("mle_mean", "{mle_scale}*" + gamma1("{mle_shape}"), digits=LARGE, final=True,
                   accept=["{mle_scale}*" + _short_gamma1("{mle_shape}")]),
            answer("exp_mean", each(over_all_units("t") + "/{plans}"), digits=LARGE, final=True),
        ]),
        Premise(unchanged("{plans}", inputs.plans), say("premise_plans")),
        Heading(say("step_cost")),
        Table(rows, [
            labels("plans_again", inputs.plans, term="plans"),
            answer("duration", each("{t_#[-1]}/{sorted[-1]}"), 0.5, digits=4),
            answer("mle_error", "ABS({mean}-{mle_mean})/{mean}", 0.5, digits=4),
            answer("exp_error", "ABS({mean}-{exp_mean})/{mean}", 0.5, digits=4),
        ]),
        Chart(say("chart_mle"), say("duration_axis"), "δ", [Curve("δ", "duration", "mle_error")]),
        Chart(say("chart_exp"), say("duration_axis"), "δ", [Curve("δ", "duration", "exp_error")]),
        Conclusions(
            say("conclusions"),
            say.live("on_moments", error="100*{mean_error}"),
            say.live("on_ks", critical=f"{{ks_critical[{VERDICT_AT}]}}"),
            say.live("on_plans", r="{plans[-1]}", duration="100*{duration[-1]}",
                     weibull="100*{mle_error[-1]}", exponential="100*{exp_error[-1]}"),
        ),
    ])  # fmt: skip


def reference(inputs: LifetestInputs) -> Reference:
    n, a, b = inputs.units, inputs.scale, inputs.shape
    t = a * (-np.log1p(-np.array(inputs.r))) ** (1 / b)
    ordered = np.sort(t)
    theoretical = np.sort(inputs.r)  # F undoes the formula that made t
    empirical = np.arange(1, n + 1) / n
    ks = np.abs([empirical - theoretical, empirical - 1 / n - theoretical]).max()
    critical = np.array(QUANTILES) / math.sqrt(n)
    mean, cv, true_mean = t.mean(), t.std(ddof=1) / t.mean(), a * weibull.gamma1(b)
    shape, short = weibull.shape_for(cv), 1 + (1 - cv) / (1.03 * cv - 0.0526)
    shortened = [_shortened(ordered, r) for r in inputs.plans]
    plans = {name: np.array([plan[name] for plan in shortened]) for name in shortened[0]}
    return {
        "t": t,
        "sorted": ordered,
        "empirical": empirical,
        "theoretical": theoretical,
        "mean": mean,
        "variance": t.var(ddof=1),
        "std": t.std(ddof=1),
        "cv": cv,
        "true_mean": true_mean,
        "mean_error": abs(mean / true_mean - 1),
        "moment_shape": shape,
        "moment_scale": mean / weibull.gamma1(shape),
        "short_shape": short,
        "short_scale": mean / np.polyval([-0.1, 0.61, -0.51, 1], 1 / short),
        "ks": ks,
        "ks_critical": critical,
        "ks_verdict": "accepted" if ks <= critical[VERDICT_AT] else "rejected",
        **plans,
        "mle_error": abs(plans["mle_mean"] / mean - 1),
        "exp_error": abs(plans["exp_mean"] / mean - 1),
    }


def _shortened(ordered: np.ndarray, r: int) -> dict[str, float]:
    stop = ordered[r - 1]
    fit = weibull.fit(ordered[:r], [stop], len(ordered) - r)
    return {
        "mle_shape": fit.shape,
        "mle_scale": fit.scale,
        "loglik": fit.loglik,
        "mle_mean": fit.mean,
        "exp_mean": np.minimum(ordered, stop).sum() / r,
        "duration": stop / ordered[-1],
    }


def slips(inputs: LifetestInputs, right: Answers, theirs: Answers) -> Iterator[Slip]:
    shrunk = 1 - 1 / inputs.units
    for name, factor in (("variance", shrunk), ("std", math.sqrt(shrunk))):
        if alike(theirs.numbers(name), right.numbers(name) * factor, 0.0005):
            yield Slip(name, "divisor")
    ordered = right.numbers("sorted").ravel()
    fits = [weibull.fit(ordered[:r]) for r in inputs.plans]
    without_survivors = {
        "mle_shape": [fit.shape for fit in fits],
        "mle_scale": [fit.scale for fit in fits],
        "exp_mean": [ordered[:r].mean() for r in inputs.plans],
    }
    for name, values in without_survivors.items():
        if alike(theirs.numbers(name), values, 0.01):
            yield Slip(name, "survivors")


def readings(inputs: LifetestInputs, drawn: list[float]) -> Iterator[list[float]]:
    """They may set P(t) and not F(t) to each random number, or keep nothing but the times."""
    numbers = np.array(drawn)
    lists = [numbers, 1 - numbers, -np.expm1(-((numbers / inputs.scale) ** inputs.shape))]
    for r in lists:
        if r.min() > 0 and r.max() < 1 and r.min() < 0.5 < r.max():
            yield r.tolist()


TASK = Task(
    "lifetest",
    LifetestInputs,
    describe,
    reference,
    defaults={"scale": "2000 - 100*s1", "shape": "2.25 + 0.05*(s1 + s2)"},
    slips=slips,
    sample=OwnSample("r", readings),
)
