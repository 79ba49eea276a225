"""The handout and the solution: the teacher's own file, edited."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import lru_cache, partial
from typing import NamedTuple

from workbook_builder.sheets.cells import Area, Position, Site, Value, by_sheet, cell_name
from workbook_builder.text.messages import Message
from workbook_builder.xlsx import editor
from workbook_builder.xlsx.editor import Formats, Parts, Text
from workbook_builder.xlsx.frame import CREATED
from workbook_builder.xlsx.inks import inks_in
from workbook_builder.xlsx.looks import formats_of
from workbook_builder.xlsx.package import STAMP_PROPERTY
from workbook_builder.xlsx.parts import WORKBOOK, children
from workbook_builder.xlsx.personal import BORDERS, SOLUTION, tinted, untinted

from .scheme import COVER_NAMES, Numbers, Scheme

_PLAIN_BORDER = "#4F5F67"
_FORMULA_TAGS = ("f", "formula", "formula1", "formula2")


class Cover(NamedTuple):
    tab: str
    widths: Sequence[int]
    rows: Sequence[Sequence[Text]]
    id_at: Position
    name_at: Position


def personal_file(scheme: Scheme, numbers: Numbers, cover: Cover, stamp: str, mark: int) -> bytes:
    """With the mark of a solution it is the solution, and otherwise a handout."""
    parts = Parts(_solution(scheme) if mark == SOLUTION else blank_handout(scheme))
    values, anchors = scheme.values(numbers), scheme.original.anchors
    shown = anchors.keys() - scheme.unsure
    if mark != SOLUTION:
        shown = shown.intersection(scheme.visible) - scheme.waiting
    for sheet, constants in by_sheet(scheme.constants(numbers)).items():
        editor.write_cells(parts, sheet, constants)
    for sheet, results in by_sheet({site: values[site] for site in sorted(shown)}).items():
        editor.store_results(parts, sheet, results)
    formats = Formats(parts)
    formats.recolour_fonts({ink: tinted(ink, mark) for ink in _answer_inks(scheme)})
    id_name, name_name, cover_name = COVER_NAMES
    tab = editor.add_first_sheet(formats, cover.tab, cover_name, cover.widths, cover.rows)
    names = {id_name: Area(tab, *cover.id_at), name_name: Area(tab, *cover.name_at)}
    editor.define_names(parts, names | {item.defined_name: item.area for item in scheme.items})
    editor.set_property(parts, STAMP_PROPERTY, stamp)
    return parts.to_bytes()


@lru_cache(maxsize=2)
def _solution(scheme: Scheme) -> bytes:
    """It has no value that came of the teacher's numbers."""
    parts = Parts(scheme.original.data)
    editor.drop_macros(parts)
    editor.calculate_on_opening(parts)
    editor.drop_pictures_of_values(parts)
    editor.set_saved_time(parts, CREATED)
    # The teacher may have begun from one of our solutions, whose colours carry its mark.
    formats = Formats(parts)
    formats.recolour_borders(dict.fromkeys(BORDERS, _PLAIN_BORDER))
    marked = (ink for ink in inks_in(parts) if ink and tinted(ink, SOLUTION) == ink)
    formats.recolour_fonts({ink: untinted(ink) for ink in marked})
    for sheet, cells in by_sheet(dict.fromkeys(sorted(scheme.answer_cells))).items():
        formats.tint(sheet, cells, partial(tinted, mark=SOLUTION))
    nothing: dict[Site, Value] = dict.fromkeys(scheme.original.anchors)
    for sheet, results in by_sheet(nothing).items():
        editor.store_results(parts, sheet, results)
    # In calculating one, LibreOffice leaves its trial values in the cells that the table rests on.
    for table in scheme.opened.what_ifs:
        editor.write_cells(parts, table.sheet, dict.fromkeys(at for _, at in table.sites()))
    return parts.to_bytes()


@lru_cache(maxsize=2)
def blank_handout(scheme: Scheme) -> bytes:
    """What all handouts share. Raises ValueError, with the cause, if there can be none."""
    parts, original = Parts(_solution(scheme)), scheme.original
    formulas = by_sheet({site: formula.text for site, formula in original.formulas.items()})
    nothing: dict[Site, Value] = dict.fromkeys(sorted(scheme.emptied))
    for sheet, cells in by_sheet(nothing).items():
        _refuse_locked(parts, sheet, cells)
        editor.unshare(parts, sheet, formulas[sheet])
        editor.write_cells(parts, sheet, cells)
    editor.drop_table_formulas(parts, scheme.emptied)
    if scheme.private:
        _refuse_reading_private(scheme, parts)
    for sheet in scheme.private:
        editor.remove_sheet(parts, sheet)
    for sheet, part in parts.sheets().items():
        if parts.linked(part, "pivotTable"):
            raise ValueError(Message("workbook_has_pivot", sheet=sheet))
    editor.drop_leftovers(parts)
    return parts.to_bytes()


def _refuse_locked(parts: Parts, sheet: str, cells: Iterable[Position]) -> None:
    tree = parts.tree(parts.sheets()[sheet])
    if not any(x.get("sheet") in ("1", "true") for x in children(tree, "sheetProtection")):
        return
    styles = children(parts.tree(parts.linked(WORKBOOK, "styles") or ""), "cellXfs/xf")
    formats = formats_of(tree)
    for at in cells:
        protection = children(styles[formats.get(at, 0)], "protection")
        if not any(x.get("locked") in ("0", "false") for x in protection):
            raise ValueError(Message("sheet_protected", cell=cell_name((sheet, at))))


def _refuse_reading_private(scheme: Scheme, parts: Parts) -> None:
    for site in scheme.visible:
        for area in scheme.original.reads.get(site, ()):
            if area.sheet in scheme.private:
                cause = Message("cell_reads_private", cell=cell_name(site), private=area.sheet)
                raise ValueError(cause)
    names = {
        name.get("name", ""): name.text or ""
        for name in children(parts.tree(WORKBOOK), "definedNames/definedName")
    }
    for sheet, part in parts.sheets(with_charts=True).items():
        if sheet in scheme.private:
            continue
        charts = [link.part for link in parts.reached(part) if link.kind.startswith("chart")]
        formulas = (
            names.get(element.text or "", element.text or "")
            for tree in map(parts.tree, [part, *charts])
            for tag in _FORMULA_TAGS
            for element in tree.iterfind(f".//{{*}}{tag}")
        )
        for formula in formulas:
            for private in scheme.private:
                if editor.speaks_of(formula, private):
                    raise ValueError(Message("sheet_reads_private", sheet=sheet, private=private))


@lru_cache(maxsize=2)
def _answer_inks(scheme: Scheme) -> set[str]:
    """Those that the answers have in a solution."""
    parts = Parts(_solution(scheme))
    inks, found = inks_in(parts), set[str]()
    for sheet, cells in by_sheet(dict.fromkeys(scheme.answer_cells)).items():
        formats = formats_of(parts.tree(parts.sheets()[sheet]))
        found |= {inks[formats[at]] for at in cells}
    return found - {""}


def marks_by_ink(scheme: Scheme, marks: Iterable[int]) -> dict[str, int]:
    """The colours that answers have in the files of one class. One that two share is left out."""
    owners: dict[str, set[int]] = defaultdict(set)
    for mark in [SOLUTION, *marks]:
        for ink in _answer_inks(scheme):
            owners[tinted(ink, mark)].add(mark)
    own = set(inks_in(Parts(_solution(scheme)))) - _answer_inks(scheme)
    return {ink: min(found) for ink, found in owners.items() if len(found) == 1 and ink not in own}
