"""Practical 7: failure modes, effects and criticality."""

from collections.abc import Mapping
from typing import Annotated, Any, Literal, Self, get_args

import pandas as pd
from pydantic import Field, model_validator

from workbook_builder.sheets import (
    PERCENT,
    Block,
    Chart,
    Curve,
    Heading,
    Quantity,
    Sheet,
    Statement,
    Table,
    Wording,
    answer,
    given,
    labels,
    numbering,
    scratch,
    working,
)
from workbook_builder.tasks.inputs import (
    Count,
    Inputs,
    KeyedError,
    Probability,
    at_most,
    sized,
)
from workbook_builder.tasks.parts.personal_numbers import book
from workbook_builder.tasks.parts.problem_bank import review_questions
from workbook_builder.tasks.task import Reference, Task, Variant
from workbook_builder.text.messages import Message

Severity = Literal["IV", "III", "II", "I"]
Frequency = Literal["frequent", "probable", "possible", "rare", "improbable"]
Consequence = Literal["unnoticed", "slight", "degraded", "unusable", "dangerous"]
Preset = Literal["seat", "body", "gland", "joint", "no_close", "no_open"]

RANKS = dict(zip(get_args(Frequency), ("AAAC", "AABC", "ABBD", "ABCD", "BCCD")))
"""By frequency; the letters go by severity, from IV to I."""
BANDS = [(1, 1), (2, 3), (4, 6), (7, 8), (9, 10)]
"""The scores for each consequence, and for each band of the chance of detection."""
DETECTION_EDGES = [0.95, 0.85, 0.45, 0.25]
_B1 = dict(zip(get_args(Frequency), ((7, 10), (4, 6), (3, 4), (2, 3), (1, 1))))
_CHANCES = (0.99, 0.98, 0.97, 0.92, 0.9, 0.88, 0.8, 0.7, 0.6, 0.5, 0.4, 0.35, 0.3, 0.2, 0.1)
Text = Annotated[str, Field(max_length=300)]


class Mode(Inputs):
    """A `preset` gives the texts of one of the gate valve's modes; others need their own."""

    preset: Preset | None = None
    element: Text = ""
    mode: Text = ""
    cause: Text = ""
    local_effect: Text = ""
    system_effect: Text = ""
    detection: Text = ""
    remedy: Text = ""
    severity: Severity
    consequence: Consequence
    frequency: Frequency
    b1: Annotated[Count, at_most(10)]
    detection_chance: Probability

    @model_validator(mode="after")
    def _described(self) -> Self:
        if not self.preset and not self.mode:
            raise KeyedError("mode", Message("mode_or_preset"))
        return self

    def text(self, field: str, say: Wording) -> str:
        own: str = getattr(self, field)
        return own or (say(f"{self.preset}_{field}") if self.preset else "—")

    def b2(self) -> tuple[int, int]:
        return BANDS[get_args(Consequence).index(self.consequence)]

    def b3(self) -> tuple[int, int]:
        """A chance on an edge is in the better band, except that the best begins above 0.95."""
        chance, (top, *lower) = self.detection_chance, DETECTION_EDGES
        if chance > top:
            return BANDS[0]
        return BANDS[1 + sum(chance < edge for edge in lower)]


class FmecaInputs(Inputs):
    modes: Annotated[list[Mode], sized(1, 30)]


def describe(inputs: FmecaInputs, say: Wording, exam: bool) -> list[Sheet]:
    blocks = [
        Statement(say("statement")),
        *_worksheet(inputs.modes, say),
        *_scales(say),
        *_scores(inputs.modes, say),
        *review_questions(say),
    ]
    return [Sheet(say("tab"), say("title"), blocks)]


def _worksheet(modes: list[Mode], say: Wording) -> list[Block]:
    def texts(field: str, span: int) -> Quantity:
        return labels(field, [mode.text(field, say) for mode in modes], span=span)

    def table(number: int, *columns: Quantity) -> Table:
        return Table(len(modes), [numbering(f"mode_{number}"), *columns], statement=True)

    effects = [
        " ".join(
            [m.text("system_effect", say), say(f"harm_{m.severity}"), say(f"state_{m.consequence}")]
        )
        for m in modes
    ]
    return [
        Heading(say("step_modes")),
        table(1, texts("element", 2), texts("mode", 3), texts("cause", 3)),
        table(2, texts("local_effect", 3), labels("system_effect", effects, span=5)),
        table(3, labels("experience", [say(f"seen_{mode.frequency}") for mode in modes], span=2),
              texts("detection", 3), texts("remedy", 3)),
    ]  # fmt: skip


