"""The reference tables. They are described like a task, but ask nothing and take no inputs."""

from typing import Any

import numpy as np
from scipy import special

from workbook_builder.reliability import weibull
from workbook_builder.sheets import Equation, Heading, Sheet, Table, Text, Wording, labels, working
from workbook_builder.sheets.model import Model

from .parts.weibull_blocks import gamma1, gamma3
from .task import as_plain

SHAPES = [round(1 + 0.05 * k, 2) for k in range(77)]
LEVELS = [0.2, 0.1, 0.05, 0.02, 0.01]
SIZES = [50, 100, 150, 200, 300, 500, 1000]
TENTHS = [k / 10 for k in range(35)]
HUNDREDTHS = [k / 100 for k in range(10)]
DEGREES = [*range(1, 31), 40, 50, 60, 80, 100]
ORDERS = [0.01, 0.05, 0.1, 0.2, 0.8, 0.9, 0.95, 0.99]


def model(lang: str) -> Model:
    say = Wording("tables", lang)

    def heads(numbers: list[float], digits: str = "g") -> list[str]:
        return [say.math(f"{number:{digits}}") for number in numbers]

    # u = exp(−2λ²) solves u − u⁴ + u⁹ − … = α/2, and this is that series inverted.
    u = "x+x^4+4*x^7-x^9+22*x^10".replace("x", "({level}/2)")
    return Model("tables", say, [
        Sheet(say("tab_laws"), say("title"), [
            Heading(say("exponential")),
            Equation("P(t) = e^(−λt);   f(t) = λ·e^(−λt);   λ(t) = λ"),
            Equation("T = frac(1; λ);   D = frac(1; λ^2);   v = 1;   t_γ = −frac(ln γ; λ)"),
            Heading(say("weibull")),
            Equation("P(t) = exp(−(t/a)^b);   λ(t) = frac(b; a)·(t/a)^(b−1);   f(t) = λ(t)·P(t)"),
            Equation("T = a·γ_1;   D = (a·γ_2)^2;   v = γ_3;   t_γ = a·(−ln γ)^(1/b)"),
            Text(say("symbols")),
            Table(len(SHAPES), [
                labels("shape", SHAPES, digits=2),
                working("gamma1", gamma1("{shape}"), digits=4),
                working("gamma2", "SQRT(EXP(GAMMALN(1+2/{shape}))-{gamma1}^2)", digits=4),
                working("gamma3", gamma3("{shape}"), digits=4),
            ]),
        ]),
        Sheet(say("tab_kolmogorov"), say("kolmogorov"), [
            Table(len(LEVELS), [
                labels("level", LEVELS),
                working("quantile", f"SQRT(-LN({u})/2)", digits=4),
            ]),
            Table(len(SIZES), [
                labels("size", SIZES),
                working("critical", lambda _, j: f"{{quantile[{j}]}}/SQRT({{size}})",
                        heads=heads(LEVELS), digits=4),
            ]),
        ]),
        Sheet(say("tab_normal"), say("normal"), [
            Table(len(TENTHS), [
                labels("x", TENTHS, digits=1),
                working("phi", [f"NORMSDIST({{x}}+{step})" for step in HUNDREDTHS],
                        heads=heads(HUNDREDTHS, "+.2f"), digits=4),
            ]),
        ]),
        Sheet(say("tab_chi"), say("chi"), [
            Table(len(DEGREES), [
                labels("degrees", DEGREES),
                working("chi_square", [f"CHIINV(1-{p},{{degrees}})" for p in ORDERS],
                        heads=heads(ORDERS), digits=4),
            ]),
        ]),
    ])  # fmt: skip


def values() -> dict[str, Any]:
    quantiles = special.kolmogi(LEVELS)
    reference = {
        "gamma1": [weibull.gamma1(shape) for shape in SHAPES],
        "gamma2": [weibull.gamma2(shape) for shape in SHAPES],
        "gamma3": [weibull.gamma3(shape) for shape in SHAPES],
        "quantile": quantiles,
        "critical": np.outer(1 / np.sqrt(SIZES), quantiles),
        "phi": special.ndtr(np.add.outer(TENTHS, HUNDREDTHS)),
        "chi_square": 2 * special.gammaincinv(np.array(DEGREES)[:, None] / 2, ORDERS),
    }
    return {name: as_plain(value) for name, value in reference.items()}
