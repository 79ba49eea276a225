"""The best reserve for the money: two methods by hand, against the exact optimum."""

from workbook_builder.tasks.task import Task

from .inputs import AllocationInputs, draw, reference
from .sheets import describe

TASK = Task("allocation", AllocationInputs, describe, reference, draw=draw)
