"""Which columns hold the times, their states and their counts."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from itertools import pairwise
from statistics import median

from workbook_builder.tables import Block, title_words
from workbook_builder.tables.blocks import by_column, mostly, numbers_the_columns
from workbook_builder.tables.numbers import number_of
from workbook_builder.tables.vocabulary import OTHER
from workbook_builder.text.messages import Message

from . import intervals, words
from .series import Columns, Series
from .states import States, states_of

FIELDS = ("time", "status", "count", "failed", "censored", "from")
_SAMPLE = 2000


class Finder:
    def __init__(self, block: Block, given: Mapping[str, int | None], notes: str) -> None:
        """`notes` is the text around the table, which may explain its codes."""
        self.block, self.given, self.notes, self.found = block, given, notes, Columns()
        rows = list(filter(words.is_data, block.lines[:_SAMPLE]))
        self.rows = rows[1:] if rows[1:] and numbers_the_columns(rows[0]) else rows
        later = filter(words.is_data, block.lines[_SAMPLE:])
        self.cells = by_column(self.rows or block.lines[:_SAMPLE], later)
        self.fields = {column: self._field(column) for column in sorted(self.cells)}
        self.fields |= {column: name for name, column in given.items() if column is not None}

    def _field(self, column: int) -> str | None:
        parts = self.block.titles.get(column, [""])
        lowest, whole = words.field_of_title(parts[-1]), words.field_of_title(" ".join(parts))
        found = lowest if lowest in ("status", "count", "n", OTHER) else whole or lowest
        if found == "count" and whole in ("failed_count", "censored_count"):
            found = whole
        is_timed = self._mostly(column, words.is_time)
        if found in words.TIMES and not is_timed and self._mostly(column, _is_state):
            found = "status"
        elif found in words.TIMES and self._mostly(column, _is_date):
            found = OTHER
        # What the user has named, or has said that there is none of, is not looked for elsewhere.
        kind = "count" if found == "n" else (found or "").rpartition("_")[2]
        is_named = kind in self.given or (kind in ("failed", "censored") and "status" in self.given)
        is_named |= kind == "status" and bool({"failed", "censored"} & self.given.keys())
        return OTHER if is_named else found

    def _mostly(self, column: int, test: Callable[[str], object]) -> bool:
        return mostly(self.cells[column], test)

    def _titled(self, *fields: str | None) -> list[int]:
        found = [k for k, name in self.fields.items() if name in fields]
        return [column for column in found if column not in self.found.meanings]

    def _numbers(self, column: int) -> list[float]:
        numbers = (number_of(words.bare_time(cell)) for cell in self.cells.get(column, []))
        return [number for number in numbers if number is not None]

    def _is_flag(self, column: int) -> bool:
        return all(
            _is_state(x) or words.says_yes(x) is not None for x in self.cells.get(column, [])
        )

    def _is_running(self, column: int) -> bool:
        """1, 2, 3, perhaps sorted since, or begun again after a heading."""
        numbered = [(x.number, number_of(x.cell(column))) for x in self.rows if column in x.cells]
        numbers = sorted(number or 0 for _, number in numbered)
        in_order = all(
            after == (before or 0) + 1 or (after == 1 and below > above + 1)
            for (above, before), (below, after) in pairwise(numbered)
        )
        # A few counts may well be 1, 3, 2, 4.
        is_telling = len(numbers) > (3 if column == min(self.cells) else 7)
        return in_order or (is_telling and numbers == list(range(1, len(numbers) + 1)))

    def has_titled_times(self) -> bool:
        lists = [k for k in self._titled("failed", "censored") if not self._is_flag(k)]
        timed = [k for k in (*self._titled(*words.TIMES), *lists) if self._numbers(k)]
        spans = [k for k in self._titled(*words.TIMES) if self._mostly(k, words.is_interval)]
        return bool(timed or spans)

    def untitled_times(self) -> list[int]:
        found = [k for k in self._titled(None) if self._mostly(k, words.is_number)]
        found = [
            k for k in found if 2 * len(self.cells[k]) > len(self.rows) > len(self.block.lines) / 2
        ]
        return [k for k in found if not self._is_flag(k) and not self._is_running(k)]

    def columns(self) -> Columns:
        times = self._titled("time")
        if not times and self._has_tallies():
            times = self._titled("failed_time")
        failed, censored = (self._lists(side, times) for side in ("failed", "censored"))
        if not (times or failed or censored):
            times = self.untitled_times()
            if times[1:] or (not self.block.header and any(map(self._is_coded, self.cells))):
                raise self.block.refusal(Message("sample_titles"))
        alike = [*times, *failed, *censored] if times else max(failed, censored, key=len)
        if edges := self._edges(alike, [*censored, *failed] if censored else []):
            self._take_intervals(*edges)
        elif censored:
            self._take_lists(failed, censored[0])
        else:
            self._take_times([*times, *failed][0])
        self._question_the_rest()
        unused = self._titled(None, OTHER, "n")
        self.found.units = [k for k in unused if all(map(words.is_unit, self.cells[k]))]
        self.found.numbering = [
            k for k in unused if k == min(self.cells) and self._mostly(k, str.isdecimal)
        ]
        return self.found

    def _edges(self, alike: list[int], lists: list[int]) -> tuple[int, int] | None:
        """Two columns of times must be the two ends of intervals, or a list for each state."""
        if (start := self.given.get("from")) is not None and len(alike) == 1:
            return start, alike[0]
        edges = intervals.edges(self.block, lists or alike)
        if edges and lists and not intervals.names_inspections(self.block.title(lists[0])):
            edges = None
        if alike[1:] and not edges:
            labels = [self.block.label(column) for column in sorted(alike)]
            raise self.block.refusal(Message("two_time_columns", columns=labels))
        return edges

    def _take_intervals(self, start: int, end: int) -> None:
        if (coded := intervals.has_codes_of_r(self.block, self.cells)) is not None:
            raise self.block.refusal(Message("interval_codes_of_r", column=self.block.label(coded)))
        self.found.meanings[start] = Message("holds_start")
        self._take_times(end)
        self.found.meanings[end] = Message("holds_end")
        self.found.series = [replace(series, start=start) for series in self.found.series]
        if "from" not in self.given and intervals.may_be_of_service(self.block, start, end):
            labels = [self.block.label(start), self.block.label(end)]
            self.found.doubts.append(Message("taken_as_intervals", columns=labels))

    def _lists(self, side: str, times: Sequence[int]) -> list[int]:
        """Under a bare `Failures` stand times, unless another column has the times."""
        titled = [column for column in self._titled(f"{side}_time") if column not in times]
        return titled + [k for k in self._titled(side) if not times and not self._is_flag(k)]

    def _has_tallies(self) -> bool:
        """Beside `Time to failure`, a bare `Suspended` may have times or numbers of units."""
        times = self._titled("failed_time")
        bare = [column for column in self._titled("censored") if not self._is_flag(column)]
        if not times or not bare or self._titled("censored_count"):
            return bool(times and self._titled("failed"))
        numbers, usual = self._numbers(bare[0]) or [0], median(self._numbers(times[0]) or [0])
        are_small = 0 in numbers or (
            all(map(float.is_integer, numbers)) and median(numbers) < usual / 5
        )
        if are_small != bool(self._titled("failed", "failed_count")):
            raise self.block.refusal(Message("times_or_counts", column=self.block.label(bare[0])))
        return are_small

    def _is_coded(self, column: int) -> bool:
        return self._is_flag(column) and not all(map(_is_state, self.cells[column]))

    def _take_lists(self, failed: Sequence[int], censored: int) -> None:
        """A column for each state, as `reliability` has them, each perhaps with its counts."""
        lists = sorted([*failed, censored])
        for time, end in pairwise([*lists, max(self.fields) + 1]):
            is_failed = time != censored
            own = self._titled("failed_count" if is_failed else "censored_count")
            beside = [k for k in self._titled("count") if time < k < end]
            count = next(iter([*own, *beside]), None)
            meaning = Message("holds_failures") if is_failed else Message("holds_suspensions")
            self.found.meanings[time] = meaning
            self._mean(count, Message("holds_count"))
            self.found.series.append(Series(time, count, is_failed))
        owned = [x for x in self.found.series if x.count is not None]
        is_shared = any(
            words.is_number(row.cell(x.count)) and x.time not in row.cells
            for x in owned
            for row in self.rows
        )
        if failed and (self._titled("count") or is_shared):
            raise self.block.refusal(Message("whose_counts"))

    def _mean(self, column: int | None, meaning: Message) -> None:
        if column is not None:
            self.found.meanings[column] = meaning

    def _take_times(self, time: int) -> None:
        self.found.meanings[time] = Message("holds_time")
        failed, censored = (
            self._titled(side, f"{side}_count")[:1] for side in ("failed", "censored")
        )
        worded = [k for k in (*failed, *censored) if self._mostly(k, _is_state)]
        if failed and censored and not worded:
            self._mean(failed[0], Message("holds_failed_count"))
            self._mean(censored[0], Message("holds_censored_count"))
            are_flags = self._is_flag(failed[0]) and self._is_flag(censored[0])
            count = self._take_count(time) if are_flags else None
            self.found.series += [
                Series(time, count, True, tally=failed[0]),
                Series(time, count, False, tally=censored[0]),
            ]
            return
        states = self._take_states()
        if states or not (tallies := self._titled("failed", "failed_count")):
            self.found.series.append(Series(time, self._take_count(time), states=states))
        else:
            self._mean(tallies[0], Message("holds_failed_count"))
            self.found.series.append(Series(time, failed=True, tally=tallies[0]))

    def _take_states(self) -> States | None:
        if "status" in self.given and self.given["status"] is None:
            return None
        flags = [k for k in self._titled("failed", "censored") if not self._is_tally(k)]
        titled = self._titled("status")
        worded = [k for k in (*titled, *flags, *self._titled(None)) if self._mostly(k, _is_state)]
        worded += [k for k in self._titled(OTHER) if self._has_both_states(k)]
        coded = [k for k in titled if self._mostly(k, re.compile(r"\d").match) or self._is_flag(k)]
        asked = [k for k in (*titled, *flags) if k in self.given.values()]
        if not (likeliest := [*asked, *worded, *coded, *flags, *titled]):
            return None
        column = likeliest[0]
        kind = self.fields[column] or "status"
        states = states_of(self.block, column, kind, column in asked, self.notes)
        self.found.doubts += states.doubts
        self._mean(column, states.meaning())
        return states

    def _has_both_states(self, column: int) -> bool:
        return set(map(words.has_failed, self.cells[column])) == {True, False}

    def _is_tally(self, column: int) -> bool:
        is_plural = re.search(r"failures|events|отказ(ы|ов)", title_words(self.block.title(column)))
        are_numbers = all(map(words.is_number, self.cells.get(column, [])))
        return are_numbers and (bool(is_plural) or not set(self._numbers(column)) <= {0, 1})

    def _take_count(self, time: int) -> int | None:
        counts = self._titled("count") or self._titled("failed_count")
        self.block.only(counts, "count", Message("holds_count"))
        counts = counts or [k for k in self._titled("n") if self._counts_units(k, time)]
        count = counts[0] if counts else None
        self._mean(count, Message("holds_count"))
        return count

    def _counts_units(self, column: int, time: int) -> bool:
        """N is a running number in some tables, and a count in others."""
        numbers, label = self._numbers(column), self.block.label(column)
        if any(
            self._is_running(k)
            for k in self._titled(None, OTHER)
            if k < column and self._numbers(k)[1:]
        ):
            return True
        if len(numbers) > 1 and self._is_running(column):
            if column > time and len(numbers) < 5:
                self.found.doubts.append(Message("taken_as_counts", column=label))
                return True
            if column > min(self.cells) or (numbers != sorted(numbers) and len(numbers) < 8):
                self._may_be_count(column)
            return False
        if column < time and len(numbers) > 3 and all(a < b for a, b in pairwise(numbers)):
            raise self.block.refusal(Message("number_or_count", column=label))
        return True

    def _question_the_rest(self) -> None:
        """A column that we do not know may hold states, counts or the other ends of intervals."""
        series = self.found.series[0]
        has_states = series.states or self.found.series[1:] or series.failed is False
        has_states = has_states or any(map(words.is_open, self.cells.get(series.time, [])))
        are_spans = any(map(words.is_interval, self.cells.get(series.time, [])))
        if series.start is not None:
            has_states = has_states or not all(
                words.is_number(x.cell(series.time)) for x in self.rows
            )
        elif intervals.names_inspections(self.block.title(series.time)) and not are_spans:
            self.found.doubts.append(
                Message("taken_as_exact", column=self.block.label(series.time))
            )
        self._refuse_running_totals(has_states=bool(has_states))
        has_counts = series.count is not None or series.tally is not None or "count" in self.given
        if (are_spans or series.start is not None) and not has_counts:
            for column in self._titled("share"):
                raise self.block.refusal(
                    Message("shares_for_counts", column=self.block.label(column))
                )
        # A cause of failure, say, may be where the suspensions are noted.
        noted = [k for k in self._titled(OTHER) if any(map(words.denies_failure, self.cells[k]))]
        for column in (
            *self._titled(None, "failed", "censored", "censored_count", "status"),
            *noted,
        ):
            label, numbers = self.block.label(column), self._numbers(column)
            is_numeric = self._mostly(column, words.is_number)
            is_running = is_numeric and len(numbers) > 1 and self._is_running(column)
            if is_running or all(map(words.is_unit, self.cells[column])):
                continue
            is_few = len(set(self.cells[column])) <= 3 or self.fields[column] is not None
            may_be_state = is_few or any(map(words.denies_failure, self.cells[column]))
            if not has_states and "status" not in self.given and may_be_state:
                raise self.block.refusal(Message("no_status_column", column=label))
            may_bound = "time" not in self.given and series.start is None
            if is_numeric and may_bound and self._bounds(column, series.time):
                self.found.doubts.append(Message("column_may_end_intervals", column=label))
            elif is_numeric and not has_counts and all(x.is_integer() and x > 0 for x in numbers):
                self._may_be_count(column)
            elif self.fields[column] in ("censored", "censored_count") and self._is_tally(column):
                meaning = Message("holds_censored_count")
                self.found.doubts.append(self.block.may_hold(column, "censored", meaning))

    def _refuse_running_totals(self, has_states: bool) -> None:
        """Beside a table that is whole without them, as R's n.risk is, they do no harm."""
        totals = [] if has_states or "status" in self.given else self._titled("running_total")
        tallies = [series.tally for series in self.found.series if series.tally is not None]
        if tallies:
            unused = [] if has_states else self._titled(None, "count", "n")
            totals += [k for k in (*tallies[1:], *unused) if self._counts_down(k, tallies[0])]
        if totals:
            raise self.block.refusal(Message("running_total", column=self.block.label(totals[0])))

    def _counts_down(self, column: int, tally: int) -> bool:
        """It falls by each row's failures, so it has the units that are left."""
        failed, left = ([number_of(x.cell(k)) or 0 for x in self.rows] for k in (tally, column))
        steps = [before - after for before, after in pairwise(left)]
        return bool(steps[1:]) and steps in (failed[1:], failed[:-1]) and any(steps)

    def _may_be_count(self, column: int) -> None:
        self.found.doubts.append(self.block.may_hold(column, "count", Message("holds_count")))

    def _bounds(self, column: int, time: int) -> bool:
        """It lies on one side of the times, and near them."""
        pairs = [(number_of(x.cell(column)), number_of(x.cell(time))) for x in self.rows]
        ratios = [other / own for other, own in pairs if other and own]
        is_near = bool(ratios) and all(0.1 <= ratio <= 10 for ratio in ratios)
        return is_near and (min(ratios) >= 1 or max(ratios) <= 1)


def _is_state(cell: str) -> bool:
    return words.has_failed(cell) is not None


def _is_date(cell: str) -> bool:
    return bool(re.match(r"\d\d?[./]\d\d?[./]\d{2}(\d\d)?\b|\d{4}-\d\d-\d\d", cell))
