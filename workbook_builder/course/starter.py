"""`init`: a course file and a roster to edit."""

import codecs
import secrets
from pathlib import Path

from workbook_builder.errors import InputError
from workbook_builder.files import write_file
from workbook_builder.resources import TEMPLATES

from .build import SAMPLE_ROSTER


def write_starter(folder: Path) -> list[Path]:
    course = (TEMPLATES / "data" / "course.toml").read_text(encoding="utf-8")
    files = {
        folder / "course.toml": course.replace("CHOOSE-A-SEED", secrets.token_hex(6)).encode(),
        # Without the mark, Excel takes UTF-8 for the local code page.
        folder / "roster.csv": codecs.BOM_UTF8 + SAMPLE_ROSTER.read_bytes(),
    }
    for path in files:
        if path.exists():
            raise InputError(f"{path}: this file exists already. Name another folder.")
    for path, content in files.items():
        write_file(path, content)
    return list(files)
