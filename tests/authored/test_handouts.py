"""A handout is the teacher's file with other numbers and empty cells, and gives nothing away."""

import copy
import math
import re

import pytest
from lxml import etree

from tests.authored.support import PUMPS, Own, book, sheets_of, task
from tests.support import named_cells, parts, pdf_pages, rewritten, zipped
from workbook_builder import InputError, print_pdf
from workbook_builder.xlsx.office import convert


@pytest.fixture(scope="module")
def pumps(tmp_path_factory):
    return Own.on(tmp_path_factory.mktemp("pumps"), students=("07", "52"))


def by_closed_form(numbers):
    rate, ready = numbers["rate"], 1 / (1 + numbers["rate"] * numbers["repair"])
    p = [math.exp(-rate * t) for t in range(0, 1001, 100)]
    return {
        "mttf": [1 / (3 * rate) + 1 / (2 * rate)],
        "ready": [ready],
        "cost": [3 * 8760 * ready * rate * sum(numbers["costs"])],
        "station": [x**3 + 3 * x**2 * (1 - x) for x in p],
    }


def column(workbook, name):
    return [row[0].value for row in named_cells(workbook, name)]


@pytest.mark.parametrize(("student", "rate"), [("07", 0.001), ("52", 0.0015)])
def test_the_solution_and_the_key_against_closed_forms(pumps, student, rate):
    numbers = pumps.member(student).inputs["pumps"]
    solution = sheets_of(pumps.file("solution", student), values=True)
    assert column(solution, "pumps_rate") == [numbers["rate"]] == [rate]
    for name, values in by_closed_form(numbers).items():
        assert column(solution, f"pumps_{name}") == pytest.approx(values)
    header, *rows = sheets_of((pumps.out / "key.xlsx").read_bytes())["pumps"].values
    key = dict(zip(header, next(row for row in rows if row[0] == student)))
    assert key["Failure rate of a pump, 1/h (B3)"] == rate
    assert key["Yearly cost (B5)"] == pytest.approx(by_closed_form(numbers)["cost"][0])


def test_only_the_givens_and_the_answers_differ_from_the_original(pumps):
    original, handout = sheets_of(PUMPS), sheets_of(pumps.file("handout", "52"))
    assert handout.sheetnames == ["Assignment", "Data", "Work"]
    assert column(handout, "student_id") == ["52"]
    changed = set()
    for sheet in ("Data", "Work"):
        assert handout[sheet].merged_cells == original[sheet].merged_cells
        for old in (cell for row in original[sheet] for cell in row):
            new = handout[sheet][old.coordinate]
            for look in ("fill", "border", "alignment", "number_format"):
                assert copy.copy(getattr(new, look)) == copy.copy(getattr(old, look))
            if new.value != old.value:
                assert (new.value is None) == (sheet == "Work")
                changed.add(f"{sheet}!{old.coordinate}")
    answers = {f"Work!B{n}" for n in (2, 3, 4, 5)}
    answers |= {f"Work!{c}{n}" for c in "BC" for n in range(8, 19)}
    assert answers < changed <= answers | {f"Data!B{n}" for n in (3, 4, 7, 8, 9, 10)}
    before, after = parts(PUMPS), parts(pumps.file("handout"))
    for part in ("xl/theme/theme1.xml", "xl/drawings/drawing1.xml"):
        assert after[part] == before[part]


def test_libreoffice_recalculates_the_same_and_prints_the_papers(pumps, office, tmp_path):
    (saved,) = convert([pumps.out / "solutions" / "52.xlsx"], tmp_path, recalculate=True)
    for name, values in by_closed_form(pumps.member("52").inputs["pumps"]).items():
        assert column(sheets_of(saved.read_bytes(), True), f"pumps_{name}") == pytest.approx(values)
    text = " ".join(pdf_pages(*print_pdf("statements", out=pumps.out, students=["52"])))
    assert "A pumping station" in text and "0.0015" in text and "555.6" not in text


