"""The parts of an xlsx package and the links between them. What is not edited passes through."""

import io
import posixpath
import zipfile
from functools import lru_cache
from itertools import count
from typing import NamedTuple
from urllib.parse import unquote

from lxml import etree

Element = etree._Element
_TYPES = "[Content_Types].xml"
_LINKS = "http://schemas.openxmlformats.org/package/2006/relationships"
_PARSER = etree.XMLParser(resolve_entities=False, no_network=True)
_FORGIVING = etree.XMLParser(resolve_entities=False, no_network=True, recover=True)
_WORTH_KEEPING = 2**20  # bytes of a part, up to which it is unpacked only once
WORKBOOK = "xl/workbook.xml"
PACKAGE = ""
"""The owner of the links that no part has."""


class Link(NamedTuple):
    id: str
    kind: str
    """The last word of its type, such as `worksheet`."""
    part: str


def child(parent: Element, name: str, text: str | None = None, /, **attributes: object) -> Element:
    """A new last child, in its parent's namespace: Strict files have one of their own."""
    space, brace, _ = parent.tag.rpartition("}")
    element = etree.SubElement(
        parent, space + brace + name, {key: str(x) for key, x in attributes.items()}
    )
    element.text = text
    return element


def children(parent: Element | None, name: str) -> list[Element]:
    """`name` may be a path, such as `sheets/sheet`."""
    found = [] if parent is None else [parent]
    for step in name.split("/"):
        found = [element for each in found for element in each.iterchildren("{*}" + step)]
    return found


def placed(parent: Element, name: str, before: tuple[str, ...]) -> Element:
    """The child of that name, which is made ahead of those others if it is not there."""
    if found := children(parent, name):
        return found[0]
    element = child(parent, name)
    if later := [other for kind in before for other in children(parent, kind)]:
        parent.insert(min(map(parent.index, later)), element)
    return element


def remove(element: Element) -> None:
    if (parent := element.getparent()) is not None:
        parent.remove(element)


def link_id(element: Element) -> str:
    return next((str(x) for key, x in element.attrib.items() if str(key).endswith("}id")), "")


def parsed(xml: bytes, forgiving: bool = False) -> Element:
    try:
        root = etree.fromstring(xml, _FORGIVING if forgiving else _PARSER)
    except etree.XMLSyntaxError as error:
        raise ValueError(str(error)) from None
    if root is None:
        raise ValueError("a part holds no XML")
    return root


