"""One sample of lives, dressed at random. It is read as that sample or refused."""

from collections import Counter
from random import Random

from tests.tables.documents import Sheet, as_xlsx, saved_anyhow
from workbook_builder import InputError
from workbook_builder.tables import Choice
from workbook_builder.tasks.systems.lifedata.table import read_table

SAMPLE = [  # time, whether they failed, and how many
    (120, True, 1), (340, True, 2), (500, False, 10), (560, True, 1), (800, True, 3),
    (1250, True, 1), (2000, False, 4), (12400, False, 2),
]  # fmt: skip
TIME = ["Time", "Time to failure (h)", "Hours", "t", "Наработка, ч", "State End Time",
        "Life, cycles", "Время работы", "event time", "Пробег (км)", "Данные"]  # fmt: skip
COUNT = ["Qty", "Frequency", "Count", "Number in State", "Количество", "Кол-во, шт.", "Freq", "n"]
NUMBER = ["N", "№", "No.", "№ п/п", "#", "Unit", ""]
STATES = [
    ("Status", "F", "S"), ("Censor", "F", "C"), ("State F or S", "F", "S"), ("status", 1, 0),
    ("Censored", 0, 1), ("Состояние", "отказ", "приостановка"), ("Отказ", "да", "нет"),
    ("Что вышло", "отказал", "не отказал"), ("Censor (0 = failed)", 0, 1),
    ("event", "TRUE", "FALSE"), ("Result", "Failure", "Suspension"),
]  # fmt: skip
LISTS = [
    ("Failures", "Suspensions"),
    ("failures", "right censored"),
    ("Отказы, ч", "Приостановки, ч"),
    ("Наработка до отказа", "Наработка до приостановки"),
]
TALLIES = [("Failed", "Suspended"), ("Число отказов", "Снято с испытаний"), ("n.event", "n.censor")]
EXTRAS = {
    "Serial number": lambda k: 70312 + 17 * k,
    "Subset ID": lambda k: "Data 1",
    "Дата": lambda k: f"{k % 20 + 10}.03.2026",
    "Температура": lambda k: 85,
    "Стенд": lambda k: k % 3 + 1,
}
ABOVE = [["Ресурсные испытания насосов"], ["Weibull analysis, batch 7"], ["Дата", "01.09.2026"], []]
BELOW = [["Итого", 24], ["Mean", 1520.5], ["Инженер", "Подписов П.П."], []]


def rows_of(random, written):
    """The titles, and a row for each time or for each unit."""
    shape = random.choice(["states", "states", "counts", "counts", "lists", "tallies"])
    units = [(time, failed, 1) for time, failed, count in SAMPLE for _ in range(count)]
    if shape == "lists":
        lists = [[written(x[0]) for x in units if x[1] is state] for state in (True, False)]
        rows = [[[*x, *[""] * 20][k] for x in lists] for k in range(max(map(len, lists)))]
        return list(random.choice(LISTS)), rows
    if shape == "tallies":
        none = random.choice([0, ""])
        rows = [
            [written(t), n if failed else none, none if failed else n] for t, failed, n in SAMPLE
        ]
        return [random.choice(TIME[:-1]), *random.choice(TALLIES)], rows
    title, *codes = random.choice(STATES)
    if shape == "states":
        return [random.choice(TIME), title], [[written(t), codes[not x]] for t, x, _ in units]
    rows = [[written(time), codes[not failed], count] for time, failed, count in SAMPLE]
    return [random.choice(TIME), title, random.choice(COUNT)], rows


def dressed(random, folder):
    mark = random.choice([None, None, " ", "\xa0", ",", ".", "duration"])

    def written(time):
        if mark == "duration":
            return (time / 24, "[h]:mm")
        return f"{time:,}".replace(",", mark) if mark else time

    titles, rows = rows_of(random, written)
    if mark == "duration":
        titles = [x.replace("cycles", "h").replace("км", "ч") for x in titles]
    for title in random.sample(list(EXTRAS), random.randrange(3)):
        titles, rows = [*titles, title], [[*row, EXTRAS[title](k)] for k, row in enumerate(rows)]
    order = random.sample(range(len(titles)), len(titles))
    table = [[row[j] for j in order] for row in (titles, *rows)]
    if random.random() < 0.5:
        table = [[k or random.choice(NUMBER), *row] for k, row in enumerate(table)]
    if random.random() < 0.2:  # a second printed page
        table[5:5] = [[], table[0]]
    above = random.sample(ABOVE, random.randrange(3))
    sheets = [Sheet([*above, *table, *random.sample(BELOW, random.randrange(3))])]
    if random.random() < 0.2:
        sheets.insert(0, Sheet([["Памятка"], ["Стенды поверены"]], "Заметки"))
    if mark == "duration":
        (path := folder / "table.xlsx").write_bytes(as_xlsx(sheets))
        return path
    return saved_anyhow(random, sheets, folder)


def test_a_sample_in_any_dress_is_that_sample_or_is_refused(tmp_path, sweep, half, record_property):
    counts, expected = Counter(), Counter({(time, failed): n for time, failed, n in SAMPLE})
    for seed in sweep(half(range(1000)), 150):
        path = dressed(Random(seed), tmp_path)
        try:
            inputs, account = read_table(path, Choice())
        except InputError as error:
            assert str(error).startswith(str(path))
            counts["refused"] += 1
            continue
        found = Counter((time, True) for time in inputs["failures"])
        for time, count in zip(inputs["censored"], inputs["censored_counts"]):
            found[time, False] += count
        assert found == expected, seed
        counts["read with a warning" if account.doubts else "read"] += 1
    for outcome, count in counts.items():
        record_property(f"Random samples: {outcome}", count)
    assert counts["read"] >= 0.95 * counts.total()
