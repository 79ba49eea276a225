"""How a student signs a workbook that has no cover of ours."""

import re
from collections.abc import Iterator, Mapping
from itertools import islice

from workbook_builder.course.students import words_of
from workbook_builder.sheets.cells import Position
from workbook_builder.text.digits import is_number
from workbook_builder.xlsx.reader import Book

_MOST_TEXTS, _LONGEST = 3000, 300
_REACH = 3  # cells after a label
_TAIL = r"\w*\.?(?:\s+(?:книжк\w+|билет\w*|студента))?[\s:№#=–—-]*(\w[\w/-]*)?"
ID = re.compile(rf"(?i)\b(?:шифр|зач[её]тк|зач[её]тн|зач\.\s*кн|студенческ|student no|id\b){_TAIL}")
VARIANT = re.compile(rf"(?i)\b(?:вариант|вар\b|variant|cipher){_TAIL}")
_TEACHER = re.compile(r"(?i)\b(?:проверил|принял|преподавател|руководител|teacher|checked by)")


def short_texts(book: Book) -> list[str]:
    """With the names of the sheets, and without whatever follows a word for the teacher."""
    texts = (text for sheet in book.sheets for text in _without_the_teacher(book.texts(sheet)))
    return [*book.sheets, *islice((x for x in texts if len(x) <= _LONGEST), _MOST_TEXTS)]


def _without_the_teacher(texts: Mapping[Position, str]) -> Iterator[str]:
    for (row, column), text in texts.items():
        at_its_left = texts.get((row, column - 1), "")
        if not _TEACHER.search(at_its_left[-20:]):
            yield _TEACHER.split(text)[0]


def labelled(book: Book, label: re.Pattern[str]) -> Iterator[str]:
    """What follows that label in its cell, or else in the next cell to its right or under it."""
    for sheet in book.sheets:
        values = book.values(sheet)
        for (row, column), text in islice(book.texts(sheet).items(), _MOST_TEXTS):
            for found in label.finditer(text[:_LONGEST]):
                after = [(row, column + k) for k in range(1, _REACH + 1)] + [(row + 1, column)]
                value = found[1] or next((values[at] for at in after if at in values), "")
                yield f"{value:.15g}" if is_number(value) else str(value).strip()


def possible_names(text: str) -> Iterator[str]:
    """Its runs of three words, and of two unless an initial follows them."""
    words = words_of(text)
    for start in range(len(words) - 1):
        yield " ".join(words[start : start + 3])
        if len("".join(words[start + 2 : start + 3])) > 1:
            yield " ".join(words[start : start + 2])
