"""The class's files. Each is sent as an attachment, so that none runs as a part of the page."""

import tempfile
import zipfile
from pathlib import Path

from flask import Blueprint, abort, request, send_file, url_for
from werkzeug.wrappers import Response

from workbook_builder.course.folder import PARTS, WORKBOOK_FOLDERS
from workbook_builder.files import safe_file_name
from workbook_builder.grading.intake.submissions import JUNK
from workbook_builder.web.served_class import ServedClass

from .common import class_and_snapshot, site

screen = Blueprint("downloads", __name__, url_prefix="/c/<name>")


@screen.app_template_global()
def address_of(served: ServedClass, path: Path | str, saved_as: str | None = None) -> str:
    relative = (served.folder / path).relative_to(served.folder).as_posix()
    return url_for("downloads.send", name=served.name, path=relative, saved_as=saved_as)


@screen.get("/file/<path:path>")
def send(name: str, path: str) -> Response:
    """A folder comes as a zip."""
    served, parts = site().existing_class(name), path.split("/")
    is_plain = all(part not in ("", ".", "..") and not {*"\\:\0"} & {*part} for part in parts)
    if not is_plain or parts[0] not in PARTS or not site().holds(file := served.folder / path):
        abort(404)
    if file.is_dir():
        return _zipped(name, file)
    if not file.is_file():
        abort(404)
    saved_as = safe_file_name(request.args.get("saved_as", file.name).rpartition("/")[2])
    return send_file(file, as_attachment=True, download_name=saved_as, conditional=False)


def _zipped(name: str, folder: Path) -> Response:
    files = [x for x in sorted(folder.iterdir()) if x.is_file() and not JUNK.search(x.name)]
    if folder.name in WORKBOOK_FOLDERS.values():  # whatever else lies there is not for students
        ours = {f"{member.file}.xlsx" for member in class_and_snapshot(name)[1].classroom.students}
        files = [file for file in files if file.name in ours]
    target = tempfile.TemporaryFile()  # noqa: SIM115  (the response closes it)
    with zipfile.ZipFile(target, "w", strict_timestamps=False) as archive:
        for file in filter(site().holds, files):
            archive.write(file, file.name)
    target.seek(0)
    return send_file(target, as_attachment=True, download_name=f"{folder.name}.zip")
