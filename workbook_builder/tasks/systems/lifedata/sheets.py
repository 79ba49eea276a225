"""The Weibull fit in cells, its bounds, and the probability plot."""

from collections import defaultdict
from dataclasses import replace

from workbook_builder.pictures.timelines import Span, Timelines
from workbook_builder.sheets import (
    LARGE,
    Block,
    Chart,
    Conclusions,
    Curve,
    Figure,
    Heading,
    Premise,
    Quantity,
    Sheet,
    Statement,
    Table,
    Text,
    Values,
    Wording,
    answer,
    given,
    numbering,
    scratch,
    working,
)
from workbook_builder.tasks.parts.law_cells import at, weibull
from workbook_builder.tasks.parts.weibull_blocks import SHAPE_TOLERANCE, gamma1, shape_by_likelihood
from workbook_builder.tasks.task import TooLargeError
from workbook_builder.text.messages import Message

from .cells import SampleCells
from .inputs import LifedataInputs
from .other_laws import comparison
from .searches import estimates_of, search_for, searches

MOST_ROWS, _MOST_DRAWN, _NEWTON_STEPS = 1000, 30, 16


def describe(inputs: LifedataInputs, say: Wording, exam: bool) -> list[Sheet]:
    sample, inspected = SampleCells(inputs), bool(inputs.intervals)
    rows = len(inputs.sample.found_at()) + len(inputs.censored)
    key = next(key for key in ("intervals", "failures", "censored") if getattr(inputs, key))
    TooLargeError.past(key, rows, MOST_ROWS, Message("counted_times"))
    if inputs.plan:
        plan = say(f"plan_{inputs.plan}")
    else:
        plan = say("inspected" if inspected else "no_plan")
    if not inputs.sample.failed:
        return [Sheet(say("tab"), say("title_no_failure"), _no_failure(sample, plan, say))]
    verdict = "IF({shape_lower}>1,{@ageing},IF({shape_upper}<1,{@improving},{@undecided}))"
    sentences = [
        say.live("on_fit"),
        f'IFERROR({say.live("on_ratio")},"")',  # a bound may be a dash
        say.live("on_ageing", verdict=verdict),
        f'IFERROR({say.live("on_law")},"")',
    ]
    blocks = [
        Statement(f"{plan} {say('statement')}"),
        *([] if inspected else _realisations(inputs, say)),
        *sample.tables(),
        Heading(say("step_fit")),
        *(_fit_by_search(sample, say) if inspected else _fit_by_equation(sample, say)),
        *_bounds(sample, say),
        Heading(say("step_exponential")),
        *(_exponential_by_search(say) if inspected else _exponential(sample, say)),
        *_plot(sample, say),
        Conclusions(say("conclusions"), *sentences),
    ]
    return [Sheet(say("tab"), say("title"), blocks), comparison(sample, say), searches(sample, say)]


def _no_failure(sample: SampleCells, plan: str, say: Wording) -> list[Block]:
    return [
        Statement(f"{plan} {say('no_failure')} {say('ask_no_failure')}"),
        *sample.tables(),
        Values([
            given("confidence", sample.inputs.confidence),
            answer("total_time", sample.total(survived="#"), term="survived_time", digits=LARGE),
            answer("exp_mean_lower", "2*{total_time}/CHIINV((1-{confidence})/2,2)",
                   term="only_bound", digits=LARGE, final=True),
        ]),
        Conclusions(say("conclusions"), say.live("on_no_failure", sure="(1+{confidence})/2")),
    ]  # fmt: skip


def _estimates(shape: str, scale: str, loglik: str, by_search: bool) -> Values:
    terms = {name: f"searched_{name}" if by_search else "" for name in ("shape", "scale", "loglik")}
    return Values([
        answer("shape", shape, 3, term=terms["shape"], digits=6, typed=True,
               tolerance=SHAPE_TOLERANCE, final=True),
        answer("scale", scale, 2, term=terms["scale"], digits=LARGE, typed=by_search, final=True),
        answer("loglik", loglik, term=terms["loglik"], digits=4, final=True),
        answer("mean", "{scale}*" + gamma1("{shape}"), digits=LARGE, final=True),
    ])  # fmt: skip


