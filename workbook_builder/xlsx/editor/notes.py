"""Notes on cells. Each is an entry in a sheet's comments, and a shape in its legacy drawing."""

import re
from collections.abc import Mapping
from copy import deepcopy

from lxml import etree

from workbook_builder.sheets.cells import Position, address, position
from workbook_builder.xlsx.parts import Element, Parts, child, children, parsed, placed, remove

from .cells import as_xml_text
from .sheets import MEDIA

_AUTHOR = "workbook-builder"
_AFTER_DRAWING = (
    *("legacyDrawingHF", "drawingHF", "picture", "oleObjects", "controls"),
    *("AlternateContent", "webPublishItems", "tableParts", "extLst"),
)
_SPACES = " ".join(
    f'xmlns:{prefix}="urn:schemas-microsoft-com:{name}"'
    for prefix, name in {"v": "vml", "o": "office:office", "x": "office:excel"}.items()
)
_BOX = f"""<v:shapetype {_SPACES} id="_x0000_t202" coordsize="21600,21600" o:spt="202"
 path="m,l,21600r21600,l21600,xe">
<v:path gradientshapeok="t" o:connecttype="rect"/></v:shapetype>"""
_SHAPE = f"""<v:shape {_SPACES} type="#_x0000_t202" fillcolor="#ffffe1" o:insetmode="auto"
 style="position:absolute;width:260pt;height:110pt;visibility:hidden"><v:textbox/><x:ClientData
 ObjectType="Note"><x:MoveWithCells/><x:SizeWithCells/><x:Anchor/>
<x:AutoFill>False</x:AutoFill><x:Row/><x:Column/></x:ClientData></v:shape>"""
_BLOCK = 1024  # shapes are numbered in blocks, which the drawings of one workbook must not share


def edit_notes(parts: Parts, sheet: str, notes: Mapping[Position, str], opening: str) -> None:
    """Our notes start with `opening`. Earlier ones go, and what the owner wrote stays."""
    part = parts.sheets()[sheet]
    comments = parts.linked(part, "comments")
    if not notes and not (comments and opening.encode() in parts.read(comments)):
        return
    if not comments:
        space = etree.QName(parts.edit(part)).namespace
        root = parsed(f'<comments xmlns="{space}"><authors/><commentList/></comments>'.encode())
        comments = parts.add(
            part, "comments", "xl/comments{}.xml", f"{MEDIA}comments+xml", root
        ).part
    root = parts.edit(comments)
    authors, entries = placed(root, "authors", ("commentList",)), placed(root, "commentList", ())
    present = {position(entry.get("ref", "A1")): entry for entry in children(entries, "comment")}
    gone = {at for at, entry in present.items() if _cut(entry, opening) and at not in notes}
    for at in gone:
        remove(present.pop(at))
    if notes:
        child(authors, "author", _AUTHOR)
    for at, text in notes.items():
        entry = present.get(at)
        if entry is None:
            entry = child(entries, "comment", ref=address(*at), authorId=len(authors) - 1)
        _append(placed(entry, "text", ("commentPr",)), opening + text)
    _edit_shapes(parts, part, gone, [at for at in notes if at not in present])


def _cut(entry: Element, opening: str) -> bool:
    """Takes our words off the end of a note. Returns whether they were all of it."""
    pieces, found = entry.findall(".//{*}t"), False
    for piece in pieces:
        before, sign, _ = ("" if found else piece.text or "").partition(opening)
        piece.text, found = before.rstrip() if sign else before, found or bool(sign)
    return found and not any((piece.text or "").strip() for piece in pieces)


def _append(text: Element, words: str) -> None:
    pieces = text.findall(".//{*}t")
    gap = "\n\n" if any(piece.text for piece in pieces) else ""
    piece = pieces[-1] if pieces else child(child(text, "r"), "t")
    piece.text = (piece.text or "") + gap + as_xml_text(words)
    piece.set("{http://www.w3.org/XML/1998/namespace}space", "preserve")


def _edit_shapes(parts: Parts, sheet: str, gone: set[Position], new: list[Position]) -> None:
    drawing = _drawing_of(parts, sheet)
    for shape in children(drawing, "shape"):
        if tuple(int(shape.findtext(f".//{{*}}{tag}", "-1")) for tag in ("Row", "Column")) in gone:
            remove(shape)
    if not new:
        return
    if all(kind.get("id") != "_x0000_t202" for kind in children(drawing, "shapetype")):
        drawing.append(parsed(_BOX.encode()))
    first, model = _new_blocks(parts, drawing, len(new)), parsed(_SHAPE.encode())
    for number, (row, column) in enumerate(new, first):
        drawing.append(shape := deepcopy(model))
        shape.set("id", f"_x0000_s{number}")
        box = f"{column + 1}, 15, {row}, 2, {column + 5}, 15, {row + 7}, 2"
        for tag, text in {"Anchor": box, "Row": row, "Column": column}.items():
            children(shape, f"ClientData/{tag}")[0].text = str(text)
    etree.cleanup_namespaces(drawing)


def _drawing_of(parts: Parts, sheet: str) -> Element:
    pointer = placed(parts.edit(sheet), "legacyDrawing", _AFTER_DRAWING)
    key = f"{{{parts.link_space}}}id"
    for link in parts.links(sheet):
        if link.id == pointer.get(key) and link.part in parts:
            return parts.edit(link.part)
    root = parsed(f"<xml {_SPACES}/>".encode())
    media = "application/vnd.openxmlformats-officedocument.vmlDrawing"
    pointer.set(key, parts.add(sheet, "vmlDrawing", "xl/drawings/vmlDrawing{}.vml", media, root).id)
    return root


def _new_blocks(parts: Parts, drawing: Element, shapes: int) -> int:
    """Claims enough blocks for the drawing, and returns the first number in them."""
    links = [link for part in parts.sheets().values() for link in parts.links(part)]
    drawings = [parts.read(x.part) for x in links if x.kind == "vmlDrawing" and x.part in parts]
    used = [int(x) // _BLOCK for xml in drawings for x in re.findall(rb"_x0000_s(\d+)", xml)]
    first = max(used, default=0) + 1
    if not children(drawing, "shapelayout/idmap"):
        layout = f'<o:shapelayout {_SPACES} v:ext="edit"><o:idmap v:ext="edit"/></o:shapelayout>'
        drawing.insert(0, parsed(layout.encode()))
    claim = children(drawing, "shapelayout/idmap")[0]
    blocks = [claim.get("data", ""), *map(str, range(first, first + shapes // _BLOCK + 1))]
    claim.set("data", ",".join(filter(None, blocks)))
    return first * _BLOCK + 1
