"""The two sheets: the model, from the description to the equations, and its solution."""

from collections import Counter
from collections.abc import Callable, Iterable

from workbook_builder.reliability.duplex import START, Transition
from workbook_builder.sheets import (
    CODE,
    LARGE,
    SCIENTIFIC,
    SMALL,
    Block,
    Conclusions,
    Edge,
    Figure,
    Graph,
    Heading,
    Node,
    Quantity,
    Sheet,
    Statement,
    Table,
    Text,
    Values,
    Wording,
    answer,
    check,
    given,
    labels,
    numbering,
    scratch,
    working,
)

from .inputs import MarkovInputs
from .reference import expected_states

EXAM_STATES = 12
"""The states that an exam handout has room for."""
Spelling = Callable[[Iterable[Transition]], str]


def describe(inputs: MarkovInputs, say: Wording, exam: bool) -> list[Sheet]:
    return [
        Sheet(say("tab_model"), say("title"), _model(inputs, say, exam)),
        Sheet(say("tab_solution"), say("title_solution"), _solution(inputs, say)),
    ]


def _gathered(steps: Iterable[Transition]) -> list[tuple[str, ...]]:
    """The rates, with each pair x·α and x·(1 − α) put together again as x."""
    terms = [step.factors for step in steps]
    for share in ("gamma", "beta", "alpha"):
        for term in [term for term in terms if term[-1] == share]:
            if (rest := (*term[:-1], f"1-{share}")) in terms:
                terms.remove(rest)
                terms[terms.index(term)] = term[:-1]
    return terms


def _sum(steps: Iterable[Transition], name: Callable[[str], str], times: str, gap: str) -> str:
    """The sum of the rates, with equal terms gathered."""

    def factor(text: str) -> str:
        minus = " − " if gap else "-"
        return f"(1{minus}{name(text[2:])})" if text.startswith("1-") else name(text)

    terms = Counter(times.join(map(factor, term)) for term in _gathered(steps))
    return f"{gap}+{gap}".join(
        term if count == 1 else f"{count}{times}{term}" for term, count in terms.items()
    )


def _in_cells(steps: Iterable[Transition]) -> str:
    return _sum(steps, lambda name: f"{{{name}}}", "*", "")


def _coefficient(steps: list[Transition], row: str, column: str, spell: Spelling) -> str:
    """What multiplies the probability of state `column` in the equation of state `row`."""
    if row != column:
        return spell(step for step in steps if step[:2] == (column, row))
    outflow = spell(step for step in steps if step.source == row)
    if not outflow:
        return ""
    return f"-({outflow})" if "+" in outflow else f"-{outflow}"


def _description(inputs: MarkovInputs, say: Wording) -> str:
    kinds = [say(f"kind_{kind}") for kind in inputs.reserve_failures.split("+") if kind != "none"]
    sentences = [say(f"{name}_{getattr(inputs, name)}") for name in ("reserve", "repair", "switch")]
    if kinds:
        key = "two_kinds" if kinds[1:] else "one_kind"
        sentences.insert(1, say(key, first=kinds[0], second=kinds[-1]))
    sentences.append(say(f"crew_{inputs.crew}"))
    sentences += [
        say(name) for name in ("false_switching", "time_reserve") if getattr(inputs, name)
    ]
    return " ".join(sentences)


def _rules(inputs: MarkovInputs, say: Wording) -> str:
    applies = {
        "rule_general": True,
        "rule_repair": True,
        "rule_switch": inputs.switch == "imperfect",
        f"rule_{inputs.repair}": True,
        "rule_hidden": inputs.reserve_failures not in ("evident", "none"),
        "rule_check": "checked" in inputs.reserve_failures,
        "rule_false": inputs.false_switching,
        "rule_crew": inputs.crew != "on-site",
        "rule_time": inputs.time_reserve,
    }
    return "\n".join(say(key) for key in applies if applies[key])


def _meaning(state: str, say: Wording) -> str:
    parts = [key for key in (f"state_{state[:3]}", f"state_{state[3:]}") if say.has(key)]
    return "; ".join(map(say, parts))


def _model(inputs: MarkovInputs, say: Wording, exam: bool) -> list[Block]:
    system, expected = inputs.system(), expected_states(inputs)
    states, steps = system.states(), system.transitions()

    def in_symbols(steps: Iterable[Transition]) -> str:
        return _sum(steps, lambda name: say.term(name).symbol, "·", " ")

    def equation(row: str) -> str:
        terms = [(_coefficient(steps, row, state, in_symbols), state) for state in states]
        text = " + ".join(f"{rate}·p_({state})" for rate, state in terms if rate)
        return f"dp_({row})/dt = " + text.replace("+ -", "− ").replace("-", "−")

    def symbols(row: str) -> list[str]:
        return [_coefficient(steps, row, to, in_symbols).replace("-", "−") or "0" for to in states]

    ours = answer if exam else given
    graph = Graph(
        tuple(Node(state, system.is_down(state)) for state in states),
        tuple(Edge(states.index(s.source), states.index(s.target), in_symbols([s])) for s in steps),
    )
    return [
        Statement(_description(inputs, say)),
        Statement(say("statement")),
        Values([given(name, value) for name, value in inputs.parameters().items()]),
        Heading(say("step_states")),
        Statement(say("coding")),
        Statement(_rules(inputs, say)),
        *([Statement(say("ask_states"))] if exam else []),
        Table(len(expected), exam_rows=EXAM_STATES if exam else 0, columns=[
            numbering("state_number"),
            ours("states", value=expected, digits=CODE, typed=True),
            (scratch if exam else labels)(
                "meaning", value=[_meaning(state, say) for state in expected], span=5),
            ours("condition", value=["down" if system.is_down(s) else "up" for s in expected],
                 choices=["up", "down"]),
        ]),
        Table(len(steps), [
            labels("source", [step.source for step in steps], digits=CODE),
            labels("target", [step.target for step in steps], digits=CODE),
            labels("event", [say(f"event_{step.event}") for step in steps], span=4),
            labels("rate", [in_symbols([step]) for step in steps], span=2, notation=True),
        ]),
        Figure(say("graph"), graph),
        Heading(say("step_equations")),
        Text(say("how_equations")),
        Table(len(states), [
            labels("equation_of", states, term="state", digits=CODE),
            scratch("equations", value=[equation(state) for state in states],
                    span=max(7, len(states)), notation=True),
        ]),
        Table(len(states), [
            labels("symbols_of", states, term="state", digits=CODE),
            scratch("symbols", value=[symbols(row) for row in states], heads=states, notation=True),
        ]),
    ]  # fmt: skip


