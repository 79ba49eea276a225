"""A real, censored sample: the Weibull fit with its bounds, and four other laws beside it."""

from workbook_builder.tasks.task import Task

from .inputs import LifedataInputs, draw
from .reference import reference
from .sheets import describe
from .table import read_table

TASK = Task("lifedata", LifedataInputs, describe, reference, draw=draw, read_table=read_table)
