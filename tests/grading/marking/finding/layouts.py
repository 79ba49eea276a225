"""Workbooks as they might be begun from a blank file: no names, no stamp, few labels or none."""

import io
import random

import openpyxl
import xlsxwriter

from workbook_builder.course.assignment import task_model
from workbook_builder.sheets.cells import Formula, column_name
from workbook_builder.sheets.formulas import Binder, Place
from workbook_builder.sheets.quantity import Role

STANDBY = {"standby": {"points": 10}}
P = {
    "P1": "=EXP(-$B$1*{t})",
    "P2": "=2*{P1}-{P1}^2",
    "P3": "={P1}*(1+$B$1*{t})",
    "P4": "=(1-$B$2)*{P1}+$B$2*(2*{P1}-{P1}^2)",
    "P5": "={P1}*(1+$B$2*$B$1*{t})",
}
COLUMNS = {
    **P,
    **{f"Q{k}": f"=1-{{P{k}}}" for k in range(1, 6)},
    **{f"W{k}": f"={{Q1}}/{{Q{k}}}" for k in range(2, 6)},
}
LIVES = ["=1/B1", "=1.5/B1", "=2/B1", "=(1+B2/2)/B1", "=(1+B2)/B1"]


def saved(book):
    book.save(target := io.BytesIO())
    return target.getvalue()


def standby(cipher=7, changes=None, order=None, lives=LIVES, cells=None):
    """The givens are in B1:B2, the table from A4 to O18, and the mean lives in R5:R9."""
    book = openpyxl.Workbook()
    sheet = book.active
    sheet.title = "Work"
    sheet["A1"], sheet["B1"] = "L", round(0.00065 + 0.00005 * (cipher // 10), 8)
    sheet["A2"], sheet["B2"] = "a", round(0.94 + 0.005 * (cipher % 10), 8)
    formulas, heads = COLUMNS | (changes or {}), ["t", *(order or COLUMNS)]
    for column, head in enumerate(heads, 1):
        sheet.cell(4, column, head)
        for row in range(5, 19):
            places = {name: f"{column_name(k)}{row}" for k, name in enumerate(heads)}
            time = 10 if row == 5 else f"=A{row - 1}*10^0.2"
            sheet.cell(row, column, time if head == "t" else formulas[head].format(**places))
    for k, life in enumerate(lives, 1):
        sheet[f"Q{4 + k}"], sheet[f"R{4 + k}"] = k, life
    for cell, content in (cells or {}).items():
        sheet[cell] = content
    return saved(book)


def scattered(group, name, seed=0, student=None, inputs=None, rules=None):
    """Our own formulas with nothing to name them, each quantity at a place of its own.

    `inputs` changes the student's inputs, and `rules` the formulas of some quantities.
    """
    course, draw = group.classroom.course, random.Random(seed)
    issued = group.member(student).inputs_in(course, name)
    model = task_model(course, name, inputs(issued) if inputs else issued, "en", course.level)
    kept = [x for x in model.quantities.values() if x.role not in (Role.CHECK, Role.ESSAY)]
    draw.shuffle(kept)
    places, lefts = {}, {"One": 0, "Two": 0}
    for quantity in kept:
        sheet = draw.choice(list(lefts))
        places[quantity.name] = Place(sheet, draw.randrange(30), lefts[sheet])
        lefts[sheet] += quantity.shape[1] + draw.randrange(1, 3)
    with xlsxwriter.Workbook(target := io.BytesIO()) as book:
        sheets = {title: book.add_worksheet(title) for title in lefts}
        for quantity in kept:
            title, top, left = places[quantity.name]
            rule = (rules or {}).get(quantity.name)
            for row, column, content in Binder(model, places, quantity, title).cells(rule):
                _write(sheets[title], top + row, left + column, content)
    return target.getvalue()


def _write(sheet, row, column, content):
    if isinstance(content, Formula) and content.spread:
        last = row + content.spread[0] - 1, column + content.spread[1] - 1
        sheet.write_array_formula(row, column, *last, f"{{={content.text}}}")
    else:
        sheet.write(row, column, f"={content.text}" if isinstance(content, Formula) else content)


def own_sample(seed):
    draw = random.Random(seed)
    return lambda inputs: inputs.model_copy(update={"r": [draw.random() for _ in inputs.r]})


def grid(number, count, width=100):
    """A sheet of `number(i)`, with the givens of `standby` for cipher 07 above it."""
    with xlsxwriter.Workbook(target := io.BytesIO()) as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, [0.00065, 0.975])
        sheet.write_column(1, width + 2, [10 ** (1 + k / 5) for k in range(14)])
        for i in range(count):
            sheet.write(2 + i // width, i % width, number(i))
    return target.getvalue()
