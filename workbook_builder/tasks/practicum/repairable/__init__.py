"""Practical 3: indicators of items that are repaired."""

from typing import Annotated

from pydantic import Field

from workbook_builder.tasks.inputs import sized
from workbook_builder.tasks.parts.problem_bank import Bank, bank_task

from .lives import Fleet, Moments, Resource
from .upkeep import AllowedRepair, Availability, Repairs, RepairTotal, Use

Kind = Fleet | Resource | Moments | Repairs | RepairTotal | Availability | AllowedRepair | Use


class RepairableInputs(Bank):
    problems: Annotated[list[Annotated[Kind, Field(discriminator="kind")]], sized(1, 40)]


TASK = bank_task("repairable", RepairableInputs)
