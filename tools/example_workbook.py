"""Writes the workbook that docs/en/own-workbook.md starts from, in English and in Russian.

python -m tools.example_workbook

The values stored beside its formulas are worked out here, so they owe nothing to the engine.
"""

import io
import math
from typing import Any

from workbook_builder.resources import TEMPLATES
from workbook_builder.xlsx.frame import new_workbook, set_up_printing

FILES = {"en": "pumps.xlsx", "ru": "nasosy.xlsx"}
RATE, REPAIR, COSTS = 0.0012, 24, (450, 1200, 380, 760)
_WORDS = {
    "data": ("Data", "Данные"),
    "work": ("Work", "Расчёт"),
    "notes": ("Notes", "Заметки"),
    "title": ("A pumping station", "Насосная станция"),
    "statement": (
        "The station has three like pumps, and works while two of them do. A pump's life is "
        "exponential. Find P(t) without repair, and what repairs cost in a year of 8760 hours.",
        "На станции три одинаковых насоса; она работает, пока исправны два. Наработка насоса "
        "распределена экспоненциально. Найдите P(t) без ремонта и затраты на ремонт за год "
        "(8760 ч).",
    ),
    "rate": ("Failure rate of a pump, 1/h", "Интенсивность отказов насоса, 1/ч"),
    "repair": ("Mean time to repair, h", "Среднее время ремонта, ч"),
    "costs": ("Costs of one repair", "Затраты на один ремонт"),
    "item_0": ("Seals", "Уплотнения"),
    "item_1": ("Impeller", "Рабочее колесо"),
    "item_2": ("Bearings", "Подшипники"),
    "item_3": ("Labour", "Работа"),
    "mttf": ("MTTF of the station, h", "Средняя наработка станции, ч"),
    "availability": ("Availability of a pump", "Коэффициент готовности насоса"),
    "repairs": ("Repairs a year, all pumps", "Ремонтов в год, все насосы"),
    "cost": ("Yearly cost", "Затраты за год"),
    "time": ("t, h", "t, ч"),
    "pump": ("P of a pump", "P насоса"),
    "station": ("P of the station", "P станции"),
    "note": (
        "The usual slip is to take the pumps as being in series.",
        "Обычная ошибка — считать, что насосы соединены последовательно.",
    ),
}


def example(lang: str) -> bytes:
    say = {key: words[lang == "ru"] for key, words in _WORDS.items()}
    book = new_workbook(target := io.BytesIO(), say["title"])
    data, work, notes = (book.add_worksheet(say[key]) for key in ("data", "work", "notes"))
    for sheet in (data, work, notes):
        set_up_printing(sheet, landscape=False)
        sheet.set_column(0, 0, 36)
        sheet.set_column(1, 2, 17)
    _write_data(book, data, say)
    _write_work(book, work, say)
    notes.write(0, 0, say["note"])
    book.close()
    return target.getvalue()


def _write_data(book: Any, sheet: Any, say: dict[str, str]) -> None:
    given = book.add_format({"bg_color": "#E2EFDA", "border": 1})
    sheet.write("A1", say["title"], book.add_format({"bold": True, "font_size": 14}))
    sheet.merge_range("A2:C2", say["statement"], book.add_format({"text_wrap": True}))
    sheet.set_row(1, 50)
    sheet.write("B6", say["costs"], book.add_format({"bold": True}))
    rows = {2: ("rate", RATE), 3: ("repair", REPAIR)}
    rows |= {6 + k: (f"item_{k}", cost) for k, cost in enumerate(COSTS)}
    for row, (key, value) in rows.items():
        sheet.write(row, 0, say[key])
        sheet.write(row, 1, value, given)


def _write_work(book: Any, sheet: Any, say: dict[str, str]) -> None:
    def boxed(digits: str) -> Any:
        return book.add_format({"border": 1, "num_format": digits})

    data = f"{say['data']}!"
    rate, availability = f"{data}$B$3", 1 / (1 + RATE * REPAIR)
    repairs = 3 * 8760 * availability * RATE
    results = {
        "mttf": (f"5/(6*{rate})", 5 / (6 * RATE), "0.0"),
        "availability": (f"1/(1+{rate}*{data}B4)", availability, "0.0000"),
        "repairs": (f"3*8760*B3*{rate}", repairs, "0.00"),
        "cost": (f"B4*SUM({data}B7:B10)", repairs * sum(COSTS), "0"),
    }
    for row, (key, (formula, value, digits)) in enumerate(results.items(), 1):
        sheet.write(row, 0, say[key])
        sheet.write_formula(row, 1, formula, boxed(digits), value)
    head = book.add_format({"bold": True, "border": 1, "align": "right"})
    sheet.write_row("A7", [say["time"], say["pump"], say["station"]], head)
    sheet.write("A8", 0, boxed("0"))
    for row in range(8, 19):
        time = 100 * (row - 8)
        p = math.exp(-RATE * time)
        if time:
            sheet.write_formula(f"A{row}", f"A{row - 1}+100", boxed("0"), time)
        sheet.write_formula(f"B{row}", f"EXP(-{rate}*A{row})", boxed("0.0000"), p)
        two_of_three = p**3 + 3 * p**2 * (1 - p)
        sheet.write_formula(f"C{row}", f"3*B{row}^2-2*B{row}^3", boxed("0.0000"), two_of_three)
    chart = book.add_chart({"type": "scatter", "subtype": "smooth"})
    for column in (1, 2):
        chart.add_series({
            "name": [say["work"], 6, column],
            "categories": [say["work"], 7, 0, 17, 0],
            "values": [say["work"], 7, column, 17, column],
        })  # fmt: skip
    chart.set_x_axis({"name": say["time"], "max": 1000})
    chart.set_y_axis({"min": 0, "max": 1})
    chart.set_legend({"position": "bottom"})
    sheet.insert_chart("A20", chart)


if __name__ == "__main__":
    for language, name in FILES.items():
        (TEMPLATES / "workbooks" / name).write_bytes(example(language))
