"""Variances and shares of time."""

import math
from fractions import Fraction
from itertools import accumulate, product

import pytest

from exact_ocmdp import distribution
from proofs_checks import verify
from proofs_checks.additions.variance import second_moment, unrolled, variance_between

from .forgeries import spread
from .forging import altered, verdict
from .solved import loosened, numbers_at, solved


def test_what_the_checker_derives_from_moments_and_visits():
    assert verify(spread.VARIANCE).variance == (2, 2)
    assert verify(spread.WITH_LOW_LEVELS).variance == (2, 2)
    assert verify(spread.EXPONENTIAL).variance == (4, 4)
    assert verify(spread.shares([1, 1])).shares.between(1, 1) == (Fraction(1, 2), Fraction(1, 2))
    # What is not accounted for may be anywhere.
    assert verify(spread.shares([1, 0])).shares.between(1, 1) == (0, Fraction(1, 2))


@pytest.mark.parametrize(
    "lines",
    [
        "x cost n - 1 -> 1/3: x(+1), 2/3: x(-1)",
        "x cost n -> 1/3: x(+1), 2/3: x(-1)",
        "x cost 1/3 -> 1/4: x(+3), 3/4: x(-3)",
        "x cost -n/7 -> 1/3: x(+1), 2/3: x(-1)",
        "x cost n rates -> 1: x(+1), n + 1: x(-1), 1/2: stop",
        "x -> x(-1); y cost 2 -> y(0)",
    ],
)
def test_a_step_adds_twice_its_cost_times_the_value_on_the_safe_side(lines):
    certificate = loosened(solved(lines))
    if certificate["version"] != "1" and "varying" not in certificate:  # a coefficient of 0 must not change the side
        for action in certificate["model"]["actions"]:
            action["cost"].append("0")
    verified = verify(certificate)
    model, bounds = verified.model, verified.bounds
    played = unrolled(bounds, max(bounds.lower.shape.height, bounds.upper.shape.height) + 3)
    for is_upper in False, True:
        chain = second_moment(model, bounds, played, is_upper, signed=True)
        for state, level in product(range(len(model.states)), range(1, sum(played.shape) + 4)):
            (own,), (step,) = model.enabled(state, level), chain.enabled(played.start(state, level), level)
            (cost, stop, outcomes), (added, kept_stop, kept) = numbers_at(own, level), numbers_at(step, level)
            values = [f.at(state, level) for f in (bounds.lower, bounds.upper)]
            ends = [0] if None in values else [2 * cost * value - cost**2 for value in values]
            assert added == (max if is_upper else min)(ends)
            assert (kept_stop, [each[:2] for each in kept]) == (stop, [each[:2] for each in outcomes])


@pytest.mark.parametrize(
    ("mean", "second", "expected"),
    [
        ((1, 2), (5, 7), (1, 6)),
        ((-2, -1), (3, None), (0, None)),
        ((Fraction(-1, 2), Fraction(1, 3)), (0, 2), (0, 2)),
        ((Fraction(1, 2), 1), (1, 1), (0, Fraction(3, 4))),
    ],
)
def test_the_variance_is_the_second_moment_less_the_square_of_the_mean(mean, second, expected):
    assert variance_between(mean, second) == expected


def poisson(count):
    return math.exp(-3) * 3**count / math.factorial(count)


def of_pairs(count):
    """The level changes by 2, with the load 1/2."""
    return 0 if count % 2 else 2 ** -(count // 2 + 1)


@pytest.mark.parametrize(
    ("lines", "share"),
    [
        ("counter n in 0..; q cost n rates -> 3: q(+1), n: q(-1)", poisson),
        ("counter n in 0..1; a when 0 -> b(0); b when 0 -> a(+1); a when 1 -> a(-1)", lambda n: (n < 2) * (2 - n) / 3),
        ("counter n in 0..; q cost 0 rates -> 1: q(+2), min(n, 2): q(-min(n, 2))", of_pairs),
        (
            "counter n in 0..; a cost 0 time 0 -> b(0); b cost 0 rates -> 1: a(+1), 2*min(n, 1): a(-1)",
            lambda n: 2 ** -(n + 1),
        ),
        (
            "counter n in 0..; a cost 1 rates -> 1: a(+1), 2*min(n, 1): a(-1), 1: b(0); "
            "b cost 0 rates -> 1: b(+1), 2*min(n, 1): b(-1), 3: a(0)",
            lambda n: 2 ** -(n + 1),
        ),
    ],
)
def test_the_shares_hold_the_stationary_distribution(lines, share):
    shares = verify(solved(lines, task=distribution, average=True, up_to=6)).shares
    sums = list(accumulate(map(share, range(7))))
    found = [*(shares.between(n, n) for n in range(7)), *shares.up_to(range(2, 7)), shares.between(0, 6, outside=True)]
    for (low, high), expected in zip(found, [*map(share, range(7)), *sums[2:], 1 - sums[6]], strict=True):
        assert expected - 1e-3 < low <= expected + 1e-14 and expected - 1e-14 <= high < expected + 1e-3


def test_the_shares_that_are_known_add_up():
    shares = verify(spread.shares([1, 1])).shares
    half = Fraction(1, 2)
    assert list(shares.up_to(range(-1, 3))) == [(0, 0), (half, half), (1, 1), (1, 1)]
    assert verdict(altered(spread.shares([1, 1]), {"shares.from": "999999", "shares.to": "999999"})).startswith(
        "VERIFIED"
    )


def test_the_shares_of_a_counter_with_two_sides():
    lines = "counter n; b -> a(0); a when ..-1 time 3 -> a(+1); a when 0.. -> a(-1)"
    shares = verify(solved(lines, task=distribution, average=True, up_to=1)).shares
    assert [round(shares.between(n, n)[0], 9) for n in (-1, 0, 1)] == [Fraction(3, 4), Fraction(1, 4), 0]
