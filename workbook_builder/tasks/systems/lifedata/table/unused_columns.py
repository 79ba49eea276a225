"""Refuses a table, or warns of it, where a column that was not taken could change the sample.

Such a column may hold the states, the counts, or the other ends of intervals.
"""

from itertools import pairwise

from workbook_builder.tables.numbers import number_of
from workbook_builder.tables.vocabulary import OTHER
from workbook_builder.text.messages import Message

from . import intervals, words
from .series import Columns
from .survey import Survey


def question_unused(survey: Survey, found: Columns) -> None:
    block, series = survey.block, found.series[0]
    has_spans = any(map(words.is_interval, survey.cells.get(series.time, [])))
    has_intervals = has_spans or series.start is not None
    has_states = _has_states(survey, found)
    has_counts = series.count is not None or series.tally is not None or "count" in survey.named
    if not has_intervals and intervals.names_inspections(block.title(series.time)):
        found.doubts.append(Message("taken_as_exact", column=block.label(series.time)))
    if totals := _running_totals(survey, found, has_states):
        raise block.refusal(Message("running_total", column=block.label(totals[0])))
    if has_intervals and not has_counts and (shares := found.unused(survey.titled("share"))):
        raise block.refusal(Message("shares_for_counts", column=block.label(shares[0])))
    for column in _suspects(survey, found):
        if not has_states and "status" not in survey.named and _may_be_states(survey, column):
            raise block.refusal(Message("no_status_column", column=block.label(column)))
        if doubt := _doubt(survey, found, column, has_counts):
            found.doubts.append(doubt)


def _has_states(survey: Survey, found: Columns) -> bool:
    """What was taken already tells of suspensions, so no other column is needed for them."""
    series = found.series[0]
    if series.states or len(found.series) > 1 or series.failed is False:
        return True
    if any(map(words.is_open, survey.cells.get(series.time, []))):
        return True
    # An interval with no end is a suspension.
    ends = (row.cell(series.time) for row in survey.rows)
    return series.start is not None and not all(map(words.is_number, ends))


def _running_totals(survey: Survey, found: Columns, has_states: bool) -> list[int]:
    """Beside a table that is whole without them, as R's n.risk is, they do no harm."""
    totals = []
    if not has_states and "status" not in survey.named:
        totals += found.unused(survey.titled("running_total"))
    if tallies := [series.tally for series in found.series if series.tally is not None]:
        failed, *others = tallies
        if not has_states:
            others += found.unused(survey.titled(None, "count", "n"))
        totals += [column for column in others if _counts_down(survey, column, failed)]
    return totals


def _counts_down(survey: Survey, column: int, tally: int) -> bool:
    """It falls by each row's failures, so it has the units that are left."""
    failed, left = ([number_of(row.cell(k)) or 0 for row in survey.rows] for k in (tally, column))
    steps = [before - after for before, after in pairwise(left)]
    return len(steps) > 1 and steps in (failed[1:], failed[:-1]) and any(steps)


def _suspects(survey: Survey, found: Columns) -> list[int]:
    """The unused columns that might matter. Running numbers and units do not."""
    columns = survey.titled(None, "failed", "censored", "censored_count", "status")
    # A cause of failure, say, may be where the suspensions are noted.
    columns += [k for k in found.unused(survey.titled(OTHER)) if _denies_a_failure(survey, k)]
    return [column for column in found.unused(columns) if not _is_harmless(survey, column)]


def _is_harmless(survey: Survey, column: int) -> bool:
    has_numbers = survey.mostly(column, words.is_number) and len(survey.numbers(column)) > 1
    if has_numbers and survey.is_numbering(column):
        return True
    return all(map(words.is_unit, survey.cells[column]))


def _denies_a_failure(survey: Survey, column: int) -> bool:
    return any(map(words.denies_failure, survey.cells[column]))


def _may_be_states(survey: Survey, column: int) -> bool:
    has_few_values = len(set(survey.cells[column])) <= 3
    return has_few_values or survey.fields[column] is not None or _denies_a_failure(survey, column)


def _doubt(survey: Survey, found: Columns, column: int, has_counts: bool) -> Message | None:
    block, series = survey.block, found.series[0]
    if survey.mostly(column, words.is_number):
        may_lack_ends = "time" not in survey.named and series.start is None
        if may_lack_ends and _bounds_the_times(survey, column, series.time):
            return Message("column_may_end_intervals", column=block.label(column))
        if not has_counts and all(x.is_integer() and x > 0 for x in survey.numbers(column)):
            return block.may_hold(column, "count", Message("holds_count"))
    if survey.fields[column] in ("censored", "censored_count") and survey.is_tally(column):
        return block.may_hold(column, "censored", Message("holds_censored_count"))
    return None


def _bounds_the_times(survey: Survey, column: int, time: int) -> bool:
    """It lies on one side of the times, and near them."""
    pairs = [(number_of(row.cell(column)), number_of(row.cell(time))) for row in survey.rows]
    ratios = [other / own for other, own in pairs if other and own]
    is_near = bool(ratios) and all(0.1 <= ratio <= 10 for ratio in ratios)
    return is_near and (min(ratios) >= 1 or max(ratios) <= 1)
