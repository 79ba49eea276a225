"""The sample class gives way to a real one, and nothing that a person did is deleted."""

import json
import shutil
from contextlib import chdir
from pathlib import Path

import pytest

from tests.support import edited
from workbook_builder import FileError, InputError, build, check
from workbook_builder.course.ledger import LEDGER_FILES
from workbook_builder.course.sample import SAMPLE_ROSTER

REAL = "Шифр;ФИО\n501;Первый\n502;Второй\n"
SAMPLE_ROWS = SAMPLE_ROSTER.read_text(encoding="utf-8").splitlines()


@pytest.fixture(scope="module")
def built_once(tmp_path_factory):
    with chdir(folder := tmp_path_factory.mktemp("sample")):
        return folder, build(course=file("course.toml", "[tasks.standby]"))


@pytest.fixture
def sample(built_once, tmp_path, monkeypatch):
    folder, built = built_once
    monkeypatch.chdir(shutil.copytree(folder, tmp_path / "copy"))
    return built


def file(name, text):
    Path(name).write_text(text, encoding="utf-8")
    return name


def on_record():
    return [s["id"] for s in json.loads(Path("output/class.json").read_bytes())["students"]]


def names(folder):
    return sorted(path.name for path in Path(folder).iterdir() if path.name not in LEDGER_FILES)


@pytest.mark.parametrize(
    ("course", "force"),
    [(None, False), ("seed = 7\n[tasks.standby]", False), ("[tasks.series]", True)],
)
def test_a_real_roster_takes_the_samples_place(sample, course, force):
    course = course and file("own.toml", course)
    built = build(file("roster.csv", REAL), course=course, force=force)
    assert on_record() == ["501", "502"]
    assert names("output") == ["class.json", "handouts", "key.xlsx", "solutions"]
    assert names("output/handouts") == ["501 Первый.xlsx", "502 Второй.xlsx"]
    assert names("output/solutions") == names("output/handouts")
    assert built.notices == ("The sample students (10) have left the class.",)


def test_so_does_a_cipher(sample):
    build(ciphers=[7])
    assert on_record() == ["07"]


def test_the_sample_takes_another_course_without_force(sample):
    built = build(course=file("own.toml", "[tasks.series]"))
    assert built.handouts.keys() == sample.handouts.keys() and not built.notices


def test_a_real_student_with_a_sample_id_inherits_no_mark(sample):
    student = next(iter(sample.solutions))
    assert check(sample.solutions[student])["students"][0]["score"] > 0
    gradebook = Path("output/gradebook.xlsx").read_bytes()
    built = build(file("roster.csv", f"Шифр;ФИО\n{student};Первый"))
    assert [s["status"] for s in check("output")["students"]] == ["missing"]
    assert Path("output/old-sample/gradebook.xlsx").read_bytes() == gradebook
    assert "old-sample" in built.notices[1]


def test_a_sample_workbook_that_somebody_saved_is_kept(sample):
    tried = next(iter(sample.handouts.values()))
    tried.write_bytes(saved := edited(tried.read_bytes(), lambda book: None))
    file("output/handouts/notes.txt", "mine")
    build(file("roster.csv", REAL))
    assert names("output/old-sample/handouts") == [tried.name, "notes.txt"]
    assert Path("output/old-sample/handouts", tried.name).read_bytes() == saved


def test_sample_rows_left_in_a_roster_are_named_and_go_when_they_are_taken_off(sample):
    header, first = SAMPLE_ROWS[:2]
    own = first.replace("Студент", "Настоящий").replace("2310", "7777")
    built = build(file("roster.csv", "\n".join([header, first, own])))
    assert len(on_record()) == 2 and "Sample students (1) are still" in built.notices[-1]
    issued = json.loads(Path("output/class.json").read_bytes())["students"][1]
    build(file("roster.csv", "\n".join([header, own])))
    assert json.loads(Path("output/class.json").read_bytes())["students"] == [issued]
    assert len(names("output/handouts")) == 1


def test_a_real_class_never_gives_way(sample):
    build(file("roster.csv", REAL))
    build()
    with pytest.raises(InputError, match="--force"):
        build("roster.csv", course=file("own.toml", "[tasks.series]"))
    assert on_record() == ["501", "502"]


@pytest.mark.parametrize(
    ("roster", "course"),
    [("Шифр\nПервый", "[tasks.standby]"), (REAL, "[tasks.standby.inputs]\nalpha=2")],
)
def test_a_refused_build_leaves_the_sample_whole(sample, roster, course):
    with pytest.raises(InputError):
        build(file("roster.csv", roster), course=file("own.toml", course))
    assert on_record() == list(sample.handouts) and all(map(Path.exists, sample.handouts.values()))


def test_a_gradebook_open_in_excel_stops_the_change_until_it_is_closed(sample, monkeypatch):
    check(next(iter(sample.solutions.values())))
    rename = Path.rename

    def locked(self, target):
        if self.name == "gradebook.xlsx":
            raise PermissionError
        return rename(self, target)

    with monkeypatch.context() as excel, pytest.raises(FileError, match="open in Excel"):
        excel.setattr(Path, "rename", locked)
        build(file("roster.csv", REAL))
    build("roster.csv")
    assert names("output") == ["class.json", "handouts", "key.xlsx", "old-sample", "solutions"]
    assert {"class.json", "gradebook.xlsx", "marked"} <= set(names("output/old-sample"))
    assert on_record() == ["501", "502"]
