"""The form of an assignment: from a draft's course to its fields, and from the fields back.

Only the fields that the teacher changed are written, so keys that the form lacks stay as they are.
"""

import copy
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from functools import cache
from typing import Any

from workbook_builder.building.drafts import Draft
from workbook_builder.course.course_files import course_file, course_names, read_course
from workbook_builder.course.settings import Course, Marking
from workbook_builder.errors import InputError
from workbook_builder.grading.reports.totals import task_title
from workbook_builder.sheets.blocks import CONCLUSIONS
from workbook_builder.sheets.cells import read_number
from workbook_builder.tasks import get_task
from workbook_builder.tasks.task import Variant
from workbook_builder.text.digits import is_number
from workbook_builder.text.language import LANGUAGES, language
from workbook_builder.text.messages import Message, cause_of
from workbook_builder.text.times import read_time, show_time

from .speech import moment, say, typable

Keys = dict[str, Any]
SPARE_GRADES = 2
TICKED = "1"


@dataclass(frozen=True)
class Field:
    name: str
    label: str
    """For a refusal, so a field that takes any text has none."""
    table: Keys
    key: str
    usual: Any = ""
    """Its value where the table lacks the key."""
    scale: float = 0
    """For a number: 1, or 100 if it is typed as a percentage."""
    most: float = 10_000

    def text(self) -> str:
        value = self.table.get(self.key, self.usual)
        if isinstance(value, bool):
            return TICKED if value else ""
        if self.scale and is_number(value):
            return typable(value * self.scale)
        return "" if value is None else str(value)

    def put(self, text: str) -> None:
        if isinstance(self.usual, bool):
            self.table[self.key] = text == TICKED
        elif not text.strip():
            self.table.pop(self.key, None)
        elif self.scale:
            self.table[self.key] = round(_number(text, self.label, self.most) / self.scale, 12)
        else:
            self.table[self.key] = text.strip()


def _number(text: str, label: str, most: float) -> float:
    number = read_number(text.strip().removesuffix("%"))
    if number is None or not 0 <= number <= most:
        raise InputError.at(label, Message("field_needs_number", value=text, most=float(most)))
    return int(number) if number.is_integer() else number


@cache
def built_in_courses() -> dict[str, Course]:
    return {name: read_course(course_file(name)) for name in course_names()}


def _usual_points() -> dict[str, float | None]:
    return {x: y.points for course in built_in_courses().values() for x, y in course.tasks.items()}


def _plain_fields(course: Keys, own: Mapping[str, Keys]) -> Iterator[Field]:
    for key in ("title", "lang", "level", "cipher_from"):
        yield Field(key, "", course, key, Course.model_fields[key].default)
    label = say("field_late_penalty")
    yield Field("late_penalty", label, course, "late_penalty", usual=0, scale=100, most=100)
    marking, usual = course.setdefault("marking", {}), Marking()
    for key in ("attempts", "show_answers"):
        yield Field(key, "", marking, key, getattr(usual, key))
    for key, most in (("tolerance", 50), ("carried", 100), ("typed", 100)):
        label = say(f"field_{key}")
        yield Field(key, label, marking, key, getattr(usual, key), scale=100, most=most)
    for task, keys in own.items():
        yield Field(f"own_title:{task}", "", keys, "title")
        label = say("field_own_points")
        yield Field(f"own_points:{task}", label, keys, "points", usual=None, scale=1)
        for role in ("given", "answers"):
            for name, entry in keys.get(role, {}).items():
                yield from _item_fields(f"{task}:{name}", role, entry)


def _item_fields(item: str, role: str, entry: Keys) -> Iterator[Field]:
    place = entry.get("cells", "")
    yield Field(f"cells:{item}", "", entry, "cells")
    yield Field(f"label:{item}", "", entry, "label")
    if role == "given":
        label = f"{place}: {say('field_vary')}"
        yield Field(f"vary:{item}", label, entry, "vary", usual=0, scale=100, most=99)
    else:
        label = f"{place}: {say('field_weight')}"
        yield Field(f"weight:{item}", label, entry, "points", usual=1, scale=1)
        yield Field(f"typed:{item}", "", entry, "typed", usual=False)


def saved_fields(draft: Draft) -> dict[str, str]:
    """As they are before anything is typed."""
    course = copy.deepcopy(draft.course)
    fields = {field.name: field.text() for field in _plain_fields(course, draft.own)}
    fields["kind"] = "own" if draft.own else "built_in"
    fields["deadline"] = moment(read_time(course["deadline"])) if course.get("deadline") else ""
    grades = course.get("grades", Course.model_fields["grades"].default)
    blank_rows = [("", None)] * SPARE_GRADES
    for number, (grade, least) in enumerate([*grades.items(), *blank_rows]):
        fields[f"grade:{number}"] = grade
        fields[f"least:{number}"] = least if isinstance(least, str) else typable(least)
    for task, points in _usual_points().items():
        keys = course["tasks"].get(task)
        fields[f"task:{task}"] = "" if keys is None else TICKED
        usual = points if keys is None else None
        fields[f"points:{task}"] = Field("", "", keys or {}, "points", usual, scale=1).text()
    weights = (keys.get("item_points", {}).get(CONCLUSIONS) for keys in course["tasks"].values())
    fields[CONCLUSIONS] = TICKED if any(weights) else ""
    for keys in draft.own.values():
        fields |= {f"private:{sheet}": TICKED for sheet in keys.get("private", [])}
    return fields


