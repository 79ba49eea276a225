"""A term against a stand-in for Moodle: everyone gets their own mark, and nobody another's."""

from datetime import datetime

import pytest

from tests.grading.reports.moodle_site import Site, User
from tests.support import Class, invoke, parts, zipped
from workbook_builder import build

HE, SHE = "Пётр Петрович Петров", "Анна Сергеевна Сидорова"
ROSTER = [("1002", "Петров П.П."), ("1003", "Сидорова Анна")]


@pytest.fixture
def group(tmp_path):
    return Class.of(tmp_path, ["standby"], ROSTER)


def send(group, what, worksheet):
    (path := group.folder / "Grades.csv").write_bytes(worksheet)
    return invoke("moodle", what, path, "--out", group.out)


def made(group, name):
    return (group.out / "moodle" / name).read_bytes()


def grade(group, site, delimiter=","):
    result = send(group, "grades", site.worksheet(delimiter))
    assert (result.returncode, result.stderr) == (0, "")
    site.import_grades(made(group, "grades.csv"))
    if (group.out / "moodle" / "feedback.zip").exists():
        site.upload_files(made(group, "feedback.zip"))
    return result.stdout


def collect(group, site, files):
    content = {who: group.filled(student).to_bytes() for who, student in files.items()}
    return group.check(group.hand_in("all.zip", site.submissions(content)))[0]


@pytest.mark.parametrize(("lang", "delimiter"), [("ru", ","), ("ru", ";"), ("en", ";")])
def test_grades_are_imported_after_handouts_have_made_a_record(group, lang, delimiter):
    site, handouts = Site({42: User(HE), 43: User(SHE)}, lang), build(out=group.out).handouts
    assert send(group, "handouts", site.worksheet()).returncode == 0
    site.upload_files(made(group, "handouts.zip"))
    assert site.users[43].feedback == handouts["1003"].read_bytes()
    students = collect(group, site, {42: "1002", 43: "1003"})
    assert [student["flags"] for student in students.values()] == [[], []]
    grade(group, site, delimiter)
    assert site.grades == {42: 10, 43: 10}


def test_each_months_time_is_kept_so_that_a_newer_grade_in_moodle_still_wins(group):
    times = {month: datetime(2026, month, month + 1, month, 5) for month in range(1, 13)}
    site = Site({n: User(HE if n == 1 else "Кто-то Ещё", modified=x) for n, x in times.items()})
    collect(group, site, {1: "1002"})
    send(group, "grades", site.worksheet())
    written = made(group, "grades.csv")
    assert all(f"{time:%Y-%m-%d %H:%M}".encode() in written for time in times.values())
    site.users[1].modified = site.now
    site.import_grades(written)
    assert site.grades == {}


def test_initials_that_two_could_have_match_neither_and_an_email_settles_it(group):
    site = Site(
        {42: User(HE, email="s42@example.org"), 44: User("Павел Павлович Петров"), 43: User(SHE)}
    )
    group.check(group.hand_in("1002.xlsx", group.filled("1002")))
    assert "there are namesakes" in grade(group, site) and site.grades == {}
    (roster := group.folder / "roster.csv").write_text(
        "ID,E-mail\n1002,S42@example.org", encoding="ascii"
    )
    build(roster, out=group.out)
    grade(group, site)
    assert site.grades == {42: 10}


@pytest.mark.parametrize(
    ("uploader", "flag"), [(SHE, "shared_origin"), ("Ольга Чужая", "other_uploader")]
)
def test_whoever_uploads_his_file_gets_neither_his_mark_nor_his_feedback(group, uploader, flag):
    site = Site({42: User(HE), 43: User(uploader)})
    assert flag in collect(group, site, {43: "1002"})["1002"]["flags"]
    assert not (group.out / "moodle").exists()
    grade(group, site)
    assert site.grades == {42: 10} and not site.users[43].feedback


def test_namesakes_go_by_their_groups_or_with_a_warning_by_their_uploads(tmp_path):
    group = Class.of(tmp_path, ["standby"], [("1003", SHE, "ИС-21"), ("1004", SHE, "ИС-22")])
    site = Site({43: User(SHE), 44: User(SHE)})
    collect(group, site, {44: "1003"})
    assert "only because they uploaded" in send(group, "grades", site.worksheet()).stderr
    rows = zip(site.worksheet().decode().splitlines(), ("Группа", "ИС-21", "ИС-22"))
    assert send(group, "grades", "\n".join(map(",".join, rows)).encode()).stderr == ""
    site.import_grades(made(group, "grades.csv"))
    assert site.grades == {43: 10}


def test_a_name_in_latin_letters_is_matched_by_its_own_upload(group):
    site = Site({42: User("Pyotr Petrov")})
    assert collect(group, site, {42: "1002"})["1002"]["flags"] == []
    grade(group, site)
    assert site.grades == {42: 10}


def test_a_namesake_with_another_id_number_is_left_alone(group):
    site = Site({42: User(HE, id="7777"), 43: User("Анна Замужняя", id="1003")})
    collect(group, site, {42: "1002", 43: "1003"})
    assert "the ID number 7777 is not that of 1002" in grade(group, site)
    assert site.grades == {43: 10} and not site.users[42].feedback


@pytest.mark.parametrize("name", ["Группа 2", "Альфа", "3101", "Группа 1002"])
def test_a_groups_number_is_no_participants(group, name):
    site = Site({42: User(HE), 44: User(SHE)})
    assert collect(group, site, {(name, 44): "1002"})["1002"]["flags"] == []
    assert not (group.out / "moodle").exists()
    grade(group, site)
    assert site.grades == {42: 10} and not site.users[44].feedback


def test_blind_marking_is_named_and_an_upload_still_finds_its_row(group):
    site = Site({42: User(HE), 43: User(SHE)}, is_blind=True)
    result = send(group, "handouts", site.worksheet())
    assert result.returncode == 2 and "blind marking" in result.stderr and "Reveal" in result.stderr
    collect(group, site, {43: "1003"})
    assert "blind marking" in grade(group, site) and site.grades == {43: 10}


def test_online_text_is_ignored_only_beside_a_workbook(group):
    site = Site({42: User(HE), 43: User(SHE)})
    files = parts(site.submissions({42: group.filled("1002").to_bytes()}))
    for who in (f"{HE}_42", f"{SHE}_43"):
        files[f"{who}_assignsubmission_onlinetext/onlinetext.html"] = "<p>Готово</p>"
    students, unmatched = group.check(group.hand_in("all.zip", zipped(files)))
    assert (students["1002"]["flags"], students["1003"]["status"]) == ([], "unreadable")
    assert len(unmatched) == 1
