"""Pictures of workbooks and printed papers: their PDF pages, without the margins."""

import os
import shutil
import struct
import subprocess
import zlib
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
from numpy.typing import NDArray

Pixels = NDArray[np.uint8]
WHITE = 255
MARGIN = 16
ABOVE_FOOTER = 0.92
LOCALES = {"ru": "ru_RU.UTF-8", "en": "en_US.UTF-8"}


def papers(class_folder: Path, lang: str) -> dict[str, bytes]:
    """The third student's workbooks, whose mistakes are the most varied, and the class's marks."""
    name = sorted(path.name for path in (class_folder / "handouts").iterdir())[2]
    workbooks = {
        "handout": class_folder / "handouts" / name,
        "solution": class_folder / "solutions" / name,
        "returned": class_folder / "feedback" / name,
        "gradebook": class_folder / "gradebook.xlsx",
    }
    with TemporaryDirectory() as scratch:
        pdf = _printed(workbooks, Path(scratch), lang)
        return {
            "handout": _picture(pdf["handout"], pages=[1, 2], dpi=90),
            "solution": _picture(pdf["solution"], pages=[2, 3], dpi=90),
            "returned": _picture(pdf["returned"], pages=[1], dpi=115),
            "gradebook": _picture(pdf["gradebook"], pages=[1], dpi=170),
            "mark-sheet": _picture(class_folder / "print" / "grades.pdf", pages=[1], dpi=110),
        }


def _printed(workbooks: dict[str, Path], folder: Path, lang: str) -> dict[str, Path]:
    copies = [shutil.copy(path, folder / f"{name}.xlsx") for name, path in workbooks.items()]
    profile = f"-env:UserInstallation={(folder / 'profile').as_uri()}"
    command = ["soffice", profile, "--headless", "--convert-to", "pdf", "--outdir", str(folder)]
    environment = os.environ | {"LC_ALL": LOCALES[lang]}  # for the decimal mark
    subprocess.run([*command, *copies], env=environment, check=True, capture_output=True)
    return {name: folder / f"{name}.pdf" for name in workbooks}


def _picture(pdf: Path, pages: list[int], dpi: int) -> bytes:
    """The pages side by side, as a PNG."""
    parts = [_trimmed(_page(pdf, number, dpi)) for number in pages]
    height = max(len(part) for part in parts)
    framed = []
    for part in parts:
        margins = [(MARGIN, MARGIN + height - len(part)), (MARGIN, MARGIN), (0, 0)]
        framed.append(np.pad(part, margins, constant_values=WHITE))
    return _png(np.hstack(framed))


def _page(pdf: Path, number: int, dpi: int) -> Pixels:
    command = ["pdftoppm", "-r", str(dpi), "-f", str(number), "-l", str(number), str(pdf)]
    _, size, _, content = subprocess.check_output(command).split(b"\n", 3)
    width, height = map(int, size.split())
    return np.frombuffer(content, np.uint8).reshape(height, width, 3)


def _trimmed(page: Pixels) -> Pixels:
    body = page[: int(ABOVE_FOOTER * len(page))]
    rows, columns, _ = np.nonzero(body != WHITE)
    return body[rows.min() : rows.max() + 1, columns.min() : columns.max() + 1]


def _png(pixels: Pixels) -> bytes:
    def chunk(kind: bytes, body: bytes) -> bytes:
        checksum = zlib.crc32(kind + body)
        return struct.pack(">I", len(body)) + kind + body + struct.pack(">I", checksum)

    height, width, _ = pixels.shape
    header = struct.pack(">IIBBBBB", width, height, 8, 2, 0, 0, 0)  # RGB, a byte for each
    lines = zlib.compress(b"".join(b"\0" + row.tobytes() for row in pixels))
    return (
        b"\x89PNG\r\n\x1a\n" + chunk(b"IHDR", header) + chunk(b"IDAT", lines) + chunk(b"IEND", b"")
    )
