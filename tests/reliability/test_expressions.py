import hashlib
import random

import pytest
from pytest import approx

from workbook_builder.reliability.expressions import calculate, parse
from workbook_builder.reliability.random_stream import Stream
from workbook_builder.sheets.cells import Formula
from workbook_builder.sheets.engine import calculate as in_a_sheet


@pytest.mark.parametrize(
    ("text", "value"),
    [("1/720", 1 / 720), ("0,94 + 0,005·s2", 0.975), ("2^3^2", 512), ("-2^2", -4),
     ("1e-3*lambda", 0.002),
     ("max(s2, 9) − sqrt(4)", 7), ("0.1 + 0.2", 0.3)],
)  # fmt: skip
def test_arithmetic(text, value):
    assert calculate(text, {"s2": 7, "lambda": 2}) == approx(value, rel=1e-14)


@pytest.mark.parametrize(
    "text",
    ["", "s1.real", "open('x')", "[1]", "1 if s1 else 2", "1;2", "2 s1", "1/0", "10^400",
     "sqrt(-1)", "(-8)^0.5",
     "1j", "True", "max(0,5, 1)", "s1 # note", "(" * 150 + "1" + ")" * 149],
)  # fmt: skip
def test_anything_else_is_refused(text):
    with pytest.raises(ValueError, match=r"arithmetic|unknown name|zero|enormous"):
        calculate(text, {"s1": 1})


def test_an_expression_means_the_same_in_a_cell():
    chance = random.Random(1)

    def text(depth):
        if not depth:
            return chance.choice(["a", "2", "3", "-a"])
        inner = f"{text(depth - 1)}{chance.choice('+-*/')}{text(depth - 1)}"
        return chance.choice(
            [inner, f"({inner})", f"-({inner})^2", f"{inner}^2", f"max({inner}, 1)"]
        )

    for source in (text(3) for _ in range(200)):
        try:
            expected = eval(source.replace("^", "**"), {"a": 1.7})
        except ZeroDivisionError:
            continue
        cell = in_a_sheet(
            {"s": {(0, 0): 1.7, (0, 1): Formula(parse(source).formula(lambda _: "A1"))}}
        )
        assert [calculate(source, {"a": 1.7}), cell["s"][0][1]] == approx([expected] * 2), source


def test_random_numbers_are_those_that_the_docs_define():
    stream = Stream("seed")
    for k in (1, 2, 3):
        bits = int(hashlib.sha256(f"seed/{k}".encode()).hexdigest(), 16) >> (256 - 53)
        assert stream.uniform() == bits / 2**53
