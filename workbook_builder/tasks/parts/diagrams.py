"""A block diagram and its elements' laws as inputs, as formulas and as a picture."""

from collections import Counter
from collections.abc import Collection, Mapping
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Discriminator, Tag, model_validator

from workbook_builder.pictures import diagrams
from workbook_builder.reliability import laws, structure
from workbook_builder.reliability.structure import Gate, Structure
from workbook_builder.sheets import (
    Box,
    Diagram,
    Parallel,
    Premise,
    Quantity,
    Series,
    Wording,
    given,
)
from workbook_builder.sheets.formulas import renamed
from workbook_builder.tasks.inputs import Inputs, KeyedError, Number, Size, between, sized
from workbook_builder.tasks.task import TooLargeError
from workbook_builder.text.messages import Message, any_of, cause_of, suggestion
from workbook_builder.text.notation import literal

from . import law_cells

LONGEST_FORMULA = 3000  # with addresses in place of names it stays within Excel's 8192
_PARAMETERS: dict[str, list[tuple[str, ...]]] = {
    "exponential": [("rate",), ("mean",)],
    "weibull": [("shape", "scale")],
    "normal": [("mean", "sigma")],
    "lognormal": [("mu", "sigma")],
    "gamma": [("shape", "scale"), ("shape", "rate")],
    "uniform": [("low", "high")],
    "constant": [("value",)],
}


def _name(value: object) -> str:
    if type(value) not in (str, int) or not 0 < len(str(value)) <= 60:
        raise ValueError(Message("name_length"))
    return str(value)


Name = Annotated[str, BeforeValidator(_name)]


class LawInputs(Inputs):
    law: Literal["exponential", "weibull", "normal", "lognormal", "gamma", "uniform", "constant"]
    shape: Annotated[Size, between(0.1, 1000)] | None = None
    scale: Size | None = None
    rate: Size | None = None
    mean: Number | None = None
    mu: Annotated[Number, between(-50, 50)] | None = None
    sigma: Size | None = None
    low: Number | None = None
    high: Number | None = None
    value: Number | None = None

    def parameters(self) -> dict[str, float]:
        names = (name for name in LawInputs.model_fields if name != "law")
        return {name: value for name in names if (value := getattr(self, name)) is not None}

    @model_validator(mode="after")
    def _complete(self) -> Self:
        given_, ways = self.parameters(), _PARAMETERS[self.law]
        if set(given_) not in map(set, ways):
            keys = any_of([Message("both", first=a, second=b) if b else a for a, *b in ways])
            raise KeyedError("law", Message("law_takes", law=self.law, keys=keys))

        def refusal(key: str, rule: Message) -> KeyedError:
            return KeyedError(key, Message("is_but_must", value=given_[key], rule=rule))

        if self.law == "exponential" and given_.get("mean", 1) <= 0:
            raise refusal("mean", Message("be_above", least=0))
        if self.law == "lognormal" and given_["sigma"] > 5:
            raise refusal("sigma", Message("be_at_most", most=5))
        if given_.get("high", 1) <= given_.get("low", 0):
            raise refusal("high", Message("be_above", least="low"))
        return self

    def distribution(self) -> laws.Law:
        x = self.parameters()
        match self.law:
            case "exponential":
                return laws.exponential(x.get("rate") or 1 / x["mean"])
            case "gamma":
                return laws.Gamma(x["shape"], x.get("scale") or 1 / x["rate"])
            case "constant":
                return laws.Uniform(x["value"], x["value"])
        kinds: Any = {"weibull": laws.Weibull, "normal": laws.Normal, "lognormal": laws.Lognormal}
        law: laws.Law = kinds.get(self.law, laws.Uniform)(**x)
        return law

    def cells(self, prefix: str) -> law_cells.LawCells:
        x = {name: f"{{{prefix}_{name}}}" for name in self.parameters()}
        match self.law:
            case "exponential":
                return law_cells.exponential(x.get("rate") or f"(1/{x['mean']})")
            case "gamma":
                return law_cells.gamma(x["shape"], x.get("scale") or f"(1/{x['rate']})")
            case "constant":
                return law_cells.LawCells(f"IF(#<{x['value']},1,0)", "", "", x["value"], x["value"])
        cells: law_cells.LawCells = getattr(law_cells, self.law)(**x)
        if self.law == "weibull" and (self.shape or 0) > 10:
            # Far from the scale the power overflows, and LibreOffice refuses its underflow too.
            capped = f"(#*(#<2*{x['scale']})+2*{x['scale']}*(#>=2*{x['scale']}))"
            return cells._replace(survives=f"EXP(-EXP({x['shape']}*LN({capped}/{x['scale']})))")
        return cells

    def givens(self, prefix: str, owner: str, say: Wording) -> list[Quantity]:
        start = f"{literal(owner)}: {say(f'law_{self.law}')}"
        givens = []
        for name, value in self.parameters().items():
            term = say.term(f"parameter_{name}")
            wording = {"label": f"{start}, {term.label}", "symbol": term.symbol}
            kind = LawInputs.kind_of(name)
            givens.append(given(f"{prefix}_{name}", value, wording=wording, kind=kind))
        return givens

    def premises(self, prefix: str, is_duration: bool = True) -> list[Premise]:
        """What the givens' own limits leave out."""
        rules = {"uniform": ["{low}<{high}"], "lognormal": ["{sigma}<=5"]}.get(self.law, [])
        if is_duration or self.law == "exponential":
            positive = {"mean": "0<{mean}", "low": "0<={low}", "value": "0<{value}"}
            rules += [positive[name] for name in self.parameters() if name in positive]
        names = {name: f"{prefix}_{name}" for name in self.parameters()}
        return [Premise(renamed(rule, names)) for rule in rules]

    def require_duration(self, key: str) -> None:
        if self.distribution().expectation() <= 0 or (self.low or 0) < 0:
            raise KeyedError(key, Message("duration_positive"))


