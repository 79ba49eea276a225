"""The marker of the built-in tasks, on a teacher's own formulas and layout."""

import copy
import random
import re

import pytest

from tests.authored.support import Own, book, sheets_of, task
from tests.support import edited, flags, lost, rewritten, verdicts


@pytest.fixture(scope="module")
def pumps(tmp_path_factory):
    return Own.on(tmp_path_factory.mktemp("pumps"), students=("07", "52"))


def short(mark):
    return {name.partition("_")[2]: verdict for name, verdict in verdicts(mark).items()}


def score(mark):
    return round(sum(item.score for item in mark.items.values()), 6)


def test_the_solution_scores_full_and_the_handout_nothing(pumps):
    solution, handout = (pumps.mark(pumps.file(kind)) for kind in ("solution", "handout"))
    assert (score(solution), flags(solution)) == (20, {"teacher_copy"})
    assert (score(handout), flags(handout), handout.blank) == (0, set(), ["pumps"])
    done = pumps.mark(pumps.done())
    assert (score(done), flags(done), done.traits, done.charts) == (20, set(), [], 0)


SLIP = {"Work!B3": "=1-Data!B3*Data!B4*2"}
CARRIED = {"ready": "wrong", "repairs": "carried", "cost": "carried"}


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        (SLIP, CARRIED),
        ({"Work!B2": "=1/(3*pumps_rate)+1/(2*pumps_rate)"}, {}),
        ({"Work!B12": "=EXP(-Data!B3*A13)"}, {"p": "wrong", "station": "carried"}),
        ({"Work!B3": None}, {"ready": "missing", "repairs": "wrong", "cost": "wrong"}),
        ({"Work!B2": 833.333}, {"mttf": "typed"}),
        ({"Work!B2": "=833.333+0*Data!B3"}, {"mttf": "typed"}),
        ({"Work!B2": "=H1", "Work!H1": 833.333}, {"mttf": "typed"}),
        ({"Work!B2": "=1/0"}, {"mttf": "wrong"}),
    ],
)
def test_verdicts(pumps, changes, expected):
    assert short(pumps.mark(pumps.done(changes))) == expected


def test_an_altered_given_is_flagged_and_earns_nothing(pumps):
    mark = pumps.mark(pumps.done({"Data!B3": 0.002}))
    assert "altered_inputs" in flags(mark) and short(mark)["mttf"] == "wrong"


def moved_down(content, keep_names):
    """Two rows above everything on Work, which is renamed. No name follows."""

    def change(workbook):
        workbook["Work"].move_range("A1:C18", rows=2, translate=True)
        for cell in (cell for row in workbook["Work"] for cell in row if cell.data_type == "f"):
            cell.value = re.sub(
                r"(?<=Data!B)\d+|(?<=:B)12", lambda x: str(int(x[0]) - 2), cell.value
            )
        if not keep_names:
            workbook["Work"].title = "Mine"
            workbook.defined_names.clear()

    return edited(content, change)


@pytest.mark.parametrize("keep_names", [True, False])
def test_moved_work_loses_nothing_in_silence(pumps, keep_names):
    assert short(pumps.mark(moved_down(pumps.done(), keep_names))) == {}
    spoilt = short(pumps.mark(moved_down(pumps.done(SLIP), keep_names)))
    assert spoilt.pop("ready") in ("wrong", "review")
    assert spoilt.keys() == {"repairs", "cost"} and "wrong" not in spoilt.values()


def test_a_sheet_is_not_taken_for_a_copy_of_one_with_the_same_labels(tmp_path):
    def sheet(factor):
        return {"A1": "Rate", "B1": 7.5, "A2": "Answer", "B2": f"=B1*{factor}", "C3": "End"}

    roles = task({"a": "One!B1", "b": "Two!B1"}, {"x": "One!B2", "y": "Two!B2"})
    own = Own.on(tmp_path, book({"One": sheet(2), "Two": sheet(3)}), roles)
    assert short(own.mark(own.done({"One!B2": None}))) == {"x": "missing"}


def test_a_workbook_of_another_course_is_not_marked(pumps):
    stranger = pumps.hand_in("07 other.xlsx", book({"Work": {"A1": "Else", "B2": "=1+1"}}))
    students, _ = pumps.check(stranger)
    assert students["07"]["status"] == "unreadable"


