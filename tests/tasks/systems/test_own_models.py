"""A user's own model: what is refused, and what is read from a table."""

import random

import openpyxl
import pytest

from workbook_builder import InputError, solve
from workbook_builder.course.solve import model_of
from workbook_builder.sheets.evaluate import evaluate_all
from workbook_builder.tasks.caveats import disagreements

PAIR = {
    "transitions": [["a", "b", "lam"], ["b", "a", 1]],
    "down": ["b"],
    "parameters": {"lam": 0.1},
}
UNITS = {"elements": 3, "threshold": 2, "failure_rate": 0.1, "repair_rate": 1}
OPTION = {"reliability": 0.9, "cost": 2}
LIFE = {"law": "exponential", "rate": 1}
COLD = {"structure": "standby(a, b)", "elements": {"a": LIFE, "b": LIFE}, "time": 1}


def rate(text):
    return PAIR | {"transitions": [["a", "b", text], ["b", "a", 1]]}


@pytest.mark.parametrize(
    ("task", "inputs", "message"),
    [
        ("chain", PAIR | {"down": ["c"]}, "down: no transition has the state c"),
        ("chain", PAIR | {"start": "b"}, "start: b is a down state"),
        ("chain", PAIR | {"rewards": {"z": 1}}, "rewards.z: unknown state"),
        (
            "chain",
            PAIR | {"parameters": {"lam": 0.1, "mission": 5}},
            "parameters.mission: move this key",
        ),
        (
            "chain",
            PAIR | {"transitions": [["a", "b", 1], ["b", "b", 1]]},
            r"transitions\[2\]: .*itself",
        ),
        ("blocks", {"structure": "a", "elements": {"a": 0.9, "b": 0.5}}, "b: it is not in the"),
        ("chain", rate("2*lamb"), r"transitions\[1\]: .* unknown name lamb"),
        ("chain", rate("-lam"), r"transitions\[1\]: the rate is -0.1, but must not be negative"),
        ("chain", rate("__import__('os')"), r"transitions\[1\]: .* is not arithmetic"),
        ("chain", rate("9^9^9^9"), r"transitions\[1\]: .* is enormous"),
        ("chain", rate("1+" * 5000 + "1"), r"transitions\[1\]: .* longer than 300"),
        (
            "chain",
            PAIR | {"transitions": [[k, k + 1, 1] for k in range(20_001)], "down": []},
            "limit of 20000",
        ),
        ("birthdeath", UNITS | {"threshold": 4}, "threshold: cannot be above"),
        ("birthdeath", UNITS | {"elements": 10**9}, "elements: .* at most 100000"),
        ("birthdeath", UNITS | {"repair_rates": [1, -2, 3]}, r"repair_rates\[2\]: is -2"),
        ("birthdeath", UNITS | {"crew": 1}, "crew: unknown key. Did you mean crews"),
        (
            "blocks",
            {"structure": "series(a, b)", "elements": {"a": 1.2, "b": 0.5}},
            "elements.a: is 1.2",
        ),
        (
            "blocks",
            {"structure": "series(a, b)", "elements": {"a": 0.5}},
            "structure: unknown element b",
        ),
        (
            "blocks",
            {"structure": "series(a, b", "elements": {"a": 0.5}},
            "structure: at character 12",
        ),
        ("blocks", {"structure": "atleast(3, a, a)", "elements": {"a": 0.5}}, "structure: atleast"),
        ("blocks", {"structure": "series(" * 900, "elements": {"a": 0.5}}, "structure: .* deep"),
        (
            "blocks",
            {"structure": "a", "elements": {"a": {"law": "weibull", "shape": 2}}},
            "shape and scale",
        ),
        (
            "allocation",
            {"target": 0.9999, "max_units": 3, "subsystems": [[OPTION]]},
            "target: .* can be had is 0.999",
        ),
        (
            "allocation",
            {"limits": {"cost": 1}, "subsystems": [[OPTION]]},
            "limits: .* at least cost 2",
        ),
        (
            "allocation",
            {"limits": {"mass": 9}, "subsystems": [[OPTION]]},
            r"subsystems\[1\]\[1\].mass",
        ),
        ("lifedata", {"failures": []}, "failures: no time is given"),
        ("lifedata", {"intervals": [[1, 2], [4, 3]]}, r"intervals\[2\]: .* must end after"),
        ("lifedata", {"intervals": [[1, 2]], "interval_counts": [1, 2]}, "interval_counts: needs"),
        ("lifedata", {"intervals": [[1, 3], [2, 4]]}, "intervals: .* at one moment"),
        ("lifedata", {"intervals": [[0, 1]], "censored": [2]}, "intervals: .* no finite fit"),
        ("lifedata", {"intervals": [[0, 1]], "plan": "NUT"}, "plan: .* exact times"),
        ("blocks", COLD | {"elements": {"a": LIFE, "b": 0.9}}, "elements.b: .* needs a law"),
        ("blocks", COLD | {"structure": "standby(a, a, b)"}, "structure: the element a .* wait"),
        ("blocks", COLD | {"structure": "series(b, standby(a, b))"}, "structure: the element b"),
        ("blocks", COLD | {"structure": "series(b, standby(a))"}, "structure: .* one spare"),
        ("simulation", COLD | {"elements": {"a": LIFE, "b": 0.9}}, "elements.b: .* needs a law"),
        (
            "chain",
            {"structure": "standby(a, b)", "elements": {x: {"failure_rate": 1} for x in "ab"}},
            "structure: .* as transitions",
        ),
        (
            "allocation",
            {"target": 0.9, "subsystems": [[OPTION | {"warm": True}]]},
            r"subsystems\[1\]\[1\].warm: must be a number",
        ),
        ("lifedata", {"failures": [3, 0]}, r"failures\[2\]: is 0, but must be above 0"),
        ("lifedata", {"failures": [5, 5], "censored": [4]}, "failures: .* no finite fit"),
        (
            "simulation",
            {"structure": "a", "elements": {"a": LIFE}, "time": 1, "runs": 1e12},
            "runs: is 1000000000000, but must be from 100",
        ),
        (
            "simulation",
            {"structure": "a", "elements": {"a": LIFE | {"repair": LIFE}}, "time": 1e9},
            "time: a run",
        ),
        (
            "simulation",
            {"parameters": {"x": LIFE}, "outputs": [{"expression": "y", "low": 0}]},
            "parameter y",
        ),
        (
            "series",
            {"problems": [{"kind": "equal", "elements": 2, "chance": 2}]},
            r"problems\[1\].chance: is 2",
        ),
        (
            "series",
            {"problems": [{"kind": "odd"}]},
            r"problems\[1\].kind: must be 'chances', 'lives'",
        ),
    ],
)
def test_a_faulty_model_is_refused_with_its_key(task, inputs, message):
    with pytest.raises(InputError, match=message):
        solve(task, inputs=inputs)