def test_without_libreoffice_the_key_is_printed_and_the_statements_say_why_not(pumps, monkeypatch):
    monkeypatch.setattr("workbook_builder.printing.office.find_office", lambda: None)
    assert "555.5556" in " ".join(pdf_pages(*print_pdf("key", out=pumps.out)))
    with pytest.raises(InputError, match="LibreOffice, which is not installed"):
        print_pdf("solutions", out=pumps.out)


def everything_in(content):
    return "".join(part.decode(errors="replace") for part in parts(content).values())


def assert_sound(content):
    """Every link leads to a part, and every part that is declared is there."""
    files = parts(content)
    for name in re.findall(r'PartName="/([^"]+)"', files["[Content_Types].xml"].decode()):
        assert name in files
    names = {name.rpartition("/")[2] for name in files}
    for name in (name for name in files if name.endswith(".rels")):
        assert {x.get("Target").rpartition("/")[2] for x in etree.fromstring(files[name])} <= names


def test_no_part_of_a_handout_keeps_a_result_or_a_private_word(tmp_path):
    def extras(workbook):
        work = workbook.get_worksheet_by_name("Work")
        chart = workbook.add_chart({"type": "line"})
        chart.add_series({"values": "=Work!$B$1:$B$2", "values_data": [86419.69, 86420.69]})
        work.insert_chart("E1", chart)
        columns = [{"header": "x"}, {"header": "y", "formula": "=[@x]*Work!$A$1+31415"}]
        work.add_table("H1:I3", {"data": [[1], [2]], "columns": columns})
        work.insert_textbox("E20", "86419.69", {"textlink": "=Work!$B$1"})
        workbook.set_properties({"comments": "Whisper"})
        workbook.define_name("hush", "=Secret!$A$1")
        workbook.get_worksheet_by_name("Secret").write_comment("A1", "Whisper")

    cells = {"A1": 12345.67, "B1": ("=A1*7", 86419.69), "B2": ("=B1+1", 86420.69)}
    cells["B3"] = ('="So it is "&B1', "So it is 86419.69")
    content = book({"Work": cells, "Secret": {"A1": "Rosebud"}}, extras)
    link = '<Relationship Id="t" Target="docProps/thumbnail.jpeg" Type="http://x/thumbnail"/></'
    content = rewritten(content, lambda n, x: x.replace("</", link) if n == "_rels/.rels" else x)
    content = zipped(parts(content) | {"docProps/thumbnail.jpeg": b"A picture of it"})
    secrets = ["8641", "8642", "A1*7", "31415", "Rosebud", "Secret", "Whisper", "hush", "A picture"]
    assert all(secret in everything_in(content) for secret in secrets)
    answers = {"b": "Work!B1", "y": "Work!I2:I3"}
    own = Own.on(tmp_path, content, task({"a": "Work!A1"}, answers, 'private = ["Secret"]'))
    handout = own.file("handout")
    assert [secret for secret in secrets if secret in everything_in(handout)] == []
    assert sheets_of(handout)["Work"]["B2"].value == "=B1+1"
    assert sheets_of(own.file("solution"))["Secret"]["A1"].value == "Rosebud"
    assert_sound(handout)


def test_steps_are_emptied_and_a_kept_formula_outlives_the_one_it_was_shared_with(tmp_path):
    def shared(_, xml):
        xml = xml.replace("<f>A1*2</f>", '<f t="shared" ref="B1:B3" si="0">A1*2</f>')
        return re.sub(r"<f>A[23]\*2</f>", '<f t="shared" si="0"/>', xml)

    cells = {f"A{n}": n for n in (1, 2, 3)} | {f"B{n}": f"=A{n}*2" for n in (1, 2, 3)}
    content = rewritten(book({"S": cells | {"C1": "=SUM(B1:B3)"}}), shared)
    roles = task({"a": ("A1:A3", "value = [4, 5, 6]")}, {"c": "C1"}, 'keep = ["B3"]')
    own = Own.on(tmp_path, content, roles)
    formulas, values = (sheets_of(own.file("handout"), x)["S"] for x in (False, True))
    assert [formulas[at].value for at in ("B1", "B2", "B3", "C1")] == [None, None, "=A3*2", None]
    assert values["B3"].value == 12
    assert "emptied in the handout, though they earn no points: S!B1:B2" in own.notices


