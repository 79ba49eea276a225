import os

import pytest

from workbook_builder.xlsx.office import find_office

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")


@pytest.fixture(scope="session")
def office():
    """Tests that need LibreOffice skip without it, except in CI."""
    if not find_office():
        (pytest.fail if os.environ.get("CI") else pytest.skip)("LibreOffice is not installed")


def pytest_terminal_summary(terminalreporter):
    """The counts of the mutation test, over all tasks."""
    totals = {}
    for report in [*terminalreporter.getreports("passed"), *terminalreporter.getreports("failed")]:
        for name, count in report.user_properties:
            totals[name] = totals.get(name, 0) + count
    if totals:
        terminalreporter.write_line(
            "Mutation test: " + ", ".join(f"{n} {k}" for k, n in totals.items())
        )