def _fit_by_equation(sample: SampleCells, say: Wording) -> list[Block]:
    def over_all(term: str) -> str:
        return sample.total(failed=term, survived=term)

    scale = f"{{longest}}*(({over_all('(#/{longest})^{shape}')})/{{r}})^(1/{{shape}})"
    loglik = "{r}*LN({shape}/{scale})+({shape}-1)*SUMPRODUCT(LN({failures}/{scale}))"
    loglik += f"-({over_all('(#/{scale})^{shape}')})"
    steps = shape_by_likelihood(
        "", _NEWTON_STEPS, lambda term: over_all(at(term, "LN(#/{longest})")), guarded=True
    )
    converged = say("premise_settled", what=say("search_weibull"))
    return [
        Text(say("how_fit")),
        Values([
            scratch("r", "COUNT({failures})"),
            scratch("longest", sample.longest()),
            scratch("mean_ln", "SUMPRODUCT(LN({failures}/{longest}))/{r}", digits=6),
        ]),
        steps,
        Premise("ABS({g[-1]}*{b[-1]})<1E-7", converged, ["b"]),
        _estimates("{b[-1]}", scale, loglik, by_search=False),
    ]  # fmt: skip


def _fit_by_search(sample: SampleCells, say: Wording) -> list[Block]:
    search = search_for("weibull", sample)
    loglik = sample.loglik(weibull("{shape}", "{scale}"))
    return [
        Text(say("how_fit_intervals")),
        Values([
            scratch("r", sample.total("--(#>0)", "1")),
            scratch("longest", sample.longest(), term="latest"),
        ]),
        search.premise(say, "weibull_u"),
        _estimates(*estimates_of(search), loglik, by_search=True),
    ]  # fmt: skip


def _exponential(sample: SampleCells, say: Wording) -> list[Block]:
    inputs = sample.inputs
    ask = "ask_exponential_time" if inputs.ended_by_time() else "ask_exponential_failure"
    more = "+2" if inputs.ended_by_time() else ""
    if inputs.censored and not inputs.plan:  # only the times tell how the test ended
        ask, more = "ask_exponential_either", "+IF(MAX({censored})>MAX({failures}),2,0)"
    return [
        Statement(say(ask)),
        Values([
            answer("total_time", sample.total(failed="#", survived="#"), 0.5, digits=LARGE),
            answer("exp_mean", "{total_time}/{r}", digits=LARGE, final=True),
            answer("exp_mean_lower", f"2*{{total_time}}/CHIINV((1-{{confidence}})/2,2*{{r}}{more})",
                   0.5, digits=LARGE),
            answer("exp_mean_upper", "2*{total_time}/CHIINV((1+{confidence})/2,2*{r})", 0.5,
                   digits=LARGE),
        ]),
    ]  # fmt: skip


def _exponential_by_search(say: Wording) -> list[Block]:
    return [
        Statement(say("ask_exponential_intervals")),
        Values([
            answer("exp_mean", "{exp_trial[-1]}", term="searched_exp_mean", digits=LARGE,
                   typed=True, final=True),
            scratch("exp_mean_error", "1/SQRT({exp_information[-1]})", digits=5),
            *(replace(bound, term=f"wald_{bound.name}") for bound in _wald("exp_mean", 0.5)),
        ]),
    ]  # fmt: skip


def _realisations(inputs: LifedataInputs, say: Wording) -> list[Block]:
    """A line for each stand. Where the stands are not known, each unit has its own."""
    spans = [Span(time, failed=True) for time in inputs.failures]
    for time, count in zip(inputs.censored, inputs.censored_counts):
        # One more than can be drawn is enough to tell that there are too many.
        copies = 1 if inputs.stands else min(count, _MOST_DRAWN + 1)
        spans += [Span(time, failed=False)] * copies
    by_stand: dict[int, list[Span]] = defaultdict(list)
    for stand, span in zip(inputs.stands or range(len(spans)), spans):
        by_stand[stand].append(span)
    if len(by_stand) > _MOST_DRAWN:
        return []
    lines = tuple(tuple(by_stand[stand]) for stand in sorted(by_stand))
    picture = Timelines(lines, say("time_axis"), say.lang)
    return [Figure(say("realisations"), picture, statement=True)]


