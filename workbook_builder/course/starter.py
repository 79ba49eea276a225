"""`init`: a course file and a roster to edit, and a folder for what students hand in."""

import codecs
import secrets
from pathlib import Path

from workbook_builder.errors import InputError
from workbook_builder.files import unwritable, write_file
from workbook_builder.resources import TEMPLATES
from workbook_builder.text.language import language
from workbook_builder.text.messages import Message

from .folder import INBOX
from .sample import SAMPLE_ROSTER


def write_starter(folder: Path) -> list[Path]:
    course = (TEMPLATES / "data" / f"course.{language()}.toml").read_text(encoding="utf-8")
    files = {
        folder / "course.toml": course.replace("CHOOSE-A-SEED", secrets.token_hex(6)).encode(),
        # Without the mark, Excel takes UTF-8 for the local code page.
        folder / "roster.csv": codecs.BOM_UTF8 + SAMPLE_ROSTER.read_bytes(),
    }
    for path in files:
        if path.exists():
            raise InputError.at(path, Message("exists_already"))
    for path, content in files.items():
        write_file(path, content)
    try:
        (inbox := folder / INBOX).mkdir(exist_ok=True)
    except OSError as error:
        raise unwritable(inbox, error) from None
    return [*files, inbox]
