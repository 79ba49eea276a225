"""Ordinary editing costs no marks. Where LibreOffice can make the edit, it does."""

import io
import os
import random
import re

import openpyxl
import pytest

from tests.in_office import edited_in_office
from tests.support import (
    Class,
    edited,
    flags,
    lost,
    named_cells,
    parts,
    rewritten,
    verdicts,
    zipped,
)
from workbook_builder.sheets.cells import Area, address, read_number
from workbook_builder.tasks import task_names


def place(work, item):
    model, quantity = work.find(item)
    return Area(*work.layout.places[model.name][quantity.name], *model.shapes()[quantity.name])


def span(cells):
    return ":".join(cells.corners())


def formulas(work, cells):
    """The edits that enter those cells' formulas, as the solution has them."""
    return [
        ("enter", cells.sheet, address(*at), "=" + content.text.replace(",", ";").replace("!", "."))
        for at, content in work.cells[cells.sheet].items()
        if cells.holds(*at)
    ]


def saved(content):
    return rewritten(content, lambda _, text: text.replace(' fullCalcOnLoad="1"', ""))


@pytest.fixture
def group(tmp_path):
    return Class.of(tmp_path, ["standby", "markov"], lang="ru")


@pytest.mark.exhaustive
def test_edits_made_in_libreoffice_cost_nothing(office, group, tmp_path):
    work = group.filled()
    time, uptime = (place(work, f"markov_{x}") for x in ("repair_time", "uptime"))
    q, w, mean, rate = (place(work, f"standby_{x}") for x in ("q", "w", "mean_life", "lambda0"))
    sheet, aside = q.sheet, w._replace(left=12)
    table = Area(sheet, w.top - 2, 0, w.rows + 2, w.columns + 1)
    edits = {
        "cut one cell down": [
            ("cut", time.sheet, span(time), time.sheet, span(uptime)),
            *formulas(work, time),
            *formulas(work, uptime),
        ],
        "moved aside, filled again": [
            ("cut", sheet, span(w), sheet, span(aside)),
            *formulas(work, w),
            ("clear", sheet, span(aside)),
        ],
        "moved aside with its headings, filled again": [
            ("cut", sheet, span(table), sheet, address(table.top, 11)),
            *formulas(work, w),
            ("clear", sheet, span(aside)),
        ],
        "moved aside": [("cut", sheet, span(q), sheet, span(q._replace(left=12)))],
        "finished on a copy": [
            ("copy_sheet", sheet, "Копия", 1),
            *(("clear", sheet, span(cells)) for cells in (q, w, mean)),
        ],
        "a table split between copies": [
            ("copy_sheet", sheet, "Копия", 4),
            ("clear", sheet, span(w._replace(rows=7))),
            ("clear", "Копия", span(w._replace(top=w.top + 7, rows=7))),
        ],
        "precision as displayed": [("precision_as_shown",)],
        "a What-If table": [
            ("enter", sheet, "L1", f"=1/{address(rate.top, rate.left)}"),
            ("enter", sheet, "K2", "0.00065"),
            ("what_if", sheet, "K2:L2", "L1", span(rate)),
            ("enter", sheet, address(mean.top, mean.left), "=L2"),
        ],
    }
    content = work.to_bytes()
    files = edited_in_office(tmp_path, {name: (content, steps) for name, steps in edits.items()})
    marks = {name: group.mark(file) for name, file in files.items()}
    assert {name: verdicts(mark) for name, mark in marks.items()} == {x: {} for x in edits}
    assert set().union(*map(flags, marks.values())) <= {"found_by_label", "stored_values"}
    assert flags(marks["precision as displayed"]) == set()


def with_names_left_behind(content, before):
    """The program moves the cells and mends their formulas, but does not know of names."""
    pattern = re.compile(r"<definedNames>.*</definedNames>")
    names = pattern.search(parts(before)["xl/workbook.xml"].decode())[0]
    return rewritten(content, lambda _, text: pattern.sub(names, text))


def random_edits(work, draw):
    """One of each harmless kind. Rows go in last, so that the addresses before them hold."""
    model = work.models[1]
    items = [model.defined_name(quantity) for quantity in model.marked()]
    cells = place(work, draw.choice(items))
    sheet, other = cells.sheet, place(work, draw.choice(items))
    single = cells._replace(rows=1, columns=1)
    cuts = [
        ("cut", sheet, span(cells), sheet, address(cells.top + draw.randint(0, 3), 40)),
        ("cut", sheet, span(cells), "Черновик", "F5"),
        ("cut", sheet, span(cells._replace(left=0, columns=39)), sheet, "A3000"),
        ("cut", sheet, span(single), sheet, address(cells.top, 40)),
    ]
    scratch = [("enter", "Черновик", f"A{k}", f"{draw.random():.4f}") for k in range(1, 6)]
    lines = [
        ("insert_rows", other.sheet, max(0, other.top + draw.randint(-3, 3)), draw.randint(1, 3)),
        ("insert_columns", other.sheet, draw.randint(0, 6), 1),
        ("insert_rows", work.layout.pages[0].name, 1, 1),
    ]
    return [
        ("add_sheet", "Черновик"),
        *scratch,
        ("sort", "Черновик", "A1:A5"),
        *draw.sample(cuts, draw.choice([0, 1, 1])),
        *draw.sample(lines, 2),
        *[("copy_sheet", sheet, "Копия", draw.randint(0, 2))] * draw.randint(0, 1),
        *[("rename", sheet, "Мой лист")] * draw.randint(0, 1),
    ]


