import re

import openpyxl
import pytest
from pypdf import PdfReader
from pytest import approx

from tests.support import Class, pdf_pages, quick_tasks
from tests.tasks.test_every_task import faults
from workbook_builder import InputError, print_pdf, solve
from workbook_builder.printing.solutions import write_solution
from workbook_builder.sheets.evaluate import evaluate_all
from workbook_builder.tasks import get_task, reference_tables
from workbook_builder.text.digits import show
from workbook_builder.text.notation import visible

MARKUP = r"#x $a_1$ *b* _c_ @d <e> `f` \g [h] //i =1+1 frac(j; k) ^l"


def squeezed(path):
    return re.sub(r"\s", "", "".join(pdf_pages(path)))


def text_starts(page):
    """Where on the page each piece of text begins, in points."""
    starts = []

    def visit(text, page_matrix, text_matrix, *_):
        if text.strip():
            x_scale, _, _, y_scale, left, bottom = page_matrix
            starts.append((left + text_matrix[4] * x_scale, bottom + text_matrix[5] * y_scale))

    page.extract_text(visitor_text=visit)
    return starts


def assert_within_a4(path):
    for page in PdfReader(path).pages:
        size = sorted(round(float(side)) for side in (page.mediabox.width, page.mediabox.height))
        assert size == [595, 842]
        assert all(
            35 < x < page.mediabox.width - 40 and 15 < y < page.mediabox.height - 30
            for x, y in text_starts(page)
        )


@quick_tasks
def test_every_task_prints_the_references_figures_and_its_statement_none(name, tmp_path):
    group, task = Class.of(tmp_path, [name], ["50"], lang="ru"), get_task(name)
    inputs = group.member().inputs_of(name)
    model, values = task.model(inputs, "ru"), task.values(inputs)
    cells = [
        (q, x)
        for q in model.results()
        if q.final
        for row in model.grid(q, values[q.name])
        for x in row
    ]
    figures = {visible(show(x, q.digits, "ru")) for q, x in cells if isinstance(x, int | float)}
    assert figures
    times = [x for row in evaluate_all(model).get("t", []) for x in row]
    given = {show(x, 2, "ru") for x in times}  # standby's last useful times are among these
    for kind in ("solutions", "key", "statements"):
        (path,) = print_pdf(kind, out=group.out)
        assert_within_a4(path)
        text = squeezed(path)
        if kind == "statements":
            assert not [x for x in figures - given if len(x.strip("0,")) > 4 and x in text]
        else:
            assert not [figure for figure in figures if figure not in text], kind


def test_russian_has_decimal_commas_and_powers_of_ten_and_long_tables_are_abridged(tmp_path):
    group = Class.of(tmp_path, students=["01"], lang="ru")
    text = squeezed(print_pdf("solutions", out=group.out)[0])
    assert (
        "1,337·10−5" in text
        and "97,2469" in text
        and not re.search(r"\d\.\d{3}|\d[eE][-−+]\d", text)
    )
    r = [f"{x:.6f}".replace(".", ",") for x in group.member().inputs["lifetest"]["r"]]
    assert r[0] in text and r[-1] in text and r[100] not in text
    assert all(x in squeezed(print_pdf("statements", out=group.out)[0]) for x in r[::40])
    assert "97.2469" in squeezed(print_pdf("key", out=group.out, lang="en")[0])


@pytest.mark.exhaustive
def test_each_statement_starts_a_page_and_headers_repeat(tmp_path):
    ciphers = [f"{k:02d}" for k in range(100)]
    group, steps = Class.of(tmp_path, ["standby"], ciphers), []
    (path,) = print_pdf(
        "statements", out=group.out, progress=lambda done, total: steps.append((done, total))
    )
    assert [
        m[1] for page in pdf_pages(path) if (m := re.match(r"Reliability.*?Variant (\d\d)", page))
    ] == ciphers
    assert (100, 100) in steps
    pages = pdf_pages(print_pdf("key", out=group.out)[0])
    assert 1 < len(pages) < 6 and all("ID tmax" in page for page in pages)


def test_names_print_as_typed_however_long(tmp_path):
    long = "Длинное-Имя " * 10 + "Я" * 70
    group = Class.of(tmp_path, ["standby"], [("07", MARKUP), ("08", long)], title=MARKUP)
    group.hand_in("a.xlsx", group.filled())
    group.check()
    for kind in ("statements", "solutions", "key", "grades"):
        (path,) = print_pdf(kind, out=group.out)
        assert_within_a4(path)
        assert MARKUP.replace(" ", "") in squeezed(path) and "Я" * 70 in squeezed(path), kind


def test_the_mark_sheet_has_overrides_typed_since_the_check(tmp_path):
    group = Class.of(tmp_path, {"standby": {"points": 20}}, ["07", "08", "09"])
    with pytest.raises(InputError, match="nothing is marked yet"):
        print_pdf("grades", out=group.out)
    group.hand_in("a.xlsx", group.filled())
    group.check()
    book = openpyxl.load_workbook(group.out / "gradebook.xlsx")
    book.active["F3"] = 14.5
    book.save(group.out / "gradebook.xlsx")
    (page,) = pdf_pages(print_pdf("grades", out=group.out)[0])
    assert "No. ID Name" in page
    assert "07 20 20 20 5" in page and "08 — 14.5 20 4" in page and "09 — — 20 missing" in page


def test_reference_tables_need_no_class(tmp_path):
    pdf, workbook = print_pdf("tables", out=tmp_path)
    text = " ".join(pdf_pages(pdf))
    for figures in (
        "2,00 0,8862 0,4633 0,5227",
        "3,20 0,8957 0,3072 0,3430",
        "0,05 1,3581",
        "0,9750",
        "7,8147",
    ):
        assert figures in text
    assert (
        sum(
            c.data_type == "f"
            for sheet in openpyxl.load_workbook(workbook)
            for row in sheet
            for c in row
        )
        > 900
    )
    model = reference_tables.model("en")
    assert faults(model, evaluate_all(model), reference_tables.values()) == []
    assert reference_tables.SHAPES[::76] == approx([1, 4.8])


def test_one_worked_solution(tmp_path):
    write_solution(solve("markov", lang="en"), path := tmp_path / "markov.pdf")
    assert "19.87" in squeezed(path) and "Conclusions" in squeezed(path)
