"""A student's ID, and what follows from it: the cipher and the seed."""

import hashlib
import re
import unicodedata
from dataclasses import dataclass

from workbook_builder.errors import InputError
from workbook_builder.text.messages import Message

MOST_STUDENTS = 10_000
WORD = re.compile(r"[^\W_]+")

# Seeds are made from these keys, so this table must never change.
_SAME = str.maketrans("авсекмнорстху–—−‑", "abcekmhopctxy----", " \u00a0\u200b\ufeff'")


def key_of(student_id: str) -> str:
    """IDs that differ only in case, spaces, leading zeros or lookalike letters are one."""
    text = unicodedata.normalize("NFC", student_id).casefold().translate(_SAME)
    return re.sub(r"^0+(?=[0-9])", "", text)


def words_of(name: str) -> list[str]:
    """A name without what people vary in it: case, ё, dots and spaces."""
    return WORD.findall(name.casefold().replace("ё", "е"))


def has_digit(student_id: str) -> bool:
    return bool(re.search("[0-9]", student_id))


def cipher_of(student_id: str) -> int:
    return int(re.sub(r"[^0-9]", "", student_id)[-2:])


def seed_of(course_seed: str, student_id: str) -> str:
    return hashlib.sha256(f"{course_seed}/{key_of(student_id)}".encode()).hexdigest()[:32]


@dataclass(frozen=True)
class Student:
    id: str
    name: str = ""
    group: str = ""
    email: str | None = None
    variant_number: int | None = None
    """The cipher that the teacher set for them."""
    is_numbered: bool | None = None
    """Their ID is a running number that we gave, since the roster had names alone."""


def by_cipher(cipher: str | int) -> Student:
    """The student whose whole ID is a cipher."""
    if not re.fullmatch(r"[0-9]{1,2}", str(cipher).strip()):
        raise InputError.at(f"--cipher {cipher}", Message("bad_cipher"))
    return Student(f"{int(cipher):02d}", variant_number=int(cipher))