def _scales(say: Wording) -> list[Block]:
    return [
        Heading(say("step_scales")),
        Statement(say("scales")),
        Table(len(RANKS), statement=True, columns=[
            labels("classes", [say(name) for name in RANKS], term="frequency", span=3),
            labels("ranks", [list(row) for row in RANKS.values()], heads=get_args(Severity)),
        ]),
        Statement(say("rank_meanings")),
    ]  # fmt: skip


def _scores(modes: list[Mode], say: Wording) -> list[Block]:
    def band(end: int) -> str:
        formula = str(BANDS[-1][end])
        for scores, edge in list(zip(BANDS, DETECTION_EDGES))[::-1]:
            above = ">" if scores == BANDS[0] else ">="
            formula = f"IF({{detection_chance}}{above}{edge},{scores[end]},{formula})"
        return formula

    n, b2 = len(modes), [[mode.b2()[end] for mode in modes] for end in (0, 1)]
    column = 'MATCH({severity},{"IV","III","II","I"},0)'
    return [
        Heading(say("step_scores")),
        Table(n, [
            numbering("mode_4"),
            answer("severity", value=[mode.severity for mode in modes], choices=get_args(Severity),
                   span=2),
            answer("frequency", value=[mode.frequency for mode in modes], choices=list(RANKS),
                   span=3),
            answer("rank", f"INDEX({{ranks[:,:]}},MATCH({{frequency}},{{classes[:]}},0),{column})",
                   choices=list("ABCD"), final=True),
        ]),
        Table(n, [
            numbering("mode_5"),
            given("b1", [mode.b1 for mode in modes], kind=Mode.kind_of("b1")),
            answer("b2", b2[0], exact=True, typed=True, between=(b2[0], b2[1])),
            given("detection_chance", [mode.detection_chance for mode in modes],
                  kind=Probability),
            answer("b3", band(0), exact=True, typed=True, between=(band(0), band(1))),
            answer("criticality", "{b1}*{b2}*{b3}", exact=True, final=True),
            answer("place", "RANK({criticality},{criticality[:]})", exact=True, typed=True),
            working("criticality_max", [f"{{b1}}*{most}*{band(1)}" for most in b2[1]], final=True),
        ]),
        Heading(say("step_pareto")),
        Table(n, [
            numbering("order"),
            scratch("sort_key", "{criticality}-{order}/100"),
            scratch("ranked", "MATCH(LARGE({sort_key[:]},{order}),{sort_key[:]},0)"),
            working("share", "INDEX({criticality[:]},{ranked})/SUM({criticality[:]})",
                    digits=PERCENT),
            working("cumulative", "SUM({share[:i+1]})", digits=PERCENT),
        ]),
        Chart(say("pareto"), say.term("ranked").label, say("share_axis"), kind="bars",
              y_range=(0, 1), curves=[
            Curve(say.term("share").label, "ranked", "share"),
            Curve(say.term("cumulative").label, "ranked", "cumulative", "line"),
        ]),
    ]  # fmt: skip


def reference(inputs: FmecaInputs) -> Reference:
    """Scores are the lowest of their bands; any other in the band is right too."""
    table = pd.DataFrame(
        {
            "severity": mode.severity,
            "frequency": mode.frequency,
            "rank": RANKS[mode.frequency][get_args(Severity).index(mode.severity)],
            "b2": mode.b2()[0],
            "b3": mode.b3()[0],
            "criticality": mode.b1 * mode.b2()[0] * mode.b3()[0],
            "criticality_max": mode.b1 * mode.b2()[1] * mode.b3()[1],
        }
        for mode in inputs.modes
    )
    criticality = table["criticality"]
    share = criticality.sort_values(ascending=False) / criticality.sum()
    place = criticality.rank(ascending=False, method="min").astype(int)
    return {**table, "place": place, "share": share, "cumulative": share.cumsum()}


def draw(variant: Variant, course: Mapping[str, Any]) -> Mapping[str, Any]:
    modes = book("fmeca")["modes"]
    if not variant.personal:
        return {"modes": modes}
    stream, classes = variant.stream("fmeca"), list(RANKS)

    def varied(mode: dict[str, Any]) -> dict[str, Any]:
        at = classes.index(mode["frequency"])
        frequency = stream.choice(classes[max(0, at - 1) : at + 2])
        near = [chance for chance in _CHANCES if abs(chance - mode["detection_chance"]) < 0.2]
        scores = {"b1": stream.integer(*_B1[frequency]), "detection_chance": stream.choice(near)}
        return mode | scores | {"frequency": frequency}

    return {"modes": [varied(mode) for mode in stream.shuffled(modes)]}


TASK = Task("fmeca", FmecaInputs, describe, reference, draw=draw)
