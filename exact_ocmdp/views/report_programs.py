"""The section of a report that shows the linear programs, as the checker verified them."""

from collections.abc import Iterator, Sequence
from fractions import Fraction

from ..certificate.kinds.cost import cost_bounds
from ..certificate.result import Result
from ..model.model import Model
from ..paper.analysis import ComponentAnalysis, Constraint, RateProgram, components_of, rate_programs_of
from .blocks import clipped
from .document import Block, Formula, Paragraph, Text, factor, formula, power_of_counter, sentence, signed, variable

_COMPONENTS, _TERMS = 4, 6
TREND, _DUAL, _PRIMAL = (variable(letter, bar=True) for letter in "xyz")


def listed(states: list[str]) -> str:
    return ", ".join(states[:8]) + (f", … ({len(states):,} in all)" if len(states) > 8 else "")


def action_name(model: Model, state: str, name: str) -> str:
    return name if model.has_choice(model.numbers[state]) else "(no choice)"


def program_blocks(result: Result, whole: bool) -> Iterator[Block]:
    components, rate_programs = components_of(result), rate_programs_of(result)
    if not components:
        yield Paragraph("There is no end component: at high counter values every run stops in the end.")
        return
    optimum = (
        "Minus the optimum is the trend: the greatest" if result.maximize else "The optimum is the trend: the least"
    )
    stops = "stops, or " if result.model.has_stop else ""
    pace = "slowest" if result.maximize else "fastest"
    yield Paragraph(
        sentence(
            f"At high counter values a run {stops}settles in a maximal end component; "
            f"this model has {len(components):,}. In each, maximise $ subject to one inequality for each action. "
            f"{optimum} mean change $ of the counter per step. The dual solution $ says how often each action is "
            f"played by a strategy that lowers the counter {pace}, whatever that costs. It is positive only where "
            "the slack is 0, and this complementary slackness proves both solutions optimal.",
            variable("x"), TREND, _DUAL,
        )
    )  # fmt: skip
    for component, rated in zip(components if whole else components[:_COMPONENTS], rate_programs):
        yield from _component_blocks(result, component, rated, whole)
    if len(components) > _COMPONENTS and not whole:
        yield Paragraph(f"The first {_COMPONENTS} components are shown.")


def _component_blocks(
    result: Result, component: ComponentAnalysis, rated: RateProgram | None, whole: bool
) -> Iterator[Block]:
    trend, span = formula(TREND, "=", component.trend), formula(variable("V"), "=", component.V)
    facts = sentence(" has $, and its potentials $ span $. ", trend, _PRIMAL, span)
    degree = len(cost_bounds(result.verified).h) - 2
    if component.rate is None:
        who = (
            "Some strategy keeps the counter from falling" if result.maximize else "No strategy makes the counter fall"
        )
        verdict = sentence(f"{who} here, on average.")
    else:
        price = formula(component.rate, power_of_counter(degree)) if degree else formula(component.rate)
        verdict = sentence(
            f"While a run stays in it, a level of descent costs at {'most' if result.maximize else 'least'} $ in the "
            f"long run{', to leading order' if degree else ''}.",
            price,
        )
    yield Paragraph([f"The component of {listed(component.states)}", *facts, *verdict])
    sign = -1 if result.maximize else 1
    constants = [formula("−", variable("x"), signed(sign * row.drift)) for row in component.program]
    yield from _table(result.model, component.program, constants, component.potentials, whole)
    if rated:
        costs = "the costs' leading coefficients" if degree else "the costs"
        if result.maximize:
            costs += ", negated"
        yield Paragraph(
            sentence(
                f"That figure, and the choice of actions, come from a second program, which has {costs}: maximise $. "
                f"Its dual solution says how often the {'dearest' if result.maximize else 'cheapest'} way down plays "
                "each action, per level of descent.",
                variable("g"),
            )
        )
        constants = [
            formula(cost, signed(row.drift), variable("g")) if row.drift else formula(cost)
            for row, cost in zip(rated.rows, rated.costs)
        ]
        yield from _table(result.model, rated.rows, constants, rated.potentials, whole)


def _table(
    model: Model, program: list[Constraint], constants: Sequence[Formula], potentials: dict[str, Fraction], whole: bool
) -> list[Block]:
    most = None if whole else _TERMS

    def inequality(row: Constraint, constant: Formula) -> Formula:
        terms = [formula("+", factor(p), variable("z", r)) for r, p in list(row.successors.items())[:most]]
        if len(row.successors) > len(terms):
            terms.append(formula("+ …"))
        return formula(variable("z", row.state), "≤", constant, *terms)

    rows: Iterator[list[Text]] = (
        [
            action_name(model, row.state, row.action),
            inequality(row, constant),
            *map(formula, (potentials[row.state], row.slack, row.dual)),
        ]
        for row, constant in zip(program, constants)
    )
    header: list[Text] = ["action", "inequality", sentence("primal $", _PRIMAL), "slack", sentence("dual $", _DUAL)]
    return clipped(header, rows, len(program), "row", whole)
