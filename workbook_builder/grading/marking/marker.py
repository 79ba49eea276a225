"""Marks one file. This is what a worker process does."""

import math
from collections import defaultdict
from collections.abc import Iterator
from contextlib import closing
from functools import cached_property
from typing import Any

from workbook_builder.authored.files import blank_handout
from workbook_builder.course.assignment import Stamp, task_model, task_models
from workbook_builder.course.classroom import Classroom, Member
from workbook_builder.course.lookup import require_workbook, scheme_of, task_of
from workbook_builder.course.settings import Course
from workbook_builder.grading.intake.attempts import Reading
from workbook_builder.grading.intake.identity import Claims, Directory, claims_of
from workbook_builder.grading.intake.locate import Located, locate
from workbook_builder.grading.intake.moodle_folders import MOODLE_FOLDER
from workbook_builder.grading.intake.submissions import Submission
from workbook_builder.grading.records import Flag, HandedIn, Marked, Note, Writing, note
from workbook_builder.resources import digest_with_release
from workbook_builder.sheets import Chart, Essay, Wording
from workbook_builder.sheets.cells import Site, is_blank
from workbook_builder.sheets.model import Model, defined_name
from workbook_builder.sheets.quantity import Role
from workbook_builder.tasks.slips import Answers
from workbook_builder.text.digits import is_number, is_rounded_from
from workbook_builder.text.language import LANGUAGES
from workbook_builder.text.notation import plain, visible
from workbook_builder.xlsx.package import chart_count
from workbook_builder.xlsx.parts import Parts
from workbook_builder.xlsx.reader import Book

from .compare import understood
from .evidence import Comparisons, reading_flags
from .experiment import find_typed
from .items import blank_item, common_slips, scored_items
from .origins import pasted_flags
from .own_route import carry_along_own_formulas
from .rivals import doubt_strays, weighed
from .traits import traits_of
from .verdicts import judge
from .work import Work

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
        require_workbook(self.course)  # its loss must stop the command, and not fail each file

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
        items = {m.defined_name(q): blank_item(m, q) for m in models for q in m.items()}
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

    def of_content(self, content: bytes, member: Member) -> Marked | None:
        """A file of ours, marked as this student's."""
        with closing(Book(content)) as book:
            book.calculate()
            return self._mark(book, member, claims_of(book, "", self.directory))

    def solved(self, book: Book, member: Member, name: str) -> tuple[Model, dict[str, Any]]:
        """A task's model and reference values, with the free choices that were made in a file."""
        level, lang = self._edition(book, member, Stamp.read(book.stamp))
        task, inputs = task_of(self.course, name), member.inputs_in(self.course, name)
        model = task_model(self.course, name, inputs, lang, level)
        if task.adapt:
            if not book.is_calculated:
                book.calculate()
            located = locate(book, model, model.for_exam() if level == "exam" else model)
            inputs = task.adapt(inputs, _as_written(model, located))
            model = task_model(self.course, name, inputs, lang, level)
        return model, task.values(inputs)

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
        else:
            mark.flags += pasted_flags(book, member, self.directory)
        if book.stopped:
            mark.flags.append(
                Flag(name="not_calculated", evidence=note("stopped", cause=book.stopped))
            )
        mark.borrowed = claims.is_borrowed_by(member)
        works = [self._judged(book, member, name, lang, level, mark) for name in self.course.tasks]
        taken = {x.site for w in works for name in w.located.entries for x in w.located.cells(name)}
        for work in works:
            doubt_strays(book, work, taken, self.directory.mark_in)
            self._score(mark, book, member, work, level == "exam")
        if scheme := scheme_of(self.course):
            mark.charts -= chart_count(Parts(blank_handout(scheme)).zip)
        mark.charts = max(0, mark.charts)
        return mark if taken else None

    def _edition(self, book: Book, member: Member, stamp: Stamp | None) -> tuple[str, str]:
        """The level and language of the file, among those that the student was issued."""
        if stamp and (stamp.level, stamp.lang) in member.editions:
            return stamp.level, stamp.lang
        editions = member.editions[::-1] or [(self.course.level, self.course.lang)]
        if editions[1:]:
            starts = {text[:40] for sheet in book.sheets for text in book.texts(sheet).values()}
            editions.sort(key=lambda e: Wording("class", e[1])(f"rules_{e[0]}")[:40] not in starts)
        return editions[0]

    def _judged(
        self, book: Book, member: Member, name: str, lang: str, level: str, mark: Marked
    ) -> Work:
        task, issued = task_of(self.course, name), member.inputs_in(self.course, name)
        first = task_model(self.course, name, issued, lang, level)
        shown = first.for_exam() if level == "exam" and not first.placement else first
        mark.charts -= sum(isinstance(block, Chart) for block in shown.blocks())

        def judged(located: Located) -> Work:
            model, inputs = first, issued
            if task.adapt:
                inputs = task.adapt(issued, _as_written(first, located))
                model = task_model(self.course, name, inputs, lang, level)
            values = task.values(inputs)
            right = {
                key: model.grid(quantity, values.get(key, quantity.value))
                for key, quantity in model.quantities.items()
                if quantity.role in (Role.GIVEN, Role.RESULT)
            }
            work = Work(model, inputs, located, right)
            judge(work, cautious=bool(self.course.tasks[name].inputs))
            return work

        work = weighed(locate(book, first, shown), judged)
        if rounded := _rounded_givens(book, work):
            book.restore(rounded)
            work = weighed(locate(book, first, shown), judged)
        return work

    def _score(self, mark: Marked, book: Book, member: Member, work: Work, exam: bool) -> None:
        carry_along_own_formulas(book, work)
        model, slips = work.model, _slips(self.course, work)
        if _is_blank(work):
            mark.blank.append(model.name)
        mark.traits += traits_of(book, work, usual=set(slips))
        find_typed(book, work)
        items = scored_items(work, self.course.marking, exam)
        for name, item in items.items():
            item.slips = slips.get(name, []) if item.verdict in ("wrong", "missing") else []
        mark.items |= {defined_name(model.name, name): item for name, item in items.items()}
        mark.writings += _writings(model, work.located)
        mark.flags += reading_flags(model, work.located)
        mark.flags += self.comparisons.input_flags(member, work)
        failed = {name for name, item in items.items() if item.verdict in ("wrong", "carried")}
        mark.flags += self.comparisons.variant_flags(member, work, failed)


