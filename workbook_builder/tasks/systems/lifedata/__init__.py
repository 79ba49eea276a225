"""A real, censored sample: the Weibull fit with its confidence bounds."""

from workbook_builder.tasks.task import Task

from .inputs import LifedataInputs, draw, reference
from .sheets import describe
from .table import read_table

TASK = Task("lifedata", LifedataInputs, describe, reference, draw=draw, read_table=read_table)
