"""The sheet of Newton's steps, behind every estimate that has no formula of its own."""

from workbook_builder.sheets import (
    LARGE,
    SMALL,
    Block,
    Equation,
    Heading,
    Premise,
    Sheet,
    Table,
    Text,
    Values,
    Wording,
    numbering,
    scratch,
)
from workbook_builder.tasks.parts import law_cells
from workbook_builder.tasks.parts.law_cells import LawCells, at
from workbook_builder.tasks.parts.weibull_blocks import gamma1

from .cells import SampleCells
from .newton import LAST_STEP, H, Search
from .reference import OTHER_LAWS

_STEPS = {"weibull": 14, "normal": 14, "lognormal": 14, "gamma": 18}
_BOUND_STEPS, _EXPONENTIAL_STEPS = 14, 10


def parameters(law: str, u: str, v: str) -> tuple[str, str]:
    """From the numbers of the search. In those, ln L is concave for all but the gamma law."""
    middle, reach = ("{middle}", "{reach}") if law == "normal" else ("{ln_middle}", "{ln_reach}")
    location, spread = f"({middle}+{reach}*{u}/{v})", f"({reach}/{v})"
    if law == "weibull":
        return f"({v}/{reach})", f"EXP{location}"
    if law == "gamma":
        return f"({v}/{reach})^2", f"(EXP{location}*{spread}^2)"
    return location, spread


def cells_of(law: str, first: str, second: str) -> LawCells:
    cells: LawCells = getattr(law_cells, law)(first, second)
    if law == "lognormal":  # an interval may start at 0, which has no logarithm
        return cells._replace(failed_by=at(cells.failed_by, "#+1E-300"))
    return cells


def search_for(law: str, sample: SampleCells) -> Search:
    start = "LN({units}/{r})" if law == "weibull" else "NORMSINV(1-{r}/{units}/2)"
    return Search(
        law,
        lambda u, v: sample.loglik(cells_of(law, *parameters(law, u, v))),
        (start, 1),
        _STEPS[law],
    )


def estimates_of(search: Search) -> tuple[str, str]:
    return parameters(search.name, search.last("u"), search.last("v"))


def bound_search(side: str, sample: SampleCells) -> Search:
    def loglik(u: str, v: str) -> str:
        shape = f"({{shape}}*EXP({v}))"
        return sample.loglik(law_cells.weibull(shape, f"({mean_at(u)}/{gamma1(shape)})"))

    return Search(side, loglik, (0, 0), _BOUND_STEPS)


def mean_at(u: str) -> str:
    """Far out, the likelihood's ridge is nearly straight in this u and the shape's logarithm."""
    return f"{{mean}}*EXP(SINH({u})/{{shape}})"


def searches(sample: SampleCells, say: Wording) -> Sheet:
    """The steps behind every figure that has no formula of its own."""
    inspected = bool(sample.inputs.intervals)
    earliest = f"MIN({sample.found_at()})"
    blocks: list[Block] = [
        Text(say("how_searches", h=H)),
        Values([
            scratch("units", "{r}+" + sample.total(survived="1")),
            scratch("middle", f"({sample.total('#', '{ends[:]}')})/{{r}}", digits=LARGE),
            scratch("reach", f"({{longest}}-{earliest})/2", digits=LARGE),
            scratch("ln_middle", f"({sample.total('LN(#)', 'LN({ends[:]})')})/{{r}}", digits=5),
            scratch("ln_reach", f"LN({{longest}}/{earliest})/2", digits=5),
        ]),
        *(_exponential(sample, say) if inspected else []),
    ]  # fmt: skip
    # With exact times, the Weibull fit is the root of one equation, on the first sheet.
    searched = ["weibull", *OTHER_LAWS] if inspected else list(OTHER_LAWS)
    for law in searched:
        table = search_for(law, sample).to_the_peak()
        blocks += [Heading(say(f"search_{law}")), Equation(say(f"located_{law}")), table]
        if law == "weibull":
            blocks += _information(sample)
    for side, sign in ("lower", "-"), ("upper", ""):
        table = bound_search(side, sample).to_the_edge(sign, "{loglik}", "{z}^2/2")
        blocks += [Heading(say(f"search_{side}")), Equation(say("located_bound")), table]
    return Sheet(say("tab_searches"), say("title_searches"), blocks, printed=False)


def _exponential(sample: SampleCells, say: Wording) -> list[Block]:
    """With intervals the mean is a root too. It ends as {exp_trial[-1]}."""
    rough = sample.total("#", "({starts[:]}+{ends[:]})/2", "#")
    x = "({ends[:]}-{starts[:]})/{exp_trial}"
    share = f"{x}*EXP(-{x})/(1-EXP(-{x}))"
    step = "MAX(-1,MIN(1,{exp_score[i-1]}/{exp_information[i-1]}))"
    exact = f"-{len(sample.inputs.failures)}" if sample.inputs.failures else ""
    text = say("premise_settled", what=say("search_exponential"))
    return [
        Heading(say("search_exponential")),
        Values([scratch("survived", sample.total("#", "{starts[:]}", "#"), digits=LARGE)]),
        Table(_EXPONENTIAL_STEPS, [
            numbering("exp_step", start=0, term="step"),
            scratch("exp_trial", f"{{exp_trial[i-1]}}*EXP({step})", first=f"({rough})/{{r}}",
                    digits=LARGE),
            scratch("exp_score", f"{{survived}}/{{exp_trial}}{exact}-{sample.total(between=share)}",
                    digits=SMALL),
            scratch("exp_information", "{survived}/{exp_trial}+"
                    + sample.total(between=f"{share}*({x}/(1-EXP(-{x}))-1)"), digits=SMALL),
        ]),
        Premise(f"ABS({{exp_score[-1]}}/{{exp_information[-1]}})<{LAST_STEP}", text, ["exp_trial"]),
    ]  # fmt: skip


def _information(sample: SampleCells) -> list[Block]:
    """The observed information of the Weibull fit, where differences would leave few digits."""

    def change(term: str) -> str:
        """From an interval's end to its start, over its probability. In the term, # is z."""
        start, end = (at(f"{term}*EXP(#-EXP(#))", f"{{z_{side}}}") for side in ("start", "end"))
        return f"({start}-{end})/{{chance}}"

    def information(k: int) -> str:
        z = "{shape}*LN(#/{scale})"
        known = f"EXP({z})" + f"*({z})" * k
        first, second = (f"{{slopes[:,{n}]}}" for n in (k // 2, (k + 1) // 2))
        exact = f"(1+{known})" if k == 2 else known
        return sample.total(exact, f"({first}*{second}-{{bends[:,{k}]}})", known)

    powers = ["1", "#", "#^2"]
    return [
        Table(len(sample.inputs.intervals or []), [
            numbering("information_row"),
            scratch("z_start", "IF({starts}>0,{shape}*LN({starts}/{scale}),-700)", digits=4),
            scratch("z_end", "MIN({shape}*LN({ends}/{scale}),6)", digits=4),
            scratch("chance", "EXP(-EXP({z_start}))-EXP(-EXP({z_end}))", digits=SMALL),
            scratch("slopes", [change(x) for x in powers[:2]], heads=["A_0", "A_1"], digits=SMALL),
            scratch("bends", [change(f"{x}*(EXP(#)-1)") for x in powers],
                    heads=["B_0", "B_1", "B_2"], digits=SMALL),
        ]),
        Values([scratch(f"information_{k}", information(k), digits=SMALL) for k in range(3)]),
    ]  # fmt: skip
