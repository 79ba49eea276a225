"""Flags: what a teacher should know about a file. None of them costs a point."""

import math
from collections.abc import Iterator, Mapping
from typing import Any

from workbook_builder.course.classroom import Classroom, Member
from workbook_builder.course.enrolment import drawn_for
from workbook_builder.course.lookup import task_of
from workbook_builder.course.settings import Course
from workbook_builder.course.students import seed_of
from workbook_builder.errors import InputError
from workbook_builder.grading.intake.locate import Located
from workbook_builder.grading.records import Flag, Item, note
from workbook_builder.sheets.cells import Grid, Unknown, Value, as_text
from workbook_builder.sheets.model import Model
from workbook_builder.sheets.quantity import Quantity, Role
from workbook_builder.text.digits import decimals_of, is_number
from workbook_builder.text.notation import plain
from workbook_builder.xlsx.reader import Entry

from .compare import Comparer, understood
from .finding.file import File
from .finding.outcome import Found
from .finding.target import SURE
from .finding.traces import final_values
from .marked_task import MarkedTask

_TELLING_SAMPLE = 8  # numbers in common that chance does not explain
_TELLING_ANSWERS = 3
_FEWEST_DECIMALS = 3
_TELLING_BITS = 4


def _where(entry: Entry) -> str:
    return f"{entry.sheet}!{entry.address}"


def reading_flags(model: Model, located: Located) -> Iterator[Flag]:
    """How the values were come by, where that was not the plain way."""
    lang = model.say.lang
    marked = [q for q in model.marked() if q.name in located.entries and not q.borrowed]
    entries = [entry for q in marked for line in located.entries[q.name] for entry in line]
    by_label = [model.quantities[name] for name in located.by_label]
    if own := [q for q in by_label if not q.borrowed]:
        names = ", ".join(map(model.defined_name, own[:3]))
        yield Flag(name="found_by_label", evidence=note("by_label", names=names))
    for entry in entries:
        if isinstance(entry.value, Unknown) and entry.value.circular:
            yield Flag(name="not_calculated", evidence=note("circular", cell=_where(entry)))
            break
    for entry in entries:
        if entry.engine is not None:
            if isinstance(entry.engine, Unknown):
                key, ours = "engine_lacks", entry.engine.cause
            else:
                key, ours = "engine_differs", plain(as_text(entry.engine, lang))
            value = plain(as_text(entry.value, lang))
            yield Flag(
                name="stored_values", evidence=note(key, cell=_where(entry), value=value, ours=ours)
            )
            break


def _altered_givens(marked: MarkedTask) -> Iterator[tuple[Entry, Value]]:
    """Each with the value that was issued."""
    model, located = marked.model, marked.located
    is_spoilt = not {"wrong", "carried"}.isdisjoint(marked.verdicts.values())
    for name, quantity in model.quantities.items():
        if quantity.role is not Role.GIVEN or name not in located.entries or quantity.borrowed:
            continue
        comparer = Comparer.of(quantity, 1e-9, marked.right[name])
        for line, issued_line in zip(located.cut(quantity), marked.right[name]):
            for entry, issued in zip(line, issued_line):
                if issued in (None, "") or entry.doubt or isinstance(entry.value, Unknown):
                    continue
                if entry.value is None and not is_spoilt:
                    continue  # an empty given that has spoilt no answer was only moved
                if not comparer.equal(understood(model, quantity, entry.value), issued):
                    yield entry, issued


