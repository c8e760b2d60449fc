"""An analysis as text for a screen, and as JSON."""

import textwrap
from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from typing import Any

from ..base.rationals import exact_text, short_text
from ..base.tokens import quoted
from ..paper.analysis import Analysis, ComponentAnalysis, Constants, Constraint
from .summary import check_lines, counted

_ROWS, _COMPONENTS = 16, 8


def aligned(rows: Sequence[Sequence[str]], indent: str = "  ") -> list[str]:
    widths = [max(map(len, column)) for column in zip(*rows)]
    return [(indent + "  ".join(cell.ljust(width) for cell, width in zip(row, widths))).rstrip() for row in rows]


def _table(header: list[str], rows: list[list[str]]) -> list[str]:
    more = [f"  … {counted(len(rows) - _ROWS, 'more row')} in --json"] if len(rows) > _ROWS else []
    return aligned([header, *rows[:_ROWS]]) + more


def _set(names: Iterable[str]) -> str:
    listed = list(map(quoted, names))
    return "{" + ", ".join(listed[:10]) + (f", … {len(listed):,} in all" if len(listed) > 10 else "") + "}"


def inequality(constraint: Constraint) -> str:
    drift = f" {'+' if constraint.drift > 0 else '-'} {short_text(abs(constraint.drift))}" if constraint.drift else ""
    terms = (f" + {f'{short_text(p)} ' * (p != 1)}z[{quoted(r)}]" for r, p in constraint.successors.items())
    return f"z[{quoted(constraint.state)}] ≤ -x{drift}{''.join(terms)}"


def _component_lines(number: int, component: ComponentAnalysis) -> list[str]:
    rate = "" if component.rate is None else f", cost per level {short_text(component.rate)}"
    rows = [
        [
            textwrap.shorten(inequality(row), 70, placeholder=" …"),
            quoted(row.action),
            short_text(component.potentials[row.state]),
            short_text(row.slack),
            short_text(row.dual),
        ]
        for row in component.program[: _ROWS + 1]
    ]
    return [
        f"Component {number}: {_set(component.states)}",
        f"  trend x̄ = {short_text(component.trend)}, V = {short_text(component.V)}{rate}",
        f"  support of ȳ: {_set(component.support)}",
        *_table(
            ["𝓛: maximise x subject to", "action", "z̄", "slack", "dual ȳ"],
            rows + [[]] * (len(component.program) - len(rows)),
        ),
    ]


def analysis_lines(analysis: Analysis) -> list[str]:
    case = {"A": "case (A): the trend is not negative", "B": "case (B): the trend is negative"}
    shape = f"Strongly connected, {case[analysis.case]}" if analysis.case else "Not strongly connected"
    lines = [f"{shape}; {counted(len(analysis.components), 'maximal end component')}."]
    for number, component in enumerate(analysis.components[:_COMPONENTS], 1):
        lines += _component_lines(number, component)
    if len(analysis.components) > _COMPONENTS:
        lines.append(f"… {counted(len(analysis.components) - _COMPONENTS, 'more component')} in --json")
    lines.append(f"Q_fin = {_set(analysis.q_fin)}")
    if analysis.slopes:
        rows = [
            [quoted(q), short_text(-1 / a), short_text(a), quoted(analysis.sigma[q])]
            for q, a in analysis.slopes.items()
        ]
        lines += _table(["state", "t_q", "1/|t_q|", "σ"], rows)
    if sharp := analysis.sharp:
        line = "(i - V)/|x̄| ≤ Val ≤ (i + U)/|x̄|" if sharp.V is not None else "i/|t_q| - L ≤ Val ≤ i/|t_q| + U"
        asked = f"; k for {analysis.result.start} and ε = {short_text(analysis.epsilon)}" if sharp.k else ""
        columns = {name: found for name, found in (("paper", analysis.paper), ("sharp", sharp)) if found}
        rows = [
            [symbol, *(short_text(Fraction(value), 12) for value in values)]
            for symbol, *values in zip(Constants._fields, *columns.values())
            if values[-1] is not None
        ]
        lines += [f"Constants of {line}{asked}:", *aligned([["", *columns], *rows])]
    if analysis.why_not:
        lines.append(f"The paper's constants and k do not apply: {analysis.why_not}.")
    return lines + check_lines(analysis.result)


def analysis_json(analysis: Analysis) -> dict[str, Any]:
    def numbers(values: Mapping[str, Fraction | int | None]) -> dict[str, str]:
        return {key: exact_text(Fraction(value)) for key, value in values.items() if value is not None}

    def component(found: ComponentAnalysis) -> dict[str, Any]:
        program = [
            {
                "state": row.state,
                "action": row.action,
                "successors": numbers(row.successors),
                **numbers({"drift": row.drift, "slack": row.slack, "dual": row.dual}),
            }
            for row in found.program
        ]
        scalars = numbers({"trend": found.trend, "V": found.V, "rate": found.rate})
        return {
            "states": found.states,
            **scalars,
            "potentials": numbers(found.potentials),
            "support": found.support,
            "program": program,
        }

    paper, sharp = (numbers(found._asdict()) if found else None for found in (analysis.paper, analysis.sharp))
    return {
        **(numbers({"V": analysis.components[0].V}) if analysis.case else {}),
        **(paper or {}),
        "state": analysis.result.start.state,
        **numbers({"counter": analysis.result.start.counter, "eps": analysis.epsilon}),
        "case": analysis.case,
        "paper": paper,
        "sharp": sharp,
        "why_not": analysis.why_not,
        "Q_fin": analysis.q_fin,
        "t": numbers(analysis.t),
        "sigma": analysis.sigma,
        "components": [component(found) for found in analysis.components],
        "verified": True,
    }
