"""A proposal as the text of a course file, with names made from the words beside the cells."""

import json
import re
import unicodedata
from collections.abc import Iterable, Iterator
from contextlib import closing

from workbook_builder.sheets.cells import Area, address
from workbook_builder.sheets.original import Original
from workbook_builder.tasks import task_names
from workbook_builder.text.language import in_latin
from workbook_builder.text.messages import Message

from .captions import caption_of
from .proposal import SPREAD, Proposal

_LONGEST_NAME = 24
_SMALL_WORDS = {"a", "an", "the", "of", "in", "to", "for", "and", "v", "na", "za", "i", "po", "do"}


def course_text(original: Original, proposal: Proposal, file: str) -> str:
    """The task's tables. `file` is the workbook's name beside the course file."""
    task = _slug(file.rpartition(".")[0]) or "task"
    if task in (*task_names(), "student"):  # the cover's defined names begin with `student_`
        task += "_own"
    labels = {x: caption_of(original, x) for x in (*proposal.given, *proposal.answers)}
    names = dict(zip(labels, names_for(original, task, labels)))

    def entry(area: Area, more: str = "") -> str:
        label = f", label = {_text(labels[area])}" if labels[area] else ""
        return f"{names[area]} = {{ cells = {_text(str(area))}{more}{label} }}"

    lines = [
        f"[tasks.{task}]",
        f"workbook = {_text(file)}",
        f"title = {_text(file.rpartition('.')[0][:200])}",
        "points = 100",
        *_list("private", proposal.private, Message("draft_private")),
        *_list("keep", [str(area) for area in proposal.keep], Message("draft_keep")),
        "",
        *_remark(Message("draft_given")),
        f"[tasks.{task}.given]",
        *(entry(x, f", vary = {SPREAD}" if varies else "") for x, varies in proposal.given.items()),
        "",
        *_remark(Message("draft_answers")),
        f"[tasks.{task}.answers]",
        *map(entry, proposal.answers),
    ]
    return "\n".join(lines) + "\n"


def _text(words: str) -> str:
    return json.dumps(words.replace("\x7f", ""), ensure_ascii=False)


def _remark(message: Message) -> list[str]:
    return [f"# {line}" for line in str(message).split("\n")]


def _list(key: str, entries: list[str], about: Message) -> list[str]:
    lines = [f"{key} = ["]
    for entry in map(_text, entries):
        if len(lines[-1]) + len(entry) > 95:
            lines[-1] = lines[-1].rstrip()
            lines.append("    ")
        lines[-1] += f"{entry}, "
    return [*_remark(about), *lines[:-1], lines[-1].removesuffix(", ") + "]"]


def names_for(
    original: Original, task: str, labels: dict[Area, str], in_use: Iterable[str] = ()
) -> Iterator[str]:
    taken = {"s1", "s2", *in_use}
    with closing(original.open()) as document:
        for area, label in labels.items():
            cell = address(area.top, area.left).lower()
            name = _slug(re.sub(r"^\d+[.)]|, [^,]*$", "", label)) or cell
            while name in taken or document.named(f"{task}_{name}") not in (None, area):
                name = f"{name}_{cell}"
            taken.add(name)
            yield name


def _slug(text: str) -> str:
    """Latin letters, since TOML takes no others without quotes."""

    def spelt(greek: re.Match[str]) -> str:
        return f" {unicodedata.name(greek[0]).split()[-1].lower().replace('lamda', 'lambda')} "

    text = in_latin(re.sub("[α-ω]", spelt, text.lower().replace("ё", "е"))).replace("'", "")
    words = re.findall(r"[a-z0-9]+", unicodedata.normalize("NFKD", text))
    name = ""
    for word in [word for word in words if word not in _SMALL_WORDS] or words:
        if name and len(name) + len(word) >= _LONGEST_NAME:
            break
        name += f"_{word[:_LONGEST_NAME]}"
    name = name.removeprefix("_")
    return f"n_{name}" if name[:1].isdigit() else name
