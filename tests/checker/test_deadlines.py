"""The checker's own recursion, against values that are worked out here."""

import math
from fractions import Fraction
from itertools import product

import pytest

from proofs_checks import verify

from .forgeries.spread import COIN, FALL, WALK, deadline, in_time, speeding
from .forgeries.written import SET
from .forging import action, altered, failures

LEAK = action("x", [("1/4", -1, "x"), ("1/4", 0, "x")], stop="1/2")
RISE = action("x", [(1, 1, "x")])
EITHER = [COIN, FALL | {"name": "fall"}]
# After each step of x, two actions of time 0 follow. They pay 4 + 8/2, and end the run with the probability 3/4.
RELAY = [
    action("x", [(1, 0, "y")]),
    action("y", [("1/2", 0, "z"), ("1/2", -1, "x")], cost=4),
    action("z", [("1/2", 0, "x"), ("1/2", -1, "x")], cost=8),
]
DEEP = {"steps": 40, "depth": "40", "unit": str(2**100)}
WITH_A_SET = deadline([FALL], 4, (0, 0)) | {key: SET[key] for key in ("model", "written")}
TOLERANCE = Fraction(1, 10**6)


def unclaimed(actions, limit, **rest):
    return deadline(actions, limit, (0, 0), **rest)


def timed(actions, time, **rest):
    """Until the time 1."""
    return in_time(actions, (0, 0), times={0: time}, **rest)


def failed(certificate, lower, upper):
    claimed = altered(certificate, {"claim.lower": str(lower), "claim.upper": str(upper)})
    return {condition for condition, _ in failures(claimed)}


WORKED = {
    "a fall within two steps": (unclaimed([LEAK], 2), 5 / 16),
    "a stop within two steps": (unclaimed([LEAK], 2, asked="probability stop"), 5 / 8),
    "either end": (unclaimed([LEAK], 2, asked="probability end"), 15 / 16),
    "no end": (unclaimed([LEAK], 2, asked="probability never"), 1 / 16),
    "actions of time 0": (unclaimed(RELAY, 2, times={1: 0, 2: 0}), 15 / 16),
    "their costs": (unclaimed(RELAY, 2, times={1: 0, 2: 0}, asked="cost"), 9 + 9 / 4),
    "two ways to one place": (unclaimed([action("x", [("1/4", 0, "x")] * 2 + [("1/2", -1, "x")])], 2), 3 / 4),
    "no step": (unclaimed([FALL], 0), 0),
    "the least of two": (unclaimed(EITHER, 2), 3 / 4),
    "a strategy that changes twice": (
        unclaimed(EITHER, 3, asked="cost", greatest=True, changes=[["1", "0", "1", "1"], ["2", "0", "1", "0"]]),
        7 / 4,
    ),
    "the level of a fair walk": (unclaimed([WALK | {"cost": "0 1"}], 3, asked="cost", at_the_end=True), 1),
    "a step that may stay": (timed([COIN], "1/4"), 1 - math.exp(-2)),
    "half the time": (altered(timed([COIN], "1/4"), {"deadline.limit": "1/2"}), 1 - math.exp(-1)),
    "a cost that is paid evenly": (timed([FALL | {"cost": "6"}], 2, asked="cost"), 6 * (1 - math.exp(-1 / 2))),
    "a gain that is paid evenly": (timed([FALL | {"cost": "-6"}], 2, asked="cost"), -6 * (1 - math.exp(-1 / 2))),
    "its rate at the end": (timed([FALL | {"cost": "6"}], 2, asked="cost", at_the_end=True), 3 * math.exp(-1 / 2)),
    "a walk that speeds up": (altered(speeding(unclaimed([COIN], 2), "1 1"), {"claim.counter": "2"}), 2 / 3 * 1 / 2),
    "a stop beside it": (altered(speeding(unclaimed([COIN], 1), "2 1"), {"varying.0.stop": ["1"]}), 1 / 3),
    "its rate is the level": (speeding(timed([COIN], 1), "1"), 1 - math.exp(-1)),
    "a set through a helper that rises": (WITH_A_SET, 1 / 2 + 1 / 2**4),
    # The mean level at the time t is 1 + 2t.
    "a fast rise": (timed([RISE | {"cost": "0 90"}], "1/2", asked="cost", **DEEP), 360),
    "a fast rise that gains": (timed([RISE | {"cost": "0 -90"}], "1/2", asked="cost", **DEEP), -360),
}


