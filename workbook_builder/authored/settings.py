"""The keys of a task that is set on the teacher's own workbook."""

from typing import Annotated, Any, Self

from pydantic import Field, model_validator

from workbook_builder.tasks.inputs import Inputs, KeyedError, NonNegative, Number, must
from workbook_builder.text.messages import Message

Tolerance = Annotated[Number, must(lambda x: 0 < x <= 0.5, Message("be_tolerance"))]
Spread = Annotated[Number, must(lambda x: 0 <= x < 1, Message("be_spread"))]
Words = Annotated[str, Field(max_length=1000)]
Constant = float | str


class Given(Inputs):
    """With no `value`, no `vary` and no column of variants, everyone has the workbook's numbers."""

    cells: str
    value: Any = None
    """A number or an expression; for a range, a list of them."""
    vary: Spread = 0
    label: Words = ""

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        if self.vary and self.value is not None:
            raise KeyedError("vary", Message("value_and_vary"))
        return self


class Answer(Inputs):
    cells: str
    points: NonNegative = 1
    label: Words = ""
    hint: Words = ""
    typed: bool = False
    tolerance: Tolerance | None = None
    probability: bool | None = None
    """Unless it is set, the teacher's own values decide."""


class VariantRow(Inputs):
    number: int
    given: dict[str, list[Constant]]


class WorkbookTask(Inputs):
    workbook: str = ""
    title: Annotated[str, Field(max_length=200)] = ""
    private: list[str] = []
    keep: list[str] = []
    variants: str = ""
    given: dict[str, Given] = {}
    answers: dict[str, Answer] = {}
    digest: str = ""
    """Of the workbook. This and `rows` are filled in when the course file is read."""
    rows: list[VariantRow] = []
    """The table of variants."""

    def in_table(self, given: str) -> bool:
        return bool(self.rows) and given in self.rows[0].given
