"""A task on the teacher's workbook, as the model that the marker takes for any task."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from workbook_builder.sheets import Sheet, Values, Wording
from workbook_builder.sheets.cells import Area, Position, Site, Value, areas_of, column_name
from workbook_builder.sheets.model import Model
from workbook_builder.sheets.placement import Placement
from workbook_builder.sheets.quantity import Quantity, Role
from workbook_builder.text.notation import literal

from .captions import caption_of
from .kinds import kind_of
from .scheme import Item, Numbers, Scheme


@dataclass(eq=False)
class AuthoredTask:
    """It answers to the same calls as a `Task`. Its inputs are the givens of the whole workbook."""

    name: str
    scheme: Scheme
    adapt = slips = other_ways = sample = None

    def model(self, inputs: Numbers, lang: str, exam: bool = False) -> Model:
        constants = self.scheme.constants(inputs)
        quantities = [
            replace(x, value=self._shaped(x.name, constants) if x.role is Role.GIVEN else x.value)
            for x in self._quantities
        ]
        sheets = [Sheet(self.name, self.name, [Values(quantities)])]
        return Model(self.name, Wording("class", lang), sheets, placement=self._placement)

    def values(self, inputs: Numbers) -> dict[str, Any]:
        """The teacher's formulas are the reference, since there is no other."""
        values = self.scheme.values(inputs)
        answers = (name for name, item in self._items.items() if item.table == "answers")
        return {name: self._shaped(name, values) for name in answers}

    def _shaped(self, name: str, values: dict[Site, Value]) -> Any:
        grid = self._placement.grid(name, values)
        if len(grid[0]) > 1:
            return grid
        return [line[0] for line in grid] if len(grid) > 1 else grid[0][0]

    @cached_property
    def _needed(self) -> set[Site]:
        own = [
            x for item in self.scheme.answers if item.task == self.name for x in item.area.sites()
        ]
        return self.scheme.original.all_precedents(own)

    @cached_property
    def _items(self) -> dict[str, Item]:
        """Its own, and those of other tasks that it rests on, so that a slip there is carried."""
        return {
            item.name if item.task == self.name else f" {item.defined_name}": item
            for item in self.scheme.items
            if item.task == self.name or not self._needed.isdisjoint(item.area.sites())
        }

    @cached_property
    def _others(self) -> dict[str, Area]:
        """The constants and the formulas that are neither givens nor answers."""
        original = self.scheme.original
        sites = [site for item in self._items.values() for site in item.area.sites()]
        rest = original.all_precedents(sites).difference(sites)
        areas = [
            *areas_of(rest - original.anchors.keys()),
            *areas_of(rest & original.anchors.keys()),
        ]
        return {f" {area}": area for area in areas}

    @cached_property
    def _placement(self) -> Placement:
        scheme, original = self.scheme, self.scheme.original
        labels: dict[str, dict[Position, str]] = {}
        for site in scheme.visible:
            is_fixed = site not in original.anchors and site not in scheme.given_cells
            if is_fixed and isinstance(text := original.values[site], str):
                labels.setdefault(site[0], {})[site[1]] = text
        areas = {name: item.area for name, item in self._items.items()} | self._others
        return Placement(original, areas, labels)

    @cached_property
    def _quantities(self) -> list[Quantity]:
        return [*map(self._item, self._items), *self._steps()]

    def _quantity(self, name: str, role: Role, **options: Any) -> Quantity:
        area, placement = self._placement.areas[name], self._placement

        def formula(row: int, column: int) -> str:
            return placement.original.formula_at(placement.site(name, row, column))

        heads = (
            [column_name(area.left + j) for j in range(area.columns)] if area.columns > 1 else []
        )
        rows = area.rows if heads or area.rows > 1 else None
        rule = formula if role in (Role.RESULT, Role.SCRATCH) else None
        return Quantity(name, role, rule, heads=heads, rows=rows, **options)

    def _steps(self) -> Iterator[Quantity]:
        original = self.scheme.original
        for name, area in self._others.items():
            if area.first in original.anchors:
                yield self._quantity(name, Role.SCRATCH)
            else:
                yield self._quantity(name, Role.LABEL, value=self._shaped(name, original.values))

    def _item(self, name: str) -> Quantity:
        item, original = self._items[name], self.scheme.original
        settings = self.scheme.tasks[item.task]
        entry = getattr(settings, item.table)[item.name]
        wording = {"label": literal(entry.label or caption_of(original, item.area) or item.name)}
        borrowed = None if item.task == self.name else (item.task, item.name)
        sites = self.scheme.filled(item)
        common = {"borrowed": borrowed, "final": not borrowed}
        if item.table == "given":
            is_date = self.scheme.opened.dates.issuperset(sites)
            return self._quantity(name, Role.GIVEN, wording=wording, date=is_date, **common)
        kind = kind_of(self.scheme, item)
        return self._quantity(
            name,
            Role.RESULT,
            wording=wording | {"hint": literal(entry.hint)},
            points=entry.points,
            typed=entry.typed,
            exact=kind == "exact",
            probability=kind == "probability",
            date=kind == "date",
            array=any(original.formulas[original.anchors[site]].spread for site in sites),
            **common,
        )
