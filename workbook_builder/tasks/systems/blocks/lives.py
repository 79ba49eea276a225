"""Each block's P(t) as a formula. That of a standby is a convolution, on a sheet of its own."""

import math
from collections.abc import Iterator

from workbook_builder.reliability.structure import Gate, Structure, in_blocks, leaves, standbys
from workbook_builder.sheets import (
    LARGE,
    SCIENTIFIC,
    Block,
    Equation,
    Heading,
    Premise,
    Quantity,
    Sheet,
    Table,
    Text,
    Values,
    Wording,
    labels,
    numbering,
    scratch,
)
from workbook_builder.sheets.prefixes import add_prefix
from workbook_builder.tasks.parts.diagrams import LONGEST_FORMULA, chance_formula, life_formula
from workbook_builder.tasks.parts.law_cells import at
from workbook_builder.tasks.task import TooLargeError
from workbook_builder.text.messages import Message
from workbook_builder.text.notation import literal

from .inputs import BlocksInputs

MOST_TABULATED = 6
_REACH, _POINTS, _WIDE = 3.5, 96, 0.1
_RULES = [(128, "64/45", "4/3"), (64, "-20/45", "-1/3"), (32, "1/45", "0")]
"""Romberg's: the midpoint rule in so many cells, with its weight, and that of a rougher sum."""


