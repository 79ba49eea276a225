"""The words of tables of life data: their titles, states and units."""

import re
from functools import lru_cache

from workbook_builder.tables import Line, Shown, title_words
from workbook_builder.tables.numbers import number_of
from workbook_builder.tables.vocabulary import OTHER, UNIT


def _words(pattern: str) -> re.Pattern[str]:
    return re.compile(rf"\b(?:{pattern})\b")


_SURVIVAL = _words(
    r"cens\w*|susp\w*|surviv(ed|ors?|ing)|running|working|removed|intact|pass(ed)?|run ?outs?"
    r"|цензур\w*|приостан\w*|остановлен\w*|снят\w*|работа(ет|ют|ющ\w+)|работоспособ\w*|исправ\w*"
    r"|в работе|годен|выдержал\w?"
)
_FAILURE = _words(
    r"fail\w*|broken?|fractured?|dead|died|deaths?|отказ\w*|разруш\w*|сломал\w*|вышел из строя"
)
_PREFIX = re.compile(r"\b(un|non|не|без)(?=fail|cens|brok|отказ|исправ|работ|разруш|цензур|годен)")
_DENIAL = r"не|нет|без|no|not|non|un|never|didn t|hasn t|without"
_AUXILIARY = r"был[оа]?|наступил|произош\w+|зафиксирован\w*|обнаружен\w*|выявлен\w*|yet|found|seen"
_TIME = _words(
    r"^t\d?$|\w{0,2}times?\d?|life|lifetimes?|hours?|hrs|duration|age|ttf|cycles|mileage|miles|km"
    r"|days|weeks|months|years|distance|наработ\w*|время|времена|пробег\w*|ресурс|срок службы"
    r"|долговечность|продолжительность|длительность|(мото)?час(ы|ов)|циклы|циклов|момент"
)
_EDGE = _words(
    r"^(start|from|left|lower|begin|end|to|right|upper|stop|начало|конец|от|до)$|last inspect\w*"
    r"|(lower|upper|left|right) (bound|limit)\w*|(нижняя|верхняя|левая|правая) граница"
    r"|(предыдущ|последн)\w+ осмотр\w*|interval\w*|интервал\w*"
)
_COUNT = _words(
    r"counts?|qty|quantity|freq\w*|weights?|(number|num) (of|in|failed|censored|suspended)"
    r"|n (fail|cens|susp)\w*|^units$|количество|кол ?во|^кол$|число|частота|шт|штук"
)
_STATUS = _words(
    r"status|state|outcome|result|indicator|flag|category|delta|f (or )?[sc]|[sc] (or )?f"
    r"|статус|состояние|исход|результат\w*|признак|индикатор|событие|^(type|code|тип|код)$"
    r"|censor\w* (code|type)"
)
_NOT_NEEDED = _words(
    r"repair\w*|down ?time|serial|sn|id|subset|mode|cause|date|temp|temperature|stress|volt\w*|load"
    r"|stand|batch|lot|group(?! size)|sex|model|rank|probab\w*|percent|row|obs\w*|index"
    r"|^(no|unit|item|sample|specimen|part)( no| number)?$|восстановлени\w*|ремонт\w*|просто[йя]"
    r"|номер|дата|причина|вид|характер|температура|нагрузка|напряжение|стенд|партия|группа|модель"
    r"|^(изделие|образец|объект)$|вероятност\w*|ранг"
)
_RUNNING_TOTAL = _words(r"cum\w*|risk|remain\w*|накопл\w*|нарастающ\w*|оста[лвю]\w*|остаток")
_SHARE = _words(r"share|fraction|proportion|дол[яи]|процент\w*")
_FAILED_COUNT = re.compile(r"n events?|δ ?n ?i?|n δ ?t ?i?")
"""As R's survfit has it, and as Russian textbooks do: Δn, n(Δt)."""
_ON_TEST = re.compile(
    r"(?i)\b(\d+) (?:издели|образц|элемент|объект|шт\b|units|items|specimens)"
    r"|(?:испытано|(?:число|всего) изделий|tested|on test|\bN[₀0]? ?=)"
    r"[ :=—-]{0,3}\b(\d+)(?![.,]?\d| ?[чh%])"
)
_OPEN = re.compile(
    r"(?i)^(>=?|≥|более|больше|свыше|over|more than) ?|(\+| (и более|и выше|or more))$"
)
_SUMMARY = re.compile(
    r"(?i)(итого?|всего|сумм\w+|средн\w+|медиана|ско|мин\w*|макс\w*|(sub|grand )?total|sum|mean"
    r"|average|median|st\w* ?dev\w*|min\w*|max\w*|mttf|mtbf|σ|кол-во|количество|count)\b|∑"
)
_UNIT_AT_END = re.compile(rf"(?i)(?:^|[,(\[/_ ]|(?<=\d))({UNIT})\.?[)\]]?$")
_HAS_WORD = re.compile(r"[^\W\d]|[№#]")
_LEGEND = re.compile(r"(?<![\d.])([012])\s*[=:–—-]\s*([^\d,;()=]+)|([^\d,;()=]+)=\s*([012])\b")
_LETTERS = dict.fromkeys(("f", "о", "o", "e", "exact", "event"), True)
_LETTERS |= dict.fromkeys(("s", "c", "с", "r", "rc", "uf", "nf", "ц", "п", "right", "ok"), False)
_ANSWERS = dict.fromkeys(
    ("1", "true", "yes", "y", "да", "истина", "есть", "+", "x", "х", "*"), True
)
_ANSWERS |= dict.fromkeys(("0", "false", "no", "n", "нет", "ложь", "-", "–", "—"), False)
NOTHING = ("", "-", "–", "—", "*", "na", "nan", "none")
"""What fills out the shorter of two lists, or stands for the missing end of an interval."""
TIMES = ("time", "failed_time", "censored_time")


