"""The cost of a given strategy as text for a screen, and as JSON."""

from typing import Any

from ..certificate.numbers import ends
from ..model.configurations import Configuration
from ..tasks.evaluation import Evaluation
from .summary import as_written_sentence, measure_lines, measures_json, question_json, question_lines, value_lines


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
    return [*lines, *measure_lines(checked), "Verified by the independent checker."]


def evaluation_json(found: Evaluation) -> dict[str, Any]:
    data: dict[str, Any] = {
        **ends(found.cost),
        "optimum": ends(found.optimum.interval) if found.optimum else None,
        "distance": ends(found.distance) if found.distance else None,
        **question_json(found.checked),
        "verified": True,
        **measures_json(found.checked),
    }
    if found.as_written:
        data["as_written"] = ends(found.as_written.cost)
    if found.shortfall:
        data["limit"] = found.shortfall
    return data
