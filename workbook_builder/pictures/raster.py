"""SVG to PNG, through typst, for pictures on sheets."""

import struct
from functools import cache, lru_cache
from typing import Any

from workbook_builder.resources import TEMPLATES

SHARPNESS = 2
"""Image pixels for each pixel on the sheet."""


@cache
def _compiler() -> Any:
    import typst

    return typst.Compiler(str(TEMPLATES / "print" / "picture.typ"), ignore_system_fonts=True)


@lru_cache(maxsize=256)
def to_png(svg: str, width: int, height: int) -> tuple[bytes, float, float]:
    """The picture fitted into a box of that many pixels, and the size that it takes there."""
    inputs = {"svg": svg, "width": str(width), "height": str(height)}
    png: bytes = _compiler().compile(format="png", ppi=72 * SHARPNESS, sys_inputs=inputs)
    across, down = struct.unpack(">II", png[16:24])
    return png, across / SHARPNESS, down / SHARPNESS
