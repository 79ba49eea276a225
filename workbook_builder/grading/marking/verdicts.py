"""A verdict for every answer cell of one task. docs/checking.md gives the rules in words."""

import math
from collections.abc import Iterator, Mapping, Sequence

from workbook_builder.grading.intake.locate import Entries
from workbook_builder.grading.records import Verdict
from workbook_builder.sheets.cells import Grid, Position, Unknown, Value, is_blank
from workbook_builder.sheets.evaluate import evaluate
from workbook_builder.sheets.formulas import names_in
from workbook_builder.sheets.model import Model
from workbook_builder.sheets.quantity import Quantity, Rule
from workbook_builder.text.digits import is_number
from workbook_builder.xlsx.reader import Entry

from .compare import Comparer, understood
from .nonsense import Answer, fillers, invented, usable
from .precedents import Cell, Precedents

Way = Sequence[Rule | None]
"""One way to be right: a formula (None for the item's own), or the two ends of a range."""


def judge(
    model: Model,
    right: Mapping[str, Grid],
    theirs: Mapping[str, Entries],
    tolerances: Mapping[str, float],
    cautious: bool = False,
) -> dict[str, dict[Position, Verdict]]:
    """By item. Cells that ask for nothing, and hold nothing, get no verdict.

    `cautious` is for a teacher's own numbers, which may be past a spreadsheet's precision.
    """
    return _Judge(model, right, theirs, tolerances, cautious).verdicts()


