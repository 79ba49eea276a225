"""n identical repaired elements: a birth-death chain over the number that have failed."""

import math
from collections.abc import Mapping
from typing import Annotated, Any, Self

import numpy as np
from pydantic import model_validator
from scipy import sparse

from workbook_builder.reliability import birthdeath
from workbook_builder.reliability.transient import LARGEST_SQUARED, evolve
from workbook_builder.sheets import (
    LARGE,
    SCIENTIFIC,
    SMALL,
    Block,
    Chart,
    Conclusions,
    Curve,
    Edge,
    Figure,
    Graph,
    Heading,
    Node,
    Premise,
    Quantity,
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
    Inputs,
    KeyedError,
    NonNegative,
    Size,
    at_most,
    sized,
)
from workbook_builder.tasks.parts.chain_blocks import (
    MOST_STATES,
    MOST_TIMES,
    Squaring,
    states_column,
    steady_system,
)
from workbook_builder.tasks.parts.personal_numbers import book_variant
from workbook_builder.tasks.task import Reference, Task, TooLargeError, Variant
from workbook_builder.text.messages import Message

MOST_ELEMENTS = 100_000
_MEANS = ("mttf", "uptime", "repair_time", "recovery_time")


class BirthDeathInputs(Inputs):
    elements: Annotated[Count, at_most(MOST_ELEMENTS)]
    threshold: Count
    failure_rate: Size | None = None
    repair_rate: Size | None = None
    loaded: Count | None = None
    crews: Count | None = None
    shutdown: bool = False
    load_sharing: bool = False
    restart_rate: NonNegative | None = None
    failure_rates: list[Size] | None = None
    repair_rates: list[Size] | None = None
    times: Annotated[list[Size], sized(0, 50)] | None = None

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.threshold > self.elements:
            raise KeyedError("threshold", Message("threshold_too_high", count=self.elements))
        for name in ("failure_rate", "repair_rate"):
            listed = getattr(self, name + "s")
            if listed is None and getattr(self, name) is None:
                raise KeyedError(name, Message("rate_or_rates", key=name))
            if listed is not None and len(listed) != self.elements:
                raise KeyedError(name + "s", Message("rate_for_each", count=self.elements))
        if self.restart_rate is not None:
            if "shutdown" in self.model_fields_set and not self.shutdown:
                raise KeyedError("restart_rate", Message("needs_shutdown"))
            self.shutdown = True
        if self.times is None:
            unit = 1 / (self.repair_rates or [self.repair_rate or 1])[0]
            usual = [float(f"{k * unit:.2g}") for k in (0.5, 2, 10)]
            self.times = usual if self.last() < LARGEST_SQUARED else []
        return self

    def last(self) -> int:
        """The last state: the most elements that can be failed at once."""
        return self.threshold if self.shutdown else self.elements

    def is_failure_final(self) -> bool:
        return self.restart_rate == 0

    def rates(self) -> tuple[np.ndarray, np.ndarray]:
        """λ₀, λ₁ … and μ₁, μ₂ …, as far as the last state."""
        n, last = self.elements, self.last()
        k = np.arange(last)
        failing = np.full(last, n) if self.load_sharing else np.minimum(n - k, self.loaded or n)
        repairing = np.minimum(k + 1, self.crews or n)
        up = np.array(self.failure_rates or failing * self.failure_rate)[:last]
        back = np.array(self.repair_rates or repairing * self.repair_rate)[:last]
        return up, back if self.restart_rate is None else np.append(back[:-1], self.restart_rate)


def describe(inputs: BirthDeathInputs, say: Wording, exam: bool) -> list[Sheet]:
    last, times = inputs.last(), inputs.times or []
    TooLargeError.past("elements", last + 1, MOST_STATES, Message("counted_states"))
    TooLargeError.past("times", len(times), MOST_TIMES, Message("counted_times"))
    heads = [str(k) for k in range(last + 1)]
    squaring = Squaring(
        "powers",
        heads,
        lambda i, j: f"{{generator[{i},{j}]}}",
        start=0,
        times=[(f"{{times[{k}]}}", t) for k, t in enumerate(times)],
        fastest=sum(rates.max() for rates in inputs.rates()),
    )
    blocks = [*_model(inputs, heads, say), *_means(inputs, heads, say)]
    sentences = [say.live("on_mttf")]
    if not inputs.is_failure_final():
        blocks += _steady(inputs, heads, say)
        sentences.append(say.live("on_uptime"))
    if times:
        blocks += _in_time(times, squaring, say)
    blocks.append(Conclusions(say("conclusions"), *sentences))
    first = Sheet(say("tab"), say("title"), blocks)
    return [first, squaring.sheet(say)] if times else [first]


