"""An analysis as text for a screen, and as JSON."""

import textwrap
from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from typing import Any

from ..base.rationals import exact_text, short_text
from ..base.tokens import quoted
from ..base.words import counted
from ..paper.analysis import Analysis, ComponentAnalysis, Constants, Constraint, RateProgram
from .summary import check_lines, question_json, question_lines
from .tables import aligned

_ROWS, _COMPONENTS = 16, 8


def _table(header: list[str], rows: list[list[str]]) -> list[str]:
    more = [f"  … {counted(len(rows) - _ROWS, 'more row')} in --json"] if len(rows) > _ROWS else []
    return aligned([header, *rows[:_ROWS]]) + more


def _set(names: Iterable[str]) -> str:
    listed = list(map(quoted, names))
    return "{" + ", ".join(listed[:10]) + (f", … {len(listed):,} in all" if len(listed) > 10 else "") + "}"


def inequality(constraint: Constraint, cost: Fraction | None = None) -> str:
    """A row of the trend program or, given its cost, of the rate program."""
    drift = f" {'+' if constraint.drift > 0 else '-'} {short_text(abs(constraint.drift))}" if constraint.drift else ""
    terms = (f" + {_factor(p)}z[{quoted(r)}]" for r, p in constraint.successors.items())
    if cost is None:
        first = f"-x{drift}"
    elif drift:
        first = f"{short_text(cost)}{drift} g"
    else:
        first = short_text(cost)
    return f"z[{quoted(constraint.state)}] ≤ {first}{''.join(terms)}"


def _factor(number: Fraction) -> str:
    return "" if number == 1 else f"{short_text(number)} "


def _program_lines(
    title: str, program: list[Constraint], potentials: dict[str, Fraction], costs: Sequence[Fraction | None]
) -> list[str]:
    rows = [
        [
            textwrap.shorten(inequality(row, cost), 70, placeholder=" …"),
            quoted(row.action),
            *map(short_text, (potentials[row.state], row.slack, row.dual)),
        ]
        for row, cost in zip(program[: _ROWS + 1], costs)
    ]
    return _table([title, "action", "z̄", "slack", "dual ȳ"], rows + [[]] * (len(program) - len(rows)))


def _component_lines(number: int, component: ComponentAnalysis, rated: RateProgram | None) -> list[str]:
    rate = "" if component.rate is None else f", cost per level {short_text(component.rate)}"
    lines = [
        f"Component {number}: {_set(component.states)}",
        f"  trend x̄ = {short_text(component.trend)}, V = {short_text(component.V)}{rate}",
        f"  support of ȳ: {_set(component.support)}",
        *_program_lines("𝓛: maximise x subject to", component.program, component.potentials, [None] * (_ROWS + 1)),
    ]
    if rated:
        lines.append("  𝓛 ignores the costs. The cost per level, and with it σ, is decided by:")
        lines += _program_lines("maximise g subject to", rated.rows, rated.potentials, rated.costs)
    return lines


def analysis_lines(analysis: Analysis) -> list[str]:
    case = {"A": "case (A): the trend is not negative", "B": "case (B): the trend is negative"}
    shape = f"Strongly connected, {case[analysis.case]}" if analysis.case else "Not strongly connected"
    lines = [f"{shape}; {counted(len(analysis.components), 'maximal end component')}."]
    for number, component in enumerate(analysis.components[:_COMPONENTS], 1):
        lines += _component_lines(number, component, analysis.rate_programs[number - 1])
    if len(analysis.components) > _COMPONENTS:
        lines.append(f"… {counted(len(analysis.components) - _COMPONENTS, 'more component')} in --json")
    lines.append(f"Q_fin = {_set(analysis.q_fin)}")
    if analysis.slopes:
        rows = [
            [quoted(q), short_text(-1 / a) if a else "none", short_text(a), quoted(analysis.sigma[q])]
            for q, a in analysis.slopes.items()
        ]
        lines += _table(["state", "t_q", "1/|t_q|", "σ"], rows)
    if sharp := analysis.sharp:
        line = "(n - V)/|x̄| ≤ Val ≤ (n + U)/|x̄|" if sharp.V is not None else "n/|t_q| - L ≤ Val ≤ n/|t_q| + U"
        asked = f"; k for {analysis.result.start} and ε = {short_text(analysis.epsilon)}" if sharp.k else ""
        columns = {name: found for name, found in (("paper", analysis.paper), ("sharp", sharp)) if found}
        rows = [
            [symbol, *(short_text(Fraction(value), 12) for value in values)]
            for symbol, *values in zip(Constants._fields, *columns.values())
            if values[-1] is not None
        ]
        levels = f" for n ≥ {analysis.lines_from}" if analysis.lines_from != 1 else ""
        lines += [f"Constants that are large enough for {line}{levels}{asked}:", *aligned([["", *columns], *rows])]
    if analysis.why_not:
        lines.append(f"The paper's constants and k do not apply: {analysis.why_not}.")
    return lines + question_lines(analysis.result) + check_lines(analysis.result)


def analysis_json(analysis: Analysis) -> dict[str, Any]:
    def numbers(values: Mapping[str, Fraction | int | None]) -> dict[str, str]:
        return {key: exact_text(Fraction(value)) for key, value in values.items() if value is not None}

    def program(rows: list[Constraint]) -> list[dict[str, Any]]:
        return [
            {
                "state": row.state,
                "action": row.action,
                "successors": numbers(row.successors),
                **numbers({"drift": row.drift, "slack": row.slack, "dual": row.dual}),
            }
            for row in rows
        ]

    def rate_program(rated: RateProgram) -> dict[str, Any]:
        rows = [row | numbers({"cost": cost}) for row, cost in zip(program(rated.rows), rated.costs)]
        return {"potentials": numbers(rated.potentials), "program": rows}

    def component(found: ComponentAnalysis, rated: RateProgram | None) -> dict[str, Any]:
        scalars = numbers({"trend": found.trend, "V": found.V, "rate": found.rate})
        return {
            "states": found.states,
            **scalars,
            "potentials": numbers(found.potentials),
            "support": found.support,
            "program": program(found.program),
            "rate_program": rate_program(rated) if rated else None,
        }

    paper, sharp = (numbers(found._asdict()) if found else None for found in (analysis.paper, analysis.sharp))
    return {
        **(numbers({"V": analysis.components[0].V}) if analysis.case else {}),
        **(paper or {}),
        "state": analysis.result.start.state,
        **numbers({"counter": analysis.result.start.counter, "eps": analysis.epsilon}),
        **question_json(analysis.result),
        **numbers({"lines_from": analysis.lines_from}),
        "case": analysis.case,
        "paper": paper,
        "sharp": sharp,
        "why_not": analysis.why_not,
        "Q_fin": analysis.q_fin,
        "t": numbers(analysis.t),
        "sigma": analysis.sigma,
        "components": list(map(component, analysis.components, analysis.rate_programs)),
        "verified": True,
    }
