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


_EITHER = [COIN, FALL | {"name": "fall"}]
HONEST = {
    "the variance of some tosses": VARIANCE,
    "the variance of exponential times": EXPONENTIAL,
    "a variance with levels of their own": WITH_LOW_LEVELS,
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
        "a negative time": in_time([FALL, action("y", [(1, -1, "y")])], (0, 1), times={1: -1}),
        "a rise in no time": deadline([FALL, action("y", [(1, 1, "x")])], 1, (1, 1), times={1: 0}),
    },
    "deadline-instant": {
        "a cycle of time 0": deadline([COIN], 1, (0, 1), times={0: 0}),
        "a choice of time 0": deadline(_EITHER, 1, (0, 1), times={1: 0}),
    },
    "deadline-choice": {"a choice in continuous time": in_time(_EITHER, (0, 1))},
    "deadline-steps": {"fewer steps than are expected": in_time([FALL], (0, 1), 1, times={0: Fraction(1, 10)})},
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
