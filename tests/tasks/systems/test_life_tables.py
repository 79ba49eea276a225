"""Tables of life data, as statistics programs and people keep them."""

import json
import re

import pytest

from tests.support import invoke
from tests.tables.documents import Sheet, as_xlsx
from workbook_builder import InputError, solve

QTY = "Time,Status,Qty\n120,F,1\n340,F,2\n560,F,1\n800,F,3\n500,S,10\n1000,S,40\n"


def saved(tmp_path, content):
    (path := tmp_path / "data").write_bytes(
        content if isinstance(content, bytes) else content.encode()
    )
    return path


def read(tmp_path, content, *flags):
    """The failures, the suspensions, and the warnings."""
    result = invoke("solve", "lifedata", "--input", saved(tmp_path, content), "--json", *flags)
    assert result.returncode == 0, result.stderr
    inputs = json.loads(result.stdout)["inputs"]
    pairs = zip(inputs["censored"], inputs["censored_counts"])
    return inputs["failures"], [time for time, count in pairs for _ in range(count)], result.stderr


def test_counts_give_the_fit_of_the_whole_sample_and_the_reading_is_shown(tmp_path):
    path = saved(tmp_path, f"Pump test\n{QTY}Total,,57")
    values = solve("lifedata", inputs=path).values
    assert (values["shape"], values["scale"]) == pytest.approx((1.4163, 3828.1), rel=1e-4)
    result = invoke("solve", "lifedata", "--input", path, "--lang", "en")
    for part in ('C "Qty" — count', "failures: 7, suspensions: 50", "row 9: Total"):
        assert part in result.stdout
    assert result.stderr == ""


@pytest.mark.parametrize(
    "text",
    [
        "failures,number of failures,right censored,number of right censored\n"
        "120,1,1600,2\n1340,2,,",
        "Time to failure;Failed;Suspended\n120;1;\n1 340;2;0\n1 600;;2",
        '"time" "status"\n"1" 120 1\n"2" 1340 1\n"3" 1340 1\n"4" 1600 0\n"5" 1600 0',
        "Failures  Suspensions\n     120         1600\n    1340         1600\n    1340",
        "t;Вид события;Кол-во\n120;Отказ;1\n1340;Отказ;2\n1600;Приостановка;2",
        "Time\n120\n1340\n1340\n1600+\n1600+",
        "120 F\n1340 F\n1340 F\n1600 S\n1600 S",
        "Наработка, ч\n120,0\n1340\n1340,0\nПриостановки\n1600\n1600",
        "t;Признак;n\n120 ч;0;1\n1340 ч;0;2\n1600 ч;1;2\n0 — отказ, 1 — снят с испытаний",
        "Time;Qty\nFailures\n120:00;1\n1340:00;2\nSuspensions\n1600:00;2",
        'Time,Failed,Qty\n120.0,x,1\n"1,340.0",x,2\n"1,600",,2',
        "№;Наработка;Отказ;Число\n1;2;3;4\n1;120;да;1\n2;1.340;да;2\n3;1.600;нет;2\n4;900;нет;0",
        "Наработка, ч\n120\n1340\n1340\n>1600\nболее 1600",
        "t;Состояние\n120;не работает\n1340;неисправен\n1340;отказ\n"
        "1600;отказа нет\n1600;снят без отказа",
        "t,State\n120,Not working\n1340,Uncensored\n1340,Failed\n"
        "1600,Did not fail\n1600,No failure",
    ],
    ids=range(15),
)
def test_one_sample_in_many_forms(tmp_path, text):
    assert read(tmp_path, text) == ([120, 1340, 1340], [1600, 1600], "")


@pytest.mark.parametrize(
    ("header", "failure", "last"),
    [("Time,Status,Qty", "{},F,", "3000,S,2"), ("Failures,Suspensions", "{},", ",3000\n,3000")],
)
def test_a_column_that_is_empty_until_far_down_is_read(tmp_path, header, failure, last):
    times = list(range(100, 2200))
    text = "\n".join([header, *map(failure.format, times), last])
    assert read(tmp_path, text) == (times, [3000, 3000], "")


