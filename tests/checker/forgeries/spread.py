"""Variances, shares of time and deadlines."""

from fractions import Fraction

from ..forging import action, altered, forge2, latest, stored, table

FALL = action("x", [(1, -1, "x")])
COIN = action("x", [("1/2", -1, "x"), ("1/2", 0, "x")])
WALK = action("x", [("1/2", -1, "x"), ("1/2", 1, "x")])


def _total(actions, claimed, signed=False, **rest):
    """The claim and the proof of a total with one state, which a run leaves within 2 steps a level."""
    height = rest.get("height", 1)
    certificate = latest(forge2(actions, claimed=claimed, upper=[[0] * height], steps=([2], [[0] * height]), **rest))
    proof = certificate["proof"] | ({"infinity": None} if signed else {})
    return certificate | {"proof": proof, "objective": certificate["objective"] | {"signed": signed}}


def _with_moments(mean, second, exponential=(), height=1):
    side = {"signed": second["objective"]["signed"], "proof": second["proof"]}
    side |= {end: second["claim"][end] for end in ("lower", "upper")}
    moments = {"height": str(height), "lower": side, "upper": side}
    return mean | {"version": "5", "variance": {"exponential": list(exponential), "moments": moments}}


# n levels take 2n tosses, whose square has the mean 4n² + 2n. With exponential times that is 4n² + 4n.
_TOSSES = _total([COIN], (2, 2), slopes=[2])
VARIANCE = _with_moments(_TOSSES, _total([COIN], (6, 6), slopes=[2], higher=[[4]]))
EXPONENTIAL = _with_moments(_TOSSES, _total([COIN], (8, 8), slopes=[4], higher=[[4]]), ["0"])
_PIECES = [COIN | {"from": low, "to": high} for low, high in (("1", "1"), ("2", "2"), ("3", None))]
_BY_LEVEL = _total(_PIECES, (6, 6), slopes=[2], higher=[[4]], height=3)
WITH_LOW_LEVELS = _with_moments(_TOSSES, _BY_LEVEL, height=3)
# The cost n - 3 adds up to (n² - 5n)/2, and it is negative below the level 3.
_TURNING = _total([FALL | {"cost": "-3 1"}], (-2, -2), True, slopes=["-5/2"], higher=[["1/2"]])
_SQUARED = _total([FALL], (4, 4), True, higher=[["25/4"], ["-5/2"], ["1/4"]])


# With the mean 2n - 1, a toss adds 4n - 3, and that sums to 4n² - 2n. With 2n + 1 it sums to 4n² + 6n.
_LOW = _total([COIN], (2, 2), slopes=[-2], higher=[[4]])
_HIGH = _total([COIN], (10, 10), slopes=[6], higher=[[4]])


def _with_a_loose_mean(lower, upper):
    mean = altered(_TOSSES, {"proof.bounds.lower": table([[-1]]), "proof.bounds.upper": table([[1]])})
    mean = altered(mean, {"claim.lower": "1", "claim.upper": "3"})
    above = _with_moments(mean, upper)["variance"]["moments"]["upper"]
    return altered(_with_moments(mean, lower), {"variance.moments.upper": above})


def shares(visits):
    """A counter that goes 0, 1, 0, 1, …, with its home at 0."""
    return altered(stored("shares", 5), {"shares.visits": table([visits])})


def deadline(actions, limit, claimed, *, times=(), asked="probability zero", greatest=False, **rest):
    model = latest(forge2(actions))["model"]
    for number, time in dict(times).items():
        model["actions"][number]["time"] = str(time)
    section = {"limit": str(limit), "in_time": False, "at_the_end": False, "earlier": [], "changes": []}
    section |= {"steps": str(limit), "depth": str(limit), "unit": str(2**40)}
    return {
        "format": "exact-ocmdp certificate",
        "version": "5",
        "model": model,
        "objective": {"question": asked, "greatest": greatest},
        "claim": {"state": "x", "counter": "1", "lower": str(claimed[0]), "upper": str(claimed[1])},
        "deadline": section | rest,
    }


def in_time(actions, claimed, steps=20, **rest):
    return deadline(actions, 1, claimed, in_time=True, steps=str(steps), **rest)


