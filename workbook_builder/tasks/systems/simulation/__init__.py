"""Monte Carlo: the life of a block diagram, or the share of parameter sets within tolerance."""

from workbook_builder.tasks.task import Task

from .inputs import SimulationInputs, draw
from .reference import reference
from .sheets import describe

TASK = Task("simulation", SimulationInputs, describe, reference, draw=draw)
