"""Makes every report from the ledger, and puts it in the class folder."""

import json
from pathlib import Path

from workbook_builder.course.classroom import issued
from workbook_builder.course.ledger import Ledger, open_ledger, read_only
from workbook_builder.course.settings import Course
from workbook_builder.errors import FileError
from workbook_builder.files import write_files
from workbook_builder.notices import tell
from workbook_builder.text.messages import Message

from .history import change
from .leftovers import unmatched_files
from .records import Result, Shown
from .reports.gradebook.file import GradebookFile
from .reports.gradebook.tables import Tables
from .reports.gradebook.writing import gradebook
from .reports.handing_back import Ready, made_ahead, write_feedback
from .reports.moodle import by_upload, feedback_zip
from .reports.summary import as_csv, report
from .reports.tally import class_totals
from .reports.totals import Total

_PATIENCE = 30  # seconds


class Reports:
    """As the ledger stands. `ahead` makes all of them now, at a cost in memory."""

    def __init__(
        self, ledger: Ledger, course: Course, everyone: list[Total], ahead: bool = False
    ) -> None:
        self.folder, self.everyone = ledger.folder, everyone
        self.unmatched = unmatched_files(ledger)
        self.summary = report(everyone, self.unmatched)
        self.state = ledger.name_of(ledger.last_but(Shown))
        self.gradebook = gradebook(Tables(course, everyone, self.unmatched), self.state)
        summary = json.dumps(self.summary, ensure_ascii=False, indent=1).encode()
        self.lists = {self.folder / "gradebook.csv": as_csv(everyone, course)}
        self.lists[self.folder / "report.json"] = summary
        self.ready: Ready = made_ahead(self.folder, everyone) if ahead else {}
        self.for_moodle = self._for_moodle() if ahead else None

    def _for_moodle(self) -> dict[Path, bytes]:
        return feedback_zip(self.folder, by_upload(self.everyone), self.ready)

    def write(self, book: GradebookFile, jobs: int = 1) -> None:
        """The gradebook goes last: the record of it is what says that all are up to date."""
        problems = write_files(self.lists.items())
        problems += write_feedback(self.folder, self.everyone, self.ready, jobs)
        problems += write_files((self.for_moodle or self._for_moodle()).items())
        try:
            book.replace(self.gradebook, self.state)
        except FileError as error:
            problems.insert(0, error)
        FileError.raise_for(problems)


def renew_reports(folder: Path) -> None:
    """Brings rulings into the reports, and holds the folder only to put the files in place.

    So the teacher can go on ruling meanwhile. If they do, nothing is written.
    """
    with read_only(folder, _PATIENCE) as seen:
        if (book := GradebookFile(seen)).read_changes():
            return  # they must be on record first
        classroom = issued(seen)
        assert classroom, "there are rulings only in a class"
        everyone = class_totals(seen, classroom)
        reports = Reports(seen, classroom.course, everyone, ahead=True)
    with open_ledger(folder) as ledger:
        if ledger.size == seen.until:
            book.ledger = ledger
            ledger.add(*new_results(ledger, everyone, quietly=True))
            reports.write(book)


def new_results(ledger: Ledger, everyone: list[Total], quietly: bool = False) -> list[Result]:
    """The totals that are not those on record. Tells of each mark that a student had before."""
    recorded = {result.student: result for result in ledger.in_force(Result)}
    results, changes = [], []
    for student in everyone:
        before, after = recorded.get(student.key, Result()), student.result()
        if before.body() != after.body():
            results.append(after)
            if before.score is not None:
                what = change(before, after)
                changes.append(Message("of_student", student=student.member.label, what=what))
    if changes and not quietly:
        for line in (Message("marks_changed"), *changes):
            tell(line)
    return results
