"""Tells work from a pasted number: nudge the inputs in the student's file, and see what moves.

Honest work nearly always moves at the first nudge, so the rest is seldom run.
"""

import random
import re
from bisect import bisect_left
from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import replace
from functools import cached_property, lru_cache, partial

from workbook_builder.grading.records import Verdict
from workbook_builder.sheets.cells import Formula, Grid, Value
from workbook_builder.sheets.evaluate import evaluate
from workbook_builder.sheets.formulas import names_read
from workbook_builder.sheets.quantity import Role
from workbook_builder.sheets.references import with_numbers
from workbook_builder.text.digits import is_number
from workbook_builder.xlsx.reader import Book, Entry

from .work import EARNING, Cell, Work, scaled

_TRIALS = ("slight", "down", "up")
_WATCHED = 1e-3  # the least move that counts, unless the tolerance is finer
_PLAIN_MOVE = 10  # times that: what our own formula must make before a still answer is doubted
_TRACED = 0.93  # the factor on a number that an answer may only be passing on
_NUMBER = re.compile(r"(?i)(?<![\w$.])(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?")


@lru_cache(maxsize=16384)
def nudged(value: float, trial: str) -> float:
    """Unlike numbers get unlike factors, so that ratios move too. Counts stay counts."""
    draw = random.Random(f"{value:.9g}{trial}").random()
    factors = {"slight": 0.97 - 0.04 * draw, "down": 0.7 - 0.4 * draw, "up": 1.5 + 1.5 * draw}
    if value != round(value):
        if trial == "up" and 0 < value < 1:  # it may be a probability
            return 1 - (1 - value) ** factors[trial]
        return value * factors[trial]
    if trial == "slight" and abs(value) < 30:
        return value + 0.2 + 0.3 * draw if value else 0
    return round(value * factors[trial]) or value


def _nudged_in(entry: Entry, givens: set[float], trial: str) -> Formula:
    text = entry.formula.removeprefix("=")
    return Formula(with_numbers(text, lambda x: nudged(x, trial) if x in givens else x))


def find_typed(book: Book, work: Work) -> None:
    """Overrules the verdicts of right answers that are not worked out."""
    experiment = _Experiment(book, work)
    try:
        experiment.run()
    except ValueError:  # the engine refused a change, or ran out of time
        for cell in experiment.still:
            work.overrule(cell, "review", "cause_untested")
    _excuse_repeated_givens(work)


def _excuse_repeated_givens(work: Work) -> None:
    """In a table that is worked out, a cell that only repeats a given may be typed."""
    worked = {
        x[0] for x, verdict in work.verdicts.items() if verdict in EARNING and work.entry(x).formula
    }
    for cell in [
        x for x, verdict in work.verdicts.items() if verdict == "typed" and x[0] in worked
    ]:
        read = names_read(work.model, work.items[cell[0]], *cell[1:])
        grids = [work.right[x] for x in read if work.model.quantities[x].role is Role.GIVEN]
        if _Numbers.within(grids).has(work.value(cell), 1e-9):
            work.verdicts[cell] = "correct"


class _Numbers:
    def __init__(self, values: Iterable[Value]) -> None:
        self.sorted = sorted(value for value in values if is_number(value))

    @classmethod
    def within(cls, grids: Iterable[Grid]) -> "_Numbers":
        return cls(value for grid in grids for line in grid for value in line)

    def has(self, value: Value, within: float = _WATCHED) -> bool:
        if not is_number(value):
            return False
        near = self.sorted[bisect_left(self.sorted, value - within * abs(value)) :][:1]
        return bool(near) and near[0] <= value + within * abs(value)


