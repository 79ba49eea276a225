"""Practical 5: from the moments of failure to a law, and Pearson's test of it."""

from collections.abc import Mapping
from itertools import accumulate, pairwise
from typing import Annotated, Any, Self

import numpy as np
import pandas as pd
from pydantic import model_validator

from workbook_builder.reliability import laws, pearson, weibull
from workbook_builder.sheets import (
    LARGE,
    SMALL,
    Block,
    Chart,
    Curve,
    Heading,
    Premise,
    Sheet,
    Statement,
    Table,
    Text,
    Values,
    Wording,
    answer,
    given,
    labels,
    numbering,
    scratch,
    working,
)
from workbook_builder.sheets.quantity import Rule
from workbook_builder.tasks.inputs import Fraction, Inputs, KeyedError, Size, sized
from workbook_builder.tasks.parts import law_cells
from workbook_builder.tasks.parts.personal_numbers import book, first_valid
from workbook_builder.tasks.parts.problem_bank import remark, review_questions
from workbook_builder.tasks.parts.weibull_blocks import SHAPE_TOLERANCE, gamma1, shape_by_moments
from workbook_builder.tasks.task import Task, Variant
from workbook_builder.text.messages import Message

WEIBULL_ABOVE = 0.5
_LOST_DEGREES = 3  # the total, and two fitted parameters


class FitInputs(Inputs):
    objects: Annotated[list[Annotated[list[Size], sized(1, 200)]], sized(1, 100)]
    significance: Fraction = 0.05
    note: str = ""

    def times(self) -> np.ndarray:
        return np.concatenate([np.diff([0, *moments]) for moments in self.objects])

    @model_validator(mode="after")
    def _testable(self) -> Self:
        for number, moments in enumerate(self.objects, 1):
            if any(later <= earlier for earlier, later in pairwise(moments)):
                raise KeyedError(f"objects[{number}]", Message("moments_in_order"))
        times = self.times()
        spread = (np.histogram(times, pearson.edges_for(times))[0] > 0).sum()
        if len(times) > 400 or spread < 4 or reference(self)["degrees"] < 1:
            cause = Message("too_few_for_pearson")
            raise KeyedError("objects", cause)
        return self


def describe(inputs: FitInputs, say: Wording, exam: bool) -> list[Sheet]:
    owners = [number for number, moments in enumerate(inputs.objects, 1) for _ in moments]

    def between(i: int, _: int) -> str:
        return "{moments}-{moments[i-1]}" if i and owners[i] == owners[i - 1] else "{moments}"

    k = round(len(owners) ** 0.5)
    return [
        Sheet(say("tab_data"), say("title"), [
            Statement(say("statement")),
            Heading(say("step_times")),
            Table(len(owners), [
                labels("object", owners),
                given("moments", [moment for moments in inputs.objects for moment in moments],
                      kind=Size),
                answer("times", between),
            ]),
            Premise("MIN({times})>0", say("premise_rising")),
        ]),
        Sheet(say("tab"), say("title_law"), [
            *_grouping(k, say),
            *_law(k, inputs, say),
            *remark(inputs.note, say),
            *review_questions(say),
        ]),
    ]  # fmt: skip


def _grouping(k: int, say: Wording) -> list[Block]:
    def counted(i: int, _: int) -> str:
        below = "<=" if i == k - 1 else "<"
        return "SUMPRODUCT(({times[:]}>={left})*({times[:]}" + below + "{left}+{width}))"

    def histogram(name: str) -> Chart:
        term = say.term(name)
        return Chart(
            term.label, say("middle_axis"), term.symbol, [Curve("", "middle", name)], "histogram"
        )

    return [
        Heading(say("step_groups")),
        Statement(say("ask_groups", k=k)),
        Values([
            working("size", "COUNT({times})"),
            answer("start", "10*INT(MIN({times})/10)", 0.5, exact=True, typed=True),
            answer("width", f"10*ROUNDUP((MAX({{times}})-{{start}})/{k}/10,0)", 0.5, exact=True,
                   typed=True),
        ]),
        Table(k, [
            numbering("i"),
            scratch("left", "{start}+({i}-1)*{width}"),
            working("middle", "{left}+{width}/2"),
            answer("counts", counted, exact=True, typed=True),
            answer("shares", "{counts}/{size}", 0.5, digits=4),
            answer("unreliability", "(SUM({counts[:i+1]})-{counts}/2)/{size}", digits=4,
                   probability=True),
            answer("reliability", "1-{unreliability}", 0.5, digits=4, probability=True),
            answer("density", "{counts}/({size}*{width})", digits=SMALL),
        ]),
        histogram("counts"),
        histogram("shares"),
    ]  # fmt: skip