def test_a_model_past_a_workbooks_size_is_solved_but_not_written(tmp_path):
    solution = solve("birthdeath", inputs=UNITS | {"elements": 40})
    assert len(solution.values["p"]) == 41
    with pytest.raises(InputError, match="elements: a workbook takes at most 20 states"):
        solution.write_xlsx(tmp_path / "large.xlsx")


def random_chain(chance):
    n = chance.randint(2, 6)
    moves = [
        [*chance.sample(range(n), 2), round(chance.uniform(0.01, 1), 3)]
        for _ in range(chance.randint(n, 3 * n))
    ]
    states = list(dict.fromkeys(state for move in moves for state in move[:2]))
    down = [state for state in states[1:] if chance.random() < 0.4]
    return {
        "transitions": moves,
        "down": down,
        "times": [0.7, 9],
        "mission": 2,
        "rewards": {states[0]: 3},
    }


def random_diagram(chance):
    def part(depth):
        if depth == 0 or chance.random() < 0.2:
            return chance.choice("abcdef")
        parts = [part(depth - 1) for _ in range(chance.randint(2, 3))]
        return f"atleast({chance.randint(1, len(parts))}, {', '.join(parts)})"

    structure = part(2)
    names = [name for name in "abcdef" if name in structure.replace("atleast", "")]
    return {
        "structure": structure,
        "elements": {name: round(chance.uniform(0.5, 0.99), 2) for name in names},
    }