def test_a_what_if_table_is_left_empty(tmp_path):
    table = '<c r="E2"><f t="dataTable" ref="E2:E3" r1="A1"/>'
    cells = {"A1": 50, "B1": "=A1*2", "E1": "=B1", "D2": 1, "D3": 2, "E2": 2, "E3": 4}
    content = rewritten(book({"S": cells}), lambda _, xml: xml.replace('<c r="E2">', table))
    own = Own.on(tmp_path, content, task({"a": "A1"}, {"b": "B1"}))
    assert "What-If tables S!E2:E3" in own.notices
    for kind in ("handout", "solution"):
        assert [cell.value for cell in sheets_of(own.file(kind))["S"]["E"]] == ["=B1", None, None]
    with pytest.raises(InputError, match=r"answers.e: S!E2: this is a What-If"):
        Own.on(tmp_path / "other", content, task({"a": "A1"}, {"e": "E2:E3"}))


def test_cautions_name_what_may_be_in_plain_sight(tmp_path):
    def extras(workbook):
        sheet = workbook.get_worksheet_by_name("S")
        sheet.write_comment("B1", "Divide")
        sheet.insert_textbox("H1", "It should be about 142,86")
        sheet.conditional_format("B1", {"type": "formula", "criteria": "=B1=1E4/A1"})
        workbook.define_name("thrice", "=ABS(S!$A$3)*3")
        workbook.get_worksheet_by_name("Behind").hide()

    cells = {"A1": 70, "A2": 90, "A3": 5, "A5": "A pump lasts 70 days", "A6": 1, "A7": 3.1416}
    cells |= {
        "B1": "=10000/A1",
        "B2": "=10000/A2",
        "B3": "=thrice",
        "B4": "=A1-65",
        "D1": 142.857,
        "D2": "ans 143",
    }
    given = {"a": ("A1", "vary = 0.2"), "idle": "A7", "c": ("A3", "vary = 0.1")}
    content = book({"S": cells, "Behind": {}}, extras)
    given = {k: (f"S!{x[0]}", x[1]) if isinstance(x, tuple) else f"S!{x}" for k, x in given.items()}
    notices = Own.on(
        tmp_path, content, task(given, {"b": "S!B1", "same": "S!B3", "gap": "S!B4"})
    ).notices
    for caution in (
        "no stored results",
        'hidden sheet "Behind"',
        "notes on S!B1 stay",
        "look like a copy of a result: S!D1:D2.",
        "keep does not list them: S!B2.",
        "S!B1 keep a formatting or validation rule",
        "the defined name thrice stays",
        'a rule on the sheet "S"',
        "same for everyone, to within 0.1%: same (S!B3).",
        "negative in some variants: gap (S!B4).",
        "no answer rests on idle",
        "c (S!A3) is the same for everyone",
        "your 70 is also written in S!A5",
    ):
        assert caution in notices


def test_a_caution_where_vary_gives_fewer_variants_than_there_are_students(tmp_path):
    roles, ciphers = task({"a": ("A1", "vary = 0.2")}, {"b": "B1"}), ["01", "02", "03", "04"]
    own = Own.on(tmp_path, book({"S": {"A1": 5, "B1": "=A1*2"}}), roles, ciphers)
    assert "some students have the same numbers (students: 4" in own.notices


def test_the_example_draws_no_caution(pumps):
    assert pumps.notices == ""
