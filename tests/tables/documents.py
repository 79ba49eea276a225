"""Writes a table in each kind of file that people keep lists in."""

import csv
import html
import io
from dataclasses import dataclass, field

import xlsxwriter

from tests.support import zipped

ENCODINGS = ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1251"]
WORD = 'xmlns:w="http://schemas.openxmlformats.org/wordprocessingml/2006/main"'
NUMBERED = '<w:p><w:pPr><w:numPr><w:numId w:val="3"/></w:numPr></w:pPr>{}</w:p>'
STYLED = '<w:p><w:pPr><w:pStyle w:val="a3"/></w:pPr>{}</w:p>'


@dataclass
class Sheet:
    rows: list
    """Of cells: text, a number, or a number with its format."""
    name: str = "Лист1"
    merged: list = field(default_factory=list)
    """Top, left, bottom and right, from 0."""

    def spans(self):
        """Each row's cells, as text with its span down and across. Covered cells are left out."""
        width = max(map(len, self.rows))
        for i, row in enumerate(self.rows):
            cells = []
            for j, cell in enumerate([*row, *[""] * (width - len(row))]):
                area = next(
                    (a for a in self.merged if a[0] <= i <= a[2] and a[1] <= j <= a[3]), None
                )
                top, left, bottom, right = area or (i, j, i, j)
                if j == left:
                    down = bottom - top + 1 if i == top else 0
                    cells.append((html.escape(str(cell)), down, right - left + 1))
            yield cells


def as_xlsx(sheets, finish=None):
    with xlsxwriter.Workbook(target := io.BytesIO(), {"strings_to_urls": False}) as book:
        for sheet in sheets:
            page = book.add_worksheet(sheet.name)
            for area in sheet.merged:
                page.merge_range(*area, "")
            for i, row in enumerate(sheet.rows):
                for j, cell in enumerate(row):
                    value, code = cell if isinstance(cell, tuple) else (cell, None)
                    if value != "":
                        page.write(i, j, value, code and book.add_format({"num_format": code}))
        if finish:
            finish(book)
    return target.getvalue()


def as_csv(sheets, delimiter=";", encoding="utf-8"):
    rows = [row for sheet in sheets for row in sheet.rows]
    width, text = max(map(len, rows)), io.StringIO()
    csv.writer(text, delimiter=delimiter).writerows(
        [*row, *[""] * (width - len(row))] for row in rows
    )
    return text.getvalue().encode(encoding)


def as_html(sheets, encoding="utf-8"):
    def row(cells):
        shown = (
            f'<td rowspan={down} colspan="{across}">{x or "&nbsp;"}'
            for x, down, across in cells
            if down
        )
        return f"<tr>{''.join(shown)}"

    tables = "".join(f"<table>{''.join(map(row, sheet.spans()))}</table>" for sheet in sheets)
    head = f'<meta charset="{encoding}"><title>Отчёт 2026</title><style>td {{ color: red }}</style>'
    return f"<html><head>{head}</head><body>{tables}</body></html>".encode(encoding)


def run_of(text):
    """Word breaks its text wherever it was edited."""
    return "".join(f'<w:r><w:t xml:space="preserve">{x}</w:t></w:r>' for x in text.partition(" "))


def word_document(body):
    document = f"<w:document {WORD}><w:body>{body}</w:body></w:document>"
    style = (
        '<w:style w:styleId="a3"><w:pPr><w:numPr><w:numId w:val="3"/></w:numPr></w:pPr></w:style>'
    )
    files = {
        "word/document.xml": document,
        "word/styles.xml": f"<w:styles {WORD}>{style}</w:styles>",
    }
    return zipped({"[Content_Types].xml": "<Types/>", **files})


def as_docx(sheets):
    def cell(text, down, across):
        merged = {0: "<w:vMerge/>", 1: ""}.get(down, '<w:vMerge w:val="restart"/>')
        properties = f'<w:tcPr><w:gridSpan w:val="{across}"/>{merged}</w:tcPr>'
        return f"<w:tc>{properties}<w:p>{run_of(text if down else '')}</w:p></w:tc>"

    def table(sheet):
        rows = (f"<w:tr>{''.join(cell(*x) for x in cells)}</w:tr>" for cells in sheet.spans())
        return f"<w:tbl>{''.join(rows)}</w:tbl><w:p/>"

    return word_document("".join(map(table, sheets)))


def saved_anyhow(random, sheets, folder):
    kind = random.choice(["xlsx", "xlsx", "csv", "csv", "docx", "xls"])
    if kind == "csv":
        content = as_csv(sheets, random.choice(";,\t"), random.choice(ENCODINGS))
    elif kind == "xls":
        content = as_html(sheets, random.choice(["utf-8", "windows-1251"]))
    else:
        content = (as_xlsx if kind == "xlsx" else as_docx)(sheets)
    (path := folder / f"table.{kind}").write_bytes(content)
    return path
