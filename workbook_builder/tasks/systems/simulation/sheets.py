"""A few hundred runs in cells, from given uniform numbers."""

from typing import Any

from workbook_builder.reliability import expressions
from workbook_builder.reliability.structure import standbys
from workbook_builder.sheets import (
    LARGE,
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
    given,
    labels,
    numbering,
    scratch,
)
from workbook_builder.tasks.inputs import Fraction
from workbook_builder.tasks.parts.diagrams import LawInputs, life_formula, picture
from workbook_builder.tasks.parts.law_cells import at
from workbook_builder.tasks.task import TooLargeError
from workbook_builder.text.messages import Message
from workbook_builder.text.notation import literal

from .inputs import SimulationInputs
from .reference import ERRORS, in_full

MOST_RANDOM, _CHECKPOINTS = 8, 10
_SIDES = {"lower": "-", "upper": "+"}


def describe(inputs: SimulationInputs, say: Wording, exam: bool) -> list[Sheet]:
    random, key = inputs.random(), "parameters" if inputs.outputs else "elements"
    TooLargeError.past(key, len(random), MOST_RANDOM, Message("counted_random"))
    TooLargeError.past("outputs", len(inputs.outputs), 4, Message("counted_outputs"))
    heads = [literal(name) for name in random]
    drawn = [
        at(law.cells(f"e{j + 1}").quantile, f"{{r[i,{j}]}}")
        for j, law in enumerate(random.values())
    ]
    data = [
        q for k, (name, law) in enumerate(random.items(), 1) for q in law.givens(f"e{k}", name, say)
    ]
    if inputs.outputs:
        opening, outcomes = _parametric(inputs, data, say)
    else:
        opening, outcomes = _diagram(inputs, data, say)
    term = "drawn_value" if inputs.outputs else "drawn_life"
    columns = [
        numbering("run"),
        given("r", inputs.uniforms.tolist(), heads=heads, digits=6, kind=Fraction),
        scratch("drawn", drawn, term=term, heads=heads, digits=LARGE),
        *outcomes,
    ]
    return [
        Sheet(say("tab"), say("title"), [*opening, *_estimates(inputs, say)]),
        Sheet(say("tab_runs"), say("title_runs"), [Table(inputs.sheet_runs, columns)]),
    ]


def _diagram(
    inputs: SimulationInputs, data: list[Quantity], say: Wording
) -> tuple[list[Block], list[Quantity]]:
    life = life_formula(
        inputs.gate(), {name: f"{{drawn[i,{j}]}}" for j, name in enumerate(inputs.elements)}
    )
    negative = any(element.law == "normal" for element in inputs.elements.values())
    applies = {
        "ask_diagram": True,
        "standby": bool(standbys(inputs.gate())),
        "statement": True,
        "no_repair": any(element.repair for element in inputs.elements.values()),
    }
    opening: list[Block] = [
        Statement(" ".join(say(key) for key in applies if applies[key])),
        Figure(say("diagram"), picture(inputs.gate(), say), statement=True),
        Values([*data, given("time", inputs.time)]),
        *(x for k, law in enumerate(inputs.elements.values(), 1) for x in law.premises(f"e{k}")),
    ]
    lives = answer("sample_lives", f"MAX(0,{life})" if negative else life, 3, digits=1)
    return opening, [lives, scratch("success", "IF({sample_lives}>{time},1,0)")]


def _parametric(
    inputs: SimulationInputs, data: list[Quantity], say: Wording
) -> tuple[list[Block], list[Quantity]]:
    cells = {name: f"{{drawn[i,{j}]}}" for j, name in enumerate(inputs.random())}
    for k, (name, value) in enumerate(inputs.parameters.items(), 1):
        if not isinstance(value, LawInputs):
            data.append(given(f"fixed_{k}", value, wording={"label": literal(name)}))
            cells[name] = f"{{fixed_{k}}}"
    laws = enumerate(inputs.random().values(), 1)
    premises = [x for k, law in laws for x in law.premises(f"e{k}", is_duration=False)]
    tests = [f"COUNT({{outputs[i,:]}})={len(inputs.outputs)}"]
    for k, output in enumerate(inputs.outputs):
        for side, sign in (("low", ">="), ("high", "<=")):
            if (limit := getattr(output, side)) is not None:
                data.append(given(f"{side}_{k + 1}", limit, wording={"label": say(side, k=k + 1)}))
                tests.append(f"{{outputs[i,{k}]}}{sign}{{{side}_{k + 1}}}")
        if output.low is not None and output.high is not None:
            premises.append(Premise(f"{{low_{k + 1}}}<={{high_{k + 1}}}"))
    written = [
        f"y_{k} = {literal(output.expression)}" for k, output in enumerate(inputs.outputs, 1)
    ]
    formulas = [
        expressions.parse(output.expression).formula(cells.__getitem__) for output in inputs.outputs
    ]
    opening: list[Block] = [
        Statement("\n".join([f"{say('ask_parametric')} {say('statement')}", *written])),
        Values(data),
        *premises,
    ]
    return opening, [
        scratch(
            "outputs",
            [f'IFERROR({text},"—")' for text in formulas],
            digits=LARGE,
            heads=[f"y_{k + 1}" for k in range(len(formulas))],
        ),
        scratch("success", f"IF(AND({','.join(tests)}),1,0)"),
    ]


