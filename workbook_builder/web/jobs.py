"""Long work, in a process of its own: the page stays quick, and no file can bring it down."""

import multiprocessing
import secrets
import time
import traceback
from collections.abc import Callable
from concurrent.futures import BrokenExecutor
from dataclasses import dataclass, field
from multiprocessing.connection import Connection
from pathlib import Path

from workbook_builder.course.workers import Progress, become_worker
from workbook_builder.errors import InputError
from workbook_builder.notices import listening
from workbook_builder.text.language import LANGUAGES, language
from workbook_builder.text.messages import Message, Phrase, cause_of

from .speech import on_page

Action = Callable[[Progress], list[Path] | None]
"""It is sent to the other process. It returns the files that the teacher is to download."""
_RECENT = 10  # seconds


@dataclass(frozen=True)
class Bilingual:
    """A message as text in both languages, since its details may not pickle."""

    texts: tuple[str, ...]

    @classmethod
    def of(cls, phrase: Phrase) -> "Bilingual":
        return cls(tuple(phrase if isinstance(phrase, str) else phrase.text(x) for x in LANGUAGES))

    def __str__(self) -> str:
        return self.texts[LANGUAGES.index(language())]


@dataclass(eq=False)
class Job:
    title: str
    """A key of the page's wording."""
    action: Action
    screen: str = ""
    """The endpoint of the screen that shows how it went."""
    subject: Path | None = None
    """The draft or the upload that it works on."""
    lang: str = field(default_factory=language)
    id: str = field(default_factory=lambda: secrets.token_hex(4))
    done: int = 0
    total: int = 0
    is_waiting: bool = True
    ended: float | None = None
    notices: list[Bilingual] = field(default_factory=list)
    files: list[Path] = field(default_factory=list)
    error: Bilingual | None = None

    @property
    def is_over(self) -> bool:
        return self.ended is not None

    @property
    def is_news(self) -> bool:
        """A job that left no notices and no files is shown as done only for a few seconds."""
        is_recent = time.monotonic() - (self.ended or 0) < _RECENT
        return bool(self.notices or self.files) or is_recent

    def run(self) -> None:
        context = multiprocessing.get_context("spawn")
        ours, theirs = context.Pipe(duplex=False)
        process = context.Process(target=_run_in_child, args=(self.action, self.lang, theirs))
        process.start()
        theirs.close()
        self.is_waiting = False
        try:
            while self._take(*ours.recv()):
                pass
        except EOFError:
            self.error = Bilingual.of(Message("work_broke_off"))
        process.join()

    def _take(self, kind: str, news: object) -> bool:
        """Whether there is more to come."""
        match kind, news:
            case "progress", (int(done), int(total)):
                self.done, self.total, self.is_waiting = done, total, False
            case "waiting", _:
                self.is_waiting = True
            case "notice", Bilingual() if news not in self.notices:
                self.notices.append(news)
            case "error", Bilingual():
                self.error = news
            case "done", list():
                self.files = news
        return kind not in ("error", "done")


def _run_in_child(action: Action, lang: str, pipe: Connection) -> None:
    become_worker()

    def tell(notice: Phrase) -> None:
        is_waiting = isinstance(notice, Message) and notice.key == "waiting_for_lock"
        pipe.send(("waiting" if is_waiting else "notice", Bilingual.of(notice)))

    def progress(done: int, total: int) -> None:
        pipe.send(("progress", (done, total)))

    with on_page(lang), listening(tell):
        try:
            pipe.send(("done", action(progress) or []))
        except (InputError, BrokenExecutor) as error:
            pipe.send(("error", Bilingual.of(cause_of(error))))
        except Exception as error:
            traceback.print_exc()
            cause = f"{type(error).__name__}: {error}"
            pipe.send(("error", Bilingual.of(Message("page_failed", cause=cause))))
