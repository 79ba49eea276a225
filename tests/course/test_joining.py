"""The ID and the cipher that a listed student gets, and keeps."""

import pytest

from tests.support import Class, invoke
from tests.tables.documents import Sheet, as_xlsx
from workbook_builder import InputError, build
from workbook_builder.course.folder import read_class
from workbook_builder.course.names import agree

A, B, C = "Первов Пётр Петрович", "Вторая Вера Викторовна", "Третьяков Тимур Тарасович"
D = "Абзацев Антон Антонович"
YEAR_IDS = f"Шифр;ФИО\n123456/23;{A}\n123471/23;{B}\n123488/23;{C}\n"


@pytest.fixture(autouse=True)
def no_workbooks(monkeypatch):
    monkeypatch.setattr("workbook_builder.building.build.write_workbooks", lambda *_: ())


def built(folder, text, *flags, key=""):
    content = text if isinstance(text, bytes) else text.encode()
    (folder / "roster").write_bytes(content)
    (folder / "course.toml").write_text(f"lang = 'en'\n{key}\n[tasks.standby]", encoding="ascii")
    return invoke(
        "build", "roster", "--course", "course.toml", "--out", "class", *flags, cwd=folder
    )


def members(folder):
    return {m.name: (m.id, m.cipher) for m in read_class(folder / "class").students}


def test_a_variant_column_sets_the_cipher_and_so_the_numbers(tmp_path):
    result = built(tmp_path, f"Шифр;ФИО;Вариант\n1/23;{A};5\n2/23;{B};06\nlogin;{C};7")
    assert result.stderr == "" and "New students: 3" in result.stdout
    assert members(tmp_path) == {A: ("1/23", 5), B: ("2/23", 6), C: ("login", 7)}
    (other := tmp_path / "other").mkdir()
    by_id = Class.of(other, ["standby"], ["05"]).member()
    assert read_class(tmp_path / "class").students[0].inputs == by_id.inputs


def test_ids_that_end_in_the_year_are_refused_with_the_remedy(tmp_path):
    result = built(tmp_path, YEAR_IDS)
    assert result.returncode == 2 and not (tmp_path / "class").exists()
    assert 'cipher_from = "position"' in result.stderr and 'cipher_from = "id"' in result.stderr
    preview = invoke("roster", "roster", cwd=tmp_path)
    assert preview.returncode == 0 and "cipher_from" in preview.stderr


@pytest.mark.parametrize(("source", "ciphers"), [("id", [23] * 4), ("position", [1, 2, 3, 4])])
def test_cipher_from_and_a_newcomer_at_the_top_of_the_list(tmp_path, source, ciphers):
    key = f"cipher_from = '{source}'"
    assert built(tmp_path, YEAR_IDS, key=key).stderr == ""
    result = built(tmp_path, YEAR_IDS.replace("\n", f"\n123400/23;{D}\n", 1), key=key)
    assert "New students: 1" in result.stdout and A not in result.stdout
    assert [members(tmp_path)[name][1] for name in (A, B, C, D)] == ciphers


def test_another_cipher_from_changes_issued_numbers_only_by_force(tmp_path):
    built(tmp_path, YEAR_IDS, key="cipher_from = 'id'")
    assert "would change" in built(tmp_path, YEAR_IDS, key="cipher_from = 'position'").stderr
    assert built(tmp_path, YEAR_IDS).returncode == 0 and members(tmp_path)[B][1] == 23
    built(tmp_path, YEAR_IDS, "--force", key="cipher_from = 'position'")
    assert members(tmp_path)[B][1] == 2


def test_names_alone_keep_their_numbers_as_the_list_is_sorted_shrinks_and_grows(tmp_path):
    numbers = {A: ("01", 1), B: ("02", 2), C: ("03", 3)}
    assert built(tmp_path, f"1. {A}\n2. {B}\n3. {C}").stderr == ""
    assert members(tmp_path) == numbers
    assert f"still in the class (1): 03 {C}" in built(tmp_path, f"{B}\n{A}").stdout
    built(tmp_path, f"{B}\n{A}", "--prune")
    assert built(tmp_path, f"1. {D}\n2. Вторая В.В.\n3. Петр Петрович Первов").stderr == ""
    built(tmp_path, f"{C}\n{A}")
    assert members(tmp_path) == numbers | {D: ("04", 4)}


def test_ids_that_come_later_take_nobodys_numbers_away(tmp_path):
    built(tmp_path, f"{A}\n{B}")
    result = built(tmp_path, f"Шифр;ФИО\n230112;{B}\n230188;{C}")
    assert "keeps the ID 02" in result.stderr
    assert members(tmp_path) == {A: ("01", 1), B: ("02", 2), C: ("230188", 88)}