def speeding(certificate, time):
    """Its first action falls with the weight n, and stays with the weight 1."""
    numbers = {"cost": ["1"], "time": time.split(), "stop": ["0"], "weights": [["0", "1"], ["1"]]}
    return certificate | {"varying": [{"action": "0"} | numbers]}


def _beside_a_cycle(**levels):
    """No run gets to y, but the bound on the far costs covers all states."""
    return deadline([WALK, action("y", [(1, 0, "y")], **levels)], 2, (0, 10**6), times={1: 0}, asked="cost", depth="0")


_EITHER = [COIN, FALL | {"name": "fall"}]
HONEST = {
    "the variance of some tosses": VARIANCE,
    "the variance of exponential times": EXPONENTIAL,
    "a variance with levels of their own": WITH_LOW_LEVELS,
    "a variance with a loose mean": _with_a_loose_mean(_LOW, _HIGH),
    "shares of time": shares([1, 1]),
    "a fair walk within three steps": deadline([WALK], 3, ("5/8", "5/8")),
    "the same, seen only near the start": deadline([WALK], 3, ("1/2", 1), depth="0"),
    "an exponential time": in_time([FALL], ("632/1000", "633/1000")),
    "a choice": deadline(_EITHER, 1, (1, 1), greatest=True, changes=[["1", "0", "1", "1"]]),
    "a cost within two steps": deadline([COIN], 2, ("3/2", "3/2"), asked="cost"),
}
FORGERIES = {
    "variance-sign": {"a cost that turns above the height": _with_moments(_TURNING, _SQUARED)},
    "shares-home": {"two visits at home": shares([2, 2])},
    "shares-flow": {"more visits than flow in": shares([1, 2])},
    "deadline-time": {
        "a step that counts twice": deadline([FALL], 1, (0, 1), times={0: 2}),
        "a step whose time changes": speeding(deadline([COIN], 1, (0, 1)), "1 2"),
        "a varying time of 0": speeding(in_time([COIN, action("y", [(1, -1, "y")])], (0, 1)), "-1 1")
        | {"claim": {"state": "y", "counter": "1", "lower": "0", "upper": "1"}},
        "a negative time": in_time([FALL, action("y", [(1, -1, "y")])], (0, 1), times={1: -1}),
        "a rise in no time": deadline([FALL, action("y", [(1, 1, "x")])], 1, (1, 1), times={1: 0}),
    },
    "deadline-instant": {
        "a cycle of time 0": deadline([COIN], 1, (0, 1), times={0: 0}),
        "a cycle of time 0 beyond the depth": _beside_a_cycle(high=1),
        "the same at high levels": _beside_a_cycle(low=2),
        "a choice of time 0": deadline(_EITHER, 1, (0, 1), times={1: 0}),
    },
    "deadline-choice": {"a choice in continuous time": in_time(_EITHER, (0, 1))},
    "deadline-steps": {
        "fewer steps than are expected": in_time([FALL], (0, 1), 1, times={0: Fraction(1, 10)}),
        "weights that only just do not fall": in_time([FALL], (0, 1), 1, times={0: Fraction(1, 3)}),
    },
    "lower-bellman": {"a second moment from the mean's upper bound": _with_a_loose_mean(_HIGH, _HIGH)},
    "upper-bellman": {"a second moment from the mean's lower bound": _with_a_loose_mean(_LOW, _LOW)},
    "claim-lower": {
        "a walk that ends too soon": deadline([WALK], 3, ("11/16", 1)),
        "a value from beyond the depth": deadline([WALK], 3, ("5/8", 1), depth="0"),
        "an exponential time that is too short": in_time([FALL], ("633/1000", 1)),
        "a strategy that does not attain the greatest": deadline(_EITHER, 1, (1, 1), greatest=True),
        "an earlier limit": deadline([WALK], 3, (0, 1), earlier=[["2", "5/8", "1"]]),
    },
    "claim-upper": {
        "a walk that ends too late": deadline([WALK], 3, (0, "1/2")),
        "no value beyond the depth": deadline([WALK], 3, (0, "1/2"), depth="0"),
        "no cost beyond the depth": deadline([WALK], 3, (0, 1), depth="0", asked="cost"),
        "the Poisson weights that are left out": in_time([FALL], (0, "61/100"), 2),
        "an action that is better than the strategy's": deadline(_EITHER, 1, (0, "1/2"), greatest=True),
    },
}
