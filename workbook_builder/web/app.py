"""Puts the screens together, and turns every refusal into something to read in place."""

import logging
import mimetypes
from contextlib import ExitStack

from flask import Flask, Response, g, make_response, render_template, request
from jinja2 import StrictUndefined
from werkzeug.exceptions import HTTPException, RequestEntityTooLarge

from workbook_builder.course.ledger import BusyError
from workbook_builder.errors import InputError
from workbook_builder.files import LARGEST_FILE, LARGEST_UNPACKED
from workbook_builder.grading.intake.submissions import MOST_FILES
from workbook_builder.grading.rulings import OutdatedError
from workbook_builder.resources import TEMPLATES
from workbook_builder.tasks import get_task, task_names
from workbook_builder.text.language import LANGUAGES, language
from workbook_builder.text.messages import Message, Phrase, cause_of

from . import speech
from .guards import Guard, with_policy
from .screens import BLUEPRINTS
from .site import Site

PAGES = TEMPLATES / "page"
TOO_LARGE = Message("upload_too_large", megabytes=LARGEST_UNPACKED >> 20)
_MIME_TYPES = {".js": "text/javascript", ".css": "text/css", ".svg": "image/svg+xml"}


def create_app(site: Site, guard: Guard) -> Flask:
    # Windows takes these from its registry, where other programs often spoil them.
    for suffix, kind in _MIME_TYPES.items():
        mimetypes.add_type(kind, suffix)
    app = Flask(__name__, template_folder=PAGES, static_folder=PAGES / "static")
    app.config.update(
        MAX_CONTENT_LENGTH=LARGEST_UNPACKED,
        MAX_FORM_MEMORY_SIZE=LARGEST_FILE,
        MAX_FORM_PARTS=MOST_FILES,
    )
    app.jinja_options = {"undefined": StrictUndefined, "trim_blocks": True, "lstrip_blocks": True}
    app.jinja_env.filters.update(speech.FILTERS)
    app.jinja_env.globals.update(
        t=speech.say, lang=language, site=site, too_large=TOO_LARGE, most_bytes=LARGEST_UNPACKED
    )
    app.extensions["site"] = site
    app.before_request(guard.admit)
    app.before_request(_set_language)
    app.teardown_request(_reset_language)
    app.after_request(with_policy)
    app.register_error_handler(Exception, _refuse)
    for blueprint in BLUEPRINTS:
        app.register_blueprint(blueprint)
    return app


def warm_up(app: Flask, site: Site) -> None:
    """Does ahead what would make the first screens slow."""
    for name in app.jinja_env.list_templates(["html"]):
        app.jinja_env.get_template(name)
    for task in task_names():
        get_task(task)
    with speech.on_page(language()):
        if latest := next(iter(site.class_folders()), None):
            site.existing_class(latest).prepare()


def _set_language() -> None:
    chosen = request.cookies.get("lang")
    lang = chosen if chosen in LANGUAGES else request.accept_languages.best_match(LANGUAGES)
    g.language = ExitStack()
    g.language.enter_context(speech.on_page(lang or language()))


def _reset_language(_: BaseException | None) -> None:
    if stack := g.pop("language", None):
        stack.close()


def _refuse(error: Exception) -> Response:
    """Our script shows the words beside the form that was sent, and leaves the form as it is."""
    cause, status = _cause(error)
    if request.headers.get("X-Page") == "form":
        response = make_response(
            speech.spoken(cause), {"Content-Type": "text/plain; charset=utf-8"}
        )
        response.headers["X-Refusal"] = "outdated" if isinstance(error, OutdatedError) else "plain"
        return response
    if isinstance(error, BusyError) and request.method == "GET":
        return make_response(render_template("busy.html"))
    return make_response(render_template("refusal.html", cause=cause), status)


def _cause(error: Exception) -> tuple[Phrase, int]:
    if isinstance(error, InputError):
        return cause_of(error), 422
    if isinstance(error, RequestEntityTooLarge):
        return TOO_LARGE, 413
    if isinstance(error, HTTPException):
        return Message("no_such_page"), error.code or 400
    logging.getLogger("waitress").exception(request.path)
    return Message("page_failed", cause=f"{type(error).__name__}: {error}"), 500