def _model(inputs: BirthDeathInputs, heads: list[str], say: Wording) -> list[Block]:
    last, s, is_final = inputs.last(), inputs.threshold, inputs.is_failure_final()
    by_rule = {"failure": not inputs.failure_rates, "repair": not inputs.repair_rates}
    shown = {
        "failure_rate": by_rule["failure"],
        "loaded": by_rule["failure"] and inputs.loaded and not inputs.load_sharing,
        "repair_rate": by_rule["repair"],
        "crews": by_rule["repair"] and inputs.crews,
        "restart_rate": inputs.restart_rate is not None,
    }
    rules = [f"has_{name}" for name in ("loaded", "crews", "restart_rate") if shown[name]]
    if by_rule["failure"] and inputs.load_sharing:
        rules.append("has_sharing")
    if by_rule["repair"] and not inputs.crews:
        rules.append("has_own_crews")
    rules.append("has_shutdown" if inputs.shutdown else "has_no_shutdown")
    failing = "{elements}" if inputs.load_sharing else "({elements}-{k})"
    failing = "MIN({elements}-{k},{loaded})" if shown["loaded"] else failing
    repairing = "MIN({k}+1,{crews})" if shown["crews"] else "({k}+1)"

    def repair(i: int, _: int) -> str:
        if i == last - 1 and shown["restart_rate"]:
            return "{restart_rate}"
        return f"{repairing}*{{repair_rate}}" if by_rule["repair"] else "{listed_back}"

    def generator(i: int, j: int) -> str | float:
        ways_out = {}
        if i < last:
            ways_out[i + 1] = f"{{up[{i}]}}"
        if i > 0:
            ways_out[i - 1] = f"{{back[{i - 1}]}}"
        return "-" + "-".join(ways_out.values()) if i == j else ways_out.get(j, 0)

    lists = {"listed_up": inputs.failure_rates, "listed_back": inputs.repair_rates}
    edges = [Edge(k, k + 1, f"λ_{k}") for k in range(last)]
    edges += [Edge(k + 1, k, f"μ_{k + 1}") for k in range(last - 1 if is_final else last)]
    nodes = tuple(Node(head, shaded=k >= s) for k, head in enumerate(heads))
    return [
        Statement(" ".join(map(say, ["statement", *rules]))),
        *([Premise("{restart_rate}=0", say("premise_final"))] if is_final else []),
        Values([labels("elements", inputs.elements), labels("threshold", s),
                *(given(name, getattr(inputs, name)) for name in shown if shown[name])]),
        Heading(say("step_rates")),
        Figure(say("graph"), Graph(nodes, tuple(edges), in_a_row=True)),
        Table(last, [
            numbering("k", start=0, term="failed"),
            *(given(name, rates[:last], kind=Size) for name, rates in lists.items() if rates),
            answer("up", f"{failing}*{{failure_rate}}" if by_rule["failure"] else "{listed_up}",
                   digits=SMALL, typed=True),
            answer("back", repair, digits=SMALL, typed=True),
        ]),
        Table(last + 1,
              [states_column("generator", heads),
               scratch("generator", generator, heads=heads, digits=SCIENTIFIC)]),
    ]  # fmt: skip