def _solution(inputs: MarkovInputs, say: Wording) -> list[Block]:
    system, states, replaced = inputs.system(), inputs.listed(), inputs.replaced()
    steps, n = system.transitions(), len(states)
    condition = f"{{condition[:{n}]}}"
    absent = len({step[:2] for step in steps if not {step.source, step.target} <= set(states)})

    def rows_of(name: str) -> Quantity:
        return labels(f"{name}_of", states, term="state", digits=CODE)

    def square(quantity: Quantity, footer: Quantity | None = None) -> Table:
        quantity.heads = states
        return Table(
            n, [rows_of(quantity.name), quantity], footer, exam_rows=EXAM_STATES, square=True
        )

    def coefficient(i: int, j: int) -> str | float:
        return _coefficient(steps, states[i], states[j], _in_cells) or 0

    def failing(i: int, _: int) -> str:
        return f"IF({{condition}}={{@up}},SUMIF({condition},{{@down}},{{matrix[:,{i}]}}),0)"

    # A student may take the outflows from the graph, not from the diagonal of their matrix.
    stays = [
        f"{{p[{i}]}}/({_in_cells(step for step in steps if step.source == state)})"
        for i, state in enumerate(states)
        if system.is_down(state) and state in system.states()
    ]
    up = [i for i, state in enumerate(states) if not system.is_down(state)] or [0]
    up.sort(key=lambda i: states[i] != START)
    up_states = [states[i] for i in up]
    return [
        Heading(say("step_matrix")),
        Statement(say("ask_matrix")),
        square(answer("matrix", coefficient, 8, typed=True, sparse=True, absent=absent,
                      graph="by_column"),
               check("column_sums", "ROUND(SUM({matrix[:,j]}),10)", "{matrix[:,j]}")),
        Heading(say("step_system")),
        Statement(say("ask_system")),
        square(answer("system", lambda i, _: 1 if i == replaced else "{matrix}",
                      typed=True, sparse=True)),
        Heading(say("step_inverse")),
        Text(say("how_inverse")),
        square(answer("inverse", "MINVERSE({system})", 2, array=True, digits=4)),
        Heading(say("step_p")),
        Table(n, exam_rows=EXAM_STATES, columns=[
            rows_of("p"),
            working("b", lambda i, _: int(i == replaced), typed=True, sparse=True),
            answer("p", "MMULT({inverse},{b})", 3, array=True, digits=SMALL, probability=True),
            scratch("outflow", lambda i, _: f"-{{matrix[{i},{i}]}}"),
            scratch("stay", "{p}/{outflow}", digits=SMALL),
            scratch("failing", failing, digits=SMALL),
        ]),
        Values([check("total", "ROUND(SUM({p}),10)", "{p}")]),
        Heading(say("step_indicators")),
        Statement(say("ask_indicators")),
        Values([
            answer("availability", f"SUMIF({condition},{{@up}},{{p}})", digits=8,
                   probability=True, final=True),
            answer("unavailability", f"SUMIF({condition},{{@down}},{{p}})", digits=SCIENTIFIC,
                   probability=True, final=True),
            answer("repair_time", f"SUMIF({condition},{{@down}},{{stay}})/{{unavailability}}", 2,
                   accept=[f"({'+'.join(stays) or 0})/{{unavailability}}", "{repair_time_exact}"],
                   digits=LARGE, final=True),
            answer("uptime", "{repair_time}*(1/{unavailability}-1)", accept=["{uptime_exact}"],
                   digits=LARGE, final=True),
            answer("gain", "{lambda0}/({mu_repair}*{unavailability})", digits=LARGE, final=True),
        ]),
        Heading(say("step_exact")),
        Text(say("how_exact")),
        Table(len(up), [
            labels("up_of", up_states, term="state", digits=CODE),
            scratch("up_matrix", lambda i, j: f"{{matrix[{up[i]},{up[j]}]}}", heads=up_states),
            scratch("up_start", lambda i, _: -int(i == 0)),
            scratch("up_times", "MMULT(MINVERSE({up_matrix}),{up_start})", array=True,
                    digits=LARGE),
        ]),
        Values([
            working("failure_frequency", "SUMPRODUCT({p},{failing})", digits=SCIENTIFIC,
                    final=True),
            working("repair_time_exact", "{unavailability}/{failure_frequency}", digits=LARGE,
                    final=True),
            working("uptime_exact", "{availability}/{failure_frequency}", digits=LARGE, final=True),
            working("mttf", "SUM({up_times})", digits=LARGE, final=True),
        ]),
        Conclusions(
            say("conclusions"),
            say.live("on_availability", minutes="{unavailability}*8760*60"),
            say.live("on_times"),
            say.live("on_gain", verdict="IF({gain}>=2,{@repays},{@does_not_repay})"),
        ),
    ]  # fmt: skip
