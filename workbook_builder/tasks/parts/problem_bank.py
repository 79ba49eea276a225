"""A task that is a bank of short problems. Each kind of problem is a class."""

from abc import abstractmethod
from collections.abc import Mapping, Sequence
from typing import Any, Self

from pydantic import model_validator

from workbook_builder.sheets import Block, Essay, Heading, Remark, Sheet, Statement, Wording
from workbook_builder.sheets.blocks import quantities_in
from workbook_builder.sheets.prefixes import add_prefix
from workbook_builder.sheets.quantity import Quantity, Role
from workbook_builder.tasks.inputs import Count, Inputs, KeyedError
from workbook_builder.tasks.task import Reference, Task, Variant, stored
from workbook_builder.text.messages import Message
from workbook_builder.text.notation import plain

from .personal_numbers import Near, book, first_valid

_MOST_IN_KEY = 6  # cells of one answer


class Problem(Inputs):
    """Its quantities get the prefix p1_, p2_ and so on, by its place in the bank."""

    note: str = ""

    @abstractmethod
    def blocks(self, say: Wording) -> list[Block]: ...

    @abstractmethod
    def reference(self) -> Reference: ...

    @abstractmethod
    def varied(self, near: Near) -> Mapping[str, Any]:
        """Personal values for some of its fields."""

    def plausible(self) -> bool:
        """Personal numbers must be more than valid: they must make a sensible exercise."""
        return True

    def personal(self, near: Near) -> Mapping[str, Any]:
        def attempt() -> Mapping[str, Any] | None:
            drawn = self.model_validate({**stored(self), "note": "", **self.varied(near)})
            return stored(drawn) if drawn.plausible() else None

        return first_valid(attempt)


class Bank(Inputs):
    problems: Sequence[Problem]
    only: list[Count] = []

    @model_validator(mode="after")
    def _within_the_bank(self) -> Self:
        if max(self.only, default=0) > len(self.problems):
            raise KeyedError(
                "only", Message("no_such_problem", count=len(self.problems), number=max(self.only))
            )
        return self

    def chosen(self) -> list[tuple[int, Problem]]:
        numbered = enumerate(self.problems, 1)
        return [(n, problem) for n, problem in numbered if not self.only or n in self.only]


def problem_blocks(bank: Bank, say: Wording) -> list[Block]:
    page: list[Block] = []
    for number, problem in bank.chosen():
        blocks = problem.blocks(say)
        problem.put_limits_on(blocks)
        for quantity in (quantity for block in blocks for quantity in quantities_in(block)):
            few = quantity.shape[0] * quantity.shape[1] <= _MOST_IN_KEY
            quantity.final |= quantity.points > 0 and few and not quantity.choices
        add_prefix(blocks, f"p{number}_", say("problem_short", number=number))
        page += [Heading(say("problem", number=number)), *blocks, *remark(problem.note, say)]
    return page


def remark(note: str, say: Wording) -> list[Block]:
    return [Remark(say.either("note_", note))] if note else []


def review_questions(say: Wording) -> list[Block]:
    """The wording's question_1, question_2 and so on. The solution has answer_1 and the rest."""
    blocks: list[Block] = [Heading(say("questions"))]
    while say.has(name := f"question_{len(blocks)}"):
        text = plain(say(f"answer_{len(blocks)}"))
        blocks.append(Essay(say(name), Quantity(name, Role.ESSAY, value=text)))
    return blocks


def bank_reference(bank: Bank) -> Reference:
    return {
        f"p{number}_{name}": value
        for number, problem in bank.chosen()
        for name, value in problem.reference().items()
    }


def draw_problems(name: str, kind: type[Bank], variant: Variant) -> list[Mapping[str, Any]]:
    """The book's problems, with each student's own numbers unless the course says otherwise."""
    if not variant.personal:
        return list(book(name)["problems"])
    problems = kind.model_validate(book(name)).problems
    return [p.personal(Near(variant.stream(f"{name}/{n}"))) for n, p in enumerate(problems, 1)]


def bank_task(name: str, kind: type[Bank]) -> Task[Any]:
    def describe(bank: Bank, say: Wording, exam: bool) -> list[Sheet]:
        blocks = [Statement(say("statement")), *problem_blocks(bank, say), *review_questions(say)]
        return [Sheet(say("tab"), say("title"), blocks)]

    def draw(variant: Variant, course: Mapping[str, Any]) -> Mapping[str, Any]:
        return {} if "problems" in course else {"problems": draw_problems(name, kind, variant)}

    return Task(name, kind, describe, bank_reference, draw=draw)
