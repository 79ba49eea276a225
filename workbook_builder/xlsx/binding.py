"""What the cells of a laid-out workbook hold, with real addresses in its formulas."""

from workbook_builder.sheets.cells import Formula, SheetCells
from workbook_builder.sheets.formulas import Binder
from workbook_builder.sheets.quantity import Role, scratch

from .layout import Layout, Page

_TITLE = (0, 0)


def bind_cells(layout: Layout, *, handout: bool = False) -> dict[str, SheetCells]:
    """What the quantities' cells hold: all of them, or only what a handout supplies."""
    sheets: dict[str, SheetCells] = {}
    for page in layout.pages:
        cells = sheets[page.name] = {}
        places = layout.places[page.model.name]
        for quantity, place, _ in page.quantities:
            if not handout or quantity.supplied or quantity.role is Role.CHECK:
                for row, column, content in Binder(page.model, places, quantity, page.name).cells():
                    cells[place.row + row, place.column + column] = content
        if page.live_title:
            cells[_TITLE] = page_formula(layout, page, page.live_title)
    return sheets


def page_formula(layout: Layout, page: Page, formula: str) -> Formula:
    """A formula of the page that belongs to no quantity."""
    binder = Binder(page.model, layout.places[page.model.name], scratch(""), page.name)
    return Formula(binder.bind(formula, 0, 0))
