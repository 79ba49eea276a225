"""Honest students, each with their own habits, the common slips and their own words."""

import random
import re

ONE, X = "{p[i,0]}", "{lambda0}*{t}"
# For each column, the right ways to write it. The later ones are ever rarer.
WAYS = {
    "standby_p": [
        [f"EXP(-{X})", f"1/EXP({X})", "EXP(-{t}*{lambda0})", "1-EXPONDIST({t},{lambda0},TRUE)",
         f"POISSON(0,{X},FALSE)", f"EXP(1)^(-{X})", "1-WEIBULL({t},1,1/{lambda0},TRUE)"],
        [f"1-(1-{ONE})^2", f"2*{ONE}-{ONE}^2", f"{ONE}*(2-{ONE})", f"2*EXP(-{X})-EXP(-2*{X})",
         f"1-(1-{ONE})*(1-{ONE})", f"1-BINOMDIST(0,2,{ONE},FALSE)"],
        [f"(1+{X})*{ONE}", f"EXP(-{X})*(1+{X})", f"{ONE}+{X}*{ONE}", f"POISSON(1,{X},TRUE)",
         "1-GAMMADIST({t},2,1/{lambda0},TRUE)", f"{ONE}*(1-LN({ONE}))"],
        [f"1-((1-{{alpha}})*(1-{ONE})+{{alpha}}*(1-{{p[i,1]}}))",
         f"{ONE}+{{alpha}}*{ONE}*(1-{ONE})", f"(1-{{alpha}})*{ONE}+{{alpha}}*{{p[i,1]}}",
         f"{ONE}*(1+{{alpha}}*(1-{ONE}))", f"(1+{{alpha}})*{ONE}-{{alpha}}*{ONE}^2"],
        [f"(1+{{alpha}}*{X})*{ONE}", f"EXP(-{X})*(1+{{alpha}}*{X})",
         f"{ONE}+{{alpha}}*({{p[i,2]}}-{ONE})", f"{{alpha}}*{{p[i,2]}}+(1-{{alpha}})*{ONE}"],
    ],
    "standby_w": [
        [f"{{q[i,0]}}/{{q[i,{k}]}}", f"(1-{ONE})/(1-{{p[i,{k}]}})", f"{{q[i,0]}}*{{q[i,{k}]}}^(-1)"]
        for k in range(1, 5)
    ],
}  # fmt: skip
SLIPS = [
    ("standby_p", 0, f"EXP({X})"),
    ("standby_p", 0, f"1-{X}"),
    ("standby_p", 1, f"{ONE}^2"),
    ("standby_p", 1, f"(1+{X})*{ONE}"),
    ("standby_p", 2, f"{X}*{ONE}"),
    ("standby_p", 3, "{alpha}*{p[i,1]}"),
    ("standby_p", 4, f"{{alpha}}*(1+{X})*{ONE}"),
    ("standby_w", 0, "{q[i,1]}/{q[i,0]}"),
    ("standby_w", 1, f"{{p[i,2]}}/{ONE}"),
]
HABITS = [
    lambda text: re.sub(r"(\{[^}]*\})\^2", r"POWER(\1,2)", text),
    lambda text: f"ROUND({text},12)",
    lambda text: f"IFERROR({text},0)",
    lambda text: f"ABS({text})",
]
SENTENCES = [
    (["Резервирование", "Дублирование", "Второй элемент", "Наличие резерва", "Резерв"],
     ["заметно", "сильно", "существенно", "", "в разы"], ["повышает", "увеличивает", "улучшает"],
     ["надёжность системы", "вероятность безотказной работы", "безотказность"]),
    (["Ненагруженный резерв", "Холодный резерв", "Третья система"], ["", "всегда", "оказался"],
     ["лучше", "надёжнее", "выгоднее"], ["нагруженного", "горячего", "всех остальных"]),
    (["С ростом времени", "При больших наработках", "Со временем", "Чем дольше работа, тем"],
     ["выигрыш", "польза от резерва", "выигрыш надёжности"], ["падает", "меньше", "исчезает"]),
    (["Неидеальный переключатель", "Отказ переключателя", "Переключатель"],
     ["снижает", "ограничивает", "уменьшает", "портит"], ["выигрыш", "надёжность", "эффект"],
     ["", "на малых наработках", "в начале работы"]),
]  # fmt: skip


def style(seed):
    """A student's formulas, by item and column, and their conclusions."""
    draw = random.Random(seed)
    rules = {
        item: [draw.choices(ways, [0.5**k for k in range(len(ways))])[0] for ways in columns]
        for item, columns in WAYS.items()
    }
    for item, column, slip in draw.sample(SLIPS, draw.choice([0, 0, 1, 1, 2])):
        rules[item][column] = slip
    for habit in (habit for habit in HABITS if draw.random() < 0.06):
        rules = {item: list(map(habit, texts)) for item, texts in rules.items()}
    said = draw.sample(SENTENCES, draw.randint(1, 4))
    words = [" ".join(filter(None, map(draw.choice, sentence))) + "." for sentence in said]
    return rules, " ".join(words)


def work_of(group, student, rules, words):
    work = group.filled(student)
    for item, rule in rules.items():
        work.write(item, rule)
    work.put("standby_conclusions", [[words]])
    return work
