import random

import pytest

from workbook_builder.sheets.cells import as_code, read_number
from workbook_builder.text.digits import LARGE, SCIENTIFIC, SMALL, show
from workbook_builder.text.notation import literal, plain, runs


@pytest.mark.parametrize(
    ("text", "number"),
    [("0,95", 0.95), ("1 234,5", 1234.5), ("1\u00a0234,5", 1234.5), ("7E-06", 7e-6), ("−2", -2),
     ("5%", 0.05),
     ("7·10^-6", 7e-6), ("1,2,3", None), ("nan", None), ("1 2", None), ("", None)],
)  # fmt: skip
def test_numbers_typed_as_text(text, number):
    assert read_number(text) == number


def test_codes_survive_a_spreadsheet_and_a_russian_keyboard():
    assert as_code(10.0) == as_code("010") != as_code("100")
    assert as_code("В ") == as_code("b")


def test_notation():
    assert runs("K_г = e^(−λt)") == (("K", 0), ("г", -1), (" = e", 0), ("−λt", 1))
    assert plain("frac(a + b; c·d) + x_1^2") == "(a + b)/(c·d) + x₁²"


def test_peoples_text_stands_for_itself():
    chance = random.Random(0)
    for _ in range(500):
        text = "".join(
            chance.choices(["_", "^", "\\", "(", ")", ";", "frac", "sqrt", "a", "1", " "], k=8)
        )
        assert plain(literal(text)) == text


def test_digits():
    assert plain(show(1.3368e-5, SCIENTIFIC, "ru")) == "1,337·10⁻⁵"
    assert [show(0.25, SMALL), show(144898.04, LARGE), show(-1e-9, 3)] == [
        "0.250000",
        "144898.0",
        "0.000",
    ]
