"""The roles of a workbook's cells: givens, answers, and what the handout empties or keeps."""

import re
from collections.abc import Iterator, Mapping
from contextlib import closing, contextmanager
from functools import cached_property, lru_cache
from typing import Any, NamedTuple

from workbook_builder.sheets.cells import Area, Fault, Site, Value, cell_name, listed
from workbook_builder.sheets.engine import Document
from workbook_builder.sheets.model import defined_name
from workbook_builder.tasks.inputs import KeyedError
from workbook_builder.text.messages import Message, cause_of

from .addresses import find_area, find_sheet
from .opening import MOST_CELLS, Opened
from .settings import WorkbookTask

COVER_NAMES = ("student_id", "student_name", "student_cover")
Numbers = Mapping[str, Mapping[str, Any]]
"""A student's givens, by task and by name: a value, or a list for the filled cells of a range."""


class Item(NamedTuple):
    """A given or an answer."""

    task: str
    table: str
    name: str
    area: Area

    @property
    def key(self) -> str:
        """Its place in the course file."""
        return f"tasks.{self.task}.{self.table}.{self.name}"

    @property
    def defined_name(self) -> str:
        return defined_name(self.task, self.name)


@contextmanager
def under_key(key: str) -> Iterator[None]:
    try:
        yield
    except KeyedError:
        raise
    except ValueError as error:
        raise KeyedError(key, cause_of(error)) from None