def _wald(name: str, points: float) -> list[Quantity]:
    def bound(side: str, sign: str) -> Quantity:
        formula = f"{{{name}}}*EXP({sign}{{z}}*{{{name}_error}})"
        return answer(f"{name}_{side}", formula, points, digits=LARGE, final=name == "mean")

    return [bound("lower", "-"), bound("upper", "")]


def _bounds(sample: SampleCells, say: Wording) -> list[Block]:
    digamma = "(GAMMALN(1+1/{shape}+0.00001)-GAMMALN(1+1/{shape}-0.00001))/0.00002"
    lever, *errors = _errors(by_search=bool(sample.inputs.intervals))
    return [
        Heading(say("step_bounds")),
        Statement(say("ask_bounds")),
        Values([
            given("confidence", sample.inputs.confidence),
            scratch("z", "NORMSINV((1+{confidence})/2)", digits=4),
            lever,
            scratch("digamma", digamma, digits=5),
            *errors,
            *_wald("shape", 0.5), *_wald("scale", 0), *_wald("mean", 0.5),
        ]),
    ]  # fmt: skip


def _errors(by_search: bool) -> list[Quantity]:
    """The errors of the logarithms. The lever carries the shape's error over to the scale."""
    if by_search:
        information = "{information_0}"
        lever = "{information_1}/({information_0}*{shape})"
        shape_error = "1/SQRT({information_2}-{information_1}^2/{information_0})"
    else:
        information = "{r}"
        lever = "{s1[-1]}/{s0[-1]}+LN({longest}/{scale})"
        shape_error = "1/({shape}*SQRT(-{r}*{slope[-1]}))"

    def error(arm: str) -> str:
        return f"SQRT(1/({information}*{{shape}}^2)+({arm})^2*{{shape_error}}^2)"

    formulas = {
        "lever": lever,
        "shape_error": shape_error,
        "scale_error": error("{lever}"),
        "mean_error": error("{lever}-{digamma}/{shape}"),
    }
    return [
        scratch(name, formula, term=f"searched_{name}" if by_search else "", digits=5)
        for name, formula in formulas.items()
    ]


def _plot(sample: SampleCells, say: Wording) -> list[Block]:
    at_risk = sample.total(survived="(#>={ordered})")
    if sample.inputs.intervals:
        columns = _ranks_of_inspections(sample, at_risk)
    else:
        columns = [
            working("ordered", "SMALL({failures[:]},{k})"),
            scratch("at_risk", "{r}-{k}+1+" + at_risk),
            working("empirical", "1-(1-{empirical[i-1]})*{at_risk}/({at_risk}+1)",
                    first="1/({at_risk}+1)", digits=4),
        ]  # fmt: skip
    return [
        Heading(say("step_plot")),
        Table(len(sample.inputs.sample.found_at()), [
            numbering("k"),
            *columns,
            scratch("x", "LN({ordered})", digits=4),
            scratch("y", "LN(-LN(1-{empirical}))", digits=4),
            scratch("line", "{shape}*LN({ordered}/{scale})", digits=4),
        ]),
        Chart(say("plot"), "ln t", "ln(−ln(1 − F))",
              [Curve(say("observed"), "x", "y", "points"),
               Curve(say("fitted"), "x", "line", "line")]),
    ]  # fmt: skip


def _ranks_of_inspections(sample: SampleCells, outliving: str) -> list[Quantity]:
    """Of the rows that have the same time, the first takes all their failures."""
    found_at = [f"{{failures[{i}]}}" for i in range(len(sample.inputs.failures))]
    found_at += [f"{{ends[{i}]}}" for i in range(len(sample.inputs.intervals or []))]
    there = sample.total("--(#={ordered})", "({ends[:]}={ordered})")
    later = sample.total("--(#>={ordered})", "({ends[:]}>={ordered})")
    share = "{failed_there}/({at_risk}+1)"
    return [
        scratch("found", found_at),
        working("ordered", "SMALL({found[:]},{k})", term="found_in_order"),
        scratch("failed_there", f"IF({{ordered}}={{ordered[i-1]}},0,{there})", first=there),
        scratch("at_risk", f"{later}+{outliving}"),
        working("empirical", f"1-(1-{{empirical[i-1]}})*(1-{share})", first=share,
                term="empirical_intervals", digits=4),
    ]  # fmt: skip
