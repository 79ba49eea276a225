"""What must hold for any task. A new task is tested here as soon as it exists."""

import copy
import io
import re
import string
import tomllib

import openpyxl
import pytest

from tests.support import EXAMPLES, Class, every_task, exhaustive, named_cells, parts, quick_tasks
from workbook_builder.resources import TEMPLATES
from workbook_builder.sheets import GENERAL, Remark
from workbook_builder.sheets.cells import Fault, Formula, Unknown
from workbook_builder.sheets.evaluate import evaluate, evaluate_all
from workbook_builder.sheets.formulas import names_read
from workbook_builder.sheets.quantity import Role
from workbook_builder.tasks import get_task, read_model
from workbook_builder.tasks.caveats import disagreements
from workbook_builder.tasks.premises import with_premises
from workbook_builder.tasks.task import Variant, stored
from workbook_builder.text.digits import is_number, show
from workbook_builder.text.notation import plain, visible
from workbook_builder.xlsx.binding import bind_cells
from workbook_builder.xlsx.layout import lay_out

EXCEL_2010 = """ABS ACOS AND ASINH AVERAGE BETADIST COS GCD ISNUMBER MOD PI SIGN SINH
BINOMDIST CHIDIST CHIINV COUNT COUNTIF EXP FACT FIXED GAMMADIST
GAMMAINV GAMMALN IF IFERROR INDEX INT LARGE LN LOG10 MATCH MAX MEDIAN MIN MINVERSE MMULT NORMDIST
NORMINV NORMSDIST NORMSINV OR
POISSON PRODUCT RANK ROUND ROUNDDOWN ROUNDUP SMALL SQRT STDEV SUBSTITUTE
SUM SUMIF SUMPRODUCT VAR WEIBULL"""
# An input of each task, and what to multiply it by.
CHANGES = {
    "allocation": (["subsystems", 1, 0, "reliability"], 1.001),
    "birthdeath": (["failure_rate"], 1.5),
    "blocks": (["elements", "a", "rate"], 1.5),
    "chain": (["parameters", "λ"], 1.3),
    "estimates": (["problems", 0, "units"], 2),
    "fit": (["objects", 0, -1], 1.2),
    "fmeca": (["modes", 0, "detection_chance"], 0.2),
    "laws": (["problems", 0, "sigma"], 1.5),
    "lifedata": (["failures", 0], 0.5),
    "lifetable": (["units"], 2),
    "lifetest": (["shape"], 1.2),
    "markov": (["mu_repair"], 1.5),
    "redundancy": (["problems", 3, "chances", 0], 0.9),
    "repairable": (["problems", 1, "units"], 1.1),
    "reserve": (["failure_rate"], 1.2),
    "series": (["problems", 2, "element_rate"], 1.5),
    "simulation": (["elements", "a", "rate"], 1.5),
    "standby": (["lambda0"], 1.5),
    "testplan": (["mtbf_good"], 1.2),
}


def faults(model, cells, reference):
    """Results that are not within 1e-8 of the reference, and cells that hold an error."""
    found = [
        name
        for name, grid in cells.items()
        if any(isinstance(x, Fault | Unknown) for r in grid for x in r)
    ]
    for quantity in model.results():
        right = model.grid(quantity, reference[quantity.name])
        wrong = disagreements(quantity, cells[quantity.name], right, 1e-8)
        found += [(quantity.name, cells[quantity.name][i][j], right[i][j]) for i, j in wrong]
    return found


def variant_of(name, cipher=37, personal=True):
    return get_task(name).resolve({}, "", Variant(cipher, f"seed {cipher}", personal))


@every_task
def test_formulas_agree_with_the_reference_across_ciphers_and_give_no_error(
    name, sweep, every_case
):
    task = get_task(name)
    # The first 15 have every value of both digits, and the first 50 each of the manual's graphs.
    count = 100 if every_case else {"markov": 50, "lifedata": 12}.get(name, 15)
    ciphers = [7 * k % 100 for k in range(count)]
    own = [(cipher, True) for cipher in sweep(ciphers, 3)]
    books = [(cipher, False) for cipher in sweep(range(1, 8), 1)]
    for cipher, personal in [*own, *books]:
        inputs = variant_of(name, cipher, personal)
        model = task.model(inputs, "ru" if cipher % 2 else "en", exam=cipher % 3 == 0)
        assert faults(model, evaluate_all(model), task.values(inputs)) == [], cipher


@pytest.mark.parametrize("path", sorted(EXAMPLES.iterdir()), ids=lambda path: path.name)
def test_formulas_agree_with_the_reference_for_each_shipped_example(path):
    task = get_task(path.stem.split("-")[0])
    inputs = task.resolve(read_model(task, path), "")
    model = task.model(inputs, "en")
    assert faults(model, evaluate_all(model), task.values(inputs)) == []


@every_task
def test_a_broken_formula_is_caught(name):
    task, inputs = get_task(name), variant_of(name)
    model = task.model(inputs, "en")
    victim = next(q for q in model.marked() if isinstance(q.formula, str) and not q.choices)
    victim.formula = f"({victim.formula})*1.0000001"
    assert victim.name in [
        fault[0] for fault in faults(model, evaluate_all(model), task.values(inputs))
    ]


@every_task
def test_a_changed_input_flows_through_to_the_final_answers(name):
    task, before = get_task(name), variant_of(name)
    (*path, last), factor = CHANGES[name]
    table = raw = copy.deepcopy(stored(before))
    for key in path:
        table = table[key]
    table[last] = type(table[last])(table[last] * factor)
    after = task.resolve(raw, "")
    # The old sheet's formulas, with only its input cells typed over.
    model, new = task.model(before, "en"), task.model(after, "en")
    typed = {
        q.name: new.grid(q, q.value)
        for q in new.quantities.values()
        if q.role is Role.GIVEN and q.value is not None
    }
    cells = evaluate(model, {q.name: (q, None) for q in model.results()}, typed)
    assert faults(model, cells, task.values(after)) == []
    finals = [q.name for q in model.results() if q.final]
    assert any(task.values(before)[final] != task.values(after)[final] for final in finals)


