"""The gradebook's tables as a workbook."""

import io
import re
from typing import Any

from workbook_builder.sheets import Wording
from workbook_builder.xlsx.charts import COLOURS
from workbook_builder.xlsx.frame import new_workbook
from workbook_builder.xlsx.listing import write_listing
from workbook_builder.xlsx.styles import Styles

from .tables import Table, Tables

MOST_POINTS = 9999
"""Excel keeps a date as a count of days, and any that it makes of `8.5` or `1.45` is greater."""
STATE = re.compile(r"\b[0-9a-f]{8}-[1-9][0-9]{0,9}-[0-9a-f]{8}\b")
_CHARTED = 10


def gradebook(tables: Tables, state: str) -> bytes:
    """`state` names the last entry of the ledger that it shows."""
    say, target = tables.say, io.BytesIO()
    book = new_workbook(target, tables.course.heading())
    styles = Styles(book)
    for table in tables.all():
        rows = ([row.get(field) for field in table.columns] for row in table.rows)
        name, frozen = say(f"tab_{table.tab}"), 2 if "id" in table.columns else 0
        sheet = write_listing(book, styles, name, list(table.columns.values()), rows, frozen)
        _guide_typing(sheet, table, tables)
        if table.tab == "mistakes" and sheet.dim_rowmax:
            _add_chart(book, sheet, say, len(table.columns), len(tables.graded))
        elif table.tab == "scale":
            top = sheet.dim_rowmax + 2
            sheet.merge_range(top, 0, top + 13, 5, say("how_to_rule"), styles.get("text"))
            sheet.write_string(top + 14, 0, say("state_line", state=state))
    book.close()
    return target.getvalue()


def _guide_typing(sheet: Any, table: Table, tables: Tables) -> None:
    say = tables.say
    points = {"validate": "decimal", "criteria": "between", "minimum": 0, "maximum": MOST_POINTS}
    offered = {"validate": "list", "show_error": False}
    titles = [say("all_tasks"), say("no_task"), *tables.titles.values()]
    rules = {
        "override": points | {"error_message": say("prompt_points")},
        "waived": offered | {"source": [say("yes")]},
        # Excel takes a list of at most 255 characters.
        "choice": offered | {"source": titles if len(",".join(titles)) < 255 else titles[:2]},
        "deadline": {"validate": "any", "input_message": say("prompt_time")},
        "corrected": {"validate": "any", "input_message": say("prompt_time")},
    }
    for number, field in enumerate(table.columns):
        if field in rules:
            sheet.data_validation(1, number, sheet.dim_rowmax or 1, number, rules[field])


def _add_chart(book: Any, sheet: Any, say: Wording, width: int, students: int) -> None:
    tab, rows = sheet.name, min(sheet.dim_rowmax, _CHARTED)
    chart = book.add_chart({"type": "bar", "subtype": "stacked"})
    for column, fill in enumerate((COLOURS[0], "#7F9CC0", "#E6E6E6"), 1):
        chart.add_series(
            {
                "name": [tab, 0, column],
                "categories": [tab, 1, 0, rows, 0],
                "values": [tab, 1, column, rows, column],
                "gap": 50,
                "fill": {"color": fill},
                "border": {"color": COLOURS[0]},
            }
        )
    chart.set_title({"name": say("mistakes_title"), "name_font": {"size": 12}})
    chart.set_x_axis({"name": say("mistakes_axis"), "major_unit": 1 + students // 12})
    chart.set_y_axis({"name": say("head_what"), "reverse": True, "crossing": "max"})
    chart.set_legend({"position": "bottom"})
    chart.set_size({"width": 880, "height": 200 + 36 * rows})
    sheet.insert_chart(0, width + 1, chart)
    sheet.fit_to_pages(0, 0)
    sheet.set_print_scale(90)
    sheet.set_v_pagebreaks([width])
