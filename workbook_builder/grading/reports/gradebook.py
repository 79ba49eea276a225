"""gradebook.xlsx. Totals and grades are formulas, so an override shows the moment it is typed."""

import io
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from typing import Any

from workbook_builder.course.settings import Course
from workbook_builder.grading.records import Item, Unmatched
from workbook_builder.sheets import CODE, Wording
from workbook_builder.sheets.cells import Value, column_name, quoted
from workbook_builder.text.digits import PERCENT
from workbook_builder.text.notation import plain
from workbook_builder.xlsx.charts import COLOURS
from workbook_builder.xlsx.listing import Column, Live, width_for, write_listing
from workbook_builder.xlsx.styles import Styles
from workbook_builder.xlsx.writer import new_workbook

from .totals import Total, task_title

Row = list[Value | Live]
MOST_ITEM_ROWS = 60_000
"""Past this, only the items that lost points or were ruled on are listed."""
_CHARTED = 10
# Columns that formulas on other sheets read.
_ITEM_POINTS, _ITEM_TASK = "I", "L"
_REVIEW_POINTS, _REVIEW_ITEM, _REVIEW_STUDENT = "H", "K", "L"


def gradebook(course: Course, everyone: list[Total], unmatched: Sequence[Unmatched]) -> bytes:
    return _Gradebook(course, everyone).write(unmatched)


