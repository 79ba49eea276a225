"""`build`: from a roster to handouts, solutions and the key."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from workbook_builder.course.archive import dated
from workbook_builder.course.classroom import (
    Classroom,
    ever_enrolled,
    source_of,
    unapplied_changes,
)
from workbook_builder.course.folder import (
    WORKBOOK_FOLDERS,
    begin,
    holds_class,
    open_folder,
    reissue,
    workbook_path,
    write_class_file,
)
from workbook_builder.course.ledger import Ledger
from workbook_builder.course.planning import Plan, Request, choose_course
from workbook_builder.course.preview import show_joining
from workbook_builder.course.roster import Listed, Roster, read_roster
from workbook_builder.course.sample import clear_away, is_placeholder, is_sample
from workbook_builder.course.starter_folder import course_beside
from workbook_builder.course.students import by_cipher, words_of
from workbook_builder.course.workers import Progress
from workbook_builder.errors import InputError
from workbook_builder.grading.proof import prove
from workbook_builder.notices import tell
from workbook_builder.tables import Account, Choice
from workbook_builder.text.messages import Message, quoted

from .workbooks import remove_stale, write_workbooks


@dataclass(frozen=True)
class Built:
    """What `build` made."""

    folder: Path
    handouts: dict[str, Path]
    """By student ID."""
    solutions: dict[str, Path]
    key: Path
    imprecise: tuple[str, ...] = ()
    """Tasks whose numbers are past a spreadsheet's precision; their solutions say where."""
    notices: tuple[str, ...] = ()
    """Sentences for the teacher, such as what became of the sample students."""


class BuiltClass(NamedTuple):
    """What a command needs besides `Built`, to sum up a build."""

    built: Built
    classroom: Classroom

    def notices(self) -> list[str]:
        imprecise = (Message("imprecise", task=task) for task in self.built.imprecise)
        return [*self.built.notices, *map(str, imprecise)]


def build(
    roster: str | Path | None = None,
    *,
    ciphers: Iterable[str | int] = (),
    course: str | Path | None = None,
    level: str | None = None,
    lang: str | None = None,
    out: str | Path = "output",
    force: bool = False,
    prune: bool = False,
    rename: Iterable[str] = (),
    columns: Mapping[str, str] | None = None,
    sheets: Iterable[str] = (),
    jobs: int = 1,
    progress: Progress | None = None,
) -> Built:
    """Add students to the class in `out`, and write everyone's workbooks and the key.

    With no roster and no ciphers, an existing class is built again and a new one is the sample.
    With no course, an existing class keeps its own and a new one gets `manual`.
    `rename` lists the IDs whose new name in the roster is of the same person. Where the
    roster has names alone, `"02=New Name"` says which row that is.
    `columns` and `sheets` say where in the roster to look, as in `{"id": "C"}`.
    """
    folder, changes = Path(out), {"level": level, "lang": lang}
    request, account = request_for(
        folder, roster, Choice.of(columns, sheets), course, ciphers, changes, force, prune, rename
    )
    return build_class(request, account, jobs, progress).built


def build_class(
    request: Request, account: Account, jobs: int, progress: Progress | None
) -> BuiltClass:
    """`build`, from what `request_for` returns."""
    folder, force = request.folder, request.force
    # A first build that is refused must not leave a folder behind.
    first = None if holds_class(folder) else _proven(request.plan(None, {}))

    with open_folder(folder) as (ledger, before):
        if not first or before:
            first = _proven(request.plan(before, ever_enrolled(ledger)))
        plan, cautions = first
        classroom = plan.classroom
        # The numbers are on record before any handout with them exists.
        notices = _record(ledger, before, plan, request) + cautions
        if request.roster:
            show_joining(before, plan, account)
        try:
            imprecise = write_workbooks(folder, classroom, force, notices, jobs, progress)
        except InputError:
            for notice in notices:  # there will be no `Built` to carry them
                tell(notice)
            raise
    handouts, solutions = (
        {member.id: workbook_path(folder, member, kind) for member in classroom.students}
        for kind in WORKBOOK_FOLDERS
    )
    said = tuple(map(str, [*notices, *classroom.course.doubts()]))
    built = Built(folder, handouts, solutions, folder / "key.xlsx", imprecise, said)
    return BuiltClass(built, classroom)


