"""Marking, for every task: full marks, no marks, and one spoilt item at a time."""

import pytest
from pytest import approx

from tests.grading.marking.disguises import DISGUISES, disguised
from tests.support import (
    MANUAL,
    Class,
    edited,
    every_task,
    exhaustive,
    flags,
    lost,
    quick_tasks,
    verdicts,
)
from workbook_builder.grading.marking import experiment
from workbook_builder.sheets.cells import Fault, Formula
from workbook_builder.tasks import task_names
from workbook_builder.text.digits import is_number

every_level = pytest.mark.parametrize("level", ["guided", exhaustive("exam")])


def assert_full_and_zero(group, student):
    filled, untouched = (
        group.mark(x) for x in (group.filled(student), group.workbook("handout", student))
    )
    assert (verdicts(filled), flags(filled)) == ({}, set()), student
    assert sum(item.score for item in filled.items.values()) == approx(
        10 * len(group.classroom.course.tasks)
    )
    assert {(item.verdict, item.score) for item in untouched.items.values()} == {("missing", 0)}, (
        student
    )


@every_task
@every_level
def test_the_solutions_formulas_score_full_marks_and_an_untouched_handout_none(
    name, level, tmp_path, sweep, half, monkeypatch
):
    """With --every-case, the ciphers reach every variant that a task has.

    The formulas are put to the trial, as they would be in a student's own spelling.
    """
    monkeypatch.setattr(experiment, "with_key_formula", lambda *_: set())
    count = {
        "markov": 50,
        "lifetable": 20,
        "birthdeath": 7,
        "blocks": 7,
        "chain": 5,
        "lifedata": 5,
    }.get(name, 3)
    ciphers = half(range(count), level == "exam")
    students = [f"{k + 1:02d}" for k in sweep(half(ciphers), 1)]
    group = Class.of(tmp_path, {name: {"points": 10}}, students, level=level, lang="ru")
    for student in students:
        assert_full_and_zero(group, student)


@quick_tasks
def test_zeros_everywhere_earn_nothing(name, tmp_path):
    group = Class.of(tmp_path, [name])
    work = group.filled()
    for quantity in work.models[1].results():
        rows, columns = quantity.shape
        work.put(f"{name}_{quantity.name}", [[0] * columns] * rows)
    assert sum(item.score for item in group.mark(work).items.values()) == 0


@every_task
def test_pasted_values_earn_only_where_typing_is_the_method(name, tmp_path):
    group = Class.of(tmp_path, [name])
    work = group.filled()
    values, marked = work.values(), {f"{name}_{q.name}": q for q in work.models[1].marked()}
    for item in marked:
        work.put(item, values[item])
    expected = {item: "typed" for item, q in marked.items() if not q.typed and not q.choices}
    assert expected and lost(group.mark(work)) == expected


@quick_tasks
@every_level
def test_with_its_names_lost_a_file_is_marked_by_its_labels(name, level, tmp_path):
    group = Class.of(tmp_path, [name], level=level)
    mark = group.mark(edited(group.filled().to_bytes(), lambda book: book.defined_names.clear()))
    assert (verdicts(mark), flags(mark)) == ({}, {"found_by_label"})


def spoilings(work, item, right):
    """Ways to get one cell of an item wrong (or all of an array), the mildest first."""
    model, quantity = work.find(item)
    cells = [(i, j) for i, row in enumerate(right) for j, x in enumerate(row) if x != "—"]
    i, j = max(cells, key=lambda at: abs(x) if is_number(x := right[at[0]][at[1]]) else 0)
    if quantity.choices or isinstance(right[i][j], str):
        words = [model.worded(quantity, choice) for choice in quantity.choices] or ["999"]
        return [((i, j), word) for word in words if word != right[i][j]]
    sheet, top, left = work.layout.places[model.name][quantity.name]
    i, j = (0, 0) if quantity.array else (i, j)
    old = work.cells[sheet][top + i, left + j]
    old = old if isinstance(old, Formula) else Formula(repr(old))
    if quantity.exact:
        changes = ["+3", "+4"] if quantity.between else ["+1", "-1"]
    else:
        changes = ["*0.95+0.001", "*1.05"] if quantity.probability else ["*1.05", "*0.95"]
        changes = ["*1.3"] if quantity.between else changes
    return [((i, j), old._replace(text=f"({old.text}){change}")) for change in changes]


