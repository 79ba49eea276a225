"""A sample from a CSV file or a workbook: a column of times, and one of statuses."""

import re
from pathlib import Path
from typing import Any

from workbook_builder.errors import InputError
from workbook_builder.sheets.cells import read_number
from workbook_builder.xlsx.plain_tables import Listing, heading_key, read_listings

_HEADINGS = {
    "time": r"(t|times?|life|hours|duration|время|наработка)(h|hours|ч|час|часы|часов)?",
    "status": r"status|state|event|failed|failure|статус|состояние|событие|отказ",
    "censored": r"censored|suspended|цензурирован\w*|приостановка",
    "count": r"count|n|quantity|number|количество|колво|число",
}
_YES, _NO = r"1|true|yes|да|истина", r"0|false|no|нет|ложь"
_FAILED = r"f|fail(ed|ure)?|о|отказ(ал[ао]?)?"
_SURVIVED = (
    r"[cs]|censored|suspen(ded|sion)|survived|running"
    r"|[цп]|цензур\w*|приостанов\w*|работает|исправ\w*"
)


def _fields_of(header: list[str]) -> dict[str, int]:
    keys = [heading_key(title) for title in header]
    found = {
        field: [k for k, key in enumerate(keys) if re.fullmatch(p, key)]
        for field, p in _HEADINGS.items()
    }
    return (
        {field: columns[0] for field, columns in found.items() if columns} if found["time"] else {}
    )


def read_table(path: Path) -> dict[str, Any]:
    listings = read_listings(path, _fields_of)
    if len(listings) != 1:
        cause = (
            "several sheets have a time column; keep one"
            if listings
            else "head the columns time and status"
        )
        raise InputError(f"{path}, row 1: {cause}.")
    listing = listings[0]
    titles = [title for title in listing.header[1] if title.strip()]
    if not listing.columns.keys() & {"status", "censored"} and len(titles) > len(listing.columns):
        raise InputError(f"{listing.source}, row {listing.header[0]}: no column is headed status.")
    sample: dict[str, Any] = {"failures": [], "censored": [], "censored_counts": []}
    for row in listing.rows:
        try:
            time, failed, count = _observation(listing, row)
        except ValueError as error:
            raise InputError(f"{listing.source}, row {row[0]}: {error}.") from None
        if failed:
            sample["failures"] += [time] * count
        else:
            sample["censored"].append(time)
            sample["censored_counts"].append(count)
        if len(sample["failures"]) > 200_000:
            raise InputError(f"{listing.source}, row {row[0]}: over the limit of 200000 failures.")
    return sample


def _observation(listing: Listing, row: Any) -> tuple[float, bool, int]:
    if listing.delimiter and "".join(row[1][len(listing.header[1]) :]).strip():
        raise ValueError("more cells than the header has. With decimal commas, separate cells by ;")
    time = read_number(text := listing.cell(row, "time"))
    if listing.delimiter == "," and re.fullmatch(r"[1-9]\d{0,2},\d{3}", text):
        raise ValueError(f'the comma in "{text}" may mark thousands or decimals. Leave it out')
    if time is None or time <= 0:
        raise ValueError(f'the time "{text}" must be a number above 0')
    count = read_number(text := listing.cell(row, "count") or "1")
    if count is None or not 1 <= count <= 1e6 or count != int(count):
        raise ValueError(f'the count "{text}" must be a whole number from 1 to a million')
    field = "status" if "status" in listing.columns else "censored"
    if field not in listing.columns:
        return time, True, int(count)
    word = re.sub(r"[.,]0+$", "", listing.cell(row, field).casefold())
    yes, no = (_YES, _NO) if field == "status" else (_NO, _YES)
    if not re.fullmatch("|".join((yes, no, _FAILED, _SURVIVED)), word):
        raise ValueError(f'the {field} "{word}" is not understood. Write failed or censored')
    return time, bool(re.fullmatch(f"{yes}|{_FAILED}", word)), int(count)
