"""The sample as it stands in cells, and sums over it as formulas."""

from dataclasses import dataclass

from workbook_builder.sheets import Block, Premise, Table, given, numbering
from workbook_builder.tasks.inputs import Count, NonNegative, Size
from workbook_builder.tasks.parts.law_cells import LawCells, at

from .inputs import LifedataInputs


@dataclass(frozen=True)
class SampleCells:
    inputs: LifedataInputs

    def tables(self) -> list[Block]:
        inputs, blocks = self.inputs, list[Block]()
        if failures := inputs.failures:
            blocks.append(Table(len(failures), [numbering("i"), given("failures", failures)]))
        if inputs.intervals:
            starts, ends = map(list, zip(*inputs.intervals))
            columns = [
                numbering("interval"),
                given("starts", starts, kind=NonNegative),
                given("ends", ends, kind=Size),
                given("interval_counts", inputs.interval_counts or [1] * len(ends), kind=Count),
            ]
            in_order = "SUMPRODUCT(--({ends}<={starts}))=0"
            blocks += [Table(len(ends), columns), Premise(in_order, "t′_k < t″_k")]
        if inputs.censored:
            columns = [
                numbering("j"),
                given("censored", inputs.censored),
                given("censored_counts", inputs.censored_counts),
            ]
            blocks.append(Table(len(inputs.censored), columns))
        return blocks

    def total(self, failed: str = "", between: str = "", survived: str = "") -> str:
        """A sum over the units, with a term for each kind. In two of them, # is the time."""
        inputs, sums = self.inputs, []
        if failed and inputs.failures:
            sums.append(at(failed, "{failures[:]}"))
        if between and inputs.intervals:
            sums.append(f"{{interval_counts[:]}}*{between}")
        if survived and inputs.censored:
            sums.append("{censored_counts[:]}*" + at(survived, "{censored[:]}"))
        return "+".join(f"SUMPRODUCT({term})" for term in sums) or "0"

    def loglik(self, law: LawCells) -> str:
        by_end, by_start = (at(law.failed_by, t) for t in ("{ends[:]}", "{starts[:]}"))
        return self.total(f"LN({law.density})", f"LN({by_end}-({by_start}))", f"LN({law.survives})")

    def found_at(self) -> str:
        """The lists of times at which failures became known, as arguments of a function."""
        lists = {"{failures[:]}": self.inputs.failures, "{ends[:]}": self.inputs.intervals}
        return ",".join(name for name in lists if lists[name])

    def longest(self) -> str:
        return f"MAX({self.found_at()}{',{censored[:]}' if self.inputs.censored else ''})"
