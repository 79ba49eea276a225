"""The manual has every command, flag, course key and task input, in both languages.

What must be there comes from the parser and the models. A name counts as documented only if it
stands in the first column of a table, under the heading that it belongs to.
"""

import re
from collections import defaultdict
from typing import get_args

import click
import pytest
from pydantic import BaseModel

from tests.support import ROOT
from workbook_builder.cli.commands import app
from workbook_builder.course.settings import Course
from workbook_builder.tasks import get_task, task_names

DOCS = ROOT / "docs"
KEY_TITLES, INPUT_TITLES = ("Key", "Ключ"), ("Input", "Параметр")
FLAG = r"--[a-z][a-z-]*"
# The program fills these in when it reads a course file; a teacher never writes them.
FILLED_IN = {"tasks.digest", "tasks.rows"}

both_languages = pytest.mark.parametrize("lang", ["en", "ru"])


def read(lang, page):
    return (DOCS / lang / page).read_text(encoding="utf-8")


def sections(lang, *pages):
    """Each heading, with the text up to the next one."""
    for page in pages:
        text = re.sub(r"(?s)```.*?```", "", read(lang, page))
        _, *parts = re.split(r"(?m)^#+ (.*)\n", text)
        yield from zip(parts[::2], parts[1::2])


def code_in(text):
    return re.findall(r"`([^`]+)`", text)


def first_column(text, titles=None):
    """The code in the first column of each table, or of those whose column has such a title."""
    found = []
    for table in re.findall(r"(?m)(?:^\|.*\n)+", text):
        title, _, *cells = re.findall(r"(?m)^\|((?:\\\||[^|])*)", table)
        if titles is None or title.strip() in titles:
            found += code_in(" ".join(cells))
    return found


def command_sections(lang):
    """The text under each heading that is one word of code."""
    return {
        heading.strip("`"): text
        for heading, text in sections(lang, "commands.md")
        if re.fullmatch(r"`\S+`", heading)
    }


def flags_of(command):
    return {flag for x in command.params if isinstance(x, click.Option) for flag in x.opts}


def models_in(annotation):
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        yield annotation
    for part in get_args(annotation):
        yield from models_in(part)


def keys_of(model, table=""):
    """As dotted paths, less the names that the teacher chooses: `tasks.given.cells`."""
    for name, field in model.model_fields.items():
        if (key := table + name) not in FILLED_IN:
            yield key
            for inner in models_in(field.annotation):
                yield from keys_of(inner, f"{key}.")


@both_languages
def test_each_command_has_a_heading_and_no_other_does(lang):
    assert set(command_sections(lang)) == set(app.commands)


@both_languages
def test_each_command_lists_its_flags_and_arguments_and_no_others(lang):
    for name, text in command_sections(lang).items():
        command = app.commands[name]
        labels = {x.label.text(lang) for x in command.params if isinstance(x, click.Argument)}
        listed = {code.split()[0] for code in first_column(text)}
        assert listed == flags_of(command) | labels, name
        assert set(re.findall(FLAG, text)) <= flags_of(command), name


@both_languages
def test_each_choice_is_named_under_its_command(lang):
    for name, text in command_sections(lang).items():
        words = set(re.findall(r"\w+", " ".join(code_in(text))))
        for parameter in app.commands[name].params:
            assert set(getattr(parameter.type, "choices", ())) <= words, name


@both_languages
def test_the_page_of_commands_names_no_flag_that_does_not_exist(lang):
    existing = {"--help"}.union(*map(flags_of, app.commands.values()))
    assert set(re.findall(FLAG, read(lang, "commands.md"))) <= existing


@both_languages
def test_each_course_key_is_listed_under_its_table_and_no_other_is(lang):
    """A heading names its table as the file does: `[tasks.NAME.given]`. Top keys have none."""
    listed = set()
    for heading, text in sections(lang, "course-file.md", "own-workbook.md"):
        header = re.search(r"`\[(.+)\]`", heading)
        table = [part for part in header[1].split(".") if not part.isupper()] if header else []
        listed |= {".".join([*table, key]) for key in first_column(text, KEY_TITLES)}
        if table:
            listed.add(".".join(table))
    assert listed == set(keys_of(Course))


@both_languages
def test_each_tasks_inputs_are_listed_under_its_heading_and_no_others_are(lang):
    listed = defaultdict(set)
    for heading, text in sections(lang, "manual-course.md", "practicum.md", "own-models.md"):
        for task in code_in(heading):
            listed[task].update(first_column(text, INPUT_TITLES))
    assert listed == {name: set(get_task(name).inputs.model_fields) for name in task_names()}


def test_both_languages_have_the_same_pages():
    english, russian = ({x.name for x in (DOCS / lang).glob("*.md")} for lang in ("en", "ru"))
    assert english == russian
