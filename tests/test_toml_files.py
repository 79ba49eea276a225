"""What is said of a course file or a model that does not parse."""

import random
import re

import pytest

from tests.support import EXAMPLES
from workbook_builder import InputError
from workbook_builder.resources import TEMPLATES
from workbook_builder.toml_files import read_toml


def refusal(tmp_path, text):
    (path := tmp_path / "c.toml").write_text(text, encoding="utf-8")
    with pytest.raises(InputError) as refused:
        read_toml(path)
    return str(refused.value).removeprefix(str(path))


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        ("зачёт = 60", '"зачёт" = 60'),
        ("не зачтено=0  # остальные", '"не зачтено"=0'),
        ("A+ = 95", '"A+" = 95'),
        ("very good = 75", '"very good" = 75'),
        ("grades = { зачёт = 60, незачёт = 0 }", 'grades = { "зачёт" = 60, "незачёт" = 0 }'),
        ("parameters.λ = 0.001", 'parameters."λ" = 0.001'),
        ("[elements.насос]", '[elements."насос"]'),
        ("title = Надёжность, 3 курс", 'title = "Надёжность, 3 курс"'),
        ("title = «Надёжность»", 'title = "Надёжность"'),
        ("title = “Reliability”", 'title = "Reliability"'),
        ('title = "Надёжность', 'title = "Надёжность"'),
        ('title = "Курс "Надёжность" 2"', "title = 'Курс \"Надёжность\" 2'"),
        ("model = моя схема.toml", 'model = "моя схема.toml"'),
        (r'model = "C:\Users\Иван\m.toml"', 'model = "C:/Users/Иван/m.toml"'),
        ("level = exam", 'level = "exam"'),
        ("level: 'exam'", "level = 'exam'"),
        ("lambda0 = 0.001 + 0.0001*s1", 'lambda0 = "0.001 + 0.0001*s1"'),
        ("states = [S0, S1]", 'states = ["S0", "S1"]'),
        ("show_answers = да", "show_answers = true"),
        ("show_answers = False", "show_answers = false"),
        ("points\u00a0= 20", "points = 20"),
        ("time = 10 000", "time = 10000"),
        ("alpha = .5", "alpha = 0.5"),
        ("rate = 1е-3", "rate = 1e-3"),
        ("item_points = { mttf = 0,5 }", "item_points = { mttf = 0.5 }"),
        ("only = 1, 2  # две", "only = [1, 2]"),
        ('up = "a", "b"', 'up = ["a", "b"]'),
        ("failures = [10; 20; 30]", "failures = [10, 20, 30]"),
    ],
)
def test_a_near_miss_is_shown_as_it_was_meant(tmp_path, typed, meant):
    message = refusal(tmp_path, f"seed = 1\n{typed}\nlang = 'en'\n")
    assert message.startswith(", line 2: ") and message.endswith(f"Write it so: {meant}")


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("a = 1\na = 2", "line 2: this key is already set"),
        ("[a]\n[b]\n[a]", "line 3: this table is already there"),
        ("a = [1, 2\nb = 3", "line 2: a list, here or above, lacks"),
        ("a = [1, 2,", "line 1: a list, here or above, lacks"),
        ("a = { b = 1\nc = 3", "line 1: the braces"),
        ("a = 1\nзадачи на осень", "line 2: a line of the form key = value"),
        ("[tasks.markov\n", "line 1: a table's heading"),
        ("tolerance = 1%", "line 1: leave out the % sign"),
        ("points = 20 баллов", "line 1: a number takes no words"),
        ("rate = 0,001 1/ч", "line 1: a number takes no words"),
        ('a = [["x", "y", 1],\n["y","x",0,002]]', "line 2: this list seems to have decimal commas"),
        ("a =\nb = 1", "line 1: a value is missing"),
    ],
)
def test_other_faults_are_told_by_line_and_cause(tmp_path, text, said):
    assert said in refusal(tmp_path, text)


def test_a_file_damaged_at_random_is_read_or_refused_in_russian(tmp_path, russian):
    chance, path = random.Random(10), tmp_path / "c.toml"
    files = [TEMPLATES / "data" / "course.ru.toml", *sorted(EXAMPLES.glob("*.toml"))]
    refused = []
    for _ in range(600):
        text = re.sub("#.*", "", chance.choice(files).read_text(encoding="utf-8"))
        at, junk = chance.randrange(len(text)), chance.choice(["", *"\"'[]{}=,.\n\\я %;:«"])
        path.write_text(text[:at] + junk + text[at + chance.randrange(3) :], encoding="utf-8")
        try:
            read_toml(path)
        except InputError as error:
            refused.append(str(error).removeprefix(str(path)).split("Напишите так")[0])
    assert len(refused) > 200
    for message in refused:
        assert re.match(r", строка \d+: [а-я«]", message), message
        assert not re.search("[A-Za-z]{2,} [A-Za-z]{2,}", message), message
