"""The teacher's overrides and comments: typed in the gradebook, and kept in overrides.json."""

from collections.abc import Iterator
from contextlib import closing
from pathlib import Path

from pydantic import BaseModel

from workbook_builder.course.classroom import read_json
from workbook_builder.course.settings import FORMAT
from workbook_builder.course.students import key_of
from workbook_builder.errors import FileError, InputError
from workbook_builder.sheets import Wording
from workbook_builder.sheets.cells import Area, Value, address, is_blank, read_number
from workbook_builder.text.digits import is_number
from workbook_builder.text.language import LANGUAGES
from workbook_builder.text.messages import Message
from workbook_builder.text.notation import visible
from workbook_builder.xlsx.reader import Book

WHOLE = ""
"""The item under which a ruling on a student's total is kept."""

_FIELDS = ("id", "item", "override", "comment", "status", "ruling", "total", "points", "grade")


class Ruling(BaseModel):
    points: float | None = None
    comment: str = ""


class Rulings(BaseModel):
    format: int = FORMAT
    students: dict[str, dict[str, Ruling]] = {}
    """By the key of the ID, then by item."""

    def of(self, student: str, item: str = WHOLE) -> Ruling:
        return self.students.get(student, {}).get(item) or _NONE


_NONE = Ruling()


def rulings_file(folder: Path) -> Path:
    return folder / "overrides.json"


def read_rulings(folder: Path) -> Rulings:
    """The gradebook has the last word on every row that it lists; the record keeps the rest."""
    record, gradebook = rulings_file(folder), folder / "gradebook.xlsx"
    rulings = read_json(Rulings, record) if record.exists() else Rulings()
    if gradebook.exists():
        for (student, item), ruling in _in_gradebook(gradebook).items():
            if ruling != _NONE:
                rulings.students.setdefault(student, {})[item] = ruling
            elif item in rulings.students.get(student, {}):
                del rulings.students[student][item]
    return rulings


def _in_gradebook(path: Path) -> dict[tuple[str, str], Ruling]:
    def refusal(cause: Message) -> InputError:
        hint = Message("gradebook_remedy")
        return InputError.at(path, Message("with_hint", cause=cause, hint=hint))

    try:
        book = Book(path.read_bytes(), most_cells=20_000_000)
    except OSError:
        raise FileError.at(path, Message("gradebook_open")) from None
    except ValueError:
        raise refusal(Message("gradebook_damaged")) from None
    found: dict[tuple[str, str], Ruling] = {}
    with closing(book):
        sheets = {sheet: header for sheet in book.sheets if (header := _header(book, path, sheet))}
        if not any("status" in columns for _, columns in sheets.values()):
            raise refusal(Message("gradebook_without_marks"))
        for sheet, header in sheets.items():
            for key, ruling in _rows(book, path, sheet, *header):
                earlier = found.setdefault(key, ruling)  # the items sheet, over the review queue
                earlier.points = ruling.points if earlier.points is None else earlier.points
                if ruling.comment not in earlier.comment:
                    earlier.comment = f"{earlier.comment} {ruling.comment}".strip()
    return found


def _header(book: Book, path: Path, sheet: str) -> tuple[int, dict[str, int]] | None:
    titles = {
        visible(Wording("grading", lang)(f"head_{field}")): field
        for lang in LANGUAGES
        for field in _FIELDS
    }
    rows: dict[int, dict[str, int]] = {}
    for (row, column), cell in book.cells(Area(sheet, 0, 0, 10, 100)).items():
        if isinstance(cell.stored, str) and cell.stored.strip() in titles:
            field = titles[cell.stored.strip()]
            rows.setdefault(row, {}).setdefault("override" if field == "ruling" else field, column)
    for row, columns in rows.items():
        if columns.keys() >= {"id", "override", "comment"} and columns.keys() & {"item", "status"}:
            return row, columns
        if len(columns.keys() & {"id", "override", "comment", "item", "status"}) > 2:
            where = Message("in_sheet", file=path, sheet=sheet)
            place = Message("in_row", table=where, row=row + 1)
            raise InputError.at(place, Message("title_changed"))
    return None


def _rows(
    book: Book, path: Path, sheet: str, header: int, columns: dict[str, int]
) -> Iterator[tuple[tuple[str, str], Ruling]]:
    used = book.used(sheet)

    def refusal(row: int, column: int, cause: Message) -> InputError:
        where = Message("in_sheet", file=path, sheet=sheet)
        return InputError.at(Message("in_cell", sheet=where, cell=address(row, column)), cause)

    def area(left: int, width: int = 1) -> Area:
        return Area(sheet, header + 1, left, used.top + used.rows, width)

    def column(field: str) -> dict[int, Value]:
        cells = book.cells(area(columns[field])) if field in columns else {}
        if any(cell.formula and cell.stored is None for cell in cells.values()):
            book.calculate()
            return {at[0]: entry.value for at, entry in book.entries(area(columns[field])).items()}
        return {row: cell.stored for (row, _), cell in cells.items()}

    # Whatever is typed over a formula would be lost without a word.
    tasks = range(columns.get("status", columns["override"]) + 1, columns["override"])
    for left in [
        *tasks,
        *(columns[name] for name in ("total", "points", "grade") if name in columns),
    ]:
        cells = book.cells(area(left))
        if not any(cell.formula for cell in cells.values()):
            continue
        for at, cell in cells.items():
            if not cell.formula and not is_blank(cell.stored):
                proper = address(at[0], columns["override"])
                raise refusal(*at, Message("typed_over_formula", cell=proper))

    items, points, comments = column("item"), column("override"), column("comment")
    for row, student in column("id").items():
        value = points.get(row)
        number = read_number(value) if isinstance(value, str) else value
        if not is_blank(value) and not (is_number(number) and 0 <= number < 1e9):
            raise refusal(row, columns["override"], Message("not_points", value=value))
        ruling = Ruling(
            points=number if is_number(number) else None, comment=_text(comments.get(row))
        )
        if "item" not in columns or items.get(row):
            yield (key_of(_text(student)), _text(items.get(row))), ruling


def _text(value: Value) -> str:
    return f"{value:.15g}" if is_number(value) else str(value or "").strip()
