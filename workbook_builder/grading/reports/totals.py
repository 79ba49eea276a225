"""Each student's total: the attempts that count, with the teacher's rulings applied."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal, NamedTuple

from workbook_builder.course.classroom import Member
from workbook_builder.course.settings import Course
from workbook_builder.grading.records import (
    CLEARED,
    WHOLE,
    Choices,
    Decision,
    Flag,
    Item,
    Matter,
    Result,
    Ruling,
    Trait,
    Unreadable,
    Writing,
)
from workbook_builder.sheets import Wording
from workbook_builder.tasks import title_of
from workbook_builder.text.digits import show
from workbook_builder.text.notation import plain

from .counting import Attempt, Rulings


class Past(NamedTuple):
    """Flags that a finding was made on, and that today's files do not raise."""

    student: "Total"
    """As they stood then."""
    flags: list[Flag]


@dataclass
class Total:
    course: Course
    member: Member
    rulings: Rulings
    attempts: list[Attempt]
    """The earliest first."""
    unreadable: list[Unreadable]
    """The files that could not be marked, unless one that could has come since."""
    counted: dict[str, Attempt] = field(default_factory=dict)
    """By task."""
    items: dict[str, Item] = field(default_factory=dict)
    writings: list[Writing] = field(default_factory=list)
    charts: int = 0
    traits: list[Trait] = field(default_factory=list)
    layouts: dict[str, Choices] = field(default_factory=dict)
    """Of the tasks that are counted from a layout of their own."""
    borrowed: list[str] = field(default_factory=list)
    """The tasks that are counted from a handout issued to someone else."""
    flags: list[Flag] = field(default_factory=list)
    suspicions: dict[str, list[Flag]] = field(default_factory=dict)
    """The flags of copying, cleared or not, by the key of the other student or by WHOLE."""
    past: dict[str, Past] = field(default_factory=dict)
    """By the same keys. Its flags are among the suspicions."""
    moodle: str = ""
    """Their folder in Moodle's zip, as far as the participant's number."""

    @cached_property
    def key(self) -> str:
        return self.member.key

    @cached_property
    def in_play(self) -> list[Attempt]:
        return [attempt for attempt in self.attempts if not attempt.struck]

    @property
    def status(self) -> Literal["graded", "missing", "unreadable"]:
        if self.in_play:
            return "graded"
        return "unreadable" if self.unreadable else "missing"

    @property
    def is_struck_out(self) -> bool:
        """They handed in work, and the teacher has said that none of it is to count."""
        return bool(self.attempts) and not self.in_play

    @property
    def status_wording(self) -> str:
        """A key of the grading wording. To programs, work that is struck out is `missing`."""
        is_struck = self.status == "missing" and self.is_struck_out
        return "status_struck" if is_struck else f"status_{self.status}"

    @property
    def has_handed_in(self) -> bool:
        return bool(self.attempts or self.unreadable)

    @property
    def file(self) -> str:
        """The latest that counts for anything."""
        files = [attempt.file for attempt in self.attempts if self.tasks_from(attempt)]
        return files[-1] if files else "".join(entry.file for entry in self.unreadable[:1])

    def tasks_from(self, attempt: Attempt) -> list[str]:
        return [task for task, source in self.counted.items() if source is attempt]

    def digests_for(self, item: str = WHOLE) -> list[str]:
        """Of the files that an item, or the whole mark, comes from."""
        tasks = {x.task for name, x in self.items.items() if item in (WHOLE, name)}
        return sorted({attempt.digest for task, attempt in self.counted.items() if task in tasks})

    def override(self, item: str = WHOLE) -> float | None:
        return self.rulings.points(item)

    def comment(self, item: str = WHOLE) -> str:
        return str(self.rulings.value("comment", item) or "")

    def is_ruled(self, item: str) -> bool:
        return ("points", item) in self.rulings or ("comment", item) in self.rulings

    def points(self, item: str) -> float:
        """Before any penalty."""
        ruled = self.override(item) if self.rulings and self.in_play else None
        return self.items[item].score if ruled is None else ruled

    def share(self, task: str) -> float:
        return self.counted[task].share if task in self.counted else 1

    def in_task(self, task: str) -> tuple[float, float]:
        """The points earned, and those to be had."""
        earned, most = self._sums.get(task, (0, 0))
        return round(self.share(task) * earned, 6), round(most, 6)

    @cached_property
    def _sums(self) -> dict[str, tuple[float, float]]:
        """By task, and before any penalty."""
        sums: dict[str, tuple[float, float]] = {}
        for name, item in self.items.items():
            earned, most = sums.get(item.task, (0, 0))
            sums[item.task] = earned + self.points(name), most + item.max_score
        return sums

    def out_of(self, item: str = WHOLE) -> float:
        return round(sum(x.max_score for name, x in self.items.items() if item in (WHOLE, name)), 6)

    @cached_property
    def penalty(self) -> float:
        lost = (earned * (1 - self.share(task)) for task, (earned, _) in self._sums.items())
        return round(sum(lost), 6)

    @cached_property
    def score(self) -> float:
        earned = round(sum(earned for earned, _ in self._sums.values()) - self.penalty, 6)
        return earned if (ruled := self.override()) is None else ruled

    @cached_property
    def max_score(self) -> float:
        return self.out_of()

    @property
    def percent(self) -> float:
        return 100 * self.score / self.max_score if self.max_score else 0

    @property
    def has_mark(self) -> bool:
        return bool(self.in_play) or self.override() is not None

    @cached_property
    def undecided(self) -> list[str]:
        """The items that wait for the teacher."""
        waiting = [name for name, item in self.items.items() if item.verdict == "review"]
        return [name for name in waiting if self.override(name) is None]

    def predates_file(self, ruling: Ruling) -> bool:
        """These points were given for another file than the one that counts now."""
        return not set(self.digests_for(ruling.item)) <= set(ruling.counted)

    def predates_maximum(self, ruling: Ruling) -> bool:
        return ruling.out_of not in (None, self.out_of(ruling.item))

    @cached_property
    def outgrown(self) -> dict[str, Ruling]:
        """By item, or WHOLE: points that still count, and that the teacher should look at again."""
        return {
            item: ruling
            for (matter, item), ruling in self.rulings.items()
            if matter == "points" and (item == WHOLE or (item in self.items and self.in_play))
            if self.predates_file(ruling) or self.predates_maximum(ruling)
        }

    def awaits(self, item: str) -> bool:
        return item in self.undecided or item in self.outgrown

    @property
    def is_held(self) -> bool:
        """Another's file counts, and the teacher has neither accepted it nor given a total."""
        return not all(map(self._accepts, self.borrowed)) and self.override() is None

    def _accepts(self, task: str) -> bool:
        digest = self.counted[task].digest
        cleared = (x for x in self.rulings.values() if (x.matter, x.value) == ("copying", CLEARED))
        is_chosen = self.rulings.value("attempt", task) == digest
        return is_chosen or any(digest in ruling.counted for ruling in cleared)

    @property
    def grade(self) -> str | None:
        waits = self.undecided or self.is_held
        final = self.has_mark and (not waits or self.override() is not None)
        return self.course.grade(self.percent) if final else None

    def grade_text(self, say: Wording) -> str:
        return self.grade or (say("pending") if self.has_mark else "")

    def flag_names(self) -> list[str]:
        return list(dict.fromkeys(flag.name for flag in self.flags))

    def ruling(self, matter: Matter, item: str, value: Decision) -> Ruling:
        """A new one, with what the teacher has before them as they make it."""
        ruling = Ruling(student=self.key, matter=matter, item=item, value=value)
        if matter in ("points", "attempt"):
            ruling.seen = [attempt.digest for attempt in self.attempts]
        if matter == "points":
            ruling.counted, ruling.out_of = self.digests_for(item), self.out_of(item)
        return ruling

    def result(self) -> Result:
        if not self.has_mark:
            return Result(student=self.key)
        return Result(student=self.key, score=self.score, out_of=self.max_score, grade=self.grade)


def task_title(task: str, lang: str) -> str:
    return plain(title_of(task, lang, short=True))


def item_title(item: Item, lang: str) -> str:
    """With its task, since several tasks have an item of one caption."""
    return f"{task_title(item.task, lang)}: {plain(item.caption)}"


def show_points(points: float, lang: str) -> str:
    return show(round(points, 2), lang=lang)


def points_text(say: Wording, score: float, most: float) -> str:
    return say("out_of", score=show_points(score, say.lang), most=show_points(most, say.lang))
