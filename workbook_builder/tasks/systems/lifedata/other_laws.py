"""Five laws fitted in cells, ranked by AIC, and held against the Kaplan–Meier curve."""

from workbook_builder.reliability.fitting import PARAMETERS
from workbook_builder.sheets import (
    LARGE,
    Block,
    Chart,
    Curve,
    Heading,
    Quantity,
    Sheet,
    Statement,
    Table,
    Text,
    Values,
    Wording,
    labels,
    numbering,
    scratch,
    working,
)
from workbook_builder.tasks.parts import law_cells
from workbook_builder.tasks.parts.law_cells import LawCells, at

from .cells import SampleCells
from .newton import Search
from .reference import OTHER_LAWS
from .searches import bound_search, cells_of, estimates_of, mean_at, search_for

_CURVE_POINTS = 24


def comparison(sample: SampleCells, say: Wording) -> Sheet:
    bounds = [bound_search(side, sample) for side in ("lower", "upper")]
    searches = {law: search_for(law, sample) for law in OTHER_LAWS}
    fitted = {
        "exponential": law_cells.exponential("(1/{exp_mean})"),
        "weibull": law_cells.weibull("{shape}", "{scale}"),
        **{
            law: cells_of(law, f"{{{law}_{a}}}", f"{{{law}_{b}}}")
            for law, (a, b) in OTHER_LAWS.items()
        },
    }
    logliks = [sample.loglik(fitted["exponential"]), "{loglik}"]
    logliks += [search.last("l") for search in searches.values()]
    parameters = [f"{law}_{name}" for law, names in OTHER_LAWS.items() for name in names]
    rank = "1+SUMPRODUCT(--(ROUND({aic[:]},6)<ROUND({aic},6)))"
    return Sheet(say("tab_laws"), say("title_laws"), [
        Text(say("how_laws")),
        Heading(say("step_ratio")),
        Statement(say("ask_ratio"), ["mean_lr_lower", "mean_lr_upper"]),
        Values([_ratio_bound(search) for search in bounds]),
        *(x.premise(say, f"mean_lr_{x.name}") for x in bounds),
        Heading(say("step_aic")),
        Statement(say("ask_aic"), [*parameters, "logliks", "aic", "aic_rank", "best_law"]),
        Values([working(f"{law}_{name}", formula, digits=LARGE, typed=True)
                for law, names in OTHER_LAWS.items()
                for name, formula in zip(names, estimates_of(searches[law]))]),
        *(x.premise(say, f"{law}_u") for law, x in searches.items()),
        Table(len(PARAMETERS), [
            labels("law", [say(law) for law in PARAMETERS], span=2),
            labels("parameters", list(PARAMETERS.values())),
            working("logliks", logliks, term="law_loglik", digits=4),
            working("aic", "2*{parameters}-2*{logliks}", digits=4),
            working("aic_rank", rank, exact=True, typed=True),
        ]),
        Values([working("best_law", "INDEX({law},MATCH(1,{aic_rank},0))", choices=list(PARAMETERS),
                        span=2)]),
        *_kaplan_meier(sample, fitted, say),
    ])  # fmt: skip


def _ratio_bound(search: Search) -> Quantity:
    formula = f'IFERROR(IF({search.converged()},{mean_at(search.last("u"))},"—"),"—")'
    return working(f"mean_lr_{search.name}", formula, digits=LARGE, typed=True)


def _kaplan_meier(sample: SampleCells, fitted: dict[str, LawCells], say: Wording) -> list[Block]:
    rows, inspected = len(sample.inputs.sample.found_at()), bool(sample.inputs.intervals)
    surviving = "(1-{failed_there}/{at_risk})" if inspected else "(1-1/{at_risk})"
    last_alike = "SUMPRODUCT(--({ordered[:]}<={ordered}))"

    # A staircase has two corners at each failure, one at the start and one at the end.
    def corner_time(i: int, _: int) -> str | float:
        if i == 0:
            return 0
        return "{longest}" if i > 2 * rows else f"{{ordered[{(i - 1) // 2}]}}"

    def corner_chance(i: int, _: int) -> str | float:
        return f"{{kaplan_meier[{i // 2 - 1}]}}" if i > 1 else 1

    curves = [Curve(say(law), "curve_t", f"curve_p[:,{k}]", "line") for k, law in enumerate(fitted)]
    return [
        Heading(say("step_km")),
        Statement(say("ask_km_intervals" if inspected else "ask_km"), ["kaplan_meier"]),
        Chart(say("chart_km"), say("time_axis"), "P", y_range=(0, 1),
              curves=[Curve(say("curve_km"), "corner_t", "corner_p"), *curves]),
        Table(rows, [
            numbering("km_row"),
            scratch("km_t", "{ordered}", term="time"),
            scratch("product", "{product[i-1]}*" + surviving, first=surviving, digits=4,
                    term="product_intervals" if inspected else ""),
            working("kaplan_meier", f"INDEX({{product[:]}},{last_alike})", digits=4,
                    probability=True),
        ]),
        Table(_CURVE_POINTS, [
            scratch("curve_t", lambda i, _: f"{{longest}}*{i + 1}/{_CURVE_POINTS}", term="time",
                    digits=LARGE),
            scratch("curve_p", [at(law.survives, "{curve_t}") for law in fitted.values()],
                    heads=[say(f"short_{law}") for law in fitted], digits=4),
        ]),
        Table(2 * rows + 2, [scratch("corner_t", corner_time),
                             scratch("corner_p", corner_chance, digits=4)]),
    ]  # fmt: skip
