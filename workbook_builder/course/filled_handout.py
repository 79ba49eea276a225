"""A handout filled in as a student would fill it, mistakes and all. For the demo and the tests."""

from collections.abc import Sequence

from workbook_builder.sheets import Block, Sheet, Table, Values
from workbook_builder.sheets.blocks import quantities_in
from workbook_builder.sheets.cells import Formula, Grid, Value
from workbook_builder.sheets.engine import calculate
from workbook_builder.sheets.formulas import Binder
from workbook_builder.sheets.model import Model
from workbook_builder.sheets.quantity import Quantity, Role, Rule
from workbook_builder.xlsx.binding import bind_cells
from workbook_builder.xlsx.layout import lay_out
from workbook_builder.xlsx.writer import WorkbookWriter

from .assignment import Stamp, cover, task_models
from .classroom import Member
from .prompts import add_prompts
from .settings import Course


class FilledHandout:
    """It starts with the solution's formulas in every answer cell. Items go by defined name."""

    def __init__(self, course: Course, member: Member, models: Sequence[Model] = ()) -> None:
        self.course, self.member = course, member
        models = models or task_models(course, member)
        add_prompts(models, course.marking)
        shown = [_with_work_sheet(model) if course.level == "exam" else model for model in models]
        self.models = [cover(course, member, models), *shown]
        self.layout = lay_out(self.models)
        self.cells = bind_cells(self.layout)
        self.pasted: dict[str, int] = {}
        """Items whose cells were pasted from another file, with that file's personal mark."""

    def find(self, item: str) -> tuple[Model, Quantity]:
        task, name = item.split("_", 1)
        model = next(model for model in self.models if model.name == task)
        return model, model.quantities[name]

    def put(self, item: str, content: Sequence[Sequence[Value | Formula]]) -> None:
        """Replace all of an item's cells. Those that `content` does not reach are emptied."""
        model, quantity = self.find(item)
        sheet, top, left = self.layout.places[model.name][quantity.name]
        rows, columns = quantity.shape
        for i in range(rows):
            for j in range(columns):
                reached = i < len(content) and j < len(content[i])
                self.cells[sheet][top + i, left + j] = content[i][j] if reached else None

    def write(self, item: str, rule: Rule) -> None:
        """Fill an item with another formula, written as a task module would write it."""
        model, quantity = self.find(item)
        places = self.layout.places[model.name]
        sheet, top, left = places[quantity.name]
        binder = Binder(model, places, quantity, sheet)
        if quantity.array and isinstance(rule, str):
            self.put(item, [[Formula(binder.bind(rule, 0, 0), quantity.shape)]])
            for at in [at for at, content in self.cells[sheet].items() if content is None]:
                del self.cells[sheet][at]
        else:
            self.cells[sheet].update({(top + i, left + j): x for i, j, x in binder.cells(rule)})

    def values(self) -> dict[str, Grid]:
        sheets = calculate(self.cells)

        def grid(model: Model, quantity: Quantity) -> Grid:
            sheet, top, left = self.layout.places[model.name][quantity.name]
            rows, columns = quantity.shape
            return [line[left : left + columns] for line in sheets[sheet][top : top + rows]]

        return {
            model.defined_name(quantity): grid(model, quantity)
            for model in self.models
            for quantity in model.quantities.values()
        }

    def to_bytes(self) -> bytes:
        course, member = self.course, self.member
        stamp = Stamp(member.id, "handout", course.level, course.lang)
        writer = WorkbookWriter(self.layout, self.cells, handout=True)
        writer.pasted = self.pasted
        return writer.to_bytes(
            course.heading(), stamp=str(stamp), footer=member.label, mark=member.mark
        )


def _with_work_sheet(model: Model) -> Model:
    """The exam handout, and a sheet of the student's own for the steps that it leaves out."""
    exam = model.for_exam()
    blocks: list[Block] = []
    for block in model.blocks():
        rest = [
            quantity
            for quantity in quantities_in(block)
            if quantity.name not in exam.quantities and quantity.role is not Role.CHECK
        ]
        if rest:
            blocks.append(Table(block.rows, rest) if isinstance(block, Table) else Values(rest))
    sheets = [*exam.sheets, Sheet(f"{model.name} 2", model.say("tab"), blocks)]
    return Model(model.name, model.say, sheets, exam=True)
