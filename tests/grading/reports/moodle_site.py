"""A stand-in for one Moodle assignment, after the rules of mod/assign.

It follows gradingtable.php for the worksheet, classes/downloader.php for the zip, and
feedback/offline/importgradeslib.php and locallib.php for the import.
"""

import csv
import io
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime, timedelta

from tests.support import parts, zipped

TITLES = {
    "en": ["Identifier", "Full name", "ID number", "Email address", "Grade", "Maximum Grade",
           "Grade can be changed", "Last modified (grade)", "Feedback comments"],
    "ru": ["Идентификатор", "Полное имя", "Индивидуальный номер", "Адрес электронной почты",
           "Оценка", "Максимальная оценка", "Оценка может быть изменена",
           "Последнее изменение (оценка)", "Отзыв в виде комментария"],
}  # fmt: skip
PREFIX = {"en": "Participant ", "ru": "Участник"}
MONTHS = "января февраля марта апреля мая июня июля августа сентября октября ноября декабря"
IN_ENGLISH = "%A, %d %B %Y, %I:%M %p"


@dataclass
class User:
    name: str
    id: str = ""
    email: str = ""
    grade: float | None = None
    modified: datetime | None = None
    feedback: bytes = b""


def strtotime(text):
    """PHP's reads English and figures. What it cannot read compares as 0."""
    for form in (IN_ENGLISH, "%Y-%m-%d %H:%M"):
        with suppress(ValueError):
            return datetime.strptime(text, form)
    return datetime(1970, 1, 1)


@dataclass
class Site:
    users: dict
    """By participant's number."""
    lang: str = "ru"
    is_blind: bool = False
    now: datetime = datetime(2026, 12, 18, 14, 5, 40)

    def _time(self, time):
        if not time or self.lang == "en":
            return time.strftime(IN_ENGLISH) if time else "-"
        return f"пятница, {time.day} {MONTHS.split()[time.month - 1]} {time:%Y, %H:%M}"

    def worksheet(self, delimiter=","):
        most, yes = {"en": ("10.00", "Yes"), "ru": ("10,00", "Да")}[self.lang]
        rows = [TITLES[self.lang]] + [
            [
                f"{PREFIX[self.lang]}{n}",
                x.name,
                x.id,
                x.email,
                "",
                most,
                yes,
                self._time(x.modified),
                "",
            ]
            for n, x in self.users.items()
        ]
        hidden = {1, 2, 3} if self.is_blind else set()
        hidden |= set() if any(user.id for user in self.users.values()) else {2}
        shown = [[cell for k, cell in enumerate(row) if k not in hidden] for row in rows]
        csv.writer(text := io.StringIO(), delimiter=delimiter).writerows(shown)
        return text.getvalue().encode("utf-8-sig")

    def submissions(self, files):
        """`files` is by participant's number, or by a group's name and number."""

        def folder(who):
            if isinstance(who, tuple):
                return "_".join(map(str, who))
            return f"{PREFIX[self.lang].strip() if self.is_blind else self.users[who].name}_{who}"

        return zipped(
            {f"{folder(who)}_assignsubmission_file/a.xlsx": x for who, x in files.items()}
        )

    def upload_files(self, archive):
        """By the number alone. It makes a grade record for each. We keep their first file."""
        for name, content in reversed(parts(archive).items()):
            user = self.users[int(name.split("_")[1])]
            user.feedback, user.modified = content, self.now

    def import_grades(self, content):
        header, *rows = csv.reader(io.StringIO(content.decode("utf-8-sig")))
        who, grade, modified = (header.index(TITLES[self.lang][k]) for k in (0, 4, 7))
        assert {len(row) for row in rows} == {len(header)}
        for row in rows:
            user = self.users[int(row[who].removeprefix(PREFIX[self.lang]))]
            is_stale = user.modified and user.modified > strtotime(row[modified]) + timedelta(
                seconds=60
            )
            if row[grade] and not is_stale:
                user.grade = float(
                    row[grade].replace(",", ".") if self.lang == "ru" else row[grade]
                )

    @property
    def grades(self):
        return {n: user.grade for n, user in self.users.items() if user.grade is not None}