def _means(inputs: BirthDeathInputs, heads: list[str], say: Wording) -> list[Block]:
    last, s = inputs.last(), inputs.threshold
    # The sums of the product form, written as recurrences that need no probabilities.
    step_up = answer("step_up", "(1+{back[i-1]}*{step_up[i-1]})/{up}", first="1/{up}", digits=LARGE)
    step_down = answer(
        "step_down",
        lambda i, _: "(1+{up[i+1]}*{step_down[i+1]})/{back}" if i < last - 1 else "1/{back}",
        digits=LARGE,
    )

    def passage(i: int, j: int) -> str | float:
        if i == j:
            return 0
        return f"SUM({{step_up[{i}:{j}]}})" if i < j else f"SUM({{step_down[{j}:{i}]}})"

    def mean(name: str, formula: str, term: str = "") -> Quantity:
        return answer(name, formula, digits=LARGE, final=True, term=term)

    heading, failed = Heading(say("step_means")), numbering("step_k", start=0, term="failed")
    mttf = mean("mttf", f"SUM({{step_up[:{s}]}})")
    if inputs.is_failure_final():
        return [heading, Table(last, [failed, step_up]), Values([mttf])]
    recovery = f"SUM({{step_down[{0 if inputs.shutdown else s - 1}:]}})"
    means = [
        mttf,
        mean("uptime", f"{{step_up[{s - 1}]}}"),
        mean("repair_time", f"{{step_down[{s - 1}]}}"),
        mean("recovery_time", recovery, term="restart_time" if inputs.shutdown else ""),
    ]
    passages = working("passage", passage, heads=heads, digits=LARGE)
    return [
        heading,
        Text(say("how_means")),
        Table(last, [failed, step_up, step_down]),
        Values(means),
        Table(last + 1, [states_column("passage", heads), passages]),
    ]


def _steady(inputs: BirthDeathInputs, heads: list[str], say: Wording) -> list[Block]:
    s, likeliest = inputs.threshold, int(birthdeath.log_probabilities(*inputs.rates()).argmax())
    return [
        Heading(say("step_steady")),
        Table(len(heads), [
            numbering("p_k", start=0, term="failed"),
            scratch("weight", "{weight[i-1]}*{up[i-1]}/{back[i-1]}", first=1, digits=SMALL),
            answer("p", "{weight}/SUM({weight[:]})", 2, digits=SMALL, probability=True),
        ]),
        Values([
            answer("availability", f"SUM({{p[:{s}]}})", digits=9, probability=True, final=True),
            answer("unavailability", f"SUM({{p[{s}:]}})", digits=SMALL, probability=True,
                   final=True),
        ]),
        *steady_system(heads, working("p_matrix", digits=SMALL, probability=True), say, likeliest),
    ]  # fmt: skip


def _in_time(times: list[float], squaring: Squaring, say: Wording) -> list[Block]:
    heads = squaring.heads
    p = working("p_t", squaring.p, heads=heads, digits=SMALL, probability=True)
    lines = [Curve(f"P_({k})", "times", f"p_t[:,{k}]") for k in range(1, min(len(heads), 7))]
    return [
        Heading(say("step_time")),
        Statement(say("ask_time")),
        Table(len(times), [given("times", times, term="time"), p]),
        Chart(say.term("p_t").label, say("time_axis"), "P", lines, log_y=True),
    ]


def reference(inputs: BirthDeathInputs) -> Reference:
    (up, back), s, total = inputs.rates(), inputs.threshold, np.logaddexp.reduce
    values: dict[str, Any] = dict.fromkeys(["p", "availability", "unavailability", *_MEANS])
    rising = birthdeath.log_steps_up(up, back)
    logs = {"step_up": rising, "mttf": total(rising[:s])}
    if not inputs.is_failure_final():
        p, falling = birthdeath.log_probabilities(up, back), birthdeath.log_steps_down(up, back)
        logs |= {
            "p": p,
            "p_matrix": p,
            "availability": min(0, total(p[:s])),
            "unavailability": min(0, total(p[s:])),
            "step_down": falling,
            "uptime": rising[s - 1],
            "repair_time": falling[s - 1],
            "recovery_time": total(falling[0 if inputs.shutdown else s - 1 :]),
        }
        if len(up) < LARGEST_SQUARED:
            values["passage"] = birthdeath.passage_times(np.exp(rising), np.exp(falling))
    for name, log in logs.items():
        values[name] = np.exp(log)
        if np.ndim(log) == 0 and abs(log) > 700:  # past what a floating-point number holds
            values[f"log10_{name}"] = log / math.log(10)
    if inputs.times:
        start = (np.arange(len(up) + 1) == 0).astype(float)
        rates = sparse.diags([up, back], [1, -1], dtype=float)
        values["p_t"] = evolve(rates, np.zeros_like(start), start, inputs.times)[0]
    return values | {"up": up, "back": back}


def draw(variant: Variant, course: Mapping[str, Any]) -> Mapping[str, Any]:
    return {} if "elements" in course else book_variant("birthdeath", variant)


DEFAULTS = {"failure_rate": "1/(800 + 100*s1)", "repair_rate": "1/(10 + 2*s2)"}
TASK = Task("birthdeath", BirthDeathInputs, describe, reference, DEFAULTS, draw)
