"""Tells work from a pasted number: nudge the inputs in the student's file, and see what moves.

Honest work nearly always moves at the first nudge, so the rest is seldom run.
"""

import re
from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import replace
from functools import cached_property, partial

from workbook_builder.grading.records import Verdict
from workbook_builder.sheets.cells import Grid, Value
from workbook_builder.sheets.evaluate import evaluate
from workbook_builder.sheets.formulas import names_read
from workbook_builder.sheets.quantity import Role
from workbook_builder.text.digits import is_number
from workbook_builder.xlsx.reader import Book, Entry

from .compare import Comparer
from .key_formulas import with_key_formula
from .marked_task import EARNING, Cell, MarkedTask, scaled
from .nudges import TRIALS, nudged, nudged_formula
from .number_set import NumberSet

_LEAST_MOVE = 1e-3  # that counts, unless the item's tolerance is finer
_PLAIN_MOVE = 10  # least moves: our own formula must go so far for an unmoved answer to be doubted
_TRACED = 0.93  # the factor on a number that an answer may only be passing on
_SAME = 1e-9
_NUMBER = re.compile(r"(?i)(?<![\w$.])(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?")


def find_typed(book: Book, marked: MarkedTask) -> None:
    """Overrules the verdicts of right answers that are not worked out."""
    experiment = _Experiment(book, marked)
    try:
        experiment.run()
    except ValueError:  # the engine refused a change, or ran out of time
        for cell in experiment.unmoved:
            marked.overrule(cell, "review", "cause_untested")
    _excuse_repeated_givens(marked)


def _excuse_repeated_givens(marked: MarkedTask) -> None:
    """In a table that is worked out, a cell that only repeats a given may be typed."""
    worked_out = {
        cell[0]
        for cell, verdict in marked.verdicts.items()
        if verdict in EARNING and marked.entry(cell).formula
    }
    for cell in marked.cells_judged("typed"):
        if cell[0] not in worked_out:
            continue
        read = names_read(marked.model, marked.items[cell[0]], *cell[1:])
        grids = [marked.right[x] for x in read if marked.model.quantities[x].role is Role.GIVEN]
        if NumberSet.of_grids(grids).has(marked.value(cell), _SAME):
            marked.verdicts[cell] = "correct"


def _fine_comparer(marked: MarkedTask, name: str) -> Comparer:
    comparer = marked.comparer(name)
    return replace(comparer, tolerance=min(comparer.tolerance, _LEAST_MOVE))