def request_for(
    folder: Path,
    roster: str | Path | None,
    choice: Choice,
    course: str | Path | None,
    ciphers: Iterable[str | int] = (),
    changes: Mapping[str, str | None] | None = None,
    force: bool = False,
    prune: bool = False,
    rename: Iterable[str] = (),
) -> tuple[Request, Account]:
    if choice and not roster:
        raise InputError(Message("choice_needs_table"))
    read = read_roster(Path(roster), choice) if roster else Roster([], Account())
    students = [*(Listed(by_cipher(cipher)) for cipher in ciphers), *read.listed]
    if prune and not students:
        raise InputError(Message("prune_needs_roster"))
    chosen = None if course is None else choose_course(course, folder)
    changed = {name: value for name, value in (changes or {}).items() if value}
    confirmed = [text.partition("=") for text in ([rename] if isinstance(rename, str) else rename)]
    renamed = {student_id: name for student_id, _, name in confirmed}
    request = Request(folder, str(roster or ""), students, chosen, changed, force, prune, renamed)
    return request, read.account


def rehearse(request: Request) -> None:
    """Refuses what `build` would refuse, and issues nothing."""
    if not holds_class(request.folder):
        _proven(request.plan(None, {}))
        return
    with open_folder(request.folder) as (ledger, before):
        _proven(request.plan(before, ever_enrolled(ledger)))


def _proven(plan: Plan) -> tuple[Plan, list[Message]]:
    return plan, prove(plan.classroom)


def _record(
    ledger: Ledger, before: Classroom | None, plan: Plan, request: Request
) -> list[Message]:
    """Put the plan in the ledger, and clear away what it replaces. Returns what to say of that."""
    folder, classroom = ledger.folder, plan.classroom
    source = request.chosen.source if request.chosen else source_of(ledger)
    notices = list(_on_leavers(before, plan))
    if not before:
        begin(ledger, classroom, source, None)
    elif not plan.fresh:
        reissue(ledger, classroom, source)
        notices += _on_newcomers(before, classroom)
        notices += remove_stale(folder, before, classroom)
    elif is_sample(before.students):
        begin(ledger, classroom, source, archive := clear_away(before, folder))
        notices += [Message("sample_kept", folder=archive)] if archive else []
    else:
        begin(ledger, classroom, source, archive := dated(folder, "assignment"))
        notices.append(Message("assignment_archived", folder=archive))
    write_class_file(folder, classroom)
    if request.roster and not request.chosen and not source and (not before or plan.fresh):
        notices += _on_unused_course(Path(request.roster))
    return notices + list(filter(None, [unapplied_changes(ledger)]))


def _on_unused_course(roster: Path) -> Iterator[Message]:
    if course := course_beside(roster):
        yield Message("course_unused", course=quoted(course))


def _on_leavers(before: Classroom | None, plan: Plan) -> Iterator[Message]:
    staying = {member.key for member in plan.classroom.students if is_placeholder(member)}
    earlier = before.students if before else []
    if gone := {member.key for member in earlier if is_placeholder(member)} - staying:
        yield Message("placeholders_gone", count=len(gone))
    if 0 < len(staying) < len(plan.classroom.students):
        yield Message("placeholders_stay", count=len(staying))
    left = [m for m in earlier if m.key not in plan.classroom.by_key and not is_placeholder(m)]
    if left and not plan.fresh:
        yield Message("students_left", students=[member.label for member in left])


def _on_newcomers(before: Classroom, classroom: Classroom) -> Iterator[Message]:
    if tasks := [task for task in classroom.course.tasks if task not in before.course.tasks]:
        yield Message("tasks_added", tasks=tasks)
    by_name = {
        frozenset(words_of(member.name)): member for member in before.students if member.name
    }
    for member in classroom.students:
        namesake = by_name.get(frozenset(words_of(member.name)))
        if namesake and member.key not in before.by_key:
            yield Message("same_name_new_id", name=member.name, old=namesake.id, new=member.id)