def _wilson(share: str, runs: str, sign: str) -> str:
    w = f"{{z}}^2/{runs}"
    return f"({share}+{w}/2{sign}SQRT({w}*{share}*(1-{share})+({w})^2/4))/(1+{w})"


def _of_reliability() -> list[Quantity]:
    p, n = "{sample_reliability}", "{sheet_runs}"

    def chance(name: str, formula: str, **options: Any) -> Quantity:
        return answer(name, formula, digits=4, probability=True, **options)

    results = [chance("sample_reliability", "AVERAGE({success})", points=2, final=True)]
    for side, sign in _SIDES.items():
        wald = f"{p}{sign}{{z}}*SQRT({p}*(1-{p})/{n})"
        results.append(chance(f"sample_reliability_{side}", _wilson(p, n, sign), accept=[wald]))
    for name, error in ERRORS.items():
        runs = f"IF({p}*(1-{p})=0,{error},{p}*(1-{p}))*({{z}}/{error})^2"
        results.append(answer(f"sample_{name}", f"ROUNDUP(ROUND({runs},6),0)", 0.5, final=True))
    return results


def _of_mean_life() -> list[Quantity]:
    results = [answer("sample_mean_life", "AVERAGE({sample_lives})", digits=LARGE, final=True)]
    for side, sign in _SIDES.items():
        bound = "{sample_mean_life}" + sign + "{z}*STDEV({sample_lives})/SQRT({sheet_runs})"
        results.append(answer(f"sample_mean_life_{side}", bound, 0.5, digits=LARGE))
    return results


def _convergence(runs: int, say: Wording) -> list[Block]:
    counts = [runs * k // _CHECKPOINTS for k in range(1, _CHECKPOINTS + 1)]
    columns = [scratch("running", [f"AVERAGE({{success[:{n}]}})" for n in counts], digits=4)]
    for side, sign in _SIDES.items():
        columns.append(scratch(f"running_{side}", _wilson("{running}", "{so_far}", sign), digits=4))
    curves = [Curve(say.term(column.name).label, "so_far", column.name) for column in columns]
    return [
        Table(_CHECKPOINTS, [labels("so_far", counts, term="sheet_runs"), *columns]),
        Chart(say("convergence"), say.term("sheet_runs").label, "P", curves),
    ]


def _estimates(inputs: SimulationInputs, say: Wording) -> list[Block]:
    quantities = [
        labels("sheet_runs", inputs.sheet_runs),
        given("confidence", inputs.confidence),
        scratch("z", "NORMSINV((1+{confidence})/2)", digits=4),
        *_of_reliability(),
    ]
    if not inputs.outputs:
        quantities += _of_mean_life()
    return [
        Heading(say("step_estimates")),
        Values(quantities),
        *_convergence(inputs.sheet_runs, say),
        Remark(_full_results(inputs, say)),
        Conclusions(say("conclusions"), say.live("on_estimate")),
    ]


def _full_results(inputs: SimulationInputs, say: Wording) -> str:
    values, lines = in_full(inputs), [say("in_full", runs=inputs.runs)]
    for name in ("reliability", "mean_life", "availability", "mean_availability", "failures"):
        if values.get(name) is not None:
            figures = {
                key: float(f"{values[name + end]:.6g}")
                for key, end in (("x", ""), ("a", "_lower"), ("b", "_upper"))
            }
            lines.append(say("interval", label=say.term(name).with_unit(say(name)), **figures))
    if "note" in values:
        lines.append(say("too_skewed"))
    lines.append(say("needed", one=values["runs_for_1pct"], tenth=values["runs_for_01pct"]))
    return "\n".join(lines)
