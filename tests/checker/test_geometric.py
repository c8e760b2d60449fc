"""The numbers that the checker takes from a bound on a probability."""

from decimal import ROUND_CEILING, ROUND_FLOOR
from fractions import Fraction
from itertools import product

import pytest

from proofs_checks import TooLarge, limits, verify
from proofs_checks.additions.geometric import power

from .forgeries import HONEST
from .forgeries.probability import LEAK, LOOP, RISING, RUIN, WIDE_GAP, walk
from .forging import action, failures, forge_probability

TAIL = "above s({}), action [go]: the terms of E[f] - f that last longest sum to {}"


@pytest.mark.parametrize(
    "ratio", [Fraction(2, 3), Fraction(1, 7), 1 - Fraction(1, 3 * 10**1500)], ids=["2/3", "1/7", "near 1"]
)
@pytest.mark.parametrize("exponent", [1, 2, 5, 64, 301])
def test_a_rounded_power_lies_on_the_safe_side_and_close(ratio, exponent):
    low, high = (power(ratio, exponent, way) for way in (ROUND_FLOOR, ROUND_CEILING))
    assert low < ratio**exponent < high < min(1, low * (1 + Fraction(1, 10**995)))


def test_a_power_is_cut_off_only_below_the_smallest():
    tenth, smallest = Fraction(1, 10), limits.SMALLEST_POWER
    assert power(tenth, smallest, ROUND_FLOOR) == power(tenth, smallest, ROUND_CEILING) == tenth**smallest
    for exponent in (smallest + 1, 10**100):
        assert (power(tenth, exponent, ROUND_FLOOR), power(tenth, exponent, ROUND_CEILING)) == (
            0,
            Fraction(1, 8**smallest),
        )


def test_a_power_beyond_writing_is_not_0():
    assert verify(HONEST["gambler's ruin"]).interval(0, 10**18) == (0, Fraction(2, 3 * 8**limits.SMALLEST_POWER))


def test_a_power_is_exact_up_to_the_limit():
    interval, last = verify(HONEST["gambler's ruin"]).interval, limits.EXACT_POWER_BITS // 2 + 1
    assert interval(0, last) == (Fraction(2, 3) ** last,) * 2
    low, high = interval(0, last + 1)
    assert low < Fraction(2, 3) ** (last + 1) < high


def test_a_bound_that_rises_to_its_limit_is_rounded_outward_too():
    function = ([["2/3"]], [1], ["1/3"])
    leak = [LEAK[0] | {"outcomes": [["1/3", "-1", "x"]], "stop": "2/3"}]
    low, high = verify(forge_probability(leak, "stop", lower=function, upper=function)).interval(0, 10_000)
    assert low < 1 - Fraction(1, 3) ** 10_000 < high < 1


def test_each_state_and_residue_has_its_own_limit_and_ratio():
    """From level 2 on, with a period of 3. A state that loops satisfies any upper bound."""
    loops = [action(state, [(1, 0, state)]) for state in "abc"]
    limits_, ratios = [Fraction(1, 100 + i) for i in range(9)], [Fraction(1, 2 + i) for i in range(9)]
    certificate = forge_probability(loops, upper=([[1] * 4] * 3, limits_, ratios), height=2, period=3)
    interval = verify(certificate).interval
    for state, level in product(range(3), range(2, 12)):
        periods, place = (level - 2) // 3, (level - 2) % 3 * 3 + state
        assert interval(state, level) == (0, limits_[place] + (1 - limits_[place]) * ratios[place] ** periods)


def test_the_terms_that_last_longest_are_summed_where_the_outcomes_land():
    actions = [action("s", [("1/2", 1, "x"), ("1/2", 5, "x")]), action("x", [(1, 0, "x")])]
    upper = [[99] * 4, ["1/4", "1/4", "3/4", 0]], [0] * 6, ["1/4", "1/2"] * 3
    found = failures(forge_probability(actions, upper=upper, height=2, period=3))
    # From s(5): x(6) is one period above 3/4, and x(10) two periods above 0.
    assert ("probability-upper-tail", TAIL.format(5, Fraction(1, 2) * Fraction(3, 4) / 2)) in found
    # From s(4): x(5) is one period above 1/4, and x(9) two periods above 3/4.
    assert ("probability-upper-tail", TAIL.format(4, Fraction(1, 4) / 2 / 2 + Fraction(3, 4) / 4 / 2)) in found


def test_the_interval_lies_between_0_and_1():
    assert verify(HONEST["bounds beyond 0 and 1"]).interval(0, 5) == (0, 1)


def test_the_gap_of_a_column_covers_all_its_levels():
    verified = verify(HONEST["ruin between two ratios"])
    gaps = [high - low for low, high in (verified.interval(0, level) for level in range(1, 30))]
    assert gaps[0] < max(gaps) < verified.bounds.gap(0, 1) == WIDE_GAP
    assert verified.everywhere == (WIDE_GAP, False)


def test_the_gap_counts_the_limits_of_both_bounds():
    lower, upper = ([["-1/4", "-1/8"]], ["-1/2"], ["1/4"]), ([[1, "1/4"]], ["1/2"], ["1/2"])
    gap = verify(forge_probability(LOOP, lower=lower, upper=upper, variant=[["inf"] * 2], height=2)).bounds.gap
    assert (gap(0, 1), gap(0, 2)) == (Fraction(5, 4), 1 + Fraction(1, 3) * Fraction(1, 4))


def test_what_is_verified():
    verified = verify(HONEST["timid play evaluated"])
    assert [fact.topic for fact in verified.facts] == ["claim", "meaning", "strategy", "evaluation"]
    assert (verified.claim.lower, verified.strategy_claim.lower) == (1, Fraction(4, 9))
    assert verify(HONEST["gambler's ruin"]).strategy_claim is None
    assert verified.model.states == ["x"]
    assert (verified.diverges, verified.everywhere, verified.rounds, verified.paper) == ([], None, None, None)


# A jump of 4 is checked at the levels up to 6, which makes 5 levels above the table, and one more is allowed for.
@pytest.mark.parametrize(
    ("limit", "needed"), [("MAX_RATIO_BITS", 41), ("MAX_POWER_BITS", 41 * 6), ("MAX_TABLE_BITS", 41 * 6 * 5)]
)
def test_long_powers_are_refused(monkeypatch, limit, needed):
    jump = [walk("1/2") | {"outcomes": [["1", "4", "x"]]}]
    certificate = forge_probability(jump, upper=([[2]], [1], [Fraction(1, 2**40)]))
    monkeypatch.setattr(limits, limit, needed)
    verify(certificate)
    monkeypatch.setattr(limits, limit, needed - 1)
    with pytest.raises(TooLarge, match=r"^proof.upper: the powers of its ratios are beyond the checker's limit$"):
        verify(certificate)


def test_the_bounds_hold_at_every_level():
    interval = verify(forge_probability(RISING, lower=RUIN, upper=RUIN)).interval
    assert [interval(0, level) for level in range(-1, 9)] == [(Fraction(2, 3) ** max(0, n),) * 2 for n in range(-1, 9)]
