import os
import shutil

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.web.support import marked_term
from tools.served import Served
from workbook_builder.web import served_class


@pytest.fixture(autouse=True)
def no_renewing(monkeypatch):
    """Renewing the reports costs a process, so the tests of it ask for it."""
    monkeypatch.setattr(served_class.ServedClass, "_may_renew", lambda _: False)


@pytest.fixture(scope="session")
def _marked(tmp_path_factory):
    words = {"07": "Cold is better.", "12": "cold  is better.", "25": "No idea."}
    return marked_term(tmp_path_factory.mktemp("marked"), words)


@pytest.fixture
def term(_marked, tmp_path):
    """Three students with 10 of 20 points, whose conclusions wait. The first two wrote alike."""
    return _marked.copied(tmp_path / "term")


@pytest.fixture
def served(tmp_path):
    with Served(tmp_path, "--jobs", "1") as server:
        yield server


@pytest.fixture
def browser_page(served):
    """In Russian, on a small laptop. Any error in its console fails the test."""
    if not (program := shutil.which("chromium") or shutil.which("chromium-browser")):
        (pytest.fail if os.environ.get("CI") else pytest.skip)("chromium is not installed")
    expect.set_options(timeout=60_000)
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=program)
        page, errors = browser.new_page(viewport={"width": 1366, "height": 768}, locale="ru-RU"), []
        page.set_default_timeout(60_000)
        page.on("console", lambda line: line.type == "error" and errors.append(line.text))
        page.on("pageerror", errors.append)
        page.on("dialog", lambda dialog: errors.append(dialog.message) or dialog.dismiss())
        page.goto(served.address)
        yield page
        browser.close()
    assert errors == []
