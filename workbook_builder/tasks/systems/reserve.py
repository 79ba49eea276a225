"""Kinds of structural reserve compared, with their short cuts and the inverse problem."""

import math
from typing import Annotated, Any, Self

import numpy as np
import pandas as pd
from pydantic import model_validator
from scipy.special import gammainc

from workbook_builder.reliability import reserve
from workbook_builder.reliability.transient import evolve
from workbook_builder.sheets import (
    LARGE,
    PERCENT,
    SMALL,
    Block,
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
    Probability,
    Size,
    above,
    at_most,
    between,
    sized,
)
from workbook_builder.tasks.parts.chain_blocks import Squaring
from workbook_builder.tasks.task import Reference, Task, TooLargeError
from workbook_builder.text.messages import Message

KINDS = ("hot", "cold", "warm", "hot_switch", "cold_switch", "sliding_hot", "sliding_cold")
SHORT_CUTS = ("short_hot", "short_cold", "short_warm", "short_sum")
EULER = 0.577216
_MOST_IN_SHEET, _SEARCHED = 20, 12
Several = Annotated[Count, at_most(1000)]


class ReserveInputs(Inputs):
    units: Annotated[Count, between(2, 100)]
    failure_rate: Size
    time: Size
    idle_rate: Size | None = None
    alpha: Annotated[Probability, above(0)] = 1
    working: Several = 1
    spares: Several | None = None
    required: Fraction = 0.999
    lives: Annotated[list[Size], sized(2, 10)] | None = None

    @model_validator(mode="after")
    def _complete(self) -> Self:
        self.idle_rate = self.idle_rate or self.failure_rate / 2
        self.spares = self.spares or self.units - 1
        if not 1e-12 <= self.failure_rate * self.time <= 20:
            raise KeyedError("time", Message("mission_out_of_range"))
        return self


def describe(inputs: ReserveInputs, say: Wording, exam: bool) -> list[Sheet]:
    m, r = inputs.units, inputs.spares or 1
    TooLargeError.past("units", m, _MOST_IN_SHEET, Message("counted_units"))
    TooLargeError.past("spares", r, _MOST_IN_SHEET, Message("counted_spares"))
    keys = ("working", "failure_rate", "idle_rate", "alpha", "time")
    givens = [given(name, getattr(inputs, name)) for name in keys]
    blocks = [
        Statement(say("statement")),
        Values([labels("units", m), labels("spares", r), *givens]),
        Premise("{failure_rate}*{time}<=20"),
        *_kinds(m, r, say),
        *_short_cuts(say),
        *_inverse(inputs, say),
    ]
    more_sheets = []
    if inputs.lives:
        in_turn = _in_turn(inputs.lives, inputs.time)
        blocks += _unequal(inputs.lives, in_turn, say)
        more_sheets.append(in_turn.sheet(say))
    conclusions = Conclusions(
        say("conclusions"),
        say.live("on_life", hot="{gain[0]}", cold="{gain[1]}"),
        say.live("on_switch", perfect="{q_gain[1]}", imperfect="{q_gain[4]}"),
    )
    return [Sheet(say("tab"), say("title"), [*blocks, conclusions]), *more_sheets]


