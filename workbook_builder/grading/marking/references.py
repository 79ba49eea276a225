"""A reference to a cell or a range in a student's formula."""

import re

_CELL = r"\$?[A-Z]{1,3}\$?\d{1,7}"
_SHEET = r"'(?:[^']|'')+'|[\w.]+"
REFERENCE = rf"(?:(?P<sheet>{_SHEET})!)?(?P<first>{_CELL})(?::(?P<last>{_CELL}))?(?![\w(])"


def sheet_of(reference: re.Match[str], home: str) -> str:
    """`home` is the sheet on which the formula stands."""
    return (reference["sheet"] or "").strip("'").replace("''", "'") or home
