"""Which participant each student is. Whoever is in doubt is left out, and named."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping

from workbook_builder.course.classroom import Classroom, Member
from workbook_builder.course.names import candidates, sure_pairs
from workbook_builder.course.students import words_of
from workbook_builder.errors import InputError
from workbook_builder.grading.intake.moodle_folders import is_hidden
from workbook_builder.notices import warn
from workbook_builder.text.messages import Message

from .worksheet import Participant, Worksheet


class Matching:
    """By ID number, then e-mail, then name within a group, then own upload, then name."""

    def __init__(
        self, sheet: Worksheet, classroom: Classroom, uploads: Mapping[str, Member]
    ) -> None:
        """`uploads` has the student whose work came in each folder of Moodle's zip."""
        self.classroom, self.left_out = classroom, list[Message]()
        self.found: dict[str, Participant] = {}
        """By the student's key."""
        self._students = dict(classroom.by_key)
        self._rows = [row for row in map(sheet.participant, sheet.rows) if row]
        self._by_email: dict[str, list[Member]] = defaultdict(list)
        for member in classroom.students:
            self._by_email[(member.email or "").casefold()].append(member)
        self._uploads = {_folder_key(*name.rsplit("_", 1)): x for name, x in uploads.items()}

        is_blind = bool(self._rows) and all(is_hidden(row.name) for row in self._rows)
        self._take(self._with_id)
        self._take(self._with_email)
        self._take_by_name(within_groups=True)
        self._take_by_upload(sheet)
        self._take_by_name(within_groups=False)
        self.left_out += self._reasons()
        if not self.found:
            cause = Message("blind_marking") if is_blind else Message("no_row_matches")
            if self.left_out:
                cause = Message("with_hint", cause=cause, hint=self.left_out[0])
            raise InputError.at(sheet.path, cause)
        if is_blind and self._rows:
            self.left_out.append(Message("at", place=sheet.path, cause=Message("blind_marking")))
        unnumbered = [row for row in sheet.rows if not sheet.participant(row)]
        self.left_out += [Message("row_without_number", row=row) for row in unnumbered]

    def _with_id(self, row: Participant) -> Member | None:
        member = self.classroom.find(row.id) if row.id else None
        return None if member and member.is_numbered else member

    def _with_email(self, row: Participant) -> Member | None:
        members = self._by_email.get(row.email.casefold(), []) if row.email else []
        return members[0] if len(members) == 1 else None

    def _with_upload(self, row: Participant) -> Member | None:
        """A number alone may be a group's, or from another assignment, so the name must fit too."""
        return self._uploads.get(_folder_key(row.name, row.number))

    def _has_other_id(self, row: Participant, member: Member) -> bool:
        return bool(row.id) and not member.is_numbered and self._with_id(row) is not member

    def _take(self, find: Callable[[Participant], Member | None]) -> None:
        claims: dict[str, list[Participant]] = defaultdict(list)
        for row in self._rows:
            member = find(row)
            if member and member.key in self._students and not self._has_other_id(row, member):
                claims[member.key].append(row)
        for key, rows in claims.items():
            label = self._students.pop(key).label
            if len(rows) > 1:
                *numbers, last = (row.row for row in rows)
                self.left_out.append(
                    Message("rows_match_one", rows=numbers, last=last, student=label)
                )
            else:
                self.found[key] = rows[0]
        taken = {row for rows in claims.values() for row in rows}
        self._rows = [row for row in self._rows if row not in taken]

    def _take_by_upload(self, sheet: Worksheet) -> None:
        """It tells namesakes apart only if each uploaded their own file, which nothing can show."""
        named, before = self._possible(), set(self.found)
        sure = sure_pairs(named)
        self._take(self._with_upload)
        for key, row in self.found.items():
            if key not in before and key in named.get(row, []) and row not in sure:
                student = self.classroom.by_key[key].label
                cause = Message("matched_by_upload", name=row.name, student=student)
                warn(Message("at", place=sheet.place(row.row), cause=cause))

    def _named(self, students: Mapping[str, Member]) -> dict[Participant, list[str]]:
        rows = {row: row.name for row in self._rows if not is_hidden(row.name)}
        return candidates(rows, {key: member.name for key, member in students.items()})

    def _possible(self) -> dict[Participant, list[str]]:
        return {
            row: [key for key in keys if not self._has_other_id(row, self._students[key])]
            for row, keys in self._named(self._students).items()
        }

    def _take_by_name(self, within_groups: bool) -> None:
        possible = self._possible()
        if within_groups:
            possible = {
                row: [key for key in keys if _is_in(row, self._students[key].group)]
                for row, keys in possible.items()
            }
        pairs = {row: self._students[key] for row, key in sure_pairs(possible).items()}
        self._take(pairs.get)

    def _reasons(self) -> Iterator[Message]:
        """Why each of the other rows is left out."""
        possible, by_key = self._possible(), self.classroom.by_key
        for row, keys in self._named(by_key).items():
            labels, at = [by_key[key].label for key in possible[row] or keys], row.row
            if possible[row]:
                yield Message("row_in_doubt", row=at, name=row.name, students=labels)
            elif any(self._has_other_id(row, by_key[key]) for key in keys):
                yield Message("row_of_namesake", row=at, name=row.name, id=row.id, students=labels)
            elif keys:
                yield Message("row_of_matched", row=at, name=row.name, students=labels)
            else:
                yield Message("row_unmatched", row=at, name=row.name)


def _is_in(row: Participant, group: str) -> bool:
    return bool(group) and words_of(group) in map(words_of, row.group.split(","))


def _folder_key(name: str, number: str) -> tuple[str, ...]:
    return (number,) if is_hidden(name) else (number, *words_of(name))