class _Experiment:
    def __init__(self, book: Book, work: Work) -> None:
        self.book, self.work = book, work
        quantities = work.model.quantities.values()
        givens = [q for q in quantities if q.role is Role.GIVEN]
        self.ours = [x for q in (*givens, *work.items.values()) for x in self._entries(q.name)]
        self.ours += work.located.givens
        self.comparers = {
            name: replace(comparer, tolerance=min(comparer.tolerance, _WATCHED))
            for name in work.items
            for comparer in [work.comparer(name)]
        }
        self.still = {
            cell
            for cell, verdict in work.verdicts.items()
            if verdict in EARNING and not work.has_teachers_formula(cell)
            if is_number(work.value(cell)) and not work.may_type(cell)
            if not work.entry(cell).sealed
        }
        """The answers that have to be worked out, and have not moved yet."""
        self.broke: dict[Cell, list[bool]] = {cell: [] for cell in self.still}

    @cached_property
    def before(self) -> dict[str, _Numbers]:
        return {name: _Numbers(x.value for x in self._entries(name)) for name in self.work.items}

    def _entries(self, name: str) -> list[Entry]:
        return self.work.located.cells(name)

    def run(self) -> None:
        work = self.work
        for cell in [cell for cell in self.still if work.entry(cell).engine is not None]:
            self.still.remove(cell)  # the engine cannot follow it, so only its spelling can tell
            if self._spells_itself(cell):
                work.overrule(cell, "review", "cause_untested")
        inputs = [x for x in self.ours if x.typed or x.sealed or x in work.located.givens]
        self.still -= self._moved_by(inputs)
        if self.still and work.located.spelt:
            self.still -= self._moved_by_spelt_givens()
        if not self.still:
            return
        should = self._our_moves()
        doubted = {x for x in self.still if any(should[x]) or self._spells_itself(x)}
        copies = self._copies()
        if not doubted and not copies:
            return
        passed = self._passed_on(copies)
        self.still &= doubted | passed
        if not self.still:
            return
        retyped, others = self._other_sources()
        self.still -= self._moved_by([*inputs, *retyped] if retyped else []) - passed
        self._follow_answers()
        self._rule(self.still & passed, "typed", "typed_passed_on")
        self._rule(self._moved_by(others) & doubted, "review", "cause_own_numbers")
        self.still &= doubted
        self._rule(
            {x for x in self.still if self._is_typed(x, should[x])}, "typed", "typed_unmoved"
        )
        typed = {cell[0] for cell, verdict in work.verdicts.items() if verdict == "typed"}
        self._rule({cell for cell in self.still if cell[0] in typed}, "typed", "typed_unmoved")
        unsure = {cell for cell in self.still if self._is_unsure(cell, should[cell])}
        self._rule(unsure, "review", "cause_untested")

    def _rule(self, cells: Collection[Cell], verdict: Verdict, cause: str) -> None:
        for cell in cells:
            if self.work.entry(cell).doubt == "engine":  # then its trials are not to be trusted
                self.work.overrule(cell, "review", "cause_untested")
            else:
                self.work.overrule(cell, verdict, cause)
        self.still = self.still.difference(cells)

    def _is_typed(self, cell: Cell, should: list[bool]) -> bool:
        """It moves with nothing. `should` says in which trials our own formula moves."""
        if self._always_breaks(cell):
            return False
        if self._spells_itself(cell) and is_number(value := self.work.value(cell)):
            return any(should) or value != round(value)
        # After a slip an honest formula may be stuck, as a probability is at 0.
        is_right = self.work.verdicts[cell] == "correct"
        return all(should) and is_right and not self.work.items[cell[0]].exact

    def _is_unsure(self, cell: Cell, should: list[bool]) -> bool:
        if self._always_breaks(cell):
            return self._spells_itself(cell)
        return any(should) or self.still.issuperset(self.work.cells(cell[0]))

    def _always_breaks(self, cell: Cell) -> bool:
        """An error value too shows that a formula reads its inputs."""
        return bool(self.broke[cell]) and all(self.broke[cell])

    def _observe(
        self, sources: Iterable[Entry], change: Callable[[float], float], cells: Collection[Cell]
    ) -> dict[Cell, Value]:
        """What answers would be if those numbers were changed."""
        numbers = {x: change(x.value) for x in sources if is_number(x.value)}
        changed = {entry.site for entry in numbers}
        sites = {x: site for x in cells if (site := self.work.entry(x).site) not in changed}
        seen = self.book.trial(numbers, set(sites.values())) if numbers and sites else {}
        return {
            cell: scaled(seen[site], self.work.entry(cell))
            for cell, site in sites.items()
            if site in seen
        }

    def _moved_by(self, sources: Collection[Entry]) -> set[Cell]:
        moved: set[Cell] = set()
        for trial in _TRIALS:
            seen = self._observe(sources, partial(nudged, trial=trial), self.still - moved)
            for cell, value in seen.items():
                self.broke[cell].append(not is_number(value))
            moved |= {cell for cell, value in seen.items() if self._has_moved(cell, value)}
        return moved

    def _moved_by_spelt_givens(self) -> set[Cell]:
        """Where givens are typed into the formulas, it is there that they are nudged."""
        work, moved = self.work, set[Cell]()
        cells = {cell: work.entry(cell) for cell in self.still}
        for trial in _TRIALS[:2]:
            formulas = {x: _nudged_in(x, some, trial) for x, some in work.located.spelt.items()}
            seen = self.book.trial(formulas, {entry.site for entry in cells.values()})
            moved |= {x for x, y in cells.items() if self._has_moved(x, scaled(seen[y.site], y))}
            if len(moved) == len(cells):
                break
        return moved

    def _has_moved(self, cell: Cell, value: Value) -> bool:
        """A look-up that only slips to a neighbour in a pasted table has not."""
        comparer, old = self.comparers[cell[0]], self.work.value(cell)
        if not is_number(value) or comparer.equal(value, old):
            return False
        return not self._is_neighbour(cell, value)

    def _is_neighbour(self, cell: Cell, value: Value) -> bool:
        return not self.work.items[cell[0]].exact and self.before[cell[0]].has(value, 1e-12)

    def _our_moves(self) -> dict[Cell, list[bool]]:
        """Whether our own formula moves, trial by trial."""
        work = self.work
        givens = {name: grid for name, grid in self.inputs.items() if name in work.right}

        def moved(cells: Collection[Cell], trial: str, least: float) -> set[Cell]:
            return {
                cell
                for cell, new in self._ours(cells, givens, partial(nudged, trial=trial)).items()
                if is_number(new) and is_number(old := work.expected(cell))
                if abs(new - old) > least * self.comparers[cell[0]].slack(old)
                if not self._is_neighbour(cell, new)
            }

        down, up = (moved(self.still, trial, _PLAIN_MOVE) for trial in ("down", "up"))
        # A slight move alone is too little to expect of a formula that is rounded.
        slight = moved(down | up, "slight", 0.1)
        return {cell: [cell in trial for trial in (slight, down, up)] for cell in self.still}

    def _spells_itself(self, cell: Cell) -> bool:
        """The answer stands in its own formula, as it does not in ours."""

        def has_it(formula: object) -> bool:
            numbers = _Numbers(map(float, _NUMBER.findall(str(formula))))
            return is_number(value := self.work.value(cell)) and numbers.has(abs(value))

        ours = self.work.items[cell[0]].rule_at(*cell[1:])
        return has_it(self.work.entry(cell).formula) and not has_it(ours)

    def _copies(self) -> list[Entry]:
        """Typed numbers, outside the givens and the answers, that equal a still answer."""
        answers, ours = _Numbers(map(self.work.value, self.still)), {x.site for x in self.ours}
        inputs = _Numbers.within(self.inputs.values())
        sites = [
            (sheet, at)
            for sheet in self.book.sheets
            for at, value in self.book.values(sheet).items()
            if answers.has(value) and (sheet, at) not in ours
            # An input that was typed again may lie close to an answer, as one date does to another.
            if answers.has(value, 1e-9) or not inputs.has(value, 1e-9)
        ]
        return [entry for entry in map(self.book.entry, sites) if entry.typed]

    def _passed_on(self, copies: list[Entry]) -> set[Cell]:
        """The answers that follow their own copies, where our formula would not."""
        work, copied = self.work, _Numbers(entry.value for entry in copies)
        inputs = _Numbers.within(self.inputs.values())

        def follows(cell: Cell, value: Value) -> bool:
            old = work.value(cell)
            return is_number(old) and copied.has(old) and _Numbers([value]).has(old * _TRACED)

        seen = self._observe(copies, lambda x: x * _TRACED, self.still)
        cells = {cell for cell, value in seen.items() if value and follows(cell, value)}
        # An answer may rightly repeat an input, as a median repeats the mean that was given.
        pasted = {cell[0] for cell in cells if not inputs.has(work.expected(cell), 1e-9)}
        repeats = {cell for cell in cells if cell[0] not in pasted}
        values = _Numbers(map(work.expected, repeats))
        ours = self._ours(repeats, self.inputs, lambda x: x * _TRACED if values.has(x, 1e-9) else x)
        return cells - {cell for cell in repeats if follows(cell, ours[cell])}

    def _ours(
        self, cells: Collection[Cell], inputs: Mapping[str, Grid], change: Callable[[float], float]
    ) -> dict[Cell, Value]:
        """What our own formulas give from changed inputs."""
        known = {
            name: [[change(x) if is_number(x) else x for x in line] for line in grid]
            for name, grid in inputs.items()
        }
        questions = {name: (self.work.items[name], None) for name, _, _ in cells}
        ours = evaluate(self.work.model, questions, known) if questions else {}
        return {cell: ours[cell[0]][cell[1]][cell[2]] for cell in cells}

    @cached_property
    def inputs(self) -> dict[str, Grid]:
        """What work may rest on: the givens, the row headings, and answers that may be typed."""
        work = self.work
        return {
            name: work.right.get(name) or work.model.grid(q, q.value)
            for name, q in work.model.quantities.items()
            if q.role is Role.GIVEN or (q.typed and name in work.right) or (q.supplied and q.value)
        }

    def _other_sources(self) -> tuple[list[Entry], list[Entry]]:
        """Those that work may rest on (inputs retyped, and working cells), and the rest."""
        work, ours = self.work, {entry.site for entry in self.ours}
        theirs = [[entry.value for entry in self._entries(name)] for name in self.inputs]
        inputs = _Numbers.within([*self.inputs.values(), theirs])
        retyped, others = list[Entry](), list[Entry]()
        for entry in (entry for entry in self.book.sources if entry.site not in ours):
            fair = entry.sealed or entry.site in work.located.steps or inputs.has(entry.value)
            (retyped if fair else others).append(entry)
        return retyped, others

    def _follow_answers(self) -> None:
        """A formula on another answer is work, however that answer was come by."""
        work, names = self.work, {cell[0] for cell in self.still}
        for group in [work.items.keys() - names, *([name] for name in work.items if name in names)]:
            self.still -= self._moved_by(
                [work.entry(x) for name in group for x in work.cells(name)]
            )