class Parts:
    """Raises ValueError for a part that is not there, or is not XML."""

    def __init__(self, data: bytes) -> None:
        self.zip = zipfile.ZipFile(io.BytesIO(data))
        names = (name for name in self.zip.namelist() if not name.endswith("/"))
        self._stored = {name.replace("\\", "/").lstrip("/"): name for name in names}
        self._edited: dict[str, Element] = {}
        self._unpacked: dict[str, bytes] = {}
        self._indexes: dict[str, Element] = {}
        """The workbook and the lists of links, which are looked at again and again."""

    def __contains__(self, part: str) -> bool:
        return part in self._stored or part in self._edited

    def read(self, part: str) -> bytes:
        if part in self._edited:
            return etree.tostring(self._edited[part], xml_declaration=True, encoding="UTF-8")
        if part not in self._stored:
            raise ValueError(f"the part {part} is missing")
        content = self._unpacked.get(part) or self.zip.read(self._stored[part])
        if len(content) < _WORTH_KEEPING:
            self._unpacked[part] = content
        return content

    def replace(self, part: str, content: str) -> None:
        """Gives a part that is there a new content, whole."""
        self._edited.pop(part, None)
        self._indexes.pop(part, None)
        self._unpacked[part] = content.encode()

    def tree(self, part: str) -> Element:
        """To look at. Excel's own VML is not always well formed."""
        if part in self._edited:
            return self._edited[part]
        if part == WORKBOOK or part.endswith(".rels"):
            if part not in self._indexes:
                self._indexes[part] = parsed(self.read(part))
            return self._indexes[part]
        return parsed(self.read(part), forgiving=part.endswith(".vml"))

    def edit(self, part: str) -> Element:
        return self._edited.setdefault(part, self.tree(part))

    def links(self, part: str) -> list[Link]:
        def target(link: Element) -> str:
            path = _resolved(part, link.get("Target", ""))
            return path if path in self else unquote(path)

        found = self.tree(_links_of(part)) if _links_of(part) in self else None
        return [
            Link(link.get("Id", ""), link.get("Type", "").rpartition("/")[2], target(link))
            for link in children(found, "Relationship")
            if link.get("TargetMode") != "External"
        ]

    def linked(self, part: str, kind: str) -> str | None:
        return next((x.part for x in self.links(part) if x.kind == kind and x.part in self), None)

    def sheets(self, with_charts: bool = False) -> dict[str, str]:
        """The part of each worksheet, by its name. A sheet may also be only a chart."""
        parts = {x.id: x.part for x in self.links(WORKBOOK) if with_charts or x.kind == "worksheet"}
        sheets = children(self.tree(WORKBOOK), "sheets/sheet")
        return {x.get("name", ""): parts[link_id(x)] for x in sheets if link_id(x) in parts}

    def add(self, owner: str, kind: str, pattern: str, media: str, root: Element) -> Link:
        """A new part, named by `pattern` with a free number in it, and its link from the owner."""
        taken = {part.lower() for part in (*self._stored, *self._edited)}
        part = next(name for n in count(1) if (name := pattern.format(n)).lower() not in taken)
        self._edited[part] = root
        self.set_media(part, media)
        if _links_of(owner) not in self:
            self._edited[_links_of(owner)] = parsed(f'<Relationships xmlns="{_LINKS}"/>'.encode())
        links = self.edit(_links_of(owner))
        ids = {link.get("Id") for link in links}
        free = next(name for n in count(1) if (name := f"rId{n}") not in ids)
        target = posixpath.relpath(f"/{part}", posixpath.dirname(f"/{owner}"))
        space = f"{_LINKS}/metadata" if kind == "core-properties" else self.link_space
        child(links, "Relationship", Id=free, Type=f"{space}/{kind}", Target=target)
        return Link(free, kind, part)

    def drop(self, owner: str, part: str) -> None:
        """With its link from the owner, and its own links."""
        ids = {link.id for link in self.links(owner) if link.part == part}
        for link in [x for x in self.edit(_links_of(owner)) if x.get("Id") in ids]:
            remove(link)
        self._forget(part)

    def reached(self, start: str = PACKAGE) -> list[Link]:
        """A link to each part that links lead to from this one."""
        found = {start: Link("", "", start)}
        pending = [start]
        while pending:
            for link in self.links(pending.pop()):
                if link.part in self and link.part not in found:
                    found[link.part] = link
                    pending.append(link.part)
        return list(found.values())[1:]

    def drop_unreached(self) -> None:
        reached = {PACKAGE, *(link.part for link in self.reached())}
        for part in {*self._stored, *self._edited} - {_TYPES, *reached, *map(_links_of, reached)}:
            self._forget(part)

    def _forget(self, part: str) -> None:
        self._forget_media(part)
        for name in (part, _links_of(part)):
            self._stored.pop(name, None)
            self._edited.pop(name, None)

    def set_media(self, part: str, media: str) -> None:
        self._forget_media(part)
        child(self.edit(_TYPES), "Override", PartName=f"/{part}", ContentType=media)

    def _forget_media(self, part: str) -> None:
        for entry in [x for x in self.edit(_TYPES) if x.get("PartName") == f"/{part}"]:
            remove(entry)

    @property
    def link_space(self) -> str:
        """The namespace of the IDs of links, which also starts their types."""
        keys = map(str, children(self.tree(WORKBOOK), "sheets/sheet")[0].attrib)
        return next(key[1:-3] for key in keys if key.endswith("}id"))

    def to_bytes(self, comment: str = "") -> bytes:
        target = io.BytesIO()
        with zipfile.ZipFile(target, "w") as package:
            package.comment = comment.encode()
            for part in dict.fromkeys([*self._stored, *self._edited]):
                packing = zipfile.ZIP_STORED if part.endswith(".png") else zipfile.ZIP_DEFLATED
                package.writestr(zipfile.ZipInfo(part), self.read(part), packing, compresslevel=1)
        return target.getvalue()


@lru_cache(maxsize=1024)
def _resolved(owner: str, target: str) -> str:
    return posixpath.normpath(posixpath.join("/", posixpath.dirname(owner), target)).lstrip("/")


@lru_cache(maxsize=1024)
def _links_of(part: str) -> str:
    folder, name = posixpath.split(part)
    return posixpath.join(folder, "_rels", f"{name}.rels")
