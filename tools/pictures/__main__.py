import shutil
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from . import LANGUAGES, NAMES, PICTURES, save_with_palette
from .papers import papers
from .screens import screens

PROGRAMS = ("chromium", "soffice", "pdftoppm", "pngquant")


def make(lang: str) -> None:
    with TemporaryDirectory() as scratch:
        pictures, class_folder = screens(Path(scratch), lang)
        pictures |= papers(class_folder, lang)
    assert sorted(pictures) == sorted(NAMES)
    shutil.rmtree(PICTURES / lang, ignore_errors=True)
    for name, png in pictures.items():
        save_with_palette(png, PICTURES / lang / f"{name}.png")


if __name__ == "__main__":
    if missing := [program for program in PROGRAMS if not shutil.which(program)]:
        sys.exit(f"Install these programs first: {', '.join(missing)}.")
    if not set(sys.argv[1:]) <= set(LANGUAGES):
        sys.exit("Usage: python -m tools.pictures [ru] [en]")
    for language in sys.argv[1:] or LANGUAGES:
        make(language)
