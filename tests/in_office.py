"""Edits made in LibreOffice itself. A list of them becomes a Basic macro, which one start runs."""

import subprocess
from xml.sax.saxutils import escape

from workbook_builder.xlsx.office import find_office

_OFFICE = "http://openoffice.org/2000"
_LIBRARY = f'xmlns:library="{_OFFICE}/library"'
_HELPERS = """
Dim doc
Function Setting(key, value)
    Dim pair As New com.sun.star.beans.PropertyValue
    pair.Name = key : pair.Value = value : Setting = pair
End Function
Function Opened(url)
    Opened = StarDesktop.loadComponentFromURL(url, "_blank", 0, Array(Setting("Hidden", True)))
End Function
Sub SaveAs(url)
    doc.calculateAll()
    doc.storeToURL(url, Array(Setting("FilterName", "Calc MS Excel 2007 XML")))
End Sub
Function At(sheet, cells)
    At = doc.Sheets.getByName(sheet).getCellRangeByName(cells)
End Function
Function Corner(sheet, cells)
    Corner = At(sheet, cells).getCellByPosition(0, 0).CellAddress
End Function
Sub insert_rows(sheet, row, count)
    doc.Sheets.getByName(sheet).Rows.insertByIndex(row, count)
End Sub
Sub insert_columns(sheet, column, count)
    doc.Sheets.getByName(sheet).Columns.insertByIndex(column, count)
End Sub
Sub cut(sheet, cells, onto, place)
    doc.Sheets.getByName(sheet).moveRange(Corner(onto, place), At(sheet, cells).RangeAddress)
End Sub
Sub copy_cells(sheet, cells, onto, place)
    doc.Sheets.getByName(sheet).copyRange(Corner(onto, place), At(sheet, cells).RangeAddress)
End Sub
Sub clear(sheet, cells)
    At(sheet, cells).clearContents(23)
End Sub
Sub enter(sheet, cell, text)
    At(sheet, cell).setFormula(text)
End Sub
Sub add_sheet(title)
    doc.Sheets.insertNewByName(title, doc.Sheets.Count)
End Sub
Sub copy_sheet(sheet, title, place)
    doc.Sheets.copyByName(sheet, title, place)
End Sub
Sub rename(sheet, title)
    doc.Sheets.getByName(sheet).Name = title
End Sub
Sub sort(sheet, cells)
    Dim keys(0) As New com.sun.star.table.TableSortField
    keys(0).Field = 0 : keys(0).IsAscending = True
    At(sheet, cells).sort(Array(Setting("SortFields", keys())))
End Sub
Sub precision_as_shown()
    doc.CalcAsShown = True
End Sub
Sub what_if(sheet, cells, formula, variable)
    At(sheet, cells).setTableOperation(At(sheet, formula).RangeAddress, 0, _
        Corner(sheet, variable), Corner(sheet, variable))
End Sub
Sub paste_from(url, sheet, cells)
    other = Opened(url)
    other.CurrentController.select(other.Sheets.getByName(sheet).getCellRangeByName(cells))
    doc.CurrentController.select(At(sheet, cells))
    doc.CurrentController.insertTransferable(other.CurrentController.getTransferable())
    other.close(True)
End Sub
"""


def _call(name, *arguments):
    texts = ['"' + x.replace('"', '""') + '"' if isinstance(x, str) else str(x) for x in arguments]
    return f"{name}({', '.join(texts)})"


def edited_in_office(folder, jobs):
    """`jobs` has, by any name, a file's bytes and its edits, such as `("insert_rows", "S", 4, 1)`.

    Returns the saved files under the same names, less those with an edit that it refused.
    """
    library = folder / "profile" / "user" / "basic" / "Standard"
    library.mkdir(parents=True)
    lines = []
    for number, (content, edits) in enumerate(jobs.values()):
        (source := folder / f"{number}.xlsx").write_bytes(content)
        lines += [f"Sub Job{number}", "On Error GoTo Failed"]
        lines += ["doc = " + _call("Opened", source.as_uri()), *(_call(*edit) for edit in edits)]
        lines += [_call("SaveAs", (folder / f"{number}-saved.xlsx").as_uri()), "Failed:"]
        lines += ["doc.close(True)", "End Sub"]
    lines += ["Sub Main", *(f"Job{number}" for number in range(len(jobs))), "End Sub"]
    files = {
        "../script.xlc": f'<library:libraries {_LIBRARY}><library:library library:name="Standard"'
        ' library:link="false"/></library:libraries>',
        "script.xlb": f'<library:library {_LIBRARY} library:name="Standard">'
        '<library:element library:name="Module1"/></library:library>',
        "Module1.xba": f'<script:module xmlns:script="{_OFFICE}/script" script:name="Module1"'
        f' script:language="StarBasic">{escape(_HELPERS + chr(10).join(lines))}</script:module>',
    }
    profile = f"-env:UserInstallation={(folder / 'profile').as_uri()}"
    office = [find_office(), profile, "--headless"]
    subprocess.run([*office, "--terminate_after_init"], check=True, timeout=120)
    for name, text in files.items():  # the first start would have overwritten them
        (library / name).write_text(text, encoding="utf-8")
    macro = "macro:///Standard.Module1.Main"
    subprocess.run([*office, macro], check=True, timeout=60 + 10 * len(jobs))
    saved = {name: folder / f"{number}-saved.xlsx" for number, name in enumerate(jobs)}
    return {name: path.read_bytes() for name, path in saved.items() if path.exists()}