@pytest.mark.parametrize("name", WORKED)
def test_the_value_is_accepted_and_its_neighbours_are_not(name):
    certificate, value = WORKED[name]
    below, above = Fraction(value) - TOLERANCE, Fraction(value) + TOLERANCE
    assert failed(certificate, below, above) == set()
    assert failed(certificate, above, above) == {"claim-lower"}
    assert failed(certificate, below, below) == {"claim-upper"}


@pytest.mark.parametrize("name", [name for name in WORKED if WORKED[name][0]["deadline"]["in_time"]])
def test_a_coarse_recursion_proves_nothing_false(name):
    certificate, value = WORKED[name]
    for steps, depth, unit in product((2, 3, 5, 8), (0, 1, 8), (1, 7, 2**40)):
        coarse = altered(
            certificate, {"deadline.steps": str(steps), "deadline.depth": str(depth), "deadline.unit": str(unit)}
        )
        assert failed(coarse, Fraction(value) + TOLERANCE, 10**30) & {"claim-lower", "deadline-steps"}
        assert failed(coarse, -(10**30), Fraction(value) - TOLERANCE) & {"claim-upper", "deadline-steps"}


def test_each_earlier_limit_is_held_to_both_its_ends():
    for ends, expected in ((["1/2", "1/2"], set()), (["0", "1/4"], {"claim-upper"}), (["3/4", "1"], {"claim-lower"})):
        assert failed(unclaimed([WALK], 3, earlier=[["1", *ends]]), 0, 1) == expected


def test_a_configuration_beyond_the_depth_counts_as_the_bound_of_the_page():
    """B is (k + 2)(1 + M·N)·c. Two steps and one more reach N = 4."""
    certificate = unclaimed([RISE | {"cost": "0 1"}], 2, asked="cost", depth="0")
    assert failed(certificate, 1, 1 + 4 * 5 * 4) == set() and failed(certificate, 1, 80) == {"claim-upper"}
    assert failed(altered(certificate, {"deadline.depth": "2"}), 3, 3) == set()


@pytest.mark.parametrize(
    ("certificate", "size"),
    [
        (unclaimed([COIN | {"cost": "3"}], 2, asked="cost"), 3),
        (unclaimed([FALL | {"cost": "-3"}], 2, asked="cost", times={0: 0}), 3),
        (timed([FALL | {"cost": "3"}], "1/2", asked="cost"), 6),  # for each unit of time
        (timed([COIN | {"cost": "3"}], 2, asked="cost"), 6),  # for each of the equal steps
        (timed([FALL | {"cost": "3"}], 2, asked="cost"), 3),
    ],
)
def test_that_bound_covers_each_way_to_count_a_cost(certificate, size):
    deadline = verify(altered(certificate, {"claim.lower": "-9", "claim.upper": "9"})).deadline
    assert deadline.far_bound(2) == (4 * 2 * size, 2)


def test_coarse_poisson_weights_are_rounded_outward():
    """Six falls within a time in which 7/2 are expected."""
    changes = {"claim.counter": "6", "deadline.limit": "7/2", "deadline.unit": "1", "deadline.depth": "20"}
    value = 1 - sum(math.exp(-3.5) * 3.5**k / math.factorial(k) for k in range(6))
    certificate = altered(timed([FALL], 1), changes)
    assert failed(certificate, 0, Fraction(value)) == {"claim-upper"} and failed(certificate, 0, 1) == set()
    assert failed(altered(certificate, {"deadline.depth": "1"}), 0, 1) == set()  # rounding passes 1 here
