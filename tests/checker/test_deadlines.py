"""The checker's own recursion, against values that are worked out here."""

import math
from fractions import Fraction
from itertools import product

import pytest

from proofs_checks import Malformed, verify

from .forgeries.spread import COIN, FALL, WALK, deadline, in_time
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


@pytest.mark.parametrize(
    "changes",
    [
        {"deadline.limit": "3"},
        {"deadline.limit": "3/2"},
        {"deadline.limit": "-1"},
        {"deadline.unit": "0"},
        {"deadline.at_the_end": True},
        {"deadline.earlier": [["1", "0"]]},
        {"deadline.changes": [["1", "0", "1"]]},
        {"deadline.changes": [["1", "0", "1", "-1"]]},
        {"deadline.changes": [["1", "0", "1", "2"]]},
        {"deadline.changes": [["1", "0", "9", "0"]]},
        {"objective.question": "cost", "deadline.at_the_end": True, "model.actions.1.cost": ["2"]},
    ],
    ids=str,
)
def test_a_deadline_that_means_nothing_is_refused(changes):
    with pytest.raises(Malformed, match="deadline"):
        verify(altered(deadline(EITHER, 2, (0, 1)), changes))
