"""What a command has to say as it works: at once, so that a later failure cannot hide it."""

import logging

from .text.messages import Message, Phrase

LOG = logging.getLogger("workbook_builder")
DOUBTS = LOG.getChild("doubts")


def show(*lines: Phrase) -> None:
    """What was understood. A program that has set up no logging does not get it."""
    LOG.info("\n".join(map(str, lines)))


def tell(notice: Phrase) -> None:
    """A program that has set up no logging gets it on standard error."""
    LOG.warning(notice)


def warn(doubt: Message) -> None:
    """A file may have been misread. The command line keeps standard error for these."""
    DOUBTS.warning(Message("warning", doubt=doubt))
