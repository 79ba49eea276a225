"""Steepest descent step by step, Lagrange's estimate, and the optimum to hold them against."""

from itertools import accumulate, pairwise
from typing import Annotated

import numpy as np

from workbook_builder.reliability.allocation import SLACK, steepest_descent
from workbook_builder.sheets import (
    PERCENT,
    SMALL,
    Block,
    Chart,
    Conclusions,
    Curve,
    Heading,
    Premise,
    Quantity,
    Remark,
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
from workbook_builder.sheets.quantity import Rule
from workbook_builder.tasks.inputs import Fraction, Size, Whole, at_most
from workbook_builder.tasks.premises import unchanged
from workbook_builder.tasks.task import TooLargeError
from workbook_builder.text.messages import Message

from .inputs import METHODS, AllocationInputs, Use
from .programming import Programme
from .units import failing

MOST_SUBSYSTEMS, MOST_RESOURCES = 10, 4


def describe(inputs: AllocationInputs, say: Wording, exam: bool) -> list[Sheet]:
    TooLargeError.past(
        "subsystems", len(inputs.subsystems), MOST_SUBSYSTEMS, Message("counted_subsystems")
    )
    TooLargeError.past(
        "subsystems", len(inputs.resources()), MOST_RESOURCES, Message("counted_resources")
    )
    page = _Page(inputs, say)
    blocks = [*page.data(), *page.descent(), *page.lagrange(), *page.comparison()]
    exact = [page.programme.sheet(say)] if page.programme else []
    return [Sheet(say("tab"), say("title"), blocks), *exact]


class _Page:
    def __init__(self, inputs: AllocationInputs, say: Wording) -> None:
        self.inputs, self.say, self.n = inputs, say, len(inputs.subsystems)
        self.resources = [say.either("resource_", name) for name in inputs.resources()]
        self.limited = [r for r, name in enumerate(inputs.resources()) if name in inputs.limits]
        self.rows = [f"{a}:{b}" for a, b in pairwise([0, *accumulate(map(len, inputs.subsystems))])]
        self.heads = [str(i + 1) for i in range(self.n)]
        self.has_cold, self.programme = bool(inputs.problem.cold), Programme.of(inputs)

    def failing(self, choice: str, units: str, row: str = "") -> str:
        """The chance that a subsystem fails, or each of them, with its picked option."""
        cold = f"{{{choice}_cold{row}}}" if self.has_cold else None
        return failing(f"{{{choice}_p{row}}}", units, cold)

    def picked(self, column: str, choice: str) -> Quantity:
        """For each subsystem, its chosen option's entry in a column of the table of options."""
        formulas = [f"INDEX({{{column}[{rows}]}},{{{choice}}})" for rows in self.rows]
        digits = 0 if column == "cold" else 5
        return scratch(f"{choice}_{column}", formulas, term=column, digits=digits)

    def picked_if_cold(self, choice: str, *columns: str) -> list[Quantity]:
        return [self.picked(column, choice) for column in columns] if self.has_cold else []

    def picked_uses(self, choice: str) -> Quantity:
        def use(i: int, resource: int) -> str:
            return f"INDEX({{uses[{self.rows[i]},{resource}]}},{{{choice}}})"

        return scratch(f"{choice}_uses", use, term="uses", heads=self.resources)

    def data(self) -> list[Block]:
        inputs, say = self.inputs, self.say
        options = [
            (i, o, x) for i, xs in enumerate(inputs.subsystems, 1) for o, x in enumerate(xs, 1)
        ]
        limits = [
            given(
                f"limit_{r}",
                inputs.limits[name],
                wording={"label": say("limit", name=self.resources[r])},
                kind=Size,
            )
            for r, name in enumerate(inputs.resources())
            if r in self.limited
        ]
        price = "+".join(f"{{uses[i,{r}]}}/{{limit_{r}}}" for r in self.limited)
        best = [f"MATCH(MAX({{merit[{rows}]}}),{{merit[{rows}]}},0)" for rows in self.rows]
        goal = say("goal_target", name=self.resources[0]) if inputs.target else say("goal_limits")
        as_hot = f"IF({{cold}}=1,SQRT({failing('{p}', '2', '{cold}')}),1-{{p}})"
        cold = [
            given(
                "cold", [int(row[2].is_cold) for row in options], kind=Annotated[Whole, at_most(1)]
            ),
            scratch("hot_q", as_hot, digits=5),
        ]
        merit = "-LN({hot_q})/{price}" if self.has_cold else "-LN(1-{p})/{price}"
        return [
            Statement(f"{say('statement')} {goal}"),
            *([Statement(say("has_cold"))] if self.has_cold else []),
            Values([*([given("target", inputs.target)] if inputs.target else []), *limits,
                    given("max_units", inputs.max_units)]),
            Table(len(options), [
                labels("subsystem", [row[0] for row in options]),
                labels("option", [row[1] for row in options]),
                given("p", [row[2].reliability for row in options], kind=Fraction),
                given("uses",
                      [row for table in inputs.problem.uses for row in table.tolist()],
                      heads=self.resources, kind=Use),
                *(cold if self.has_cold else []),
                scratch("price", "{uses[i,0]}" if inputs.target else price, digits=5),
                scratch("merit", merit, term="cold_merit" if self.has_cold else "", digits=3),
            ]),
            Heading(say("step_options")),
            Statement(say("ask_options_cold" if self.has_cold else "ask_options")),
            Table(self.n, [
                numbering("chosen_of", term="subsystem"),
                answer("chosen", best, exact=True, typed=True),
                self.picked("p", "chosen"),
                *self.picked_if_cold("chosen", "cold", "hot_q"),
                self.picked("price", "chosen"),
                self.picked_uses("chosen"),
            ]),
        ]  # fmt: skip

    def outcome(self, method: str, units: str, choice: str = "chosen") -> list[Block]:
        """The reliability and the resources of a plan."""
        prefix, points = (f"{method}_", 1) if method else ("", 0)
        product = f"EXP(SUMPRODUCT(LN(1-{self.failing(choice, f'{{{units}}}')})))"
        used = [
            f"SUMPRODUCT({{{units}[:]}},{{{choice}_uses[:,{r}]}})"
            for r in range(len(self.resources))
        ]
        return [
            Values([answer(f"{prefix}reliability", product, points, digits=7, probability=True,
                           final=True)]),
            Table(len(used), [labels(f"{prefix}resource", self.resources, term="resource", span=2,
                                     notation=True),
                              answer(f"{prefix}used", used, points / 2)]),
        ]  # fmt: skip

    def descent(self) -> list[Block]:
        inputs, say, n = self.inputs, self.say, self.n
        # Spare rows let a changed input flow through, and do not tell how many steps there are.
        taken = int(steepest_descent(inputs.problem).units.sum()) - n
        steps = 1 + min(n * (inputs.max_units - 1), 10 * (taken // 10 + 2))

        def count(i: int, j: int) -> str | float:
            return f"{{counts[i-1,j]}}+({{next[i-1]}}={j + 1})" if i else 1

        def spent(_: int, resource: int) -> str:
            return f"SUMPRODUCT(MMULT({{counts[i,:]}},{{chosen_uses[:,{resource}]}}))"

        def gain(_: int, j: int) -> str:
            fit = [
                f"{{spent[i,{r}]}}+{{chosen_uses[{j},{r}]}}<={{limit_{r}}}*(1+{SLACK:G})"
                for r in self.limited
            ]
            if inputs.target:
                fit.append(f"{{reached}}<{{target}}-{SLACK:G}")
            q, then = (self.failing("chosen", x, f"[{j}]") for x in ("{counts}", "({counts}+1)"))
            fall = f"({q}-{then})" if self.has_cold else f"{q}*{{chosen_p[{j}]}}"
            rise = f"{fall}/(1-{q})/{{chosen_price[{j}]}}"
            return f"IF(AND({{counts}}<{{max_units}},{','.join(fit)}),{rise},0)"

        # The first of the best, where gains that differ only by rounding are a tie.
        tied = "({gains[i,:]}>=MAX({gains[i,:]})*(1-1E-9))"
        countdown = "{" + ",".join(str(n - j) for j in range(n)) + "}"
        first_best = f"{n + 1}-SUMPRODUCT(MAX({tied}*{countdown}))"
        reached = "*".join(
            f"(1-{self.failing('chosen', f'{{counts[i,{j}]}}', f'[{j}]')})" for j in range(n)
        )
        return [
            Heading(say("step_descent")),
            Statement(say("ask_descent")),
            Table(steps, [
                numbering("step", start=0, term="step"),
                scratch("counts", count, heads=self.heads),
                scratch("spent", spent, term="descent_used", heads=self.resources),
                scratch("reached", reached, term="cold_reached" if self.has_cold else "", digits=6),
            ]),
            Table(steps, [
                numbering("gain_step", start=0, term="step"),
                scratch("gains", gain, term="cold_gains" if self.has_cold else "",
                        heads=self.heads, digits=SMALL),
                scratch("next", f"IF(MAX({{gains[i,:]}})=0,0,{first_best})"),
            ]),
            Premise("{next[-1]}=0", say("premise_descent"), ["descent_units"]),
            Chart(say("chart"), self.resources[0], "P", [Curve("P", "spent[:,0]", "reached")],
                  y_range=(None, 1)),
            Table(n, [numbering("descent_of", term="subsystem"),
                      answer("descent_units", [f"{{counts[-1,{j}]}}" for j in range(n)], 3,
                             exact=True, typed=True, final=True)]),
            *self.outcome("descent", "descent_units"),
        ]  # fmt: skip

    def lagrange(self) -> list[Block]:
        say, mode = self.say, "target" if self.inputs.target else "limits"
        ln_q = "LN({chosen_hot_q})" if self.has_cold else "LN(1-{chosen_p})"
        if self.inputs.target:
            real, rounding = "LN((1-{target})*{a}/SUM({a[:]}))/" + ln_q, "ROUNDUP"
        else:
            level = f"({len(self.limited)}+SUMPRODUCT({{a[:]}},LN({{a[:]}})))/SUM({{a[:]}})"
            real, rounding = f"(LN({{a}})-{level})/{ln_q}", "ROUNDDOWN"
        whole = f"MAX(1,MIN({{max_units}},{rounding}(ROUND({{lagrange_real}},9),0)))"
        return [
            Heading(say("step_lagrange")),
            Statement(say(f"ask_lagrange_{mode}")),
            Table(self.n, [
                numbering("lagrange_of", term="subsystem"),
                scratch("a", "-{chosen_price}/" + ln_q, digits=5),
                answer("lagrange_real", real, 2, term=f"real_{mode}", digits=3),
                answer("lagrange_units", whole, exact=True, typed=True, final=True),
            ]),
            *self.outcome("lagrange", "lagrange_units"),
        ]  # fmt: skip

    def optimum(self) -> tuple[Rule, Rule, list[Block]]:
        """Its options and its units, as formulas if they can be, and what it rests on."""
        inputs, best = self.inputs, self.inputs.optimum
        assert best is not None
        if self.programme:
            source: list[Block] = [Remark(self.say("optimum_is_live"))]
            if self.limited:
                fits = f"{{used[0]}}<={{limit_0}}*(1+{SLACK:G})"
                source.append(Premise(fits, self.say("premise_possible")))
            return self.programme.best("choice_option"), self.programme.best("choice_units"), source
        uses, limits = np.concatenate(inputs.problem.uses), inputs.problem.limits
        givens = {"{p}": [x.reliability for options in inputs.subsystems for x in options]}
        givens |= {f"{{uses[:,{r}]}}": column.tolist() for r, column in enumerate(uses.T)}
        givens |= {f"{{limit_{r}}}": [limits[r]] for r in self.limited}
        givens |= {"{max_units}": [inputs.max_units]}
        if inputs.target:
            givens["{target}"] = [inputs.target]
        if self.has_cold:
            givens["{cold}"] = [x.is_cold for options in inputs.subsystems for x in options]
        same = ",".join(unchanged(*column) for column in givens.items())
        premise = Premise(f"AND({same})", self.say("premise_same"), ["options", "units"])
        source = [Remark(self.say("optimum_is_typed")), premise]
        return (best.options + 1).tolist(), best.units.tolist(), source

    def gap(self, method: str) -> Quantity:
        """How far a method's plan falls short of the optimum, or a dash if it is not allowed."""
        say, has_target = self.say, bool(self.inputs.target)
        allowed = [f"{{{method}_used[{r}]}}<={{limit_{r}}}*(1+{SLACK:G})" for r in self.limited]
        if has_target:
            allowed.append(f"{{{method}_reliability}}>={{target}}-{SLACK:G}")
            size = f"{{{method}_used[0]}}/{{used[0]}}-1"
        else:
            size = f"{{reliability}}-{{{method}_reliability}}"
        return working(
            f"{method}_gap",
            f'IF(AND({",".join(allowed)}),ROUND({size},12),"—")',
            wording={"label": say("gap_cost" if has_target else "gap_chance", method=say(method))},
            digits=PERCENT if has_target else SMALL,
        )

    def comparison(self) -> list[Block]:
        say = self.say
        options, units, source = self.optimum()
        breaks = {f"{m}_fault": f'IF(COUNT({{{m}_gap}})=0,{{@breaks}},"")' for m in METHODS}
        return [
            Heading(say("step_optimum")),
            Text(say("how_optimum")),
            *source,
            Table(self.n, [
                numbering("optimum_of", term="subsystem"),
                working("options", options, exact=True, typed=True, final=True),
                working("units", units, exact=True, typed=True, final=True),
                self.picked("p", "options"),
                *self.picked_if_cold("options", "cold"),
                self.picked_uses("options"),
            ]),
            *self.outcome("", "units", "options"),
            Values([self.gap(method) for method in METHODS]),
            Text(say("dash")),
            Conclusions(say("conclusions"), say.live("on_methods", **breaks)),
        ]  # fmt: skip