class Lives:
    """In its formulas, # stands for the time."""

    def __init__(self, inputs: BlocksInputs) -> None:
        self.inputs = inputs
        self.prefixes = {name: f"e{k}" for k, name in enumerate(inputs.elements, 1)}
        self.laws = {name: x.cells(self.prefixes[name]) for name, x in inputs.with_laws().items()}
        self.smooth = all(x.law != "uniform" for x in inputs.with_laws().values())
        self.names = [_name(block) for block in inputs.blocks.values()]
        self.outer = [x for x in inputs.blocks.values() if isinstance(x, Gate)]
        # A sum that is convolved again is needed at many times at once, so it is tabulated.
        self._tabulated: list[Gate] = []
        for gate in reversed(standbys(inputs.gate())):
            most = len(gate.parts) - 1 if gate in self.outer else len(gate.parts)
            self._tabulated += [Gate(1, gate.parts[:n], cold=True) for n in range(2, most + 1)]
        counted = Message("counted_convolutions")
        TooLargeError.past("structure", len(self._tabulated), MOST_TABULATED, counted)

    def survive(self, t: str) -> list[str]:
        return [at(self._at_one_time(block), t) for block in self.inputs.blocks.values()]

    def over_time(self, name: str, t: str) -> tuple[Quantity, str]:
        """The blocks' P at the times of a column, and the system's."""
        p = {block: f"{{{name}[i,{j}]}}" for j, block in enumerate(self.inputs.blocks)}
        heads = [literal(name) for name in self.names]
        columns = scratch(name, self.survive(t), term="p", heads=heads, digits=4)
        return columns, chance_formula(self.inputs.outline(), p)

    def _at_one_time(self, block: Structure, weights: str = "{romberg[:]}") -> str:
        """P: the last part outlives t, or fails at ξt and the rest outlive that."""
        if isinstance(block, str):
            return self._at_many_times(block)
        last = self._at_many_times(block.parts[-1])
        rest = self._at_many_times(Gate(1, block.parts[:-1], cold=True))

        def by(formula: str, share: str) -> str:
            return f"({at(formula, f'(#*{share})')})"

        fails = f"({by(last, '{cell_start[:]}')}-{by(last, '{cell_end[:]}')})"
        ends = f"{by(last, '{cell_end[-1]}')}+(1-{by(last, '{cell_start[0]}')})*({rest})"
        between = f"{weights}*{fails}*{by(rest, '{cell_left[:]}')}"
        text = f"MAX(0,MIN(1,SUMPRODUCT({ends})+SUMPRODUCT({between})))"
        TooLargeError.past("structure", len(text), LONGEST_FORMULA, Message("counted_characters"))
        return text

    def _at_many_times(self, part: Structure) -> str:
        """P over an array of times."""
        if isinstance(part, str):
            return self.laws[part].survives if part in self.laws else f"{{{self.prefixes[part]}_p}}"
        if not part.cold:
            gate, blocks = in_blocks(part)
            return chance_formula(gate, {x: f"({self._at_many_times(blocks[x])})" for x in blocks})
        if not part.parts[1:]:
            return self._at_many_times(part.parts[0])
        name = f"sum{self._tabulated.index(part)}"
        v = f"ASINH(LN(#/{{{name}_middle}})/{{{name}_spread}})"
        held = f"(ABS({v}-{{{name}_first}})-ABS({v}-{{{name}_last}}))"  # to the table's range
        x = f"{held}/({{{name}_last}}-{{{name}_first}}+1E-12)"
        orders = ",".join(map(str, range(_POINTS)))
        return f"MMULT(COS(ACOS({x})*{{{orders}}}),{{{name}_series[:]}})/(1+#/{{{name}_middle}})"

    def sheets(self, say: Wording) -> list[Sheet]:
        if not self.outer:
            return []
        blocks: list[Block] = [
            Text(say("how_standby")),
            Equation("P_(A+B)(t) = P_B(t) + ∫ P_A(t − x) dQ_B(x)"),
            *self._trial(say),
            _cells(),
        ]
        for number, gate in enumerate(self._tabulated):
            blocks += [Heading(say("tabulated", name=literal(_name(gate)))), Text(say("how_table"))]
            blocks += self._table(f"sum{number}", gate)
        return [Sheet(say("tab_standby"), say("title_standby"), blocks, printed=False)]

    def _trial(self, say: Wording) -> list[Block]:
        """The rule is good enough if a rougher one nearly agrees with it."""
        times = ["{time}", *(f"{{times[{k}]}}" for k in range(len(self.inputs.times or [])))]

        def rough(_: int, j: int) -> str:
            return at(self._at_one_time(self.outer[j], "{rough[:]}"), "{trial_t}")

        def error(i: int, j: int) -> str:
            k = list(self.inputs.blocks.values()).index(self.outer[j])
            fine = f"{{p_t[{i - 1},{k}]}}" if i else f"{{p[{k}]}}"
            return f"ABS({{trial_p}}-{fine})"

        heads = [literal(_name(gate)) for gate in self.outer]
        most = 1e-4 if self.smooth else 1e-3
        spoilt = ["p", "p_t", *(["p_u"] if self.inputs.must_fail() else [])]
        return [
            Table(len(times), [labels("trial_t", formula=times, term="time"),
                               scratch("trial_p", rough, heads=heads, digits=8),
                               scratch("trial", error, heads=heads, digits=SCIENTIFIC)]),
            *(Premise(x, say("premise_standby"), spoilt)
              for x in [f"MAX({{trial}})<{most:G}", *self._wide_enough()]),
        ]  # fmt: skip

    def _wide_enough(self) -> Iterator[str]:
        """A law that fits into one cell would mislead both rules alike."""
        for name in (name for gate in self.outer for name in leaves(gate)):
            law, quantile = self.inputs.laws()[name], self.laws[name].quantile
            least = min(_WIDE, 0.9 * math.log(law.quantile(0.9) / law.quantile(0.5)))
            yield f"LN(({at(quantile, '0.9')})/({at(quantile, '0.5')}))>{least:.3G}"

    def _table(self, name: str, gate: Gate) -> list[Block]:
        """P as a Chebyshev series, in a variable that stretches the middle of its range.

        Unlike a lookup between rows, a series is quick to evaluate over an array.
        """

        def life(level: str) -> str:
            return life_formula(gate, {x: at(self.laws[x].quantile, level) for x in leaves(gate)})

        def end(t: str) -> str:
            return f"ASINH(LN({t}/{{middle}})/{{spread}})"

        v = "({first}+{last}+({last}-{first})*COS({angle}))/2"
        # Dividing by this factor later damps the series' ripple, which a long tail would add up.
        raised = "{p[:]}*(1+{t[:]}/{middle})"
        series = f"SUMPRODUCT({raised}*COS({{k}}*{{angle[:]}}))*IF({{k}}=0,1,2)/{_POINTS}"
        blocks: list[Block] = [
            Values([
                scratch("middle", life("0.5"), digits=LARGE),
                scratch("spread", f"LN({life('0.9')}/{{middle}})", digits=4),
                scratch("first", end("MIN({time},{times},{middle})/1E+4"), digits=4),
                scratch("last", end(life("(1-1E-14)")), digits=4),
            ]),
            Table(_POINTS, [
                numbering("k", start=0, term="order"),
                scratch("angle", f"PI()*({{k}}+0.5)/{_POINTS}", digits=4),
                scratch("t", f"{{middle}}*EXP({{spread}}*SINH({v}))", term="table_time",
                        digits=SCIENTIFIC),
                scratch("p", at(self._at_one_time(gate), "{t}"), term="table_p", digits=8),
                scratch("series", series, digits=SCIENTIFIC),
            ]),
        ]  # fmt: skip
        add_prefix(blocks, f"{name}_", "")
        return blocks


def _name(block: Structure) -> str:
    """Short, and in no language: `a → b`, `(a, b) → c`."""
    if isinstance(block, str):
        return block
    parts = [_name(x) if isinstance(x, str) else f"({_name(x)})" for x in block.parts]
    return (" → " if block.cold else ", ").join(parts)


def _cells() -> Table:
    """Shares of t. The cells are finest at both ends, where a density may be infinite."""
    rows = [(count, k, fine, rough) for count, fine, rough in _RULES for k in range(count)]

    def share(offset: str, sign: str) -> str:
        return f"1/(1+EXP({sign}SINH({_REACH}*(2*({{cell}}{offset})/{{cell_count}}-1))))"

    return Table(len(rows), [
        labels("cell_count", [row[0] for row in rows]),
        labels("cell", [row[1] + 1 for row in rows]),
        scratch("cell_start", share("-1", "-"), digits=SCIENTIFIC),
        scratch("cell_end", share("", "-"), digits=SCIENTIFIC),
        scratch("cell_left", share("-0.5", ""), digits=SCIENTIFIC),
        scratch("romberg", [row[2] for row in rows], digits=4),
        scratch("rough", [row[3] for row in rows], digits=4),
    ])  # fmt: skip
