"""The checker finds the best actions, and the signs of a bound, for all levels at once. Here they are worked out
level by level.
"""

from collections import Counter
from fractions import Fraction
from itertools import product

import pytest

from proofs_checks import NotProved, verify
from proofs_checks.additions.against import against
from proofs_checks.additions.signs import Sum, Summand

from .forgeries import HONEST
from .forgeries.average import BUSY, LINE, one_state, two_parts, with_a_detour
from .forgeries.best import STEPS, line, relative, with_best
from .forging import action, altered, forge, forge_ending, forge_probability, mirrored
from .solved import loosened, numbers_at, solved

LEVELS = [*range(1, 45), 101, 102]
SPEEDS = "q [slow] cost n rates -> 1: q(+1), 5/4: q(-1); q [fast] cost n + 30 rates -> 1: q(+1), 3: q(-1)"
PARITY = "x [one] cost 2 -> x(-1); x [two] cost 3 -> x(-2); x [late] cost 17/2 -> x(-5)"
TRAP = "x [go] -> x(-1); x [same] -> x(-1); x [risk] when 2.. -> 1/2: x(-1), 1/2: y(-1); y [a] -> y(0); y [b] -> y(+1)"
IMPATIENT = "q [slow] cost n rates -> 1: q(+1), n: q(-1); q [fast] cost n + 9 when 2.. rates -> 1: q(+1), 7: q(-1)"
BETS = "x [one] -> 3/5: x(+1), 2/5: x(-1); x [two] -> 2/3: x(+2), 1/3: x(-2); x [off] -> 1/9: stop, 8/9: x(-1)"
LIMITS = "x [a] -> 1/4: stop, 3/4: y(-1); x [b] -> 1/2: stop, 1/2: z(0); y -> 1/2: stop, 1/2: x(-2); "
LIMITS += "z -> 1/3: x(-1), 2/3: w(0); w -> w(0)"
CASES = {
    "two speeds": lambda: solved(SPEEDS),
    "loose bounds": lambda: loosened(solved(SPEEDS), 20),
    "the greatest cost": lambda: loosened(solved(SPEEDS, maximize=True), 20),
    "a period": lambda: solved(PARITY),
    "loose bounds with a period": lambda: loosened(solved(PARITY)),
    "a trap": lambda: solved(TRAP),
    "a trap, for the greatest cost": lambda: solved(TRAP, maximize=True),
    "varying rates": lambda: solved(IMPATIENT),
    "varying rates, for the greatest cost": lambda: solved(IMPATIENT, maximize=True),
    "a probability": lambda: solved(BETS, probability="zero"),
    "the greatest probability": lambda: solved(BETS, probability="zero", maximize=True),
    "probabilities with limits": lambda: solved(LIMITS, probability="stop"),
}


def fact_at(stretches, level):
    (fact,) = (each.fact for each in stretches if level in range(each.first, (each.last or level) + 1, each.step))
    return fact


def regret(verified, rival, played, level):
    """The least and the most that the rival loses."""
    bounds, question = verified.bounds, verified.model.objective.question
    sign, fixed, weights = -1 if verified.model.objective.greatest else 1, 0, Counter()
    for factor, each in (sign, rival), (-sign, played):
        cost, stop, outcomes = numbers_at(each, level)
        fixed += factor * {"cost": cost, "probability zero": 0}.get(question, stop)
        for p, change, target in outcomes:
            weights[target, level + change] += factor * p
    ends = [[f.at(*place) for f in (bounds.lower, bounds.upper)] for place in weights]
    if any(None in pair for pair in ends):
        return 1, 1
    return tuple(
        fixed + sum(pick(w * x for x in pair) for w, pair in zip(weights.values(), ends)) for pick in (min, max)
    )


@pytest.mark.parametrize("name", CASES)
def test_an_action_is_ruled_out_where_its_regret_is_positive(name):
    verified = verify(with_best(CASES[name]()))
    model, bounds = verified.model, verified.bounds
    for state, level in product(range(len(model.states)), LEVELS):
        found, enabled = fact_at(verified.best.stretches[state], level), model.enabled(state, level)
        played, ends = bounds.strategy[state][bounds.shape.column(level)], verified.interval(state, level)
        assert found.has_value == (ends != (None, None))
        if None in ends or (level >= getattr(bounds, "cut", 0) and any(each.varying for each in enabled)):
            assert (len(found.kept), found.are_best) == (len(enabled), False)
            continue
        regrets = {each.label: regret(verified, each, played, level) for each in enabled}
        is_beaten = any(most < 0 for _, most in regrets.values())
        kept = tuple(label for label, (least, _) in regrets.items() if least < 0 or (least == 0 and not is_beaten))
        are_best = len(kept) == 1 or all(regrets[label] == (0, 0) for label in kept)
        assert found == (kept, are_best, True, not is_beaten), (state, level)


