"""Files that were begun from blank, against handouts."""

import random
import time
from collections import Counter, defaultdict
from pathlib import Path

from tools.blank_files import FOLDER, Sample, counts, marked, marker_for, samples
from workbook_builder.demo import handed_in

from .files import repacked, story_of
from .measuring import Cost, report


def _timed(sample: Sample, content: bytes | None = None) -> Cost:
    start = time.perf_counter()
    marked(sample, content)
    return Cost(time.perf_counter() - start)


def _padded(sample: Sample, cells: int) -> bytes:
    """With numbers and formulas in turn under its first sheet, as a simulation would have."""
    draw, rows = random.Random(0), []
    for row in range(1001, 1001 + cells // 10):
        pairs = (
            f'<c r="{a}{row}"><v>{draw.random()}</v></c>'
            f'<c r="{b}{row}"><f>-1000*LN({a}{row})</f></c>'
            for a, b in ("AB", "CD", "EF", "GH", "IJ")
        )
        rows.append(f'<row r="{row}">{"".join(pairs)}</row>')
    end, sheet = b"</sheetData>", "xl/worksheets/sheet1.xml"
    return repacked(FOLDER / f"{sample.file}.xlsx", sheet, end, "".join(rows).encode() + end)


def blank_files(_: Path) -> None:
    """In one process, and after a first pass, so that neither kind pays for start-up."""
    tallies: dict[str, Counter[tuple[str, str]]] = defaultdict(Counter)
    for sample in samples():
        tallies[sample.set] += counts(sample, marked(sample))
    for name, tally in tallies.items():
        print(
            name,
            *(f"{kind} {verdict}: {n}" for (kind, verdict), n in sorted(tally.items())),
            sep="\n  ",
        )
    manual, seconds = [x for x in samples() if x.course == "manual"], defaultdict[str, float](float)
    for number, sample in enumerate(manual):
        classroom = marker_for(sample.course, "guided").classroom
        member = classroom.students[number % len(classroom.students)]
        owner = sample._replace(file=member.id, level="guided")
        for kind, story in (("right", {}), ("usual", story_of(number))):
            seconds[kind] += _timed(owner, handed_in(classroom, member, story)).seconds
        seconds["blank"] += _timed(sample).seconds
    right, usual = Cost(seconds["right"]), Cost(seconds["usual"])
    report(f"{len(manual)} handouts, all right", right)
    report(f"{len(manual)} handouts with the demo's mistakes", usual)
    report(
        f"{len(manual)} files begun from blank", Cost(seconds["blank"]), right=right, usual=usual
    )
    plain = next(x for x in manual if x.file == "50c")  # it is right, and has no live RAND()
    costs = {n: _timed(plain, _padded(plain, n)) for n in (30_000, 120_000, 480_000)}
    for cells, cost in costs.items():
        report(f"one of them with {cells:,} more cells", cost, first=costs[30_000])
