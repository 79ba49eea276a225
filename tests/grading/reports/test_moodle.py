import csv
import io

import pytest

from tests.support import Class, invoke, parts, zipped
from workbook_builder import build

STUDENTS = [("1007", "Студент Альфа Первый"), ("1012", "Студент_Бета"), ("1041", "Студент Гамма")]
HEADERS = {
    "en": "Identifier,Full name,Status,Grade,Maximum Grade,Last modified (grade),Feedback comments",
    "ru": "Идентификатор,Полное имя,Статус,Оценка,Максимальная оценка,Последнее изменение (оценка),"
    "Отзыв в виде комментария",
}
NAMES = {501: "Альфа Студент", 12: "Студент_Бета", 503: "Гамма Студент", 504: "Кто-то Другой"}


def worksheet(group, lang):
    word, most = ("Participant ", "5.00") if lang == "en" else ("Участник", "5,00")
    rows = [
        f'{word}{n},"{name}","Submitted, late",,"{most}",-,"<p>a\nb</p>"'
        for n, name in NAMES.items()
    ]
    (path := group.folder / "Grades.csv").write_bytes(
        "\n".join([HEADERS[lang], *rows, ""]).encode("utf-8-sig")
    )
    return path


@pytest.fixture
def group(tmp_path):
    return Class.of(tmp_path, ["standby"], STUDENTS)


def test_each_participant_is_handed_their_own_workbook(group):
    built = build(out=group.out)
    result = invoke("moodle", "handouts", worksheet(group, "en"), "--out", group.out)
    assert "Кто-то Другой: matches no one" in result.stdout
    assert parts((group.out / "moodle" / "handouts.zip").read_bytes()) == {
        f"{folder}_assignsubmission_file_/{built.handouts[student].name}": built.handouts[
            student
        ].read_bytes()
        for student, folder in (
            ("1007", "Альфа Студент_501"),
            ("1012", "Студент Бета_12"),
            ("1041", "Гамма Студент_503"),
        )
    }


@pytest.mark.parametrize(("lang", "form"), [("en", "/"), ("ru", "_/"), ("ru", "_")])
def test_submissions_go_in_and_feedback_and_grades_come_out(group, lang, form):
    half = group.filled("1012")
    half.put("standby_mean_life", [])
    files = {
        "Альфа Студент_501": group.filled("1007").to_bytes(),
        "Студент Бета_12": half.to_bytes(),
    }
    archive = zipped(
        {f"{who}_assignsubmission_file{form}work.xlsx": content for who, content in files.items()}
    )
    students, _ = group.check(group.hand_in("submissions.zip", archive))
    assert [(s["status"], s["flags"]) for s in students.values()] == [("graded", [])] * 2 + [
        ("missing", [])
    ]
    sent = parts((group.out / "moodle" / "feedback.zip").read_bytes())
    assert [(name.split("/")[0], name.rsplit(".")[-1]) for name in sent] == [
        (f"{who}_assignsubmission_file_", kind) for who in files for kind in ("html", "xlsx")
    ]

    source = worksheet(group, lang)
    assert invoke("moodle", "grades", source, "--out", group.out).returncode == 0
    filled = (group.out / "moodle" / "grades.csv").read_bytes()
    before, after = (
        list(csv.reader(io.StringIO(x.decode("utf-8-sig")))) for x in (source.read_bytes(), filled)
    )
    before[1][3], before[2][3] = ("5.00", "4.00") if lang == "en" else ("5,00", "4,00")
    assert filled.startswith(b"\xef\xbb\xbf") and after == before


def test_another_kind_of_csv_is_refused(group):
    (path := group.folder / "export.csv").write_text(
        "First name,ID number\nA,1007\n", encoding="utf-8"
    )
    result = invoke("moodle", "handouts", path, "--out", group.out)
    assert result.returncode == 2 and "row 1: there is no Identifier column" in result.stderr
