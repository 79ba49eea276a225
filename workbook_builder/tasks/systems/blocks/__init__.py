"""A block diagram: its reliability, its minimal paths and cuts, and where a reserve helps most."""

from workbook_builder.tasks.task import Task

from .inputs import BlocksInputs, draw, reference
from .sheets import describe

TASK = Task("blocks", BlocksInputs, describe, reference, draw=draw)
