"""A subsystem's chance of failure as a formula."""


def failing(p: str, units: str, cold: str | None) -> str:
    """`cold` is 1 or 0, or None where no option is cold. All three may be arrays."""
    hot = f"(1-{p})^{units}"
    return f"({cold}*GAMMADIST(-LN({p}),{units},1,TRUE)+(1-{cold})*{hot})" if cold else hot
