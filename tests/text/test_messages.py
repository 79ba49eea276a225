"""Whatever the program says is in templates/messages, in both languages."""

import ast
import re
import string
import tomllib
from collections import Counter

import pytest

from tests.support import ROOT
from workbook_builder.resources import TEMPLATES
from workbook_builder.tasks import get_task, task_names
from workbook_builder.text.messages import Message, any_of, catalogue, quoted, suggestion

SOURCES = [ROOT / "run.py", *sorted((ROOT / "workbook_builder").rglob("*.py"))]
CALLS = [
    (f"{path.relative_to(ROOT)}:{node.lineno}", ast.unparse(node.func), node)
    for path in SOURCES
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8")))
    if isinstance(node, ast.Call)
]
MESSAGES = [(place, call) for place, name, call in CALLS if name == "Message"]


def placeholders(text):
    return {field for _, field, _, _ in string.Formatter().parse(text) if field} - {"program"}


def own_words(text):
    return re.sub(r"\{\w+\}", "", text)


def test_every_message_has_both_languages_with_the_same_placeholders():
    for key, entry in catalogue().items():
        assert set(entry) == {"ru", "en"}, key
        assert placeholders(entry["ru"]) == placeholders(entry["en"]), key
        assert not re.search("[А-я]", entry["en"]), key
        has_words = re.search("[A-Za-z]", own_words(entry["en"]))
        assert not has_words or re.search("[А-я]", entry["ru"]), key


def test_the_code_uses_every_message_and_no_other():
    assert {call.args[0].value for _, call in MESSAGES} == set(catalogue())


def test_no_message_is_in_two_files():
    files = (TEMPLATES / "messages").glob("*.toml")
    keys = Counter(key for path in files for key in tomllib.loads(path.read_text(encoding="utf-8")))
    assert set(keys.values()) == {1}


def test_every_message_is_given_the_details_that_it_shows():
    for place, call in MESSAGES:
        wanted = placeholders(catalogue()[call.args[0].value]["ru"])
        assert {keyword.arg for keyword in call.keywords} == wanted, place


def test_no_sentence_is_written_in_the_code():
    """Two words in a row, in anything that is refused, printed or put into a message."""
    speaking = r"Message|print|click\.echo|KeyedError|TooLargeError|(Input|File)Error(\.at)?"
    found = [
        (place, node.value)
        for place, name, call in CALLS
        if re.fullmatch(rf"{speaking}|.*\.refusal", name)
        for node in ast.walk(call)
        if isinstance(node, ast.Constant) and re.search(r"[^\W\d] [^\W\d]", str(node.value))
    ]
    assert found == []


@pytest.mark.parametrize("name", task_names())
def test_every_input_is_explained(name):
    task = get_task(name)
    assert [
        key for key in task.inputs.model_fields if not task.wording("ru").has(f"input_{key}")
    ] == []


def test_a_message_within_a_message_follows_its_language():
    message = Message(
        "at", place="--lang", cause=Message("expected", value=any_of(["a", "b", "c"]))
    )
    assert message.text("en") == "--lang: must be a, b or c."
    assert "a, b или c" in message.text("ru")


def test_a_suggestion_is_the_nearest_word_or_else_all_of_them():
    assert str(suggestion("LEVLE", ["lang", "level"])) == "Did you mean level?"
    assert str(suggestion("xyz", ["lang", "level"])) == "Choose from: lang, level."


@pytest.mark.parametrize(
    ("word", "typed"),
    [("term/список.csv", "term/список.csv"), ("ИС 21", '"ИС 21"'), ("a(1)", '"a(1)"')],
)
def test_a_name_in_a_suggested_command_is_quoted_when_a_shell_needs_it(word, typed):
    assert quoted(word) == typed
