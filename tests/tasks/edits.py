"""Types over one given of a finished sheet, and sees what the sheet then says."""

import copy
from dataclasses import dataclass
from functools import cached_property

from workbook_builder import InputError
from workbook_builder.sheets.evaluate import evaluate
from workbook_builder.sheets.quantity import Role
from workbook_builder.tasks.caveats import disagreements
from workbook_builder.tasks.premises import with_premises
from workbook_builder.tasks.task import stored
from workbook_builder.text.digits import PERCENT, is_number

FACTORS = (0.01, 0.1, 0.5, 0.9, 1.1, 2, 10, 100)
_DIFFERENCES = ("importance", "reserve_gain")


def noise_of(quantity):
    """A probability or an error that is a difference has no digits below this."""
    if quantity.probability or quantity.name in _DIFFERENCES:
        return 1e-12
    return 1e-7 if quantity.digits == PERCENT else 0


def leaves(raw, path=()):
    """Where the numbers are in a task's inputs."""
    if isinstance(raw, dict | list):
        for key, part in raw.items() if isinstance(raw, dict) else enumerate(raw):
            yield from leaves(part, (*path, key))
    elif is_number(raw):
        yield path, raw


def with_value(raw, path, value):
    table = raw = copy.deepcopy(raw)
    for key in path[:-1]:
        table = table[key]
    table[path[-1]] = value
    return raw


def typed_cells(model):
    """What a teacher would type over: the givens, and the single numbers beside them."""
    return {
        (q.name, i, j): cell
        for q in model.quantities.values()
        if q.role is Role.GIVEN or (q.role is Role.LABEL and q.rows is None)
        for i in range(q.shape[0])
        for j in range(q.shape[1])
        if is_number(cell := q.value_at(i, j) if q.formula is None else q.rule_at(i, j))
    }


@dataclass
class Edited:
    task: object
    inputs: object

    @cached_property
    def raw(self):
        return stored(self.inputs)

    @cached_property
    def plain(self):
        return self.task.model(self.inputs, "en")

    @cached_property
    def model(self):
        return with_premises(self.plain)

    def random_edit(self, random):
        """A key, each as likely as another however long its list, and a new value for it."""
        by_key = {}
        for path, value in leaves(self.raw):
            in_list = isinstance(path[-1], int)
            by_key.setdefault(path[:-1] if in_list else path, []).append((path, value))
        alike = random.choice(list(by_key.values()))
        path, old = random.choice(alike)
        others = [x for _, x in (alike if alike[1:] else leaves(self.raw)) if x != old]
        new = random.choice(
            [old * random.choice(FACTORS)] * 8 + [0, -old, old + 1, random.choice(others or [1])]
        )
        return path, round(new) if isinstance(old, int) else new

    def cell_of(self, path):
        """The one cell that holds an input, if there is one."""
        old, before = dict(leaves(self.raw))[path], typed_cells(self.plain)
        for near in (old * 1.001, old * 0.999, old + 1, old - 1):
            try:
                inputs = self.task.resolve(with_value(self.raw, path, near), "")
                after = typed_cells(self.task.model(inputs, "en"))
            except InputError:
                continue
            changed = [at for at in before if (before[at], after.get(at)) == (old, near)]
            if changed:
                return changed[0] if len(changed) == 1 else None
        return None

    def cells(self, typed):
        """The results, and the names of those that are struck through."""
        model = self.model
        questions = {q.name: (q, None) for q in model.results()}
        voids = {q.void for q in model.results()} - {""}
        host = model.quantities["premise_holds"]
        cells = evaluate(model, questions | {void: (host, void) for void in voids}, typed)
        return cells, {q.name for q in model.results() if q.void and cells[q.void][0][0] is True}

    def outcome(self, path, value, tolerance=1e-6):
        """What the sheet does, in a few words, and what is wrong with no warning."""
        if not (cell := self.cell_of(path)):
            return "has no cell", []
        name, row, column = cell
        typed = evaluate(self.model, {name: (self.model.quantities[name], None)})
        typed[name][row][column] = value
        cells, struck = self.cells(typed)
        try:
            inputs = self.task.resolve(with_value(self.raw, path, value), "")
        except InputError as error:
            # Some refusals are of a poor exercise, whose figures would be right all the same.
            is_past_a_limit = "but must" in str(error)
            return "refused by solve", [str(error)] if is_past_a_limit and not struck else []
        reference = self.task.values(inputs)
        wrong = [
            (q.name, cells[q.name][i][j], right[i][j])
            for q in self.model.results()
            if q.name not in struck
            for right in [self.model.grid(q, reference[q.name])]
            for i, j in disagreements(q, cells[q.name], right, tolerance)
            if not _within(cells[q.name][i][j], right[i][j], noise_of(q))
        ]
        is_all = len(struck) == len(self.model.results())
        return "warns" if is_all else "warns of a part" if struck else "agrees", wrong


def _within(cell, right, noise):
    return is_number(cell) and is_number(right) and abs(cell - right) < noise
