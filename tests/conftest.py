import os
from collections import Counter, defaultdict

import pytest

from workbook_builder.xlsx.office import find_office

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
os.environ["WORKBOOK_BUILDER_LANG"] = "en"
os.environ.pop("WORKBOOK_BUILDER_COMMAND", None)


def pytest_addoption(parser):
    parser.addoption(
        "--exhaustive",
        action="store_true",
        help="run the slowest tests too, and sweep every case where the usual run takes a sample",
    )
    parser.addoption(
        "--every-case",
        action="store_true",
        help="with --exhaustive, run whole the longest sweeps, of which CI has time for a part",
    )


def pytest_collection_modifyitems(config, items):
    # The longest go first, so that no core is left waiting for one of them at the end.
    items.sort(key=lambda item: {"office", "browser_page"}.isdisjoint(item.fixturenames))
    if not config.getoption("exhaustive"):
        for item in items:
            if item.get_closest_marker("exhaustive"):
                item.add_marker(pytest.mark.skip(reason="it runs with --exhaustive"))


@pytest.fixture
def sweep(request):
    """`sweep(cases, 3)` is all the cases with --exhaustive, and otherwise three, evenly spread."""

    def chosen(cases, count):
        cases = list(cases)
        if request.config.getoption("exhaustive") or len(cases) <= count:
            return cases
        return [cases[(2 * k + 1) * len(cases) // (2 * count)] for k in range(count)]

    return chosen


@pytest.fixture
def every_case(request):
    return request.config.getoption("every_case")


@pytest.fixture
def half(every_case):
    """Every second case of a long sweep. Two tests that pass 0 and 1 cover it between them."""

    def chosen(cases, first=0):
        cases = list(cases)
        return cases if every_case or len(cases) < 2 else cases[first::2]

    return chosen


@pytest.fixture
def russian(monkeypatch):
    monkeypatch.setenv("WORKBOOK_BUILDER_LANG", "ru")


@pytest.fixture(scope="session")
def office():
    """Tests that need LibreOffice skip without it, except in CI."""
    if not find_office():
        (pytest.fail if os.environ.get("CI") else pytest.skip)("LibreOffice is not installed")


def pytest_terminal_summary(terminalreporter):
    """The counts that tests have recorded, each as `title: outcome`."""
    totals = defaultdict(Counter)
    for report in [*terminalreporter.getreports("passed"), *terminalreporter.getreports("failed")]:
        for name, count in report.user_properties:
            title, _, outcome = name.rpartition(": ")
            totals[title or "Mutation test"][outcome] += count
    for title, counts in totals.items():
        terminalreporter.write_line(f"{title}: " + ", ".join(f"{n} {k}" for k, n in counts.items()))
