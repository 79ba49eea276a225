"""What a `build` would issue. Working it out writes nothing, so a refusal leaves all as it was."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from workbook_builder.errors import InputError
from workbook_builder.resources import TEMPLATES
from workbook_builder.tasks.validation import validate
from workbook_builder.text.messages import Message

from .ciphers import one_cipher_for_most, refuse_ids_without_digits, variants_not_taken
from .classroom import Classroom, Member, Source
from .course_files import course_file, read_course
from .enrolment import AlreadyIssuedError, Enrolment
from .folder import CLASS_FILE, holds_marks
from .membership import class_list, refuse_reused_ids
from .recognition import Recognition
from .roster import Listed
from .sample import gives_way, is_sample, sample_students
from .settings import Course
from .students import Student, key_of


class Chosen(NamedTuple):
    course: Course
    name: str
    """What messages call its file."""
    source: Source | None


def choose_course(name: str | Path, folder: Path) -> Chosen:
    name = name or "manual"
    course = read_course(file := course_file(name))
    ours = file.is_relative_to(TEMPLATES)
    return Chosen(course, str(name), None if ours else Source.of(file, course, folder))


class Plan(NamedTuple):
    classroom: Classroom
    fresh: bool
    """It begins an assignment, in place of the one that the folder holds, if any."""
    listed: Sequence[Student]
    """Those whom the command named, with the IDs that they have in the class."""
    doubts: list[Message]


@dataclass(frozen=True)
class Request:
    """The arguments of `build`, with its files read."""

    folder: Path
    roster: str
    listed: Sequence[Listed]
    chosen: Chosen | None
    changes: dict[str, str]
    """Keys of the course that flags replace."""
    force: bool
    prune: bool
    renamed: Mapping[str, str]
    """By ID, the new name where the teacher gave it."""

    def plan(self, before: Classroom | None, earlier: Mapping[str, Member]) -> Plan:
        """`earlier` has everyone who was ever in the class `before`, by key."""
        course, name = self._course(before)
        if not before or gives_way(before, [entry.student for entry in self.listed], course):
            listed = Recognition(self.listed, {}).students() or sample_students()
            students = class_list([], {}, listed, self.prune)
            refuse_ids_without_digits(self.roster, students, course.cipher_from)
            if cause := one_cipher_for_most(students, course.cipher_from):
                raise InputError.at(self.roster, cause)
            return Plan(Enrolment(course, name).enrol(students), True, listed, [])
        recognition = Recognition(self.listed, earlier, before.by_key, self.renamed)
        listed, doubts = recognition.students(), recognition.doubts
        students = class_list(before.students, earlier, listed, self.prune, self.renamed)
        newcomers = [student for student in listed if key_of(student.id) not in earlier]
        refuse_ids_without_digits(self.roster, newcomers, course.cipher_from)
        if cause := one_cipher_for_most(newcomers, course.cipher_from):
            doubts.append(Message("at", place=self.roster, cause=cause))
        try:
            classroom = Enrolment(course, name, before.course, earlier).enrol(students)
            fresh = False
            doubts += variants_not_taken(listed, earlier)
        except AlreadyIssuedError:
            if not self.force and not is_sample(before.students):
                raise
            refuse_ids_without_digits(self.roster or name, students, course.cipher_from)
            classroom, fresh = Enrolment(course, name).enrol(students), True
        if not (fresh and self.prune):  # then neither marks nor students are carried over
            refuse_reused_ids(self.roster, listed, earlier, self.renamed)
        return Plan(classroom, fresh, listed, doubts)

    def _course(self, before: Classroom | None) -> tuple[Course, str]:
        class_file = self.folder / CLASS_FILE
        if self.chosen:
            course, name, _ = self.chosen
        elif before:
            course, name = before.course, str(class_file)
        elif holds_marks(self.folder):
            raise InputError.at(class_file, Message("class_file_lost"))
        else:
            course, name, _ = choose_course("manual", self.folder)
        changed = validate(Course, course.model_dump() | self.changes, "build")
        return changed.with_workbook(course.workbook), name
