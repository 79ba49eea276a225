"""Folders and archives as they really come, and files that cannot be marked."""

import io
import re
import sys
import zipfile

import pytest

from tests.grading.intake.test_forms import STUDENTS, by_google, flawed
from tests.support import (
    Class,
    edited,
    flags,
    named_cells,
    rewritten,
    run,
    zipped,
)
from workbook_builder import InputError
from workbook_builder.grading.intake import submissions
from workbook_builder.xlsx import office as libreoffice

OLE = b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1" + bytes(600)


@pytest.fixture
def group(tmp_path):
    return Class.of(tmp_path, ["standby", "markov"], STUDENTS, lang="ru")


def test_without_libreoffice_the_older_formats_get_a_message(group, monkeypatch):
    for module in (libreoffice, submissions):
        monkeypatch.setattr(module, "find_office", lambda: None)
    group.hand_in("a.xls", OLE)
    group.hand_in("b.xlsb", zipped({"[Content_Types].xml": "", "xl/workbook.bin": ""}))
    group.hand_in(
        "c.ods", zipped({"mimetype": "opendocument.spreadsheet", "META-INF/manifest.xml": ""})
    )
    reasons = [file["reason"].split(".")[0] for file in group.check()[1]]
    assert reasons == [f"Reading {kind} needs LibreOffice" for kind in ("xls", "xlsb", "ods")]


