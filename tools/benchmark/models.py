"""Large models, against a worked example."""

import json
import random
from collections.abc import Iterator
from pathlib import Path

from .measuring import measure, report


def _large_models() -> Iterator[tuple[str, str, str]]:
    units = "elements = 10000\nthreshold = 600\nfailure_rate = 0.01\nrepair_rate = 0.2"
    yield "birthdeath", "10,000 elements", units

    chance, n = random.Random(0), 10_000
    steps = {1: 0.01, -1: 0.5, 100: 0.02, -100: 0.3}  # along a row of 100, and between rows
    grid = [
        [k, k + step, rate]
        for k in range(n)
        for step, rate in steps.items()
        if 0 <= k + step < n and (abs(step) > 1 or k // 100 == (k + step) // 100)
    ]
    knit = [
        [k, (k + step) % n, chance.uniform(0.1, 1)]
        for k in range(n)
        for step in (1, chance.randrange(2, n))
    ]
    for name, moves, down in (("a grid", grid, 505), ("a random graph", knit, 5000)):
        yield (
            "chain",
            f"{name} of 10,000 states",
            f"down = [{down}]\ntimes = [10, 1000]\ntransitions = {moves}",
        )

    laws = "\n".join(
        f'{name} = {{ law = "weibull", shape = 1.5, scale = 900 }}' for name in "abcdef"
    )
    diagram = 'structure = "series(a, parallel(b, c), atleast(2, d, e, f))"'
    yield (
        "simulation",
        "a million lives",
        f"{diagram}\ntime = 300\nruns = 1000000\n[elements]\n{laws}",
    )

    def option() -> str:
        uses = f"cost = {chance.randint(1, 9)}, weight = {chance.randint(1, 9)}"
        return f"{{ reliability = {chance.randint(70, 98) / 100}, {uses} }}"

    options = json.dumps([[option() for _ in range(3)] for _ in range(50)]).replace('"', "")
    yield (
        "allocation",
        "50 subsystems",
        f"limits = {{ cost = 650, weight = 700 }}\nsubsystems = {options}",
    )


def models(scratch: Path) -> None:
    report("solve of a worked example", least := measure("solve", "chain", "--json"))
    for task, what, text in _large_models():
        (path := scratch / "model.toml").write_text(text, encoding="ascii")
        report(
            f"solve {task}, {what}",
            measure("solve", task, "--input", path, "--json"),
            example=least,
        )
