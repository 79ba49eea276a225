"""Students who drew their own random numbers, and have the same ones."""

from collections import Counter, defaultdict
from collections.abc import Sequence

from workbook_builder.grading.records import Flag, note
from workbook_builder.text.language import LANGUAGES

from .totals import Total, task_title


def flag_same_samples(everyone: Sequence[Total]) -> None:
    """Each is paired with the first who has that sample, so a ring costs no more than its size."""
    first_holders: dict[tuple[str, str], list[int]] = defaultdict(list)
    for number, student in enumerate(everyone):
        for task, choices in student.layouts.items():
            shared = Counter((x, y[0]) for y in choices.sketch for x in first_holders[task, y])
            sizes = Counter(part[0] for part in choices.sketch)
            same = {x: None for (x, kind), n in shared.items() if 2 * n > max(4, sizes[kind])}
            for other in map(everyone.__getitem__, same):
                student.flags.append(_flag(student, other, task))
                other.flags.append(_flag(other, student, task))
            for part in () if same else choices.sketch:
                first_holders[task, part].append(number)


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
