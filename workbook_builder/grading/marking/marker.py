"""Marks one file. This is what a worker process does."""

from collections import defaultdict
from collections.abc import Iterator
from contextlib import closing
from functools import cached_property
from typing import Any

from workbook_builder.authored.files import blank_handout
from workbook_builder.course.assignment import Stamp, task_models
from workbook_builder.course.classroom import Classroom, Member
from workbook_builder.course.lookup import require_workbook, scheme_of, task_of
from workbook_builder.course.settings import Course
from workbook_builder.grading.intake.attempts import Reading
from workbook_builder.grading.intake.identity import Claims, Directory, claims_of
from workbook_builder.grading.intake.locate import Located
from workbook_builder.grading.intake.moodle_folders import MOODLE_FOLDER
from workbook_builder.grading.intake.pointers import Pointers, areas_in
from workbook_builder.grading.intake.submissions import Submission
from workbook_builder.grading.records import (
    Choices,
    Flag,
    HandedIn,
    Item,
    Marked,
    Note,
    Writing,
    note,
)
from workbook_builder.resources import digest_with_release
from workbook_builder.sheets import Chart, Essay, Wording
from workbook_builder.sheets.cells import Site, is_blank
from workbook_builder.sheets.model import Model, defined_name
from workbook_builder.tasks.slips import Answers
from workbook_builder.text.language import LANGUAGES
from workbook_builder.text.notation import plain, visible
from workbook_builder.xlsx.package import chart_count
from workbook_builder.xlsx.parts import Parts
from workbook_builder.xlsx.reader import Book

from .evidence import Comparisons, reading_flags
from .experiment import find_typed
from .finding.finder import find
from .handout import adapted, as_shown, is_blank_in, is_handout, located_in, work_in_handout
from .items import blank_item, common_slips, scored_items
from .origins import pasted_flags
from .own_layout import (
    doubt_what_may_be_anothers,
    doubt_what_may_be_carried,
    file_to_search,
    has_other_formulas,
    layout_flags,
    point_to_likeliest,
)
from .own_route import carry_along_own_formulas
from .problem import Problem
from .rivals import doubt_strays
from .traits import traits_of
from .verdicts import judged
from .work import Work

Job = tuple[Submission, str]
"""A file, and the key of its student where that is known already."""
_NO_PART_IN_MARKING: Any = {
    **dict.fromkeys(("format", "title", "grades", "deadline", "late_penalty"), True),
    "cipher_from": True,
    "marking": {"attempts", "show_answers"},
}


