"""The system's reliability in cells, its importances, and a list of its states."""

from itertools import product

from workbook_builder.reliability.structure import standbys
from workbook_builder.sheets import (
    LARGE,
    SMALL,
    Block,
    Chart,
    Conclusions,
    Curve,
    Figure,
    Heading,
    Premise,
    Quantity,
    Remark,
    Sheet,
    Statement,
    Table,
    Values,
    Wording,
    answer,
    check,
    given,
    labels,
    scratch,
)
from workbook_builder.tasks.inputs import Probability
from workbook_builder.tasks.parts.diagrams import (
    LawInputs,
    chance_formula,
    given_that,
    life_formula,
    picture,
)
from workbook_builder.tasks.task import TooLargeError
from workbook_builder.text.messages import Message
from workbook_builder.text.notation import literal

from .inputs import BlocksInputs
from .integral import integral
from .lives import Lives

MOST_IN_SHEET, MOST_ENUMERATED, _MOST_SETS_SHOWN = 20, 8, 40


def describe(inputs: BlocksInputs, say: Wording, exam: bool) -> list[Sheet]:
    gate, names, timed = inputs.outline(), list(inputs.blocks), bool(inputs.laws())
    TooLargeError.past("elements", len(inputs.elements), MOST_IN_SHEET, Message("counted_elements"))
    lives = Lives(inputs)
    data, premises = _givens(lives, say)
    p = {name: f"{{p[{k}]}}" for k, name in enumerate(names)}
    importance = [
        "-".join(f"({chance_formula(given_that(gate, n, up), p)})" for up in (True, False))
        for n in names
    ]
    if timed:
        spoilt = ["unreliability", "importance"]
        premises.append(Premise("1E-12<{unreliability}", say("premise_digits"), spoilt))
    small = len(names) <= MOST_ENUMERATED
    blocks = [
        Statement(_statement(inputs, say)),
        Figure(say("diagram"), picture(inputs.gate(), say), statement=True),
        Values(data),
        *premises,
        Heading(say("step_elements")),
        Table(len(names), [
            labels("element", lives.names, span=2),
            answer("p", lives.survive("{time}"), 1 if timed else 0, digits=6, probability=True),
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
        *_minimal_sets(lives, say),
        *(_in_time(lives, say) if timed else []),
        Conclusions(say("conclusions"), say.live("on_system"), say.live(
            "on_best", best="INDEX({element},MATCH(MAX({reserve_gain}),{reserve_gain},0))",
            gain="MAX({reserve_gain})")),
    ]  # fmt: skip
    return [
        Sheet(say("tab"), say("title"), blocks),
        *([_enumeration(lives, say)] if small else []),
        *([integral(lives, say)] if inputs.must_fail() else []),
        *lives.sheets(say),
    ]


def _givens(lives: Lives, say: Wording) -> tuple[list[Quantity], list[Premise]]:
    inputs, premises = lives.inputs, list[Premise]()
    data = [given("time", inputs.time)] if lives.laws else []
    for name, element in inputs.elements.items():
        prefix = lives.prefixes[name]
        if isinstance(element, LawInputs):
            data += element.givens(prefix, name, say)
            premises += element.premises(prefix)
        else:
            wording = {"label": say("chance_of", name=literal(name)), "symbol": "p"}
            data.append(given(f"{prefix}_p", element, wording=wording, kind=Probability))
    return data, premises


def _statement(inputs: BlocksInputs, say: Wording) -> str:
    keys = ["statement"]
    if inputs.paths:
        keys.append("repeats")
    if standbys(inputs.gate()):
        keys += ["standby", "standby_is_one"]
    keys += [key for x in inputs.with_laws().values() if say.has(key := f"form_{x.law}")]
    return " ".join(map(say, dict.fromkeys(keys)))


def _minimal_sets(lives: Lives, say: Wording) -> list[Block]:
    inputs, blocks = lives.inputs, list[Block]()
    named = dict(zip(inputs.blocks, lives.names))
    for key in ("path", "cut"):
        if sets := inputs.system.minimal_sets(paths=key == "path"):
            shown = [
                "{" + literal(", ".join(named[x] for x in names)) + "}"
                for names in sets[:_MOST_SETS_SHOWN]
            ]
            if len(sets) > _MOST_SETS_SHOWN:
                shown.append("…")
            count = answer(f"{key}_count", value=len(sets), exact=True, typed=True, final=True)
            blocks += [Values([count]), Remark(f"{say(f'{key}s')} {'; '.join(shown)}")]
    return blocks


def _in_time(lives: Lives, say: Wording) -> list[Block]:
    inputs = lives.inputs
    elements, system = lives.over_time("p_t", "{times}")
    mixed = len(inputs.laws()) < len(inputs.elements)
    mean = answer(
        "mean_life",
        "SUMPRODUCT({weight},{surviving})",
        0 if mixed else 2,  # it rests on a convention, so a course must ask for it
        digits=LARGE,
        tolerance=0.005,
        final=True,
    )
    return [
        Heading(say("step_time")),
        Table(len(inputs.times or []), [
            given("times", inputs.times, term="time"),
            elements,
            answer("reliability_t", system, digits=6, probability=True),
        ]),
        Chart(say.term("reliability").label, say("time_axis"), "P",
              [Curve("P", "times", "reliability_t")], y_range=(0, 1)),
        *([Statement(say("chances_stay"))] if mixed else []),
        Values([mean]) if inputs.must_fail() else Remark(say("may_never_fail")),
    ]  # fmt: skip


def _enumeration(lives: Lives, say: Wording) -> Sheet:
    inputs, names = lives.inputs, list(lives.inputs.blocks)
    states = [list(state) for state in product((1, 0), repeat=len(names))]
    works = life_formula(inputs.outline(), {name: f"{{x[i,{j}]}}" for j, name in enumerate(names)})
    chance = "*".join(f"IF({{x[i,{j}]}}=1,{{p[{j}]}},1-{{p[{j}]}})" for j in range(len(names)))
    return Sheet(say("tab_states"), say("title_states"), [
        Values([scratch("enumerated", "SUMPRODUCT({chance},{works})", digits=8),
                check("total", "ROUND(SUM({chance}),10)", "{chance}")]),
        Table(len(states), [
            labels("x", states, heads=[literal(name) for name in lives.names]),
            scratch("works", works),
            scratch("chance", chance, digits=SMALL),
        ]),
    ])  # fmt: skip
