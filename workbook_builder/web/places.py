"""Messages name a place in the course file by its keys. The page names it as the form does."""

import re
from collections.abc import Mapping
from typing import Any

from workbook_builder.grading.reports.totals import task_title
from workbook_builder.sheets import Wording

OwnTasks = Mapping[str, Mapping[str, Any]]
"""The tables of the tasks on the teacher's workbook."""
_FILE = re.compile(r"(?:setup.)?course\.toml(?:: (?:marking\.)?(?P<key>\w+)(?=:)|[:,] )")
_TASK = re.compile(r"\btasks\.(?P<task>\w+)(?:\.(?:given|answers)\.(?P<item>\w+))?(?:\.\w+)*")
_BARE = re.compile(r"(?<=\()\w+(?=\))|\b\w+(?= \([^()]*![A-Z]+\d)")


def title_of(task: str, own: OwnTasks, lang: str) -> str:
    return own.get(task, {}).get("title") or task_title(task, lang)


def in_words(text: str, own: OwnTasks, say: Wording) -> str:
    items = {
        name: entry.get("label") or entry["cells"]
        for task in own.values()
        for name, entry in (task.get("given", {}) | task.get("answers", {})).items()
    }

    def field(found: re.Match[str]) -> str:
        key = found["key"] or ""
        return next((say(x) for x in (f"field_{key}", key) if say.has(x)), key)

    def task(found: re.Match[str]) -> str:
        return items.get(found["item"]) or title_of(found["task"], own, say.lang)

    text = _TASK.sub(task, _FILE.sub(field, text))
    return _BARE.sub(lambda found: items.get(found[0], found[0]), text)
