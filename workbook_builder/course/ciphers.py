"""Where the ciphers of a roster's students come from, and when that would be of no use."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence

from workbook_builder.errors import InputError
from workbook_builder.text.messages import Message

from .classroom import Member
from .students import Student, cipher_of, has_digit, key_of

_FEWEST_TO_JUDGE = 3


def _by_id(students: Sequence[Student], cipher_from: str | None) -> list[Student]:
    """Those whose cipher is the end of their ID."""
    return [x for x in students if x.variant_number is None and cipher_from != "position"]


def refuse_ids_without_digits(source: str, new: Sequence[Student], cipher_from: str | None) -> None:
    for student in _by_id(new, cipher_from):
        if not has_digit(student.id):
            raise InputError.at(source, Message("id_without_digit", id=student.id))


def one_cipher_for_most(new: Sequence[Student], cipher_from: str | None) -> Message | None:
    """As with IDs that end in the year. A course that names `cipher_from` has chosen."""
    ciphers = Counter(cipher_of(student.id) for student in _by_id(new, cipher_from))
    if cipher_from or not ciphers or len(new) < _FEWEST_TO_JUDGE:
        return None
    ((cipher, sharing),) = ciphers.most_common(1)
    if 2 * sharing <= len(new):
        return None
    return Message("one_cipher", count=sharing, total=len(new), cipher=f"{cipher:02d}")


def variants_not_taken(
    listed: Sequence[Student], earlier: Mapping[str, Member]
) -> Iterator[Message]:
    for student in listed:
        member, wanted = earlier.get(key_of(student.id)), student.variant_number
        if member and wanted not in (None, member.cipher):
            old, new = f"{member.cipher:02d}", f"{wanted:02d}"
            yield Message("keeps_cipher", student=member.label, old=old, new=new)
