"""Dates and times, as people type and read them. One with no zone is by this computer's clock."""

import math
import re
from datetime import UTC, date, datetime, time, timedelta

from .messages import Message

_DAY_FIRST = re.compile(r"(\d\d?)\.(\d\d?)\.(\d{4}|\d\d)(?:,? (\d\d?):(\d\d)(?::(\d\d))?)?")
_QUOTES = "\"'«»“”"
_YEARS = range(2000, 2100)


def now() -> datetime:
    return datetime.now(UTC)


def read_time(value: object) -> date:
    """A date or a datetime, from one or from text: `2026-12-20 18:00`, `20.12.2026`."""
    try:
        moment = _parse(" ".join(value.split()).strip(_QUOTES)) if isinstance(value, str) else value
    except ValueError:
        moment = None
    if not isinstance(moment, date) or moment.year not in _YEARS:
        raise ValueError(Message("not_a_time", value=value))
    return moment


def _parse(text: str) -> date:
    if found := _DAY_FIRST.fullmatch(text):
        day, month, year, hour, minute, second = (int(part or 0) for part in found.groups())
        year += 2000 if year < 100 else 0
        if found[4]:
            return datetime(year, month, day, hour, minute, second)
        return date(year, month, day)
    return datetime.fromisoformat(text) if ":" in text else date.fromisoformat(text)


def start_of(moment: date) -> datetime:
    exact = moment if isinstance(moment, datetime) else datetime.combine(moment, time.min)
    return exact.astimezone()


def end_of(moment: date) -> datetime:
    exact = moment if isinstance(moment, datetime) else datetime.combine(moment, time.max)
    return exact.astimezone()


def days_begun(since: datetime, until: datetime) -> int:
    """By the wall clock, so that a day on which the clocks change is one day."""
    start, end = (moment.astimezone().replace(tzinfo=None) for moment in (since, until))
    return max(0, math.ceil((end - start) / timedelta(days=1)))


def show_time(moment: date | None) -> str:
    if isinstance(moment, datetime):
        return f"{moment.astimezone():%Y-%m-%d %H:%M}"
    return str(moment or "")
