"""What a workbook says of itself: its defined names, its properties, and when to calculate."""

from collections.abc import Mapping
from datetime import datetime

from lxml import etree

from workbook_builder.sheets.cells import Area
from workbook_builder.xlsx.parts import (
    PACKAGE,
    WORKBOOK,
    Element,
    Parts,
    child,
    children,
    parsed,
    placed,
    remove,
)

_AFTER_CALCULATION = (
    *("oleSize", "customWorkbookViews", "pivotCaches", "smartTagPr", "smartTagTypes"),
    *("webPublishing", "fileRecoveryPr", "webPublishObjects", "extLst"),
)
_SCHEMAS = "http://schemas.openxmlformats.org"
_TERMS = "http://purl.org/dc/terms/"
_CORE = f"""<cp:coreProperties xmlns:cp="{_SCHEMAS}/package/2006/metadata/core-properties"/>"""
_MODIFIED = f"""<dcterms:modified xmlns:dcterms="{_TERMS}"
 xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" xsi:type="dcterms:W3CDTF"/>"""
_TYPES = f"{_SCHEMAS}/officeDocument/2006/docPropsVTypes"
_CUSTOM = f"""<Properties xmlns="{_SCHEMAS}/officeDocument/2006/custom-properties"
 xmlns:vt="{_TYPES}"/>"""
_USER_DEFINED = "{D5CDD505-2E9C-101B-9397-08002B2CF9AE}"


def define_names(parts: Parts, areas: Mapping[str, Area]) -> None:
    """In place of any that the workbook has under those names."""
    names = placed(parts.edit(WORKBOOK), "definedNames", ("calcPr", *_AFTER_CALCULATION))
    new = set(map(str.casefold, areas))
    for old in [old for old in names if old.get("name", "").casefold() in new]:
        remove(old)
    for name, area in areas.items():
        child(names, "definedName", area.absolute(), name=name)


def calculate_on_opening(parts: Parts) -> None:
    """And after every edit, as a student expects."""
    settings = placed(parts.edit(WORKBOOK), "calcPr", _AFTER_CALCULATION)
    settings.set("fullCalcOnLoad", "1")
    settings.attrib.pop("calcMode", "")
    if chain := parts.linked(WORKBOOK, "calcChain"):
        parts.drop(WORKBOOK, chain)


def set_property(parts: Parts, name: str, text: str) -> None:
    media = "application/vnd.openxmlformats-officedocument.custom-properties+xml"
    root = _properties(parts, "custom", media, _CUSTOM)
    for old in [old for old in root if old.get("name") == name]:
        remove(old)
    number = 1 + max((int(old.get("pid", "1")) for old in root), default=1)
    entry = child(root, "property", fmtid=_USER_DEFINED, pid=number, name=name)
    etree.SubElement(entry, f"{{{root.nsmap.get('vt', _TYPES)}}}lpwstr").text = text


def set_saved_time(parts: Parts, time: datetime) -> None:
    """`time` is in UTC."""
    media = "application/vnd.openxmlformats-package.core-properties+xml"
    root = _properties(parts, "core", media, _CORE)
    if not children(root, "modified"):
        root.append(parsed(_MODIFIED.encode()))
    children(root, "modified")[0].text = f"{time:%Y-%m-%dT%H:%M:%SZ}"


def _properties(parts: Parts, kind: str, media: str, empty: str) -> Element:
    if (part := f"docProps/{kind}.xml") not in parts:
        parts.add(PACKAGE, f"{kind}-properties", part, media, parsed(empty.encode()))
    return parts.edit(part)
