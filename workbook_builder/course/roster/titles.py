"""What the title of a roster's column says. The contents have the last word."""

import re
from collections.abc import Sequence
from functools import lru_cache

from workbook_builder.tables import title_words
from workbook_builder.tables.vocabulary import OTHER

from .looks import is_person

_IDS = [  # where a roster has several, the earliest is its ID
    r"зачетк\w+|зач\w* ?кн\w*|з ?к|ном(ер)? зач|(record|grade) ?book",
    r"(student ?)?id ?(number|no)|индивидуальный ?номер|student ?(id|number|no)|id ?студента",
    r"(учебный)?шифр\w*|cipher|студ\w* ?бил\w*|номер студ(енческого)?$|student card",
    r"id|ид",
    r"identifier|идентификатор",
    r"(личн|учетн|табельн|рег)\w* номер|личного дела|код (студента|обучающегося)|^(личный )?код$"
    r"|matric\w*"
    r"|(roll|reg\w*|enrol\w*|admission|candidate) (number|no)",
]
_STUDENT = r"студент(а|ы|ка)?|обучающ\w+|учащ\w+|слушател\w+|курсант\w*|students?|learner"
SOMEONE_ELSE = re.compile(
    r"\b(преподавател|руководител|куратор|родител|экзаменатор|старост|матери\b|отца|наставник|тьютор"
    r"|teacher|tutor|advis[eo]r|supervisor|parent|instructor|guardian|preferred)"
)
_NOT_NEEDED = (
    r"дата|год|г р|тел|телефон\w*|паспорт\w*|снилс|инн|полис\w*|приказ\w*|договор\w*|комнат\w*"
    r"|специальност\w*|направлени\w*|дисциплин\w*|подгрупп\w*|индекс|балл\w*|оценк\w*|подпис\w*"
    r"|рейтинг|стипенди\w*|сумма|пользователя|логин|date|year|dob|phone|mobile|tel|passport|room|zip"
    r"|postcode|score|points|course|programm?e?|module|user ?name|login"
)
_FIELDS = {  # the first that fits
    "name": r"ф ?и ?о|фамили[яи] ?(и )?(имя|имена|инициалы|и ?о|и$)|имя (и )?фамилия|полное ?имя"
    r"|full ?name|surname (and )?(first |given )?(names?|initials)|name (and )?surname"
    r"|(last|first) (name )?(and )?(first|last)( name)?",
    OTHER: _NOT_NEEDED,
    "email": r"e ?mail|почт[аы]",
    "variant": r"вариант(а|ы)?|вар|в т|variant|var",
    "number": r"^(номер|no|n|nr|num|number|sl no|s no)?"
    r"( ?п ?п| по \w+| в (группе|списке|журнале))?$",
    "group": r"групп[аы]|гр$|groups?|^(class|section)$",
    "id": "|".join(_IDS),
    "surname": r"фамилия|surname|(last|family) ?name|^last$",
    "first_name": r"имя|инициалы|^и о$|(first|given|fore) ?names?|^first$|initials",
    "patronymic": r"отчество|patronymic|middle ?(name)?",
    "maybe_variant": r"(задани[еяй]|билета?|темы|task|option|version|(data ?)?set)(?! ?\d)|^в$",
}
_PATTERNS = {field: re.compile(rf"\b(?:{pattern})\b") for field, pattern in _FIELDS.items()}
_PLAIN_NAME = re.compile(rf"({_STUDENT})|(({_STUDENT}) ?(s )?)?names?( of (the )?student)?")
_HEADING = re.compile(r"список|ведомость|журнал|list|roster|итого|всего|total")
_LONGEST_TITLE = 8


@lru_cache(maxsize=4096)
def field_of(cell: str) -> str | None:
    """For a cell that may be a title or anything else."""
    if len(cell) > 150 or cell[:1] == "(" or re.search(r"\d|@|__", cell):
        return None
    words = title_words(cell)
    if _HEADING.match(words) or words.count(" ") >= _LONGEST_TITLE:
        return None
    field = _field_of(words)
    return None if field in (OTHER, "variant", "group") and is_person(cell) else field


def _field_of(words: str) -> str | None:
    if SOMEONE_ELSE.search(words):
        return OTHER
    for text in filter(None, (words, words.replace(" ", ""))):  # a title may be hyphenated
        for field, pattern in _PATTERNS.items():
            if pattern.search(text):
                return field
    return "name" if _PLAIN_NAME.fullmatch(words) else None


def field_of_column(titles: Sequence[str]) -> str | None:
    """A lower title is the more exact, but «Номер» under «Зачётная книжка» needs the upper."""
    if not titles:
        return None
    whole, lowest = _field_of(title_words(" ".join(titles))), _field_of(title_words(titles[-1]))
    if lowest in (None, "number") or (whole == OTHER and lowest != "id"):
        return whole or lowest or _field_of(title_words(titles[0]))
    return lowest


def suits_an_id(title: str) -> bool:
    """It is no title of an ID that we know, but it speaks of a number or a document."""
    words = r"номер|\bном\b|код|книж|билет|документ|карт|\bno\b|num|nr\b|id\b|code|card|book|ref"
    return not title or bool(re.search(words, title_words(title)))


def id_rank(title: str) -> int:
    words = title_words(title)
    fits = (rank for rank, pattern in enumerate(_IDS) if re.search(rf"\b(?:{pattern})\b", words))
    return next(fits, len(_IDS))