def test_a_strategy_that_is_beaten_is_not_optimal():
    best = verify(
        with_best(
            forge(
                [*STEPS, STEPS[2] | {"name": "dearest", "cost": "3"}],
                strategy=[[2, 0]],
                slopes=[1],
                height=2,
                upper=[[1, 1]],
            )
        )
    ).best
    assert best.stretches[0][0].fact == (("one", "same"), False, True, False) and not best.is_optimal
    assert best.are_compared is True
    assert verify(HONEST["an average whose actions are not compared"]).best.are_compared is False


def test_a_rival_is_not_ruled_out_by_where_the_strategy_has_no_bound():
    actions = [STEPS[0], action("x", [(1, 0, "y")], cost=0, name="via"), action("y", [(1, -1, "x")])]
    best = verify(with_best(forge(actions, slopes=[1, 1], upper=[[0], ["inf"]]))).best
    assert [(each.first, each.last, each.fact.kept) for each in best.stretches[0]] == [(1, None, ("one", "via"))]


@pytest.mark.parametrize("turned", [dict, mirrored])
def test_an_average_has_a_value_wherever_some_run_may_get(turned):
    unreached = altered(two_parts([], cost=1), {"proof.upper.table.rows.1": ["0", "0"]})
    for certificate, expected in (with_a_detour(0, "inf"), True), (unreached, False):
        assert fact_at(verify(with_best(turned(certificate))).best.stretches[1], 1).has_value == expected


def test_the_greatest_value_is_not_said_to_be_attained_where_actions_vary():
    for asked in {}, {"probability": "zero"}:
        assert verify(with_best(solved(IMPATIENT, **asked))).best.attains
        assert not verify(with_best(solved(IMPATIENT, maximize=True, **asked))).best.attains


@pytest.mark.parametrize("greatest", [False, True])
def test_the_relative_costs_lie_between_the_mixtures_of_the_page(greatest):
    """With L = 1/3, U = 1 and δ = 2/3, their slopes are -1/3 and 5/3. So `drop` loses 9 - (3n - 1)/6 or more."""
    drop = action("x", [(1, -1, "x")], cost=11, low=2, name="drop")
    average = one_state([*BUSY, drop], ("1/3", 1), LINE, ([[5], ["2/3"]], [[0, 0]]), times={2: 2})
    functions = (line("-8/3"), line("4/3")) if greatest else (line("-4/3"), line("8/3"))
    statements = verify(with_best(mirrored(average) if greatest else average, relative(*functions, "2/3"))).statements
    assert "not ruled out at x: [go] for 1..18; [go] [drop] for 19.." in statements


@pytest.mark.parametrize("maximize", [False, True])
def test_a_threshold_of_an_average_with_varying_rates(maximize):
    """`dear` is `cheap` at a higher cost."""
    steps = "rates -> 1: q(+1), n: q(-1)"
    lines = f"counter n in 0..; q [cheap] cost n {steps}; q [dear] cost n + 1 {steps}"
    best = verify(solved(lines, average=True, maximize=maximize, best_actions=True)).best
    assert fact_at(best.stretches[0], 3).kept == ("dear" if maximize else "cheap",)
    assert fact_at(best.stretches[0], 10**6).kept == ("cheap", "dear")


FALL = action("x", [(1, -1, "x")], cost=-1)
BOUNDED = CASES | {
    "no end": lambda: solved(BETS, probability="never", eps="1/3"),
    "no end, with wide bounds": lambda: forge_probability([FALL | {"cost": "1"}], "never") | {"version": "5"},
    "a gain": lambda: forge_ending([FALL], ([1], [[0]]), slopes=[-1], lower=[[-1]], upper=[[0]], claimed=(-2, -1)),
    "a part that may not end": lambda: solved("x cost -1 -> x(-1); y -> y(0)"),
    "bounds beyond 0 and 1": lambda: forge_probability([FALL | {"cost": "1"}], lower=([[-1]],), upper=([[2]],)),
}


@pytest.mark.parametrize("name", BOUNDED)
def test_each_end_is_held_against_a_polynomial(name):
    verified = verify(BOUNDED[name]())
    for polynomial in ([0], [1], ["1/4"], ["-1/2"], ["3/2"], [-3, "3/2"], [9, -2], [21, 1], [0, 30, "1/4"]):
        polynomial, state = list(map(Fraction, polynomial)), len(verified.model.states) - 1
        for own in {0, state}:
            stretches = against(verified, own, polynomial)
            for level in (*range(1, 12), *range(39, 45)):
                bound = sum(c * level**power for power, c in enumerate(polynomial))
                try:
                    signs = tuple(1 if x is None else (x > bound) - (x < bound) for x in verified.interval(own, level))
                except NotProved:
                    signs = None, None
                assert fact_at(stretches, level) == signs, (polynomial, own, level)


def test_a_sum_of_bounds_at_one_level():
    bounds = verify(forge(STEPS, slopes=["1/2"])).bounds
    finite, infinite = (Sum([Fraction(1, 3)], [Summand(Fraction(3), f, 0, 1)]) for f in (bounds.lower, bounds.upper))
    assert (finite.at(8), infinite.at(8)) == (Fraction(1, 3) + 3 * Fraction(9, 2), None)
