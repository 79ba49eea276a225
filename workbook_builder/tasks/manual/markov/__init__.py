"""A duplicated system with repair, solved as a Markov chain by inverting its matrix."""

from workbook_builder.tasks.task import Task

from .inputs import DEFAULTS, MarkovInputs, draw
from .marking import adapt, other_ways, slips
from .reference import reference
from .sheets import describe

TASK = Task(
    "markov", MarkovInputs, describe, reference, DEFAULTS, draw, slips, adapt, other_ways=other_ways
)