def random_allocation(chance):
    def option():
        return {
            "reliability": chance.randint(60, 97) / 100,
            "cost": chance.randint(1, 6),
            "weight": chance.randint(1, 6),
        }

    goal = chance.choice(
        [{"target": 0.9}, {"limits": {"cost": 40}}, {"limits": {"cost": 30, "weight": 35}}]
    )
    return goal | {
        "subsystems": [
            [option() for _ in range(chance.randint(1, 3))] for _ in range(chance.randint(1, 4))
        ]
    }


def random_sample(chance):
    lives = [
        round(chance.weibullvariate(100, chance.uniform(0.5, 5)), 3) + 0.001
        for _ in range(chance.randint(3, 12))
    ]
    return {
        "failures": lives[1:],
        "censored": lives[:1],
        "censored_counts": [chance.choice([1, 30, 5000])],
    }


@pytest.mark.parametrize(
    ("task", "make", "count"),
    [
        ("chain", random_chain, 40),
        ("blocks", random_diagram, 60),
        ("allocation", random_allocation, 20),
        ("lifedata", random_sample, 8),
    ],
)
def test_the_sheet_agrees_with_the_reference_on_random_models(task, make, count, sweep, every_case):
    for seed in sweep(range(60 if every_case else count), 6):
        solution = solve(task, inputs=make(random.Random(seed)))
        model = model_of(solution)
        cells = evaluate_all(model)
        for quantity in model.results():
            right = model.grid(quantity, solution.values[quantity.name])
            wrong = list(disagreements(quantity, cells[quantity.name], right, 1e-6))
            assert not wrong, (seed, quantity.name, cells[quantity.name], right)


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        ("time,status\n120.5,1\n340,1\n600,0\n", "utf-8"),
        (
            "Опыт\r\n\r\nНаработка, ч;Статус\r\n120,5;отказ\r\n340;Отказ\r\n600;приостановка",
            "cp1251",
        ),
        ("Time\tCensored\n120,5\tno\n340\t0\n600\tTRUE\n", "utf-16"),
        ('status,time\nF,"120,5"\nfailed,340\nS,600\n', "utf-8-sig"),
    ],
)
def test_a_table_of_times_as_people_save_it(tmp_path, text, encoding):
    (path := tmp_path / "data.csv").write_bytes(text.encode(encoding))
    inputs = solve("lifedata", inputs=path).inputs
    assert (inputs["failures"], inputs["censored"]) == ([120.5, 340], [600])


def test_a_table_of_times_in_a_workbook(tmp_path):
    book = openpyxl.Workbook()
    for row in (["time", "status"], [120.5, 1], ["340,0", True], [600, 0]):
        book.active.append(row)
    book.save(tmp_path / "data.xlsx")
    assert solve("lifedata", inputs=tmp_path / "data.xlsx").inputs["failures"] == [120.5, 340]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("time,status\n120,5,1\n", "row 2: more cells than the header"),
        ("time,status\n120,1\n-4,1\n", 'row 3: the time "-4"'),
        ('time,status\n"1,200",1\n', "row 2: the comma .* thousands"),
        ("time,status\n120,maybe\n", 'row 2: the status "maybe"'),
        ("time,outcome\n120,1\n", "row 1: .* 1 is a failure in some programs"),
        ("120,1\n340,0\n", "row 1: head the columns"),
    ],
)
def test_a_table_that_could_be_misread_is_refused(tmp_path, text, message):
    (path := tmp_path / "data.csv").write_text(text, encoding="utf-8")
    with pytest.raises(InputError, match=message):
        solve("lifedata", inputs=path)
