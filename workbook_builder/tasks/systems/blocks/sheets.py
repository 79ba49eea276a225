"""A block diagram: its reliability, its minimal paths and cuts, and where a reserve helps most."""

import math
from collections.abc import Mapping
from functools import cached_property
from itertools import product
from typing import Annotated, Any, Self

import numpy as np
from pydantic import model_validator

from workbook_builder.reliability.laws import Law
from workbook_builder.reliability.structure import MOST_ELEMENTS, System, order_statistic
from workbook_builder.sheets import (
    LARGE,
    SCIENTIFIC,
    SMALL,
    Block,
    Chart,
    Conclusions,
    Curve,
    Figure,
    Heading,
    Quantity,
    Remark,
    Sheet,
    Statement,
    Table,
    Text,
    Values,
    Wording,
    answer,
    check,
    given,
    labels,
    scratch,
    working,
)
from workbook_builder.tasks.inputs import KeyedError, Probability, Size, sized
from workbook_builder.tasks.parts.diagrams import (
    Diagrammed,
    LawInputs,
    Name,
    chance_formula,
    given_that,
    number_or_law,
    order_formula,
    picture,
)
from workbook_builder.tasks.parts.law_cells import at
from workbook_builder.tasks.parts.personal_numbers import book_variant
from workbook_builder.tasks.task import Reference, Task, TooLargeError, Variant
from workbook_builder.text.messages import Message, cause_of
from workbook_builder.text.notation import literal

MOST_IN_SHEET, MOST_ENUMERATED, _MOST_SETS_SHOWN = 20, 8, 40
Element: Any = number_or_law(Probability)


class BlocksInputs(Diagrammed):
    elements: Annotated[dict[Name, Element], sized(1, MOST_ELEMENTS)]
    time: Size | None = None
    times: Annotated[list[Size], sized(1, 50)] | None = None

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        self.require_elements(self.elements)
        for name, element in self.with_laws().items():
            element.require_duration(f"elements.{name}")
            if element.law == "constant":
                raise KeyedError(f"elements.{name}.law", Message("constant_life"))
        try:
            self.system  # noqa: B018 (it refuses what is past the limits)
        except ValueError as error:
            raise KeyedError("paths" if self.paths else "structure", cause_of(error)) from None
        if laws := self.laws():
            unit = self.time or min(law.expectation() for law in laws.values()) / 4
            self.times = self.times or [float(f"{unit * k:.3g}") for k in (1, 2, 4, 6, 8)]
            self.time = self.time or self.times[0]
        return self

    @cached_property
    def system(self) -> System:
        return System(self.gate())

    def with_laws(self) -> dict[str, LawInputs]:
        return {name: e for name, e in self.elements.items() if isinstance(e, LawInputs)}

    def laws(self) -> dict[str, Law]:
        return {name: element.distribution() for name, element in self.with_laws().items()}

    def chances(self, t: Any) -> tuple[dict[str, Any], dict[str, Any]]:
        laws, entries = self.laws(), self.elements.items()
        p = {name: laws[name].survives(t) if name in laws else chance for name, chance in entries}
        return p, {
            name: laws[name].failed_by(t) if name in laws else 1 - chance
            for name, chance in entries
        }


def _survives(inputs: BlocksInputs, t: str) -> list[str]:
    return [
        at(element.cells(f"e{k}").survives, t) if isinstance(element, LawInputs) else f"{{e{k}_p}}"
        for k, element in enumerate(inputs.elements.values(), 1)
    ]