def _weigh_conclusions(name: str, keys: Keys, are_marked: bool) -> None:
    weights = keys.pop("item_points", {})
    weights.pop(CONCLUSIONS, None)
    if are_marked and (weight := _tenth_of(name)):
        weights[CONCLUSIONS] = weight
    if weights:
        keys["item_points"] = weights


@cache
def _tenth_of(name: str) -> float:
    """The weight that gives a task's conclusions a tenth of its points, or 0 if it has none."""
    task = get_task(name)
    model = task.model(task.resolve({}, name, Variant(1, "0")), LANGUAGES[0])
    others = sum(quantity.points for quantity in model.items())
    return round(others / 9, 6) if CONCLUSIONS in model.quantities else 0


class Form:
    """A draft's course with what was typed. A field that makes no sense is left as it was."""

    def __init__(self, draft: Draft) -> None:
        self.typed, self.fields = draft.typed, saved_fields(draft) | draft.typed
        self.course, self.own = copy.deepcopy(draft.course), copy.deepcopy(draft.own)
        self.refusals: list[InputError] = []
        for field in list(_plain_fields(self.course, self.own)):
            text = self.typed.get(field.name)
            # An item cannot do without cells, so emptying that field changes nothing.
            if text is not None and (text.strip() or field.key != "cells"):
                self._trying(field.put, text)
        for step in (self._put_deadline, self._put_grades, self._put_tasks, self._put_private):
            self._trying(step)

    def _trying(self, step: Callable[..., None], *arguments: str) -> None:
        try:
            step(*arguments)
        except InputError as error:
            self.refusals.append(error)

    def _has_changed(self, *starts: str) -> bool:
        return any(name.startswith(starts) for name in self.typed)

    def _put_deadline(self) -> None:
        if not self._has_changed("deadline"):
            return
        self.course.pop("deadline", None)
        if text := self.fields["deadline"].strip():
            try:
                self.course["deadline"] = show_time(read_time(text))
            except ValueError as error:
                raise InputError.at(say("field_deadline"), cause_of(error)) from None

    def _put_grades(self) -> None:
        if not self._has_changed("grade:", "least:"):
            return
        grades: dict[str, float] = {}
        for number in self.grade_rows:
            grade = self.fields.get(f"grade:{number}", "").strip()
            least = self.fields.get(f"least:{number}", "").strip()
            if not grade and not least:
                continue
            if not grade or grade in grades:
                raise InputError.at(say("field_grades"), Message("grade_needs_name"))
            grades[grade] = _number(least, f"{say('field_grades')}: {grade}", 100)
        if 0 not in grades.values() or len(set(grades.values())) < len(grades):
            raise InputError.at(say("field_grades"), Message("bad_grades"))
        self.course["grades"] = grades

    @property
    def grade_rows(self) -> list[str]:
        return [name.removeprefix("grade:") for name in self.fields if name.startswith("grade:")]

    def _put_tasks(self) -> None:
        tasks = self.course["tasks"]
        for task in _usual_points():
            if not self.fields[f"task:{task}"]:
                tasks.pop(task, None)
                continue
            is_new = task not in tasks
            if is_new or f"points:{task}" in self.typed:
                label = f"{task_title(task, language())}: {say('field_own_points')}"
                field = Field("", label, tasks.setdefault(task, {}), "points", usual=None, scale=1)
                self._trying(field.put, self.fields[f"points:{task}"])
            if is_new or CONCLUSIONS in self.typed:
                _weigh_conclusions(task, tasks[task], bool(self.fields[CONCLUSIONS]))

    def _put_private(self) -> None:
        if self._has_changed("private:"):
            ticked = [x for x, value in self.fields.items() if x.startswith("private:") and value]
            for keys in self.own.values():
                keys["private"] = [name.removeprefix("private:") for name in ticked]

    def refuse_bad_fields(self) -> None:
        if self.refusals:
            raise self.refusals[0]

    def keys(self) -> Keys:
        """Of the course file. Raises InputError for the first field that is wrong."""
        self.refuse_bad_fields()
        tasks = self.own if self.fields["kind"] == "own" else self.course["tasks"]
        if not tasks:
            raise InputError(Message("form_needs_tasks"))
        settings = {key: value for key, value in self.course.items() if value != {}}
        return settings | {"tasks": tasks}