class Marker:
    def __init__(self, classroom: Classroom, pointers: Pointers | None = None) -> None:
        self.classroom, self.course, self.pointers = classroom, classroom.course, pointers or {}
        require_workbook(self.course)  # its loss must stop the command, and not fail each file

    @cached_property
    def directory(self) -> Directory:
        return Directory(self.classroom)

    @cached_property
    def comparisons(self) -> Comparisons:
        return Comparisons(self.classroom)

    def basis(self, member: Member, digest: str = "") -> str:
        """All that the marks of that file of theirs depend on."""
        return digest_with_release(
            self.course.model_dump_json(exclude=_NO_PART_IN_MARKING),
            member.model_dump_json(include={"id", "inputs", "editions"}),
            *map(str, sorted(self.pointers.get((member.key, digest), {}).items())),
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
            return self._mark(book, member, claims_of(book, "", self.directory), digest="")

    def solved(self, book: Book, member: Member, name: str, choices: Choices | None) -> Problem:
        """A task with the free choices that were made in a file, which its marks may have."""
        problem = self._problem(member, name, *self._edition(book, member, Stamp.read(book.stamp)))
        if choices:
            return problem.as_chosen(choices)
        if problem.task.adapt and not book.is_calculated:
            book.calculate()
        return adapted(problem, located_in(book, problem)) if problem.task.adapt else problem

    def _problem(self, member: Member, name: str, level: str, lang: str) -> Problem:
        return Problem(self.course, name, member.inputs_in(self.course, name), lang, level)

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
        marks = [
            mark for owner in owners if (mark := self._mark(book, owner, claims, submission.digest))
        ]
        if not marks:
            return self.refused(job, note("file_not_ours"), owners[0])
        reading, moodle = Reading(submission, marks), MOODLE_FOLDER.search(submission.name)
        for mark in marks:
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

    def _mark(self, book: Book, member: Member, claims: Claims, digest: str) -> Marked | None:
        """None for a file that has nothing of this student's assignment."""
        edition = self._edition(book, member, claims.stamp)
        problems = [self._problem(member, name, *edition) for name in self.course.tasks]
        basis = self.basis(member, digest)
        mark = Marked(student=member.key, digest=digest, basis=basis, charts=book.charts)
        if _is_solution(book, claims.stamp):
            mark.flags.append(Flag(name="teacher_copy", evidence=note("solution_file")))
        else:
            mark.flags += pasted_flags(book, member, self.directory)
        if book.stopped:
            mark.flags.append(
                Flag(name="not_calculated", evidence=note("stopped", cause=book.stopped))
            )
        mark.borrowed = claims.is_borrowed_by(member)
        works, taken = self._in_handout(book, problems, mark)
        steps = {site for work in works.values() for site in work.located.steps}
        rest = [x for x in problems if x.name not in works or is_blank_in(works[x.name])]
        if works and (
            self.course.on_workbook or not rest or not has_other_formulas(book, steps | taken)
        ):
            rest = []
        items = self._in_own_layout(book, member, rest, steps | taken, mark) if rest else {}
        if not taken and not items:
            return None
        for problem in problems:
            if problem.name not in items:
                carry_along_own_formulas(book, work := works[problem.name])
                items[problem.name] = self._score(mark, book, work, problem.level)
                mark.flags += self.comparisons.input_flags(member, work)
                mark.flags += self.comparisons.variant_flags(member, work, items[problem.name])
            mark.items |= {defined_name(problem.name, x): y for x, y in items[problem.name].items()}
        return mark

    def _in_handout(
        self, book: Book, problems: list[Problem], mark: Marked
    ) -> tuple[dict[str, Work], set[Site]]:
        """By task, and the cells that were read. There are none if the file is no handout."""
        located = [located_in(book, problem) for problem in problems]
        if not is_handout(book, problems, located) or not any(x.entries for x in located):
            return {}, set()
        works = {x.name: work_in_handout(book, x, cells) for x, cells in zip(problems, located)}
        read = [work.located for work in works.values()]
        taken = {entry.site for x in read for name in x.entries for entry in x.cells(name)}
        for work in works.values():
            doubt_strays(book, work, taken, self.directory.mark_in)
        ours = sum(isinstance(block, Chart) for x in problems for block in as_shown(x).blocks())
        if scheme := scheme_of(self.course):
            ours += chart_count(Parts(blank_handout(scheme)).zip)
        mark.charts = max(0, mark.charts - ours)
        return works, taken

    def _in_own_layout(
        self, book: Book, member: Member, problems: list[Problem], ours: set[Site], mark: Marked
    ) -> dict[str, dict[str, Item]]:
        """By task. `ours` are a handout's cells: there, only a task that is found is marked so."""
        file, shown = file_to_search(book, ours), self.pointers.get((member.key, mark.digest), {})
        pointed = {item: areas_in(cells, book.sheets) for item, cells in shown.items()}
        founds = [x for x in find(file, problems, pointed, bool(ours)) if x.has_trace or not ours]
        flags = [list(self.comparisons.layout_flags(member, found, file)) for found in founds]
        if not any(flags) and not any(found.is_theirs for found in founds):
            return {}
        mark.flags += layout_flags(founds)
        mark.layouts, items = {}, {}
        for found, own in zip(founds, flags):
            problem, work = found.problem, judged(found.problem, found.located)
            carry_along_own_formulas(book, work)
            doubt_what_may_be_carried(work, found, file)
            if any(flag.name == "other_variant" for flag in own):
                doubt_what_may_be_anothers(work)
            mark.flags += own
            mark.layouts[problem.name] = found.choices
            items[problem.name] = self._score(mark, book, work, problem.level)
            point_to_likeliest(items[problem.name], work, found, file)
        return items

    def _edition(self, book: Book, member: Member, stamp: Stamp | None) -> tuple[str, str]:
        """The level and language of the file, among those that the student was issued."""
        if stamp and (stamp.level, stamp.lang) in member.editions:
            return stamp.level, stamp.lang
        editions = member.editions[::-1] or [(self.course.level, self.course.lang)]
        if editions[1:]:
            starts = {text[:40] for sheet in book.sheets for text in book.texts(sheet).values()}
            editions.sort(key=lambda e: Wording("class", e[1])(f"rules_{e[0]}")[:40] not in starts)
        return editions[0]

    def _score(self, mark: Marked, book: Book, work: Work, level: str) -> dict[str, Item]:
        model, slips = work.model, _slips(self.course, work)
        if is_blank_in(work):
            mark.blank.append(model.name)
        mark.traits += traits_of(book, work, usual=set(slips))
        find_typed(book, work)
        items = scored_items(work, self.course.marking, level == "exam")
        for name, item in items.items():
            item.slips = slips.get(name, []) if item.verdict in ("wrong", "missing") else []
        mark.writings += _writings(model, work.located)
        mark.flags += reading_flags(model, work.located)
        return items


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