@every_task
def test_stored_inputs_read_back_the_same(name, sweep):
    for cipher in sweep(range(0, 100, 9), 2):
        inputs = stored(variant_of(name, cipher))
        assert (
            stored(get_task(name).resolve(inputs, "")) == inputs == stored(variant_of(name, cipher))
        )


@every_task
def test_students_get_different_numbers(name):
    assert len({str(stored(variant_of(name, cipher))) for cipher in range(20)}) == 20


@every_task
def test_formulas_use_only_functions_of_excel_2010_and_fit_its_limits(name):
    layout = lay_out([with_premises(get_task(name).model(variant_of(name, 50), "ru"))])
    texts = [
        c.text
        for cells in bind_cells(layout).values()
        for c in cells.values()
        if isinstance(c, Formula)
    ]
    bare = " ".join(re.sub(r'"[^"]*"|\'[^\']*\'', "", text) for text in texts)
    assert set(re.findall(r"([A-Z][A-Z0-9.]*)\(", bare)) <= set(EXCEL_2010.split())
    assert max(map(len, texts)) < 8192


@every_task
def test_an_exam_may_ask_for_any_one_result(name):
    task = get_task(name)
    examples = [task.resolve(read_model(task, x), "") for x in EXAMPLES.glob(f"{name}-*.toml")]
    for inputs in variant_of(name), *examples:
        model = task.model(inputs, "en", exam=True)
        for quantity in [q for q in model.results() if not q.points]:
            quantity.points = 1
            exam = model.for_exam()
            read = [names_read(exam, q, 0, 0) for q in exam.quantities.values() if q.supplied]
            assert {quantity.name}.union(*read) <= exam.quantities.keys(), quantity.name
            quantity.points = 0


@every_task
def test_numbers_fit_their_columns(name, sweep):
    for cipher in sweep((0, 4, 99), 1):
        model = get_task(name).model(variant_of(name, cipher), "en")
        for key, grid in evaluate_all(model).items():
            digits = model.quantities[key].digits
            shown = [plain(show(x, digits)) for row in grid for x in row if is_number(x)]
            assert digits == GENERAL or max(map(len, shown), default=0) <= 12, key


@quick_tasks
def test_names_are_the_same_in_both_languages_and_in_handout_and_solution(name, tmp_path):
    books = [
        openpyxl.load_workbook(io.BytesIO(Class.of(tmp_path, [name], lang=lang).workbook(kind)))
        for lang, kind in (("ru", "handout"), ("ru", "solution"), ("en", "handout"))
    ]
    names = [set(book.defined_names) for book in books]
    assert names[0] == names[1] == names[2] > {"student_id", "student_name"}
    assert all(books[0].defined_names[n].value == books[1].defined_names[n].value for n in names[0])


@quick_tasks
@pytest.mark.parametrize("level", ["guided", exhaustive("exam")])
def test_no_part_of_a_handout_holds_an_answer(name, level, tmp_path):
    group, task = Class.of(tmp_path, [name], ["50"], level=level), get_task(name)
    inputs = group.member().inputs_of(name)
    model = task.model(inputs, "en", level == "exam")
    cells = evaluate_all(model)

    def numbers(roles):
        grids = [cells[q.name] for q in model.quantities.values() if q.role in roles]
        return {float(f"{x:.9g}") for grid in grids for row in grid for x in row if is_number(x)}

    # Round numbers turn up in any XML; an answer is told by its many digits.
    secret = {x for x in numbers([Role.RESULT, Role.SCRATCH]) if float(f"{x:.3g}") != x}
    secret -= numbers([Role.GIVEN, Role.LABEL])
    words = [visible(b.text.split("\n")[0])[:60] for b in model.blocks() if isinstance(b, Remark)]
    words += [cells[q.name][0][0][:60] for q in model.quantities.values() if q.role is Role.ESSAY]

    def leaks(content):
        text = " ".join(p.decode() for n, p in parts(content).items() if n.endswith(".xml"))
        found = {
            float(f"{float(x):.9g}") for x in re.findall(r">(-?\d+\.?\d*(?:[eE][-+]?\d+)?)<", text)
        }
        return (found & secret) | {w for w in words if w in re.sub("<[^>]*>", "", text)}

    handout = group.workbook("handout")
    assert leaks(group.workbook("solution")), "the search must be able to find an answer"
    assert not leaks(handout)
    book = openpyxl.load_workbook(io.BytesIO(handout))
    assert {sheet.sheet_state for sheet in book} == {"visible"}
    for quantity in model.results():
        if (defined := model.defined_name(quantity)) in book.defined_names:
            assert {cell.value for row in named_cells(book, defined) for cell in row} == {None}


@pytest.mark.parametrize(
    "path", sorted((TEMPLATES / "wording").rglob("*.toml")), ids=lambda p: p.stem
)
def test_wording_has_both_languages_with_the_same_placeholders(path):
    def placeholders(text):
        return {field for _, field, _, _ in string.Formatter().parse(text) if field}

    entries = tomllib.loads(path.read_text(encoding="utf-8"))
    entries.pop("include", None)
    for key, entry in entries.items():
        assert placeholders(entry["ru"]) == placeholders(entry["en"]), key
        english = [v if isinstance(v, str) else v["en"] for k, v in entry.items() if k != "ru"]
        assert not re.search("[А-я]", " ".join(english)), key