def named_values(content):
    """What a program stored under each defined name, to six digits."""
    book = openpyxl.load_workbook(io.BytesIO(content), data_only=True)
    return {
        name: {
            f"{round(x.value, 12) + 0:.6g}" if isinstance(x.value, int | float) else x.value
            for row in named_cells(book, name)
            for x in row
        }
        - {None}
        for name in book.defined_names
        if not name.endswith("conclusions")
    }


@pytest.mark.exhaustive
def test_random_harmless_edits_never_cost_points_in_silence(office, tmp_path, record_property):
    """Each file is marked as LibreOffice saved it, and again with its names left behind.

    EDIT_SEEDS in the environment sets the number of files for each task.
    """
    groups, jobs = {}, {}
    for seed in range(int(os.environ.get("EDIT_SEEDS", "1"))):
        for name in task_names():
            draw = random.Random(f"{name} {seed}")
            level, cipher = draw.choice(["guided", "exam"]), f"{draw.randrange(100):02d}"
            group = Class.of(tmp_path / f"{name}{seed}", [name], [cipher], level=level, lang="ru")
            work = group.filled()
            groups[name, seed], jobs[name, seed] = (
                group,
                (work.to_bytes(), random_edits(work, draw)),
            )
    silent, files = {}, edited_in_office(tmp_path, jobs)
    for key, content in files.items():
        before, after = named_values(jobs[key][0]), named_values(content)
        if any(after[name] - before[name] for name in before):  # a blank row in a product, say
            record_property("Edited files, saved: left out, since the edit broke a formula", 1)
            continue
        stale = with_names_left_behind(content, jobs[key][0])
        for form, file in {"saved": content, "stale": stale}.items():
            mark = groups[key].mark(file)
            failed = {name: x for name, x in lost(mark).items() if x != "review"}
            accused = flags(mark) - {"found_by_label", "stored_values"}
            if failed or accused:
                silent[key, form] = failed, accused, jobs[key][1][7:]
            record_property(f"Edited files, {form}: {'in review' if lost(mark) else 'full'}", 1)
    assert not silent, silent
    assert len(files) > 0.9 * len(jobs)


def test_a_row_inserted_where_names_stay_behind_costs_nothing(group):
    def shifted(_, text):
        """The names of a file that has gained a row point one row above their cells."""
        names = r"(?<=\$)\d+(?=[^<>]*</definedName>)"
        return re.sub(names, lambda row: str(max(1, int(row[0]) - 1)), text)

    mark = group.mark(rewritten(group.filled().to_bytes(), shifted))
    assert (verdicts(mark), flags(mark)) == ({}, {"found_by_label"})
    empty = group.mark(rewritten(group.workbook("handout"), shifted))
    assert set(verdicts(empty).values()) == {"missing"}


@pytest.mark.parametrize(
    ("labelled", "named", "verdict"),
    [("", "*2", "correct"), ("*2", "", "review"), ("*2", "*3", "wrong"), (None, "", "correct")],
)
def test_of_two_answers_the_labelled_one_counts_and_a_better_other_goes_to_review(
    group, labelled, named, verdict
):
    def moved(book):
        cell = named_cells(book, "markov_gain")[0][0]
        cell.parent["M5"], formula = cell.value + named, cell.value
        cell.value = None if labelled is None else formula + labelled
        book.defined_names["markov_gain"].attr_text = f"'{cell.parent.title}'!$M$5"

    item = group.mark(edited(group.filled().to_bytes(), moved)).items["markov_gain"]
    assert item.verdict == verdict
    assert verdict != "review" or "!M5" in item.cause.text("en")


def test_copies_of_a_sheet_are_no_way_to_offer_two_answers(tmp_path):
    group = Class.of(tmp_path, ["standby"])

    def hedged(book):
        book.copy_worksheet(book["Standby"])
        named_cells(book, "standby_mean_life")[0][0].value = "=2/standby_lambda0"

    assert lost(group.mark(edited(group.filled().to_bytes(), hedged))) == {
        "standby_mean_life": "review"
    }


def test_a_cell_that_was_cut_away_from_its_name_and_label_goes_to_review(group):
    def cut(book):
        cell = named_cells(book, "markov_gain")[0][0]
        cell.parent.move_range(cell.coordinate, cols=9)

    assert lost(group.mark(edited(group.filled().to_bytes(), cut))) == {"markov_gain": "review"}


