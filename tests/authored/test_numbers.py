"""Where a student's givens come from: `vary`, expressions and the table of variants."""

import random
from decimal import Decimal

import pytest

from tests.authored.support import Own, book, course_on, task
from workbook_builder import InputError
from workbook_builder.authored.numbers import varied
from workbook_builder.course.course_files import read_course
from workbook_builder.course.enrolment import Enrolment
from workbook_builder.course.students import Student
from workbook_builder.reliability.random_stream import Stream

CELLS = {"A1": 0.5, "B1": 10, "B2": 20, "C1": "steel", "D1": "=A1*SUM(B1:B2)"}
GIVEN = {"rate": "A1", "costs": "B1:B2", "kind": "C1"}


def drawn(originals, spread=0.2, count=300):
    return [varied(originals, spread, Stream(str(n))) for n in range(count)]


@pytest.mark.parametrize(
    ("original", "expected"),
    [
        (450, range(360, 541, 10)),
        (-5, (-4, -5, -6)),
        (3, (3,)),
        (0, (0,)),
        (100, range(80, 121, 10)),
        (0.001, (0.0008, 0.0009, 0.001, 0.0011, 0.0012)),
        (0.95, [n / 100 for n in range(76, 100)]),
    ],
)
def test_what_vary_can_give(original, expected):
    assert {value for (value,) in drawn([float(original)])} == set(expected)


def test_varied_numbers_are_near_and_as_round_and_a_sorted_list_stays_sorted():
    chance = random.Random(14)
    for _ in range(100):
        power, spread = chance.randint(-9, 4), chance.choice([0.1, 0.2, 0.5])
        units = sorted(chance.sample([n for n in range(11, 999) if n % 10], 5))
        originals = [float(Decimal(n).scaleb(power)) for n in units]
        for values in drawn(originals, spread, 3):
            assert values == sorted(values)
            for value, old in zip(values, originals):
                assert abs(value / old - 1) <= spread + 1e-9
                assert Decimal(repr(value)).scaleb(-power) % 1 == 0


def numbers(folder, given, ciphers, more="", top="", cells=CELLS):
    course = read_course(course_on(folder, book({"S": cells}), task(given, {"d": "D1"}, more), top))
    students = Enrolment(course, "course.toml").enrol([Student(x) for x in ciphers]).students
    return [student.inputs["t"] for student in students]


def test_expressions_read_the_cipher_and_earlier_givens(tmp_path):
    given = {"rate": ("A1", 'value = "0,1*s1 + s2"'), "costs": ("B1:B2", 'value = ["2*rate", 7]')}
    given["kind"] = ("C1", 'value = "brass"')
    assert numbers(tmp_path, given, ["23"]) == [{"rate": 3.2, "costs": [6.4, 7], "kind": "brass"}]
    book_numbers = numbers(tmp_path, given, ["23"], top='numbers = "book"')
    assert book_numbers == [{"rate": 0.5, "costs": [10, 20], "kind": "steel"}]


def test_a_draw_that_gives_an_error_is_drawn_again(tmp_path):
    ciphers, cells = [f"{n:02d}" for n in range(20)], {"A1": 5, "D1": "=1/(A1-4)"}
    found = numbers(tmp_path, {"a": ("A1", "vary = 0.2")}, ciphers, cells=cells)
    assert {x["a"] for x in found} == {5, 6}


def with_table(folder, table, ciphers, given=GIVEN):
    (folder / "v.csv").write_bytes(table if isinstance(table, bytes) else table.encode("cp1251"))
    return numbers(folder, given, ciphers, 'variants = "v.csv"')


@pytest.mark.parametrize(
    "table",
    [
        "Вариант;rate;costs 1;costs 2\n1;0,1;1;2\n2;0,25;3;4\n",
        "Задание 3\n\n№ варианта;Rate;costs;costs\n2;25%;3;4\n1;10%;1;2\n",
        'rate,costs\n0.1,"1; 2"\n0.25,3 4\n',
        "costs[2]\tcosts[1]\trate\n2\t1\t1e-1\n4\t3\t0.25\n",
        book(
            {"V": {"B2": "rate", "C2": "costs", "B3": 0.1, "B4": "=1/4", "C3": "1;2", "C4": "3;4"}}
        ),
    ],
    ids=range(5),
)
def test_tables_of_variants(tmp_path, table):
    first, second = (
        {"rate": x, "costs": y, "kind": "steel"} for x, y in [(0.1, [1, 2]), (0.25, [3, 4])]
    )
    assert with_table(tmp_path, table, ["01", "02", "13", "00"]) == [first, second, first, second]


def test_dates_and_per_cent(tmp_path):
    assert with_table(tmp_path, "rate;kind\n01.03.2025;a\n", ["01"])[0]["rate"] == 45717
    for value in ('"2025-03-01"', "2025-03-01"):
        assert numbers(tmp_path, {"a": ("A1", f"value = {value}")}, ["01"]) == [{"a": 45717}]
    ciphers, cells = [f"{n:02d}" for n in range(30)], {"A1": "γ, %", "B1": 95, "D1": "=B1*2"}
    found = numbers(tmp_path, {"a": ("B1", "vary = 0.2")}, ciphers, cells=cells)
    assert 95 < max(x["a"] for x in found) < 100


def test_a_table_numbered_from_nought_goes_by_the_last_digit(tmp_path):
    table = "variant;rate\n" + "".join(f"{n};{n + 50}\n" for n in range(10))
    assert [x["rate"] for x in with_table(tmp_path, table, ["00", "37", "40"])] == [50, 57, 50]


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ("a;b\n1;2\n", "v.csv: no row of titles"),
        ("rate;cots\n1;2\n", 'row 1: the column "cots" .* costs'),
        ("rate;1;2\nkind;a;b\n", "row 1: .* Give each variant a row"),
        ("rate;kind\n", "no variant under"),
        ("rate;kind\n1;a\n;b\n", 'row 3: the column "rate" is empty'),
        ("rate;kind\n1;a\n2;b;9\n", 'row 3: the value "9" has no title'),
        ("variant;rate\n1;5\n1;6\n", "row 3: 1 will not do"),
        ("rate;costs\n1;2\n", "given.costs: v.csv, variant 1: .* cells is 2"),
        ("rate;kind\n1;a\nmany;b\n", 'given.rate: v.csv, variant 2: "many" is not'),
    ],
)
def test_a_bad_table_is_refused_whoever_is_in_the_class(tmp_path, table, message):
    with pytest.raises(InputError, match=message):
        with_table(tmp_path, table, ["01"])


def test_a_given_cannot_have_both_a_column_and_a_vary(tmp_path):
    with pytest.raises(InputError, match="rate has a column here, and also"):
        with_table(tmp_path, "rate\n1\n", ["01"], {"rate": ("A1", "vary = 0.2")})


def test_the_class_needs_neither_the_table_nor_the_workbook_afterwards(tmp_path):
    (tmp_path / "v.csv").write_text("rate\n3\n4\n", encoding="ascii")
    roles = task(GIVEN, {"d": "D1"}, 'variants = "v.csv"')
    own = Own.on(tmp_path, book({"S": CELLS}), roles, ["01"])
    for name in ("v.csv", "key.xlsx", "course.toml"):
        (tmp_path / name).unlink()
    own = Own.built(tmp_path, None, ["02"])
    assert own.member("02").inputs["t"]["rate"] == 4
    assert own.check(own.hand_in("a.xlsx", own.done(student="02")))[0]["02"]["score"] == 1
