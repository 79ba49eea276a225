"""Which rows of a roster are students whom the class has had, and IDs for those with none."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from difflib import SequenceMatcher
from itertools import count

from workbook_builder.errors import InputError
from workbook_builder.text.messages import Message

from .classroom import Member
from .names import agree, candidates, may_be_one, name_key, sure_pairs
from .roster import Listed
from .students import Student, key_of, words_of


class Recognition:
    """A student keeps their ID, and so their numbers, however the roster is now written or read."""

    def __init__(
        self,
        listed: Sequence[Listed],
        earlier: Mapping[str, Member],
        present: Collection[str] = (),
        renamed: Mapping[str, str] | None = None,
    ) -> None:
        """`earlier` are all who were ever in the class, and `present` the keys of those who are.

        `renamed` has the new name, or nothing, by each ID that the teacher confirms.
        """
        self.listed, self.doubts, self._present = listed, list[Message](), present
        keys = {key_of(entry.student.id) for entry in listed}
        self._taken_ids = {*earlier, *keys}
        self._last_number = max((int(m.id) for m in earlier.values() if m.is_numbered), default=0)
        self._absent = {key: member for key, member in earlier.items() if key not in keys}
        self._unpaired = {
            row: entry
            for row, entry in enumerate(listed)
            if key_of(entry.student.id) not in present
        }
        self._paired: dict[int, Member] = {}
        confirmed = {key_of(student_id): name for student_id, name in (renamed or {}).items()}
        for key in [key for key, name in confirmed.items() if name and key in self._absent]:
            self._pair_named(self._absent[key], confirmed[key])
        if self._absent and self._unpaired:
            self._pair_by_other_ids()
            self._pair_by_email()
            self._pair_by_name()
        for key in [key for key in confirmed if key in self._absent]:
            self._pair_only_newcomer(self._absent[key])
        self._question_newcomers()

    def _pair(self, row: int, member: Member) -> None:
        entry = self.listed[row]
        self._unpaired.pop(row, None)
        self._paired[row] = self._absent.pop(member.key)
        if entry.student.id:
            cause = Message("keeps_id", name=member.label, old=member.id, new=entry.student.id)
            self.doubts.append(Message("at", place=entry.place, cause=cause))

    def _may_pair(self, row: int, member: Member) -> bool:
        """Where both have IDs of the office's, the name alone proves nothing."""
        return not self.listed[row].student.id or bool(member.is_numbered)

    def _pair_named(self, member: Member, name: str) -> None:
        """Even a row that an earlier build took for a newcomer."""
        named = [
            row for row, x in enumerate(self.listed) if name_key(x.student.name) == name_key(name)
        ]
        rows = [row for row in named if row not in self._paired and self._may_pair(row, member)]
        self._pair_only(rows, member)

    def _pair_only_newcomer(self, member: Member) -> None:
        rows = [row for row in self._unpaired if self._may_pair(row, member)]
        if rows or member.is_numbered:
            self._pair_only(rows, member)

    def _pair_only(self, rows: Sequence[int], member: Member) -> None:
        if len(rows) != 1:
            cause = Message("rename_to_whom", student=member.label, id=member.id)
            raise InputError.at(f"--rename {member.id}", cause)
        self._pair(rows[0], member)

    def _pair_by_other_ids(self) -> None:
        for row, entry in list(self._unpaired.items()):
            for text in entry.other_ids:
                member = self._absent.get(key_of(text))
                if not member or member.is_numbered:
                    continue
                if not member.name or may_be_one(member.name, entry.student.name):
                    self._pair(row, member)
                    break

    def _pair_by_email(self) -> None:
        by_email = {m.email.casefold(): m for m in self._absent.values() if m.email}
        for row, entry in list(self._unpaired.items()):
            member = by_email.pop((entry.student.email or "").casefold(), None)
            if member and self._may_pair(row, member) and agree(member.name, entry.student.name):
                self._pair(row, member)

    def _pair_by_name(self) -> None:
        """Within groups first, so that namesakes of two groups are told apart."""
        while pairs := sure_pairs(self._candidates(by_group=True)):
            for row, key in pairs.items():
                self._pair(row, self._absent[key])
        found = self._candidates(by_group=False)
        for row, key in sure_pairs(found).items():
            student, member = self.listed[row].student, self._absent[key]
            if student.group and member.group and not _in_one_group(student, member):
                cause = Message(
                    "changed_group", name=member.label, old=member.group, new=student.group
                )
                self.doubts.append(Message("at", place=self.listed[row].place, cause=cause))
            self._pair(row, member)
        for row, keys in found.items():
            keys = [key for key in keys if key in self._absent]
            if keys and row in self._unpaired:
                labels = [self._absent[key].label for key in keys]
                name, first = self.listed[row].student.name, self._absent[keys[0]].id
                cause = Message("which_student", name=name, students=labels, id=first)
                raise InputError.at(self.listed[row].place, cause)

    def _candidates(self, by_group: bool) -> dict[int, list[str]]:
        rows = {row: entry.student.name for row, entry in self._unpaired.items()}
        found = candidates(rows, {key: member.name for key, member in self._absent.items()})
        for row, keys in found.items():
            student, members = self.listed[row].student, [self._absent[key] for key in keys]
            members = [member for member in members if self._may_pair(row, member)]
            if by_group:
                members = [member for member in members if _in_one_group(student, member)]
            # After `--rename`, a name may be on record twice. The one in the class has the work.
            namesakes = {(name_key(m.name), m.group, m.is_numbered) for m in members}
            if len(namesakes) == 1 and members[0].is_numbered:
                members = [min(members, key=lambda m: (m.key not in self._present, int(m.id)))]
            found[row] = [member.key for member in members]
        return found

    def _question_newcomers(self) -> None:
        """With no ID to go by, a new surname looks like a new student."""
        absent = [member for key, member in self._absent.items() if key in self._present]
        if len(absent) * len(self._unpaired) > 10_000 or (len(absent) > 1 and not self._paired):
            return  # it is another group's list
        for row, entry in self._unpaired.items():
            for member in absent:
                if self._may_pair(row, member) and _is_respelt(member.name, entry.student.name):
                    name = entry.student.name
                    cause = Message("may_be_renamed", name=name, old=member.label, id=member.id)
                    self.doubts.append(Message("at", place=entry.place, cause=cause))

    def students(self) -> list[Student]:
        """In the roster's order, each with an ID."""
        numbers, students = self._new_numbers(), []
        for row, entry in enumerate(self.listed):
            student = entry.student
            if member := self._paired.get(row):
                name = _fuller(member.name, student.name)
                student = replace(student, id=member.id, name=name, is_numbered=member.is_numbered)
            elif not student.id:
                student = replace(student, id=f"{next(numbers):02d}", is_numbered=True)
            students.append(student)
        return students

    def _new_numbers(self) -> Iterator[int]:
        """The list's own where they are all free. No number is ever given twice."""
        own = [entry.number or 0 for entry in self._unpaired.values() if not entry.student.id]
        if len(set(own)) == len(own) and all(n and str(n) not in self._taken_ids for n in own):
            return iter(own)
        return (
            number for number in count(self._last_number + 1) if str(number) not in self._taken_ids
        )


def _in_one_group(student: Student, member: Member) -> bool:
    return words_of(student.group) == words_of(member.group)


def _is_respelt(old: str, new: str) -> bool:
    """Another surname before the same given names, or a typo mended."""
    first, second = words_of(old), words_of(new)
    if len(first) > 1 and first[1:] == second[1:]:
        return True
    return SequenceMatcher(None, old.casefold(), new.casefold()).ratio() > 0.85


def _fuller(old: str, new: str) -> str:
    return old if agree(old, new) and len(old) > len(new) else new
