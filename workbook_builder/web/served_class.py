"""One class as the server holds it: its marks, its jobs, and what there is to tell of it."""

import threading
import time
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from pathlib import Path

from workbook_builder.course.assignment import task_references
from workbook_builder.course.folder import holds_class
from workbook_builder.course.ledger import BusyError
from workbook_builder.errors import InputError
from workbook_builder.files import Stamps
from workbook_builder.grading.live import LiveClass, Snapshot
from workbook_builder.notices import listening
from workbook_builder.text.language import language
from workbook_builder.text.messages import Message, Phrase

from . import actions
from .jobs import Bilingual, Job
from .speech import on_page
from .uploads import Upload

_PAUSE = 2.0
"""The reports are renewed once the teacher has made no ruling for so many seconds."""
_RETRY = 20.0


class ServedClass:
    def __init__(self, name: str, folder: Path, cores: int) -> None:
        self.name, self.folder, self.live = name, folder, LiveClass(folder)
        self.cores = cores
        self.jobs: list[Job] = []
        self.notices: list[Bilingual] = []
        self.unreported: Bilingual | None = None
        """Why the reports could not be renewed."""
        self._one_job, self._renewing = threading.Lock(), threading.Lock()
        self._renew_after = 0.0
        self._gradebook_job: Job | None = None
        self._gradebook_stamps: Stamps | None = None
        """Of the version of the gradebook that the last such job was started for."""

    def snapshot(self) -> Snapshot:
        return self._following_up(self.live.snapshot)

    def change(self, change: Callable[[LiveClass], Snapshot]) -> Snapshot:
        self.snapshot()
        # What the teacher typed in the gradebook came first, so it must be recorded first.
        if self._gradebook_job and not self._gradebook_job.is_over:
            raise BusyError(Message("class_busy"))
        self._renew_after = time.monotonic() + _PAUSE
        return self._following_up(lambda: change(self.live))

    def prepare(self) -> None:
        """Loads the class, and the libraries of its tasks, before anyone waits for them."""
        with suppress(InputError):  # its screens will say what is wrong
            if holds_class(self.folder):
                classroom = self.snapshot().classroom
                task_references(classroom.course, classroom.students[0])

    def tell(self, notice: Phrase | Bilingual) -> None:
        text = notice if isinstance(notice, Bilingual) else Bilingual.of(notice)
        if text not in self.notices:
            self.notices.append(text)

    @property
    def running(self) -> list[Job]:
        return [job for job in self.jobs if not job.is_over]

    @property
    def unchecked(self) -> list[Upload]:
        """Those whose check was broken off."""
        in_hand = {job.subject for job in self.running}
        return [upload for upload in Upload.unchecked(self.folder) if upload.folder not in in_hand]

    @property
    def is_renewing(self) -> bool:
        return self._renewing.locked()

    def start(self, job: Job) -> None:
        """It waits for the jobs before it, and replaces the finished ones of its screen."""
        self.jobs = [*(x for x in self.jobs if not x.is_over or x.screen != job.screen), job]
        threading.Thread(target=self._run, args=(job,), daemon=True).start()

    def _run(self, job: Job) -> None:
        with self._one_job, on_page(job.lang):
            try:
                job.run()
                self.prepare()
            finally:
                job.ended = time.monotonic()

    def _following_up(self, look: Callable[[], Snapshot]) -> Snapshot:
        """Takes a snapshot, then reads an edited gradebook or renews stale reports."""
        with listening(self.tell):
            now = look()
        if now.unread and now.unread != self._gradebook_stamps:
            read = partial(actions.check_again, [], self.folder, self.cores)
            self._gradebook_stamps = now.unread
            self._gradebook_job = Job("job_gradebook", read, "marks.show")
            self.start(self._gradebook_job)
        elif now.is_reported:
            self.unreported = None
        elif not now.trouble and self._may_renew() and self._renewing.acquire(blocking=False):
            threading.Thread(target=self._renew, args=(language(),), daemon=True).start()
        return now

    def _may_renew(self) -> bool:
        return not self.unreported or time.monotonic() > self._renew_after - _PAUSE

    def _renew(self, lang: str) -> None:
        try:
            with on_page(lang), suppress(InputError):
                while self._renew_once():
                    pass
        finally:
            self._renewing.release()
        with on_page(lang):
            self.prepare()  # a ruling may have come just as it finished

    def _renew_once(self) -> bool:
        """Whether to go on, since rulings were made meanwhile."""
        while self.running or time.monotonic() < self._renew_after:
            time.sleep(0.2)
        if (before := self.snapshot()).is_reported or before.trouble:
            return False
        job = Job("", partial(actions.renew, self.folder))
        job.run()
        for notice in job.notices:
            self.tell(notice)
        if job.error:
            self.unreported, self._renew_after = job.error, time.monotonic() + _RETRY
        return not self.snapshot().is_reported and not job.error
