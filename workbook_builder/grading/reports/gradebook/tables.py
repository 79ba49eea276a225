"""What the gradebook's sheets hold. Totals and grades are formulas, so an override shows at once.

A gradebook that comes back is held against these tables, so their titles, and the functions and
operators of their formulas, are a stored format.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from workbook_builder.course.settings import Course
from workbook_builder.grading.leftovers import Unmatched
from workbook_builder.grading.records import Item
from workbook_builder.grading.reports.counting import Attempt
from workbook_builder.grading.reports.mistakes import MISTAKES, mistakes_of
from workbook_builder.grading.reports.totals import Total, task_title
from workbook_builder.sheets import CODE, Wording
from workbook_builder.sheets.cells import Value, column_name, quoted
from workbook_builder.text.digits import PERCENT
from workbook_builder.text.notation import literal, plain, visible
from workbook_builder.text.times import show_time
from workbook_builder.xlsx.listing import Column, Live, width_for

Row = dict[str, Value | Live]
"""By field. What is left out is empty."""
MOST_ITEM_ROWS = 60_000
"""Past this, only the items that lost points or were ruled on are listed."""
OWN = "own:"
"""Starts the field of a column that the teacher added."""
# Columns that formulas on other sheets read.
_ITEM_OVERRIDE, _ITEM_POINTS, _ITEM_TASK, _ITEM_LINE = "H", "I", "L", "M"
_REVIEW_POINTS, _REVIEW_ITEM, _REVIEW_STUDENT = "H", "K", "L"
_HIDDEN = {"#": Column("#", hidden=True), "##": Column("##", hidden=True)}


@dataclass(frozen=True)
class Table:
    tab: str
    columns: dict[str, Column]
    """By field. Those in the style `answer` are the teacher's."""
    rows: Iterable[Row]
    key: tuple[str, ...] = ()
    """The fields that tell its rows apart, on the sheets that are read back."""
    guarded: tuple[str, ...] = ()
    """Fields that look as if typing in them would change a mark."""

    @property
    def inputs(self) -> list[str]:
        return [field for field, column in self.columns.items() if column.style == "answer"]


