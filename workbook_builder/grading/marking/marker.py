"""Marks one file. This is what a worker process does."""

from contextlib import closing
from functools import cached_property
from typing import Any

from workbook_builder.course.assignment import Stamp, task_models
from workbook_builder.course.classroom import Classroom, Member
from workbook_builder.course.lookup import require_workbook
from workbook_builder.grading.intake.attempts import Reading
from workbook_builder.grading.intake.claims import Claims, claims_of
from workbook_builder.grading.intake.directory import Directory
from workbook_builder.grading.intake.moodle_folders import MOODLE_FOLDER
from workbook_builder.grading.intake.pointers import Pointers
from workbook_builder.grading.intake.submissions import Submission
from workbook_builder.grading.records import Choices, Flag, HandedIn, Marked, Note, note
from workbook_builder.resources import digest_with_release
from workbook_builder.sheets import Wording
from workbook_builder.text.language import LANGUAGES
from workbook_builder.text.notation import visible
from workbook_builder.xlsx.reader import Book

from .all_tasks import AllTasks
from .evidence import Comparisons
from .handout import adapted, located_in
from .items import blank_item
from .origins import pasted_flags
from .problem import Problem

Job = tuple[Submission, str]
"""A file, and the key of its student where that is known already."""
_NO_PART_IN_MARKING: Any = {
    "format": True,
    "title": True,
    "grades": True,
    "deadline": True,
    "late_penalty": True,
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
        submission, known_owner = job
        owner = owner or self.directory.in_path(submission.name)[0]
        suspect = known_owner or (owner.key if owner else "")
        return Reading(submission, problem=problem or note("file_crashed"), suspect=suspect)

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
        """A task with the student's free choices: those on record, or else those in the file."""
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
        pointed = self.pointers.get((member.key, digest), {})
        tasks = AllTasks(book, member, mark, self.directory, self.comparisons, pointed)
        return mark if tasks.run(problems) else None

    def _edition(self, book: Book, member: Member, stamp: Stamp | None) -> tuple[str, str]:
        """The level and language of the file, among those that the student was issued."""
        if stamp and (stamp.level, stamp.lang) in member.editions:
            return stamp.level, stamp.lang
        editions = member.editions[::-1] or [(self.course.level, self.course.lang)]
        if len(editions) > 1:  # then the rules on the cover tell which it is
            starts = {text[:40] for sheet in book.sheets for text in book.texts(sheet).values()}
            for level, lang in editions:
                if Wording("class", lang)(f"rules_{level}")[:40] in starts:
                    return level, lang
        return editions[0]


def _is_solution(book: Book, stamp: Stamp | None) -> bool:
    if stamp:
        return stamp.kind == "solution"
    cover = book.named("student_id")
    texts = set(book.texts(cover.sheet if cover else book.sheets[0]).values())
    return any(visible(Wording("class", lang)("teacher_copy")) in texts for lang in LANGUAGES)
