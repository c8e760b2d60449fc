"""The cost of a given strategy as text for a screen, and as JSON."""

from typing import Any

from ..base.tokens import quoted
from ..base.words import counted
from ..certificate.numbers import ends
from ..model.configurations import Configuration
from ..model.spans import Span
from ..tasks.evaluation import Evaluation
from .best_actions import names_text, place_text, span_json
from .summary import (
    as_written_sentence,
    measure_lines,
    measures_json,
    question_json,
    question_lines,
    value_lines,
    variance_json,
    variance_lines,
)

_MISTAKES = 12


def evaluation_lines(found: Evaluation, start: Configuration) -> list[str]:
    checked, optimum, places = found.checked, found.optimum, found.checked.places
    subject = f"strategy's {checked.model.words.noun} from {start}"
    lines = value_lines(f"The {subject}", found.cost, places)
    if optimum and found.distance:
        best = "the maximum" if optimum.maximize else "optimal"
        lines += value_lines(f"{optimum.symbol} {start}", optimum.interval, places)
        lines += value_lines(f"Its distance from {best}", found.distance, places)
    lines += question_lines(checked)
    if kept := found.as_written:
        lines.append(as_written_sentence(kept.checked, f"the {subject}", kept.cost))
    lines += variance_lines(checked)
    return [*lines, *_mistake_lines(found), *measure_lines(checked), "Verified by the independent checker."]


def _mistake_lines(found: Evaluation) -> list[str]:
    model = found.strategy.model
    lines = [
        f"  {place_text(model, state, Span(*mistake[:3], None))}: {names_text(mistake.actions, 'or')}, "
        f"not {quoted(mistake.played)}"
        for state, mistakes in found.mistakes.items()
        for mistake in mistakes
    ]
    if len(lines) > _MISTAKES:
        lines[_MISTAKES:] = [f"  … ({counted(len(lines) - _MISTAKES, 'more range')}, which --json lists)"]
    sense = " in the optimality equation" if found.checked.average else ""
    return [f"Another action is proved better{sense} at:", *lines] if lines else []


def evaluation_json(found: Evaluation) -> dict[str, Any]:
    data: dict[str, Any] = {
        **ends(found.cost),
        "optimum": ends(found.optimum.interval) if found.optimum else None,
        "distance": ends(found.distance) if found.distance else None,
        **question_json(found.checked),
        "verified": True,
        **measures_json(found.checked),
        **variance_json(found.checked),
    }
    if found.mistakes:
        data["mistakes"] = {
            state: [
                span_json(found.strategy.model, low, high, step) | {"played": played, "actions": list(actions)}
                for low, high, step, played, actions in mistakes
            ]
            for state, mistakes in found.mistakes.items()
        }
    if found.as_written:
        data["as_written"] = ends(found.as_written.cost)
    if found.shortfall:
        data["limit"] = found.shortfall
    return data
