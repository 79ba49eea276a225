"""The transients of a state graph: three processes, each squared on a sheet of its own."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from workbook_builder.reliability import graphs
from workbook_builder.sheets import (
    LARGE,
    SMALL,
    Block,
    Chart,
    Curve,
    Heading,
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
    scratch,
    working,
)
from workbook_builder.tasks.parts.chain_blocks import Squaring, states_column

from .inputs import ChainInputs
from .reference import Shape
from .survivors import Survivors

_CURVE_POINTS = 12


def part_of_generator(rows: Sequence[int], columns: Sequence[int]) -> Callable[[int, int], str]:
    return lambda i, j: f"{{generator[{rows[i]},{columns[j]}]}}"


class InTime:
    """`whole` is the graph as it is. `alive` has only the up states, and ends at the first failure.

    `working` has them too, but its repairs take no time, so its clock shows the operating time.
    """

    def __init__(self, inputs: ChainInputs, shape: Shape, heads: list[str], say: Wording) -> None:
        graph = inputs.graph
        self.inputs, self.shape, self.heads, self.say = inputs, shape, heads, say
        self.times = inputs.times or []
        self.up = np.flatnonzero(~graph.down).tolist()
        self.back = np.flatnonzero(graphs.returning(graph.rates, graph.down)).tolist()
        self.fails = bool(graphs.reachable(graph.rates.T, graph.down)[graph.start])
        moments = [(f"{{times[{k}]}}", t) for k, t in enumerate(self.times)]
        everything, fastest = range(len(heads)), float(graph.rates.sum(axis=1).max())
        self.whole = Squaring(
            "powers",
            heads,
            part_of_generator(everything, everything),
            graph.start,
            moments,
            fastest,
        )
        on_up = replace(
            self.whole, heads=[heads[k] for k in self.up], start=self.up.index(graph.start)
        )
        mission = [("{mission}", inputs.mission)] if inputs.mission else []
        self.alive = replace(
            on_up, name="alive", matrix=part_of_generator(self.up, self.up), times=moments + mission
        )
        working_time = replace(on_up, name="working", matrix=lambda i, j: f"{{cut_out[{i},{j}]}}")
        self.working = working_time if self.back else self.alive
        reached = np.flatnonzero(graph.on_the_way()[self.up]).tolist()
        self.survivors = Survivors(self.alive, reached, len(self.times))

    def each(self, formula: Callable[[int], str]) -> list[str]:
        return [formula(k) for k in range(len(self.times))]

    def table(self, name: str, *columns: Quantity) -> Table:
        return Table(
            len(self.times), [labels(f"{name}_time", formula="{times}", term="time"), *columns]
        )

    def blocks(self) -> list[Block]:
        if not self.times:
            return []
        whole, mission = self.whole, self.inputs.mission
        return [
            Heading(self.say("step_time")),
            *([Values([given("mission", mission)])] if mission and self.fails else []),
            Table(len(self.times), [given("times", self.times, term="time"),
                                    answer("p_t", whole.p, 2, heads=self.heads, digits=SMALL,
                                           probability=True)]),
            self.table("spent", working("spent_t", whole.spent, heads=self.heads, digits=SMALL)),
            *(self._failures() if self.fails else []),
            *(self._rewards() if self.inputs.has_rewards() else []),
            *(self._failure_curves() if self.fails else self._state_curves()),
        ]  # fmt: skip

    def _failures(self) -> list[Block]:
        alive, n = self.alive, len(self.up)
        up_names = [self.heads[k] for k in self.up]

        def dot(row: str, column: str) -> str:
            return f"SUMPRODUCT(MMULT({row},{{{column}[:]}}))"

        columns = [
            answer("availability_t", dot("{p_t[i,:]}", "is_up"), digits=8, probability=True),
            working("frequency_t", dot("{p_t[i,:]}", "failing"), digits=SMALL),
            answer("failures_t", dot("{spent_t[i,:]}", "failing"), digits=SMALL),
        ]
        up_columns = [
            scratch(
                "up_failing", [f"{{failing[{k}]}}" for k in self.up], term="failing", digits=SMALL
            )
        ]
        if self.inputs.mission:
            surviving = [f"1+SUM({alive.change(len(self.times), origin)})" for origin in range(n)]
            up_columns.append(scratch("surviving", surviving, digits=8))
            terms = "+".join(
                f"{{p_t[i,{state}]}}*{{surviving[{k}]}}" for k, state in enumerate(self.up)
            )
            columns.append(answer("operational_t", terms, digits=8, probability=True))

        surviving_to = self.each(lambda k: f"1+SUM({alive.change(k)})")
        reliable = [answer("reliability_t", surviving_to, digits=8, probability=True, final=True)]
        if self.shape.cycling:
            short_cut = "EXP(-{times}/{uptime_exact})"
            reliable.append(working("short_reliability_t", short_cut, digits=8, probability=True))
        per_failure = self.each(lambda k: f"{{times}}/{dot(self.working.spent(k), 'up_failing')}")
        reliable += [
            working("hazard_t", self.each(self.survivors.hazard), digits=SMALL),
            answer("time_per_failure_t", per_failure, digits=LARGE, final=True),
        ]
        return [
            Table(n, [states_column("up", up_names), *up_columns]),
            self.table("available", *columns),
            Statement(self.say("ask_means")),
            self.table("reliable", *reliable),
        ]

    def _rewards(self) -> list[Block]:
        ratio = 'IF(MAX({state_rewards[:]})>0,{reward_mean_t}/MAX({state_rewards[:]}),"—")'
        return [self.table(
            "reward",
            answer("reward_rate_t", "SUMPRODUCT(MMULT({p_t[i,:]},{reward_rates[:]}))", digits=4),
            answer("reward_total_t", "SUMPRODUCT(MMULT({spent_t[i,:]},{reward_rates[:]}))",
                   digits=2, final=True),
            answer("reward_mean_t", "{reward_total_t}/{times}", 0.5, digits=4),
            working("reward_ratio_t", ratio, digits=6),
        )]  # fmt: skip

    def halvings(self, squaring: Squaring) -> tuple[int, list[int], list[str]]:
        """The points of a curve: the longest time's number, its last levels, and their times.

        The squarings towards a time give its half, its quarter and so on for free.
        """
        longest = self.times.index(max(self.times))
        levels = list(range(squaring.squarings(longest) + 1))[-_CURVE_POINTS:]
        return longest, levels, [f"{{times[{longest}]}}/2^{levels[-1] - n}" for n in levels]

    def _state_curves(self) -> list[Block]:
        say, (k, levels, times) = self.say, self.halvings(self.whole)

        def p(i: int, state: int) -> str:
            return self.whole.p(k, state, levels[i])

        columns = [
            labels("curve_t", formula=times, term="time"),
            scratch("curve_p", p, term="p_t", heads=self.heads, digits=4),
        ]
        lines = [Curve(x, "curve_t", f"curve_p[:,{j}]") for j, x in enumerate(self.heads[:8])]
        return [
            Table(len(levels), columns),
            Chart(say.term("p_t").label, say("time_axis"), "p", lines, log_x=True),
        ]

    def _failure_curves(self) -> list[Block]:
        say, (k, levels, times) = self.say, self.halvings(self.whole)

        def chart(title: str, axis: str, curves: list[Curve]) -> Chart:
            return Chart(say(title), say("time_axis"), axis, curves, log_x=True, y_range=(None, 1))

        changes = [self.whole.change(k, level=n) for n in levels]
        available = [f"1+SUMPRODUCT(MMULT({change},{{is_up[:]}}))" for change in changes]
        surviving = [f"1+SUM({self.alive.change(k, level=n)})" for n in levels]
        columns = [
            scratch("curve_a", available, term="availability_t", digits=8),
            scratch("curve_r", surviving, term="reliability_t", digits=8),
        ]
        if self.shape.cycling:
            short_cut = "EXP(-{curve_t}/{uptime_exact})"
            columns.append(scratch("curve_e", short_cut, term="short_reliability_t", digits=8))
        lines = [Curve(say.term(column.term).symbol, "curve_t", column.name) for column in columns]
        return [
            Table(len(levels), [labels("curve_t", formula=times, term="time"), *columns]),
            chart("chart_availability", lines[0].label, lines[:1]),
            chart("chart_reliability", "P", lines[1:]),
        ]

    def sentences(self) -> list[str]:
        last = {
            "time": "{times[-1]}",
            "mean": "{time_per_failure_t[-1]}",
            "chance": "{reliability_t[-1]}",
        }
        return [self.say.live("on_time", **last)] if self.times and self.fails else []

    def sheets(self) -> list[Sheet]:
        if not self.times:
            return []
        if not self.fails:
            return [self.whole.sheet(self.say)]
        alive, survivors = self.alive.sheet(self.say), self.survivors.blocks(self.say)
        sheets = [
            self.whole.sheet(self.say),
            replace(alive, blocks=[Text(self.say("how_alive")), *alive.blocks, *survivors]),
        ]
        if self.back:
            last = self.working.sheet(self.say)
            sheets.append(replace(last, blocks=[*self._cutting_out(), *last.blocks]))
        return sheets

    def _cutting_out(self) -> list[Block]:
        def table(name: str, rows: list[int], columns: list[int], formula: str = "") -> Table:
            heads = [self.heads[k] for k in columns]
            rule = formula or part_of_generator(rows, columns)
            cells = scratch(name, rule, heads=heads, array=bool(formula))
            return Table(len(rows), [states_column(name, [self.heads[k] for k in rows]), cells])

        up, back = self.up, self.back
        detour = "MMULT({up_down},MMULT(MINVERSE({down_down}),{down_up}))"
        cut_out = f"{{alive_rates[:{len(up)},:]}}-{detour}"
        parts = [
            table("up_down", up, back),
            table("down_down", back, back),
            table("down_up", back, up),
        ]
        return [Text(self.say("how_working")), *parts, table("cut_out", up, up, cut_out)]
