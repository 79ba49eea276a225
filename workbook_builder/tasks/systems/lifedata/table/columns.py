"""Which columns hold the times, their states and their counts.

A table has one of four forms:

    times and states    Time | Status | Qty            a row for each unit, or for several
    tallies             Time | Failed | Suspended      how many units of each state at that time
    lists               Failures | Suspensions         a column of times for each state
    intervals           From | To | …                  either of the first two, with a start
"""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise
from statistics import median

from workbook_builder.tables.vocabulary import OTHER
from workbook_builder.text.messages import Message

from . import intervals, words
from .series import Columns, Series
from .states import States, states_of
from .survey import Survey
from .unused_columns import question_unused

FIELDS = ("time", "status", "count", "failed", "censored", "from")
"""Those whose columns the user may name."""


def find_columns(survey: Survey, notes: str) -> Columns:
    """`notes` is the text around the table, which may explain its codes."""
    found = _Finder(survey, notes).find()
    question_unused(survey, found)
    unused = found.unused(survey.titled(None, OTHER, "n"))
    found.units = [k for k in unused if all(map(words.is_unit, survey.cells[k]))]
    found.numbering = [k for k in unused if survey.is_first(k) and survey.mostly(k, str.isdecimal)]
    return found


class _Finder:
    """Each `_take_…` gives some columns their meaning, after which nothing else can take them."""

    def __init__(self, survey: Survey, notes: str) -> None:
        self.survey, self.block, self.notes, self.found = survey, survey.block, notes, Columns()

    def find(self) -> Columns:
        times = self._titled("time")
        if not times and self._has_tallies():
            times = self._titled("failed_time")
        failed, censored = self._lists("failed", times), self._lists("censored", times)
        if not (times or failed or censored):
            times = self._untitled_times()
        # A list for each state is in order. Any other two columns of times are rivals.
        rivals = [*times, *failed, *censored] if times else max(failed, censored, key=len)
        if edges := self._edges(rivals, lists=[*censored, *failed] if censored else []):
            self._take_intervals(*edges)
        elif censored:
            self._take_lists(failed, censored[0])
        else:
            self._take_times([*times, *failed][0])
        return self.found

    def _titled(self, *fields: str | None) -> list[int]:
        return self.found.unused(self.survey.titled(*fields))

    def _has_tallies(self) -> bool:
        """Beside `Time to failure`, a bare `Suspended` may have times or numbers of units."""
        survey, times = self.survey, self._titled("failed_time")
        bare = [column for column in self._titled("censored") if not survey.is_flag(column)]
        if not times or not bare or self._titled("censored_count"):
            return bool(times and self._titled("failed"))
        numbers = survey.numbers(bare[0]) or [0.0]
        usual_time = median(survey.numbers(times[0]) or [0])
        are_small = all(map(float.is_integer, numbers)) and median(numbers) < usual_time / 5
        are_counts = 0 in numbers or are_small
        if are_counts != bool(self._titled("failed", "failed_count")):
            raise self.block.refusal(Message("times_or_counts", column=self.block.label(bare[0])))
        return are_counts

    def _lists(self, state: str, times: Sequence[int]) -> list[int]:
        """Under a bare `Failures` stand times, unless another column has the times."""
        lists = [column for column in self._titled(f"{state}_time") if column not in times]
        if not times:
            lists += [column for column in self._titled(state) if not self.survey.is_flag(column)]
        return lists

    def _untitled_times(self) -> list[int]:
        times = self.survey.untitled_times()
        has_bare_codes = not self.block.header and any(map(self.survey.is_coded, self.survey.cells))
        if len(times) > 1 or has_bare_codes:
            raise self.block.refusal(Message("sample_titles"))
        return times

    def _edges(self, rivals: list[int], lists: list[int]) -> tuple[int, int] | None:
        """The columns in which intervals start and end. Rivals that are not those are refused."""
        if (start := self.survey.named.get("from")) is not None and len(rivals) == 1:
            return start, rivals[0]
        edges = intervals.edges(self.block, lists or rivals)
        if edges and lists and not intervals.names_inspections(self.block.title(lists[0])):
            edges = None
        if len(rivals) > 1 and not edges:
            labels = [self.block.label(column) for column in sorted(rivals)]
            raise self.block.refusal(Message("two_time_columns", columns=labels))
        return edges

    def _take_intervals(self, start: int, end: int) -> None:
        block, found = self.block, self.found
        if (coded := intervals.column_with_codes_of_r(block, self.survey.cells)) is not None:
            raise block.refusal(Message("interval_codes_of_r", column=block.label(coded)))
        found.meanings[start] = Message("holds_start")
        self._take_times(end)
        found.meanings[end] = Message("holds_end")
        found.series = [replace(series, start=start) for series in found.series]
        if "from" not in self.survey.named and intervals.may_be_of_service(block, start, end):
            labels = [block.label(start), block.label(end)]
            found.doubts.append(Message("taken_as_intervals", columns=labels))

    def _take_lists(self, failed: Sequence[int], censored: int) -> None:
        """A column for each state, as `reliability` has them, each perhaps with its counts."""
        lists, past_the_last = sorted([*failed, censored]), max(self.survey.fields) + 1
        for time, next_list in pairwise([*lists, past_the_last]):
            is_failed = time != censored
            counts = self._titled("failed_count" if is_failed else "censored_count")
            counts += [column for column in self._titled("count") if time < column < next_list]
            meaning = Message("holds_failures") if is_failed else Message("holds_suspensions")
            self.found.meanings[time] = meaning
            self.found.series.append(Series(time, self._take_first_as_count(counts), is_failed))
        if failed and (self._titled("count") or self._has_count_without_time()):
            raise self.block.refusal(Message("whose_counts"))

    def _has_count_without_time(self) -> bool:
        """Such a count may be meant for the other list."""
        return any(
            words.is_number(row.cell(series.count)) and series.time not in row.cells
            for series in self.found.series
            if series.count is not None
            for row in self.survey.rows
        )

    def _take_times(self, time: int) -> None:
        found = self.found
        found.meanings[time] = Message("holds_time")
        failed = self._titled("failed", "failed_count")[:1]
        censored = self._titled("censored", "censored_count")[:1]
        has_words = any(self.survey.mostly(k, words.is_state) for k in (*failed, *censored))
        if failed and censored and not has_words:
            self._take_both_tallies(time, failed[0], censored[0])
        elif (states := self._take_states()) or not failed:
            found.series.append(Series(time, self._take_count(time), states=states))
        else:
            found.meanings[failed[0]] = Message("holds_failed_count")
            found.series.append(Series(time, failed=True, tally=failed[0]))

    def _take_both_tallies(self, time: int, failed: int, censored: int) -> None:
        self.found.meanings[failed] = Message("holds_failed_count")
        self.found.meanings[censored] = Message("holds_censored_count")
        are_flags = self.survey.is_flag(failed) and self.survey.is_flag(censored)
        count = self._take_count(time) if are_flags else None
        self.found.series += [
            Series(time, count, failed=True, tally=failed),
            Series(time, count, failed=False, tally=censored),
        ]

    def _take_states(self) -> States | None:
        survey = self.survey
        if "status" in survey.named and survey.named["status"] is None:
            return None
        titled = self._titled("status")
        flags = [k for k in self._titled("failed", "censored") if not survey.is_tally(k)]
        named = [k for k in (*titled, *flags) if k in survey.named.values()]
        unknown = self._titled(None)
        worded = [k for k in (*titled, *flags, *unknown) if survey.mostly(k, words.is_state)]
        worded += [k for k in self._titled(OTHER) if survey.has_both_states(k)]
        coded = [k for k in titled if survey.mostly(k, _begins_with_digit) or survey.is_flag(k)]
        likeliest_first = [*named, *worded, *coded, *flags, *titled]
        if not likeliest_first:
            return None
        column = likeliest_first[0]
        kind = survey.fields[column] or "status"
        states = states_of(self.block, column, kind, column in named, self.notes)
        self.found.doubts += states.doubts
        self.found.meanings[column] = states.meaning()
        return states

    def _take_count(self, time: int) -> int | None:
        counts = self._titled("count") or self._titled("failed_count")
        self.block.only(counts, "count", Message("holds_count"))
        counts = counts or [k for k in self._titled("n") if self._counts_units(k, time)]
        return self._take_first_as_count(counts)

    def _take_first_as_count(self, columns: Sequence[int]) -> int | None:
        if not columns:
            return None
        self.found.meanings[columns[0]] = Message("holds_count")
        return columns[0]

    def _counts_units(self, column: int, time: int) -> bool:
        """N is a running number in some tables, and a count in others."""
        survey = self.survey
        numbers, label = survey.numbers(column), self.block.label(column)
        to_the_left = [k for k in self._titled(None, OTHER) if k < column]
        if any(len(survey.numbers(k)) > 1 and survey.is_numbering(k) for k in to_the_left):
            return True
        if len(numbers) > 1 and survey.is_numbering(column):
            if column > time and len(numbers) < 5:
                self.found.doubts.append(Message("taken_as_counts", column=label))
                return True
            if column > min(survey.cells) or (numbers != sorted(numbers) and len(numbers) < 8):
                self.found.doubts.append(
                    self.block.may_hold(column, "count", Message("holds_count"))
                )
            return False
        if column < time and len(numbers) > 3 and all(a < b for a, b in pairwise(numbers)):
            raise self.block.refusal(Message("number_or_count", column=label))
        return True


def _begins_with_digit(cell: str) -> bool:
    return cell[:1].isdecimal()
