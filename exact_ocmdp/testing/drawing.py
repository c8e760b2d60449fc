"""Cases outside the catalogue: those that Hypothesis draws and shrinks, and those that users write down."""

from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from typing import TYPE_CHECKING, Any

from ..base.errors import InputError
from ..base.given import Number, exact
from ..base.rationals import exact_text, to_fraction
from ..model.explicit import QUESTIONS, Asked, ExplicitMdp, ListedAction
from ..tasks.cases import Case

if TYPE_CHECKING:
    from hypothesis.strategies import SearchStrategy

_MOST_ACTIONS, _MOST_OUTCOMES, _DEAREST = 6, 3, 9
_RAREST_BITS = 3  # rarer outcomes in a row would make models that double precision cannot pass
# Where an action's last outcome leads: anywhere, to any lower state, or to the next lower one, of which 1 is a trap.
_FREE, _DOWNWARDS, _NESTED = _SHAPES = range(3)
_DISCOUNTS = ("1/2", "7/8", "63/64")


def custom_case(
    question: str,
    moves: Sequence[Sequence[tuple[Number, Mapping[int, Number]]]],
    goal: Iterable[int] = (),
    start: int = 0,
    discount: Number = 1,
) -> Case:
    """`moves` has, by state, each action's cost and its probability for each target.

    >>> custom_case("min_cost", [[(1, {0: "1/2", 1: "1/2"})], [(0, {1: 1})]], goal=[1]).value
    Interval(2, 2)
    """
    factor, states = to_fraction(exact(discount, "the discount")), range(len(moves))
    asked, ends = Asked.of(question, factor), frozenset(goal)
    if asked.discount != factor or (asked.kind == "discounted" and not 0 < factor < 1):
        raise InputError("a discounted question needs a discount between 0 and 1, and no other takes one")
    if ends and (asked.is_long_run or factor != 1):
        raise InputError(f"{asked} has no goal")
    if not all(state in states for state in (start, *ends)) or not all(moves):
        raise InputError("the start and the goal must be numbers of states, and each state needs an action")
    listed = [[_checked(move, state, states) for move in own] for state, own in enumerate(moves)]
    written = [[(_text(cost), {t: _text(p) for t, p in targets.items()}) for cost, targets in own] for own in listed]
    options = {"goal": sorted(ends), "start": start, "discount": _text(factor) if factor != 1 else None}
    keywords = "".join(f", {name}={value!r}" for name, value in options.items() if value)
    again = f"exact_ocmdp.testing.custom_case({question!r}, {written}{keywords})"
    mistake = "No one mistake: it is a model of its own."
    return Case(f"custom-{question}", lambda: ExplicitMdp(listed, ends, start, asked), mistake, again)


def _text(number: Fraction) -> int | str:
    return number.numerator if number.denominator == 1 else exact_text(number)


def _checked(move: tuple[Number, Mapping[int, Number]], state: int, states: range) -> ListedAction:
    cost, targets = move
    odds = {target: to_fraction(exact(p, f"state {state}: a probability")) for target, p in targets.items()}
    if not all(target in states and p >= 0 for target, p in odds.items()) or sum(odds.values()) != 1:
        raise InputError(f"state {state}: the targets must be numbers of states, and their probabilities sum to 1")
    return ListedAction(
        to_fraction(exact(cost, f"state {state}: a cost")), {target: p for target, p in odds.items() if p}
    )


def drawn_cases(question: str | Iterable[str] | None = None, max_states: int = 6) -> "SearchStrategy[Case]":
    """A Hypothesis strategy. It shrinks to few states, actions and outcomes, and to small costs."""
    try:
        from hypothesis import strategies
    except ImportError:
        raise InputError("drawing cases needs Hypothesis: pip install hypothesis") from None
    names = QUESTIONS if question is None else [question] if isinstance(question, str) else list(question)
    questions = [each for name in names for each in _questions_named(name)]
    # A target is drawn as a number of its own, and wrapped round, so that a state can be taken away by itself.
    target, bits = strategies.integers(0, max_states - 1), strategies.integers(1, _RAREST_BITS)
    outcomes = strategies.lists(strategies.tuples(target, bits), max_size=_MOST_OUTCOMES - 1)
    eighths = strategies.integers(-8 * _DEAREST, 8 * _DEAREST).map(lambda number: Fraction(number, 8))
    costs = strategies.just(Fraction(0)) | strategies.integers(0, _DEAREST).map(Fraction) | eighths
    action = strategies.tuples(costs, target, outcomes)
    states = strategies.lists(
        strategies.lists(action, min_size=1, max_size=_MOST_ACTIONS), min_size=1, max_size=max_states
    )
    settings = map(strategies.sampled_from, (questions, _DISCOUNTS))
    return strategies.builds(_from_draws, *settings, strategies.sampled_from(_SHAPES), states)


def _questions_named(name: str) -> list[str]:
    return [each for each in QUESTIONS if each.endswith(f"_{name}")] or [Asked.of(name).name]


def _from_draws(question: str, discount: str, shape: int, states: list[list[Any]]) -> Case:
    """State 0 is the goal, and the last state the start. A total is negative only if all policies get to the goal."""
    asked = Asked.of(question, Fraction(discount))
    may_earn = asked.kind != "cost" or shape == _DOWNWARDS
    moves: list[list[tuple[Fraction, dict[int, Fraction]]]] = []
    for state, own in enumerate(states):
        moves.append([(Fraction(0), {state: Fraction(1)})] if shape == _NESTED else [])
        for cost, last, outcomes in own if shape != _NESTED or state > 1 else ():
            targets, left = dict[int, Fraction](), Fraction(1)
            for target, bits in outcomes:  # each takes a share of what is left
                share = left / 2**bits
                targets[target % len(states)], left = targets.get(target % len(states), 0) + share, left - share
            last = state - 1 if shape == _NESTED else last % (len(states) if shape == _FREE else max(1, state))
            moves[-1].append((cost if may_earn else abs(cost), targets | {last: targets.get(last, 0) + left}))
    if asked.is_long_run or asked.discount != 1:
        return custom_case(question, moves, discount=asked.discount)
    return custom_case(question, moves, [0], len(states) - 1)