class _Judge:
    def __init__(
        self,
        model: Model,
        right: Mapping[str, Grid],
        theirs: Mapping[str, Entries],
        tolerances: Mapping[str, float],
        cautious: bool,
    ) -> None:
        self.model, self.right, self.theirs, self.tolerances = model, right, theirs, tolerances
        self.items = {quantity.name: quantity for quantity in model.marked()}
        self.values: dict[str, Grid] = {
            name: [
                [understood(model, item, entry.value) for entry in line] for line in theirs[name]
            ]
            for name, item in self.items.items()
        }
        self.verdict: dict[Cell, Verdict] = {}
        self.fillers: set[str] = set()
        self.cautious = cautious

    def verdicts(self) -> dict[str, dict[Position, Verdict]]:
        self._against_reference()
        self._other_right_answers()
        self.fillers = fillers({name: self._answer(name) for name in self.items})
        if self.cautious:
            self._beyond_a_spreadsheet()
        self._carry_forward()
        by_item: dict[str, dict[Position, Verdict]] = {name: {} for name in self.items}
        for cell, verdict in self.verdict.items():
            by_item[cell[0]][cell[1:]] = self._as_entered(cell, verdict)
        for name, verdicts in by_item.items():
            self._discount_the_obvious(name, verdicts)
        return by_item

    def _entry(self, cell: Cell) -> Entry:
        return self.theirs[cell[0]][cell[1]][cell[2]]

    def _value(self, cell: Cell) -> Value:
        return self.values[cell[0]][cell[1]][cell[2]]

    def _expected(self, cell: Cell) -> Value:
        return self.right[cell[0]][cell[1]][cell[2]]

    def _cells(self, name: str) -> list[Cell]:
        rows, columns = self.items[name].shape
        return [(name, i, j) for i in range(rows) for j in range(columns)]

    def _comparer(self, name: str, expected: Grid) -> Comparer:
        return Comparer.of(self.items[name], self.tolerances[name], expected)

    def _against_reference(self) -> None:
        for name, item in self.items.items():
            comparer = self._comparer(name, self.right[name])
            for cell in self._cells(name):
                value, expected = self._value(cell), self._expected(cell)
                if isinstance(value, Unknown):
                    self.verdict[cell] = "review"
                elif is_blank(self._entry(cell).value):
                    if expected is not None and not (item.sparse and expected == 0):
                        self.verdict[cell] = "missing"
                elif expected is not None or (is_number(value) and value != 0):
                    self.verdict[cell] = "correct" if comparer.equal(value, expected) else "wrong"

    def _matches(self, known: Mapping[str, Grid], own: bool) -> Iterator[tuple[Cell, Way]]:
        """The cells, wrong so far, that some way of working gives from the `known` values."""
        wrong = [cell for cell, verdict in self.verdict.items() if verdict == "wrong"]
        ways = {name: _ways(self.items[name], own) for name in {cell[0] for cell in wrong}}
        questions = {
            (name, number, end): (self.items[name], rule)
            for name in ways
            for number, way in enumerate(ways[name])
            for end, rule in enumerate(way)
        }
        results = evaluate(self.model, questions, known) if questions else {}
        comparers = {key: self._comparer(key[0], grid) for key, grid in results.items()}
        for name, i, j in wrong:
            for number, way in enumerate(ways[name]):
                ends = [results[name, number, end][i][j] for end in range(len(way))]
                comparer = comparers[name, number, 0]
                test = comparer.between if ends[1:] else comparer.equal
                if test(self.values[name][i][j], *ends):
                    yield (name, i, j), way
                    break

    def _other_right_answers(self) -> None:
        known: dict[str, Grid] = {
            name: [[None if x == math.inf else x for x in line] for line in grid]
            for name, grid in self.right.items()
        }
        for cell, _ in self._matches(known, own=False):
            self.verdict[cell] = "correct"

    def _beyond_a_spreadsheet(self) -> None:
        """Where our own formulas miss the reference, a student's miss proves nothing."""
        wrong = [cell for cell, verdict in self.verdict.items() if verdict == "wrong"]
        ours = evaluate(self.model, {cell[0]: (self.items[cell[0]], None) for cell in wrong})
        comparers = {name: self._comparer(name, self.right[name]) for name in ours}
        for name, i, j in wrong:
            expected = self.right[name][i][j]
            if expected not in (None, math.inf) and not comparers[name].equal(
                ours[name][i][j], expected
            ):
                self.verdict[name, i, j] = "review"

    def _carry_forward(self) -> None:
        precedents = Precedents(self.model)
        following = {
            cell: precedents.of(self.items[cell[0]], way, *cell[1:])
            for cell, way in self._matches(self.values, own=True)
        }
        undecided = {cell for cell, verdict in self.verdict.items() if verdict == "review"}
        for cell in [cell for cell, verdict in self.verdict.items() if verdict == "wrong"]:
            if undecided and undecided & precedents.of(self.items[cell[0]], [None], *cell[1:]):
                self.verdict[cell] = "review"
                following.pop(cell, None)
        if not following:
            return
        unusable = {cell for name in self.items for cell in self._nonsense(name)}
        nonsense = _spread(unusable - following.keys(), following)
        failed = {cell for cell, verdict in self.verdict.items() if verdict != "correct"}
        slips = _spread(failed - following.keys(), following)
        for cell in following.keys() - nonsense:
            # Rounding within the tolerance can grow on the way, and is no slip.
            self.verdict[cell] = "carried" if cell in slips else "correct"

    def _answer(self, name: str) -> Answer:
        cells = self._cells(name)
        return Answer(
            self.items[name],
            values=[self._value(cell) for cell in cells],
            expected=[self._expected(cell) for cell in cells],
            typed=[self._entry(cell).typed for cell in cells],
            right=all(self.verdict.get(cell, "correct") == "correct" for cell in cells),
        )

    def _nonsense(self, name: str) -> list[Cell]:
        failed = [c for c in self._cells(name) if self.verdict.get(c, "correct") != "correct"]
        if name in self.fillers or invented(self._answer(name)):
            return failed
        return [c for c in failed if not usable(self.model, self.items[name], self._value(c))]

    def _as_entered(self, cell: Cell, verdict: Verdict) -> Verdict:
        entry, item = self._entry(cell), self.items[cell[0]]
        if verdict in ("wrong", "missing") and entry.doubt:
            return "review"
        may_type = item.typed or item.choices or not names_in(str(item.rule_at(*cell[1:])))
        return (
            "typed"
            if verdict in ("correct", "carried") and entry.typed and not may_type
            else verdict
        )

    def _discount_the_obvious(self, name: str, verdicts: dict[Position, Verdict]) -> None:
        """Filler earns nothing, nor do zeros and fixed ones in a table that is otherwise wrong."""
        item = self.items[name]
        obvious = {
            at
            for at in verdicts
            if self._expected((name, *at)) == 0 or is_number(item.rule_at(*at))
        }
        rest = {verdict for at, verdict in verdicts.items() if at not in obvious}
        worthless = obvious if rest and rest <= {"wrong", "missing"} else set()
        for at in verdicts if name in self.fillers else worthless:
            verdicts[at] = verdicts[at] if verdicts[at] in ("missing", "review") else "wrong"


def _ways(item: Quantity, own: bool) -> list[Way]:
    ways: list[Way] = [[None]] if own and item.formula is not None else []
    return [*ways, *([rule] for rule in item.accept), *([item.between] if item.between else [])]


def _spread(start: set[Cell], following: Mapping[Cell, set[Cell]]) -> set[Cell]:
    """Those cells, and every cell that follows from one of them."""
    reached = set(start)
    while more := {c for c, sources in following.items() if c not in reached and sources & reached}:
        reached |= more
    return reached
