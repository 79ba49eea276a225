"""What a command has to say as it works: at once, so that a later failure cannot hide it."""

import logging

from .text.messages import Message

LOG = logging.getLogger("workbook_builder")


def tell(notice: Message) -> None:
    """A program that has set up no logging gets it on standard error."""
    LOG.warning(notice)
