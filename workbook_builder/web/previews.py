"""What the form of an assignment shows beside its fields: the list, a task, and the workbook."""

import base64
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import lru_cache

from workbook_builder.authored.opening import open_workbook
from workbook_builder.authored.roles import Placed, roles_in
from workbook_builder.building.drafts import Draft
from workbook_builder.course.lookup import scheme_of
from workbook_builder.course.preview import cipher_text, preview_roster
from workbook_builder.course.roster.reading import VOCABULARY
from workbook_builder.course.settings import Course
from workbook_builder.course.students import Student
from workbook_builder.errors import InputError, require_one_of
from workbook_builder.files import read_bytes
from workbook_builder.printing.document import statement_parts
from workbook_builder.printing.parts import Drawing, Part
from workbook_builder.sheets.cells import Position, column_name
from workbook_builder.tables import Account, Choice, Page, read_pages
from workbook_builder.tasks import get_task
from workbook_builder.tasks.task import Variant
from workbook_builder.tasks.validation import validate
from workbook_builder.text.language import LANGUAGES, language
from workbook_builder.text.messages import Phrase, cause_of

from .course_form import Form
from .grid import Grid
from .sheets import drawn_sheet

_MOST_COLUMNS, _ROWS_SAMPLED = 40, 12


@dataclass
class ListPreview:
    students: list[tuple[Student, str]] = field(default_factory=list)
    """Each with their cipher."""
    account: Account = field(default_factory=Account)
    refusal: Phrase = ""
    sheets: list[str] = field(default_factory=list)
    columns: dict[str, str] = field(default_factory=dict)
    """By letter, the first things that each holds."""


def choice_in(fields: Mapping[str, str], draft: Draft) -> Choice:
    def named(start: str) -> dict[str, str]:
        return {x.removeprefix(start): y for x, y in fields.items() if x.startswith(start) and y}

    return Choice.of(named("column:"), named("from_sheet:")) if draft.roster else Choice()


def list_preview(draft: Draft, fields: Mapping[str, str]) -> ListPreview | None:
    if not (file := draft.roster_file):
        return None
    preview, choice = ListPreview(), choice_in(fields, draft)
    try:
        pages = read_pages(file, VOCABULARY)
        preview.sheets = [page.sheet for page in pages]
        preview.columns = _columns(choice.pages_of(file, pages))
        by = fields["cipher_from"] or None
        students, preview.account = preview_roster(file, choice, by)
        for place, student in enumerate(students, 1):
            is_by_place = by == "position" and student.variant_number is None
            cipher = f"{place % 100:02d}" if is_by_place else cipher_text(student)
            preview.students.append((student, cipher))
    except InputError as error:
        preview.refusal = cause_of(error)
    return preview


def _columns(pages: Sequence[Page]) -> dict[str, str]:
    lines = max((page.lines for page in pages), key=len, default=[])[:_ROWS_SAMPLED]
    lines = [line for line in lines if len(line.cells) > 1] or lines
    columns = sorted({column for line in lines for column in line.cells})[:_MOST_COLUMNS]
    firsts = {x: [line.cells[x][:24] for line in lines if x in line.cells][:2] for x in columns}
    return {column_name(column): ", ".join(cells) for column, cells in firsts.items()}


@lru_cache(maxsize=64)
def task_preview(name: str, lang: str) -> list[tuple[str, Part, str]]:
    """The statement for cipher 01. Each part comes with its kind, and a picture with its data."""
    require_one_of(LANGUAGES, lang, "lang")
    task = get_task(name)
    parts = statement_parts(task.model(task.resolve({}, name, Variant(1, "0")), lang))

    def picture(part: Part) -> str:
        svg = part.picture.svg().encode() if isinstance(part, Drawing) else b""
        return base64.b64encode(svg).decode()

    return [(type(part).__name__, part, picture(part)) for part in parts]


@dataclass(frozen=True)
class WorkbookPreview:
    name: str
    sheets: list[str]
    grid: Grid
    placed: list[Placed]
    roles: dict[Position, str]
    """Of the cells on the sheet that is shown."""
    formulas: dict[Position, str]
    fault: Phrase
    """Why it would not build, as it stands."""


def workbook_preview(draft: Draft, form: Form, sheet: str, page: int) -> WorkbookPreview | None:
    if not (file := draft.workbook_file):
        return None
    try:
        original = open_workbook(content := read_bytes(file)).original
    except (ValueError, InputError):  # the class has lost its copy, and the form asks for one
        return None
    placed = roles_in(original, form.own)
    first = next((x.area.sheet for x in placed if x.area and x.role != "keep"), original.sheets[0])
    sheet = sheet if sheet in original.sheets else first
    roles: dict[Position, str] = {
        at: x.role for x in placed if x.area for on, at in original.within(x.area) if on == sheet
    }
    drawn = drawn_sheet(file, sheet)
    formulas = {at: original.formula_at((sheet, at)) for at in drawn.cells}
    grid = drawn.grid(language(), roles, page)
    fault: Phrase = ""
    try:
        course = validate(Course, {"tasks": form.own}, file.name).with_workbook(content)
        scheme_of(course, file.name)
    except InputError as error:
        fault = cause_of(error)
    return WorkbookPreview(file.name, original.sheets, grid, placed, roles, formulas, fault)
