"""Makes every picture in docs/pictures from the product itself: `python -m tools.pictures [LANG]`.

It needs the tests' dependencies, and the programs chromium, soffice, pdftoppm and pngquant.
Without Calibri or its twin Carlito, the sheets are drawn in a wider font than Excel's.
"""

import subprocess
from pathlib import Path

from tools.served import ROOT

PICTURES = ROOT / "docs" / "pictures"
LANGUAGES = ("ru", "en")
NAMES = (
    *("start", "list", "tasks", "rules", "hand-out", "hand-in"),
    *("marks", "student", "review", "copies", "attempts"),
    *("handout", "solution", "returned", "gradebook", "mark-sheet"),
)


def save_with_palette(png: bytes, target: Path) -> None:
    """A palette makes a screenshot much smaller. Dithering would blur its text."""
    command = ["pngquant", "--nofs", "--strip", "--speed", "1", "64", "-"]
    target.parent.mkdir(parents=True, exist_ok=True)
    target.write_bytes(subprocess.check_output(command, input=png))
