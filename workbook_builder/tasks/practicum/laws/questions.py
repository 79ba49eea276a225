"""What can be asked under any law, once its parameters are known."""

from abc import abstractmethod
from collections.abc import Mapping
from typing import Annotated, Any, Literal, Self, get_args

import numpy as np
import pandas as pd
from pydantic import model_validator

from workbook_builder.reliability.laws import Law
from workbook_builder.sheets import (
    LARGE,
    SMALL,
    Block,
    Chart,
    Curve,
    Equation,
    Premise,
    Quantity,
    Statement,
    Table,
    Values,
    Wording,
    answer,
    given,
    numbering,
    scratch,
)
from workbook_builder.tasks.inputs import Count, Fraction, KeyedError, Size, sized
from workbook_builder.tasks.parts.law_cells import LawCells, at
from workbook_builder.tasks.parts.personal_numbers import Near
from workbook_builder.tasks.parts.problem_bank import Problem
from workbook_builder.tasks.task import Reference
from workbook_builder.text.messages import Message

Indicator = Literal["p", "q", "density", "rate", "count"]
CURVE_POINTS = 13


class UnderALaw(Problem):
    kind: str
    equipment: str = "units"
    units: Count | None = None
    """N, where a number of failures is asked for."""
    times: Annotated[list[Size], sized(0, 6)] = []
    ask: list[Indicator] = ["p", "q", "density", "rate"]
    """What to find at each of the times."""
    quantiles: Annotated[list[Fraction], sized(0, 6)] = []
    """Probabilities of failure, whose times are to be found."""
    window: tuple[Size, Size] | None = None
    """Two times, between which the failures are to be counted."""
    chart: bool = False

    @abstractmethod
    def law(self) -> Law: ...

    @abstractmethod
    def cells(self) -> LawCells: ...

    @abstractmethod
    def parameters(self) -> list[Quantity]:
        """Those given, then those to be found."""

    @abstractmethod
    def found(self) -> Reference:
        """The reference for the parameters to be found."""

    @abstractmethod
    def varied_law(self, near: Near) -> Mapping[str, Any]: ...

    def curve_time(self) -> str:
        return f"{{step}}*({at(self.cells().quantile, '0.99')})/{CURVE_POINTS}"

    @model_validator(mode="after")
    def _answerable(self) -> Self:
        self.ask = [name for name in get_args(Indicator) if name in self.ask]
        if not (self.quantiles or self.window or (self.times and self.ask)):
            raise KeyedError("times", Message("nothing_asked"))
        if not self.units and (self.window or "count" in self.ask):
            raise KeyedError("units", Message("units_to_count"))
        if self.window and self.window[0] >= self.window[1]:
            raise KeyedError("window", Message("window_order"))
        if "rate" in self.ask and (self.law().survives(np.array(self.times)) < 1e-8).any():
            raise KeyedError("times", Message("nothing_survives"))
        return self

    def blocks(self, say: Wording) -> list[Block]:
        units = [given("units", self.units)] if self.units else []
        asks_rate = self.times and "rate" in self.ask
        survivors = f"SUMPRODUCT(--({at(self.cells().survives, '{times}')}<1E-8))=0"
        return [
            Statement(self.statement(say)),
            Equation(say(f"formulas_{self.kind}")),
            Values([*units, *self.parameters()]),
            *self._questions(),
            *([Premise(survivors, say("premise_survivors"))] if asks_rate else []),
            *(self._curves(say) if self.chart else []),
        ]

    def statement(self, say: Wording) -> str:
        return say(f"law_{self.kind}", items=say.either("items_", self.equipment))

    def _questions(self) -> list[Block]:
        law, blocks = self.cells(), list[Block]()
        p, q, density = (at(formula, "{times}") for formula in law[:3])
        formulas = {
            "p": p,
            "q": "1-{p}" if "p" in self.ask and q.startswith("1-") else q,
            "density": density,
            "rate": "{density}/{p}" if {"density", "p"} <= set(self.ask) else f"{density}/({p})",
            "count": "{units}*" + ("{q}" if "q" in self.ask else f"({q})"),
        }
        columns = [
            answer(
                name,
                formulas[name],
                digits=2 if name == "count" else SMALL,
                probability=name in ("p", "q"),
            )
            for name in self.ask
        ]
        if self.times:
            times = given("times", self.times, term="time")
            blocks.append(Table(len(self.times), [times, *columns, *self.short_cuts()]))
        if self.quantiles:
            found = answer("quantile", at(law.quantile, "{levels}"), digits=LARGE)
            levels = given("levels", self.quantiles, kind=Fraction)
            blocks.append(Table(len(self.quantiles), [levels, found]))
        if self.window:
            start, end = (at(law.survives, f"{{{name}}}") for name in ("start", "end"))
            failing = answer("in_window", f"{{units}}*({start}-({end}))", digits=4)
            ends = [given(name, t, kind=Size) for name, t in zip(("start", "end"), self.window)]
            blocks += [Values([*ends, failing]), Premise("{start}<{end}")]
        return blocks

    def short_cuts(self) -> list[Quantity]:
        return []

    def _curves(self, say: Wording) -> list[Block]:
        def chart(title: str, axis: str, **curves: str) -> Chart:
            lines = [Curve(symbol, "curve_t", f"curve_{name}") for name, symbol in curves.items()]
            return Chart(
                say(title), say("time_axis"), axis, lines, y_range=(0, 1 if "p" in curves else None)
            )

        p, _, density = (at(formula, "{curve_t}") for formula in self.cells()[:3])
        return [
            Table(CURVE_POINTS, [
                numbering("step"),
                scratch("curve_t", self.curve_time(), digits=1),
                scratch("curve_p", p, term="p", digits=4),
                scratch("curve_q", "1-{curve_p}", term="q", digits=4),
                scratch("curve_f", density, term="density", digits=SMALL),
                scratch("curve_rate", "{curve_f}/{curve_p}", term="rate", digits=SMALL),
            ]),
            chart("chart_pq", "P, Q", p="P", q="Q"),
            chart("chart_rates", say("rates_axis"), f="f", rate="λ"),
        ]  # fmt: skip

    def reference(self) -> Reference:
        law, t = self.law(), np.array(self.times)
        table = pd.DataFrame(
            {"p": law.survives(t), "q": law.failed_by(t), "density": law.density(t)}
        )
        table["rate"] = table["density"] / table["p"]
        table["count"] = (self.units or 0) * table["q"]
        values = {**self.found(), **(table[self.ask] if self.times else {})}
        if self.quantiles:
            values["quantile"] = law.quantile(np.array(self.quantiles))
        if self.window and self.units:
            values["in_window"] = -self.units * np.diff(law.survives(np.array(self.window)))[0]
        return values

    def varied(self, near: Near) -> Mapping[str, Any]:
        window = self.window and near(list(self.window), 0.1)
        times = sorted(near(self.times, 0.1))
        return {
            "units": near(self.units),
            "times": times,
            "window": window,
            **self.varied_law(near),
        }

    def plausible(self) -> bool:
        asked = np.array([*self.times, *(self.window or [])[:1]])
        law = self.law()
        return bool((law.survives(asked) > 1e-6).all() and (law.failed_by(asked) > 1e-25).all())
