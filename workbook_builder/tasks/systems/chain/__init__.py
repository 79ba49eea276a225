"""Any state graph: its steady state, its transients and its rewards."""

from workbook_builder.tasks.task import Task

from .inputs import ChainInputs, draw
from .reference import reference
from .sheets import describe

TASK = Task("chain", ChainInputs, describe, reference, draw=draw)
