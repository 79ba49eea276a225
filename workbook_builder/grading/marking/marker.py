"""Marks one file. This is what a worker process does."""

from collections.abc import Iterator
from contextlib import closing
from functools import cached_property
from typing import Any

from workbook_builder.course.assignment import Stamp, task_model, task_models
from workbook_builder.course.classroom import Classroom, Member
from workbook_builder.grading.intake.attempts import Reading
from workbook_builder.grading.intake.identity import Claims, Directory, claims_of
from workbook_builder.grading.intake.locate import Located, locate
from workbook_builder.grading.intake.moodle_folders import MOODLE_FOLDER
from workbook_builder.grading.intake.submissions import Submission
from workbook_builder.grading.records import Flag, HandedIn, Marked, Note, Writing, note
from workbook_builder.resources import digest_with_release
from workbook_builder.sheets import Chart, Essay, Wording
from workbook_builder.sheets.cells import Grid, is_blank
from workbook_builder.sheets.model import Model
from workbook_builder.sheets.quantity import Role
from workbook_builder.tasks import get_task
from workbook_builder.tasks.slips import Answers
from workbook_builder.text.language import LANGUAGES
from workbook_builder.text.notation import plain, visible
from workbook_builder.xlsx.reader import Book

from .compare import understood
from .evidence import Comparisons, reading_flags
from .items import blank_item, common_slips, scored_item
from .verdicts import judge

Job = tuple[Submission, str]
"""A file, and the key of its student where that is known already."""
_NO_PART_IN_MARKING: Any = {
    **dict.fromkeys(("format", "title", "grades", "deadline", "late_penalty"), True),
    "cipher_from": True,
    "marking": {"attempts", "show_answers"},
}