def describe(inputs: BlocksInputs, say: Wording, exam: bool) -> list[Sheet]:
    gate, names, timed = inputs.gate(), list(inputs.elements), bool(inputs.laws())
    TooLargeError.past("elements", len(names), MOST_IN_SHEET, Message("counted_elements"))
    data: list[Quantity] = [given("time", inputs.time)] if timed else []
    for k, (name, element) in enumerate(inputs.elements.items(), 1):
        if isinstance(element, LawInputs):
            data += element.givens(f"e{k}", name, say)
        else:
            data.append(
                given(
                    f"e{k}_p",
                    element,
                    wording={"label": say("chance_of", name=literal(name)), "symbol": "p"},
                )
            )
    p = {name: f"{{p[{k}]}}" for k, name in enumerate(names)}
    importance = [
        "-".join(f"({chance_formula(given_that(gate, n, up), p)})" for up in (True, False))
        for n in names
    ]
    small = len(names) <= MOST_ENUMERATED
    blocks = [
        Statement(say("statement") + f" {say('repeats')}" * bool(inputs.paths)),
        Figure(say("diagram"), picture(gate), statement=True),
        Values(data),
        Heading(say("step_elements")),
        Table(len(names), [
            labels("element", names, span=2),
            (answer if timed else working)("p", _survives(inputs, "{time}"), digits=6,
                                           probability=True),
            answer("importance", importance, 2, digits=SMALL, final=True),
            answer("reserve_gain", "{importance}*{p}*(1-{p})", digits=SMALL),
        ]),
        Chart(say.term("reserve_gain").label, say.term("element").label, "ΔP",
              [Curve("", "element", "reserve_gain")], "bars"),
        Heading(say("step_system")),
        Values([
            answer("reliability", chance_formula(gate, p), 3, digits=8, probability=True,
                   final=True),
            answer("unreliability",
                   "SUMPRODUCT({chance},1-{works})" if small else "1-{reliability}",
                   digits=SMALL, probability=True, accept=["1-{reliability}"]),
        ]),
        *_minimal_sets(inputs, say),
        *(_in_time(inputs, say) if timed else []),
        Conclusions(say("conclusions"), say.live("on_system"), say.live(
            "on_best", best="INDEX({element},MATCH(MAX({reserve_gain}),{reserve_gain},0))",
            gain="MAX({reserve_gain})")),
    ]  # fmt: skip
    sheets = [
        Sheet(say("tab"), say("title"), blocks),
        *([_enumeration(inputs, say)] if small else []),
    ]
    return sheets + ([_integral(inputs, say)] if len(inputs.laws()) == len(names) else [])


def _minimal_sets(inputs: BlocksInputs, say: Wording) -> list[Block]:
    blocks: list[Block] = []
    for key in ("path", "cut"):
        if sets := inputs.system.minimal_sets(paths=key == "path"):
            shown = "; ".join(
                literal(", ".join(names)).join("{}") for names in sets[:_MOST_SETS_SHOWN]
            )
            blocks += [
                Values(
                    [answer(f"{key}_count", value=len(sets), exact=True, typed=True, final=True)]
                ),
                Remark(f"{say(f'{key}s')} {shown}{'; …' * (len(sets) > _MOST_SETS_SHOWN)}"),
            ]
    return blocks


def _over_time(inputs: BlocksInputs, name: str, t: str) -> tuple[Quantity, str]:
    """The elements' P at the times of a column, and the system's."""
    heads = [literal(element) for element in inputs.elements]
    p = {element: f"{{{name}[i,{j}]}}" for j, element in enumerate(inputs.elements)}
    return scratch(name, _survives(inputs, t), term="p", heads=heads, digits=4), chance_formula(
        inputs.gate(), p
    )


def _in_time(inputs: BlocksInputs, say: Wording) -> list[Block]:
    elements, system = _over_time(inputs, "p_t", "{times}")
    mean = answer(
        "mean_life",
        "SUMPRODUCT({weight},{surviving})",
        2,
        digits=LARGE,
        tolerance=0.005,
        final=True,
    )
    return [
        Heading(say("step_time")),
        Table(len(inputs.times or []), [given("times", inputs.times, term="time"), elements,
                                        answer("reliability_t", system, digits=6,
                                               probability=True)]),
        Chart(say.term("reliability").label, say("time_axis"), "P",
              [Curve("P", "times", "reliability_t")], y_range=(0, 1)),
        *([Values([mean])] if len(inputs.laws()) == len(inputs.elements) else []),
    ]  # fmt: skip


