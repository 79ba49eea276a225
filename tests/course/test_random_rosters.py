"""One class, dressed at random. It is read as that class or refused, and never as another."""

from collections import Counter
from random import Random

from tests.tables.documents import Sheet, saved_anyhow
from workbook_builder import InputError
from workbook_builder.course.roster import read_roster

NAMES = [
    "Первов Пётр Петрович", "Вторая Вера Викторовна", "Третьяков Тимур Тарасович",
    "Четвёртая-Пятая Анна Ивановна", "Шестов Али Гасан оглы", "Ли Седьмой", "Деканов Олег Ильич",
    "Итогова Яна Юрьевна",
]  # fmt: skip
GROUPS = ["ИС-21"] * 5 + ["ИС-22"] * 3
ID_FORMS = ["23{:04d}", "ИС-23-{:04d}", "{:04d}/23", "0023{:04d}", "2023.{:04d}", "Б23{:04d}"]
TITLES = {
    "id": ["Шифр", "№ зач. книжки", "Номер зачётной книжки", "№ з/к", "Зачётка", "Student ID",
           "№ студ. билета", "Учётный код", "Документ", "Reg. No.", "Номер", "ЗК"],
    "name": ["ФИО", "Ф.И.О. студента", "Фамилия, имя, отчество (полностью)", "Обучающийся", "Name",
             "Слушатель", "Кто", "Фамилия и инициалы", "Student Name", "Контингент"],
    "number": ["№", "№ п/п", "N", "No.", "#", "п/п", ""],
    "group": ["Группа", "Учебная группа", "Group", "№ группы"],
    "variant": ["Вариант", "№ варианта", "Вар.", "Variant"],
}  # fmt: skip
EXTRAS = {
    "Дата рождения": lambda k: f"{k + 10}.03.2005",
    "Телефон": lambda k: f"8900555{k:04d}",
    "Основа обучения": lambda k: ["Бюджет", "Договор"][k % 2],
    "Подпись": lambda k: "",
    "Примечание": lambda k: "староста" if k == 1 else "",
    "Средний балл": lambda k: f"4,{k}",
    "ФИО руководителя": lambda k: f"Научнов {'АБВГДЕЖЗ'[k]}.П.",
    "Шифр направления": lambda k: "09.03.02",
    "Курс": lambda k: 3,
    "E-mail": lambda k: f"s{k}@example.org",
    "Аттестация 1": lambda k: 7 * k % 23,
}
ABOVE = [
    ["Министерство науки и высшего образования"],
    ["Список студентов 3 курса, осень 2026"],
    ["", "УТВЕРЖДАЮ"],
    ["Преподаватель:", "Подписов П.П."],
    ["Дата", "01.09.2026"],
    ["Надёжность Технических Систем"],
    [],
]
BELOW = [
    ["", "Итого:", 8],
    ["Всего студентов: 8"],
    ["", "Декан", "Подписов П.П."],
    ["Зам. декана ________ /Подписов П.П./"],
    ["Методист", "Подписова А.А."],
    ["", "(подпись)", "(Ф.И.О.)"],
    ["Сформировано 01.09.2026"],
    [],
]


class Dress:
    def __init__(self, random):
        self.random, chance = random, lambda share: random.random() < share
        self.form = random.choice(ID_FORMS) if chance(0.8) else None
        self.groups = random.choice(["column", "headings", "tables", "sheets", None])
        self.is_split, self.has_header = chance(0.3), chance(0.9)
        wanted = {"id": self.form, "number": chance(0.7), "group": self.groups == "column"}
        wanted["variant"] = self.has_header and chance(0.3)
        self.columns = ["name", *(name for name, is_wanted in wanted.items() if is_wanted)]
        self.columns += random.sample(list(EXTRAS), random.randrange(4) * self.has_header)
        if chance(0.5):
            random.shuffle(self.columns)
        self.columns.sort(key=lambda name: name != "number")
        self.titles = {name: random.choice(TITLES.get(name, [name])) for name in self.columns}
        self.two_rows, self.numbers_columns = self.is_split and chance(0.6), chance(0.2)

    def value(self, column, k):
        own = {
            "id": self.form and self.form.format(110 + 37 * k),
            "name": NAMES[k],
            "group": GROUPS[k],
            "variant": 5 * k % 11 + 1,
        }
        return own[column] if column in own else EXTRAS[column](k)

    def expected(self):
        return [
            (
                self.value("id", k) or "",
                NAMES[k],
                GROUPS[k] if self.groups else "",
                self.value("variant", k) if "variant" in self.columns else None,
            )
            for k in range(len(NAMES))
        ]

    def row(self, cell, name_parts):
        parts = (name_parts if self.is_split and x == "name" else [cell(x)] for x in self.columns)
        return [part for some in parts for part in some]

    def add_header(self, sheet):
        top, parts = len(sheet.rows), ["Фамилия", "Имя", "Отчество"]
        if self.two_rows:
            sheet.rows.append(self.row(self.titles.get, [self.titles["name"], "", ""]))
            sheet.rows.append(lower := self.row(lambda _: "", parts))
            first = lower.index("Фамилия")
            sheet.merged.append((top, first, top, first + 2))
            sheet.merged += [(top, j, top + 1, j) for j, cell in enumerate(lower) if not cell]
        else:
            sheet.rows.append(self.row(self.titles.get, parts))
        if self.numbers_columns and len(sheet.rows[-1]) > 1:
            sheet.rows.append(list(range(1, len(sheet.rows[-1]) + 1)))

    def add_students(self, sheet, students):
        for number, k in enumerate(students, 1):
            parts = [*NAMES[k].split(" ", 2), ""][:3]
            cell = lambda x: number if x == "number" else self.value(x, k)  # noqa: B023, E731
            sheet.rows.append(self.row(cell, parts))

    def sheets(self):
        random = self.random
        sheets = [Sheet(random.sample(ABOVE, random.randrange(4)))]
        parts = [range(5), range(5, 8)] if self.groups not in ("column", None) else [range(8)]
        for part in parts:
            if self.groups == "sheets" and part[0]:
                sheets.append(Sheet([], "Лист2"))
            sheet, heading = sheets[-1], [random.choice(["Группа ", "гр. ", ""]) + GROUPS[part[0]]]
            if self.groups in ("tables", "sheets"):
                sheet.rows += [[], heading]
            if self.has_header and (self.groups != "headings" or not part[0]):
                self.add_header(sheet)
            if self.groups == "headings":
                sheet.rows.append(heading)
            self.add_students(sheet, part)
        sheets[-1].rows += random.sample(BELOW, random.randrange(4))
        if random.random() < 0.2:
            sheets.append(Sheet([["Памятка"], ["Сдать до 15 декабря"]], "Заметки"))
        return sheets


def test_a_class_in_any_dress_is_that_class_or_is_refused(tmp_path, sweep, half, record_property):
    counts = Counter()
    for seed in sweep(half(range(1000)), 150):
        dress = Dress(random := Random(seed))
        path = saved_anyhow(random, dress.sheets(), tmp_path)
        try:
            roster = read_roster(path)
        except InputError as error:
            assert str(error).startswith(str(path))
            counts["refused"] += 1
            continue
        students = [listed.student for listed in roster.listed]
        assert [(x.id, x.name, x.group, x.variant_number) for x in students] == dress.expected(), (
            seed
        )
        counts["read with a warning" if roster.account.doubts else "read"] += 1
    for outcome, count in counts.items():
        record_property(f"Random rosters: {outcome}", count)
    assert counts["read"] >= 0.95 * counts.total()
