"""The personal mark: a number in the last bits of an answer cell's font and border colours.

Colours are what every program keeps and every ordinary paste carries. The encoding and `mark_of`
are a stored format, since handouts are already with students.
"""

import hashlib
from itertools import product

from .looks import Look

_SHADES = list(product(range(8), repeat=3))
_FONTS = ["#{:02X}{:02X}{:02X}".format(*rgb) for rgb in _SHADES if len(set(rgb)) > 1]
"""Black to the eye. A true grey is left out, since a person might choose one."""
_BORDERS = [f"#{0x50 + r:02X}{0x60 + g:02X}{0x68 + b:02X}" for r, g, b in _SHADES]
_COUNT = len(_FONTS) * len(_BORDERS) ** 2
SOLUTION = 0
"""The mark of every solution, whoever built it and for whatever class."""


def mark_of(person: str) -> int:
    return 1 + int.from_bytes(hashlib.sha256(person.encode()).digest()[:8]) % (_COUNT - 1)


def colours_of(mark: int) -> dict[str, str]:
    """As properties of a format."""
    rest, font = divmod(mark, len(_FONTS))
    top, left = (_BORDERS[number] for number in divmod(rest, len(_BORDERS)))
    sides = {"top": top, "bottom": top, "left": left, "right": left}
    return {"font_color": _FONTS[font]} | {f"{side}_color": x for side, x in sides.items()}


def mark_in(look: Look) -> int | None:
    if look.font not in _FONTS or look.top not in _BORDERS or look.left not in _BORDERS:
        return None
    rest = _BORDERS.index(look.top) * len(_BORDERS) + _BORDERS.index(look.left)
    return rest * len(_FONTS) + _FONTS.index(look.font)
