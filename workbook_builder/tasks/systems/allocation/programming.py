"""Dynamic programming in cells: the exact optimum, where one resource counts and is whole."""

import math
from dataclasses import dataclass
from itertools import accumulate, pairwise

import numpy as np

from workbook_builder.reliability.allocation import SLACK
from workbook_builder.sheets import (
    SCIENTIFIC,
    SMALL,
    Equation,
    Premise,
    Sheet,
    Table,
    Text,
    Values,
    Wording,
    labels,
    numbering,
    scratch,
)

from .inputs import AllocationInputs
from .units import failing

MOST_BUDGETS, MOST_TERMS = 2000, 100_000
MOST_CHOICES = 150
"""Of one subsystem: a formula has a term for each."""
_NO_PLAN = "1E+6"
_TIE = "(1+1E-10)"


def _slice(rows: range) -> str:
    return f"{rows.start}:{rows.stop}"


@dataclass(frozen=True)
class Programme:
    inputs: AllocationInputs
    budgets: int
    """The rows of the table, each one step of cost more than the last."""

    @classmethod
    def of(cls, inputs: AllocationInputs) -> "Programme | None":
        """None where the method does not apply, or its tables would be too long."""
        costs, best = np.concatenate(inputs.problem.uses)[:, 0], inputs.optimum
        assert best is not None
        if inputs.limits.keys() - inputs.resources()[:1] or (costs % 1).any():
            return None
        step = math.gcd(*map(int, costs))
        dearest = inputs.max_units * sum(uses[:, 0].max() for uses in inputs.problem.uses)
        needed = best.used[0] if inputs.target else min(inputs.problem.limits[0], dearest)
        choices = [inputs.max_units * len(options) for options in inputs.subsystems]
        most = min(MOST_BUDGETS, MOST_TERMS // sum(choices))
        if needed / step >= most or max(choices) > MOST_CHOICES:
            return None
        # The spare rows are for a larger limit, and for a changed cost that shortens the step.
        rows = max(2 * needed / step, min(needed, 200))
        return cls(inputs, min(most, 20 * (int(rows) // 20 + 2)))

    def best(self, column: str) -> list[str]:
        """For each subsystem, the optimal `choice_option` or `choice_units`."""
        rows = range(len(self.inputs.subsystems))
        return [f"INDEX({{{column}[:]}},{{picked[{i}]}})" for i in rows]

    def _rows(self, each: int) -> list[range]:
        """Each subsystem's, in a table with so many rows for an option."""
        counts = (each * len(options) for options in self.inputs.subsystems)
        return [range(start, end) for start, end in pairwise([0, *accumulate(counts)])]

    def sheet(self, say: Wording) -> Sheet:
        most, n = self.inputs.max_units, len(self.inputs.subsystems)
        rows, spoilt = self._rows(most), ["options", "units"]

        def least_loss(_: int, j: int) -> str:
            if not j:
                cost, loss = (f"{{choice_{name}[{_slice(rows[j])}]}}" for name in ("cost", "loss"))
                return f"SUMPRODUCT(MIN({loss}+{_NO_PLAN}*({cost}>{{budget}})))"
            sums = [
                f"{{choice_loss[{k}]}}+INDEX({{least[:,{j - 1}]}},MAX(1,{{row}}-{{steps[{k}]}}))"
                for k in rows[j]
            ]
            return f"MIN({','.join(sums)})"

        def left(i: int, _: int) -> str:
            if i == n - 1:
                return "{spend}"
            return f"{{left[{i + 1}]}}-INDEX({{choice_cost[:]}},{{picked[{i + 1}]}})"

        def picked(i: int, _: int) -> str:
            total, order = (f"{{choice_{name}[{_slice(rows[i])}]}}" for name in ("total", "order"))
            last_best = f"SUMPRODUCT(MAX(({total}<=MIN({total})*{_TIE})*{order}))"
            return f"MATCH({last_best},{{choice_order[:]}},0)"

        spend, enough = self._spending()
        whole = "SUMPRODUCT(--({uses[:,0]}<>INT({uses[:,0]})))=0"
        return Sheet(say("tab_programme"), say("title_programme"), [
            Text(say("how_programme")),
            Equation("F_i(B) = min (L + F_(i−1)(B − C));   F_0 = 0"),
            Premise(whole, say("premise_whole"), spoilt),
            Premise(f"{{max_units}}<={most}", say("premise_units", most=most), spoilt),
            Premise(enough, say("premise_budget"), spoilt),
            Values([scratch("cost_step", "GCD({uses[:,0]})"), scratch("spend", spend)]),
            Table(n, [numbering("left_of", term="subsystem"), scratch("left", left),
                      scratch("picked", picked)]),
            self._choices(),
            Table(self.budgets, [
                numbering("row"),
                scratch("budget", "({row}-1)*{cost_step}"),
                scratch("least", least_loss, heads=[f"F_{i + 1}" for i in range(n)],
                        digits=SCIENTIFIC),
            ]),
        ])  # fmt: skip

    def _spending(self) -> tuple[str, str]:
        """The budget that the optimum is read from, and whether the table reaches it."""
        if self.inputs.target:
            too_low = f"SUMPRODUCT(--({{least[:,-1]}}>-LN({{target}})*(1+{SLACK:G})))"
            return f"{{cost_step}}*{too_low}", "{spend}<={budget[-1]}"
        dearest = "+".join(f"MAX({{uses[{_slice(rows)},0]}})" for rows in self._rows(1))
        spend = f"MIN({{limit_0}}*(1+{SLACK:G}),{{max_units}}*({dearest}))"
        return f"INT({spend})", "{spend}<{budget[-1]}+{cost_step}"

    def _choices(self) -> Table:
        inputs, best = self.inputs, self.inputs.optimum
        assert best is not None
        options = [(i, o) for i, xs in enumerate(inputs.subsystems) for o in range(len(xs))]
        choices = [(i, o, u + 1) for i, o in options for u in range(inputs.max_units)]

        def of_option(column: str, row: int, index: str = "") -> str:
            return f"{{{column}[{row // inputs.max_units}{index}]}}"

        def chance(row: int, _: int) -> str:
            cold = of_option("cold", row) if inputs.problem.cold else None
            return failing(of_option("p", row), "{choice_units}", cold)

        def total(row: int, _: int) -> str:
            i = choices[row][0]
            left = f"{{left[{i}]}}-{{choice_cost}}"
            before = f"+INDEX({{least[:,{i - 1}]}},INT(({left})/{{cost_step}})+1)" if i else ""
            return f"IF({left}<0,{_NO_PLAN},{{choice_loss}}{before})"

        # Of equally good plans the sheet takes the one that `solve` gives.
        order = list(range(1, len(choices) + 1))
        for row, (i, o, units) in enumerate(choices):
            if (best.options[i], best.units[i]) == (o, units):
                order[row] += len(choices)
        loss = "IF({choice_q}<1E-5,{choice_q}+{choice_q}^2/2,-LN(1-{choice_q}))"
        return Table(len(choices), [
            numbering("choice"),
            labels("choice_of", [i + 1 for i, _, _ in choices], term="subsystem"),
            labels("choice_option", [o + 1 for _, o, _ in choices], term="option"),
            labels("choice_units", [units for _, _, units in choices]),
            scratch("choice_cost", lambda row, _: "{choice_units}*" + of_option("uses", row, ",0")),
            scratch("steps", "{choice_cost}/{cost_step}"),
            scratch("choice_q", chance, digits=SMALL),
            scratch("choice_loss", f"IF({{choice_units}}>{{max_units}},{_NO_PLAN},{loss})",
                    digits=SCIENTIFIC),
            scratch("choice_total", total, digits=SCIENTIFIC),
            scratch("choice_order", value=order),
        ])  # fmt: skip