def _as_written(model: Model, located: Located) -> Answers:
    return Answers({
        q.name: [[understood(model, q, x.value) for x in line] for line in located.entries[q.name]]
        for q in model.results()
        if q.name in located.entries
    })  # fmt: skip


def _rounded_givens(book: Book, work: Work) -> dict[Site, float]:
    """Those to put back, since "precision as displayed" cuts typed numbers for good."""
    rounded = {
        entry.site: issued
        for name, quantity in work.model.quantities.items()
        if quantity.role is Role.GIVEN
        for lines in zip(work.located.cut(quantity), work.right[name])
        for entry, issued in zip(*lines)
        if entry.typed and is_number(entry.value) and is_number(issued)
        if not math.isclose(entry.value, issued) and is_rounded_from(entry.value, issued)
    }
    return rounded if rounded and book.as_displayed else {}


def _slips(course: Course, work: Work) -> dict[str, list[str]]:
    """The usual mistakes that were made, by item."""
    model, found = work.model, defaultdict(list)
    if all(verdict == "correct" for verdict in work.verdicts.values()):
        return {}
    right, theirs, task = Answers(work.right), Answers(work.values), task_of(course, model.name)
    for name in {cell[0] for cell, verdict in work.verdicts.items() if verdict == "wrong"}:
        for key in common_slips(work.items[name], right, theirs):
            found[name].append(Wording("grading", model.say.lang)(key))
    for slip in task.slips(work.inputs, right, theirs) if task.slips else ():
        found[slip.item].append(model.say(f"slip_{slip.key}", **slip.details))
    return found


def _is_blank(work: Work) -> bool:
    """There is no trace of the task, or its answer cells are all there and all empty."""
    cells = [x for q in work.model.items() for line in work.located.cut(q) for x in line]
    empty = all(is_blank(x.value) and x.doubt not in ("lost", "moved") for x in cells)
    return not work.located.entries or (empty and not work.causes)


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
