"""The class folder, and the promise that issued numbers stay."""

import json
import re
import subprocess
import time

import openpyxl
import pytest

from tests.support import ROOT, command, invoke, named_cells
from tests.term import open_in_excel
from workbook_builder import FileError, InputError, build, solve
from workbook_builder.course.course_files import read_course
from workbook_builder.course.ledger import LEDGER_FILES

STANDBY = "[tasks.standby]\n"


def write(path, text, encoding="utf-8"):
    path.write_bytes(text.encode(encoding))
    return path


def contents(folder):
    return {
        path.relative_to(folder).as_posix(): path.read_bytes()
        for path in folder.rglob("*")
        if path.is_file() and path.name not in LEDGER_FILES  # these say when things were done
    }


@pytest.fixture
def course(tmp_path):
    return write(tmp_path / "course.toml", STANDBY + "[tasks.lifetable]\n")


def test_the_same_roster_and_course_give_the_same_files_in_any_number_of_processes(
    tmp_path, course
):
    for jobs in (1, 2):
        build(course=course, out=tmp_path / str(jobs), jobs=jobs)
    assert contents(tmp_path / "1") == contents(tmp_path / "2")


def test_a_longer_roster_adds_the_newcomers_and_changes_nobody(tmp_path, course):
    out, roster = tmp_path / "out", tmp_path / "roster.csv"
    build(write(roster, "ID,Name\n00412,A\n13,B"), course=course, out=out)
    before = contents(out)
    built = build(write(roster, "ID,Name\n14,C\n00412,A"), out=out)
    assert list(built.handouts) == ["00412", "13", "14"]
    assert {name for name in before if contents(out)[name] != before[name]} == {
        "class.json",
        "key.xlsx",
    }
    build(write(roster, "ID,Name\n412,Renamed"), out=out, prune=True, rename=["412"])
    assert [path.name for path in (out / "handouts").iterdir()] == ["412 Renamed.xlsx"]
    first = (json.loads(x["class.json"])["students"][0]["inputs"] for x in (before, contents(out)))
    assert next(first) == next(first)


@pytest.mark.parametrize(
    "change", ["seed = 5\n{}", "{}[tasks.standby.inputs]\nalpha = 0.5", STANDBY]
)
def test_a_build_that_would_change_issued_numbers_is_refused_unless_forced(
    tmp_path, course, change
):
    out = tmp_path / "out"
    build(ciphers=["07"], course=course, out=out)
    before = contents(out)
    write(course, change.format(course.read_text(encoding="utf-8")))
    with pytest.raises(InputError, match=r"course\.toml: tasks\..* --force"):
        build(course=course, out=out)
    assert contents(out) == before
    build(course=course, out=out, force=True)
    assert contents(out)["handouts/07.xlsx"] != before["handouts/07.xlsx"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (
            "[tasks.standby.inputs]\nalpha = 1.2",
            r"tasks\.standby\.inputs\.alpha: is 1\.2, but must be a probab",
        ),
        ('[tasks.standby.inputs]\nalpha = "0.96 + 0.01*s2"', "cipher 07: .*alpha: is 1.03"),
        ("[tasks.markov.inputs]\nmu_repair = -1", r"inputs\.mu_repair: is -1, but must be above 0"),
        ("[tasks.standby.inputs]\nalfa = 0.9", r"inputs\.alfa: unknown key"),
        ("levle = 'exam'\n" + STANDBY, "levle: unknown key. Did you mean level"),
        ("lang = 'de'\n" + STANDBY, "lang: must be 'ru' or 'en'"),
        ("[tasks.stanby]", r"tasks\.stanby: unknown task\. Did you mean standby"),
        (STANDBY + "item_points = { ww = 1 }", r"item_points\.ww: unknown item"),
        (STANDBY + "model = 'gone.toml'", r"tasks\.standby\.model: there is no file"),
        ("[marking]\ntolerance = 5\n" + STANDBY, r"marking\.tolerance: is 5"),
        ("[grades]\npass = 50\n" + STANDBY, "grades: .* one needs 0"),
        ("format = 3\n" + STANDBY, "format: this release reads formats up to 2"),
        ("deadline = 'soon'\n" + STANDBY, "deadline: .soon. is not a date"),
        ("deadline = 18:00:00\n" + STANDBY, "deadline: .* is not a date"),
        ("late_penalty = 10\n" + STANDBY, "late_penalty: is 10"),
        (STANDBY + "deadline = 2027-01-15", "deadline: this key belongs at the top"),
        ("[tasks.standby\n", "line 1"),
        (
            "[tasks.lifedata.inputs]\nfailures = [1,5, 2,5]",
            "line 2: this list seems to have decimal commas",
        ),
        (
            "[tasks.birthdeath.inputs]\nelements = 30\nthreshold = 3",
            "elements: a workbook takes at most",
        ),
        ("[standby]", r"standby: a task is set by the heading \[tasks\.standby\]"),
        ('[grades]\n60 = "pass"\n' + STANDBY, 'grades.60: .* "pass" = 60'),
        (STANDBY + r'model = "models\new.toml"', "model: a path takes forward slashes"),
        ("title = 'x'", "tasks: this key is needed"),
    ],
)
def test_a_bad_course_gets_one_message_and_leaves_earlier_output_whole(
    tmp_path, course, text, message
):
    out = tmp_path / "out"
    build(ciphers=["07"], course=write(course, STANDBY), out=out)
    before = contents(out)
    with pytest.raises(InputError, match=rf"course\.toml.*{message}"):
        build(course=write(course, text), out=out, force=True)
    assert contents(out) == before


