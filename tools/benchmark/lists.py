"""Long rosters, against one of ten."""

from pathlib import Path

import xlsxwriter

from .measuring import measure, report


def write_roster(path: Path, size: int) -> Path:
    letters = str.maketrans("0123456789", "абвгдежзик")
    rows = [["№", "ФИО", "№ зач. книжки", "Группа"]] + [
        [
            str(k),
            f"Студент{str(k).translate(letters)} Имярек Имярекович",
            f"23{k:06d}",
            f"ИС-{k // 25}",
        ]
        for k in range(1, size + 1)
    ]
    if path.suffix == ".xlsx":
        with xlsxwriter.Workbook(path, {"constant_memory": True}) as book:
            sheet = book.add_worksheet()
            for number, row in enumerate(rows):
                sheet.write_row(number, 0, row)
    elif path.suffix == ".html":
        cells = ("<tr><td>" + "<td>".join(row) for row in rows)
        path.write_text("<table>" + "".join(cells), encoding="utf-8")
    else:
        path.write_text("\n".join(map(";".join, rows)), encoding="utf-8")
    return path


def lists(scratch: Path) -> None:
    report("roster of 10", least := measure("roster", write_roster(scratch / "a.csv", 10)))
    for suffix in ("csv", "xlsx", "html"):
        for size, exit_code in (10_000, 0), (10_001, 2), (180_000, 2):
            path = write_roster(scratch / f"roster.{suffix}", size)
            what = f"roster of {size}, {suffix}, {path.stat().st_size / 1e6:.1f} MB"
            report(what, measure("roster", path, exit_code=exit_code), small=least)
