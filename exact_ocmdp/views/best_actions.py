"""What is proved about the best actions, in words and as JSON."""

import math
from collections.abc import Callable, Sequence
from typing import Any

from ..base.rationals import exact_text
from ..base.tokens import quoted
from ..certificate.best import OPEN, ActionRange, BestActions
from ..certificate.result import Result
from ..model.model import Model
from ..model.spans import Span

_NAMED = 4  # ranges of one kind in a sentence
_Places = Sequence[tuple[str, Span]]


def place_text(model: Model, state: str, span: Span) -> str:
    return f"{quoted(state)}({span.text})" if model.has_counter else str(model.place(model.numbers[state], 1))


def names_text(actions: Sequence[str], last_word: str = "and") -> str:
    *most, last = map(quoted, actions)
    return f"{', '.join(most)} {last_word} {last}" if most else last


def _listed(model: Model, places: _Places, worded: Callable[[Sequence[str]], str]) -> str:
    named = [f"{worded(span.fact.kept)} at {place_text(model, state, span)}" for state, span in places[:_NAMED]]
    more = f", and likewise in {len(places) - _NAMED:,} more ranges, which --json lists" if places[_NAMED:] else ""
    return "; ".join(named) + more


def best_lines(result: Result) -> list[str]:
    if (best := result.best) is None:
        return []
    model = result.model
    if not best.checked.are_compared:
        return [
            "No action is ruled out, since the best actions were not shown to lead back to one configuration. "
            "If a run can settle in several classes, ask from a start within one."
        ]
    sense = " in the optimality equation" if result.average else ""
    where = _extent(best, result.average)
    if best.is_optimal and not best.ties:
        return [f"Proved: this is the only best strategy, since every other action is worse{sense}{where}."]
    exceptions = [
        _listed(model, best.ties, lambda actions: f"{names_text(actions)} tie"),
        _listed(model, best.beaten, lambda actions: f"{names_text(actions)} is better"),
        _listed(model, best.open, lambda actions: f"{names_text(actions)} stay open"),
    ]
    head = "this strategy is optimal, and every" if best.is_optimal else "every"
    but = f", except that {'; '.join(filter(None, exceptions))}" if any(exceptions) else ""
    return [f"Proved: {head} other action is worse{sense}{where}{but}.", *_advice(result, best)]


def _extent(best: BestActions, is_average: bool) -> str:
    if all(span.fact.has_value for spans in best.spans.values() for span in spans):
        return ""
    return " wherever a run can get" if is_average else " wherever a finite value is proved"


def _advice(result: Result, best: BestActions) -> list[str]:
    if not best.open:
        is_unattained = not (best.checked.attains or best.beaten)
        return ["Its actions keep the value in each step, but it is not proved to attain it."] * is_unattained
    closer = "A smaller --eps settles more levels, unless the actions tie there, which only exact bounds can show"
    if not result.model.varies:
        return [f"{closer}."]
    higher = "The rates keep changing, so the proof ends at some level. A higher --from moves it up."
    return [f"{closer}. {higher}" if best.open_below(result.findings.close_up_to() // 2) else higher]


def best_json(result: Result) -> dict[str, Any]:
    if result.best is None or (found := result.best_actions) is None:
        return {}

    def entry(own: ActionRange) -> dict[str, Any]:
        return span_json(result.model, own.low, own.high, own.step) | {"actions": list(own.actions)}

    unsettled = {state: [entry(own) for own in ranges if own.status == OPEN] for state, ranges in found.items()}
    return {
        "best_actions": {state: list(map(entry, ranges)) for state, ranges in found.items()},
        "open": {state: ranges for state, ranges in unsettled.items() if ranges},
        "optimal": result.best.is_optimal and result.lower != math.inf,
    }


def span_json(model: Model, low: int | None, high: int | None, step: int) -> dict[str, Any]:
    first, last = (exact_text(end) if end is not None and model.has_counter else None for end in (low, high))
    return {"from": first, "to": last} | ({"step": str(step)} if step > 1 else {})