def test_givens_that_excel_cut_to_their_displayed_digits_are_put_back(tmp_path):
    group = Class.of(tmp_path, ["lifetest"])
    work = group.filled()
    work.put("lifetest_r", [[round(row[0], 3)] for row in work.values()["lifetest_r"]])
    content = saved(work.to_bytes())
    assert "altered_inputs" in flags(group.mark(content))
    mark = group.mark(
        rewritten(content, lambda _, x: x.replace("<calcPr", '<calcPr fullPrecision="0"'))
    )
    assert (verdicts(mark), flags(mark)) == ({}, set())


@pytest.mark.parametrize("kind", ["Google", "What-If"])
def test_what_only_the_students_program_can_calculate_is_a_formula(group, kind):
    """The answers that rest on it are work too."""
    work = group.filled()
    value = work.values()["markov_unavailability"][0][0]
    cell = address(*place(work, "markov_unavailability")[1:3])
    sealed = {
        "Google": f'<f>IFERROR(__xludf.DUMMYFUNCTION("QUERY(B1:B9)"),{value!r})</f>',
        "What-If": f'<f t="dataTable" ref="{cell}" dt2D="0" dtr="0" r1="E5"/>',
    }[kind]

    def change(name, text):
        pattern = rf'(<c r="{cell}"[^>]*>)<f>SUMIF.*?</f>'
        text, count = re.subn(pattern, lambda found: found[1] + sealed, text)
        assert count == (name == "xl/worksheets/sheet4.xml")
        return text

    assert verdicts(group.mark(saved(rewritten(work.to_bytes(), change)))) == {}


@pytest.mark.parametrize("rows", ['ROW(INDIRECT("1:"&ROWS(markov_p)))', "ROW(OFFSET(A1,0,0,9))"])
def test_row_of_a_computed_range_is_right_or_goes_to_review(group, rows):
    def change(book):
        cell = named_cells(book, "markov_gain")[0][0]
        cell.value += f"*SUMPRODUCT({rows}^0)/ROWS({rows[4:-1]})"

    assert set(lost(group.mark(edited(group.filled().to_bytes(), change))).values()) <= {"review"}


@pytest.mark.parametrize(
    ("text", "number"),
    [("2.468,75", 2468.75), ("2,468.75", 2468.75), ("1.234.567", 1234567), ("2,468", 2.468),
     ("-1,234,567.5", -1234567.5), ("2.46,8", None), ("0.123,4", None), ("1,234.567,8", None)],
)  # fmt: skip
def test_thousands_are_read_with_either_mark(text, number):
    assert read_number(text) == number


@pytest.mark.parametrize("form", ["{:,.2f}", "{:,.0f}"])
@pytest.mark.parametrize("marks", [",.", ".,"])
def test_a_large_number_typed_as_text_is_read(tmp_path, form, marks):
    group = Class.of(tmp_path, ["testplan"], numbers="book")
    work = group.filled()
    low, high = (work.values()[f"testplan_total_time_{end}"][0][0] for end in ("min", "max"))
    text = form.format((low + high) / 2).translate(str.maketrans(",.", marks))
    assert marks[0] in text

    def typed(book):
        named_cells(book, "testplan_total_time")[0][0].value = text

    assert (
        group.mark(edited(work.to_bytes(), typed)).items["testplan_total_time"].verdict == "correct"
    )


def test_a_numbers_document_is_one_line_as_a_file_a_folder_or_in_a_zip(group):
    inside = {"Index/Document.iwa": b"a", "Metadata/Properties.plist": b"b", "preview.jpg": b"c"}
    group.hand_in("a.numbers", zipped(inside))
    group.hand_in("c.zip", zipped({f"c.numbers/{name}": part for name, part in inside.items()}))
    for name, part in inside.items():
        group.hand_in(f"b.numbers/{name}", part)
    _, unmatched = group.check()
    assert [x["file"] for x in unmatched] == ["in/a.numbers", "in/b.numbers", "in/c.zip/c.numbers"]
    assert all("Export it as xlsx" in x["reason"] for x in unmatched)


@pytest.mark.parametrize(("folder", "depth"), [("д" * 60, 6), ("a", 1100), ("b" * 200, 25)])
def test_a_file_under_a_long_or_deep_path_is_read_or_listed(tmp_path, monkeypatch, folder, depth):
    group = Class.of(tmp_path, ["lifetable"])
    content = group.filled().to_bytes()
    monkeypatch.chdir(tmp_path)
    for name in ["in", *[folder] * depth]:
        os.mkdir(name)  # noqa: PTH102
        os.chdir(name)
    with open("work.xlsx", "wb") as file:  # noqa: PTH123
        file.write(content)
    try:
        os.chdir(tmp_path)
        students, unmatched = group.check()
    finally:  # pytest's own tidying cannot go so deep
        for number in range(depth):
            (tmp_path / "in" / folder).rename(tmp_path / str(number))
            (tmp_path / "in").rmdir()
            (tmp_path / str(number)).rename(tmp_path / "in")
    too_long = len(folder) * depth > 4096
    assert (students["07"]["status"], len(unmatched)) == (
        ("missing", 1) if too_long else ("graded", 0)
    )
