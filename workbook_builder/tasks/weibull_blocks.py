"""The Weibull law in cells, for every task that needs it."""

from ..sheets import Table, numbering, scratch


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
