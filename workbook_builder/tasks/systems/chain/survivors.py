"""Where the systems are that have not failed yet, which gives the hazard however few they are."""

from dataclasses import dataclass

from workbook_builder.sheets import (
    SCIENTIFIC,
    Block,
    Equation,
    Table,
    Text,
    Wording,
    labels,
    scratch,
)
from workbook_builder.tasks.parts.chain_blocks import Squaring, states_column


@dataclass(frozen=True)
class Survivors:
    """exp(Λt) of the up states, squared like `alive` but scaled up at each step."""

    alive: Squaring
    states: list[int]
    """Those of `alive` that the start leads to. Another might outlast them and take the scale."""
    times: int
    """How many of `alive`'s times it covers. A mission, which comes last, needs no hazard."""

    def hazard(self, k: int) -> str:
        levels = self.alive.levels(self.times)
        last = levels.index((k, self.alive.squarings(k))) * len(self.states)
        row = f"{{scaled[{last + self.states.index(self.alive.start)},:]}}"
        return f"SUMPRODUCT(MMULT({row},{{scaled_failing[:]}}))/SUM({row})"

    def blocks(self, say: Wording) -> list[Block]:
        alive, levels, n = self.alive, self.alive.levels(self.times), len(self.states)
        heads = [alive.heads[state] for state in self.states]

        def first_row(row: int) -> int:
            return alive.top(*levels[row // n])

        def block(row: int, _: int) -> str:
            top, (k, level) = row - row % n, levels[row // n]
            if level:
                last = f"{{scaled[{top - n}:{top},:]}}"
                return f"MMULT({last},{last})/MAX({last})^2"
            return f"{{scaled_first[{k * n}:{(k + 1) * n},:]}}"

        def first(row: int, j: int) -> str:
            at = alive.top(row // n, 0) + self.states[row % n]
            return f"{'1+' if row % n == j else ''}{{{alive.name}[{at},{self.states[j]}]}}"

        return [
            Text(say("how_scaled")),
            Equation("M(h) = I + D(h);   M(2h) = M(h)·M(h)/(max M(h))^2"),
            Table(n, [
                states_column("scaled_failing", heads),
                scratch("scaled_failing", [f"{{up_failing[{k}]}}" for k in self.states],
                        term="failing", digits=SCIENTIFIC),
            ]),
            Table(n * self.times, [
                states_column("scaled_first", heads * self.times),
                scratch("scaled_first", first, heads=heads, digits=SCIENTIFIC),
            ]),
            Table(n * len(levels), [
                states_column("scaled", heads * len(levels)),
                labels("scaled_time", formula=lambda i, _: f"{{{alive.name}_time[{first_row(i)}]}}",
                       term="time", digits=SCIENTIFIC),
                scratch("scaled", block, heads=heads, array=True, array_rows=n, digits=SCIENTIFIC),
            ]),
        ]  # fmt: skip
