"""A verdict for every answer cell of one task. docs/en/checking.md gives the rules in words."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence

from workbook_builder.grading.intake.locate import UNFOUND, Located
from workbook_builder.sheets.cells import Grid, Unknown, is_blank
from workbook_builder.sheets.evaluate import evaluate
from workbook_builder.sheets.printed_tables import table_readings
from workbook_builder.sheets.quantity import Quantity, Rule
from workbook_builder.text.digits import is_number

from .marked_task import EARNING, Cell, MarkedTask
from .nonsense import Answer, fillers, invented, usable
from .precedents import Precedents
from .problem import Problem

Way = Sequence[Rule | None]
"""One way to be right: a formula (None for the item's own), or the two ends of a range."""


def judged(problem: Problem, located: Located) -> MarkedTask:
    marked = MarkedTask(problem.model, problem.inputs, located, problem.right)
    # A teacher's own numbers may be past a spreadsheet's precision.
    cautious = bool(problem.course.tasks[problem.name].inputs)
    # An answer that was not found may well be right, so the others are judged as if it were.
    unfound = {x for name in marked.items for x in marked.cells(name) if marked.entry(x) is UNFOUND}
    for name, i, j in unfound:
        marked.values[name][i][j] = marked.right[name][i][j]
    _Judge(marked).run(cautious)
    if unfound:
        _doubt_unfound(marked, unfound)
    return marked


def _doubt_unfound(marked: MarkedTask, unfound: set[Cell]) -> None:
    """Those answers go to review, and so do the wrong ones that rest on them."""
    precedents = Precedents(marked.model)
    for cell, verdict in marked.verdicts.items():
        name, i, j = cell
        if cell in unfound:
            marked.verdicts[cell], marked.values[name][i][j] = "review", UNFOUND.value
        elif verdict == "wrong" and unfound & precedents.of(marked.items[name], [None], i, j):
            marked.verdicts[cell] = "review"


class _Judge:
    def __init__(self, marked: MarkedTask) -> None:
        self.marked, self.model, self.items = marked, marked.model, marked.items
        self.right, self.values, self.verdicts = marked.right, marked.values, marked.verdicts
        self.fillers: set[str] = set()

    def run(self, cautious: bool) -> None:
        self._against_reference()
        self._other_right_answers()
        self.fillers = fillers({name: self._answer(name) for name in self.items})
        if cautious:
            self._beyond_a_spreadsheet()
        self._carry_forward()
        for cell in self.verdicts:
            self._as_entered(cell)
        for name in self.items:
            self._discount_the_obvious(name)

    def _ways(self, item: Quantity, own: bool) -> list[Way]:
        rules: list[Rule | None] = [None] if own and item.formula is not None else []
        rules += [*item.accept, *table_readings(self.model, item)]
        ways: list[Way] = [[rule] for rule in rules]
        return [*ways, item.between] if item.between else ways

    def _against_reference(self) -> None:
        for name, item in self.items.items():
            comparer = self.marked.comparer(name)
            for cell in self.marked.cells(name):
                value, expected = self.marked.value(cell), self.marked.expected(cell)
                if isinstance(value, Unknown):
                    self.verdicts[cell] = "review"
                elif is_blank(self.marked.entry(cell).value):
                    if expected is not None and not (item.sparse and expected == 0):
                        self.verdicts[cell] = "missing"
                elif expected is not None or (is_number(value) and value != 0):
                    self.verdicts[cell] = (
                        "correct" if comparer.accepts(value, expected) else "wrong"
                    )

    def _matches(self, known: Mapping[str, Grid], own: bool) -> Iterator[tuple[Cell, Way]]:
        """The cells, wrong so far, that some way of working gives from the `known` values."""
        wrong = self.marked.cells_judged("wrong")
        ways = {name: self._ways(self.items[name], own) for name in {cell[0] for cell in wrong}}
        questions = {
            (name, number, end): (self.items[name], rule)
            for name in ways
            for number, way in enumerate(ways[name])
            for end, rule in enumerate(way)
        }
        results = evaluate(self.model, questions, known) if questions else {}
        comparers = {key: self.marked.comparer(key[0], grid) for key, grid in results.items()}
        for name, i, j in wrong:
            for number, way in enumerate(ways[name]):
                ends = [results[name, number, end][i][j] for end in range(len(way))]
                comparer = comparers[name, number, 0]
                test = comparer.between if len(ends) == 2 else comparer.accepts
                if test(self.values[name][i][j], *ends):
                    yield (name, i, j), way
                    break

    def _other_right_answers(self) -> None:
        known: dict[str, Grid] = {
            name: [[None if x == math.inf else x for x in line] for line in grid]
            for name, grid in self.right.items()
        }
        for cell, _ in self._matches(known, own=False):
            self.verdicts[cell] = "correct"

    def _beyond_a_spreadsheet(self) -> None:
        """Where our own formulas miss the reference, a student's miss proves nothing."""
        wrong = self.marked.cells_judged("wrong")
        ours = evaluate(self.model, {cell[0]: (self.items[cell[0]], None) for cell in wrong})
        comparers = {name: self.marked.comparer(name) for name in ours}
        for name, i, j in wrong:
            expected = self.right[name][i][j]
            is_finite = expected not in (None, math.inf)
            if is_finite and not comparers[name].equal(ours[name][i][j], expected):
                self.verdicts[name, i, j] = "review"

    def _carry_forward(self) -> None:
        precedents = Precedents(self.model)
        following = {
            cell: precedents.of(self.items[cell[0]], way, *cell[1:])
            for cell, way in self._matches(self.values, own=True)
        }
        undecided = set(self.marked.cells_judged("review"))
        for cell in self.marked.cells_judged("wrong"):
            if undecided and undecided & precedents.of(self.items[cell[0]], [None], *cell[1:]):
                self.verdicts[cell] = "review"
                following.pop(cell, None)
        if all(verdict == "correct" for verdict in self.verdicts.values()):
            return
        unusable = {cell for name in self.items for cell in self._nonsense(name)}
        nonsense = _spread(unusable - following.keys(), following)
        self.marked.nonsense = nonsense
        failed = {cell for cell, verdict in self.verdicts.items() if verdict != "correct"}
        slips = _spread(failed - following.keys(), following)
        for cell in following.keys() - nonsense:
            # Rounding within the tolerance can grow on the way, and is no slip.
            self.verdicts[cell] = "carried" if cell in slips else "correct"

    def _answer(self, name: str) -> Answer:
        cells = self.marked.cells(name)
        return Answer(
            self.items[name],
            values=[self.marked.value(cell) for cell in cells],
            expected=[self.marked.expected(cell) for cell in cells],
            typed=[self.marked.entry(cell).typed for cell in cells],
            right=all(self.verdicts.get(cell, "correct") == "correct" for cell in cells),
        )

    def _nonsense(self, name: str) -> list[Cell]:
        failed = [
            c for c in self.marked.cells(name) if self.verdicts.get(c, "correct") != "correct"
        ]
        if name in self.fillers or invented(self._answer(name)):
            return failed
        return [c for c in failed if not usable(self.model, self.items[name], self.marked.value(c))]

    def _as_entered(self, cell: Cell) -> None:
        entry, verdict = self.marked.entry(cell), self.verdicts[cell]
        if verdict in ("wrong", "missing") and entry.doubt:
            self.verdicts[cell] = "review"
        elif verdict in EARNING and entry.typed and not self.marked.may_type(cell):
            self.marked.overrule(
                cell, "typed", "typed_no_cell" if entry.formula else "typed_number"
            )

    def _discount_the_obvious(self, name: str) -> None:
        """Filler earns nothing, nor do zeros and fixed ones in a table that is otherwise wrong."""
        item, cells = self.items[name], [x for x in self.marked.cells(name) if x in self.verdicts]
        if name not in self.fillers and all(self.verdicts[x] in EARNING for x in cells):
            return
        obvious = {
            x for x in cells if self.marked.expected(x) == 0 or is_number(item.rule_at(*x[1:]))
        }
        rest = {self.verdicts[cell] for cell in cells if cell not in obvious}
        worthless = obvious if rest and rest <= {"wrong", "missing"} else set()
        for cell in cells if name in self.fillers else worthless:
            if self.verdicts[cell] not in ("missing", "review"):
                self.verdicts[cell] = "wrong"


def _spread(start: set[Cell], following: Mapping[Cell, set[Cell]]) -> set[Cell]:
    """Those cells, and every cell that follows from one of them."""
    followers = defaultdict(list)
    for cell, sources in following.items():
        for source in sources:
            followers[source].append(cell)
    reached, pending = set(start), list(start)
    while pending:
        new = [cell for cell in followers[pending.pop()] if cell not in reached]
        reached.update(new)
        pending += new
    return reached