def test_bad_files_are_listed_with_their_cause_and_the_rest_is_marked(group):
    good = flawed(group)
    bad = {
        "00412 password": (OLE + "EncryptedPackage".encode("utf-16-le"), "password"),
        "cut": (good[: len(good) // 2], "cut short"),
        "empty": (b"", "empty"),
        "pdf": (b"%PDF-1.7", "PDF"),
        "word": (zipped({"[Content_Types].xml": "", "word/document.xml": ""}), "Word"),
        "torn": (
            rewritten(good, lambda name, text: text[:300] if "sheet2.xml" in name else text),
            "cannot be read",
        ),
        "foreign": (edited(by_google(good), emptied), "not one of our handouts"),
        "Студент В": (edited(by_google(good), emptied), "none of the answer cells"),
        "stranger": (
            Class.of(group.folder / "other", ["standby"], ["55"]).workbook("handout"),
            "55 is not in",
        ),
    }
    for name, (content, _) in {**bad, "good": (good, "")}.items():
        group.hand_in(f"{name}.xlsx", content)
    students, unmatched = group.check()
    reasons = {file["file"]: file["reason"] for file in unmatched}
    assert len(reasons) == len(bad)
    assert all(cause in reasons[f"in/{name}.xlsx"] for name, (_, cause) in bad.items()), reasons
    assert [student["status"] for student in students.values()] == [
        "graded",
        "unreadable",
        "unreadable",
    ]


def emptied(book):
    book.defined_names.clear()
    for sheet in book.worksheets:
        book.remove(sheet)
    book.create_sheet()["A1"] = "something else"


def with_raw_names(files, encoding):
    """A zip whose names are bytes with no flag, as Windows and older tools write them."""
    stand_ins = {name: name.encode(encoding) for name in files}
    content = zipped(
        {chr(65 + k) * len(raw): files[name] for k, (name, raw) in enumerate(stand_ins.items())}
    )
    for k, raw in enumerate(stand_ins.values()):
        content = content.replace(chr(65 + k).encode() * len(raw), raw)
    return content


@pytest.mark.parametrize("encoding", ["cp866", "utf-8"])
def test_each_real_submission_is_found_once(group, encoding):
    first, second, third = (flawed(group, student) for student, _ in STUDENTS)
    group.hand_in("a/b/07.xlsx", first)
    for junk in ("a/~$07.xlsx", "a/._07.xlsx", "__MACOSX/a/07.xlsx", ".DS_Store", "a/Thumbs.db"):
        group.hand_in(junk, b"junk")
    inner = with_raw_names(
        {"группа/работа Б.xlsx": second, "__MACOSX/._работа.xlsx": b"junk"}, encoding
    )
    group.hand_in("all.zip", zipped({"inner.zip": inner, "../../escape.xlsx": third}))
    students, unmatched = group.check(group.folder / "in", group.folder / "in" / "a")
    assert unmatched == [] and not any(student["flags"] for student in students.values())
    assert students["00412"]["file"] == "in/all.zip/inner.zip/группа/работа Б.xlsx"
    assert students["2310-ИС-1037"]["status"] == "graded"
    assert not list(group.folder.parent.rglob("escape*"))


def test_a_folder_that_holds_the_class_folder_does_not_hand_in_the_solutions(group):
    (group.out / "solutions").mkdir()
    (group.out / "solutions" / "00412.xlsx").write_bytes(group.workbook("solution", "00412"))
    group.hand_in("07.xlsx", flawed(group))
    for _ in range(2):
        students, unmatched = group.check(group.folder)
        assert (unmatched, students["00412"]["status"], students["07"]["flags"]) == (
            [],
            "missing",
            [],
        )


def test_handed_in_files_are_never_changed_and_a_missing_path_is_refused(group):
    path = group.hand_in("07.xlsx", content := flawed(group))
    group.check()
    assert path.read_bytes() == content and list(path.parent.iterdir()) == [path]
    with pytest.raises(InputError, match="nowhere: there is no such file"):
        group.check(group.folder / "nowhere")


def bomb(part, others):
    with zipfile.ZipFile(
        target := io.BytesIO(), "w", zipfile.ZIP_DEFLATED, compresslevel=1
    ) as package:
        with package.open(part, "w") as stream:
            for _ in range(201):
                stream.write(bytes(2**20))
        for name in others:
            package.writestr(name, "")
    return target.getvalue()


@pytest.mark.skipif(sys.platform != "linux", reason="the caps are set through Linux's limits")
@pytest.mark.exhaustive
def test_the_limits_give_a_quick_refusal_under_a_cap_on_memory_and_time(group):
    import resource

    def cap():
        resource.setrlimit(resource.RLIMIT_DATA, (900 * 2**20,) * 2)
        resource.setrlimit(resource.RLIMIT_CPU, (60, 60))

    def crowd(name, text):
        rows = "".join(f'<row r="{k}">{"<c><v>1</v></c>" * 100}</row>' for k in range(200, 9000))
        return (
            text.replace("</sheetData>", rows + "</sheetData>")
            if name.endswith("sheet1.xml")
            else text
        )

    good = flawed(group)
    files = {
        "long.xlsx": (good + bytes(21 * 2**20), "20 MB"),
        "bomb.xlsx": (bomb("xl/workbook.xml", ["[Content_Types].xml"]), "200 MB"),
        "bomb.zip": (bomb("a.xlsx", []), "200 MB"),
        "deep.zip": (zipped({"2.zip": zipped({"3.zip": zipped({"a.xlsx": good})})}), "two deep"),
        "crowded.xlsx": (rewritten(good, crowd), "cannot be read"),
    }
    for name, (content, _) in {**files, "good.xlsx": (good, "")}.items():
        group.hand_in(name, content)
    result = run("check", group.folder / "in", "--out", group.out, "--jobs", 1, preexec_fn=cap)
    assert result.returncode == 0 and "1 graded" in result.stdout, result.stderr
    for name, (_, cause) in files.items():
        assert re.search(f"{name}.*{cause}", result.stdout), name


def test_a_file_with_no_stamp_is_known_by_its_id_cell_and_then_by_its_name(group):
    bare = by_google(flawed(group, "00412"))

    def id_cell(value):
        return edited(
            bare, lambda book: setattr(named_cells(book, "student_id")[0][0], "value", value)
        )

    named = [
        "412.xlsx",
        "лаба 00412 (1).xlsx",
        "Б Студент/lab.xlsx",
        "Студент Б_7_assignsubmission_file_a.xlsx",
    ]
    marks = [group.mark(id_cell(412)), *(group.mark(id_cell(None), name) for name in named)]
    assert [(mark.student, flags(mark)) for mark in marks] == [("412", set())] * 5
