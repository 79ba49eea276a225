"""All that the page says is in both languages, and sends nobody to a terminal."""

import re
import tomllib

import pytest

from tests.support import ROOT
from tests.text.test_messages import placeholders
from workbook_builder.resources import TEMPLATES
from workbook_builder.sheets import Wording
from workbook_builder.sheets.wording import entries
from workbook_builder.text.messages import Message, catalogue, remedies
from workbook_builder.web.speech import formula, on_page

SOURCES = [*(TEMPLATES / "page").glob("*.html"), *(ROOT / "workbook_builder" / "web").rglob("*.py")]
CODE = "\n".join(path.read_text(encoding="utf-8") for path in SOURCES)
OF_A_TERMINAL = re.compile(
    r"\{program\}|\{flag\}|--[a-z]|`|\bcheck again|(it|files|one) to check\b|команд"
)
# The page has no way to ask for what these refuse, or words them itself.
NOT_ON_THE_PAGE = {
    *(
        "course_needs_cipher",
        "course_is_a_roster",
        "never_issued",
        "real_class_here",
        "needs_build",
    ),
    *("choice_needs_table", "column_needs_field", "students_stay", "key_replaced"),
    *("waiting_for_lock", "port_taken", "solve_without_files"),
}


def own_keys(name):
    return tomllib.loads((TEMPLATES / f"{name}.toml").read_text(encoding="utf-8")).keys()


def test_the_screens_use_every_word_and_no_other():
    calls = re.findall(r"""\b(?:t|say)\(f?["'](\w+)(["']\s*~|\{)?""", CODE)
    named = {key for key, is_start in calls if not is_start} | set(re.findall(r'"(job_\w+)"', CODE))
    starts = tuple(key for key, is_start in calls if is_start)
    assert named <= entries("page").keys()
    unused = own_keys("wording/page") - named - entries("grading").keys() - {"include"}
    assert {key for key in unused if not key.startswith(starts)} == set()


def test_both_languages_take_the_same_details():
    for key, entry in (entries("page") | remedies()).items():
        assert placeholders(entry["ru"]) == placeholders(entry["en"]), key
    for key, entry in remedies().items():
        assert placeholders(entry["ru"]) <= placeholders(catalogue()[key]["ru"]), key


def test_no_message_that_the_page_can_show_names_a_command_or_a_flag():
    skipped = NOT_ON_THE_PAGE | own_keys("messages/commands") | own_keys("messages/help")
    skipped |= own_keys("messages/lives")  # of life tables, which only `solve` is given
    shown = {key: x for key, x in (catalogue() | remedies()).items() if key not in skipped}
    shown |= entries("page")
    assert [key for key, x in shown.items() if OF_A_TERMINAL.search(x["ru"] + x["en"])] == []


@pytest.mark.parametrize(
    ("stored", "russian"),
    [
        ("=SUM(A1:A3,0.5)*EXP(-1.5E-3)", "=СУММ(A1:A3;0,5)*EXP(-1,5E-3)"),
        ("_xlfn.NORM.S.DIST(B2,TRUE)", "=НОРМ.СТ.РАСП(B2;ИСТИНА)"),
        (
            "=IF('1.2, SUM('!A1>0,\"a, 1.5\",Лист1.2!B1)",
            "=ЕСЛИ('1.2, SUM('!A1>0;\"a, 1.5\";Лист1.2!B1)",
        ),
    ],
)
def test_a_formula_is_shown_as_russian_excel_shows_it(stored, russian):
    with on_page("ru"):
        assert formula(stored) == russian


def test_the_page_calls_things_as_the_cover_and_the_commands_do():
    for lang in ("ru", "en"):
        assert Wording("page", lang)("cipher") == Wording("class", lang)("cipher")
    say = Wording("page", "ru")
    after_export = Message("next_upload_grades").text("ru")
    for text in (say("moodle_handouts_why"), say("exports_why"), after_export):
        assert "ведомость с оценками" in text