def changed(before, after):
    def differs(a, b):
        return abs(a - b) > 0.03 * abs(a) + 1e-9 if is_number(a) and is_number(b) else a != b

    return any(differs(a, b) for x, y in zip(before, after) for a, b in zip(x, y))


@pytest.mark.parametrize(
    ("name", "level"),
    [*((n, "guided") for n in task_names()), *(exhaustive(n, "exam") for n in MANUAL)],
)
def test_a_spoilt_item_alone_loses_points_and_what_follows_is_carried(
    name, level, tmp_path, record_property, sweep, half
):
    group = Class.of(tmp_path, [name], ["37"], level=level)
    work = group.filled()
    model, right = work.models[1], work.values()
    items = {model.defined_name(quantity): quantity for quantity in model.marked()}
    false_passes, false_failures, carried = [], [], 0
    chosen = sweep(half(half(items.items(), level == "exam")), 1)
    for item, quantity in chosen:
        sheet, top, left = work.layout.places[name][quantity.name]
        for (i, j), spoilt in spoilings(work, item, right[item]):
            original, work.cells[sheet][top + i, left + j] = (
                work.cells[sheet][top + i, left + j],
                spoilt,
            )
            values, content = work.values(), work.to_bytes()
            work.cells[sheet][top + i, left + j] = original
            # An error value is wrong in itself, so the slip must be one that leaves numbers.
            if not any(
                isinstance(x, Fault) for other in items for row in values[other] for x in row
            ):
                break
        mark = group.mark(content)
        if lost(mark).get(item) != "wrong":
            false_passes.append(item)
        false_failures += [(item, other) for other in lost(mark) if other != item]
        for other in items.keys() - {item}:
            # An error is a small difference, which even a right value before it can change.
            loose = items[other].between or other.endswith("_error")
            if changed(right[other], values[other]) and not loose:
                assert mark.items[other].verdict == "carried", (item, other)
            carried += mark.items[other].verdict == "carried"
    counts = {
        "items spoilt": len(chosen),
        "items carried": carried,
        "false passes": len(false_passes),
        "false failures": len(false_failures),
    }
    for label, count in counts.items():
        record_property(label, count)
    assert (false_passes, false_failures) == ([], [])


@every_task
def test_right_numbers_in_disguise_earn_nothing_and_the_work_on_them_stands(
    name, tmp_path, record_property, sweep, half
):
    """First every item at once, and then some alone. The disguise changes from task to task."""
    group, kinds = Class.of(tmp_path, [name], ["37"]), [*DISGUISES] * 2
    marked = group.filled().models[1].marked()
    items = [f"{name}_{q.name}" for q in marked if not q.typed and not q.choices]
    first = task_names().index(name) % len(DISGUISES)
    cases = [items, *([item] for item in items[:: len(items) // 2 or 1][:2])]
    counts = dict.fromkeys(["typed", "sent to review", "false passes", "false failures"], 0)
    for chosen, kind in sweep(half(zip(cases, kinds[first:])), 1):
        mark = group.mark(disguised(group.filled(), chosen, kind))
        for item in chosen:
            earned, verdict = mark.items[item].score, mark.items[item].verdict
            counts["false passes"] += earned == mark.items[item].max_score
            counts["typed" if verdict == "typed" else "sent to review"] += 1
        counts["false failures"] += len(verdicts(mark).keys() - set(chosen))
    for label, count in counts.items():
        record_property(f"Items in disguise: {label}", count)
    assert (counts["false passes"], counts["false failures"]) == (0, 0)
    assert counts["typed"] > counts["sent to review"] or name in ("fmeca", "reserve")
