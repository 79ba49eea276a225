"""Newton's steps in cells over a log-likelihood of two numbers, with derivatives by differences."""

from collections.abc import Callable
from dataclasses import dataclass

from workbook_builder.sheets import SMALL, Premise, Quantity, Table, Wording, numbering, scratch
from workbook_builder.sheets.formulas import renamed

H = 2e-5
"""The step of the differences."""
LAST_STEP = "1E-6"
"""A search has converged if its last step is smaller."""
_AROUND = [(0, 0), (1, 0), (-1, 0), (0, 1), (0, -1), (1, 1), (-1, -1)]
_HEADS = ["0, 0", "+h, 0", "−h, 0", "0, +h", "0, −h", "+h, +h", "−h, −h"]
_COLUMNS = ("u", "v", "l", "gu", "gv", "huu", "huv", "hvv", "aid", "best", "du", "dv")
_RAMP = 5


def _shifted(name: str, steps: int) -> str:
    return f"({{{name}}}{steps * H:+G})" if steps else f"{{{name}}}"


@dataclass(frozen=True)
class Search:
    """A table with a row for each step. Its formulas call the two numbers {u} and {v}.

    {l} is the log-likelihood at seven points around them, {gu} and {gv} its gradient, {huu}, {huv}
    and {hvv} its second derivatives, and {du} and {dv} the step to the next row.
    """

    name: str
    loglik: Callable[[str, str], str]
    start: tuple[str | float, str | float]
    steps: int

    def last(self, column: str) -> str:
        """Its cell in the last row. Of the seven likelihoods, that at the point itself."""
        index = "-1,0" if column == "l" else "-1"
        return f"{{{self.name}_{column}[{index}]}}"

    def converged(self) -> str:
        """A formula: the last step was too small to matter."""
        return f"ABS({self.last('du')})+ABS({self.last('dv')})<{LAST_STEP}"

    def premise(self, say: Wording, *spoils: str) -> Premise:
        text = say("premise_settled", what=say(f"search_{self.name}"))
        return Premise(self.converged(), text, spoils)

    def to_the_peak(self) -> Table:
        """A step that does not raise the likelihood is halved until it does."""
        # Where the surface is not a cap, this much is taken from its curvatures to make it one.
        flip = "MAX(0,{huu}+{hvv}+SQRT(({huu}-{hvv})^2+4*{huv}^2))"
        huu, hvv = "({huu}-{aid})", "({hvv}-{aid})"
        below = f"({huu}*{hvv}-{{huv}}^2)"
        rose, had_risen = "{l[i,0]}>={best}-1E-8", "{l[i-1,0]}>={best[i-1]}-1E-8"

        def step(name: str, above: str) -> Quantity:
            back = f"{{{name}[i-1]}}/IF({had_risen},-2,2)"
            newton = f"({above})/{below}"
            return self._column(name, f"IF({rose},{newton},{back})", first=newton)

        return self._table(
            self._column("aid", flip, term="newton_flip"),
            self._column("best", "MAX({l[:i+1,0]})"),
            step("du", f"{{huv}}*{{gv}}-{hvv}*{{gu}}"),
            step("dv", f"{{huv}}*{{gu}}-{huu}*{{gv}}"),
        )

    def to_the_edge(self, sign: str, peak: str, drop: str) -> Table:
        """From the peak along its ridge, with u rising or falling, until it is `drop` lower.

        The first steps each go a part of the way, which keeps them on a ridge that bends.
        """
        level = f"({peak}-{drop}*MIN(1,({{{self.name}_step}}+1)/{_RAMP})^2)"
        above = f"{{l[i,0]}}-{{gv}}^2/(2*{{hvv}})-{level}"
        slope, bend = "({gu}-{huv}*{gv}/{hvv})", "({huu}-{huv}^2/{hvv})"
        root = f"SQRT(MAX(0,{slope}^2-2*{bend}*{{aid}}))"
        return self._table(
            self._column("aid", above, term="newton_above"),
            self._column("du", f"MAX(-1,MIN(1,2*{{aid}}/({sign}{root}-{slope})))"),
            self._column("dv", "MAX(-1,MIN(1,-({gv}+{huv}*{du})/{hvv}))"),
        )

    def _table(self, *steering: Quantity) -> Table:
        values = [self.loglik(_shifted("u", i), _shifted("v", j)) for i, j in _AROUND]
        at = [f"{{l[i,{k}]}}" for k in range(len(_AROUND))]
        diagonal = f"({at[5]}+{at[6]}-2*{at[0]})/{H:G}^2"
        return Table(self.steps, [
            numbering(f"{self.name}_step", start=0, term="step"),
            self._column("u", "{u[i-1]}+{du[i-1]}", first=self.start[0]),
            self._column("v", "{v[i-1]}+{dv[i-1]}", first=self.start[1]),
            scratch(f"{self.name}_l", [self._own(f"IFERROR({x},-1E+99)") for x in values],
                    term="newton_l", heads=_HEADS, digits=6),
            self._column("gu", f"({at[1]}-{at[2]})/{2 * H:G}"),
            self._column("gv", f"({at[3]}-{at[4]})/{2 * H:G}"),
            self._column("huu", f"({at[1]}+{at[2]}-2*{at[0]})/{H:G}^2"),
            self._column("hvv", f"({at[3]}+{at[4]}-2*{at[0]})/{H:G}^2"),
            self._column("huv", f"({diagonal}-{{huu}}-{{hvv}})/2"),
            *steering,
        ])  # fmt: skip

    def _column(
        self, name: str, formula: str, first: str | float | None = None, term: str = ""
    ) -> Quantity:
        first = self._own(first) if isinstance(first, str) else first
        term = term or f"newton_{name}"
        return scratch(
            f"{self.name}_{name}", self._own(formula), first=first, term=term, digits=SMALL
        )

    def _own(self, formula: str) -> str:
        return renamed(formula, {name: f"{self.name}_{name}" for name in _COLUMNS})
