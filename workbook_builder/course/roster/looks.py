"""What a cell of a roster looks like, whatever its column is called."""

import re
from functools import lru_cache

from workbook_builder.course.names import without_remarks
from workbook_builder.course.students import MOST_STUDENTS
from workbook_builder.tables import Shown

PARTICIPANT = re.compile(r"(?:Participant|Участник)\s*(\d+)")
"""How Moodle numbers students within one assignment. It is not their ID."""
EMAIL = re.compile(r"[^\s@<>(),;]+@[^\s@<>(),;]+\.\w+")
NUMBERING = re.compile(r"^(?:№ ?)?(\d{1,5})(?:[.)]+ ?| ?[-–—] | )(?=[^\W\d])|^[-–—•*·] ?(?=\w)")
"""At the start of an item of a list."""
GROUP_CODE = re.compile(
    r"(?=.*[А-ЯЁA-Z])(?=(\D*\d){1,6}\D*$)(?!.*[а-яa-z]{4})\w[\w./-]{1,14}( \d{1,4})?"
)
"""Capitals and a few figures, as in ИС-21 or РТ5-51Б."""
SET_ASIDE = re.compile(
    r"(?i)(?<!не )\b(отчисл(?!ени)|отч\.|забрал\w* докум|выпускник"
    r"|выбы[лв]|академ\w*\.? ?отп|академ\b|в академе|а/о\b|перевед[её]н|перев[её]лся"
    r"|перевелась|не обуча|withdr[ae]w|dropped|expelled|inactive|suspended|on leave|unenrol)"
)
"""Says that someone is no longer studying."""
STAFF = re.compile(
    r"(?i)(преподавател[ьи]|ассистент|сотрудники|(non-editing )?teachers?|instructors?|staff|ta)"
)
MONITOR = re.compile(r"(?i)\b(староста|monitor|class rep)")

_NAME_WORD = re.compile(r"[^\W\d_]+(?:[-'’`.][^\W\d_]+)*\.?|[^\W\d_]{3,}(?<=[a-zа-я])\d+")
_PARTICLE = re.compile(
    "оглы|кызы|кизи|угли|уулу|улы|аль|ибн|де|фон|ван"
    "|ogly|van|von|der|den|de|del|da|di|dos|la|bin|binti|al"
)
_NOT_OF_A_NAME = re.compile(
    r"(?i)список|списки|групп[аы]|подгруппа|курс|семестр|факультет|кафедра|институт|университет"
    r"|академия|министерство|федерации|ведомость|журнал|форма|основа|обучени[ея]|отделение|поток|год"
    r"|студенты|студентов|места|утверждаю|согласовано|приложение|лист|страница|примечани[ея]"
    r"|list|roster|class|group|course|semester|term|faculty|department|institute|university|college"
    r"|school|engineering|students|section|year|time|notes?|sheet|id|no\.?|of|the|and|for"
)
_SURE = re.compile(
    r"(?i:[ое]вич|[ое]вна|ична|ьич)\b|\b[А-ЯЁA-Z]\. ?(?:[А-ЯЁA-Z]\b|$)|^[А-ЯЁA-Z]\. "
)
_TOTAL = re.compile(
    r"(?i)(итого?|всего|в том числе|из них|кол(ичество|-во)|средн\w+ балл|(grand |sub)?total|count"
    r"|number of|average|points possible)\b"
)
_OFFICE = re.compile(
    r"(?i)\b(декан|зам|заместитель|директор|зав|заведующ\w+|(про)?ректор|начальник|руководитель"
    r"|куратора?|методист|секретарь|специалист|инспектор|диспетчер|преподавател\w+|экзаменатор\w?"
    r"|лектор|документовед|делопроизводитель|ассистент|председатель|лаборант"
    r"|доцент|профессор|староста|исполнитель|исп|ответственн\w+|состави(л|ла|тель)|проверила?"
    r"|подготовила?|сформировала?|утверждаю|согласовано|подпись|дата|dean|head|director|registrar"
    r"|chair|coordinator|instructor|lecturer|teacher|tutor|professor|prof|dr|secretary|monitor"
    r"|(prepared|approved|checked|printed|compiled) by|signature|signed|date)\b|___"
)
_ALSO_A_NAME = re.compile(r"(Dean|Count),? [A-Z][a-z]+|[A-Z][a-z]+,? (Dean|Head|Chair)")
_MONTH = "янв|фев|мар|апр|ма[йя]|июн|июл|авг|сен|окт|ноя|дек"
_MONTH += "|jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec"
_MADE_A_DATE = re.compile(rf"(?i)\d\d?[-. ]({_MONTH})\w?\.?([-. ]\d+)?|({_MONTH})\w?[-. ]\d\d")
_DATE = re.compile(
    r"([0-3]?\d[./][0-3]?\d[./](19|20)?\d\d|(19|20)\d\d[-/][01]\d[-/][0-3]\d)( ?г\.?|[ T].*:.*)?"
)
PHONE = re.compile(
    r"\+[\d ()-]{8,}|[78] ?[-(]?9\d\d\)?([- ]?\d){7}|\(?\d{3}\)?[- ]\d{3}[- ]\d\d-?\d\d"
)
_NAMED_GROUP = re.compile(
    r"(?i:\b(?:групп[аыеу]|гр\.|group|section))(?: ?[:№#|–—-])* ?[«\"“]?"
    r"((?:[A-ZА-ЯЁ]{2,5} (?=\d))?[\w./-]*\d[\w./-]*(?:\(\w+\)[\w-]*)?|[A-ZА-ЯЁ]\b)"
    r"|^(\S*\d\S*) (?i:группа)"
)


