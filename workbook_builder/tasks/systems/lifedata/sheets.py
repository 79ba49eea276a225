"""The fit in cells, its bounds, and the probability plot."""

from collections import defaultdict

from workbook_builder.pictures.timelines import Span, Timelines
from workbook_builder.sheets import (
    LARGE,
    Block,
    Chart,
    Conclusions,
    Curve,
    Figure,
    Heading,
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
from workbook_builder.tasks.parts.weibull_blocks import SHAPE_TOLERANCE, gamma1, shape_by_likelihood
from workbook_builder.tasks.task import TooLargeError
from workbook_builder.text.messages import Message

from .inputs import LifedataInputs

MOST_ROWS, _MOST_DRAWN, _NEWTON_STEPS = 1000, 30, 16


def describe(inputs: LifedataInputs, say: Wording, exam: bool) -> list[Sheet]:
    r, censored, by_time = len(inputs.failures), bool(inputs.censored), inputs.ended_by_time()
    TooLargeError.past("failures", r + len(inputs.censored), MOST_ROWS, Message("counted_times"))

    def over_all(term: str, argument: str) -> str:
        """A sum over all units, with # in the term for the argument, and @ in that for the time."""
        failed, survived = (
            term.replace("#", argument.replace("@", t)) for t in ("{failures[:]}", "{censored[:]}")
        )
        return (
            f"SUMPRODUCT({failed})" + f"+SUMPRODUCT({{censored_counts[:]}}*{survived})" * censored
        )

    survivors = [
        numbering("j"),
        given("censored", inputs.censored),
        given("censored_counts", inputs.censored_counts),
    ]
    loglik = "{r}*LN({shape}/{scale})+({shape}-1)*SUMPRODUCT(LN({failures}/{scale}))"
    return [Sheet(say("tab"), say("title"), [
        Statement(" ".join([say(f"plan_{inputs.plan}" if inputs.plan else "no_plan"),
                            say("statement")])),
        *_realisations(inputs, say),
        Table(r, [numbering("i"), given("failures", inputs.failures)]),
        *([Table(len(inputs.censored), survivors)] if censored else []),
        Heading(say("step_fit")),
        Text(say("how_fit")),
        Values([
            scratch("r", "COUNT({failures})"),
            scratch("longest", "MAX({failures},{censored})" if censored else "MAX({failures})"),
            scratch("mean_ln", "SUMPRODUCT(LN({failures}/{longest}))/{r}", digits=6),
        ]),
        shape_by_likelihood("", _NEWTON_STEPS, lambda term: over_all(term, "LN(@/{longest})"),
                            guarded=True),
        Values([
            answer("shape", "{b[-1]}", 3, digits=6, typed=True, tolerance=SHAPE_TOLERANCE,
                   final=True),
            answer("scale",
                   f"{{longest}}*(({over_all('#', '(@/{longest})^{shape}')})/{{r}})^(1/{{shape}})",
                   2,
                   digits=LARGE, final=True),
            answer("loglik", f"{loglik}-({over_all('#', '(@/{scale})^{shape}')})", digits=4,
                   final=True),
            answer("mean", "{scale}*" + gamma1("{shape}"), digits=LARGE, final=True),
        ]),
        *_bounds(inputs, say),
        Heading(say("step_exponential")),
        Statement(say("ask_exponential_time" if by_time else "ask_exponential_failure")),
        Values([
            answer("total_time", over_all("#", "@"), 0.5, digits=LARGE),
            answer("exp_mean", "{total_time}/{r}", digits=LARGE, final=True),
            answer("exp_mean_lower",
                   f"2*{{total_time}}/CHIINV((1-{{confidence}})/2,2*{{r}}{'+2' * by_time})",
                   0.5, digits=LARGE),
            answer("exp_mean_upper", "2*{total_time}/CHIINV((1+{confidence})/2,2*{r})", 0.5,
                   digits=LARGE),
        ]),
        *_plot(r, censored, say),
        Conclusions(say("conclusions"), say.live("on_fit"), say.live(
            "on_ageing",
            verdict="IF({shape_lower}>1,{@ageing},IF({shape_upper}<1,{@improving},{@undecided}))")),
    ])]  # fmt: skip


def _realisations(inputs: LifedataInputs, say: Wording) -> list[Block]:
    spans = [Span(time, True) for time in inputs.failures]
    if inputs.stands:
        spans += [Span(time, False) for time in inputs.censored]
    else:
        counts = [min(count, _MOST_DRAWN + 1) for count in inputs.censored_counts]
        spans += [
            Span(time, False) for time, count in zip(inputs.censored, counts) for _ in range(count)
        ]
    lines: dict[int, list[Span]] = defaultdict(list)
    for stand, span in zip(inputs.stands or range(len(spans)), spans):
        lines[stand].append(span)
    picture = Timelines(
        tuple(tuple(lines[stand]) for stand in sorted(lines)), say("time_axis"), say.lang
    )
    return (
        [Figure(say("realisations"), picture, statement=True)] if len(lines) <= _MOST_DRAWN else []
    )


def _bounds(inputs: LifedataInputs, say: Wording) -> list[Block]:
    def pair(name: str, points: float) -> list[Quantity]:
        return [
            answer(f"{name}_{side}", f"{{{name}}}*EXP({sign}{{z}}*{{{name}_error}})", points,
                   digits=LARGE,
                   final=name == "mean")
            for side, sign in (("lower", "-"), ("upper", ""))
        ]  # fmt: skip

    def error(lever: str) -> str:
        return f"SQRT(1/({{r}}*{{shape}}^2)+({lever})^2*{{shape_error}}^2)"

    digamma = "(GAMMALN(1+1/{shape}+0.00001)-GAMMALN(1+1/{shape}-0.00001))/0.00002"
    return [
        Heading(say("step_bounds")),
        Statement(say("ask_bounds")),
        Values([
            given("confidence", inputs.confidence),
            scratch("z", "NORMSINV((1+{confidence})/2)", digits=4),
            scratch("lever", "{s1[-1]}/{s0[-1]}+LN({longest}/{scale})", digits=5),
            scratch("digamma", digamma, digits=5),
            scratch("shape_error", "1/({shape}*SQRT(-{r}*{slope[-1]}))", digits=5),
            scratch("scale_error", error("{lever}"), digits=5),
            scratch("mean_error", error("{lever}-{digamma}/{shape}"), digits=5),
            *pair("shape", 0.5), *pair("scale", 0), *pair("mean", 0.5),
        ]),
    ]  # fmt: skip


def _plot(r: int, censored: bool, say: Wording) -> list[Block]:
    outliving = "+SUMPRODUCT(({censored[:]}>={ordered})*{censored_counts[:]})" * censored
    return [
        Heading(say("step_plot")),
        Table(r, [
            numbering("k"),
            working("ordered", "SMALL({failures[:]},{k})"),
            scratch("at_risk", "{r}-{k}+1" + outliving),
            working("empirical", "1-(1-{empirical[i-1]})*{at_risk}/({at_risk}+1)",
                    first="1/({at_risk}+1)", digits=4),
            scratch("x", "LN({ordered})", digits=4),
            scratch("y", "LN(-LN(1-{empirical}))", digits=4),
            scratch("line", "{shape}*LN({ordered}/{scale})", digits=4),
        ]),
        Chart(say("plot"), "ln t", "ln(−ln(1 − F))",
              [Curve(say("observed"), "x", "y", "points"),
               Curve(say("fitted"), "x", "line", "line")]),
    ]  # fmt: skip