def _law(k: int, inputs: FitInputs, say: Wording) -> list[Block]:
    cells = law_cells.weibull("{shape}", "{scale}"), law_cells.normal("{mean}", "SQRT({variance})")

    def fitted(function: str, t: str) -> str:
        one, other = (law_cells.at(getattr(law, function), t) for law in cells)
        return f"IF({{law}}={{@weibull}},{one},{other})"

    def expected(i: int, _: int) -> str:
        return "{size}*(" + ("1" if i == 0 else "{beyond[i-1]}") + "-{beyond})"

    def beyond(i: int, _: int) -> str | float:
        return fitted("survives", "({left}+{width})") if i < k - 1 else 0

    def pooled(column: str) -> Rule:
        carried = f"+IF({{closed[i+1]}}=1,0,{{pooled_{column}[i+1]}})"
        return lambda i, _: f"{{{column}}}" + (carried if i < k - 1 else "")

    least = pearson.LEAST_EXPECTED
    closed = f"IF(AND({{pooled_expected}}>={least},SUM({{expected[:i]}})>={least}),1,0)"
    term = "IF({closed}=1,({pooled_counts}-{pooled_expected})^2/{pooled_expected},0)"
    verdict = "IF({chi_square}<={critical},{@accepted},{@rejected})"
    weibull_points = 1.0 if reference(inputs)["law"] == "weibull" else 0.0
    return [
        Heading(say("step_law")),
        Statement(say("ask_law")),
        Values([
            answer("mean", "SUMPRODUCT({middle},{counts})/{size}", digits=LARGE, final=True),
            answer("variance", "SUMPRODUCT(({middle}-{mean})^2,{counts})/{size}", digits=LARGE,
                   final=True),
            answer("cv", "SQRT({variance})/{mean}", 0.5, digits=4, final=True),
            answer("law", f"IF({{cv}}>{WEIBULL_ABOVE},{{@weibull}},{{@normal}})", 0.5,
                   choices=["weibull", "normal"], span=2),
        ]),
        Text(say("how_shape")),
        shape_by_moments("{cv}"),
        Values([
            answer("shape", "{cv_shape[-1]}", weibull_points, digits=4, typed=True, final=True,
                   tolerance=SHAPE_TOLERANCE),
            answer("scale", "{mean}/" + gamma1("{shape}"), weibull_points, digits=LARGE,
                   final=True),
        ]),
        Heading(say("step_test")),
        Statement(say("ask_test")),
        Table(k, [
            numbering("test_i"),
            scratch("beyond", beyond, digits=4),
            answer("expected", expected, digits=3),
            scratch("pooled_expected", pooled("expected"), digits=3),
            scratch("pooled_counts", pooled("counts")),
            scratch("closed", closed, first=1),
            scratch("terms", term, digits=4),
        ]),
        Values([
            given("significance", inputs.significance),
            answer("chi_square", "SUM({terms})", digits=4, final=True),
            answer("degrees", f"SUM({{closed}})-{_LOST_DEGREES}", 0.5, exact=True, typed=True,
                   final=True),
            answer("critical", "CHIINV({significance},{degrees})", 0.5, digits=4, typed=True,
                   tolerance=0.002),
            answer("verdict", verdict, 0.5, choices=["accepted", "rejected"], span=2, final=True),
        ]),
        Heading(say("step_curves")),
        Statement(say("ask_curves")),
        Table(k, [
            numbering("fitted_i"),
            scratch("fitted_middle", "{middle}", term="middle"),
            answer("fitted_density", fitted("density", "{fitted_middle}"), 0.5, digits=SMALL),
            answer("fitted_reliability", fitted("survives", "{fitted_middle}"), 0.5, digits=4,
                   probability=True),
            answer("fitted_unreliability", "1-{fitted_reliability}", 0.5, digits=4,
                   probability=True),
        ]),
        Chart(say.term("density").label, say("middle_axis"), say("f_axis"), kind="histogram",
              curves=[
            Curve(say("observed"), "middle", "density"),
            Curve(say("by_law"), "middle", "fitted_density", "line"),
        ]),
        Chart(say("chart_rq"), say("time_axis"), "R, Q", y_range=(0, 1), curves=[
            Curve(f"R, {say('by_law')}", "middle", "fitted_reliability", "line"),
            Curve(f"Q, {say('by_law')}", "middle", "fitted_unreliability", "line"),
            Curve(f"R, {say('observed')}", "middle", "reliability", "points"),
            Curve(f"Q, {say('observed')}", "middle", "unreliability", "points"),
        ]),
    ]  # fmt: skip