def field_of(cell: str) -> str | None:
    """For a cell that may be a title or anything else."""
    if len(cell) > 120 or not _HAS_WORD.search(cell) or is_time(cell):
        return None
    return field_of_title(cell)


@lru_cache(maxsize=1024)
def field_of_title(title: str) -> str | None:
    """What a column holds, or None for a title that we do not know.

    "time" and "count" get `failed_` or `censored_` before them if the title names a state. A bare
    "failed" or "censored" may be times, counts or flags, and "n" a count or a running number.
    The rest are "status", "share", "running_total", and OTHER for what is of no use here.
    """
    text = title_words(_LEGEND.sub(" ", re.sub(r"\([^()]*=[^()]*\)|(?i:yes/no|да/нет)", "", title)))
    text = re.sub(r"\bno(?= of| failed| cens| susp)", "number", text)
    states = _states_in(text)
    side = "failed_" if states == {True} else "censored_" if states == {False} else ""
    if _RUNNING_TOTAL.search(text) and not re.search(r"наработ|time|hours|hazard|prob", text):
        return "running_total"
    names_time = _TIME.search(text) or _EDGE.search(text) or unit_of(title)
    if _NOT_NEEDED.search(text) and not (names_time and re.search(r"\b(or|или|до|to)\b", text)):
        return OTHER
    if ("%" in title or _SHARE.search(text)) and not names_time:
        return "share"
    if _FAILED_COUNT.fullmatch(text):
        return "failed_count"
    if _COUNT.search(text) and not names_time:
        return f"{side}count"
    if names_time:
        return f"{side}time"
    if side and (not _STATUS.search(text) or side == "censored_"):
        return side.removesuffix("_")
    if _STATUS.search(text) or len(states) > 1:
        return "status"
    if re.fullmatch(r"n ?i?|number", text):
        return "n"
    return "failed" if text in ("event", "events") else None


def unit_of(text: str) -> str:
    """At the end of a title or of a time. «с» must follow a comma or a figure."""
    found = _UNIT_AT_END.search(text)
    if not found or (found[1].lower() == "с" and not re.search(r"[,\d] ?с\.?$", text)):
        return ""
    return found[1]


def is_unit(cell: str) -> bool:
    return cell.casefold() != "с" and bool(re.fullmatch(rf"(?i){UNIT}\.?", cell))


def same_unit(unit: str) -> str:
    return re.sub(r"(?:мото)?час\w*|ч$|hours?|hrs?", "h", unit.casefold())


def is_open(cell: str) -> bool:
    """A suspension that is marked in its time: `600+` or `>600`."""
    return bool(_OPEN.search(cell))


def bare_time(cell: str) -> str:
    """Without a unit, or the mark of a suspension."""
    if isinstance(cell, Shown) or (cell[:1].isdigit() and cell[-1:].isdigit()):
        return cell
    return _UNIT_AT_END.sub("", _OPEN.sub("", cell)).strip()


