"""Students who drew their own random numbers, and have the same ones."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence

from workbook_builder.grading.records import Flag, note
from workbook_builder.text.language import LANGUAGES

from .totals import Total, task_title


def flag_same_samples(everyone: Sequence[Total]) -> None:
    """Each is paired with the first who has that sample, so a ring costs no more than its size."""
    first_holders: dict[str, dict[str, list[int]]] = defaultdict(dict)  # by task and digest
    for number, student in enumerate(everyone):
        for task, choices in student.layouts.items():
            same = _holders_of(choices.sketch, first_holders[task])
            for other in (everyone[x] for x in same):
                student.flags.append(_flag(student, other, task))
                other.flags.append(_flag(other, student, task))
            if not same:
                for digest in choices.sketch:
                    first_holders[task].setdefault(digest, []).append(number)


def _holders_of(sketch: list[str], holders: Mapping[str, list[int]]) -> list[int]:
    """Those who have most of its digests of one kind. A digest's first letter is its kind."""
    sizes = Counter(digest[0] for digest in sketch)
    shared = Counter((holder, digest[0]) for digest in sketch for holder in holders.get(digest, []))
    same = (holder for (holder, kind), count in shared.items() if 2 * count > max(4, sizes[kind]))
    return list(dict.fromkeys(same))


def _flag(student: Total, other: Total, task: str) -> Flag:
    cells = student.layouts[task].cells
    evidence = note(
        "same_sample",
        task={lang: task_title(task, lang) for lang in LANGUAGES},
        other=other.member.label,
        cells=cells,
        other_cells=other.layouts[task].cells,
    )
    areas = [part for part in cells.split(", ") if "!" in part]
    return Flag(name="shared_origin", evidence=evidence, other=other.member.id, cells=areas)
