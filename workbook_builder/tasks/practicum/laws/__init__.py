"""Practical 4: indicators under a given law."""

from typing import Annotated

from pydantic import Field

from workbook_builder.tasks.inputs import sized
from workbook_builder.tasks.parts.problem_bank import Bank, bank_task

from .normal import NormalLife, Wear
from .others import ExponentialLife, GammaLife, LognormalLife, WeibullLife

Kind = NormalLife | Wear | ExponentialLife | WeibullLife | GammaLife | LognormalLife


class LawsInputs(Bank):
    problems: Annotated[list[Annotated[Kind, Field(discriminator="kind")]], sized(1, 40)]


TASK = bank_task("laws", LawsInputs)
