"""Random terms, kills included, against a simple model: no attempt or ruling is ever missing."""

import random
import shutil

import pytest

from tests.support import exhaustive
from tests.term import TWO_TASKS, WORSE, Term, as_kills_leave_it
from workbook_builder import build, check

STUDENTS = ("07", "12")
# What a file leaves out, and what it then earns in each task that is not blank.
KINDS = {
    (): {"standby": 20, "redundancy": 20},
    (*WORSE,): {"standby": 16, "redundancy": 20},
    ("standby",): {"redundancy": 20},
    (*WORSE, "redundancy"): {"standby": 16},
    ("standby", "redundancy"): {},
}


class Play:
    """Each public method is an event. The model is `files` and `rulings`."""

    def __init__(self, folder, seed):
        self.chance = random.Random(seed)
        self.policy = self.chance.choice(["latest", "best"])
        self.term = Term.begun(folder, TWO_TASKS, STUDENTS, marking={"attempts": self.policy})
        self.files = {student: {} for student in STUDENTS}
        self.rulings = {}
        self.days = self.chance.sample(range(1, 29), 28)
        self.values = iter(range(1, 1000))
        self.old_gradebooks = []
        self.unchecked = False
        (folder / "in").mkdir()
        self.verify()

    def verify(self):
        if self.term.gradebook.exists():
            self.old_gradebooks.append(self.term.gradebook.read_bytes())
        students, _ = self.term.check()
        self.unchecked = False
        for student, files in self.files.items():
            found = students[student]
            assert [a["saved"][:10] for a in found["attempts"]] == sorted(files)
            for title in ("Override", "Comment"):
                assert found.get(title.lower()) == self.rulings.get((student, title))
            earned = 0
            for task in TWO_TASKS:
                points = [files[day][task] for day in sorted(files) if task in files[day]] or [0]
                earned += max(points) if self.policy == "best" else points[-1]
            assert found["score"] == pytest.approx(self.rulings.get((student, "Override"), earned))
        assert len(list(self.term.out.glob("marked/*"))) == sum(map(len, self.files.values()))

    def settled(self):
        """What a teacher destroys before any command has seen it is beyond our help."""
        if self.unchecked:
            self.verify()

    def hand_in(self):
        student, without = self.chance.choice(STUDENTS), self.chance.choice(list(KINDS))
        day = f"2026-03-{self.days.pop():02d}"
        self.term.hand_in(f"{day}.xlsx", self.term.work(student, without, f"{day}T11:00:00"))
        self.files[student][day], self.unchecked = KINDS[without], True

    def rule(self):
        student, title = self.chance.choice(STUDENTS), self.chance.choice(["Override", "Comment"])
        value = next(self.values) / 2 if title == "Override" else f"note {next(self.values)}"
        self.term.type_in(("Marks", [student], title, value))
        self.rulings[student, title], self.unchecked = value, True

    def withdraw(self):
        self.settled()
        if self.rulings:
            student, title = self.chance.choice(sorted(self.rulings))
            self.term.type_in(("Marks", [student], title, None))
            del self.rulings[student, title]
            self.verify()

    def save_an_older_gradebook(self):
        self.settled()
        if self.old_gradebooks:
            self.term.gradebook.write_bytes(self.chance.choice(self.old_gradebooks))
            self.rule()

    def kill_a_check(self):
        if copies := as_kills_leave_it(self.term.out, self.term.check):
            shutil.rmtree(self.term.out)
            self.chance.choice(copies).rename(self.term.out)

    def delete_the_reports(self):
        self.settled()
        for name in ("class.json", "gradebook.xlsx", "report.json"):
            (self.term.out / name).unlink()
        self.verify()

    def damage_the_record(self):
        self.settled()
        path = self.term.out / self.chance.choice(["ledger.sqlite", "ledger.spare"])
        path.write_bytes(path.read_bytes()[: self.chance.randrange(path.stat().st_size)])
        self.verify()

    def empty_the_inbox(self):
        self.settled()
        for path in (self.term.folder / "in").iterdir():
            path.unlink()

    def build_again(self):
        build(out=self.term.out, level=self.chance.choice(["guided", "exam"]))

    def check_no_path(self):
        check(out=self.term.out)


EVENTS = {
    Play.hand_in: 5,
    Play.rule: 5,
    Play.kill_a_check: 4,
    Play.verify: 2,
    Play.withdraw: 2,
    Play.save_an_older_gradebook: 3,
    Play.delete_the_reports: 1,
    Play.damage_the_record: 1,
    Play.empty_the_inbox: 1,
    Play.build_again: 0.5,
    Play.check_no_path: 1,
}


@pytest.mark.parametrize("seed", [0, 1, *map(exhaustive, range(2, 5))])
def test_no_attempt_or_ruling_is_ever_missing(tmp_path, seed):
    play = Play(tmp_path, seed)
    for event in play.chance.choices(list(EVENTS), list(EVENTS.values()), k=24):
        event(play)
    play.verify()