class Scheme:
    """Raises KeyedError for a key of the course file, and ValueError for the workbook itself."""

    def __init__(self, opened: Opened, tasks: Mapping[str, WorkbookTask]) -> None:
        self.opened, self.original, self.tasks = opened, opened.original, tasks
        self.givens, self.answers = list[Item](), list[Item]()
        self.private, self.kept = set[str](), set[Site]()
        with closing(self.original.open()) as document:
            for task in tasks:
                self._find(task, document)
            self._refuse_shared_names(document)
            self._refuse_shared_cells()
            for item in self.givens:
                self._check_given(item)
            for item in self.answers:
                self._check_answer(item, document.form(item.area.sheet).merged)
        self._calculated = lru_cache(maxsize=2)(self._calculate)

    def _find(self, task: str, document: Document) -> None:
        settings = self.tasks[task]
        for table, items in (("given", self.givens), ("answers", self.answers)):
            for name, entry in getattr(settings, table).items():
                with under_key(f"tasks.{task}.{table}.{name}.cells"):
                    items.append(item := Item(task, table, name, find_area(entry.cells, document)))
                    if item.area.size > MOST_CELLS:
                        raise ValueError(Message("range_too_large", most=MOST_CELLS))
        with under_key(f"tasks.{task}.private"):
            self.private |= {find_sheet(name, list(document.sheets)) for name in settings.private}
        with under_key(f"tasks.{task}.keep"):
            for cells in settings.keep:
                self.kept |= self.original.with_arrays(
                    self.original.within(find_area(cells, document))
                )

    def _refuse_shared_names(self, document: Document) -> None:
        """A name of the teacher's own is taken over, unless a formula needs it as it is."""
        words = {
            word.casefold()
            for formula in self.original.formulas.values()
            for word in re.findall(r"\w+", formula.text)
        }
        if ours := words.intersection(COVER_NAMES):
            raise ValueError(Message("name_is_ours", name=min(ours)))
        taken = set(COVER_NAMES)
        for item in self.items:
            name = item.defined_name
            is_needed = name.casefold() in words and document.named(name) != item.area
            if name.casefold() in taken or is_needed:
                raise KeyedError(item.key, Message("name_is_taken", name=name))
            taken.add(name.casefold())

    def _refuse_shared_cells(self) -> None:
        owners: dict[Site, Item] = {}
        for item in self.items:
            if item.area.sheet in self.private:
                raise KeyedError(item.key, Message("on_private_sheet", sheet=item.area.sheet))
            for site in item.area.sites():
                if (other := owners.setdefault(site, item)) is not item:
                    cause = Message("cell_in_two_items", cell=cell_name(site), other=other.key)
                    raise KeyedError(item.key, cause)
                if site in self.kept and item.table == "answers":
                    raise KeyedError(item.key, Message("answer_is_kept", cell=cell_name(site)))

    def _check_given(self, item: Item) -> None:
        sites = self.filled(item)
        if not sites:
            raise KeyedError(item.key, Message("given_is_empty", cells=str(item.area)))
        for site in sites:
            if site in self.original.anchors:
                raise KeyedError(item.key, Message("given_is_formula", cell=cell_name(site)))
            if isinstance(self.original.values[site], Fault):
                raise KeyedError(item.key, Message("given_is_error", cell=cell_name(site)))

    def _check_answer(self, item: Item, merged: list[Area]) -> None:
        covered = {site for area in merged for site in area.sites()[1:]}
        lacking = {site for site in item.area.sites() if site not in self.original.anchors}
        if len(lacking) < item.area.size:  # the rest of a merged cell needs no formula of its own
            lacking -= covered
        if lacking:
            raise KeyedError(item.key, Message("answer_has_no_formula", cells=listed(lacking)))
        if cause := self.unreliable(self.filled(item)):
            raise KeyedError(item.key, cause)

    def unreliable(self, sites: list[Site]) -> Message | None:
        """Why the engine's values of these cells cannot serve as a key, if they cannot."""
        original = self.original
        needed = original.with_arrays(sites) | original.all_precedents(sites)
        for found in (self.opened.obstacles, self.opened.disputed):
            if doubted := needed & found.keys():
                site = original.source(doubted)
                return Message("at", place=cell_name(site), cause=found[site])
        return None

    @property
    def items(self) -> list[Item]:
        return [*self.givens, *self.answers]

    def filled(self, item: Item) -> list[Site]:
        return [site for site in item.area.sites() if site in self.original.values]

    @cached_property
    def answer_cells(self) -> set[Site]:
        return {site for item in self.answers for site in self.filled(item)}

    @cached_property
    def given_cells(self) -> set[Site]:
        return {site for item in self.givens for site in self.filled(item)}

    @cached_property
    def needed(self) -> set[Site]:
        """The answers, and all that they rest on."""
        return self.answer_cells | self.original.all_precedents(self.answer_cells)

    @cached_property
    def emptied(self) -> set[Site]:
        sites = self.original.with_arrays(self.needed) - self.kept
        return {site for site in sites if site[0] not in self.private}

    @cached_property
    def unsure(self) -> set[Site]:
        """Formulas whose values we leave to the program that opens the file."""
        sites = self.original.with_arrays([*self.opened.obstacles, *self.opened.disputed])
        return sites | self.original.all_dependents(sites)

    @cached_property
    def waiting(self) -> set[Site]:
        """Formulas that stay in the handout, and have no value until the student works."""
        return (self.original.all_dependents(self.emptied) | self.unsure) - self.emptied

    @cached_property
    def visible(self) -> list[Site]:
        """The cells that hold anything in the handout."""
        sites = (site for site in self.original.values if site[0] not in self.private)
        return [site for site in sites if site not in self.emptied]

    def constants(self, numbers: Numbers) -> dict[Site, Value]:
        constants: dict[Site, Value] = {}
        for item in self.givens:
            value = numbers[item.task][item.name]
            sites, values = self.filled(item), value if isinstance(value, list) else [value]
            if len(sites) != len(values):
                cause = Message("values_miscounted", cells=len(sites), values=len(values))
                raise KeyedError(item.key, cause)
            constants.update(zip(sites, values))
        return constants

    def values(self, numbers: Numbers) -> dict[Site, Value]:
        """Of every cell, for one student."""
        return self._calculated(tuple(self.constants(numbers).items()))

    def _calculate(self, constants: tuple[tuple[Site, Value], ...]) -> dict[Site, Value]:
        return self.original.calculate(dict(constants))
