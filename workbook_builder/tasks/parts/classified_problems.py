"""Problems whose indicators the student also classifies, from drop-down lists."""

from abc import abstractmethod
from typing import Literal

from workbook_builder.sheets import Block, Quantity, Statement, Table, Wording, answer, labels
from workbook_builder.sheets.blocks import quantities_in
from workbook_builder.tasks.task import Reference

from .problem_bank import Problem

_CHOICES = {
    "property": ["is_reliability", "is_durability", "is_maintainability", "is_availability"],
    "complexity": ["is_single", "is_complex"],
    "source": ["is_experimental", "is_operational"],
    "extent": ["of_item", "of_small", "of_whole"],
}


class Classified(Problem):
    equipment: str = "units"
    """What the items are: one of the wording's `items_` keys, or your own words."""
    source: Literal["test", "service"] = "test"
    extent: Literal["item", "small", "whole"] = "whole"

    @abstractmethod
    def calculation(self, say: Wording) -> list[Block]: ...

    @abstractmethod
    def results(self) -> Reference: ...

    @abstractmethod
    def indicators(self) -> dict[str, str]:
        """The results to classify, each with the property that it measures."""

    def asked(self, say: Wording, key: str) -> Statement:
        origin = say(f"from_{self.source}_{self.extent}")
        return Statement(f"{say(key, items=say.either('items_', self.equipment))} {origin}")

    def _classes(self) -> dict[str, list[str]]:
        properties = list(self.indicators().values())
        source = "is_experimental" if self.source == "test" else "is_operational"
        return {
            "property": [f"is_{name}" for name in properties],
            "complexity": [
                "is_complex" if p == "availability" else "is_single" for p in properties
            ],
            "source": [source] * len(properties),
            "extent": [f"of_{self.extent}"] * len(properties),
        }

    def blocks(self, say: Wording) -> list[Block]:
        blocks = self.calculation(say)
        quantities: dict[str, Quantity] = {
            q.name: q for block in blocks for q in quantities_in(block)
        }
        symbols = [say.term(quantities[name].term or name).symbol for name in self.indicators()]
        columns = [
            answer(name, points=0.25, value=words, choices=_CHOICES[name], span=2)
            for name, words in self._classes().items()
        ]
        return [
            *blocks,
            Table(len(symbols), [labels("indicator", symbols, notation=True), *columns]),
        ]

    def reference(self) -> Reference:
        return {**self.results(), **self._classes()}
