"""A new assignment, and the settings of one that exists. Both are one form over a draft."""

import secrets
from contextlib import suppress
from typing import Any

from flask import Blueprint, abort, g, render_template, request
from werkzeug.wrappers import Response

from workbook_builder.authored.opening import open_workbook
from workbook_builder.authored.roles import ROLES, give_role, roles_in, withdraw
from workbook_builder.building.drafts import Draft
from workbook_builder.course.course_files import read_course
from workbook_builder.course.folder import SETUP
from workbook_builder.errors import InputError
from workbook_builder.files import read_bytes
from workbook_builder.grading.overview import overview_of
from workbook_builder.grading.rulings import OutdatedError
from workbook_builder.notices import listening
from workbook_builder.text.language import language
from workbook_builder.text.messages import Message, cause_of
from workbook_builder.web import actions
from workbook_builder.web.course_form import Form, built_in_courses, saved_fields
from workbook_builder.web.previews import (
    choice_in,
    list_preview,
    task_preview,
    workbook_preview,
)
from workbook_builder.web.served_class import ServedClass
from workbook_builder.web.speech import PASTED
from workbook_builder.web.uploads import content_of

from .common import class_and_snapshot, redirect_to, redraw, site, start_job

screen = Blueprint("setup", __name__)
_NOT_FIELDS = ("action", "issued", "selection", "sheet")
_OF_ITEMS = ("cells:", "label:", "vary:", "weight:", "typed:")


@screen.get("/new")
def begin() -> Response:
    return redirect_to("setup.new", key=secrets.token_hex(6))


@screen.get("/new/<key>")
def new(key: str) -> Response | str:
    folder = site().draft_folder(key)
    building = (x for x in site().served.values() if any(job.subject == folder for job in x.jobs))
    served = next(building, None)
    if not (draft := Draft.read(folder)) and served:
        return redirect_to("hand_out.show", name=served.name)
    return _render(draft or Draft.blank(folder, language()), building=served)


@screen.get("/c/<name>/settings")
def settings(name: str) -> str:
    served, now = class_and_snapshot(name)
    with site().lock:
        folder = site().draft_folder(site().draft_key(served))
        draft = Draft.read(folder) or Draft(folder=folder, target=name)
        if not served.running and (not draft.is_touched or draft.issued != now.issued.number):
            draft.start_from(served.folder, now.issued, now.classroom)
            draft.save()
    if not draft.issued:
        return render_template("busy.html")
    source = now.issued.source.file(served.folder) if now.issued.source else None
    elsewhere = source if source and source.parent != served.folder / SETUP else None
    course = now.classroom.course
    return _render(draft, served=served, now=now, course=course, elsewhere=elsewhere)


def _render(draft: Draft, **context: Any) -> str:
    form = Form(draft)
    g.own_tasks = form.own
    is_own = form.fields["kind"] == "own"
    sheet, page = request.args.get("sheet", ""), request.args.get("page", 0, type=int)
    return render_template(
        "setup.html",
        draft=draft,
        form=form,
        fields=form.fields,
        courses=built_in_courses(),
        roster=list_preview(draft, form.fields),
        book=workbook_preview(draft, form, sheet, page) if is_own else None,
        **context,
    )


@screen.get("/task/<task>")
def preview(task: str) -> str:
    lang = request.args.get("lang", language())
    return render_template("task.html", parts=task_preview(task, lang))


@screen.post("/draft/<key>")
def change(key: str) -> Response:
    """Whatever was typed is saved first, so that a refusal loses none of it."""
    action, _, subject = request.form.get("action", "").partition(":")
    with site().lock:
        folder = site().draft_folder(key)
        if any(
            job.subject == folder for served in site().served.values() for job in served.running
        ):
            raise InputError(Message("draft_is_building"))
        draft = Draft.read(folder) or Draft.blank(folder, language())
        if action == "discard":
            draft.discard()
            return redraw() if draft.issued else redirect_to("assignments.show")
        _refuse_if_outdated(draft)
        _take_fields(draft)
        try:
            _act(draft, action, subject)
        finally:
            draft.save()
    return redraw()