class _Gradebook:
    def __init__(self, course: Course, everyone: list[Total]) -> None:
        self.course, self.everyone, self.say = course, everyone, Wording("grading", course.lang)
        self.graded = [
            (n, student)
            for n, student in enumerate(everyone, 1)
            if student.marked.status == "graded"
        ]
        self.titles = {task: task_title(task, course.lang) for task in course.tasks}
        self.complete = (
            sum(len(student.marked.items) for _, student in self.graded) <= MOST_ITEM_ROWS
        )
        self.who = [
            self.column("id", width_for((student.member.id for student in everyone), 10), CODE),
            self.column(
                "name", width_for((student.member.name for student in everyone), 12, 32), wrap=True
            ),
        ]

    def column(self, field: str, *options: Any, **more: Any) -> Column:
        return Column(self.say(f"head_{field}"), *options, **more)

    def on(self, tab: str, column: str) -> str:
        return f"{quoted(self.say(f'tab_{tab}'))}!${column}:${column}"

    def write(self, unmatched: Sequence[Unmatched]) -> bytes:
        target = io.BytesIO()
        self.book = new_workbook(target, self.course.heading())
        self.styles = Styles(self.book)
        self.marks()
        self.items()
        self.review()
        self.flags(unmatched)
        self.mistakes()
        self.writings()
        self.scale()
        self.book.close()
        return target.getvalue()

    def sheet(self, tab: str, columns: Sequence[Column], rows: Any, frozen: int = 2) -> Any:
        sheet = write_listing(self.book, self.styles, self.say(f"tab_{tab}"), columns, rows, frozen)
        for number, column in enumerate(columns):
            if column.style == "answer" and column.digits != CODE:
                rule = {"validate": "decimal", "criteria": ">=", "value": 0}
                sheet.data_validation(1, number, sheet.dim_rowmax or 1, number, rule)
        return sheet

    def comment(self) -> Column:
        return self.column("comment", 28, CODE, "answer", wrap=True)

    def marks(self) -> None:
        tasks = [
            Column(title, max(11, len(title.split()[0]) + 3), 2) for title in self.titles.values()
        ]
        rows = (self.mark_row(number, student) for number, student in enumerate(self.everyone, 1))
        self.sheet("marks", [
            *self.who, self.column("group", 10, wrap=True), self.column("status", 13), *tasks,
            self.column("override", 11, style="answer"), self.column("total", 9, 2),
            self.column("max", 8), self.column("share", 9, PERCENT),
            self.column("grade", 13, style="row_label"),
            self.column("undecided", 11, style="row_label"),
            self.column("flags", 26, wrap=True), self.comment(),
        ], rows)  # fmt: skip

    def mark_row(self, number: int, student: Total) -> Row:
        say, member, count = self.say, student.member, len(self.titles)
        first, override, total, most, share, _, waiting = (
            f"{column_name(column)}{number + 1}" for column in (4, *range(4 + count, 10 + count))
        )
        points: Row = [None] * count
        if student.marked.status == "graded":
            for place, task in enumerate(self.titles):
                items = {
                    name: item for name, item in student.marked.items.items() if item.task == task
                }
                unlisted = sum(
                    item.score for name, item in items.items() if not self.lists(student, name)
                )
                formula = f"SUMIF({self.on('items', _ITEM_TASK)},{number * 100 + place},"
                formula += f"{self.on('items', _ITEM_POINTS)})" + (
                    f"+{unlisted:.9f}" if unlisted else ""
                )
                points[place] = Live(formula, student.in_task(task)[0])
        students = f"{self.on('review', _REVIEW_STUDENT)},{number}"
        scale = f"{quoted(say('tab_scale'))}!$B$2:$B${len(self.course.grades) + 1}"
        grade = f"LOOKUP(ROUND(100*{share},6),{scale},{scale.replace('$B', '$A')})"
        grade = f'IF(AND({waiting}>0,COUNT({override})=0),"{say("pending")}",{grade})'
        tasks = f"{first}:{column_name(3 + count)}{number + 1}"
        return [
            member.id, member.name, member.group, say(f"status_{student.marked.status}"), *points,
            student.ruling().points,
            Live(f'IF(ISNUMBER({override}),{override},IF(COUNT({tasks})=0,"",ROUND(SUM({tasks}),6)))',
                 student.score if student.has_mark else ""),
            student.max_score,
            Live(f'IF({total}="","",IF({most}>0,{total}/{most},0))',
                 student.percent / 100 if student.has_mark else ""),
            Live(f'IF({total}="","",{grade})', student.grade_text(say)),
            Live(f"COUNTIF({students})", len(student.undecided)),
            ", ".join(say(f"flag_{name}") for name in student.flag_names()),
            student.ruling().comment,
        ]  # fmt: skip

    def lists(self, student: Total, name: str) -> bool:
        ruled = name in student.rulings.students.get(student.key, {})
        return self.complete or ruled or student.marked.items[name].verdict != "correct"

    def listed(self) -> Iterator[tuple[int, Total, str, Item]]:
        for number, student in self.graded:
            for name, item in student.marked.items.items():
                if self.lists(student, name):
                    yield number, student, name, item

    def items(self) -> None:
        def row(line: int, number: int, student: Total, name: str, item: Item) -> Row:
            ruling, queued, own = student.ruling(name), item.verdict == "review", f"G{line}"
            if queued:
                key = f"{self.on('review', _REVIEW_ITEM)},{line}"
                points = self.on("review", _REVIEW_POINTS)
                own = f'IF(COUNTIFS({key},{points},">=0")>0,SUMIF({key},{points}),{own})'
            return [
                student.member.id, student.member.name, self.titles[item.task], plain(item.caption),
                self.say(f"verdict_{item.verdict}"), item.max_score, item.score,
                None if queued else ruling.points,
                Live(f"IF(ISNUMBER(H{line}),H{line},{own})", student.points(name)),
                "" if queued else ruling.comment,
                name, number * 100 + list(self.titles).index(item.task), line if queued else None,
            ]  # fmt: skip

        self.sheet("items", [
            *self.who, self.column("task", 18), self.column("what", 48, wrap=True),
            self.column("verdict", 17), self.column("max", 8, 2), self.column("auto", 10, 2),
            self.column("override", 11, style="answer"), self.column("points", 9, 2),
            self.comment(),
            self.column("item", 26), Column("#", hidden=True), Column("##", hidden=True),
        ], (row(line, *entry) for line, entry in enumerate(self.listed(), 2)))  # fmt: skip

    def review(self) -> None:
        waiting = [
            (line, *e) for line, e in enumerate(self.listed(), 2) if e[3].verdict == "review"
        ]
        rows: list[Row] = []
        for own_line, (line, number, student, name, item) in enumerate(waiting, 2):
            ruling, spot, file = student.ruling(name), item.spots[0], student.marked.file
            in_items = (
                f'COUNTIFS({self.on("items", "M")},K{own_line},{self.on("items", "H")},">=0")'
            )
            rows.append([
                student.member.id, student.member.name, plain(item.caption),
                f"{file}\n{item.sheet}!{spot.cell}" if spot.cell else file,
                item.cause.text(self.course.lang) if item.cause else "", plain(spot.right),
                item.max_score, ruling.points, ruling.comment, name, line,
                Live(f"IF(COUNT(H{own_line})+{in_items}>0,0,{number})",
                     number if ruling.points is None else 0),
            ])  # fmt: skip
        self.sheet("review", [
            *self.who, self.column("what", 30, wrap=True), self.column("where", 32, wrap=True),
            self.column("cause", 40, wrap=True), self.column("right", 14), self.column("max", 8, 2),
            self.column("ruling", 11, style="answer"), self.comment(), self.column("item", 24),
            Column("#", hidden=True), Column("##", hidden=True),
        ], rows)  # fmt: skip

    def flags(self, unmatched: Sequence[Unmatched]) -> None:
        say, lang = self.say, self.course.lang
        rows = [
            [
                student.member.id,
                student.member.name,
                say(f"flag_{flag.name}"),
                flag.evidence.text(lang),
                student.marked.file,
            ]
            for student in self.everyone
            for flag in student.flags
        ]
        rows += [
            ["", "", say("unmatched"), file.reason.text(lang), file.file] for file in unmatched
        ]
        texts = [
            self.column(field, width, wrap=True)
            for field, width in (("flags", 24), ("evidence", 70), ("file", 40))
        ]
        self.sheet("flags", [*self.who, *texts], rows)

    def mistakes(self) -> None:
        counts: dict[str, Counter[str]] = defaultdict(Counter)
        slips: dict[str, Counter[str]] = defaultdict(Counter)
        items: dict[str, Item] = {}
        for _, _, name, item in self.listed():
            if item.verdict in ("wrong", "typed", "missing"):
                items[name] = item
                counts[name][item.verdict] += 1
                slips[name].update(item.slips[:1])
        names = sorted(items, key=lambda name: (-counts[name]["wrong"], -counts[name].total()))
        kinds = ("wrong", "typed", "missing")
        rows = [
            [f"{self.titles[items[name].task]}: {plain(items[name].caption)}",
             *(counts[name][k] for k in kinds),
             " ".join(f"{plain(slip)} ({n})" for slip, n in slips[name].most_common(2))]
            for name in names
        ]  # fmt: skip
        columns = [Column(self.say(f"verdict_{kind}"), 12) for kind in kinds]
        columns = [
            self.column("what", 56, wrap=True),
            *columns,
            self.column("slips", 50, wrap=True),
        ]
        sheet = self.sheet("mistakes", columns, rows, frozen=0)
        if rows:
            sheet.insert_chart(
                0, len(columns) + 1, self.chart(sheet.name, min(len(rows), _CHARTED))
            )
            sheet.fit_to_pages(0, 0)
            sheet.set_print_scale(90)
            sheet.set_v_pagebreaks([len(columns)])

    def chart(self, tab: str, rows: int) -> Any:
        chart = self.book.add_chart({"type": "bar", "subtype": "stacked"})
        for column, fill in enumerate((COLOURS[0], "#7F9CC0", "#E6E6E6"), 1):
            chart.add_series({
                "name": [tab, 0, column], "categories": [tab, 1, 0, rows, 0],
                "values": [tab, 1, column, rows, column], "gap": 50,
                "fill": {"color": fill}, "border": {"color": COLOURS[0]},
            })  # fmt: skip
        chart.set_title({"name": self.say("mistakes_title"), "name_font": {"size": 12}})
        step = 1 + len(self.graded) // 12
        chart.set_x_axis({"name": self.say("mistakes_axis"), "major_unit": step})
        chart.set_y_axis({"name": self.say("head_what"), "reverse": True, "crossing": "max"})
        chart.set_legend({"position": "bottom"})
        chart.set_size({"width": 880, "height": 200 + 36 * rows})
        return chart

    def writings(self) -> None:
        rows = (
            [student.member.id, student.member.name, self.titles[w.task], w.prompt, w.text or "—",
             None if place else student.marked.charts]
            for _, student in self.graded
            for place, w in enumerate(student.marked.writings)
        )  # fmt: skip
        texts = [
            self.column(f, width, wrap=True)
            for f, width in (("task", 18), ("prompt", 26), ("text", 80))
        ]
        self.sheet("writings", [*self.who, *texts, self.column("charts", 11)], rows)

    def scale(self) -> None:
        grades = sorted(self.course.grades.items(), key=lambda pair: pair[1])
        sheet = self.sheet(
            "scale", [self.column("grade", 22, CODE), self.column("least", 14)], grades, 0
        )
        sheet.merge_range(
            len(grades) + 2, 0, len(grades) + 9, 5, self.say("how_to_rule"), self.styles.get("text")
        )