def is_number(cell: str) -> bool:
    may_be = cell[:1] in "0123456789+-−." or is_open(cell)
    return may_be and number_of(bare_time(cell)) is not None


def is_date(cell: str) -> bool:
    return bool(re.match(r"\d\d?[./]\d\d?[./]\d{2}(\d\d)?\b|\d{4}-\d\d-\d\d", cell))


def is_interval(cell: str) -> bool:
    """A time such as `100–200`, or a state that says that the time is not exact."""
    span = rf"[\[(]?[\d., ]+([-–—…;]|, |\.\.+|to|до) ?([\d., ]+|inf|∞)[\])]?( ?{UNIT}\.?)?"
    span += r"|[\[(][\d.e+]+,([\d.e+]+|inf)[\])]"
    one_end = r"[<≤].*\d.*|(от|до|from|менее|меньше|under|less than) \d.*"
    return is_inexact(cell) or bool(re.fullmatch(rf"(?i){span}|{one_end}", cell))


def is_time(cell: str) -> bool:
    """A number, or a span between two."""
    return is_number(cell) or (is_interval(cell) and not is_inexact(cell))


def is_inexact(state: str) -> bool:
    """A failure in an interval, or before the time."""
    return is_before(state) or bool(re.fullmatch(r"(?i)ic?|(interval|интервал).*", state))


def is_before(state: str) -> bool:
    return bool(re.fullmatch(r"(?i)lc?|left.*", state))


@lru_cache(maxsize=1024)
def is_summary(cell: str) -> bool:
    return bool(_SUMMARY.match(cell)) and not is_unit(cell)


def is_data(line: Line) -> bool:
    cells = list(line.cells.values())
    return any(map(is_time, cells)) and not is_summary(cells[0])


def is_total(cell: str) -> bool:
    return bool(re.match(r"(?i)итого?|всего|сумм|(sub|grand )?total|sum\b|σ|∑", cell))


@lru_cache(maxsize=1024)
def code_of(cell: str) -> str:
    return re.sub(r"^([012])[.,]0+$", r"\1", cell.casefold())


@lru_cache(maxsize=1024)
def has_failed(cell: str) -> bool | None:
    """By a word or a letter that needs no title to explain it."""
    text = title_words(cell)
    if is_interval(cell) or text in _LETTERS:
        return is_inexact(cell) or _LETTERS.get(text)
    states = set().union(*(_states_in(title_words(clause)) for clause in re.split(r"[,;]", cell)))
    return states.pop() if len(states) == 1 else None


def is_state(cell: str) -> bool:
    return has_failed(cell) is not None


def _states_in(text: str) -> set[bool | None]:
    """Each word of failure or survival, turned round if it is denied. None if that is unclear."""
    text, states = _PREFIX.sub(r"\1 ", text), set[bool | None]()
    for pattern, state in (_FAILURE, True), (_SURVIVAL, False):
        denied = re.compile(
            rf"\b(?:{_DENIAL})(?: (?:{_AUXILIARY}))? {pattern.pattern}"
            rf"|{pattern.pattern} (?:нет$|(?:не|not) (?:{_AUXILIARY})\b)"
        )
        text, count = denied.subn(" ", text)
        if count:
            states.add(not state)
        if pattern.search(text):
            states.add(state)
    return {None} if states and re.search(rf"\b(?:{_DENIAL})\b", text) else states


def mentions_survival(text: str) -> bool:
    return False in _states_in(title_words(text))


def units_on_test(notes: str) -> int:
    """The most that the text around a table speaks of: `50 units`, `N = 50`."""
    return max((int(x[1] or x[2]) for x in _ON_TEST.finditer(notes)), default=0)


def denies_failure(cell: str) -> bool:
    return (len(cell) > 2 and has_failed(cell) is False) or cell.casefold() in ("none", "нет")


def says_yes(cell: str) -> bool | None:
    return _ANSWERS.get(code_of(cell))


def legend_in(text: str) -> dict[str, bool]:
    """Whether each code is a failure, from a note such as `1 = failed, 0 = censored`."""
    pairs = [(x[1] or x[4], has_failed((x[2] or x[3]).strip())) for x in _LEGEND.finditer(text)]
    legend = {code: failed for code, failed in pairs if failed is not None}
    if len(legend) == 1 and "2" not in legend:
        ((code, failed),) = legend.items()
        legend[str(1 - int(code))] = not failed
    return legend
