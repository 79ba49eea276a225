"""A Markov chain in cells, for every task that has a quantity named `generator`."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from workbook_builder.sheets import (
    SCIENTIFIC,
    SMALL,
    Block,
    Equation,
    Premise,
    Quantity,
    Sheet,
    Table,
    Text,
    Wording,
    labels,
    scratch,
)

MOST_STATES, MOST_TIMES = 20, 8
_SMALL_STEP = 0.005  # the fastest outflow times the first step
_LONGEST_STEP = 0.05  # up to which it leaves six digits
_LEAST_SQUARINGS = 7


def states_column(name: str, heads: Sequence[str]) -> Quantity:
    span = 1 if max(map(len, heads)) <= 11 else 2
    return labels(f"{name}_of", list(heads), term="state", notation=True, span=span)


def steady_system(
    heads: Sequence[str], result: Quantity, say: Wording, anchor: int = 0
) -> list[Block]:
    """Solves for the steady state, into `result`. Replacing the likeliest state's equation
    leaves the others to give the small probabilities their digits."""
    result.formula, result.array = "MMULT(MINVERSE({system}),{b})", True
    system = scratch(
        "system",
        lambda i, j: 1 if i == anchor else f"{{generator[{j},{i}]}}",
        heads=heads,
        digits=SCIENTIFIC,
    )
    return [
        Text(say("how_steady")),
        Table(len(heads), [states_column("system", heads), system]),
        Table(
            len(heads),
            [states_column("b", heads), scratch("b", lambda i, _: int(i == anchor)), result],
        ),
    ]


@dataclass(frozen=True)
class Squaring:
    """exp(Λt) − I for each time, with a last row for the time spent in each state.

    Keeping the identity apart stops it from swallowing the small rates.
    """

    name: str
    heads: Sequence[str]
    matrix: Callable[[int, int], str | float]
    """The formulas of Λ."""
    start: int
    times: Sequence[tuple[str, float]]
    """Each time's reference, and its value."""
    fastest: float
    """The greatest outflow. With the times it fixes how many squarings there are."""

    def squarings(self, k: int) -> int:
        return max(
            _LEAST_SQUARINGS, math.ceil(math.log2(self.fastest * self.times[k][1] / _SMALL_STEP))
        )

    def top(self, k: int, level: int | None = None) -> int:
        """The first row of a level for time k; of its last level by default."""
        earlier = sum(self.squarings(other) + 1 for other in range(k))
        return (earlier + (self.squarings(k) if level is None else level)) * (len(self.heads) + 1)

    def levels(self, count: int) -> list[tuple[int, int]]:
        """The time and the level of each matrix on the sheet, for so many of the times."""
        return [(k, level) for k in range(count) for level in range(self.squarings(k) + 1)]

    def p(self, k: int, state: int, level: int | None = None) -> str:
        change = f"{{{self.name}[{self.top(k, level) + self.start},{state}]}}"
        return f"1+{change}" if state == self.start else change

    def change(self, k: int, origin: int | None = None, level: int | None = None) -> str:
        """The row of p(t) − p(0), from the start or from another state."""
        row = self.top(k, level) + (self.start if origin is None else origin)
        return f"{{{self.name}[{row},:]}}"

    def spent(self, k: int, state: int | str = ":", level: int | None = None) -> str:
        return f"{{{self.name}[{self.top(k, level) + len(self.heads)},{state}]}}"

    def sheet(self, say: Wording) -> Sheet:
        name, n = self.name, len(self.heads)
        levels = self.levels(len(self.times))
        rates = f"{{{name}_rates[:{n},:]}}"
        steps = ",".join(f"{{{name}_time[{self.top(k, 0)}]}}" for k in range(len(self.times)))

        def reached(row: int, _: int) -> str:
            k, level = levels[row // (n + 1)]
            return f"{self.times[k][0]}/2^{self.squarings(k) - level}"

        def block(row: int, _: int) -> str:
            top = row - row % (n + 1)
            if levels[row // (n + 1)][1]:
                last = f"{{{name}[{top - n - 1}:{top},:]}}"
                return f"2*{last}+MMULT({last},{{{name}[{top - n - 1}:{top - 1},:]}})"
            h = f"{{{name}_time[{top}]}}"
            pade = f"{{{name}_unit}}-{h}*{rates}/2+{h}^2*MMULT({rates},{rates})/12"
            return f"{h}*MMULT({{{name}_rates}},MINVERSE({pade}))"

        def stacked(i: int, j: int) -> str | float:
            return self.matrix(i, j) if i < n else int(j == self.start)

        return Sheet(say(f"tab_{name}"), say(f"title_{name}"), [
            Premise(f"-MIN({rates})*MAX({steps})<={_LONGEST_STEP}", say("premise_step"), [name]),
            Text(say("how_squaring")),
            Equation("X(h) = h·G·(I − hΛ/2 + h^2·Λ^2/12)^(−1);   X(2h) = 2X(h) + X(h)·D(h)"),
            Table(n + 1, [states_column(f"{name}_rates", [*self.heads, "p(0)"]),
                          scratch(f"{name}_rates", stacked, term="stack", digits=SCIENTIFIC,
                                  heads=self.heads)]),
            Table(n, [states_column(f"{name}_unit", self.heads),
                      scratch(f"{name}_unit", lambda i, j: int(i == j), term="identity",
                              heads=self.heads)]),
            Table(len(levels) * (n + 1), [
                states_column(name, [*self.heads, "∫p"] * len(levels)),
                labels(f"{name}_time", formula=reached, term="time", digits=SMALL),
                scratch(name, block, term="powers", heads=self.heads, array=True, array_rows=n + 1,
                        digits=SCIENTIFIC),
            ]),
        ])  # fmt: skip