def _refuse_if_outdated(draft: Draft) -> None:
    latest = class_and_snapshot(draft.target)[1].issued.number if draft.issued else 0
    shown = request.form.get("issued", 0, type=int)
    if shown != draft.issued or draft.issued != latest:
        raise OutdatedError(Message("settings_changed"))


def _take_fields(draft: Draft) -> None:
    """A tick comes after a hidden field of its name, so the last value is the one that counts."""
    sent = {name: values[-1] for name, values in request.form.lists() if name not in _NOT_FIELDS}
    pasted = sent.get("pasted", "")
    if pasted != draft.typed.get("pasted", "") and (pasted.strip() or draft.roster == PASTED):
        draft.take_roster(PASTED, pasted.encode() if pasted.strip() else b"")
    _keep_changes(draft, draft.typed | sent)
    draft.is_touched = True


def _keep_changes(draft: Draft, fields: dict[str, str]) -> None:
    def same(first: str, second: str) -> bool:  # the page's language may have been switched
        return first == second or (
            first[:1].isdigit() and first.replace(",", ".") == second.replace(",", ".")
        )

    saved = saved_fields(draft)
    draft.typed = {
        name: text for name, text in fields.items() if not same(text, saved.get(name, ""))
    }


def _forget(draft: Draft, *starts: str) -> None:
    draft.typed = {name: text for name, text in draft.typed.items() if not name.startswith(starts)}


def _act(draft: Draft, action: str, subject: str) -> None:
    if action == "roster":
        draft.take_roster(*content_of(request.files.get("roster")))
        _forget(draft, "pasted", "column:", "from_sheet:")
    elif action == "workbook":
        draft.cautions = []
        with listening(lambda notice: draft.cautions.append(str(notice))):
            draft.take_workbook(*content_of(request.files.get("workbook")))
        if not draft.issued:
            _forget(draft, *_OF_ITEMS, "own_", "private:")
    elif action in ("role", "drop"):
        _change_roles(draft, action, subject)
    elif action == "build":
        _build(draft)


def _change_roles(draft: Draft, action: str, subject: str) -> None:
    form = Form(draft)
    form.refuse_bad_fields()
    try:
        original = open_workbook(read_bytes(draft.workbook_file or abort(400))).original
        if action == "drop":
            for placed in roles_in(original, form.own):
                if placed.role != "keep" and f"{placed.task}:{placed.name}" == subject:
                    withdraw(form.own, placed)
        elif subject in ROLES:
            if not (cells := request.form.get("selection", "").strip()):
                raise InputError(Message("nothing_selected"))
            sheet = request.form.get("sheet", "").replace("'", "''")
            give_role(original, form.own, cells if "!" in cells else f"'{sheet}'!{cells}", subject)
    except ValueError as error:
        raise InputError(cause_of(error)) from None
    draft.own = form.own
    _forget(draft, *_OF_ITEMS)
    _keep_changes(draft, draft.typed)


def _build(draft: Draft) -> None:
    form = Form(draft)
    if not draft.issued and not form.fields["title"].strip():
        raise InputError(Message("form_needs_title"))
    if not draft.issued and not draft.roster:
        raise InputError(Message("form_needs_roster"))
    read_course(draft.write_course(form.keys()), quietly=True)
    served, choice = _class_of(draft, form.fields["title"]), choice_in(form.fields, draft)
    rename = [line.strip() for line in form.fields.get("rename", "").splitlines() if line.strip()]
    options = choice, bool(form.fields.get("prune")), rename
    start_job(
        served, "job_build", "hand_out.show", actions.issue, draft, *options, subject=draft.folder
    )


def _class_of(draft: Draft, title: str) -> ServedClass:
    """A new draft whose build was broken off goes on in the folder that it began."""
    is_begun = bool(draft.issued)
    with suppress(InputError, KeyError):
        is_begun |= (
            overview_of(site().class_folders()[draft.target]).course.seed == draft.course["seed"]
        )
    if not is_begun:
        draft.target = site().free_name(title)
    for served in site().served.values():
        served.jobs = [job for job in served.jobs if job.subject != draft.folder]
    return site().class_named(draft.target)
