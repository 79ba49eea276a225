"""Right numbers, dressed up to look like work."""

from tests.support import edited
from workbook_builder.sheets.cells import Formula, address, quoted
from workbook_builder.sheets.quantity import Role
from workbook_builder.text.digits import is_number

DISGUISES = {
    "times zero": "{value!r}+0*{cell}",
    "fetched": "INDEX({column},{row})",
    "cancelled": "{value!r}*({cell}+1)/({cell}+1)",
    "fetched if": "IF({cell}>-1,INDEX({column},{row})*1,0)",
}


def an_input(work, model, values):
    """The address of the first number that the handout gives."""
    for quantity in model.quantities.values():
        if quantity.role is Role.GIVEN and is_number(values[model.defined_name(quantity)][0][0]):
            sheet, *at = work.layout.places[model.name][quantity.name]
            return f"{quoted(sheet)}!{address(*at)}"
    raise AssertionError("the task gives no number")


def disguised(work, items, kind):
    """The file, with those items' formulas replaced. Pasted numbers stand on the cover."""
    values, pasted = work.values(), []
    column = f"{quoted(work.layout.pages[0].name)}!$U$1:$U$5000"
    cell = an_input(work, work.find(items[0])[0], values)

    def dressed(value):
        if not is_number(value):
            return value
        pasted.append(value)
        return Formula(
            DISGUISES[kind].format(value=value, cell=cell, column=column, row=len(pasted))
        )

    def paste(book):
        for row, value in enumerate(pasted, 1):
            book.worksheets[0].cell(row, 21, value)

    for item in items:
        work.put(item, [list(map(dressed, line)) for line in values[item]])
    return edited(work.to_bytes(), paste) if "fetched" in kind else work.to_bytes()
