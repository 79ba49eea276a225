"""How cells look. Each kind differs in its border too, so the legend survives greyscale."""

from typing import Any

from workbook_builder.sheets.quantity import Quantity, Role
from workbook_builder.text.digits import GENERAL, Digits, cell_format

from .personal import colours_of

INK, HEAD_FILL = "#1F3A5F", "#DCE4EE"
ANSWER_FILL, LOST_FILL, REVIEW_FILL = "#FFF8D6", "#FBC9C4", "#C9DFF7"
"""The last two are those of a workbook that is given back."""
_RULE = "#9AA5B1"
_WRAPPED = {"text_wrap": True, "valign": "vcenter"}
_CENTRED = {"align": "center", "valign": "vcenter"}
_HEADER = {**_WRAPPED, **_CENTRED, "bold": True, "bg_color": HEAD_FILL, "border_color": _RULE}
_UNDERLINED = {**_WRAPPED, "bottom": 1, "bottom_color": "#E1E5EA"}

STYLES: dict[str, dict[str, Any]] = {
    "title": {**_WRAPPED, "bold": True, "font_size": 15, "font_color": INK},
    "heading": {**_WRAPPED, "bold": True, "font_size": 12, "font_color": INK, "bottom": 1},
    "text": {"text_wrap": True, "valign": "top"},
    "remark": {"text_wrap": True, "valign": "top", "italic": True},
    "prompt": {**_WRAPPED, "bold": True},
    "note": {**_WRAPPED, "indent": 1},
    "equation": {**_WRAPPED, **_CENTRED, "font_size": 12},
    "figure": {**_WRAPPED, **_CENTRED, "italic": True},
    "label": _UNDERLINED,
    "symbol": {**_UNDERLINED, **_CENTRED},
    "formula": {**_UNDERLINED, "indent": 1, "font_color": "#3E4C59"},
    "footer": {**_WRAPPED, "italic": True, "align": "right"},
    "header": {**_HEADER, "border": 1},
    "header_above": {**_HEADER, "left": 1, "right": 1, "top": 1},
    "header_below": {**_HEADER, "left": 1, "right": 1, "bottom": 1},
    "cell": {"valign": "vcenter", "border": 1, "border_color": _RULE},
    "row_label": {**_CENTRED, "border": 1, "border_color": _RULE},
    "given": {**_CENTRED, "border": 1, "border_color": _RULE, "bg_color": "#E6E6E6"},
    "answer": {**_CENTRED, "border": 2, "border_color": "#52606D", "bg_color": ANSWER_FILL},
    "working": {**_CENTRED, "border": 4, "border_color": "#52606D"},
    "check": {**_CENTRED, "border": 6, "border_color": _RULE, "italic": True},
}
HIGHLIGHT = {"bold": True, "underline": 1, "bg_color": "#A9D8A9"}
ALARM = {"font_color": "#FFFFFF", "bg_color": "#B3261E"}
VOID = {"font_strikeout": True, "font_color": "#B3261E"}
_BY_ROLE = {Role.GIVEN: "given", Role.LABEL: "row_label", Role.CHECK: "check"}


def style_of(quantity: Quantity) -> str:
    return _BY_ROLE.get(quantity.role, "answer" if quantity.points else "working")


def style_properties(style: str) -> dict[str, Any]:
    return dict(STYLES[style.removeprefix("legend_")])


class Styles:
    """The formats of one workbook, each made once. Its answer cells carry `mark`."""

    def __init__(self, book: Any, mark: int | None = None) -> None:
        self._book = book
        self._marked = {} if mark is None else colours_of(mark)
        self._made: dict[tuple[object, ...], Any] = {}

    def get(self, style: str, digits: Digits = GENERAL, **more: object) -> Any:
        key = (style, digits, *more.items())
        if key not in self._made:
            properties = style_properties(style)
            if style.endswith("answer") and self._marked:
                del properties["border_color"]
                properties |= self._marked
            properties |= more
            if digits != GENERAL:
                properties["num_format"] = cell_format(digits)
            self._made[key] = self._book.add_format(properties)
        return self._made[key]

    def made(self) -> list[Any]:
        return list(self._made.values())