@pytest.mark.parametrize(
    ("source", "flag"), [(("handout", "52"), "shared_origin"), (("solution", "07"), "teacher_copy")]
)
def test_a_pasted_cell_shows_its_origin(pumps, source, flag):
    def paste(workbook):
        workbook["Work"]["B2"].font = copy.copy(sheets_of(pumps.file(*source))["Work"]["B2"].font)

    (found,) = pumps.mark(edited(pumps.done(), paste)).flags
    assert found.name == flag and "Work!B2" in found.evidence.text("en")
    assert found.other == ("52" if flag == "shared_origin" else "")


def test_a_friends_file_is_known_by_its_tint_when_its_stamp_is_gone(pumps):
    unstamped = rewritten(pumps.done(student="52"), lambda _, x: x.replace("workbook-builder", "x"))

    def sign(workbook):
        workbook["Assignment"]["B4"] = "07"

    mark = pumps.mark(edited(unstamped, sign), "07.xlsx")
    assert mark.student == pumps.member("07").key and mark.borrowed


def test_the_returned_workbook_points_at_the_cell_and_can_come_back(tmp_path):
    own = Own.on(tmp_path)
    students, _ = own.check(own.hand_in("a.xlsx", own.done({"Work!B5": "=B4*Data!B7"})))
    assert students["07"]["score"] == 16
    returned = (own.out / "feedback" / "07.xlsx").read_bytes()
    assert "Add up the costs_first." in sheets_of(returned)["Work"]["B5"].comment.text

    def mend(workbook):
        workbook["Work"]["B5"] = "=SUM(Data!B7:B10)*B4"

    mark = own.mark(edited(returned, mend))
    assert (score(mark), flags(mark)) == (20, set())


def test_a_slip_is_carried_from_one_task_into_the_next(tmp_path):
    content = book({"S": {"A1": 40, "A2": 7, "B1": "=A1*3", "B2": "=B1+A2"}})
    first = task({"a": ("A1", "vary = 0.2")}, {"b": "B1"}, name="Задача 1")
    second = task({"a": ("A2", "vary = 0.2")}, {"b": ("B2", "points = 3")}, name="2-я")
    own = Own.on(tmp_path, content, first + second)
    assert {"Задача_1_b", "_2_я_b"} < sheets_of(own.file("handout")).defined_names.keys()
    students, _ = own.check(own.hand_in("a.xlsx", own.done({"S!B1": "=A1*4"})))
    found = {name: item["verdict"] for name, item in students["07"]["items"].items()}
    assert found == {"Задача_1_b": "wrong", "_2_я_b": "carried"}
    assert (students["07"]["score"], students["07"]["max_score"]) == (3, 4)


def test_arrays_words_and_truth_values(tmp_path):
    cells = {"A1": 4.5, "B1": 1.5, "A2": 2.5, "B2": 6.5, "D1:E2": "{=MINVERSE(A1:B2)}"}
    cells |= {"G1:H2": "{=MMULT(D1:E2,D1:E2)}", "J1": "=G1+H2", "J2": "=J1>0"}
    cells |= {"J3": '=IF(J2,"годен","брак")', "K1": '=IF(A1>99,A1,"")', "K2": '=IF(A2<99,A2*2,"")'}
    answers = {"inverse": "D1:E2", "part": "G1:H1", "trace": "J1", "is": "J2", "word": "J3"}
    roles = task({"m": ("A1:B2", "vary = 0.2")}, answers | {"some": "K1:K2"})
    own = Own.on(tmp_path, book({"S": cells}), roles)
    assert short(own.mark(own.done({"S!J3": '=IF(J1>0,"ГОДЕН ","нет")'}))) == {}
    assert short(own.mark(own.done({"S!J2": "=J1<0"}))) == {"is": "wrong", "word": "carried"}
    spoilt = own.scheme.original.formulas["S", (0, 3)]._replace(text="MINVERSE(A1:B2)*2")
    mark = own.mark(own.done({"S!D1": spoilt}))
    assert short(mark) == {"inverse": "wrong", "part": "carried", "trace": "carried"}


@pytest.fixture(scope="module")
def upkeep(tmp_path_factory):
    def dates(workbook):
        day, sheet = workbook.add_format({"num_format": "dd.mm.yyyy"}), workbook.worksheets()[0]
        sheet.write("B3", 45717, day)
        sheet.write_formula("B7", "=B3+B2*4", day)

    labels = ["Rate", "Repair", "Start", "", "Ready", "Idle", "Due", "P", "Q"]
    cells = {f"A{n}": label for n, label in enumerate(labels, 1)} | {"C10": "End"}
    cells |= {"B1": 1.3e-5, "B2": 6, "B5": "=1/(1+B1*B2)", "B6": "=(1-B5)*8760"}
    cells |= {"B8": "=EXP(-B1*B6*9E4)", "B9": "=B8^2"}
    answers = {"ready": "B5", "idle": "B6", "due": "B7", "p": "B8", "square": "B9"}
    roles = task({"rate": "B1", "repair": "B2", "start": "B3"}, answers, 'title = "Pump_1"')
    return Own.on(tmp_path_factory.mktemp("upkeep"), book({"S": cells}, dates), roles)