class Tables:
    def __init__(self, course: Course, everyone: list[Total], unmatched: Sequence[Unmatched]):
        self.course, self.everyone, self.unmatched = course, everyone, unmatched
        self.say = Wording("grading", course.lang)
        self.graded = [(n, student) for n, student in enumerate(everyone, 1) if student.in_play]
        self.titles = {task: task_title(task, course.lang) for task in course.tasks}
        self.tasks = {
            f"task:{task}": Column(title, max(11, len(title.split()[0]) + 3), 2)
            for task, title in self.titles.items()
        }
        self.complete = sum(len(student.items) for _, student in self.graded) <= MOST_ITEM_ROWS
        self.timed = bool(course.deadline) or any(
            matter in ("deadline", "waived", "received")
            for student in everyone
            for matter, _ in student.rulings
        )
        ids, names = ([getattr(x.member, field) for x in everyone] for field in ("id", "name"))
        self.who = self.column("id", width_for(ids, 10), CODE)
        self.who |= self.column("name", width_for(names, 12, 32), wrap=True)

    def all(self) -> list[Table]:
        return [
            self.marks(),
            self.items(),
            self.review(),
            self.flags(),
            self.mistakes(),
            self.writings(),
            self.scale(),
            self.attempts(),
        ]

    def column(self, field: str, *options: Any, **more: Any) -> dict[str, Column]:
        return {field: Column(self.say(f"head_{field}"), *options, **more)}

    def texts(self, **widths: int) -> dict[str, Column]:
        return {
            field: Column(self.say(f"head_{field}"), width, wrap=True)
            for field, width in widths.items()
        }

    def typed(self, field: str, width: int) -> dict[str, Column]:
        """For the teacher's text. Its format keeps Excel from making dates of it."""
        return self.column(field, width, CODE, "answer", wrap=True)

    def on(self, tab: str, column: str) -> str:
        """A reference to a whole column of another sheet."""
        return f"{quoted(self.say(f'tab_{tab}'))}!${column}:${column}"

    def marks(self) -> Table:
        columns = {
            **self.who,
            **self.texts(group=10),
            **self.column("status", 13),
            **self.tasks,
            **self.column("override", 11, style="answer"),
            **self.column("total", 9, 2),
            **self.column("max", 8),
            **self.column("share", 9, PERCENT),
            **self.column("grade", 13, style="row_label"),
            **self.column("undecided", 11, style="row_label"),
            **self.texts(flags=26),
            **self.typed("comment", 28),
        }
        if self.timed:
            columns |= self.typed("deadline", 17) | self.typed("waived", 11)
        ours = {visible(column.title).casefold() for column in columns.values()}
        own = [r for student in self.everyone for r in student.rulings.values()]
        for ruling in sorted(own, key=lambda ruling: ruling.number):
            if ruling.matter == "column":
                title = f"{ruling.item} *" if ruling.item.casefold() in ours else ruling.item
                column = Column(literal(title), 16, style="answer", wrap=True)
                columns.setdefault(OWN + ruling.item, column)
        rows = (self.mark_row(number, student) for number, student in enumerate(self.everyone, 1))
        guarded = (*self.tasks, "total", "max", "share", "grade")
        return Table("marks", columns, rows, ("id",), guarded)

    def mark_row(self, number: int, student: Total) -> Row:
        say, count, line = self.say, len(self.titles), number + 1
        first, last, override, total, most, share, _, waiting = (
            f"{column_name(column)}{line}" for column in (4, *range(3 + count, 10 + count))
        )
        scale = f"{quoted(say('tab_scale'))}!$B$2:$B${len(self.course.grades) + 1}"
        grade = f"LOOKUP(ROUND(100*{share},6),{scale},{scale.replace('$B', '$A')})"
        grade = f'IF(AND({waiting}>0,COUNT({override})=0),"{say("pending")}",{grade})'
        earned = f'IF(COUNT({first}:{last})=0,"",ROUND(SUM({first}:{last}),6))'
        queued = f"COUNTIF({self.on('review', _REVIEW_STUDENT)},{number})"
        if student.is_held:
            queued += "+1"
        score, percent = (student.score, student.percent / 100) if student.has_mark else ("", "")
        row: Row = {
            **_who(student),
            "group": student.member.group,
            "status": say(student.status_wording),
            "override": student.override(),
            "total": Live(f"IF(ISNUMBER({override}),{override},{earned})", score),
            "max": student.max_score,
            "share": Live(f'IF({total}="","",IF({most}>0,{total}/{most},0))', percent),
            "grade": Live(f'IF({total}="","",{grade})', student.grade_text(say)),
            "undecided": Live(queued, len(student.undecided) + student.is_held),
            "flags": ", ".join(say(f"flag_{name}") for name in student.flag_names()),
            "comment": student.comment(),
            "deadline": show_time(student.rulings.moment("deadline")),
            "waived": say("yes") if student.rulings.value("waived") else None,
        }
        for task in student.counted:
            row[f"task:{task}"] = self.task_points(number, student, task)
        own = (ruling for ruling in student.rulings.values() if ruling.matter == "column")
        return row | {OWN + ruling.item: ruling.value for ruling in own}

    def task_points(self, number: int, student: Total, task: str) -> Live:
        keys, points = self.on("items", _ITEM_TASK), self.on("items", _ITEM_POINTS)
        formula = f"SUMIF({keys},{self.task_number(number, task)},{points})"
        items = {name: item for name, item in student.items.items() if item.task == task}
        if unlisted := sum(x.score for name, x in items.items() if not self.lists(student, name)):
            formula += f"+{unlisted:.9f}"
        if student.share(task) < 1:
            formula = f"({formula})*{student.share(task):.9f}"
        return Live(formula, student.in_task(task)[0])

    def task_number(self, student: int, task: str) -> int:
        return student * 100 + list(self.titles).index(task)

    def lists(self, student: Total, name: str) -> bool:
        return self.complete or student.is_ruled(name) or student.items[name].verdict != "correct"

    def listed(self) -> Iterator[tuple[int, Total, str, Item]]:
        for number, student in self.graded:
            for name, item in student.items.items():
                if self.lists(student, name):
                    yield number, student, name, item

    def items(self) -> Table:
        columns = {
            **self.who,
            **self.column("task", 18),
            **self.texts(what=48),
            **self.column("verdict", 17),
            **self.column("max", 8, 2),
            **self.column("auto", 10, 2),
            **self.column("override", 11, style="answer"),
            **self.column("points", 9, 2),
            **self.typed("comment", 28),
            **self.column("item", 26),
            **_HIDDEN,
        }
        rows = (self.item_row(line, *entry) for line, entry in enumerate(self.listed(), 2))
        return Table("items", columns, rows, ("id", "item"), ("verdict", "max", "auto", "points"))

    def item_row(self, line: int, number: int, student: Total, name: str, item: Item) -> Row:
        row: Row = {
            **_who(student),
            "task": self.titles[item.task],
            "what": plain(item.caption),
            "verdict": self.say(f"verdict_{item.verdict}"),
            "max": item.max_score,
            "auto": item.score,
            "item": name,
            "#": self.task_number(number, item.task),
        }
        own = f"G{line}"
        if item.verdict == "review":  # its ruling is shown on that sheet
            key = f"{self.on('review', _REVIEW_ITEM)},{line}"
            points = self.on("review", _REVIEW_POINTS)
            own = f'IF(COUNTIFS({key},{points},">=0")>0,SUMIF({key},{points}),{own})'
            row["##"] = line
        else:
            row |= {"override": student.override(name), "comment": student.comment(name)}
        row["points"] = Live(f"IF(ISNUMBER(H{line}),H{line},{own})", student.points(name))
        return row

    def review(self) -> Table:
        columns = {
            **self.who,
            **self.texts(what=30, where=32, cause=40),
            **self.column("right", 14),
            **self.column("max", 8, 2),
            "override": Column(self.say("head_ruling"), 11, style="answer"),
            **self.typed("comment", 28),
            **self.column("item", 24),
            **_HIDDEN,
        }
        return Table("review", columns, self.review_rows(), ("id", "item"), ("max",))

    def review_rows(self) -> Iterator[Row]:
        own_line = 1
        for line, (number, student, name, item) in enumerate(self.listed(), 2):
            if item.verdict != "review":
                continue
            own_line += 1
            spot, file = item.spots[0], student.counted[item.task].file
            cell = spot.cell if "!" in spot.cell else f"{item.sheet}!{spot.cell}"
            keys, overrides = self.on("items", _ITEM_LINE), self.on("items", _ITEM_OVERRIDE)
            ruled = f'COUNT(H{own_line})+COUNTIFS({keys},K{own_line},{overrides},">=0")'
            yield {
                **_who(student),
                "what": plain(item.caption),
                "where": f"{file}\n{cell}" if spot.cell else file,
                "cause": item.cause.text(self.course.lang) if item.cause else "",
                "right": plain(spot.right),
                "max": item.max_score,
                "override": student.override(name),
                "comment": student.comment(name),
                "item": name,
                "#": line,
                "##": Live(f"IF({ruled}>0,0,{number})", number if name in student.undecided else 0),
            }

    def attempts(self) -> Table:
        columns = {
            **self.who,
            **self.texts(file=30),
            **self.column("saved", 17),
            **self.column("received", 17),
            **self.tasks,
            **(self.column("days_late", 12) if self.timed else {}),
            **self.column("total", 9, 2),
            **self.texts(counted=18),
            **self.typed("choice", 18),
            **(self.typed("corrected", 17) if self.timed else {}),
            **self.column("copy", 31),
        }
        rows = (self.attempt_row(x, attempt) for x in self.everyone for attempt in x.attempts)
        return Table("attempts", columns, rows, ("id", "copy"), tuple(self.tasks))

    def attempt_row(self, student: Total, attempt: Attempt) -> Row:
        chosen = [x for x in self.titles if student.rulings.value("attempt", x) == attempt.digest]
        choice = ", ".join(self.titles[task] for task in chosen)
        return {
            **_who(student),
            "file": attempt.file,
            "saved": show_time(attempt.saved),
            "received": show_time(attempt.received),
            **{f"task:{task}": round(points, 6) for task, points in attempt.points.items()},
            "days_late": attempt.days_late or None,
            "total": attempt.score,
            "counted": ", ".join(self.titles[task] for task in student.tasks_from(attempt)),
            "choice": self.say("no_task") if attempt.struck else choice,
            "corrected": show_time(student.rulings.moment("received", attempt.digest)),
            "copy": f"{attempt.digest}.xlsx",
        }

    def flags(self) -> Table:
        say, lang = self.say, self.course.lang
        rows: list[Row] = [
            {
                **_who(student),
                "flags": say(f"flag_{flag.name}"),
                "evidence": flag.evidence.text(lang),
                "file": flag.file or student.file,
            }
            for student in self.everyone
            for flag in student.flags
        ]
        rows += [
            {"flags": say("unmatched"), "evidence": file.reason.text(lang), "file": file.file}
            for file in self.unmatched
        ]
        return Table("flags", self.who | self.texts(flags=24, evidence=70, file=40), rows)

    def mistakes(self) -> Table:
        rows: list[Row] = [
            {
                "what": f"{self.titles[mistake.item.task]}: {plain(mistake.item.caption)}",
                **{kind: mistake.counts[kind] for kind in MISTAKES},
                "slips": " ".join(f"{plain(x)} ({n})" for x, n in mistake.slips.most_common(2)),
            }
            for mistake in mistakes_of(self.everyone)
        ]
        kinds = {kind: Column(self.say(f"verdict_{kind}"), 12) for kind in MISTAKES}
        return Table("mistakes", self.texts(what=56) | kinds | self.texts(slips=50), rows)

    def writings(self) -> Table:
        rows: Iterator[Row] = (
            {
                **_who(student),
                "task": self.titles[writing.task],
                "prompt": writing.prompt,
                "text": writing.text or "—",
                "charts": None if place else student.charts,
            }
            for _, student in self.graded
            for place, writing in enumerate(student.writings)
        )
        texts = self.texts(task=18, prompt=26, text=80)
        return Table("writings", self.who | texts | self.column("charts", 11), rows)

    def scale(self) -> Table:
        grades = sorted(self.course.grades.items(), key=lambda pair: pair[1])
        rows: list[Row] = [{"grade": grade, "least": least} for grade, least in grades]
        columns = self.column("grade", 22, CODE) | self.column("least", 14)
        return Table("scale", columns, rows, ("grade",), ("least",))


def _who(student: Total) -> Row:
    return {"id": student.member.id, "name": student.member.name}
