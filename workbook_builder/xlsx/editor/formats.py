"""Adds cell formats to a package, and gives cells another fill or ink."""

from collections.abc import Callable, Iterable, Mapping
from copy import deepcopy
from functools import cached_property

from workbook_builder.sheets.cells import Position
from workbook_builder.xlsx.inks import inks_in
from workbook_builder.xlsx.looks import looks_in
from workbook_builder.xlsx.parts import WORKBOOK, Element, Parts, child, children, placed, remove

from .cells import cell_elements

_AFTER_COLOUR = ("name", "family", "charset", "scheme")


class Formats:
    """Colours are `#RRGGBB`."""

    def __init__(self, parts: Parts) -> None:
        self.parts, self.looks = parts, looks_in(parts)
        self._styles = parts.edit(parts.linked(WORKBOOK, "styles") or "xl/styles.xml")
        self._made: dict[tuple[object, ...], int] = {}

    def paint(self, sheet: str, fills: Mapping[Position, str]) -> None:
        """All else about each cell's format stays."""
        for at, cell in cell_elements(self.parts.edit(self.parts.sheets()[sheet]), fills):
            cell.set("s", str(self._filled(int(cell.get("s", "0")), fills[at])))

    def tint(self, sheet: str, cells: Iterable[Position], tinted: Callable[[str], str]) -> None:
        """Gives the text of each cell the colour that `tinted` makes of the one it has."""
        inks = [ink and tinted(ink) for ink in self._inks]
        for _, cell in cell_elements(self.parts.edit(self.parts.sheets()[sheet]), cells):
            if ink := inks[number := int(cell.get("s", "0"))]:
                cell.set("s", str(self._inked(number, ink)))

    @cached_property
    def _inks(self) -> list[str]:
        return inks_in(self.parts)

    def recolour_fonts(self, new: Mapping[str, str]) -> None:
        self._recolour("fonts/font/color", new)

    def recolour_borders(self, new: Mapping[str, str]) -> None:
        self._recolour("borders/border/*/color", new)

    def _recolour(self, path: str, new: Mapping[str, str]) -> None:
        for colour in children(self._styles, path):
            if (old := f"#{colour.get('rgb', '')[-6:].upper()}") in new:
                colour.set("rgb", f"FF{new[old][1:]}")

    def repaint(self, new: Mapping[str, str]) -> None:
        """Every cell that has one of these fills gets the other."""
        for form, look in zip(children(self._styles, "cellXfs/xf"), self.looks):
            if look.fill in new:
                form.set("fillId", str(self._fill(new[look.fill])))

    def for_text(self, *, bold: bool, size: int, colour: str, fill: str, ruled: bool) -> int:
        """The number of a format for wrapped text."""
        key = (bold, size, colour, fill, ruled)
        if key not in self._made:
            font, font_id = self._appended("fonts", "font")
            if bold:
                child(font, "b")
            child(font, "sz", val=size)
            child(font, "color", rgb=f"FF{colour[1:]}")
            child(font, "name", val="Calibri")
            border, border_id = self._appended("borders", "border")
            if ruled:
                child(child(border, "bottom", style="thin"), "color", rgb="FFC5CCD4")
            form, self._made[key] = self._appended("cellXfs", "xf")
            ids = {"fontId": font_id, "fillId": self._fill(fill), "borderId": border_id}
            applied = {f"apply{kind}": 1 for kind in ("Font", "Fill", "Border", "Alignment")}
            form.attrib.update({k: str(x) for k, x in {"numFmtId": 0, **ids, **applied}.items()})
            child(form, "alignment", vertical="top", horizontal="left", wrapText=1)
        return self._made[key]

    def _filled(self, number: int, fill: str) -> int:
        if (number, fill) not in self._made:
            self._made[number, fill] = self._copy(number, fillId=self._fill(fill), applyFill=1)
        return self._made[number, fill]

    def _inked(self, number: int, ink: str) -> int:
        if (key := ("ink", number, ink)) not in self._made:
            font, font_id = self._appended("fonts", "font")
            old = int(children(self._styles, "cellXfs/xf")[number].get("fontId", "0"))
            font.extend(deepcopy(list(children(self._styles, "fonts/font")[old])))
            colour = placed(font, "color", _AFTER_COLOUR)
            colour.clear()
            colour.set("rgb", f"FF{ink[1:]}")
            self._made[key] = self._copy(number, fontId=font_id, applyFont=1)
        return self._made[key]

    def _copy(self, number: int, **changes: int) -> int:
        old = children(self._styles, "cellXfs/xf")[number]
        form, new = self._appended("cellXfs", "xf")
        form.attrib.update({**old.attrib, **{key: str(x) for key, x in changes.items()}})
        form.extend(deepcopy(list(old)))
        return new

    def _fill(self, colour: str) -> int:
        if colour and (colour,) not in self._made:
            fill, self._made[colour,] = self._appended("fills", "fill")
            child(child(fill, "patternFill", patternType="solid"), "fgColor", rgb=f"FF{colour[1:]}")
        return self._made.get((colour,), 0)

    def _appended(self, group: str, name: str) -> tuple[Element, int]:
        if not (found := children(self._styles, group)):
            raise ValueError(f"the styles have no {group}")
        for wrapper in children(found[0], "AlternateContent"):  # it counts as one of the list
            if plain := children(wrapper, f"Fallback/{name}"):
                wrapper.addprevious(plain[0])
            remove(wrapper)
        element, count = child(found[0], name), len(children(found[0], name))
        found[0].set("count", str(count))
        return element, count - 1
