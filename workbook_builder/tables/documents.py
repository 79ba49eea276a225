"""Word and HTML documents. Each paragraph is a row of one cell, among the rows of the tables."""

import io
import re
import zipfile
from collections import Counter
from html.parser import HTMLParser
from pathlib import Path
from xml.etree.ElementTree import Element, iterparse

from workbook_builder.sheets.cells import Area

from .pages import Line, Page, merge, tidy

WORD_BODY = "word/document.xml"
_WORD_STYLES = "word/styles.xml"
_NUMBERED_STYLE = re.compile(r'styleId="([^"]+)".*?<w:numId w:val="(\d+)"', re.DOTALL)
_WIDEST_SPAN = 1000
_BREAKS = {"p", "br", "div", "li", "caption", "h1", "h2", "h3", "h4", "h5", "h6"}
_UNSEEN = {"style", "script", "title", "xml", "documentproperties", "excelworkbook"}
_UNSEEN |= {"worksheetoptions", "comment", "sup"}  # the last is the mark of a footnote


class _Flow:
    """Collects text into cells and rows, in the order of the document."""

    def __init__(self) -> None:
        self.lines: list[Line] = []
        self.merged: list[Area] = []
        self.last_merged: dict[int, int] = {}
        """By column, the place in `merged` of the lowest cell that began there."""
        self.cells: dict[int, str] = {}
        self.text: list[str] = []
        self.row = self.next_column = 0
        self.column: int | None = None
        """Of the cell that is open."""
        self.is_struck = self.is_raised = False

    def begin_cell(self) -> None:
        self.end_cell()
        while (above := self._above(self.next_column)) and above.holds(self.row, above.left):
            self.next_column += above.columns
        self.column, self.next_column = self.next_column, self.next_column + 1

    def _above(self, column: int) -> Area | None:
        return self.merged[self.last_merged[column]] if column in self.last_merged else None

    def span(self, rows: int, columns: int) -> None:
        if self.column is not None:
            self.last_merged[self.column] = len(self.merged)
            self.merged.append(Area("", self.row, self.column, rows, columns))
            self.next_column = self.column + columns

    def join_above(self) -> None:
        """The open cell continues the merged one over it."""
        column = self.column or 0
        for place in reversed(range(len(self.merged))[-_WIDEST_SPAN:]):
            if (area := self.merged[place]).holds(self.row - 1, column):
                self.merged[place] = area._replace(rows=self.row - area.top + 1)
                return

    def end_cell(self) -> None:
        if text := tidy("".join(self.text)):
            self.cells[self.column or 0] = text
        self.text, self.column = [], None

    def end_paragraph(self) -> None:
        if self.column is not None:
            self.text.append(" ")
        elif not self.next_column:
            self.end_row()

    def end_row(self) -> None:
        self.end_cell()
        if self.cells:
            self.lines.append(Line(self.row + 1, self.cells, is_set_aside=self.is_struck))
        if self.cells or self.next_column:
            self.row += 1
        self.cells, self.next_column, self.is_struck = {}, 0, False

    def page(self, path: Path) -> Page:
        self.end_row()
        merge(self.lines, self.merged)
        return Page(str(path), self.lines, has_row_numbers=False)


class _Numbering:
    """Word stores which list a paragraph is in, by itself or by its style, but not its number."""

    def __init__(self, package: zipfile.ZipFile) -> None:
        self.counts, self.current = Counter[str](), "0"
        self.by_style: dict[str, str] = {}
        if _WORD_STYLES in package.namelist():
            with package.open(_WORD_STYLES) as part:
                styles = part.read(2**22).decode(errors="replace").split("<w:style ")
            for style in styles:
                if found := _NUMBERED_STYLE.search(style):
                    self.by_style[found[1]] = found[2]

    def take(self) -> str:
        """The number of the paragraph that is open, if it has one."""
        current, self.current = self.current, "0"
        self.counts[current] += 1
        return "" if current == "0" else f"{self.counts[current]}. "