@pytest.mark.parametrize(
    ("scale", "doubt"),
    [
        ("5 = 0.85, 4 = 0.7, 2 = 0", "0.85% of the points earns the top grade"),
        ("5 = 50, 4 = 70, 2 = 0", "the grades run 2, 5, 4"),
        ("1 = 85, 2 = 70, 5 = 0", ""),
        ("pass = 0", ""),
    ],
)
def test_a_scale_of_grades_that_looks_like_a_slip_is_pointed_out(tmp_path, course, scale, doubt):
    write(course, f"grades = {{ {scale} }}\n[tasks.series]")
    notices = build(ciphers=[7], course=course, out=tmp_path / "output").notices
    for said in (" ".join(notices), invoke("check", cwd=tmp_path).stdout):
        assert doubt in said and ("Caution" in said) == bool(doubt)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "cp1251", "utf-16"])
def test_a_course_file_as_notepad_saves_it(course, encoding):
    text = 'title = "Курс"\r\n[marking]\r\ntolerance = 0,005\r\n'
    text += '[tasks.standby.inputs]\r\nalpha = "0,9 + 0,01*s1"\r\n'
    read = read_course(write(course, text, encoding))
    assert (read.title, read.marking.tolerance) == ("Курс", 0.005)
    assert solve("standby", cipher=50, course=course).inputs["alpha"] == 0.95


def test_peoples_text_stays_text_and_file_names_suit_windows(tmp_path):
    names = ["=1+1", '<a>:"/\\|?*.', "#x &P &", "Я" * 200, "{=A1}", "<r>&</r>"]
    ids = ["1", "a/2", "a:2", "con.3", "~$4", "5"]
    rows = "".join(
        f'{student}\t"{name.replace(chr(34), chr(34) * 2)}"\n' for student, name in zip(ids, names)
    )
    roster = write(tmp_path / "roster.tsv", "ID\tName\n" + rows)
    built = build(roster, course=write(tmp_path / "c.toml", STANDBY), out=tmp_path / "out")
    for path, name in zip(built.handouts.values(), names, strict=True):
        assert (
            not re.search(r'[<>:"/\\|?*]|^con\.|^~\$|[. ]\.xlsx', path.name)
            and len(path.name.encode()) < 140
        )
        (cell,) = named_cells(openpyxl.load_workbook(path), "student_name")[0]
        assert (cell.value, cell.data_type) == (name, "s")
    assert [c.data_type for c in openpyxl.load_workbook(built.key).active["B"]] == ["s"] * 7


def test_a_file_open_in_excel_gets_a_message_and_the_rest_is_written(tmp_path, course):
    with (
        open_in_excel("handouts/07.xlsx"),
        pytest.raises(FileError, match=r"07\.xlsx: .* open in Excel"),
    ):
        build(ciphers=[7, 8], course=course, out=tmp_path / "out")
    assert set(contents(tmp_path / "out")) == {
        "class.json", "key.xlsx", "handouts/08.xlsx", "solutions/07.xlsx", "solutions/08.xlsx",
    }  # fmt: skip


@pytest.mark.exhaustive
def test_a_build_that_is_killed_leaves_whole_files_and_can_be_finished(tmp_path):
    out, course = tmp_path / "out", write(tmp_path / "c.toml", "[tasks.lifetable]")
    with subprocess.Popen(
        command("build", "--all", "--course", course, "--out", out), cwd=ROOT
    ) as process:
        while process.poll() is None and len(list(out.glob("solutions/*.xlsx"))) < 10:
            time.sleep(0.01)
        process.kill()
    for path in out.rglob("*.xlsx"):
        assert "student_id" in openpyxl.load_workbook(path).defined_names or path.name == "key.xlsx"
    built = build(out=out)
    assert len(built.handouts) == 100 and all(path.exists() for path in built.solutions.values())