def test_a_duration_is_in_hours_and_sheets_may_divide_the_states(tmp_path):
    def sheet(name, *hours):
        return Sheet([["time"], *([(x / 24, "[h]:mm")] for x in hours)], name)

    book = as_xlsx([sheet("Отказы", 120, 340.5), sheet("Приостановки", 560)])
    assert read(tmp_path, book) == ([120, 340.5], [560], "")
    book = as_xlsx([sheet("A", 120, 340), sheet("B", 560, 600)])
    with pytest.raises(InputError, match="several sheets have times: A, B"):
        solve("lifedata", inputs=saved(tmp_path, book))
    assert read(tmp_path, book, "--sheet", "B") == ([560, 600], [], "")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Hours;Cycles\n10;20\n30;40", 'row 1: .* A "Hours", B "Cycles". If they are the ends'),
        ("Start time;Time to failure\n10;20\n30;40", "several columns hold times"),
        ("From,To\n0,100\n300,200", "row 3: the interval ends .200. before it starts .300."),
        ("Наработка;Число отказов\n0–100;3\n200–100;5", "row 3: the interval ends"),
        ("From,To\n0,100\n100,2o0\n200,300", 'row 3: the time "100 … 2o0"'),
        ("time,time2,event\n100,100,1\n200,200,0\n50,50,2\n120,300,3", "R's codes"),
        ("Интервал, ч;Доля отказов, %\n0-100;20\n100-200;50\n200-300;30", "has shares"),
        ("От;До;Число отказов;Число изделий\n0;100;5;50\n100;200;8;45\n200;300;4;37", "remains"),
        ("Интервал, ч;n(Δt);N(t)\n0-100;5;45\n100-200;8;37\n200-300;4;33", "remains"),
        ("time,status\n100,F\n200,I", 'row 3: "I" means a failure in an interval'),
        ("Time,Censor\n100,1\n200,0", "--column failed=B.*--column censored=B"),
        ("N,Time\n1,100\n2,200\n4,300\n7,400", "running numbers or counts"),
        ("Failure time,Suspended\n100,2\n200,0\n300,5", "times or counts"),
        ("Failure time,Suspended\n100,seal\n200,shaft", "times or counts"),
        ("Отказы, ч;Приостановки, сут\n100;20\n200;30", "different units: ч, сут"),
        ("Наработка;100;200;300", "along a row"),
        ("Time,Mark\n100,a\n200,b", 'column B "Mark" is not understood'),
        ("Time\tStatus\n1.200\tF\n2.400\tF", "thousands or decimals"),
        ("Time,Failure mode\n100,Seal\n200,Censored", 'column B "Failure mode" is not'),
        ("t;Состояние\n100;отказ\n200;отказ не устранён", "row 3: the status"),
        ("120 340 410 520\n130 350 450 580", "along a row"),
        ("[1] 120  340  410  600+\n[5] 350  700+", "along a row"),
        ("t;Отказов;Исправных\n100;2;18\n200;3;15\n300;4;11", "running total"),
        ("Time,Cumulative failures\n100,2\n200,5", "running total"),
        ("Наработка;Ед.;Состояние\n120;ч;отказ\n15;сут;отказ", "different units"),
        ("Time\n100\n2o0\n300", 'row 3: the time "2o0"'),
    ],
    ids=range(26),
)
def test_what_has_two_readings_or_none_is_refused_by_name(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        solve("lifedata", inputs=saved(tmp_path, text))


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        ("time,status\n120,2\n340,2\n600,1", "as R would"),
        ("time,status,pieces\n120,1,4\n340,1,1\n600,0,9", 'C "pieces" .* may hold the count'),
        ("time,next,status\n120,200,1\n340,400,1\n600,,0", "other ends of intervals"),
        ("Испытано 50 изделий\ntime;status\n120;F\n340;F\n600;S", "speaks of 50 units"),
        ("time;status\n120;F\n340;F\n600;S\nN = 12", "speaks of 12 units"),
        ("Inspection time,status\n120,F\n340,F\n600,S", "exact times of failure"),
        ("time,status\n120,F\n340,F\n600+,F", "taken as a suspension"),
        ("Start,End,State\n120,120,F\n340,340,F\n600,600,S", "when its service began"),
        ("From,To,State\n120,120,F\n340,340,F\n500,600,S", "lived to its end"),
        ("time,status\n120,\n340,\n600,censored", "no mark are taken as failures"),
        ("time,status\n120,1\n340,1\nBatch B\n600,0", "one sample"),
    ],
)
def test_a_doubt_is_a_warning(tmp_path, text, warning):
    failures, suspensions, said = read(tmp_path, text)
    assert (failures, suspensions) == ([120, 340], [600]) and re.search(warning, said)


