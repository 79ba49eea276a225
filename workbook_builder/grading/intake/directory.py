"""Finds the students of a class by what people write in file names and in cells."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from functools import cached_property

from workbook_builder.authored.files import marks_by_ink
from workbook_builder.course.classroom import Classroom, Member
from workbook_builder.course.lookup import scheme_of
from workbook_builder.course.names import Names
from workbook_builder.course.students import WORD, key_of, words_of
from workbook_builder.files import safe_name
from workbook_builder.xlsx.looks import Look
from workbook_builder.xlsx.personal import mark_in
from workbook_builder.xlsx.reader import Book

from .moodle_folders import MOODLE_FOLDER
from .signatures import ID, VARIANT, labelled, possible_names, short_texts

_LONGEST_SPAN, _LEAST_ID = 8, 4


class Directory:
    def __init__(self, classroom: Classroom) -> None:
        self.classroom = classroom
        self._by_id = {key_of(safe_name(m.id)): m for m in classroom.students} | classroom.by_key
        joined = Counter(re.sub(r"\W", "", key) for key in classroom.by_key)
        for key, member in classroom.by_key.items():  # 21-0442 may be written 210442
            if joined[bare := re.sub(r"\W", "", key)] == 1 and len(bare) > _LEAST_ID:
                self._by_id.setdefault(bare, member)
        self._by_name: dict[tuple[str, ...], list[Member]] = defaultdict(list)
        self._by_surname: dict[str, list[Member]] = defaultdict(list)
        for member in classroom.students:
            words = words_of(member.name)
            # Moodle puts the first name first, and leaves the patronymic out.
            for some in {tuple(sorted(words)), tuple(sorted(words[:2]))} - {()}:
                self._by_name[some].append(member)
            if len(words) > 1 and len(words[0]) > 3:
                self._by_surname[words[0]].append(member)

    def named(self, name: str) -> Member | None:
        """The one student who is called that, in any order of words."""
        found = self._by_name.get(tuple(sorted(words_of(name))), [])
        return found[0] if len(found) == 1 else None

    @cached_property
    def by_mark(self) -> dict[int, Member]:
        """A mark that two students happen to share names neither."""
        counts = Counter(member.mark for member in self.classroom.students)
        return {m.mark: m for m in self.classroom.students if counts[m.mark] == 1}

    def mark_in(self, look: Look) -> int | None:
        mark = mark_in(look)
        return self._inks.get(look.font) if mark is None else mark

    @cached_property
    def _inks(self) -> dict[str, int]:
        scheme = scheme_of(self.classroom.course)
        return marks_by_ink(scheme, (x.mark for x in self.classroom.students)) if scheme else {}

    @cached_property
    def _names(self) -> Names[str]:
        return Names({member.key: member.name for member in self.classroom.students})

    def _uploader(self, name: str) -> Member | None:
        """Moodle may have a name more fully than the roster, or less."""
        keys = self._names.agreeing(name)
        return self.classroom.by_key[keys[0]] if len(keys) == 1 else self.named(name)

    def in_path(self, path: str) -> tuple[Member | None, bool]:
        """The student whom a path names, and whether it does so beyond doubt."""
        if (moodle := MOODLE_FOLDER.search(path)) and (member := self._uploader(moodle[1])):
            return member, True
        bare = re.sub(r"\s*\(\d+\)|\.\w+(?=/|$)", "", MOODLE_FOLDER.sub(r"\1 ", path))
        guess = None
        for part in reversed(bare.split("/")):
            sure, unsure = self._in_part(part)
            if len(sure) == 1:
                return sure[0], True
            guess = guess or (unsure[0] if len(unsure) == 1 and not sure else None)
        # In a folder's name a surname may as well be the teacher's.
        namesakes = [
            m for word in words_of(bare.split("/")[-1]) for m in self._by_surname.get(word, [])
        ]
        return (namesakes[0], True) if len(namesakes) == 1 else (guess, False)

    def in_cells(self, book: Book) -> tuple[Member | None, Member | None, Member | None]:
        """The student whose ID is in a file, the one whose name is, and a guess from less."""
        texts, students = short_texts(book), self.classroom.students
        by_id = [self.classroom.find(text) for text in labelled(book, ID) if text]
        # An ID of letters and digits is nothing else, so it needs no label.
        spans = (x[start:end] for x in texts for start, end in _spans(x) if end - start > _LEAST_ID)
        by_id += [self._by_id.get(key_of(x)) for x in spans if not re.fullmatch(r"[\d\W]+", x)]
        by_name = [self._uploader(name) for text in texts for name in possible_names(text)]
        ciphers = {
            int(text) for text in labelled(book, VARIANT) if re.fullmatch(r"[0-9]{1,2}", text)
        }
        surnames = {word for text in texts for word in words_of(text)} & self._by_surname.keys()
        namesakes = [member for word in surnames for member in self._by_surname[word]]
        fitting = [x for x in students if x.cipher in ciphers] if ciphers else namesakes
        guess = _only(fitting) or _only(x for x in fitting if x in namesakes)
        return _only(by_id), _only(by_name), guess

    def _in_part(self, part: str) -> tuple[list[Member], list[Member]]:
        """The students whom one name in a path surely names, and those whom it may."""
        matches: dict[tuple[int, int], Member] = {}
        for start, end in _spans(part):
            text = part[start:end]
            if len(text) > 1 and (member := self._by_id.get(key_of(text)) or self.named(text)):
                matches[start, end] = member
        sure: dict[str, Member] = {}
        unsure: dict[str, Member] = {}
        for (start, end), member in matches.items():
            if not any(a <= start and end <= b and (a, b) != (start, end) for a, b in matches):
                # Two digits in the middle of a name are as likely to be a date or a group.
                is_sure = end - start > 2 or end - start == len(part.strip())
                (sure if is_sure else unsure)[member.key] = member
        return list(sure.values()), list(unsure.values())


def _only(members: Iterable[Member | None]) -> Member | None:
    found = {member.key: member for member in members if member}
    return found.popitem()[1] if len(found) == 1 else None


def _spans(text: str) -> Iterator[tuple[int, int]]:
    """The start and the end of each run of a few words."""
    tokens = list(WORD.finditer(text))
    for number, first in enumerate(tokens):
        yield from ((first.start(), last.end()) for last in tokens[number : number + _LONGEST_SPAN])