def word_page(path: Path, data: bytes) -> Page:
    flow, unseen = _Flow(), 0
    with zipfile.ZipFile(io.BytesIO(data)) as package, package.open(WORD_BODY) as body:
        numbering = _Numbering(package)
        for event, element in iterparse(body, ("start", "end")):
            tag = element.tag.rpartition("}")[2]
            # Tracked changes keep what was there before, and a text box is stored twice.
            if tag in ("Fallback", "moveFrom", "del", "tabs") or tag.endswith("PrChange"):
                unseen += 1 if event == "start" else -1
            elif event == "start" and not unseen and tag == "tc":
                flow.begin_cell()
            elif event == "start" and not unseen and tag == "tr":
                flow.end_row()
            elif event == "end" and not unseen:
                _take_word_element(flow, tag, element, numbering)
            if event == "end":
                element.clear()
    return flow.page(path)


def _take_word_element(flow: _Flow, tag: str, element: Element, numbering: _Numbering) -> None:
    value = next((text for key, text in element.items() if key.endswith("}val")), "")
    match tag:
        case "vertAlign" | "r":
            flow.is_raised = value == "superscript"
        case "pStyle" | "numId":
            numbering.current = value if tag == "numId" else numbering.by_style.get(value, "0")
        case "pPr":
            flow.text.append(numbering.take())
            flow.is_raised = False
        case "t" if not flow.is_raised:
            flow.text.append(element.text or "")
        case "tab" | "noBreakHyphen":
            flow.text.append(" " if tag == "tab" else "-")
        case "strike" | "dstrike" if value not in ("0", "false"):
            flow.is_struck = True
        case "gridBefore":
            flow.next_column += _count(value)
        case "gridSpan":
            flow.span(1, _count(value))
        case "vMerge" if value == "restart":
            flow.span(1, flow.next_column - (flow.column or 0))
        case "vMerge":
            flow.join_above()
        case "p" | "br" | "cr":
            flow.end_paragraph()
        case "tc":
            flow.end_cell()
        case "tr":
            flow.end_row()


def _count(text: str | None, absent: int = 1) -> int:
    digits = re.match(r"\s*(\d{1,6})", text or "")
    return max(absent, min(int(digits[1]), _WIDEST_SPAN)) if digits else absent


def is_markup(text: str) -> bool:
    start = re.match(
        r"(?i)\s*<(!doctype|!--|\?xml|html|head|meta|style|body|div|table|h\d|p|ol)", text
    )
    return bool(start) or bool(re.search(r"(?is)<table\b.{0,500}?<tr\b", text[:5000]))


def html_page(path: Path, text: str) -> Page:
    """Also Excel 2003's XML, which university systems likewise save under the name xls."""
    parser = _Markup()
    parser.feed(text)
    parser.close()
    return parser.flow.page(path)


class _Markup(HTMLParser):
    """End tags may be left out, so each start tag closes what it has to."""

    def __init__(self) -> None:
        super().__init__()
        self.flow, self.unseen = _Flow(), ""
        self.number: int | None = None
        """Of the last item, within a numbered list."""

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        flow, given = self.flow, dict(attrs)
        if tag in _UNSEEN:
            self.unseen = self.unseen or tag
        elif tag in ("tr", "row", "table"):
            flow.end_row()
        elif tag in ("td", "th", "cell"):
            flow.next_column = max(flow.next_column, _count(given.get("ss:index")) - 1)
            flow.begin_cell()
            rows = _count(given.get("rowspan")) + _count(given.get("ss:mergedown"), 0)
            columns = _count(given.get("colspan")) + _count(given.get("ss:mergeacross"), 0)
            if rows * columns > 1:
                flow.span(rows, columns)
        elif tag in ("s", "strike", "del"):
            flow.is_struck = True
        elif tag == "ol":
            self.number = _count(given.get("start")) - 1
        elif tag in _BREAKS:
            flow.end_paragraph()
        if tag == "li" and self.number is not None:
            self.number += 1
            flow.text.append(f"{self.number}. ")

    def handle_endtag(self, tag: str) -> None:
        if tag == self.unseen:
            self.unseen = ""
        elif tag in ("tr", "row", "table"):
            self.flow.end_row()
        elif tag in ("td", "th", "cell"):
            self.flow.end_cell()
        elif tag == "ol":
            self.number = None
        elif tag in _BREAKS:
            self.flow.end_paragraph()

    def handle_data(self, data: str) -> None:
        if not self.unseen:
            self.flow.text.append(data)
