"""The page with no browser: its forms are read from its own screens, filled in, and sent."""

import io
import time
from urllib.parse import urlsplit

import lxml.html
from werkzeug.datastructures import MultiDict

from tests.support import edited, named_cells
from tests.term import Term
from workbook_builder.web.app import create_app
from workbook_builder.web.guards import Guard
from workbook_builder.web.site import Site

CLASS = "/c/class"
WITH_WORDS = {"standby": {"points": 20, "item_points": {"conclusions": 10}}}
"""The conclusions are half of its weight, so they are 10 points that wait for the teacher."""


class Screen:
    def __init__(self, tab, response):
        assert response.status_code == 200, response.text
        self.tab, self.address, self.html = tab, response.request.full_path, response.text
        self.tree = lxml.html.fromstring(response.text)

    @property
    def text(self):
        return " ".join(self.tree.text_content().split())

    def texts(self, path):
        return [" ".join(x.text_content().split()) for x in self.tree.xpath(path)]

    def form(self, ending):
        return next(x for x in self.tree.forms if urlsplit(x.action).path.endswith(ending))

    def press(self, key):
        """A button that fills in the points or the comment. Returns the refusal."""
        (button,) = self.tree.xpath(f"//button[contains(@data-key, '{key}')]")
        form = next(button.iterancestors("form"))
        filled = {name: button.get(f"data-{name}") for name in ("points", "comment")}
        return self.send(form.action, {x: y for x, y in filled.items() if y is not None})

    def send(self, ending, fields=None, **more):
        """The first form whose address ends so. Returns the refusal, or "" if there is none."""
        form = self.form(ending)
        data = MultiDict(form.form_values())
        for name, value in ((fields or {}) | more).items():
            values = value if isinstance(value, list) else [value]
            data.setlist(
                name, [(io.BytesIO(x[1]), x[0]) if isinstance(x, tuple) else x for x in values]
            )
        self.answer = self.tab.client.post(form.action, data=data, headers={"X-Page": "form"})
        assert self.answer.status_code < 400
        assert "The program failed" not in self.answer.text
        return self.answer.text if "X-Refusal" in self.answer.headers else ""


class Tab:
    def __init__(self, folder, lang="en"):
        self.site = Site(folder, jobs=1)
        self.client = create_app(self.site, Guard(80, "secret")).test_client()
        self.client.get("/?token=secret")
        self.client.set_cookie("lang", lang)

    def open(self, address):
        address = address if address.startswith("/") else f"{CLASS}/{address}"
        return Screen(self, self.client.get(address, follow_redirects=True))

    def wait(self, for_reports=False):
        """Until the jobs are done. Returns the error of the last one."""
        classes = self.site.served.values()
        while any(x.running or (for_reports and x.is_renewing) for x in classes):
            time.sleep(0.05)
        return next((str(x.jobs[-1].error or "") for x in classes if x.jobs), "")

    def student(self, key="7"):
        return self.site.existing_class("class").snapshot().totals[key]


def with_words(content, words):
    def write(book):
        named_cells(book, "standby_conclusions")[0][0].value = words

    return edited(content, write)


def marked_term(folder, words, **settings):
    """Each student has everything right, and has written their `words`."""
    term = Term.begun(folder, WITH_WORDS, list(words), **settings)
    for student, text in words.items():
        student = student if isinstance(student, str) else student[0]
        term.hand_in(f"{student}.xlsx", with_words(term.work(student), text))
    term.check()
    return term
