"""How a task's items hang together: what each is worked out from, and what it stands with."""

from workbook_builder.sheets import Heading, Table
from workbook_builder.sheets.blocks import quantities_in
from workbook_builder.sheets.formulas import names_read
from workbook_builder.sheets.model import Model
from workbook_builder.sheets.quantity import Quantity

from .wiring import LONG


class Structure:
    def __init__(self, model: Model) -> None:
        self.model = model
        self.tables: dict[str, list[Quantity]] = {}
        """The other columns of each quantity's table."""
        self.sections: dict[str, int] = {}
        """Equal for the quantities under one heading."""
        section = 0
        for block in model.blocks():
            if isinstance(block, Heading):
                section += 1
            for quantity in quantities_in(block):
                self.sections[quantity.name] = section
                columns = block.columns if isinstance(block, Table) else []
                self.tables[quantity.name] = [x for x in columns if x is not quantity]
        self._read: dict[str, set[str]] = {}
        self._sources: dict[str, list[str]] = {}

    def _reads(self, name: str) -> set[str]:
        if name not in self._read:
            quantity = self.model.quantities[name]
            rows, columns = quantity.shape
            some = range(rows) if rows <= LONG else (0, 1, rows - 1)
            cells = [(i, j) for i in some for j in range(min(columns, LONG))]
            self._read[name] = {x for at in cells for x in names_read(self.model, quantity, *at)}
        return self._read[name]

    def sources(self, name: str) -> list[str]:
        """The answers and the givens that its formula reads, itself or through working cells."""
        if name not in self._sources:
            self._sources[name] = self._traced(name)
        return self._sources[name]

    def _traced(self, name: str) -> list[str]:
        steps, sources = [name], set[str]()
        for step in steps:
            for read in map(self.model.quantities.__getitem__, self._reads(step)):
                if read.points or read.supplied:
                    sources.add(read.name)
                elif read.name not in steps:
                    steps.append(read.name)
        return sorted(sources - {name})

    def all_sources(self, name: str) -> set[str]:
        found = [name]
        for known in found:
            found += [x for x in self.sources(known) if x not in found]
        return set(found[1:])

    def dependents(self, name: str) -> list[str]:
        return [x.name for x in self.model.marked() if name in self.sources(x.name)]
