"""A duplicated system without repair: five ways to use, or not to use, a reserve."""

from collections.abc import Iterator
from typing import Annotated

import numpy as np

from workbook_builder.sheets import (
    LARGE,
    SMALL,
    Block,
    Box,
    Chart,
    Conclusions,
    Curve,
    Diagram,
    Equation,
    Figure,
    Heading,
    Parallel,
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
    working,
)
from workbook_builder.tasks.inputs import (
    Inputs,
    Number,
    Probability,
    Size,
    between,
)
from workbook_builder.tasks.slips import Answers, Slip, alike
from workbook_builder.tasks.task import Reference, Task

TIMES = 14
SYSTEMS = range(1, 6)
LEAST_GAIN = 2


class StandbyInputs(Inputs):
    lambda0: Annotated[Number, between(1e-6, 0.1)]
    alpha: Probability


def describe(inputs: StandbyInputs, say: Wording, exam: bool) -> list[Sheet]:
    def heads(symbol: str, first: int = 1) -> list[str]:
        return [f"{symbol}_{k}" for k in SYSTEMS if k >= first]

    def chart(name: str, first: int = 1, log_y: bool = False) -> Chart:
        curves = [
            Curve(f"{k}: {say(f'short_{k}')}", "t", f"{name}[:,{k - first}]")
            for k in SYSTEMS
            if k >= first
        ]
        limits = (0, 1) if name == "p" else (None, None)
        title, axis = say.term(name).label, name.upper()
        return Chart(title, say("time_axis"), axis, curves, log_x=True, log_y=log_y, y_range=limits)

    reliability = [
        "EXP(-{lambda0}*{t})",
        "1-(1-{p[i,0]})^2",
        "(1+{lambda0}*{t})*{p[i,0]}",
        "1-((1-{alpha})*(1-{p[i,0]})+{alpha}*(1-{p[i,1]}))",
        "(1+{alpha}*{lambda0}*{t})*{p[i,0]}",
    ]
    lives = ["1", "1.5", "2", "(1+{alpha}/2)", "(1+{alpha})"]
    repays = f'AND({{w}}>={LEAST_GAIN},COUNTIF({{w[i:,j]}},">={LEAST_GAIN}")=1)'
    last_time = [f"SUMPRODUCT(MAX(({{w[:,{j}]}}>={LEAST_GAIN})*{{t[:]}}))" for j in range(4)]
    diagram = Diagram(Parallel(Box(say("main")), Box(say("reserve")), gate=say("switch")))
    blocks: list[Block] = [
        Statement(say("statement")),
        Figure(say("diagram"), diagram, statement=True),
        Values([given("lambda0", inputs.lambda0), given("alpha", inputs.alpha)]),
        Table(5, statement=True, columns=[
            numbering("k", term="k"),
            labels("system", [say(f"system_{k}") for k in SYSTEMS], span=5),
        ]),
        Heading(say("step_p")),
        Equation("P_1 = e^(−λt);   P_2 = 1 − (1 − P_1)^2;   P_3 = (1 + λt)·P_1"),
        Equation("P_4 = 1 − [(1 − α)·(1 − P_1) + α·(1 − P_2)];   P_5 = (1 + αλt)·P_1"),
        Table(TIMES, [
            given("t", formula="{t[i-1]}*10^(1/5)", first=10, digits=2, kind=Size),
            answer("p", reliability, 4, heads=heads("P"), digits=6, probability=True),
        ]),
        chart("p"),
        Heading(say("step_q")),
        Table(TIMES, [
            labels("t_q", formula="{t}", term="time", digits=2),
            answer("q", "1-{p}", 2, heads=heads("Q"), digits=SMALL, probability=True),
        ]),
        chart("q", log_y=True),
        Heading(say("step_w")),
        Text(say("repays")),
        Table(TIMES, [
            labels("t_w", formula="{t}", term="time", digits=2),
            answer("w", "{q[i,0]}/{q[i,j+1]}", 2, heads=heads("W", 2), digits=2, highlight=repays),
        ]),
        Table(4, [
            numbering("k_w", start=2, term="k"),
            working("last_time", last_time, digits=2, final=True),
        ]),
        chart("w", first=2, log_y=True),
        Heading(say("step_life")),
        Table(5, [
            numbering("k_life", term="k"),
            answer("mean_life", [f"{x}/{{lambda0}}" for x in lives], 2, digits=LARGE, final=True),
        ]),
        Conclusions(
            say("conclusions"),
            say.live("on_cold", hot="{w[0,0]}", cold="{w[0,1]}"),
            say.live("on_switch", hot="{w[0,2]}", cold="{w[0,3]}"),
            say.live("on_time", hot="{last_time[2]}", cold="{last_time[3]}"),
            say.live("on_life", alone="{mean_life[0]}", cold="{mean_life[4]}"),
        ),
    ]  # fmt: skip
    return [Sheet(say("tab"), say("title"), blocks)]


def reference(inputs: StandbyInputs) -> Reference:
    rate, alpha = inputs.lambda0, inputs.alpha
    t = np.logspace(1, 1 + (TIMES - 1) / 5, TIMES)
    one = -np.expm1(-rate * t)
    rescued = rate * t * np.exp(-rate * t)  # one failure so far: a cold reserve carries on
    q = np.column_stack(
        [one, one**2, one - rescued, one * (1 - alpha + alpha * one), one - alpha * rescued]
    )
    w = q[:, :1] / q[:, 1:]
    # A first failure among one or two live elements, then the survivor's life if it is switched in.
    lives = [1, 1 / 2 + 1, 1 + 1, 1 / 2 + (1 + alpha) / 2, 1 + alpha]
    return {
        "t": t,
        "p": 1 - q,
        "q": q,
        "w": w,
        "last_time": np.where(w >= LEAST_GAIN, t[:, None], 0).max(axis=0),
        "mean_life": np.array(lives) / rate,
    }


def slips(inputs: StandbyInputs, right: Answers, theirs: Answers) -> Iterator[Slip]:
    p, their_p = right.numbers("p"), theirs.numbers("p")
    if any(alike(their_p[:, k], p[:, other]) for k, other in ((1, 2), (2, 1), (3, 4), (4, 3))):
        yield Slip("p", "hot_and_cold")


TASK = Task(
    "standby",
    StandbyInputs,
    describe,
    reference,
    defaults={"lambda0": "0.00065 + 0.00005*s1", "alpha": "0.94 + 0.005*s2"},
    slips=slips,
)