def _enumeration(inputs: BlocksInputs, say: Wording) -> Sheet:
    names = list(inputs.elements)
    states = [list(state) for state in product((1, 0), repeat=len(names))]
    works = order_formula(inputs.gate(), {name: f"{{x[i,{j}]}}" for j, name in enumerate(names)})
    chance = "*".join(f"IF({{x[i,{j}]}}=1,{{p[{j}]}},1-{{p[{j}]}})" for j in range(len(names)))
    return Sheet(say("tab_states"), say("title_states"), [
        Values([scratch("enumerated", "SUMPRODUCT({chance},{works})", digits=8),
                check("total", "ROUND(SUM({chance}),10)", "{chance}")]),
        Table(len(states), [
            labels("x", states, heads=[literal(name) for name in names]),
            scratch("works", works),
            scratch("chance", chance, digits=SMALL),
        ]),
    ])  # fmt: skip


def _grid(inputs: BlocksInputs) -> tuple[float, list[float]]:
    """Values of u in t = θ·exp(u − e^−u): close enough for the steepest law, and out to the end."""
    laws, gate = inputs.laws(), inputs.gate()
    spread = min(math.log(law.quantile(0.9) / law.quantile(0.5)) for law in laws.values())
    step = next((h for h in (0.1, 0.05, 0.02, 0.01) if h < spread / 4), 0.005)
    unit = order_statistic(gate, {name: law.expectation() for name, law in laws.items()})
    end = order_statistic(gate, {name: law.quantile(1 - 1e-14) for name, law in laws.items()})
    last = min(max(math.log(end / unit) + 0.5, 1.5), 1200 * step)
    return step, [round(k * step, 3) for k in range(round(-3.2 / step), round(last / step) + 1)]


def _integral(inputs: BlocksInputs, say: Wording) -> Sheet:
    elements, system = _over_time(inputs, "p_u", "{t}")
    laws, gate = inputs.with_laws(), inputs.gate()
    means = {name: law.cells(f"e{k}").mean for k, (name, law) in enumerate(laws.items(), 1)}
    step, grid = _grid(inputs)
    return Sheet(say("tab_integral"), say("title_integral"), [
        Text(say("how_integral")),
        Values([scratch("unit", order_formula(gate, means), digits=LARGE),
                scratch("h", value=step)]),
        Table(len(grid), [
            labels("u", grid),
            scratch("t", "{unit}*EXP({u}-EXP(-{u}))", digits=SCIENTIFIC),
            scratch("weight", "{h}*{t}*(1+EXP(-{u}))", digits=SCIENTIFIC),
            elements,
            scratch("surviving", system, term="reliability_t", digits=6),
        ]),
    ])  # fmt: skip


def reference(inputs: BlocksInputs) -> Reference:
    system, names, laws = inputs.system, list(inputs.elements), inputs.laws()
    p, q = inputs.chances(inputs.time)
    importance = system.importance(p, q)
    gains = [importance[name] * p[name] * q[name] for name in names]
    values: dict[str, Any] = dict(zip(("reliability", "unreliability"), system.chances(p, q)))
    values |= {
        "elements": names,
        "p": list(p.values()),
        "importance": [importance[name] for name in names],
        "reserve_gain": gains,
        "best_element": names[int(np.argmax(gains))],
    }
    for key in ("path", "cut"):
        sets = system.minimal_sets(paths=key == "path")
        values |= {f"minimal_{key}s": sets, f"{key}_count": sets and len(sets)}
    if laws:
        times = np.array(inputs.times)
        values["reliability_t"] = system.chances(*inputs.chances(times))[0] + 0 * times
        values["mean_life"] = system.mean_life(laws) if len(laws) == len(names) else math.nan
    return values


def draw(variant: Variant, course: Mapping[str, Any]) -> Mapping[str, Any]:
    own = course.keys() & {"structure", "paths"}
    return {} if own else book_variant("blocks", variant)


TASK = Task("blocks", BlocksInputs, describe, reference, draw=draw)