def test_a_sheet_of_numbers_that_is_not_read_is_warned_of(tmp_path):
    times = Sheet([["time"], [120], [340], [560]], "A")
    others = Sheet([[710], [905], [820]], "B")
    failures, _, said = read(tmp_path, as_xlsx([times, others]))
    assert failures == [120, 340, 560] and "are not in the sample" in said


@pytest.mark.parametrize(
    ("flags", "failures"), [("failed=B", [100, 200]), ("censored=Censor", [300, 400])]
)
def test_the_user_says_which_code_is_a_failure(tmp_path, flags, failures):
    found = read(tmp_path, "Time,Censor\n100,1\n200,1\n300,0\n400,0", "--column", flags)
    assert (found[0], found[2]) == (failures, "")


@pytest.mark.parametrize(
    "text",
    [
        "time,time2,status\n0,500,1\n500,1500,1\n500,1500,1\n1500,2000,1\n2000,,0",
        "Interval start,Interval end,Frequency\n*,500,1\n500,1500,2\n1500,2000,1\n2000,*,1",
        "left,right\nNA,500\n500,1500\n500,1500\n1500,2000\n2000,Inf",
        "upper_bound,lower_bound\n500,0\n1500,500\n1500,500\n2000,1500\ninf,2000",
        "Number in State,Last Inspected,State F or S,State End Time\n"
        "1,0,F,500\n2,500,F,1500\n1,1500,F,2000\n1,2000,S,2000",
        "№;От, ч;До, ч;Число отказов\n1;0;500;1\n2;500;1 500;2\n"
        "3;1 500;2 000;1\n4;2 000;—;1\nИтого;;;5",
        "Наработка, ч;Число отказов\n0–500;1\n500–1500;2\n1500 - 2000;1\nболее 2000;1",
        "Интервал;Количество\nдо 500;1\nот 500 до 1500;2\nот 1500 до 2000;1\nот 2000;1",
        'Time\n<500\n"(500, 1500]"\n500..1500\n1500 to 2000\n2000+',
        "Time;Status\n500;left\n500-1500 h;F\n500-1500 h;interval\n1500-2000 h;F\n2000 h;S",
        "Последний осмотр, ч;Отказ обнаружен, ч\n0;500\n500;1500\n500;1500\n1500;2000\n2000;",
        "Последний осмотр без отказа;Отказ обнаружен\n0;500\n500;1500\n500;1500\n1500;2000\n2000;",
        "Интервал, ч;Δn\n(0,500];1\n(500,1500];2\n(1500,2000];1\n2000 и более;1",
    ],
    ids=range(13),
)
def test_one_sample_of_intervals_in_many_forms(tmp_path, text):
    result = invoke("solve", "lifedata", "--input", saved(tmp_path, text), "--json")
    assert (result.returncode, result.stderr) == (0, "")
    inputs = json.loads(result.stdout)["inputs"]
    assert inputs["intervals"] == [[0, 500], [500, 1500], [1500, 2000]]
    assert inputs["interval_counts"] == [1, 2, 1]
    assert (inputs["failures"], inputs["censored"], inputs["censored_counts"]) == ([], [2000], [1])


def test_the_user_says_which_column_starts_the_intervals(tmp_path):
    path = saved(tmp_path, "a,b,status\n100,200,1\n200,300,1\n300,400,1\n400,,0")
    values = solve("lifedata", inputs=path, columns={"from": "a", "time": "b"}).values
    assert (values["shape"], values["scale"]) == pytest.approx((2.6457, 349.1), rel=1e-4)
