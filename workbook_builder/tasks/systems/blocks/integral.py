"""The mean life in cells: the trapezoid rule, after a change of variable that makes it exact."""

import math

from workbook_builder.reliability.structure import order_statistic, standbys
from workbook_builder.sheets import (
    LARGE,
    SCIENTIFIC,
    Premise,
    Sheet,
    Table,
    Text,
    Values,
    Wording,
    labels,
    scratch,
)
from workbook_builder.tasks.parts.diagrams import life_formula

from .inputs import BlocksInputs
from .lives import Lives

_MOST_STEPS, _IMMORTAL = 1200, 1e300


def _grid(inputs: BlocksInputs) -> tuple[float, list[float]]:
    """Values of u in t = θ·exp(u − e^−u): close enough for the steepest law, and out to the end."""
    laws, gate = inputs.laws(), inputs.gate()
    spread = min(math.log(law.quantile(0.9) / law.quantile(0.5)) for law in laws.values())
    spread /= math.sqrt(max((len(cold.parts) for cold in standbys(gate)), default=1))
    step = next((h for h in (0.1, 0.05, 0.02, 0.01) if h < spread / 4), 0.005)
    chances = dict.fromkeys(inputs.elements, _IMMORTAL)
    unit = order_statistic(gate, chances | {name: law.expectation() for name, law in laws.items()})
    end = order_statistic(gate, chances | {name: law.horizon(1e-11) for name, law in laws.items()})
    last = min(max(math.log(end / unit) + 0.5, 1.5), _MOST_STEPS * step)
    return step, [round(k * step, 3) for k in range(round(-3.2 / step), round(last / step) + 1)]


def integral(lives: Lives, say: Wording) -> Sheet:
    inputs = lives.inputs
    elements, system = lives.over_time("p_u", "{t}")
    means = dict.fromkeys(inputs.elements, f"{_IMMORTAL:G}")
    means |= {name: cells.mean for name, cells in lives.laws.items()}
    step, grid = _grid(inputs)
    # On a smooth curve, halving the step squares the error.
    coarse = "2*SUMPRODUCT({weight},{surviving},--(MOD(ROUND({u}/{h},0),2)=0))"
    apart, beyond = ("1E-4", "1E-7") if lives.smooth else ("0.02", "1E-4")
    fine = f"ABS({coarse}-{{mean_life}})<={apart}*{{mean_life}}"
    whole = f"{{t[-1]}}*{{surviving[-1]}}+{{t[0]}}*{{surviving[0]}}<={beyond}*{{mean_life}}"
    return Sheet(say("tab_integral"), say("title_integral"), [
        Premise(f"AND({fine},{whole})", say("premise_integral"), ["mean_life"]),
        Text(say("how_integral")),
        Values([scratch("unit", life_formula(inputs.gate(), means), digits=LARGE),
                scratch("h", value=step)]),
        Table(len(grid), [
            labels("u", grid),
            scratch("t", "{unit}*EXP({u}-EXP(-{u}))", digits=SCIENTIFIC),
            scratch("weight", "{h}*{t}*(1+EXP(-{u}))", digits=SCIENTIFIC),
            elements,
            scratch("surviving", system, term="reliability_t", digits=6),
        ]),
    ])  # fmt: skip
