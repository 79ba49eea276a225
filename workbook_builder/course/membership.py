"""Who is in the class once a roster is added, and whether an ID still means the same person."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import asdict, fields, replace

from workbook_builder.errors import InputError
from workbook_builder.text.messages import Message, quoted

from .classroom import Member
from .names import may_be_one
from .sample import is_placeholder, is_sample
from .students import MOST_STUDENTS, Student, key_of, words_of


def class_list(
    present: Sequence[Member],
    earlier: Mapping[str, Member],
    listed: Sequence[Student],
    prune: bool,
    renamed: Collection[str] = (),
) -> list[Student]:
    """Those `present` with those `listed` added or, with `prune`, only the latter.

    Once real students come, sample ones stay only if they are listed again.
    """
    everyone = {} if prune else {member.key: _as_student(member) for member in present}
    if not is_sample(listed):
        everyone = {key: old for key, old in everyone.items() if not is_placeholder(old)}
    for student in listed:
        old = earlier.get(key := key_of(student.id))
        is_known = old and (_may_be_one(old, student) or key in map(key_of, renamed))
        everyone[key] = _completed(student, old) if old and is_known else student
    if len(everyone) > MOST_STUDENTS:
        raise InputError(Message("class_too_large", most=MOST_STUDENTS))
    return list(everyone.values())


def _as_student(member: Member) -> Student:
    return Student(**member.model_dump(include={part.name for part in fields(Student)}))


def _completed(student: Student, old: Member) -> Student:
    """What a later roster leaves out stays as it was."""
    if not student.name and not student.group:
        student = replace(student, id=old.id)
    given = {name: value for name, value in asdict(student).items() if value not in (None, "")}
    return replace(_as_student(old), **given)


def refuse_reused_ids(
    source: str, listed: Sequence[Student], earlier: Mapping[str, Member], renamed: Collection[str]
) -> None:
    """A newcomer under an old ID would get another person's marks. `renamed` are IDs to let by."""
    confirmed = {key_of(student_id): student_id for student_id in renamed}
    by_key = {key_of(student.id): student for student in listed}
    for key, student_id in confirmed.items():
        if key not in earlier or key not in by_key:
            raise InputError.at(f"--rename {student_id}", Message("nobody_to_rename"))
    clashes = [
        (earlier[key], student)
        for key, student in by_key.items()
        if key in earlier and key not in confirmed and not _may_be_one(earlier[key], student)
    ]
    if clashes:
        old, new = clashes[0]
        names = [_described(person) for person in (old, new)]
        cause = Message("id_reused", id=new.id, old=names[0], new=names[1], word=quoted(new.id))
        if len(clashes) > 1:
            others = Message("other_ids_reused", ids=[student.id for _, student in clashes[1:]])
            cause = Message("with_hint", cause=cause, hint=others)
        raise InputError.at(source, cause)


def _described(person: Student | Member) -> str:
    return ", ".join(filter(None, (person.name, person.group)))


def _may_be_one(old: Member, new: Student) -> bool:
    if not old.name or not new.name:
        return not old.group or not new.group or words_of(old.group) == words_of(new.group)
    return may_be_one(old.name, new.name)
