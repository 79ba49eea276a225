"""Whether a mended workbook still fits the handouts that were made from the one before."""

from collections.abc import Mapping
from contextlib import closing
from difflib import SequenceMatcher

from workbook_builder.sheets.cells import Area, Site, cell_name
from workbook_builder.sheets.original import Original
from workbook_builder.sheets.references import without_addresses
from workbook_builder.text.digits import is_number
from workbook_builder.text.messages import Message

from .addresses import find_area
from .captions import caption_of
from .numbers import originals_of
from .scheme import Numbers, Scheme, under_key
from .settings import WorkbookTask


def refuse_moved(old: Scheme, new: Original, tasks: Mapping[str, WorkbookTask]) -> None:
    """An address in the course file stays behind when a row is inserted. Raises KeyedError."""
    numbers = {site for site, value in new.values.items() if is_number(value)}
    with closing(new.open()) as document:
        for item in old.items:
            entry = getattr(tasks.get(item.task), item.table, {}).get(item.name)
            label = caption_of(old.original, item.area)
            if not entry or not label or caption_of(new, item.area) == label:
                continue
            with under_key(f"{item.key}.cells"):
                if find_area(entry.cells, document) != item.area:
                    continue
                # If the text stands beside no cell at all, it was only reworded.
                others = (
                    Area(sheet, *at, *item.area[3:]) for sheet, at in new.anchors.keys() | numbers
                )
                if any(caption_of(new, x) == label != caption_of(old.original, x) for x in others):
                    raise ValueError(Message("cells_have_moved", label=label, cells=str(item.area)))


def misfit(old: Scheme, new: Scheme) -> Message | None:
    """A given whose cells no longer suit the numbers that students have."""
    before = {item.key: originals_of(old, item) for item in old.givens}
    for item in (item for item in new.givens if item.key in before):
        task, now = new.tasks[item.task], originals_of(new, item)
        is_replaced = task.given[item.name].value is not None or task.in_table(item.name)
        if len(now) != len(before[item.key]) or (now != before[item.key] and not is_replaced):
            return Message("given_would_change", name=item.name, cells=str(item.area))
    return None


def changed_cell(old: Scheme, new: Scheme, had: Numbers, has: Numbers) -> Message | None:
    """A cell that answers rest on, and that one student's handout would show otherwise.

    Where rows or columns have moved, the cells are lined up by what they hold.
    """
    has_moved = old.original.values.keys() != new.original.values.keys()
    before, after = _shown(old, had, has_moved), _shown(new, has, has_moved)
    if has_moved:
        matcher = SequenceMatcher(None, list(before.values()), list(after.values()), autojunk=False)
        spans = [
            (start, end) for kind, *_, start, end in matcher.get_opcodes() if kind == "replace"
        ]
        changed = [site for start, end in spans for site in list(after)[start:end]]
    else:
        changed = [site for site in after if before.get(site, after[site]) != after[site]]
    for site in changed:
        if site in new.needed and not isinstance(new.original.values[site], str):
            return Message("cell_would_change", cell=cell_name(site))
    return None


def _shown(scheme: Scheme, numbers: Numbers, has_moved: bool) -> dict[Site, str]:
    values = scheme.values(numbers)

    def content(site: Site) -> str:
        if site in scheme.waiting:
            formula = scheme.original.formula_at(site)
            return without_addresses(formula) if has_moved else formula
        return f"{value:.12g}" if is_number(value := values[site]) else str(value)

    return {site: content(site) for site in scheme.visible}
