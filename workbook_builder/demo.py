"""`demo`: the sample class hands in work with the mistakes listed in templates/data/demo.toml."""

from pathlib import Path
from typing import Any

from workbook_builder.building.build import build
from workbook_builder.course.classroom import Classroom, Member
from workbook_builder.course.filled_handout import FilledHandout
from workbook_builder.course.folder import INBOX, read_class
from workbook_builder.course.sample import SAMPLE_ROSTER, holds_real_class
from workbook_builder.course.workers import Progress
from workbook_builder.errors import InputError
from workbook_builder.files import write_file
from workbook_builder.grading.check import Checked, check_class
from workbook_builder.resources import TEMPLATES
from workbook_builder.sheets.cells import Value
from workbook_builder.text.messages import Message
from workbook_builder.toml_files import read_toml
from workbook_builder.xlsx.parts import WORKBOOK, Parts, children


def stories() -> list[dict[str, Any]]:
    return list(read_toml(TEMPLATES / "data" / "demo.toml")["student"])


def run_demo(folder: Path, lang: str, jobs: int, progress: Progress | None) -> Checked:
    if holds_real_class(folder):
        raise InputError.at(folder, Message("real_class_here"))
    build(SAMPLE_ROSTER, course="manual", lang=lang, out=folder, jobs=jobs, progress=progress)
    classroom = read_class(folder)
    for member, story in zip(classroom.students, stories()):
        if not story.get("absent"):
            content = handed_in(classroom, member, story)
            write_file(folder / INBOX / f"{member.file}.xlsx", content)
    return check_class([folder / INBOX], folder, jobs=jobs, progress=progress)


def handed_in(classroom: Classroom, member: Member, story: dict[str, Any]) -> bytes:
    owner = classroom.students[story["copies"] - 1] if "copies" in story else member
    handout = FilledHandout(classroom.course, owner)
    handout.put("student_id", [[member.id]])
    handout.put("student_name", [[member.name]])
    values = handout.values()
    for item, rule in story.get("formulas", {}).items():
        handout.write(item, rule)
    for item in story.get("pasted", []):
        handout.put(item, values[item])
    for item in story.get("transposed", []):
        turned: list[list[Value]] = [list(column) for column in zip(*values[item])]
        handout.put(item, turned)
    for item in story.get("disguised", []):
        handout.write(item, f"{values[item][0][0]!r}+0*{story['disguise']}")
    for item, friend in story.get("from_friend", {}).items():
        handout.pasted[item] = classroom.students[friend - 1].mark
    for item in story.get("empty", []):
        handout.put(item, [])
    for item, grid in handout.values().items():
        if item.endswith("_conclusions"):
            handout.put(item, [[grid[0][0] if isinstance(grid[0][0], str) else None]])
    for item, words in story.get("words", {}).items():
        handout.put(item, [[words[classroom.course.lang]]])
    content = _after_cuts(handout.to_bytes(), story.get("cut_onto", {}))
    return content[: len(content) // 2] if story.get("cut_short") else content


def _after_cuts(content: bytes, cuts: dict[str, str]) -> bytes:
    """A name follows a cell that is cut, and the name of the cell under the paste is lost."""
    parts = Parts(content)
    names = {x.get("name"): x for x in children(parts.edit(WORKBOOK), "definedNames/definedName")}
    for item, onto in cuts.items():
        names[item].text, names[onto].text = names[onto].text, "#REF!"
    return parts.to_bytes() if cuts else content
