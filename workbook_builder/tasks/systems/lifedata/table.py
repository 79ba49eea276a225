"""A sample from a CSV file or a workbook: a column of times, and one of statuses."""

import re
from pathlib import Path
from typing import Any

from workbook_builder.errors import InputError
from workbook_builder.sheets.cells import read_number
from workbook_builder.text.messages import Message, cause_of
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
        cause = Message("several_samples") if listings else Message("sample_titles")
        raise InputError.at(Message("in_row", table=path, row=1), cause)
    listing = listings[0]
    titles = [title for title in listing.header[1] if title.strip()]
    if not listing.columns.keys() & {"status", "censored"} and len(titles) > len(listing.columns):
        raise listing.refusal(listing.header, Message("no_status_column"))
    sample: dict[str, Any] = {"failures": [], "censored": [], "censored_counts": []}
    for row in listing.rows:
        try:
            time, failed, count = _observation(listing, row)
        except ValueError as error:
            raise listing.refusal(row, cause_of(error)) from None
        if failed:
            sample["failures"] += [time] * count
        else:
            sample["censored"].append(time)
            sample["censored_counts"].append(count)
        if len(sample["failures"]) > 200_000:
            raise listing.refusal(row, Message("too_many_failures"))
    return sample


def _observation(listing: Listing, row: Any) -> tuple[float, bool, int]:
    if listing.delimiter and "".join(row[1][len(listing.header[1]) :]).strip():
        raise ValueError(Message("sample_extra_cells"))
    time = read_number(text := listing.cell(row, "time"))
    if listing.delimiter == "," and re.fullmatch(r"[1-9]\d{0,2},\d{3}", text):
        raise ValueError(Message("ambiguous_comma", text=text))
    if time is None or time <= 0:
        raise ValueError(Message("bad_time", text=text))
    count = read_number(text := listing.cell(row, "count") or "1")
    if count is None or not 1 <= count <= 1e6 or count != int(count):
        raise ValueError(Message("bad_count", text=text))
    field = "status" if "status" in listing.columns else "censored"
    if field not in listing.columns:
        return time, True, int(count)
    word = re.sub(r"[.,]0+$", "", listing.cell(row, field).casefold())
    yes, no = (_YES, _NO) if field == "status" else (_NO, _YES)
    if not re.fullmatch("|".join((yes, no, _FAILED, _SURVIVED)), word):
        raise ValueError(Message("bad_status", word=word))
    return time, bool(re.fullmatch(f"{yes}|{_FAILED}", word)), int(count)
