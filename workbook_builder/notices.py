"""What a command has to say as it works: at once, so that a later failure cannot hide it.

What sums up a finished command is returned with its result instead, as `Built.notices` is.
"""

import logging
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from .text.messages import Message, Phrase

LOG = logging.getLogger("workbook_builder")
DOUBTS = LOG.getChild("doubts")
_LISTENER: ContextVar[Callable[[Phrase], None] | None] = ContextVar("listener", default=None)


def show(*lines: Phrase) -> None:
    """How a file was understood. A program sees it only if it logs at the level INFO."""
    LOG.info("\n".join(map(str, lines)))


def tell(notice: Phrase) -> None:
    """Something that the teacher should know. With no logging set up, it goes to stderr."""
    LOG.warning(notice)


def warn(doubt: Message) -> None:
    """A file may have been misread. The command line keeps standard error for these."""
    DOUBTS.warning(Message("warning", doubt=doubt))


@contextmanager
def listening(listener: Callable[[Phrase], None]) -> Iterator[None]:
    """The listener gets whatever this thread passes to `tell` and `warn` within the block."""
    LOG.addHandler(_RELAY)
    token = _LISTENER.set(listener)
    try:
        yield
    finally:
        _LISTENER.reset(token)


class _Relay(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        if listener := _LISTENER.get():
            listener(record.msg)


_RELAY = _Relay(logging.WARNING)