def number_or_law(number: Any) -> Any:
    """The type of an entry that is either a number or a table with a law."""
    either = Annotated[number, Tag("[number]")] | Annotated[LawInputs, Tag("[law]")]
    tag = Discriminator(
        lambda value: "[law]" if isinstance(value, Mapping | LawInputs) else "[number]"
    )
    return Annotated[either, tag]


class Diagrammed(Inputs):
    structure: str | None = None
    paths: Annotated[list[Annotated[list[Name], sized(1, 300)]], sized(1, 2000)] | None = None

    def gate(self) -> Structure:
        if (self.structure is None) == (self.paths is None):
            raise KeyedError("structure", Message("structure_or_paths"))
        if self.structure is None:
            return structure.parallel(*(structure.series(*path) for path in self.paths or []))
        try:
            return structure.parse(self.structure)
        except ValueError as error:
            raise KeyedError("structure", cause_of(error)) from None

    def require_elements(self, elements: Collection[str]) -> None:
        used = dict.fromkeys(structure.leaves(self.gate()))
        for name in used:
            if name not in elements:
                cause = Message("unknown_element", name=name, hint=suggestion(name, elements))
                raise KeyedError("paths" if self.paths else "structure", cause)
        for name in elements:
            if name not in used:
                raise KeyedError(f"elements.{name}", Message("element_unused"))


def picture(gate: Structure, say: Wording) -> Diagram:
    def part(inner: Structure) -> diagrams.Structure:
        if isinstance(inner, str):
            return Box(literal(inner))
        parts, k = [part(each) for each in inner.parts], inner.needed
        if inner.cold:
            return Parallel(*parts, gate=say("standby_gate"))
        if k == len(parts):
            return Series(*parts)
        return Parallel(*parts, gate=f"{k}/{len(parts)}" if k > 1 else "")

    return Diagram(part(gate))


def given_that(gate: Structure, name: str, works: bool) -> Structure | bool:
    """The structure that is left when one element's state is known."""
    if isinstance(gate, str):
        return works if gate == name else gate
    parts = [given_that(part, name, works) for part in gate.parts]
    unknown = [part for part in parts if not isinstance(part, bool)]
    return _gate(gate.needed - parts.count(True), unknown)


def _gate(needed: int, parts: list[Structure]) -> Structure | bool:
    if needed <= 0 or needed > len(parts):
        return needed <= 0
    return parts[0] if len(parts) == 1 else Gate(needed, tuple(parts))


def chance_formula(gate: Structure | bool, p: Mapping[str, str]) -> str:
    """P of a structure, by the rules for series and parallel and by decomposition on an element."""
    if not isinstance(gate, Gate):
        return p[gate] if isinstance(gate, str) else str(int(gate))

    def factor(part: Structure | bool) -> str:
        text = chance_formula(part, p)
        return f"({text})" if isinstance(part, Gate) else text

    parts_with = Counter(name for part in gate.parts for name in set(structure.leaves(part)))
    are_independent = max(parts_with.values()) == 1
    if are_independent and gate.needed == len(gate.parts):
        text = "*".join(map(factor, gate.parts))
    elif are_independent and gate.needed == 1:
        text = "1-" + "*".join(f"(1-{factor(part)})" for part in gate.parts)
    elif are_independent:
        pivot, rest = factor(gate.parts[0]), list(gate.parts[1:])
        works, failed = (factor(_gate(gate.needed - k, rest)) for k in (1, 0))
        text = f"{pivot}*{works}+(1-{pivot})*{failed}"
    else:
        name = max(p, key=list(structure.leaves(gate)).count)
        works, failed = (factor(given_that(gate, name, state)) for state in (True, False))
        text = f"{p[name]}*{works}+(1-{p[name]})*{failed}"
    TooLargeError.past("structure", len(text), LONGEST_FORMULA, Message("counted_characters"))
    return text


def life_formula(gate: Structure, values: Mapping[str, str]) -> str:
    """The system's life from its elements' lives. With no standby, also its state from theirs."""
    if isinstance(gate, str):
        return values[gate]
    parts, k = [life_formula(part, values) for part in gate.parts], gate.needed
    if gate.cold:  # the normal law can give a negative life
        text = f"SUM({','.join(f'MAX(0,{part})' for part in parts)})"
    elif k in (1, len(parts)):
        text = f"{'MAX' if k == 1 else 'MIN'}({','.join(parts)})"
    else:
        # Padded so that the k-th largest is the median, since LARGE takes only a range.
        surplus = len(parts) + 1 - 2 * k
        text = f"MEDIAN({','.join(parts + ['1E+300' if surplus > 0 else '0'] * abs(surplus))})"
    TooLargeError.past("structure", len(text), LONGEST_FORMULA, Message("counted_characters"))
    return text