@pytest.mark.parametrize(
    ("changes", "name", "verdict"),
    [
        ({"S!B5": "=1/(1-B1*B2)"}, "ready", "wrong"),
        ({"S!B5": "=ROUND(1/(1+B1*B2),3)"}, "ready", "wrong"),
        ({"S!B5": "=ROUND(1/(1+B1*B2),6)"}, "ready", "correct"),
        ({"S!B7": "=B3+B2*4+1"}, "due", "wrong"),
        ({"S!B7": "=4*B2+B3"}, "due", "correct"),
    ],
)
def test_values_that_a_relative_tolerance_is_blind_to(upkeep, changes, name, verdict):
    assert upkeep.mark(upkeep.done(changes)).items[f"t_{name}"].verdict == verdict


def test_a_date_is_shown_as_one_and_a_task_by_its_title(upkeep):
    upkeep.check(upkeep.hand_in("late/a.xlsx", upkeep.done({"S!B7": "=B3"})))
    feedback = (upkeep.out / "feedback" / "07.html").read_text(encoding="utf-8")
    assert "01.03.2025" in feedback and "Pump_1" in feedback
    assert "25.03.2025" in list(sheets_of((upkeep.out / "key.xlsx").read_bytes())["t"].values)[1]


def test_work_on_a_copy_of_the_sheet_is_not_taken_for_typed(upkeep):
    def on_a_copy(workbook):
        workbook.copy_worksheet(workbook["S"])
        for row in range(5, 10):
            workbook["S"][f"B{row}"] = None

    assert short(upkeep.mark(edited(upkeep.done(), on_a_copy))) == {}


def test_a_formula_that_a_slip_has_left_stuck_is_not_taken_for_typed(upkeep):
    changes = {"S!B6": "=(1+B5)*8760", "S!B8": "=EXP(-B6*B1*9E4)", "S!B9": "=B8*B8"}
    assert "typed" not in short(upkeep.mark(upkeep.done(changes))).values()


def test_another_variants_answers_are_flagged_and_one_slip_in_a_long_table_is_not(tmp_path):
    cells = {"A1": 1.5, "A2": 7, "C1": "=A2*2"} | {f"B{n}": f"=$A$1^{n}" for n in range(1, 41)}
    given = {"a": ("A1", 'value = "1.1 + s1/100"'), "b": ("A2", 'value = "s2"')}
    own = Own.on(tmp_path, book({"S": cells}), task(given, {"b_": "B1:B40", "c": "C1"}))
    assert flags(own.mark(own.done({f"S!B{n}": "=A1*77" for n in (5, 6, 7)}))) == set()
    assert flags(own.mark(own.done({f"S!B{n}": 1.13**n for n in range(1, 41)}))) == {
        "other_variant"
    }


@pytest.mark.parametrize("seed", range(3))
def test_one_slip_in_a_random_web_of_formulas_costs_one_cell(tmp_path, seed):
    """Each cell reads a given and earlier cells of its own column or another."""
    chance, cells, reads = random.Random(seed), {"A1": 1.37, "A2": 2.91}, {}
    for at in (f"{column}{row}" for row in range(1, 7) for column in "CDE"):
        reads[at] = chance.sample(sorted(reads), min(len(reads), chance.randint(0, 3)))
        cells[at] = "=" + "+".join([f"A{chance.randint(1, 2)}*{len(reads)}", *reads[at]])
    roles = task({"a": ("A1:A2", "vary = 0.2")}, {x: f"{x}1:{x}6" for x in "CDE"})
    own = Own.on(tmp_path, book({"S": cells}), roles, top="[marking]\ncarried = 0.5")
    for slip in chance.sample(sorted(reads), 4):
        following = {slip}
        for at in reads:
            following |= {at} if following.intersection(reads[at]) else set()
        mark = own.mark(own.done({f"S!{slip}": f"{cells[slip]}+A1*50"}))
        assert 3 - score(mark) == pytest.approx((1 + (len(following) - 1) / 2) / 6, abs=1e-5)
        assert lost(mark)[f"t_{slip[0]}"] == "wrong"
