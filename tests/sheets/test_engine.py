"""A book that the engine keeps answers for its new constants alone."""

import random

from workbook_builder.sheets.cells import Formula
from workbook_builder.sheets.engine import calculate


def test_the_same_formulas_follow_every_change_of_their_constants():
    chance, column = random.Random(0), [1.0] * 4
    formulas = {
        (0, 1): Formula("SUM(A1:A4)"),
        (1, 1): Formula("COUNTA(A1:A4)"),
        (2, 1): Formula("SUMPRODUCT(--ISLOGICAL(A1:A4))"),
        (3, 1): Formula("COUNT(A1:A4)"),
    }
    for _ in range(200):
        column[chance.randrange(4)] = chance.choice([1.0, 1, True, 0.0, False, 2.5, "1", None])
        constants = {(row, 0): value for row, value in enumerate(column)}
        grid = calculate({"Data": constants | formulas})["Data"]
        numbers = [x for x in column if type(x) in (int, float)]
        logical = [x for x in column if isinstance(x, bool)]
        filled = [x for x in column if x is not None]
        assert [line[1] for line in grid] == [sum(numbers), len(filled), len(logical), len(numbers)]
