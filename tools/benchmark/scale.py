"""A term of 1,000 students, against one of 100."""

from collections.abc import Iterator
from pathlib import Path

from workbook_builder.course.course_files import course_file

from .files import repacked, submissions
from .measuring import JOBS, Cost, measure, report


def _a_term(scratch: Path, size: int) -> Iterator[tuple[str, Cost]]:
    """Everyone hands in three files, a week apart, into one folder that is checked whole."""
    out, roster, course = (scratch / f"{size}{suffix}" for suffix in ("", ".csv", ".toml"))
    options = ("--out", out, "--jobs", JOBS)
    roster.write_text("ID\n" + "".join(f"S-{k:04d}\n" for k in range(size)), encoding="ascii")
    yield "build", measure("build", roster, *options)
    first = sorted((inbox := submissions(out)).iterdir())
    yield "check, first attempts", measure("check", inbox, *options)
    for week, which in ((1, "second"), (2, "third")):
        saved = (rb"(<dcterms:modified[^>]*>)[\d-]+", rb"\g<1>2026-01-%02d" % (1 + 7 * week))
        for path in first:
            content = repacked(path, "docProps/core.xml", *saved)
            path.with_stem(f"{path.stem} {which}").write_bytes(content)
        yield f"check, {which} attempts", measure("check", inbox, *options)
    yield "check, the same files again", measure("check", inbox, *options)
    book = out / "gradebook.xlsx"
    override = (rb'(<c r="H2"[^>]*)/>', rb"\1><v>50</v></c>")
    book.write_bytes(repacked(book, "xl/worksheets/sheet1.xml", *override))
    yield "check, one ruling", measure("check", *options)
    manual = course_file("manual").read_text(encoding="utf-8")
    course.write_text(f"marking.tolerance = 0.002\n{manual}", encoding="utf-8")
    yield "check, every attempt marked again", measure("check", "--course", course, *options)
    yield "history", measure("history", "S-0000", "--out", out)


def scale(scratch: Path) -> None:
    small = dict(_a_term(scratch, 100))
    for step, cost in _a_term(scratch, 1000):
        report(f"{step}, 100 students", small[step])
        report(f"{step}, 1000 students", cost, **{"100 students": small[step]})