def is_name_word(word: str) -> bool:
    if _PARTICLE.fullmatch(word):
        return True
    capital = word[:1].isupper() or bool(re.match(r"\w{1,3}[-'’][A-ZА-ЯЁ]", word))
    return capital and bool(_NAME_WORD.fullmatch(word)) and not _NOT_OF_A_NAME.fullmatch(word)


def _name_words(cell: str) -> list[str]:
    return without_remarks(NUMBERING.sub("", cell)).replace(",", " ").split()


@lru_cache(maxsize=4 * MOST_STUDENTS)
def is_person(cell: str) -> bool:
    """From two to six capitalised words, of which some may be initials."""
    words = _name_words(cell)
    return 1 < len(words) < 7 and all(map(is_name_word, words))


def is_surely_person(cell: str) -> bool:
    """With a patronymic or initials, which the title of a course does not have."""
    return bool(_SURE.search(cell)) and is_person(cell.strip("/_() "))


def is_part_of_name(cell: str) -> bool:
    words = _name_words(cell)
    return 0 < len(words) < 3 and all(map(is_name_word, words))


def may_be_name(cell: str) -> bool:
    """However carelessly it was typed."""
    words = _name_words(cell)
    plain = all(_NAME_WORD.fullmatch(word) and not _NOT_OF_A_NAME.fullmatch(word) for word in words)
    return 0 < len(words) < 7 and plain


def is_date(cell: str) -> bool:
    return cell.kind != "number" if isinstance(cell, Shown) else bool(_DATE.fullmatch(cell))


def is_mangled(cell: str) -> bool:
    """A spreadsheet makes a date of 12-05, and keeps only 15 digits of a number."""
    if isinstance(cell, Shown):
        return cell.kind != "number" or cell.value >= 1e15
    return bool(_MADE_A_DATE.fullmatch(cell) or re.fullmatch(r"\d+([.,]\d+)?[eE]\+\d+", cell))


def is_code(cell: str) -> bool:
    """It could be a student's ID, even with no title to say so."""
    if len(cell) > 24 or len(re.findall(r"\d", cell)) < 4:
        return False
    if re.search(r"[@:%]|[^\W\d]{7}|[a-zа-я]{3} ", cell):  # an address, a time, a share or words
        return False
    return cell.count(" ") < 3 and not is_date(cell) and not PHONE.fullmatch(cell)


def is_value(cell: str) -> bool:
    return (is_code(cell) and cell.count(" ") < 2) or is_surely_person(cell) or "@" in cell


def may_be_value(cell: str) -> bool:
    return is_value(cell) or is_person(cell)


def shape(cell: str) -> str:
    """What the IDs of one list have in common: `a-9999` for `ИС-0412`."""
    return re.sub(r"\b9\b", "99", re.sub(r"\d", "9", re.sub(r"[^\W\d]+", "a", cell)))


def running_number(cell: str) -> int | None:
    found = re.fullmatch(r"(?:№ ?)?([0-9]{1,5})(?:[.,]0+|[.)]*)", cell)
    return int(found[1]) if found else None


def variant_number(cell: str) -> int | None:
    found = re.fullmatch(
        r"(?i)(?:(?:вар|var)\w*|[вvb])?[-.№# ]*([0-9]{1,2})(?:[.,]0*)?(?: вар\S*)?", cell
    )
    return int(found[1]) if found else None


def names_several(cell: str) -> bool:
    """`Sample, Alice` has one comma, but a Russian name has none between pairs of words."""
    parts = [part for part in without_remarks(cell).split(",") if part.strip()]
    has_patronymics = len(re.findall(r"(?:[ое]вич|[ое]вна)\b", cell)) > 1 and cell.count(" ") > 4
    is_listed = len(parts) > (2 if cell.isascii() else 1) and all(map(is_person, parts))
    return has_patronymics or (is_listed and (len(parts) > 2 or bool(re.search("[А-я]", cell))))


def is_total(cell: str) -> bool:
    """A name may begin with the same word, and then counts only as a label beside it would."""
    return bool(_TOTAL.fullmatch(cell) or (_TOTAL.match(cell) and not is_person(cell)))


@lru_cache(maxsize=4 * MOST_STUDENTS)
def names_an_office(cell: str) -> bool:
    """Such as the dean's, under the list. «Первов (староста)» is a student."""
    if cell == "староста":  # a note; in a signature it has a capital
        return False
    if _ALSO_A_NAME.fullmatch(cell):
        return False
    if _TOTAL.match(cell):
        return True
    return bool(_OFFICE.search(without_remarks(cell) or cell) or re.fullmatch(r"\(Ф.*\)", cell))


def is_group_code(text: str) -> bool:
    """With nothing to say that it is one. «Лист1» and «Page 2» are not."""
    return bool(GROUP_CODE.fullmatch(text)) and not re.match(r"[А-ЯA-Z][а-яa-z]{2,} ?\d+$", text)


def named_group(text: str) -> str:
    """From a heading such as «Список группы ИС-21»."""
    found = _NAMED_GROUP.search(text)
    return (found[1] or found[2]).rstrip(".-") if found else ""
