"""The personal mark: a number in the last bits of an answer cell's font and border colours.

Colours are what every program keeps and every ordinary paste carries. A teacher's own workbook
must keep its borders, so there the font alone is `tinted`. Both encodings and `mark_of` are a
stored format, since handouts are already with students.
"""

import hashlib
from functools import lru_cache
from itertools import product

from .looks import Look

_SHADES = list(product(range(8), repeat=3))
_FONTS = ["#{:02X}{:02X}{:02X}".format(*rgb) for rgb in _SHADES if len(set(rgb)) > 1]
"""Black to the eye. A true grey is left out, since a person might choose one."""
BORDERS = [f"#{0x50 + r:02X}{0x60 + g:02X}{0x68 + b:02X}" for r, g, b in _SHADES]
_COUNT = len(_FONTS) * len(BORDERS) ** 2
_TINTS = [
    rgb for rgb in product(range(16), repeat=3) if not set(rgb) <= {0, 15} and len(set(rgb)) > 1
]
"""The last four bits of each channel, less those of a grey or of a pure colour."""
SOLUTION = 0
"""The mark of every solution, whoever built it and for whatever class."""


def mark_of(person: str) -> int:
    return 1 + int.from_bytes(hashlib.sha256(person.encode()).digest()[:8]) % (_COUNT - 1)


def colours_of(mark: int) -> dict[str, str]:
    """As properties of a format."""
    rest, font = divmod(mark, len(_FONTS))
    top, left = (BORDERS[number] for number in divmod(rest, len(BORDERS)))
    sides = {"top": top, "bottom": top, "left": left, "right": left}
    return {"font_color": _FONTS[font]} | {f"{side}_color": x for side, x in sides.items()}


@lru_cache(maxsize=1024)
def mark_in(look: Look) -> int | None:
    if look.font not in _FONTS or look.top not in BORDERS or look.left not in BORDERS:
        return None
    rest = BORDERS.index(look.top) * len(BORDERS) + BORDERS.index(look.left)
    return rest * len(_FONTS) + _FONTS.index(look.font)


def tinted(ink: str, mark: int) -> str:
    """It has room for about 4,000 marks, so it names a student only within a class."""
    return _with_tint(ink, _TINTS[0 if mark == SOLUTION else 1 + mark % (len(_TINTS) - 1)])


def untinted(ink: str) -> str:
    return _with_tint(ink, (0, 0, 0))


def _with_tint(ink: str, tint: tuple[int, ...]) -> str:
    channels = (old & 0xF0 | new for old, new in zip(bytes.fromhex(ink[1:]), tint))
    return "#" + bytes(channels).hex().upper()
