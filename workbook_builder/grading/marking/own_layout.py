"""Marks the tasks that a student laid out themselves, once their cells are found."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from itertools import pairwise

from workbook_builder.grading.intake.locate import UNFOUND
from workbook_builder.grading.records import Flag, Item, note
from workbook_builder.sheets.cells import Site, areas_of, listed
from workbook_builder.text.language import LANGUAGES
from workbook_builder.text.notation import plain
from workbook_builder.xlsx.reader import Book

from .finding.file import File
from .finding.outcome import Found, entries_of
from .finding.samples import freeze_random_numbers
from .finding.search import Search
from .items import spot_at
from .marked_task import MarkedTask
from .problem import Problem

_MOST_STRAYS = 200


def has_other_formulas(book: Book, ours: Collection[Site]) -> bool:
    """Something is worked out in a handout, on a sheet that the student added."""
    our_sheets = {sheet for sheet, _ in ours}
    strays = [
        (sheet, at)
        for sheet in book.sheets
        for at, value in book.values(sheet).items()
        if isinstance(value, float) and sheet not in our_sheets
    ]
    some = strays[:: 1 + len(strays) // _MOST_STRAYS]
    return any(entry.formula and not entry.typed for entry in map(book.entry, some))


def file_to_search(book: Book, ours: Collection[Site]) -> File:
    freeze_random_numbers(book)
    file = File(book)
    our_sheets = {sheet for sheet, _ in ours}
    file.taken |= dict.fromkeys((site for site in file.pool.entries if site[0] in our_sheets), "")
    return file


def doubt_what_stands_elsewhere(marked: MarkedTask, problem: Problem, file: File) -> None:
    """An answer whose cells in a handout are empty may have been worked out on another sheet."""
    search = Search(file, problem.with_inputs(marked.inputs))
    for name in search.sought():
        empty = [cell for cell in marked.cells(name) if marked.verdicts.get(cell) == "missing"]
        if empty and (offer := search.best_for_reference(name)) and offer.is_settled:
            marked.located.rivals[name] = [entries_of(search, marked.items[name], offer.match)]
            for cell in empty:
                marked.overrule(cell, "review", "cause_elsewhere")


def doubt_what_may_be_anothers(marked: MarkedTask) -> None:
    """Another cipher's work follows from its own first step, and that is no slip."""
    for cell in marked.cells_judged("carried"):
        marked.overrule(cell, "review", "cause_other_variant")


def doubt_what_may_be_carried(marked: MarkedTask, found: Found, file: File) -> None:
    """A wrong answer may follow, by a route of their own, from one that was not found."""
    best = [matches[0] for matches in found.likeliest.values() if matches]
    unfound = {site for match in best for site in match.sites.values()}
    if not unfound:
        return
    for cell in marked.cells_judged("wrong"):
        if cell[0] not in found.likeliest and unfound & file.wiring.all_precedents(
            marked.entry(cell).site
        ):
            marked.overrule(cell, "review", "cause_upstream")


def point_to_likeliest(
    items: Mapping[str, Item], marked: MarkedTask, found: Found, file: File
) -> None:
    """Tells the teacher where to look for each item that is not found, or only in part."""
    lang = marked.model.say.lang
    for name in items.keys() & marked.items.keys():
        items[name].shape = marked.items[name].shape
    for name, matches in found.likeliest.items():
        item, quantity = items[name], marked.model.quantities[name]
        item.likeliest = [
            ", ".join(map(str, areas_of(sorted(match.sites.values())))) for match in matches
        ]
        item.likeness = None  # the same want of an answer does not make two files alike
        cells = "; ".join(listed(match.sites.values(), most=4) for match in matches)
        cause = found.causes.get(name) or ("found_in_part" if item.placed else "unfound")
        cause = "no_likely_cell" if cause == "unfound" and not matches else cause
        entries = marked.located.cells(name)
        counts = {"found": sum(x is not UNFOUND for x in entries), "count": len(entries)}
        item.cause = note(f"cause_{cause}", cells=cells or "—", **counts)
        if not matches or name not in marked.items:
            continue
        item.sheet, item.more = item.sheet or min(matches[0].sites.values())[0], ""
        item.spots = []
        for match in matches:
            # Its first cell that is not right tells the teacher most.
            (row, column), site = min(match.sites.items(), key=lambda x: (x[0] in match.right, x))
            entry, right = file.pool.entry(site), marked.right[name][row][column]
            item.spots.append(spot_at(entry, "review", right, item, lang, quantity.date))


def layout_flags(founds: Sequence[Found]) -> Iterator[Flag]:
    def titles(some: Sequence[Found]) -> dict[str, str]:
        return {
            lang: "; ".join(plain(x.problem.course.title_of(x.problem.name, lang)) for x in some)
            for lang in LANGUAGES
        }

    if founds:
        yield Flag(name="own_layout", evidence=note("found_by_value"))
    if absent := [found for found in founds if not found.has_trace]:
        yield Flag(name="own_layout", evidence=note("no_trace", tasks=titles(absent)))
    for found in (found for found in founds if found.choices.sample and found.drawn):
        gaps = {round(b - a, 6) for a, b in pairwise(sorted(found.drawn))}
        key = "own_sample" if len(gaps) > 2 else "even_sample"
        evidence = note(key, task=titles([found]), cells=found.choices.cells)
        yield Flag(name="own_layout", evidence=evidence)