def _kinds(m: int, r: int, say: Wording) -> list[Block]:
    """For m units, or r sliding spares. Each list of formulas is in the order of KINDS."""
    k, j = "{k[:]}", "{j[:]}"
    x, p = "{failure_rate}*#", "EXP(-{failure_rate}*#)"
    # In these, # is the time.
    chances = [
        f"1-(1-{p})^{{units}}",
        f"POISSON({{units}}-1,{x},TRUE)",
        f"{p}*SUMPRODUCT({{factor[:]}},(1-EXP(-{{idle_rate}}*#))^{k})",
        f"{p}*SUMPRODUCT(({{alpha}}*(1-{p}))^{k})",
        f"{p}*SUMPRODUCT(({{alpha}}*{x})^{k}/{{factorial[:]}})",
        f"BINOMDIST({{spares}},{{working}}+{{spares}},1-{p},TRUE)",
        f"POISSON({{spares}},{{working}}*{x},TRUE)",
    ]
    lives = [
        f"SUMPRODUCT(1/({k}+1))/{{failure_rate}}",
        "{units}/{failure_rate}",
        "SUMPRODUCT(1/{total_rate[:]})",
        f"SUMPRODUCT({{alpha}}^{k}/({k}+1))/{{failure_rate}}",
        f"SUMPRODUCT({{alpha}}^{k})/{{failure_rate}}",
        f"SUMPRODUCT(1/({{working}}+{j}))/{{failure_rate}}",
        "({spares}+1)/({working}*{failure_rate})",
    ]
    xt = "{failure_rate}*{time}"
    q = f"(1-EXP(-{xt}))"
    warm = "BETADIST(1-EXP(-{idle_rate}*{time}),{units},{failure_rate}/{idle_rate})"
    # Taken as 1 − P, a small Q would have no digits left.
    failing = [
        f"{q}^{{units}}",
        f"GAMMADIST({xt},{{units}},1,TRUE)",
        f"IF({{idle_rate}}*{{time}}<{reserve.IDLE_ALL_FAILED},{warm},1-{{p}})",
        f"SUMPRODUCT({{reach[:]}},{q}^({k}+1))",
        "SUMPRODUCT({reach[:]},{erlang[:]})",
        f"BETADIST({q},{{spares}}+1,{{working}})",
        f"GAMMADIST({{working}}*{xt},{{spares}}+1,1,TRUE)",
    ]
    names = [say(kind) for kind in KINDS]
    curves = [
        Curve(f"{n + 1}: {name}", "curve_t", f"curves[:,{n}]") for n, name in enumerate(names)
    ]
    reach = ["{alpha}^{k}*(1-{alpha})"] * (m - 1) + ["{alpha}^{k}"]
    return [
        Heading(say("step_kinds")),
        *(Equation(say(f"formulas_{n}")) for n in range(1, 5)),
        Table(m, [
            numbering("k", start=0, term="index"),
            scratch("factorial", "FACT({k})"),
            scratch("total_rate", "{failure_rate}+{k}*{idle_rate}", digits=SMALL),
            scratch("factor", "{factor[i-1]}*{total_rate[i-1]}/({k}*{idle_rate})", first=1,
                    digits=4),
            scratch("reach", reach, digits=4),
            scratch("erlang", f"GAMMADIST({xt},{{k}}+1,1,TRUE)", digits=SMALL),
        ]),
        Table(r + 1, [numbering("j", start=0, term="spare_index")]),
        Table(len(KINDS), [
            numbering("number"),
            labels("kind", names, span=3),
            answer("p", [text.replace("#", "{time}") for text in chances], 4, digits=7,
                   probability=True, final=True),
            working("q", failing, digits=SMALL),
            answer("mean_life", lives, 3, digits=LARGE, final=True),
            answer("gain", "{mean_life}*{failure_rate}", digits=3),
            answer("q_gain", q + "/{q}", digits=LARGE, accept=[q + "/(1-{p})"]),
        ]),
        Values([answer("cold_over_hot", "{mean_life[1]}/{mean_life[0]}", 0.5, digits=3)]),
        Table(12, [
            scratch("curve_t", lambda i, _: f"{i + 1}*{{mean_life[1]}}/8", term="time", digits=1),
            scratch("curves", [text.replace("#", "{curve_t}") for text in chances], digits=4,
                    heads=[f"P_{n + 1}" for n in range(len(KINDS))]),
        ]),
        Chart(say("chart_p"), say("time_axis"), "P", curves, y_range=(0, 1)),
        Chart(say.term("gain").label, say("kind_axis"), "G", [Curve("", "number", "gain")], "bars"),
    ]  # fmt: skip


def _short_cuts(say: Wording) -> list[Block]:
    power = "({failure_rate}*{time})^{units}"
    warm = "{time}^{units}/FACT({units})*PRODUCT({total_rate[:]})"
    by_p = [*(f"{{approximate}}/(1-{{p[{n}]}})-1" for n in range(3)), "{approximate}/{exact}-1"]
    short = [power, power + "/FACT({units})", warm, f"LN({{units}})+1/(2*{{units}})+{EULER}"]
    return [
        Heading(say("step_short")),
        Table(len(SHORT_CUTS), [
            labels("short_cut", [say(name) for name in SHORT_CUTS], span=4, notation=True),
            answer("approximate", short, digits=SMALL),
            working("exact", ["{q[0]}", "{q[1]}", "{q[2]}", "{gain[0]}"], digits=SMALL),
            answer("error", "{approximate}/{exact}-1", 0.5, digits=PERCENT, accept=[by_p]),
        ]),
    ]  # fmt: skip


def _inverse(inputs: ReserveInputs, say: Wording) -> list[Block]:
    rows = _SEARCHED * math.ceil(reference(inputs)["least_cold"] / _SEARCHED)
    hot = "ROUNDUP(ROUND(LN(1-{required})/LN(1-EXP(-{failure_rate}*{time})),9),0)"
    return [
        Heading(say("step_inverse")),
        Statement(say("ask_inverse")),
        Values([given("required", inputs.required)]),
        Text(say("how_inverse")),
        Table(rows, [numbering("trial", term="units"),
                     scratch("trial_p", "POISSON({trial}-1,{failure_rate}*{time},TRUE)",
                             digits=8)]),
        Premise("{required}<={trial_p[-1]}", say("premise_trials"), ["least_cold"]),
        Values([
            answer("least_hot", hot, exact=True, typed=True, final=True),
            answer("least_cold", "1+SUMPRODUCT(--({trial_p}<{required}))", exact=True, typed=True,
                   final=True),
            answer("least_p", "1-(1-{required})^(1/{units})", digits=6, probability=True,
                   final=True),
        ]),
    ]  # fmt: skip


