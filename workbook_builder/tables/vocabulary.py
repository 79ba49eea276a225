"""What the reader has to know about one kind of table in order to find it."""

import re
from collections.abc import Callable, Collection, Iterable
from dataclasses import dataclass

OTHER = "other"
"""The field of a title that is known, and is of no use to us."""
UNIT = (
    r"(?:(?:тыс|млн|thousand|k)\.? ?)?"
    r"(?:ч|час(?:а|ы|ов|ах)?|моточас\w*|мин(?:ут\w*)?|с|сек\w*|сут(?:ок|ки|ках)?|дн(?:и|ей|ях)?"
    r"|мес\w*|лет|годы|км|цикл\w*|h|hrs?|hours?|min(?:ute)?s?|sec(?:ond)?s?|days?|weeks?|months?"
    r"|years?|km|miles?|cycles?)"
)
"""Of time or of use."""


@dataclass(frozen=True)
class Vocabulary:
    field_of: Callable[[str], str | None]
    """What a column with this title holds."""
    is_value: Callable[[str], bool]
    """The cell is data, and no title."""
    may_be_value: Callable[[str], bool]
    """`Alice Sample` is data, but `Home Town` looks the same."""
    anchors: Collection[str]
    """The fields that a table has once. Twice in a header, they begin two tables side by side."""
    most_rows: int
    most_cells: int
    is_numeric: bool = False
    """Its rows are of numbers. So no header has one, and single spaces may divide the columns."""

    def fields_in(self, cells: Iterable[str]) -> set[str]:
        return {field for cell in cells if (field := self.field_of(cell)) and field != OTHER}


def title_words(title: str) -> str:
    """A title without what people vary: case, ё, punctuation and the joining of words."""
    spaced = re.sub(r"(?<=[a-zа-яё])(?=[A-ZА-ЯЁ])", " ", title)
    spaced = spaced.replace("№", " номер ").replace("#", " no ")
    return " ".join(re.findall(r"[^\W_]+", spaced.casefold().replace("ё", "е")))
