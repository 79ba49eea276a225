"""Shows the teacher what was made of a roster, before and as the class is built from it."""

from collections.abc import Sequence
from pathlib import Path

from workbook_builder.errors import InputError
from workbook_builder.notices import show
from workbook_builder.tables import Account, Choice
from workbook_builder.text.messages import Message, cause_of

from .ciphers import one_cipher_for_most, refuse_ids_without_digits
from .classroom import Classroom, Member
from .names import agree
from .planning import Plan
from .recognition import Recognition
from .roster import read_roster
from .students import Student, cipher_of, has_digit, key_of

_MOST_NAMED = 15


def preview_roster(
    path: Path, choice: Choice, cipher_from: str | None = None
) -> tuple[Sequence[Student], Account]:
    """As a new class would be. What would stop `build` at the ciphers is only a doubt here."""
    roster = read_roster(path, choice)
    students, account = Recognition(roster.listed, {}).students(), roster.account
    try:
        refuse_ids_without_digits("", students, cipher_from)
        if cause := one_cipher_for_most(students, cipher_from):
            account.doubt(str(path), cause)
    except InputError as error:
        account.doubt(str(path), cause_of(error))
    return students, account


def show_roster(path: Path, choice: Choice) -> None:
    students, account = preview_roster(path, choice)
    show(Message("students_listed", count=len(students)), *_table(students))
    if students[0].is_numbered:
        show(Message("ids_are_numbers"))
    account.show()
    account.warn()


def show_joining(before: Classroom | None, plan: Plan, account: Account) -> None:
    listed = {key_of(student.id) for student in plan.listed}
    members, known = plan.classroom.students, before.by_key if before else {}
    if new := [member for member in members if member.key not in known]:
        show(Message("students_joined", count=len(new)), *_table(new))
    for member in members:
        old = known.get(member.key)
        if old and old.name and not agree(old.name, member.name):
            show(Message("student_renamed", id=member.id, old=old.name, new=member.name))
    if absent := [member.label for member in members if member.key not in listed]:
        named = [*absent[:_MOST_NAMED], "…"] if len(absent) > _MOST_NAMED else absent
        show(Message("students_stay", count=len(absent), students=named))
    account.show()
    account.doubts += plan.doubts
    account.warn()


def _table(students: Sequence[Student | Member]) -> list[str]:
    titles = [Message("title_id"), Message("title_name"), Message("title_group")]
    rows = [[*map(str, titles), str(Message("title_variant"))]]
    rows += [[x.id, x.name or "—", x.group or "—", cipher_text(x)] for x in students]
    widths = [max(map(len, column)) for column in zip(*rows)]
    return ["  " + "  ".join(map(str.ljust, row, widths)).rstrip() for row in rows]


def cipher_text(student: Student | Member) -> str:
    if isinstance(student, Member):
        return f"{student.cipher:02d}"
    if student.variant_number is not None:
        return f"{student.variant_number:02d}"
    return f"{cipher_of(student.id):02d}" if has_digit(student.id) else "—"
