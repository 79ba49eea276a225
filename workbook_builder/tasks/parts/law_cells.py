"""The laws of `reliability/laws.py` as formulas. In each, # stands for the argument.

P and Q take an array too.
"""

from typing import NamedTuple

from .weibull_blocks import gamma1


class LawCells(NamedTuple):
    survives: str
    failed_by: str
    density: str
    quantile: str
    mean: str


def at(formula: str, argument: str) -> str:
    return formula.replace("#", argument)


def exponential(rate: str) -> LawCells:
    p = f"EXP(-{rate}*#)"
    return LawCells(p, f"1-{p}", f"{rate}*{p}", f"-LN(1-#)/{rate}", f"1/{rate}")


def weibull(shape: str, scale: str) -> LawCells:
    p = f"EXP(-((#/{scale})^{shape}))"
    density, quantile = f"WEIBULL(#,{shape},{scale},FALSE)", f"{scale}*(-LN(1-#))^(1/{shape})"
    return LawCells(p, f"1-{p}", density, quantile, f"{scale}*{gamma1(shape)}")


def normal(mean: str, sigma: str) -> LawCells:
    p, q = f"NORMSDIST(({mean}-#)/{sigma})", f"NORMSDIST((#-{mean})/{sigma})"
    return LawCells(p, q, f"NORMDIST(#,{mean},{sigma},FALSE)", f"NORMINV(#,{mean},{sigma})", mean)


def lognormal(mu: str, sigma: str) -> LawCells:
    p, q, density = (at(text, "LN(#)") for text in normal(mu, sigma)[:3])
    quantile = f"EXP({normal(mu, sigma).quantile})"
    return LawCells(p, q, f"{density}/#", quantile, f"EXP({mu}+{sigma}^2/2)")


def gamma(shape: str, scale: str) -> LawCells:
    q, density = (f"GAMMADIST(#,{shape},{scale},{whole})" for whole in ("TRUE", "FALSE"))
    return LawCells(f"1-{q}", q, density, f"GAMMAINV(#,{shape},{scale})", f"{shape}*{scale}")


def uniform(low: str, high: str) -> LawCells:
    q = f"((#>{low})*(#<{high})*(#-{low})/({high}-{low})+(#>={high}))"
    density = f"IF(AND(#>={low},#<={high}),1/({high}-{low}),0)"
    return LawCells(f"1-{q}", q, density, f"{low}+#*({high}-{low})", f"({low}+{high})/2")