def _in_turn(lives: list[float], time: float) -> Squaring:
    """Cold units as a chain over the number used up. Unlike a closed form, it takes equal lives."""

    def rate(i: int, j: int) -> str | float:
        if i == len(lives) or j not in (i, i + 1):
            return 0
        return f"{'-' if i == j else ''}1/{{lives[{i}]}}"

    heads = [str(k) for k in range(len(lives) + 1)]
    # The last state takes a jump for each unit, and the first step must be short for them all.
    return Squaring("in_turn", heads, rate, 0, [("{time}", time)], len(lives) / min(*lives, time))


def _unequal(lives: list[float], in_turn: Squaring, say: Wording) -> list[Block]:
    return [
        Heading(say("step_unequal")),
        Statement(say("ask_unequal")),
        Table(len(lives), [numbering("unit"), given("lives", lives),
                           scratch("unit_q", "1-EXP(-{time}/{lives})", digits=SMALL)]),
        Values([
            answer("unequal_hot_q", "PRODUCT({unit_q})", digits=SMALL, probability=True),
            answer("unequal_cold_life", "SUM({lives})", digits=LARGE),
            answer("unequal_short_q", "{unequal_hot_q}/FACT(COUNT({lives}))", digits=SMALL,
                   probability=True),
            working("unequal_cold_q", in_turn.p(0, len(lives)), digits=SMALL),
            working("unequal_error", "{unequal_short_q}/{unequal_cold_q}-1", digits=PERCENT),
        ]),
    ]  # fmt: skip


def reference(inputs: ReserveInputs) -> Reference:
    m, rate, t, alpha = inputs.units, inputs.failure_rate, inputs.time, inputs.alpha
    x, idle = rate * t, (inputs.idle_rate or rate) / rate
    sliding = inputs.working, inputs.spares or 1
    rows = [
        reserve.hot(m, x),
        reserve.cold(m, x),
        reserve.warm(m, x, idle),
        reserve.hot(m, x, alpha),
        reserve.cold(m, x, alpha),
        reserve.sliding_hot(*sliding, x),
        reserve.sliding_cold(*sliding, x),
    ]
    table = pd.DataFrame(rows, index=KINDS, columns=["q", "gain"])
    one, counts = -np.expm1(-x), np.arange(1, m + 1)
    warm = np.prod(x * (1 + idle * (counts - 1)) / counts)
    approximate = np.array([x**m, np.prod(x / counts), warm, math.log(m) + 1 / (2 * m) + EULER])
    exact = np.array([*table["q"][:3], table["gain"]["hot"]])
    values: dict[str, Any] = {
        "kinds": KINDS,
        **table,
        "p": 1 - table["q"],
        "mean_life": table["gain"] / rate,
        "q_gain": one / table["q"],
        "cold_over_hot": table["gain"]["cold"] / table["gain"]["hot"],
        "approximate": approximate,
        "exact": exact,
        "error": approximate / exact - 1,
        "least_hot": math.ceil(math.log1p(-inputs.required) / math.log(one) - 1e-9),
        "least_cold": 1 + int(np.argmax(gammainc(np.arange(1, 200), x) <= 1 - inputs.required)),
        "least_p": -math.expm1(math.log1p(-inputs.required) / m),
    }
    if inputs.lives:
        rates, n = 1 / np.array(inputs.lives), len(inputs.lives)
        hot = np.prod(-np.expm1(-rates * t))
        cold = evolve(np.diag(rates, 1), np.zeros(n + 1), np.eye(n + 1)[0], [t])[0][0, n]
        short = hot / math.factorial(n)
        values |= {
            "unequal_hot_q": hot,
            "unequal_cold_life": sum(inputs.lives),
            "unequal_short_q": short,
            "unequal_cold_q": cold,
            "unequal_error": short / cold - 1,
        }
    return values


DEFAULTS = {
    "units": 3,
    "failure_rate": "0.001 + 0.0001*s1",
    "time": "200 + 20*s2",
    "idle_rate": "0.3*failure_rate",
    "alpha": "0.9 + 0.01*s2",
    "working": 4,
    "spares": 2,
    "lives": ["600 + 20*s1", "900 + 20*s2", 1500],
}
TASK = Task("reserve", ReserveInputs, describe, reference, DEFAULTS)