class Comparisons:
    """Holds a file against the rest of the class. What it works out serves for the next file."""

    def __init__(self, classroom: Classroom) -> None:
        self.classroom = classroom
        self._answers: dict[str, dict[int, dict[str, Any]]] = {}

    def input_flags(self, member: Member, marked: MarkedTask) -> Iterator[Flag]:
        model, altered = marked.model, list(_altered_givens(marked))
        if not altered:
            return
        entry, expected = altered[0]
        value, issued = (plain(as_text(x, model.say.lang)) or "—" for x in (entry.value, expected))
        details = {"cell": _where(entry), "value": value, "issued": issued, "count": len(altered)}
        yield Flag(name="altered_inputs", evidence=note("altered", **details))

        numbers = [entry.value for entry, _ in altered if is_number(entry.value)]
        yield from self._sample_flags(member, model.name, numbers)

    def _sample_flags(self, member: Member, task: str, numbers: list[float]) -> Iterator[Flag]:
        """Those numbers are in the file, and were not issued to its owner."""
        if len(sample := set(numbers)) < _TELLING_SAMPLE:
            return
        decimals = max(_FEWEST_DECIMALS, *map(decimals_of, sample))  # they may be rounded
        for other in self.classroom.students:
            shared = len(sample & {round(x, decimals) for x in _numbers(other.inputs[task])})
            if other.key != member.key and shared >= 0.95 * len(sample):
                evidence = note("sample_of", other=other.id, count=shared)
                yield Flag(name="shared_origin", evidence=evidence, other=other.id)
                return

    def layout_flags(self, member: Member, found: Found, file: File) -> Iterator[Flag]:
        """Another student's sample, or another cipher's answers, anywhere in an own layout."""
        problem, model = found.problem, found.problem.model
        yield from self._sample_flags(member, model.name, found.drawn)
        finals = [x for x in model.marked() if x.final and not x.exact]
        ours = final_values(file, finals, problem.right)
        if sum(not bits for bits in ours.values()) < _TELLING_ANSWERS - 1:
            return
        for cipher, values in self._by_cipher(model.name).items():
            theirs = final_values(file, finals, _grids(model, finals, values))
            telling = [
                bits for value, bits in theirs.items() if bits > _TELLING_BITS and value not in ours
            ]
            is_alike = sum(map(bool, theirs.values())) >= 0.8 * len(theirs)
            if is_alike and len(telling) > 1 and sum(telling) >= SURE + math.log2(100):
                yield self._variant_flag(model, cipher)
                return

    def _variant_flag(self, model: Model, cipher: int) -> Flag:
        title = self.classroom.course.title_of(model.name, model.say.lang)
        evidence = note("answers_of", task=plain(title), cipher=f"{cipher:02d}")
        return Flag(name="other_variant", evidence=evidence)

    def variant_flags(
        self, member: Member, marked: MarkedTask, items: Mapping[str, Item]
    ) -> Iterator[Flag]:
        failed = {name for name, item in items.items() if item.verdict in ("wrong", "carried")}
        model, wrong = marked.model, marked.values
        finals = [q for q in model.marked() if q.final and q.name in failed and not q.exact]
        finals = [q for q in finals if all(is_number(x) for line in wrong[q.name] for x in line)]
        cells = [cell for q in finals for cell in marked.cells(q.name)]
        # One slip in a long table leaves the rest of it equal to a variant's with the same numbers.
        telling = {cell for cell in cells if marked.verdicts.get(cell) != "correct"}
        if len(telling) < _TELLING_ANSWERS:
            return
        answers = self._by_cipher(model.name)
        for cipher, values in answers.items():
            grids = _grids(model, finals, values)
            same = {
                (q.name, i, j)
                for q in finals
                if (grid := grids.get(q.name))
                for comparer in [Comparer.of(q, 1e-4, grid)]
                for i, lines in enumerate(zip(grid, wrong[q.name]))
                for j, (right, theirs) in enumerate(zip(*lines))
                if comparer.equal(theirs, right)
            }
            is_alike = len(same) >= 0.9 * len(cells) and len(same & telling) >= _TELLING_ANSWERS
            if is_alike and values != answers.get(member.cipher):
                yield self._variant_flag(model, cipher)
                return

    def _by_cipher(self, name: str) -> dict[int, dict[str, Any]]:
        if name not in self._answers:
            self._answers[name] = _answers_by_cipher(self.classroom.course, name)
        return self._answers[name]


def _answers_by_cipher(course: Course, name: str) -> dict[int, dict[str, Any]]:
    """There are none for a task whose numbers depend on more than the cipher."""
    if course.varies:
        return {}
    answers = {}
    tasks = course.tasks if course.on_workbook else [name]
    for cipher in range(100):
        twins = [
            Member(id=student, seed=seed_of(course.seed, student), file="")
            for student in (f"{cipher:02d}", f"1{cipher:02d}")
        ]
        try:
            for twin in twins:
                twin.inputs = {task: drawn_for(twin, course, task) for task in tasks}
        except InputError:  # the course need only suit the ciphers of its own class
            continue
        if twins[0].inputs != twins[1].inputs:
            break
        answers[cipher] = task_of(course, name).values(twins[0].inputs_in(course, name))
    return answers


def _grids(model: Model, items: list[Quantity], values: Mapping[str, Any]) -> dict[str, Grid]:
    """Another cipher's answers to those items, where its task has them too."""
    return {
        q.name: model.grid(q, values[q.name])
        for q in items
        if q.name in values and isinstance(values[q.name], list) == (q.rows is not None)
    }


def _numbers(value: Any) -> Iterator[float]:
    if isinstance(value, dict | list):
        for part in value.values() if isinstance(value, dict) else value:
            yield from _numbers(part)
    elif is_number(value):
        yield value
