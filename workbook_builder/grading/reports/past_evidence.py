"""The evidence on which a finding was made, where today's files do not show it.

A file may since have been struck out or replaced. A finding holds only the digests of its flags, so
the flags themselves are worked out again from the ledger as it stood at the time.
"""

from collections.abc import Callable, Mapping, Sequence

from workbook_builder.course.classroom import Classroom, issued
from workbook_builder.course.ledger import Ledger
from workbook_builder.grading.records import Flag, Ruling

from .suspicions import digest_of
from .totals import Past, Total

Totals = Mapping[str, Total]


class PastEvidence:
    """`count` gives a class's totals from its files alone."""

    def __init__(self, count: Callable[[Ledger, Classroom], Totals]) -> None:
        self._count = count
        self._found: dict[tuple[str, str, frozenset[str]], Past | None] = {}
        self._class_then: Totals = {}
        """The last that was counted. Findings are made in runs, so it often serves for the next."""

    def of(self, ledger: Ledger, student: Total, between: Sequence[Flag]) -> dict[str, Past]:
        """By the key of the other student, as `Total.suspicions` is."""
        pasts = {}
        for (matter, other), finding in student.rulings.items():
            if matter != "copying":
                continue
            lapsed = frozenset(finding.seen) - set(map(digest_of, [*student.flags, *between]))
            subject = student.key, other, lapsed
            if lapsed and subject not in self._found:
                self._found[subject] = self._sought(ledger, finding, lapsed)
            if past := self._found.get(subject):
                pasts[other] = past
        return pasts

    def _sought(self, ledger: Ledger, finding: Ruling, lapsed: frozenset[str]) -> Past | None:
        """A finding may repeat an earlier one, and only that one had the evidence before it."""
        found: Past | None = None
        for ruling in ledger.read(Ruling, finding.student):
            wanted = lapsed.intersection(ruling.seen)
            if ruling.about == finding.about and wanted:
                past = self._as_ruled(ledger.as_of(ruling.number - 1), ruling, wanted)
                if past:
                    found = Past(past.student, [*(found.flags if found else ()), *past.flags])
                    lapsed -= set(map(digest_of, past.flags))
        return found

    def _as_ruled(self, then: Ledger, ruling: Ruling, wanted: frozenset[str]) -> Past | None:
        """Most evidence shows in the pair's own files, which spares counting the whole class."""
        classroom = issued(then)
        assert classroom, "there are rulings only in a class"
        pair = [x for x in classroom.students if x.key in (ruling.student, ruling.item)]
        of_pair = self._count(then, Classroom(course=classroom.course, students=pair))
        for totals in (of_pair, self._class_then):
            past = _among(totals, ruling, wanted)
            if past and wanted == set(map(digest_of, past.flags)):
                return past
        self._class_then = self._count(then, classroom)
        return _among(self._class_then, ruling, wanted)


def _among(totals: Totals, ruling: Ruling, wanted: frozenset[str]) -> Past | None:
    if not (student := totals.get(ruling.student)):
        return None
    flags = [flag for flag in student.suspicions.get(ruling.item, []) if digest_of(flag) in wanted]
    return Past(student, flags) if flags else None
