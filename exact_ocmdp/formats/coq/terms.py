"""The model, the strategies and the claims, which a reader of the theorem has to trust."""

from collections import Counter
from collections.abc import Iterator
from fractions import Fraction
from itertools import groupby

from proofs_checks.additions.evaluation import Played
from proofs_checks.additions.measures import CheckedTerm, CheckedTerms
from proofs_checks.additions.written import WrittenAction, WrittenOutcome
from proofs_checks.core.model import Action

from .authored import NO_ORIGIN, Authored, Span
from .claims import Claimed
from .literals import extended, flag, lines, listed, number, optional_integer, polynomial, record, string


def model_term(authored: Authored) -> str:
    actions = (_action(authored, *each) for each in enumerate(authored.actions))
    return record(
        actions=lines(actions), ends_below=optional_integer(authored.offset + 1 if authored.ends_below else None)
    )


def _action(authored: Authored, index: int, action: WrittenAction) -> str:
    states = authored.plain.states

    def outcome(each: WrittenOutcome) -> str:
        effect = f"Stop {string(each.end or '')}"
        if each.target is not None:
            effect = f"{'To' if each.is_set else 'By'} {number(each.amount)} {string(states[each.target])}"
        return f"Outcome {polynomial(each.weight)} ({effect})"

    return (
        f"{{| number := {index}; source := {string(states[action.state])}; name := {string(action.label)}; "
        f"levels := {_span((action.low, action.high))}; cost := {polynomial(action.cost)}; "
        f"time := {polynomial(action.time)};\n       outcomes := {listed(map(outcome, action.outcomes))} |}}"
    )


def _span(span: Span) -> str:
    return "Span " + " ".join("None" if end is None else f"({optional_integer(end)})" for end in span)


def table_span(authored: Authored, played: Played) -> Span:
    """Its bottom and its height."""
    height = played.shape.height
    return authored.offset + 1 - (height if authored.mirrored else 1), authored.offset + height


def strategy_term(authored: Authored, played: Played) -> str:
    bottom, height = table_span(authored, played)
    head = f"bottom := {number(bottom or 0)}; height := {number(height or 0)}; period := {played.shape.period}"
    rules = (rule for state in authored.states for rule in _rules(authored, played, state))
    return f"{{|\n  {head}; switches := {flag(played.switches)};\n  rules := {lines(rules)} |}}"


def _rules(authored: Authored, played: Played, state: int) -> Iterator[str]:
    below = played.rows[state + authored.mirrored][::-1] if authored.mirrored else []
    counter = authored.offset - len(below)
    for origin, run in groupby(authored.origins[action] for action in [*below, *played.rows[state]]):
        counter += len(list(run))
        if origin != NO_ORIGIN:
            yield f"Rule {string(authored.plain.states[state])} {number(counter)} {origin}"


def claim_term(authored: Authored, claimed: Claimed) -> str:
    state, counter = authored.plain.unfolded(*claimed.claim[:2])
    start = f"At {string(authored.plain.states[state])} {number(counter)}"
    lower, upper = map(extended, claimed.claim[2:])
    if claimed.claim.upper is None and claimed.objective.question == "average":  # the specification has no such end
        upper = extended(claimed.sides[-1].claim.upper)
    return record(goal=claimed.goal, start=start, lower=lower, upper=upper, plays="the_strategy")


def discount_term(authored: Authored) -> str:
    factor, rate = (authored.written.factor, authored.written.rate) if authored.written else (None, None)
    return f"Factor {number(factor)}" if factor else f"Rate {number(rate)}" if rate else "Undiscounted"


def authors_terms(authored: Authored, terms: CheckedTerms) -> Iterator[tuple[int, Span, CheckedTerm]]:
    """Each with the number of its action and its span, and with polynomials in the counter."""
    pieces = Counter((origin, action.state) for action, origin in authored.origins.items())
    for action, own in terms.items():
        origin = authored.origins[action]
        for term in own if origin != NO_ORIGIN else ():
            low, high = term.low, term.high
            if pieces[origin, action.state] > 1:
                highs = [end for end in (high, action.high) if end is not None]
                low, high = max(low, action.low), min(highs, default=None)
            if not term.each:
                term = term.times(_undoing_the_discount(authored, action))
            value, over = (authored.of_the_counter(each, action.state) for each in (term.value, term.over))
            yield origin, authored.span(action.state, low, high), term._replace(value=value, over=over)


def _undoing_the_discount(authored: Authored, action: Action) -> Fraction:
    """The certificate's term includes the discount within a long step, which the specification applies itself."""
    factor = authored.written and authored.written.factor
    return action.time * (1 - factor) / (1 - factor ** int(action.time)) if factor and action.time >= 1 else Fraction(1)


def measure_term(authored: Authored, claimed: Claimed) -> str:
    if claimed.measure is None:
        return "None"
    actions, seen = dict[tuple[str, int], list[int]](), Counter[tuple[str, int]]()
    for origin, span, term in authors_terms(authored, claimed.measure[1]):
        text = f"counts_at := {_span(span)}; value := {polynomial(term.value)}; over := {polynomial(term.over)}"
        text += f"; each_step := {flag(term.each)}"
        seen[text, origin] += 1  # a term that an action has twice counts twice
        actions.setdefault((text, seen[text, origin]), []).append(origin)
    terms = (f"{{| of_actions := {listed(map(str, own))}%Z; {text} |}}" for (text, _), own in actions.items())
    return f"Some {lines(terms)}"


def candidates_term(claimed: Claimed) -> str:
    if claimed.candidates is None:
        return "None"
    return "Some " + lines(f"({listed(map(str, numbers))}%Z, {_span(span)})" for numbers, span in claimed.candidates)


def remarks(authored: Authored) -> str:
    """On how the model differs from its file."""
    if (lifted := authored.plain.lifted) is None:
        return ""
    ceiling = "" if lifted.ceiling is None else f" {number(lifted.ceiling)}"
    return (
        f"\n(* The ceiling{ceiling} of this variable was lifted to make the model. So the theorem is not about"
        " the\n   model's file as it is written. *)\n"
        f"Definition lifted_variable : string := {string(lifted.variable)}.\n"
    )
