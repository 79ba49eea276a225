"""One workbook gets the same marks, whatever saved it and however it was rearranged."""

import re

import cellrune
import pytest

from tests.support import (
    Class,
    edited,
    exhaustive,
    named_cells,
    rewritten,
    verdicts,
)
from workbook_builder.xlsx import office as libreoffice

STUDENTS = [("07", "Студент А"), ("00412", "Студент Б"), ("2310-ИС-1037", "Студент В")]
STRICT = {
    f"schemas.openxmlformats.org/{part}/2006/{old}": f"purl.oclc.org/ooxml/{part}/{new}"
    for part, old, new in [
        ("spreadsheetml", "main", "main"),
        ("officeDocument", "relationships", "relationships"),
        ("officeDocument", "custom-properties", "customProperties"),
    ]
}
# The slips that `flawed` makes, and what follows from them.
EXPECTED = {
    "standby_q": "wrong",
    "standby_w": "carried",
    "markov_gain": "typed",
    "markov_uptime": "missing",
}


@pytest.fixture
def group(tmp_path):
    return Class.of(tmp_path, ["standby", "markov"], STUDENTS, lang="ru")


def flawed(group, student=None):
    work = group.filled(student)
    work.write("standby_q", lambda i, j: "1-{p}" + "^2" * (j == 1))
    work.put("markov_gain", work.values()["markov_gain"])
    work.put("markov_uptime", [])
    return work.to_bytes()


def by_excel(content):
    return rewritten(content, lambda _, text: text.replace(' fullCalcOnLoad="1"', ""))


def strict(content):
    return rewritten(
        by_excel(content), lambda _, text: re.sub("|".join(STRICT), lambda m: STRICT[m[0]], text)
    )


def by_google(content):
    """No properties at all, so no stamp; WPS and OnlyOffice may drop the stamp too."""
    gone = r"<(Override|Relationship) [^>]*docProps[^>]*/>"
    return rewritten(
        by_excel(content), lambda name, text: None if "docProps" in name else re.sub(gone, "", text)
    )


def by_wps(content):
    return rewritten(content, lambda _, text: text.replace("Microsoft Excel", "WPS Spreadsheets"))


def with_macros(content):
    plain = "vnd.openxmlformats-officedocument.spreadsheetml.sheet.main"
    return rewritten(
        content, lambda _, text: text.replace(plain, "vnd.ms-excel.sheet.macroEnabled.main")
    )


def with_shared_formulas(content):
    def share(name, text):
        cells = re.findall(r'<c r="(B\d+)"[^>]*><f>(1-B\d+)</f>', text)
        for number, (_, formula) in enumerate(cells):
            first = f'<f t="shared" ref="{cells[0][0]}:{cells[-1][0]}" si="0">{formula}</f>'
            text = text.replace(f"<f>{formula}</f>", '<f t="shared" si="0"/>' if number else first)
        assert len(cells) == 14 or name != "xl/worksheets/sheet2.xml"
        return text

    return rewritten(content, share)


def with_no_stored_values(content):
    return edited(content, lambda book: None)


def rearranged(content):
    """Rows and a column inserted, above and inside the tables; sheets renamed and reordered."""
    with cellrune.Workbook.from_bytes(rewritten(content, without_drawings)) as book:
        changes = []
        for name in ("standby_q", "standby_p", "markov_matrix"):
            area = book.inspect_defined_name(name)["result"]
            row = int(re.search(r"\d+", area["range"])[0])
            changes.append(
                {"kind": "insert_rows", "sheet": area["sheet_name"], "row": row + 3, "count": 2}
            )
        changes = [
            *changes[:2],
            {"kind": "insert_rows", "sheet": area["sheet_name"], "row": 2, "count": 5},
            {"kind": "insert_columns", "sheet": "Дублирование", "column": 4, "count": 1},
            {"kind": "rename_sheet", "sheet": area["sheet_name"], "new_name": "мой 'лист'!"},
        ]
        book.apply_changes(0, changes)
        book.calculate()
        return edited(book.to_bytes(), lambda book: book.move_sheet(book.sheetnames[0], 2))


def without_drawings(_, text):
    return re.sub(
        r"<drawing [^>]*/>|<(conditionalFormatting|ignoredErrors|rowBreaks).*?</\1>", "", text
    )


def with_a_note_in_an_inserted_row(content):
    def note(book):
        cell = named_cells(book, "standby_q")[3][0]
        cell.parent.cell(cell.row, 1).value = "проверить"

    return edited(rearranged(content), note)


def with_names_broken(content):
    return rewritten(
        content, lambda _, text: re.sub(r"(<definedName name=\"[a-z][^>]*>)[^<]*", r"\1#REF!", text)
    )


def rearranged_with_names_lost(content):
    return edited(rearranged(content), lambda book: book.defined_names.clear())


@pytest.mark.parametrize(
    "form",
    [
        *(by_excel, with_no_stored_values, rearranged),
        *map(exhaustive, (strict, by_google, by_wps, with_macros, with_shared_formulas)),
        *map(exhaustive, (with_a_note_in_an_inserted_row, with_names_broken)),
    ],
)
def test_every_form_of_a_workbook_gets_the_same_marks(group, form):
    original, mark = group.mark(flawed(group)), group.mark(form(flawed(group)))
    assert (mark.student, verdicts(mark)) == ("7", EXPECTED)
    assert [item.score for item in mark.items.values()] == [
        item.score for item in original.items.values()
    ]


def test_cells_that_neither_name_nor_label_makes_sure_of_go_to_review(group):
    def unlabelled(book):
        cell = named_cells(book, "markov_availability")[0][0]
        cell.parent.cell(cell.row, 1).value = cell.parent.cell(cell.row, 4).value = None
        cell.value = "=markov_unavailability"
        del book.defined_names["markov_availability"]

    assert verdicts(group.mark(edited(flawed(group), unlabelled))) == EXPECTED | {
        "markov_availability": "review"
    }
    assert verdicts(group.mark(rearranged_with_names_lost(flawed(group)))) == EXPECTED


def test_feedback_gives_the_addresses_of_the_students_own_file(group):
    before, after = (
        group.mark(x).items["markov_gain"] for x in (flawed(group), rearranged(flawed(group)))
    )
    assert int(after.spots[0].cell[1:]) == int(before.spots[0].cell[1:]) + 5
    assert after.sheet == "мой 'лист'!"


@pytest.mark.exhaustive
def test_xls_and_ods_get_the_same_marks_through_libreoffice(office, group, tmp_path):
    for (student, _), kind in zip(STUDENTS, ("xls", "ods", "xlsx")):
        (source := tmp_path / f"work {kind}.xlsx").write_bytes(flawed(group, student))
        libreoffice.convert([source], tmp_path / "in", kind)
    students, unmatched = group.check()
    assert unmatched == []
    for student in students.values():
        assert {
            n: i["verdict"] for n, i in student["items"].items() if i["verdict"] != "correct"
        } == EXPECTED
        assert student["flags"] == []
