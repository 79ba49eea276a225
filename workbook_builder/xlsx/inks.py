"""The colour of the text in each cell format, whether it is given by a theme or by a number."""

import colorsys

from .parts import WORKBOOK, Element, Parts, children

BLACK = "#000000"
_THEME = ["lt1", "dk1", "lt2", "dk2", *(f"accent{n}" for n in range(1, 7)), "hlink", "folHlink"]
_BASIC = ["000000", "FFFFFF", "FF0000", "00FF00", "0000FF", "FFFF00", "FF00FF", "00FFFF"] * 2
_AUTOMATIC = 64


def inks_in(parts: Parts) -> list[str]:
    """By the number of the format: `#RRGGBB`, or nothing for a rare colour of the old palette."""
    styles = parts.tree(parts.linked(WORKBOOK, "styles") or "xl/styles.xml")
    theme = parts.tree(part) if (part := parts.linked(WORKBOOK, "theme")) else None
    palette = [x.get("rgb", "") for x in children(styles, "colors/indexedColors/rgbColor")]
    fonts = styles.findall("{*}fonts/{*}*")
    inks = [_ink(font.find(".//{*}color"), theme, palette or _BASIC) for font in fonts]
    return [inks[int(form.get("fontId", "0"))] for form in children(styles, "cellXfs/xf")]


def _ink(colour: Element | None, theme: Element | None, palette: list[str]) -> str:
    if colour is None or colour.get("auto") or int(colour.get("indexed", "0")) >= _AUTOMATIC:
        return BLACK
    if colour.get("indexed"):
        found = palette[int(colour.get("indexed", "")) :]
    elif colour.get("theme"):
        name = _THEME[int(colour.get("theme", "")) % len(_THEME)]
        entries = children(theme, f"themeElements/clrScheme/{name}/*")
        found = [x.get("lastClr") or x.get("val", "") for x in entries]
        found = found or (["000000"] if name == "dk1" else [])
    else:
        found = [colour.get("rgb", "000000")]
    try:
        return _lightened(bytes.fromhex(found[0][-6:]), float(colour.get("tint", "0")))
    except (IndexError, ValueError):
        return ""


def _lightened(rgb: bytes, tint: float) -> str:
    red, green, blue = (channel / 255 for channel in rgb)
    hue, light, saturation = colorsys.rgb_to_hls(red, green, blue)
    light += tint * (light if tint < 0 else 1 - light)
    channels = colorsys.hls_to_rgb(hue, light, saturation)
    return "#" + bytes(round(255 * channel) for channel in channels).hex().upper()