def test_namesakes_are_told_apart_by_their_groups(tmp_path):
    built(tmp_path, f"ФИО;Группа\n{A};ИС-1\n{A};ИС-2")
    built(tmp_path, f"ФИО;Группа\n{A};ИС-2\n{A};ИС-1")
    students = read_class(tmp_path / "class").students
    assert [(m.id, m.group) for m in students] == [("01", "ИС-1"), ("02", "ИС-2")]
    assert f"(01 {A}, 02 {A})" in built(tmp_path, A).stderr


@pytest.mark.parametrize("at_once", [True, False])
def test_a_new_surname_in_a_list_of_names(tmp_path, at_once):
    married = B.replace("Вторая", "Замужняя")
    built(tmp_path, f"{A}\n{B}")
    if not at_once:
        assert f'--rename "02={married}" --prune' in built(tmp_path, f"{married}\n{A}").stderr
    result = built(
        tmp_path, f"{married}\n{A}", "--rename", "02" if at_once else f"02={married}", "--prune"
    )
    assert result.stderr == "" and f'02 was "{B}", and is now "{married}"' in result.stdout
    assert built(tmp_path, f"{married}\n{A}").stderr == ""
    assert members(tmp_path) == {A: ("01", 1), married: ("02", 2)}


def test_a_renamed_student_keeps_what_the_new_list_leaves_out(tmp_path):
    built(tmp_path, f"Шифр;ФИО;Группа\n230112;{B};ИС-21")
    assert built(tmp_path, f"Шифр;ФИО\n230112;{D}", "--rename", "230112").returncode == 0
    (member,) = read_class(next(tmp_path.rglob("class.json")).parent).students
    assert (member.name, member.group) == (D, "ИС-21")


def test_a_rename_never_guesses_among_new_names(tmp_path):
    built(tmp_path, f"{A}\n{B}")
    assert "which row" in built(tmp_path, f"{A}\n{C}\n{D}", "--rename", "02").stderr
    built(tmp_path, f"{A}\n{C}\n{D}", "--rename", f"02={D}")
    assert members(tmp_path) == {A: ("01", 1), D: ("02", 2), C: ("03", 3)}


def test_a_new_surname_that_came_with_a_real_id_can_be_mended_afterwards(tmp_path):
    married = B.replace("Вторая", "Замужняя")
    built(tmp_path, B)
    for flags in (["--prune"], ["--rename", f"01={married}", "--prune"], []):
        assert built(tmp_path, f"Шифр;ФИО\n230112;{married}", *flags).returncode == 0
    assert members(tmp_path) == {married: ("01", 1)}


@pytest.mark.parametrize(
    ("issued", "rows", "warning"),
    [
        (("2023.015", A), [["Шифр", "ФИО"], [(2023.015, "0.0000"), A]], "keeps the ID 2023.015"),
        (("2023.015", ""), [["Шифр", "Кто"], [(2023.015, "0.0000"), A]], "keeps the ID 2023.015"),
        (("7", A), [["ID", "ФИО", "№ зач. книжки"], [7, A, 230145]], "keeps the ID 7"),
        (("1/23", A), [["Шифр", "ФИО", "Вариант"], ["1/23", A, 5]], "keeps the cipher 23"),
    ],
)
def test_issued_numbers_survive_a_better_reading(tmp_path, issued, rows, warning):
    before = Class.of(tmp_path, ["standby"], [issued]).member()
    assert warning in built(tmp_path, as_xlsx([Sheet(rows)]), "--force", "--prune").stderr
    (after,) = read_class(tmp_path / "class").students
    assert (after.id, after.cipher, after.inputs) == (before.id, before.cipher, before.inputs)
    assert after.name == A


def test_columns_need_a_roster(tmp_path):
    with pytest.raises(InputError, match="none is given"):
        build(columns={"id": "A"}, out=tmp_path)


@pytest.mark.parametrize(
    ("name", "agrees"),
    [
        ("Петров П.С.", True),
        ("П. С. Петров", True),
        ("Петров ПС", True),
        ("петров петр", True),
        ("Петров Пётр (староста)", True),
        ("Петров С.П.", False),
        ("Петров С.", False),
        ("Петрова П.С.", False),
        ("Петров Павел", False),
        ("Петров", False),
        ("Сидоров Пётр Сергеевич", False),
    ],
)
def test_which_names_can_mean_one_person(name, agrees):
    full = "Пётр Сергеевич Петров"
    assert agree(name, full) == agree(full, name) == agrees