class _Experiment:
    def __init__(self, book: Book, marked: MarkedTask) -> None:
        self.book, self.marked = book, marked
        givens = [q for q in marked.model.quantities.values() if q.role is Role.GIVEN]
        self.located = [x for q in (*givens, *marked.items.values()) for x in self._entries(q.name)]
        """The cells of the givens and the answers."""
        self.located += marked.located.givens
        self.comparers = {name: _fine_comparer(marked, name) for name in marked.items}
        as_in_key = with_key_formula(book, marked)
        self.unmoved = {
            cell
            for cell, verdict in marked.verdicts.items()
            if verdict in EARNING and cell not in as_in_key
            if is_number(marked.value(cell)) and not marked.may_type(cell)
            if not marked.entry(cell).sealed
        }
        """The answers that have to be worked out, and have not moved yet."""
        self.broke: dict[Cell, list[bool]] = {cell: [] for cell in self.unmoved}
        """Trial by trial, whether an answer ceased to be a number."""

    @cached_property
    def before(self) -> dict[str, NumberSet]:
        return {name: NumberSet(x.value for x in self._entries(name)) for name in self.marked.items}

    def _entries(self, name: str) -> list[Entry]:
        return self.marked.located.cells(name)

    def run(self) -> None:
        marked = self.marked
        for cell in [cell for cell in self.unmoved if marked.entry(cell).engine is not None]:
            self.unmoved.remove(cell)  # the engine cannot follow it, so only its spelling can tell
            if self._spells_itself(cell):
                marked.overrule(cell, "review", "cause_untested")
        sources = [x for x in self.located if x.typed or x.sealed or x in marked.located.givens]
        self.unmoved -= self._moved_by(sources)
        if self.unmoved and marked.located.spelt:
            self.unmoved -= self._moved_by_spelt_givens()
        if self.unmoved:
            self._look_closer(sources)

    def _look_closer(self, sources: list[Entry]) -> None:
        """At the answers that did not move with those cells, and what else they may rest on."""
        our_moves = self._our_moves()
        doubted = {x for x in self.unmoved if any(our_moves[x]) or self._spells_itself(x)}
        copies = self._copies()
        if not doubted and not copies:
            return
        passed_on = self._passed_on(copies)
        self.unmoved &= doubted | passed_on
        if not self.unmoved:
            return
        retyped, own_numbers = self._other_sources()
        if retyped:
            self.unmoved -= self._moved_by([*sources, *retyped]) - passed_on
        self._follow_answers()
        self._rule(self.unmoved & passed_on, "typed", "typed_passed_on")
        self._rule(self._moved_by(own_numbers) & doubted, "review", "cause_own_numbers")
        self.unmoved &= doubted
        self._rule_on_the_rest(our_moves)

    def _rule_on_the_rest(self, our_moves: Mapping[Cell, list[bool]]) -> None:
        """They move with nothing. One that is surely typed decides for its whole item."""
        typed = {cell for cell in self.unmoved if self._is_typed(cell, our_moves[cell])}
        self._rule(typed, "typed", "typed_unmoved")
        typed_items = {cell[0] for cell in self.marked.cells_judged("typed")}
        self._rule({x for x in self.unmoved if x[0] in typed_items}, "typed", "typed_unmoved")
        unsure = {cell for cell in self.unmoved if self._is_unsure(cell, our_moves[cell])}
        self._rule(unsure, "review", "cause_untested")

    def _rule(self, cells: Collection[Cell], verdict: Verdict, cause: str) -> None:
        for cell in cells:
            if self.marked.entry(cell).doubt == "engine":  # then its trials are not to be trusted
                self.marked.overrule(cell, "review", "cause_untested")
            else:
                self.marked.overrule(cell, verdict, cause)
        self.unmoved = self.unmoved.difference(cells)

    def _is_typed(self, cell: Cell, our_moves: list[bool]) -> bool:
        if self._always_breaks(cell):
            return False
        if self._spells_itself(cell) and is_number(value := self.marked.value(cell)):
            return any(our_moves) or value != round(value)
        # After a slip an honest formula may be stuck, as a probability is at 0.
        is_right = self.marked.verdicts[cell] == "correct"
        return all(our_moves) and is_right and not self.marked.items[cell[0]].exact

    def _is_unsure(self, cell: Cell, our_moves: list[bool]) -> bool:
        if self._always_breaks(cell):
            return self._spells_itself(cell)
        return any(our_moves) or self.unmoved.issuperset(self.marked.cells(cell[0]))

    def _always_breaks(self, cell: Cell) -> bool:
        """An error value too shows that a formula reads its inputs."""
        return bool(self.broke[cell]) and all(self.broke[cell])

    def _observe(
        self, sources: Iterable[Entry], change: Callable[[float], float], cells: Collection[Cell]
    ) -> dict[Cell, Value]:
        """What answers would be if those numbers were changed."""
        numbers = {x: change(x.value) for x in sources if is_number(x.value)}
        changed = {entry.site for entry in numbers}
        sites = {x: site for x in cells if (site := self.marked.entry(x).site) not in changed}
        seen = self.book.trial(numbers, set(sites.values())) if numbers and sites else {}
        return {
            cell: scaled(seen[site], self.marked.entry(cell))
            for cell, site in sites.items()
            if site in seen
        }

    def _moved_by(self, sources: Collection[Entry]) -> set[Cell]:
        moved: set[Cell] = set()
        for trial in TRIALS:
            if not (waiting := self.unmoved - moved):
                break
            seen = self._observe(sources, partial(nudged, trial=trial), waiting)
            for cell, value in seen.items():
                self.broke[cell].append(not is_number(value))
            moved |= {cell for cell, value in seen.items() if self._has_moved(cell, value)}
        return moved

    def _moved_by_spelt_givens(self) -> set[Cell]:
        """Where givens are typed into the formulas, it is there that they are nudged."""
        marked, moved = self.marked, set[Cell]()
        entries = {cell: marked.entry(cell) for cell in self.unmoved}
        for trial in ("slight", "down"):
            formulas = {
                entry: nudged_formula(entry.formula, givens, trial)
                for entry, givens in marked.located.spelt.items()
            }
            seen = self.book.trial(formulas, {entry.site for entry in entries.values()})
            for cell, entry in entries.items():
                if self._has_moved(cell, scaled(seen[entry.site], entry)):
                    moved.add(cell)
            if len(moved) == len(entries):
                break
        return moved

    def _has_moved(self, cell: Cell, value: Value) -> bool:
        """A look-up that only slips to a neighbour in a pasted table has not."""
        comparer, old = self.comparers[cell[0]], self.marked.value(cell)
        if not is_number(value) or comparer.equal(value, old):
            return False
        return not self._is_neighbour(cell, value)

    def _is_neighbour(self, cell: Cell, value: Value) -> bool:
        return not self.marked.items[cell[0]].exact and self.before[cell[0]].has(value, 1e-12)

    def _our_moves(self) -> dict[Cell, list[bool]]:
        """Whether our own formula moves, trial by trial."""
        marked = self.marked
        givens = {name: grid for name, grid in self.inputs.items() if name in marked.right}

        def moved(cells: Collection[Cell], trial: str, least: float) -> set[Cell]:
            answers = self._our_answers(cells, givens, partial(nudged, trial=trial))
            return {
                cell
                for cell, new in answers.items()
                if is_number(new) and is_number(old := marked.expected(cell))
                if abs(new - old) > least * self.comparers[cell[0]].slack(old)
                if not self._is_neighbour(cell, new)
            }

        down, up = (moved(self.unmoved, trial, _PLAIN_MOVE) for trial in ("down", "up"))
        # A slight move alone is too little to expect of a formula that is rounded.
        slight = moved(down | up, "slight", 0.1)
        return {cell: [cell in trial for trial in (slight, down, up)] for cell in self.unmoved}

    def _spells_itself(self, cell: Cell) -> bool:
        """The answer stands in its own formula, as it does not in ours."""

        def has_it(formula: object) -> bool:
            numbers = NumberSet(map(float, _NUMBER.findall(str(formula))))
            return is_number(value := self.marked.value(cell)) and numbers.has(abs(value))

        ours = self.marked.items[cell[0]].rule_at(*cell[1:])
        return has_it(self.marked.entry(cell).formula) and not has_it(ours)

    def _copies(self) -> list[Entry]:
        """Typed numbers, outside the givens and the answers, that equal an unmoved answer."""
        answers = NumberSet(map(self.marked.value, self.unmoved))
        located = {entry.site for entry in self.located}
        inputs = NumberSet.of_grids(self.inputs.values())
        sites = [
            (sheet, at)
            for sheet in self.book.sheets
            for at, value in self.book.values(sheet).items()
            if answers.has(value) and (sheet, at) not in located
            # An input that was typed again may lie close to an answer, as one date does to another.
            if answers.has(value, _SAME) or not inputs.has(value, _SAME)
        ]
        return [entry for entry in map(self.book.entry, sites) if entry.typed]

    def _passed_on(self, copies: list[Entry]) -> set[Cell]:
        """The answers that follow their own copies, where our formula would not."""
        marked, copied = self.marked, NumberSet(entry.value for entry in copies)
        inputs = NumberSet.of_grids(self.inputs.values())

        def follows(cell: Cell, value: Value) -> bool:
            old = marked.value(cell)
            return is_number(old) and copied.has(old) and NumberSet([value]).has(old * _TRACED)

        seen = self._observe(copies, lambda x: x * _TRACED, self.unmoved)
        cells = {cell for cell, value in seen.items() if value and follows(cell, value)}
        # An answer may rightly repeat an input, as a median repeats the mean that was given.
        pasted = {cell[0] for cell in cells if not inputs.has(marked.expected(cell), _SAME)}
        repeats = {cell for cell in cells if cell[0] not in pasted}
        values = NumberSet(map(marked.expected, repeats))
        ours = self._our_answers(
            repeats, self.inputs, lambda x: x * _TRACED if values.has(x, _SAME) else x
        )
        return cells - {cell for cell in repeats if follows(cell, ours[cell])}

    def _our_answers(
        self, cells: Collection[Cell], inputs: Mapping[str, Grid], change: Callable[[float], float]
    ) -> dict[Cell, Value]:
        """What our own formulas give from changed inputs."""
        known = {
            name: [[change(x) if is_number(x) else x for x in line] for line in grid]
            for name, grid in inputs.items()
        }
        questions = {name: (self.marked.items[name], None) for name, _, _ in cells}
        ours = evaluate(self.marked.model, questions, known) if questions else {}
        return {cell: ours[cell[0]][cell[1]][cell[2]] for cell in cells}

    @cached_property
    def inputs(self) -> dict[str, Grid]:
        """What work may rest on: the givens, the row headings, and answers that may be typed."""
        marked = self.marked
        return {
            name: marked.right.get(name) or marked.model.grid(q, q.value)
            for name, q in marked.model.quantities.items()
            if q.role is Role.GIVEN
            or (q.typed and name in marked.right)
            or (q.supplied and q.value)
        }

    def _other_sources(self) -> tuple[list[Entry], list[Entry]]:
        """Those that work may rest on (inputs retyped, and working cells), and the rest."""
        marked, located = self.marked, {entry.site for entry in self.located}
        theirs = [[entry.value for entry in self._entries(name)] for name in self.inputs]
        inputs = NumberSet.of_grids([*self.inputs.values(), theirs])
        retyped, others = list[Entry](), list[Entry]()
        for entry in (entry for entry in self.book.sources if entry.site not in located):
            fair = entry.sealed or entry.site in marked.located.steps or inputs.has(entry.value)
            (retyped if fair else others).append(entry)
        return retyped, others

    def _follow_answers(self) -> None:
        """A formula on another answer is work, however that answer was come by."""
        marked, names = self.marked, {cell[0] for cell in self.unmoved}
        # An answer that is nudged cannot be watched, so the items in doubt take turns.
        in_turn = [{name} for name in marked.items if name in names]
        for group in [marked.items.keys() - names, *in_turn]:
            answers = [marked.entry(cell) for name in group for cell in marked.cells(name)]
            self.unmoved -= self._moved_by(answers)
