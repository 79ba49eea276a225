"""The expected number of failures beside its asymptote: when the long-run mean may be used."""

from workbook_builder.sheets import (
    LARGE,
    PERCENT,
    SMALL,
    Chart,
    Curve,
    Quantity,
    Sheet,
    Statement,
    Table,
    Text,
    Values,
    labels,
    scratch,
    working,
)
from workbook_builder.tasks.parts.chain_blocks import states_column

from .in_time import InTime
from .reference import OFFSETS

RESULTS = [
    *OFFSETS,
    "renewal_t",
    "renewal_asymptote_t",
    "renewal_by_mean_t",
    "renewal_error_t",
    "failures_asymptote_t",
]


def renewal(in_time: InTime) -> Sheet:
    """For a graph that keeps failing and coming back."""
    say, heads, start = in_time.say, in_time.heads, in_time.inputs.graph.start

    def lag(name: str, steady: str) -> list[Quantity]:
        """How much longer than in the steady state the process stays in each state, in all."""

        def side(i: int, _: int) -> str | float:
            return 0 if i == in_time.shape.anchor else f"{steady}{'-1' if i == start else ''}"

        return [
            scratch(f"{name}_side", side, digits=SMALL),
            scratch(name, f"MMULT(MINVERSE({{system}}),{{{name}_side}})", array=True, digits=SMALL),
        ]

    def expected(k: int, level: int | None = None) -> str:
        spent = in_time.working.spent(k, level=level)
        return f"SUMPRODUCT(MMULT({spent},{{up_failing[:]}}))"

    longest, levels, halved = in_time.halvings(in_time.working)
    curves = [
        Curve(say("curve_renewal"), "renewal_curve_t", "renewal_curve"),
        Curve(say("curve_by_mean"), "renewal_curve_t", "by_mean_curve", "line"),
        Curve(say("curve_asymptote"), "renewal_curve_t", "asymptote_curve", "line"),
    ]
    ratio = Curve("", "renewal_curve_t", "ratio_curve")
    return Sheet(say("tab_renewal"), say("title_renewal"), [
        Statement(say("ask_renewal"), RESULTS),
        Text(say("how_renewal")),
        Table(len(heads), [states_column("lag", heads),
                           *lag("up_lag", "{p}*{is_up}/{availability}"), *lag("lag", "{p}")]),
        Values([
            working("renewal_offset", "SUMPRODUCT({up_lag},{failing}-{is_up}/{uptime_exact})",
                    digits=SMALL, noise=1e-13),
            working("failures_offset", "SUMPRODUCT({lag},{failing})", digits=SMALL, noise=1e-13),
        ]),
        in_time.table(
            "renewal",
            working("renewal_t", in_time.each(expected), digits=SMALL),
            working("renewal_asymptote_t", "{renewal_by_mean_t}+{renewal_offset}", digits=SMALL),
            working("renewal_by_mean_t", "{times}/{uptime_exact}", digits=SMALL),
            working("renewal_error_t", "{renewal_by_mean_t}/{renewal_t}-1", digits=PERCENT,
                    noise=1e-9),
            scratch("calendar", "{failures_t}", term="failures_t", digits=SMALL),
            working("failures_asymptote_t", "{times}/{mtbf}+{failures_offset}", digits=SMALL),
        ),
        Values([scratch("renewal_from", "100*ABS({renewal_offset})*{uptime_exact}", digits=LARGE)]),
        Table(len(levels), [
            labels("renewal_curve_t", formula=halved, term="time", digits=SMALL),
            scratch("renewal_curve", [expected(longest, n) for n in levels], term="renewal_t",
                    digits=SMALL),
            scratch("by_mean_curve", "{renewal_curve_t}/{uptime_exact}", term="renewal_by_mean_t",
                    digits=SMALL),
            scratch("asymptote_curve", "{by_mean_curve}+{renewal_offset}",
                    term="renewal_asymptote_t", digits=SMALL),
            scratch("ratio_curve", "{renewal_curve}/{by_mean_curve}", digits=4),
        ]),
        Chart(say("title_renewal"), say("operating_axis"), "H", curves),
        Chart(say.term("ratio_curve").label, say("operating_axis"), "H_0/H_2", [ratio],
              log_x=True),
    ])  # fmt: skip
