"""The flags of copying, gathered into cases, and what the teacher has found in each."""

import hashlib
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

from workbook_builder.course.students import key_of
from workbook_builder.grading.records import CLEARED, WHOLE, Flag, Ruling, note

from .totals import Past, Total

_OF_COPYING = ("shared_origin", "similar_work", "teacher_copy", "other_variant", "other_uploader")


def with_findings(alone: Total, between: Sequence[Flag], past: dict[str, Past]) -> Total:
    """Flags that the teacher has cleared give way to one that says so. New evidence stands."""
    kept = [flag for evidence in past.values() for flag in evidence.flags]
    total = replace(alone, flags=[*alone.flags, *between, *kept], past=past)
    total.suspicions = _by_other(total.flags)
    for other, flags in total.suspicions.items():
        ruling = total.rulings.get(("copying", other))
        judged = [flag for flag in flags if ruling and digest_of(flag) in ruling.seen]
        if not ruling or not judged:
            continue
        if ruling.value == CLEARED:
            total.flags = [flag for flag in total.flags if flag not in judged]
        who = next((flag.other for flag in flags if flag.other), "")
        key = f"copying_{ruling.value}"
        evidence = note(f"{key}_with" if who else key, other=who, remark=ruling.remark or "")
        total.flags.append(Flag(name=key, evidence=evidence, file=judged[0].file))
    return total


def _by_other(flags: Sequence[Flag]) -> dict[str, list[Flag]]:
    """A friend's file has the friend's answers, so the two flags are of one case."""
    sources = {x.file: x.other for x in reversed(flags) if x.name == "shared_origin" and x.other}
    cases = defaultdict(list)
    for flag in flags:
        if flag.name in _OF_COPYING and flag.evidence.key != "held":
            other = sources.get(flag.file, "") if flag.name == "other_variant" else flag.other
            cases[key_of(other)].append(flag)
    return dict(cases)


def digest_of(flag: Flag) -> str:
    stated = flag.model_dump_json(include={"name", "evidence", "file"})
    return hashlib.sha256(stated.encode()).hexdigest()[:12]


@dataclass(frozen=True)
class Side:
    """One student's part in a case."""

    student: Total
    other: str

    @property
    def flags(self) -> list[Flag]:
        return self.student.suspicions.get(self.other, [])

    @property
    def ruling(self) -> Ruling | None:
        return self.student.rulings.get(("copying", self.other))

    @property
    def is_judged(self) -> bool:
        seen = self.ruling.seen if self.ruling else []
        return all(digest_of(flag) in seen for flag in self.flags)

    @property
    def exhibited(self) -> Total:
        """The student with the work that the finding is about, unless there is new evidence."""
        past = self.student.past.get(self.other)
        return past.student if past and self.is_judged else self.student

    def found(self, finding: str | None, remark: str) -> Ruling:
        ruling = self.student.ruling("copying", self.other, finding)
        ruling.seen, ruling.remark = list(map(digest_of, self.flags)), remark or None
        files = {flag.file for flag in self.flags if flag.name == "shared_origin"}
        ruling.counted = [x.digest for x in self.student.attempts if x.file in files]
        return ruling


@dataclass(frozen=True)
class Case:
    sides: list[Side]
    """Two, or one where the source is no student of the class."""

    @property
    def ruling(self) -> Ruling | None:
        return self.sides[0].ruling

    @property
    def finding(self) -> str:
        """Empty while any evidence has not been ruled on."""
        is_judged = all(side.is_judged for side in self.sides)
        return str(self.ruling.value) if self.ruling and is_judged else ""

    @property
    def kinds(self) -> list[str]:
        return list(dict.fromkeys(flag.name for side in self.sides for flag in side.flags))


def cases_among(totals: Mapping[str, Total]) -> Iterator[Case]:
    """In the order of the class."""
    seen = set()
    for key, student in totals.items():
        for other in student.suspicions:
            if other == WHOLE or other not in totals:
                yield Case([Side(student, other)])
            elif (other, key) not in seen:
                seen.add((key, other))
                yield Case([Side(student, other), Side(totals[other], key)])
