"""A list in running text: `1. Первов Пётр Петрович, зач. 230145` becomes a row of cells."""

import re
from dataclasses import replace

from workbook_builder.tables import Block, Line

from . import looks
from .titles import field_of_column

_VARIANT = re.compile(r"(?i)\b(?:в(?:ар(?:иант)?|-т|(?=[. ]))|variant)\.? ?[:№#]? ?(\d+)")
_PARTS = ("number", "group", "variant", "email", "remark")


def unpack(block: Block) -> dict[str, int]:
    """Moves what shares a cell with the name to new columns. Returns those that are known."""
    column = _packed_column(block)
    if column is None:
        return {}
    first = 1 + max(max(line.cells) for line in block.lines if _parts(line.cell(column)))
    places = {part: first + k for k, part in enumerate(_PARTS)}
    block.lines = [_unpacked(line, column, places) for line in block.lines]
    filled = {k for line in block.lines for k in line.cells}
    known = {part: k for part, k in places.items() if k in filled and part != "remark"}
    return {"name": column, **known}


def _packed_column(block: Block) -> int | None:
    if len(block.titles) > 1 and "id" in map(field_of_column, block.titles.values()):
        return None
    sample = block.lines[:200]
    for column in sorted({k for line in sample for k in line.cells}):
        if block.titles.get(column) and field_of_column(block.titles[column]) not in ("name", "id"):
            continue
        named = [(x, parts) for x in sample if (parts := _parts(x.cell(column)))]
        packed = [
            line
            for line, (parts, codes) in named
            if any(map(looks.is_code, codes))
            or parts["variant"]
            or (len(line.cells) == 1 and parts["number"])
        ]
        is_whole_page = len(block.lines) == len(block.page.lines)
        is_enough = len(packed) > 1 or block.header or is_whole_page
        if is_enough and 2 * len(packed) > len(named):
            return column
    return None


def _unpacked(line: Line, column: int, places: dict[str, int]) -> Line:
    if not (found := _parts(line.cell(column))):
        return line
    parts, codes = found
    cells = {column: parts["name"], **{k: parts[part] for part, k in places.items() if parts[part]}}
    cells |= dict(enumerate(codes, max(places.values()) + 1))
    return replace(line, cells=line.cells | cells, text=line.quote(), width=0)


def _parts(text: str) -> tuple[dict[str, str], list[str]] | None:
    """The parts that tell what they are, and the other words with figures. None for no student."""
    parts = dict.fromkeys(("name", *_PARTS), "")
    numbering = looks.NUMBERING.match(text)
    if numbering and not re.fullmatch(r"\d{4,} ", numbering[0]):
        parts["number"], text = numbering[1] or "", text[numbering.end() :]
    elif looks.is_total(text) or looks.names_an_office(text.partition(" ")[0]):
        return None
    for part, pattern in ("email", looks.EMAIL), ("variant", _VARIANT):
        if found := pattern.search(text):
            parts[part], text = found[found.lastindex or 0], text.replace(found[0], ";")
    if group := looks.named_group(text):
        parts["group"], text = group, text.replace(group, ";")
    name, codes, remarks = _sorted_words(text)
    if len(name) < (1 if parts["number"] and not remarks else 2):
        return None
    parts["name"], parts["remark"] = " ".join(name).rstrip(","), " ".join(remarks)
    return parts, codes


def _sorted_words(text: str) -> tuple[list[str], list[str], list[str]]:
    """The name is the first run of capitalised words, and no other word may come before it."""
    name, codes, remarks = list[str](), list[str](), list[str]()
    is_open = True
    spaced = re.sub(r"(?<=[^\W\d]{2})[–—](?=\d)", " ", text)  # as in «Первов—230145»
    for word in re.findall(r"[();|]|[^\s();|,]+,?", spaced):
        bare = re.sub(r"(?<=\w\w)\.$", "", word.strip(",:№#<>"))
        if is_open and looks.is_name_word(bare):
            name.append(bare + "," if word[-1] == "," and not name else bare)
            is_open = word[-1] != "," or len(name) == 1
        elif re.search(r"\d", bare):
            codes.append(bare)
            is_open = is_open and not name
        else:
            remarks += re.findall(r"\w[\w/.-]*", bare)
            is_open = is_open and not name and not remarks
    return name, codes, remarks
