"""The grading worksheet: read as the teacher has it, and written as Moodle's importer needs it."""

import codecs
import csv
import io
import re
from dataclasses import dataclass
from pathlib import Path

from workbook_builder.course.roster.titles import field_of
from workbook_builder.errors import InputError
from workbook_builder.files import decode_exactly, read_bytes
from workbook_builder.notices import warn
from workbook_builder.sheets.cells import read_number
from workbook_builder.tables import title_words
from workbook_builder.text.messages import Message
from workbook_builder.xlsx.package import CONVERTIBLE, kind_of

_TITLES = {
    "identifier": ("identifier", "идентификатор"),
    "grade": ("grade", "оценка"),
    "maximum": ("maximum grade", "максимальная оценка"),
    "editable": ("grade can be changed", "оценка может быть изменена"),
    "modified": ("last modified grade", "последнее изменение оценка"),
    "comment": ("feedback comments", "отзыв в виде комментария"),
}
_MONTHS = ("янв", "фев", "мар", "апр", "ма", "июн", "июл", "авг", "сен", "окт", "ноя", "дек")
_RUSSIAN_TIME = re.compile(
    rf"(?i)(\d\d?)(?: ({'|'.join(_MONTHS)})\w*\.? |\.(\d\d)\.)(\d{{4}})"
    r"\D*(\d\d?):(\d\d)\S* ?([ap]m|[дп]п)?"
)


@dataclass(frozen=True)
class Participant:
    row: int
    """From 1, with the header."""
    number: str
    name: str
    """Empty under blind marking."""
    id: str
    email: str
    group: str

    @property
    def folder(self) -> str:
        return f"{self.name}_{self.number}"


class Worksheet:
    def __init__(self, path: Path) -> None:
        data = read_bytes(path)
        if kind_of(data) in ("xlsx", *CONVERTIBLE):
            raise InputError.at(path, Message("worksheet_is_a_workbook"))
        self.path, text = path, re.sub(r"^sep=.\s+", "", decode_exactly(data, path))
        first = text.lstrip().partition("\n")[0]
        self.line_end = "\r\n" if first.endswith("\r") else "\n"
        try:
            reader = csv.reader(
                io.StringIO(text, newline=""), delimiter=max(",;\t", key=first.count)
            )
            self.rows = {
                number: row for number, row in enumerate(reader, 1) if "".join(row).strip()
            }
        except csv.Error:
            raise InputError.at(path, Message("worksheet_damaged")) from None
        self.header = self.rows.pop(min(self.rows)) if self.rows else []
        self.columns: dict[str, int] = {}
        for column, title in enumerate(self.header):
            own = (field for field, titles in _TITLES.items() if title_words(title) in titles)
            self.columns.setdefault(next(own, field_of(title) or ""), column)
        self.need("identifier", Message("column_identifier"))

    def need(self, field: str, title: Message) -> None:
        if field not in self.columns:
            raise InputError.at(self.place(1), Message("worksheet_lacks", title=title))

    def place(self, row: int) -> Message:
        return Message("in_row", table=self.path, row=row)

    def cell(self, row: int, field: str) -> str:
        cells = self.rows[row][self.columns[field] :] if field in self.columns else []
        return " ".join(cells[0].split()) if cells else ""

    def put(self, row: int, field: str, text: str) -> None:
        self.rows[row] = self._whole(self.rows[row])
        self.rows[row][self.columns[field]] = text

    def _whole(self, cells: list[str]) -> list[str]:
        return cells + [""] * (len(self.header) - len(cells))

    def participant(self, row: int) -> Participant | None:
        if not (number := re.search(r"\d+$", self.cell(row, "identifier"))):
            return None
        parts = (self.cell(row, part) for part in ("first_name", "patronymic", "surname"))
        name = self.cell(row, "name") or " ".join(filter(None, parts))
        details = (self.cell(row, field) for field in ("id", "email", "group"))
        return Participant(row, number[0], name, *details)

    def is_locked(self, row: int) -> bool:
        return self.cell(row, "editable").casefold() in ("no", "нет")

    def put_grade(self, row: int, percent: float) -> None:
        """Every Moodle takes a decimal point, but only a Russian one takes a comma."""
        maximum = self.cell(row, "maximum")
        if not (most := read_number(maximum)):
            raise InputError.at(self.place(row), Message("bad_maximum", value=maximum))
        grade = f"{min(most, most * percent / 100):.2f}"
        has_comma = "," in maximum and not self.header[self.columns["grade"]].isascii()
        self.put(row, "grade", grade.replace(".", ",") if has_comma else grade)

    def for_import(self) -> bytes:
        """With commas, and with times that PHP's `strtotime` reads.

        The importer skips a row whose time is older than its own record, and one that it cannot
        read counts as 1970. Uploading handouts has made such a record for everyone.
        """
        unread = []
        for row in self.rows:
            if time := _in_figures(written := self.cell(row, "modified")):
                self.put(row, "modified", time)
            elif re.search("[А-я]|##", written):
                unread.append(row)
        if unread:
            cause = Message("time_not_read", text=self.cell(unread[0], "modified"))
            warn(Message("at", place=self.place(unread[0]), cause=cause))
        if "modified" not in self.columns:
            cause = Message("worksheet_lacks", title=Message("column_modified"))
            warn(Message("at", place=self.place(1), cause=cause))
        text = io.StringIO()
        writer = csv.writer(text, lineterminator=self.line_end)
        writer.writerows([self.header, *map(self._whole, self.rows.values())])
        return codecs.BOM_UTF8 + text.getvalue().encode()


def _in_figures(text: str) -> str:
    """«пятница, 18 декабря 2026, 14:05» as `2026-12-18 14:05`."""
    if not (found := _RUSSIAN_TIME.search(text)):
        return ""
    day, month_name, month, year, hour, minute, half = found.groups()
    month = _MONTHS.index(month_name.lower()) + 1 if month_name else int(month)
    if half:
        hour = int(hour) % 12 + (12 if half.lower() in ("pm", "пп") else 0)
    return f"{year}-{month:02d}-{int(day):02d} {int(hour):02d}:{minute}"
