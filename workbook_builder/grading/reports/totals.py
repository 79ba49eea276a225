"""Each student's total once the teacher's rulings are applied, and report.json and the CSV."""

import codecs
import csv
import io
import re
from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from workbook_builder.course.classroom import Classroom, Member
from workbook_builder.course.settings import FORMAT, Course
from workbook_builder.course.students import key_of
from workbook_builder.grading.records import Flag, Marked, Results, note
from workbook_builder.sheets import Wording
from workbook_builder.tasks import get_task
from workbook_builder.text.notation import plain

from .rulings import WHOLE, Ruling, Rulings


@dataclass(frozen=True)
class Total:
    course: Course
    member: Member
    marked: Marked
    rulings: Rulings
    flags: list[Flag]

    def ruling(self, item: str = WHOLE) -> Ruling:
        return self.rulings.of(self.key, item)

    @cached_property
    def key(self) -> str:
        return self.member.key

    def points(self, item: str) -> float:
        ruled = self.ruling(item).points if self.marked.status == "graded" else None
        return self.marked.items[item].score if ruled is None else ruled

    def in_task(self, task: str) -> tuple[float, float]:
        """The points earned, and those to be had."""
        items = {name: item for name, item in self.marked.items.items() if item.task == task}
        most = sum(item.max_score for item in items.values())
        return round(sum(map(self.points, items)), 6), round(most, 6)

    @cached_property
    def score(self) -> float:
        ruled = self.ruling().points
        return round(sum(map(self.points, self.marked.items)), 6) if ruled is None else ruled

    @cached_property
    def max_score(self) -> float:
        return self.marked.out_of()

    @property
    def percent(self) -> float:
        return 100 * self.score / self.max_score if self.max_score else 0

    @property
    def has_mark(self) -> bool:
        return self.marked.status == "graded" or self.ruling().points is not None

    @cached_property
    def undecided(self) -> list[str]:
        """The items that wait for the teacher."""
        waiting = [name for name, item in self.marked.items.items() if item.verdict == "review"]
        return [name for name in waiting if self.ruling(name).points is None]

    @property
    def grade(self) -> str | None:
        final = self.has_mark and (not self.undecided or self.ruling().points is not None)
        return self.course.grade(self.percent) if final else None

    def grade_text(self, say: Wording) -> str:
        return self.grade or (say("pending") if self.has_mark else "")

    def flag_names(self) -> list[str]:
        return list(dict.fromkeys(flag.name for flag in self.flags))


def class_totals(classroom: Classroom, results: Results, rulings: Rulings) -> list[Total]:
    flags: dict[str, list[Flag]] = defaultdict(list)
    for member in classroom.students:
        marked = results.students[member.key]
        flags[member.key] += [*marked.origin, *marked.flags]
        for item, ruling in rulings.students.get(member.key, {}).items():
            if 0 < (most := marked.out_of(item)) < round(ruling.points or 0, 2) - 0.005:
                evidence = note("over_maximum", points=f"{ruling.points:g}", most=f"{most:g}")
                flags[member.key].append(Flag(name="high_override", evidence=evidence))
        for other in {key_of(flag.other) for flag in [*marked.origin, *marked.flags] if flag.other}:
            evidence = note("traced_to", file=marked.file, other=member.id)
            flags[other].append(Flag(name="shared_origin", evidence=evidence))
    return [
        Total(classroom.course, member, results.students[member.key], rulings, flags[member.key])
        for member in classroom.students
    ]


def task_title(task: str, lang: str) -> str:
    return plain(get_task(task).wording(lang)("tab"))


def report(everyone: list[Total], results: Results) -> dict[str, Any]:
    """What report.json holds. Its sentences are in English."""
    return {
        "format": FORMAT,
        "students": [_student(total) for total in everyone],
        "unmatched": [{"file": u.file, "reason": u.reason.text("en")} for u in results.unmatched],
    }


def _student(total: Total) -> dict[str, Any]:
    def ruled(ruling: Ruling) -> dict[str, Any]:
        told = {"override": ruling.points, "comment": ruling.comment or None}
        return {key: value for key, value in told.items() if value is not None}

    items = {
        name: {"verdict": item.verdict, "score": total.points(name), "max_score": item.max_score}
        | ruled(total.ruling(name))
        for name, item in total.marked.items.items()
    }
    return {
        "id": total.member.id,
        "name": total.member.name,
        "status": total.marked.status,
        "file": total.marked.file or None,
        "score": total.score,
        "max_score": total.max_score,
        "grade": total.grade,
        **ruled(total.ruling()),
        "flags": total.flag_names(),
        "evidence": [{"flag": f.name, "text": f.evidence.text("en")} for f in total.flags],
        "items": items,
    }


def as_csv(everyone: list[Total], course: Course) -> bytes:
    """For Excel in the course's language: Russian has semicolons and decimal commas."""
    say, russian, text = Wording("grading", course.lang), course.lang == "ru", io.StringIO()

    def number(value: float) -> str:
        return f"{round(value, 2):g}".replace(".", "," if russian else ".")

    def inert(words: str) -> str:
        return f"'{words}" if re.match(r"\s*[=+\-@]", words) else words

    writer = csv.writer(text, delimiter=";" if russian else ",")
    before = [say(f"head_{field}") for field in ("id", "name", "group", "status")]
    after = [say(f"head_{field}") for field in ("total", "max", "grade", "flags", "comment")]
    writer.writerow([*before, *(task_title(task, course.lang) for task in course.tasks), *after])
    for student in everyone:
        member, graded = student.member, student.marked.status == "graded"
        words = [member.id, member.name, member.group, say(f"status_{student.marked.status}")]
        points = [number(student.in_task(task)[0]) if graded else "" for task in course.tasks]
        points += [number(student.score) if student.has_mark else "", number(student.max_score)]
        flags = ", ".join(say(f"flag_{name}") for name in student.flag_names())
        remarks = [student.grade_text(say), flags, student.ruling().comment]
        writer.writerow([*map(inert, words), *points, *map(inert, remarks)])
    return codecs.BOM_UTF8 + text.getvalue().encode()