class Marker:
    def __init__(self, classroom: Classroom) -> None:
        self.classroom, self.course = classroom, classroom.course

    @cached_property
    def directory(self) -> Directory:
        return Directory(self.classroom)

    @cached_property
    def comparisons(self) -> Comparisons:
        return Comparisons(self.classroom)

    def basis(self, member: Member) -> str:
        return digest_with_release(
            self.course.model_dump_json(exclude=_NO_PART_IN_MARKING),
            member.model_dump_json(include={"id", "inputs", "editions"}),
        )

    def absent(self, member: Member) -> Marked:
        models = task_models(self.course, member)
        items = {m.defined_name(q): blank_item(m, q) for m in models for q in m.marked()}
        blank = list(self.course.tasks)
        return Marked(student=member.key, basis=self.basis(member), items=items, blank=blank)

    def refused(
        self, job: Job, problem: Note | None = None, owner: Member | None = None
    ) -> Reading:
        owner = owner or self.directory.in_path(job[0].name)[0]
        suspect = job[1] or (owner.key if owner else "")
        return Reading(job[0], problem=problem or note("file_crashed"), suspect=suspect)

    def __call__(self, job: Job) -> Reading:
        submission = job[0]
        if submission.path is None:
            return self.refused(job, submission.problem)
        try:
            book = Book(submission.path.read_bytes())
        except (ValueError, OSError) as error:
            return self.refused(job, note("file_unreadable", cause=error))
        try:
            with closing(book):
                return self._read(job, book)
        except Exception as error:  # whatever one file does, the class goes on
            return self.refused(job, note("file_failed", cause=f"{type(error).__name__}: {error}"))

    def _read(self, job: Job, book: Book) -> Reading:
        submission, known_owner = job
        claims = claims_of(book, submission.name, self.directory)
        owners = (
            [self.classroom.by_key[known_owner]] if known_owner else claims.owners(self.classroom)
        )
        if not owners:
            stranger = claims.stamp.id if claims.stamp else claims.cell
            problem = note("file_stranger", id=stranger) if stranger else note("file_nobody")
            return Reading(submission, problem=problem)
        book.calculate()
        marks = [mark for owner in owners if (mark := self._mark(book, owner, claims))]
        if not marks:
            return self.refused(job, note("file_not_ours"), owners[0])
        reading, moodle = Reading(submission, marks), MOODLE_FOLDER.search(submission.name)
        for mark in marks:
            mark.digest = submission.digest
            flags = claims.flags(self.classroom.by_key[mark.student])
            uploaded = claims.path.key == mark.student if claims.path else len(owners) == 1
            arrival = HandedIn(
                student=mark.student,
                file=submission.name,
                digest=submission.digest,
                owners=[mark.student for mark in marks],
                saved=book.saved,
                moodle=f"{moodle[1]}_{moodle[2]}" if moodle and uploaded else "",
                disputed=bool(flags) or _is_solution(book, claims.stamp),
                flags=flags,
            )
            reading.arrivals.append(arrival)
        return reading

    def _mark(self, book: Book, member: Member, claims: Claims) -> Marked | None:
        level, lang = self._edition(book, member, claims.stamp)
        mark = Marked(student=member.key, basis=self.basis(member), charts=book.charts)
        if _is_solution(book, claims.stamp):
            mark.flags.append(Flag(name="teacher_copy", evidence=note("solution_file")))
        if book.stopped:
            mark.flags.append(
                Flag(name="not_calculated", evidence=note("stopped", cause=book.stopped))
            )
        found = False
        for name in self.course.tasks:
            inputs = member.inputs_of(name)
            model = task_model(self.course, name, inputs, lang, level)
            shown = model.for_exam() if level == "exam" else model
            located = locate(book, model, shown)
            found |= bool(located.entries)
            if _is_blank(model, located):
                mark.blank.append(name)
            mark.charts -= sum(isinstance(block, Chart) for block in shown.blocks())
            mark.writings += _writings(model, located)
            mark.flags += reading_flags(model, located)
            self._mark_task(mark, member, model, inputs, located, level)
        mark.charts = max(0, mark.charts)
        return mark if found else None

    def _edition(self, book: Book, member: Member, stamp: Stamp | None) -> tuple[str, str]:
        """The level and language of the file, among those that the student was issued."""
        if stamp and (stamp.level, stamp.lang) in member.editions:
            return stamp.level, stamp.lang
        editions = member.editions[::-1] or [(self.course.level, self.course.lang)]
        if editions[1:]:
            starts = {text[:40] for sheet in book.sheets for text in book.texts(sheet).values()}
            editions.sort(key=lambda e: Wording("class", e[1])(f"rules_{e[0]}")[:40] not in starts)
        return editions[0]

    def _mark_task(
        self, mark: Marked, member: Member, model: Model, inputs: Any, located: Located, level: str
    ) -> None:
        task, settings, lang = get_task(model.name), self.course.tasks[model.name], model.say.lang
        if task.adapt:
            answers = [q for q in model.results() if q.name in located.entries]
            cells = {q.name: _understood(model, q.name, located.entries[q.name]) for q in answers}
            inputs = task.adapt(inputs, Answers(cells))
            model = task_model(self.course, model.name, inputs, lang, level)
        values = task.values(inputs)
        right = {
            name: model.grid(quantity, values.get(name, quantity.value))
            for name, quantity in model.quantities.items()
            if quantity.role in (Role.GIVEN, Role.RESULT)
        }
        usual = settings.tolerance or self.course.marking.tolerance
        tolerances = {
            q.name: settings.item_tolerance.get(q.name, max(usual, q.tolerance))
            for q in model.marked()
        }
        theirs = {quantity.name: located.cut(quantity) for quantity in model.marked()}
        verdicts = judge(model, right, theirs, tolerances, cautious=bool(settings.inputs))
        items = {
            q.name: scored_item(
                model, q, verdicts[q.name], theirs[q.name], right[q.name], self.course.marking
            )
            for q in model.marked()
        }
        mark.items |= {f"{model.name}_{name}": item for name, item in items.items()}
        mark.flags += self.comparisons.input_flags(member, model, located, right)

        if all(item.verdict == "correct" for item in items.values()):
            return
        answered = Answers(
            {name: _understood(model, name, entries) for name, entries in theirs.items()}
        )
        for name in (name for name, item in items.items() if item.verdict == "wrong"):
            keys = common_slips(model.quantities[name], Answers(right), answered)
            items[name].slips += map(Wording("grading", lang), keys)
        if task.slips:
            for slip in task.slips(inputs, Answers(right), answered):
                item = items.get(slip.item)
                if item and item.verdict in ("wrong", "missing"):
                    item.slips.append(model.say(f"slip_{slip.key}", **slip.details))
        off = {
            name: answered.cells[name]
            for name in items
            if items[name].verdict in ("wrong", "carried")
        }
        mark.flags += self.comparisons.variant_flags(member, model, off)


def _understood(model: Model, name: str, entries: list[list[Any]]) -> Grid:
    return [[understood(model, model.quantities[name], e.value) for e in line] for line in entries]


def _is_blank(model: Model, located: Located) -> bool:
    """There is no trace of the task, or its answer cells are all there and all empty."""
    cells = [entry for q in model.marked() for line in located.cut(q) for entry in line]
    unsure = ("lost", "moved", "copy")
    return not located.entries or all(is_blank(e.value) and e.doubt not in unsure for e in cells)


def _is_solution(book: Book, stamp: Stamp | None) -> bool:
    if stamp:
        return stamp.kind == "solution"
    cover = book.named("student_id")
    texts = set(book.texts(cover.sheet if cover else book.sheets[0]).values())
    return any(visible(Wording("class", lang)("teacher_copy")) in texts for lang in LANGUAGES)


def _writings(model: Model, located: Located) -> Iterator[Writing]:
    for block in model.blocks():
        if isinstance(block, Essay):
            value = located.cut(block.quantity)[0][0].value
            text = value.strip()[:5000] if isinstance(value, str) and not is_blank(value) else ""
            yield Writing(task=model.name, prompt=plain(block.prompt), text=text)