def reference(inputs: FitInputs) -> dict[str, Any]:
    times = inputs.times()
    n, edges = len(times), pearson.edges_for(times)
    table = pd.DataFrame(
        {"middle": (edges[1:] + edges[:-1]) / 2, "counts": np.histogram(times, edges)[0]}
    )
    table["shares"] = table["counts"] / n
    table["unreliability"] = table["shares"].cumsum() - table["shares"] / 2
    table["reliability"] = 1 - table["unreliability"]
    table["density"] = np.histogram(times, edges, density=True)[0]
    grouped = np.repeat(table["middle"].to_numpy(), table["counts"])
    mean, sigma = grouped.mean(), grouped.std()
    shape = weibull.shape_for(sigma / mean)
    scale, skewed = mean / weibull.gamma1(shape), sigma / mean > WEIBULL_ABOVE
    law = laws.Weibull(shape, scale) if skewed else laws.Normal(mean, sigma)
    table["expected"] = -n * np.diff([1, *law.survives(edges[1:-1]), 0])
    table["fitted_density"] = law.density(table["middle"])
    table["fitted_reliability"] = law.survives(table["middle"])
    table["fitted_unreliability"] = law.failed_by(table["middle"])
    groups = pearson.merged(table["counts"].to_numpy(), table["expected"].to_numpy())
    degrees = len(groups) - _LOST_DEGREES
    critical = laws.chi_square(degrees).quantile(1 - inputs.significance)
    return {
        "times": times,
        "size": n,
        "start": edges[0],
        "width": edges[1] - edges[0],
        **table,
        "mean": mean,
        "variance": sigma**2,
        "cv": sigma / mean,
        "law": "weibull" if skewed else "normal",
        "shape": shape,
        "scale": scale,
        "merged_counts": groups[:, 0],
        "merged_expected": groups[:, 1],
        "chi_square": pearson.statistic(groups),
        "degrees": degrees,
        "critical": critical,
        "verdict": "accepted" if pearson.statistic(groups) <= critical else "rejected",
    }


def draw(variant: Variant, course: Mapping[str, Any]) -> Mapping[str, Any]:
    if "objects" in course:
        return {}
    if not variant.personal:
        return book("fit")
    stream = variant.stream("fit")

    def attempt() -> Mapping[str, Any] | None:
        law = laws.Weibull(stream.uniform(1.2, 1.6), stream.uniform(300, 460))
        objects = [
            list(accumulate(1 + round(law.quantile(stream.fraction())) for _ in moments))
            for moments in book("fit")["objects"]
        ]
        inputs = FitInputs.model_validate({"objects": objects})
        right = reference(inputs)
        # Nothing may hang on a convention or a rounding: which side of an edge, or of 5, or of 0.5.
        on_an_edge = np.isin(inputs.times(), pearson.edges_for(inputs.times())[1:]).any()
        tails = np.cumsum(right["expected"].to_numpy()[::-1])
        close = (abs(np.array([*tails, *right["expected"]]) - pearson.LEAST_EXPECTED) < 0.1).any()
        poor = on_an_edge or close or right["cv"] < 0.55 or right["start"] == 0
        return None if poor else {"objects": objects}

    return first_valid(attempt)


TASK = Task("fit", FitInputs, describe, reference, draw=draw)
