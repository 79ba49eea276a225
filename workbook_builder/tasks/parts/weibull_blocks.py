"""The Weibull law in cells, for every task that needs it."""

from collections.abc import Callable

from workbook_builder.sheets import Table, numbering, scratch

SHAPE_TOLERANCE = 0.02
"""For every shape that is found by Goal Seek, by trial or in a table."""


def gamma1(shape: str) -> str:
    return f"EXP(GAMMALN(1+1/{shape}))"  # Excel 2010 has no GAMMA


def gamma3(shape: str) -> str:
    return f"SQRT(EXP(GAMMALN(1+2/{shape})-2*GAMMALN(1+1/{shape}))-1)"


def shape_by_moments(cv: str) -> Table:
    """Solves γ₃(b) = cv by Newton steps on a finite difference. The root is {cv_shape[-1]}."""
    step = "0.0001*({cv_at[i-1]}-" + cv + ")/({cv_beside[i-1]}-{cv_at[i-1]})"
    return Table(6, [
        numbering("cv_step", start=0, term="step"),
        scratch("cv_shape", "{cv_shape[i-1]}-" + step, first=f"{cv}^(-1.086)", digits=6),
        scratch("cv_at", gamma3("{cv_shape}"), digits=7),
        scratch("cv_beside", gamma3("({cv_shape}+0.0001)"), digits=7),
    ])  # fmt: skip


def shape_by_likelihood(
    suffix: str, steps: int, total: Callable[[str], str], guarded: bool = False
) -> Table:
    """Newton steps to the likelihood equation's root, {b<suffix>[-1]}.

    Times are taken over the longest, as u. `total` sums a formula over all units, with # in it
    for ln u, and {mean_ln<suffix>} must hold the mean of ln u over the failures. Survivors
    among the failures can throw a step out, so `guarded` keeps the root in a bracket.
    """
    b, m, s0, s1, s2 = (f"{{{name}{suffix}}}" for name in ("b", "mean_ln", "s0", "s1", "s2"))
    step = f"{{b{suffix}[i-1]}}-{{g{suffix}[i-1]}}/{{slope{suffix}[i-1]}}"
    bracket = []
    if guarded:
        g, low, high = (f"{{{name}{suffix}[i-1]}}" for name in ("g", "low", "high"))
        safe = f"OR(ABS({g})<1E-10,AND({step}>{low},{step}<{high}))"
        step = f"IF({safe},{step},SQRT({low}*{high}))"
        bracket = [
            scratch(f"low{suffix}", f"IF({{g{suffix}}}>=0,{b},{low})", first=b, term="bracket_low"),
            scratch(
                f"high{suffix}", f"IF({{g{suffix}}}<0,{b},{high})", first=1e9, term="bracket_high"
            ),
        ]
    return Table(steps, [
        numbering(f"step{suffix}", start=0, term="step"),
        scratch(f"b{suffix}", step, first=f"-1/{m}", term="newton_shape", digits=6),
        scratch(f"s0{suffix}", total(f"EXP({b}*#)"), term="s0", digits=4),
        scratch(f"s1{suffix}", total(f"EXP({b}*#)*#"), term="s1", digits=4),
        scratch(f"s2{suffix}", total(f"EXP({b}*#)*#^2"), term="s2", digits=4),
        scratch(f"g{suffix}", f"1/{b}+{m}-{s1}/{s0}", term="score", digits=6),
        scratch(f"slope{suffix}", f"({s1}/{s0})^2-{s2}/{s0}-1/{b}^2", term="slope", digits=6),
        *bracket,
    ])  # fmt: skip
