"""Each plain model has a valid proof, which claims nothing. A forgery says something else in `written` than it does."""

from ..forging import action, altered, forge2, forge_probability, latest, stored


def line(state, outcomes, low=1, high=None, cost=1, time=1):
    """An outcome is a weight, then "+1 x" for a change, "=3 x" for a set, or "stop" with or without a name."""

    def outcome(weight, words):
        move, _, target = words.partition(" ")
        if move == "stop":
            return [str(weight).split(), "stop", None, target or None]
        return [str(weight).split(), "to" if move[0] == "=" else "by", move.lstrip("+="), target]

    ends = {"from": None if low is None else str(low), "to": None if high is None else str(high)}
    numbers = {"cost": str(cost).split(), "time": str(time).split(), "outcomes": [outcome(*o) for o in outcomes]}
    return {"state": state, "name": "go"} | ends | numbers


def with_written(plain, lines, low=1, high=None, **rest):
    counter = {"name": "n", "from": None if low is None else str(low), "to": None if high is None else str(high)}
    written = {"counter": counter, "ends_below": False, "actions": lines, "mirrored": "0", "helpers": []}
    return latest(plain) | {"version": "5", "written": written | dict.fromkeys(("discount", "end", "missed")) | rest}


def costs(actions, height=1, **rest):
    """With `finite_time`, so that helper states may be free."""
    states = len({each["state"] for each in actions})
    steps = [0] * states, [["inf"] * height] * states
    return forge2(actions, height=height, finite_time=True, steps=steps, **rest)


def free(state, change, target, low, high=None):
    return action(state, [(1, change, target)], cost=0, low=low, high=high)


# A fair walk on all integers at the cost (n + 1)², which stops with the probability 1/2. In y the counter is 0 - level.
_WALK = [
    action("x", [("1/4", 1, "x"), ("1/4", 0, "y")], cost="0 0 1", high=1, stop="1/2"),
    action("x", [("1/4", 1, "x"), ("1/4", -1, "x")], cost="0 0 1", low=2, stop="1/2"),
    action("y", [("1/4", 0, "x"), ("1/4", 1, "y")], cost="1 -2 1", high=1, stop="1/2"),
    action("y", [("1/4", -1, "y"), ("1/4", 1, "y")], cost="1 -2 1", low=2, stop="1/2"),
]
MIRRORED = with_written(
    costs(_WALK, 2, offset=-1),
    [line("x", [("1/4", "+1 x"), ("1/4", "-1 x"), ("1/2", "stop")], None, cost="1 2 1")],
    None,
    mirrored="1",
)

# From -1, the counter rises to 1 and stops there. Above that the plain model has a filler.
_RISING = [action("x", [(1, 1, "x")], high=2), action("x", [], low=3, high=3, stop=1), action("x", [], low=4, stop=1)]
_RISES = [line("x", [(1, "+1 x")], -1, 0), line("x", [(1, "stop")], 1, 1)]
BOUNDED = with_written(costs(_RISING, 4, offset=-2), _RISES, -1, 1)

_HALVED = [action("x", [("1/4", 1, "x")], stop="3/4")]
DISCOUNTED = with_written(costs(_HALVED), [line("x", [(1, "+1 x")], time=2)], discount=["factor", "1/2"])
_RACE = [action("x", [("2/3", 1, "x")], cost="1/3", stop="1/3")]
DISCOUNTED_AT_A_RATE = with_written(costs(_RACE), [line("x", [(2, "+1 x")])], discount=["rate", "1"])

# Half of the steps set the counter to 3, by way of h.
_HELPER = [
    free("h", 1, "h", 1, 2),
    free("h", 0, "x", 3, 3),
    free("h", -1, "x", 4, 4),
    free("h", -1, "h", 5),
]


def _set_by(helper, rise=0):
    toss = action("x", [("1/2", -1, "x"), ("1/2", rise, "h")])
    plain = latest(costs([toss, *helper], int(helper[-1]["from"])))
    timeless = altered(plain, {f"model.actions.{number + 1}.time": "0" for number in range(len(helper))})
    lines = [line("x", [("1/2", "-1 x"), ("1/2", "=3 x")])]
    return with_written(timeless, lines, ends_below=True, helpers=[["h", "x", "3"]])


SET = _set_by(_HELPER)
_FROM_ABOVE = altered(SET, {"model.actions.0.outcomes.1.1": "3"})  # so that h need only count down

_TOSS = [action("x", [("1/2", 0, "m")], stop="1/2"), action("m", [(1, 0, "m")])]
NAMED = with_written(
    forge_probability(_TOSS, "stop"), [line("x", [("1/2", "stop lost"), ("1/2", "stop won")])], end="won", missed="m"
)
_WON_IN_THE_END = (
    NAMED
    | forge_probability(
        [_TOSS[0], action("m", [(1, 0, "x")])], "stop", lower=([[1], [1]],), variant=[[0], [1]], claimed=(1, 1)
    )
    | {"version": "5"}
)

_FALLING = with_written(costs([action("x", [(1, -1, "x")])], at=7), [line("x", [(1, "-1 x")])])
_LATE = [action("x", [(1, 2, "x")], high=2), action("x", [("1/2", 1, "x"), ("1/2", 0, "y")], low=3)]
_LATE += [action("y", [(1, -2, "y")], low=3), action("y", [], high=1, stop=1), action("y", [], low=2, high=2, stop=1)]
_LATE_LINES = [line("x", [(1, "+2 x")], 1, 2), line("x", [("1/2", "+1 x"), ("1/2", "+0 y")], 3)]
_LATE_LINES += [line("y", [(1, "-2 y")], 3), line("y", [(1, "stop")], 1, 1)]

HONEST = {
    "a mirrored counter": MIRRORED,
    "a counter with two ends": BOUNDED,
    "a discount over two units of time": DISCOUNTED,
    "a discount with weights that sum to 2": with_written(
        costs(_HALVED), [line("x", [(2, "+1 x")], cost=2, time=4)], discount=["factor", "1/2"]
    ),
    "a discount at a rate": DISCOUNTED_AT_A_RATE,
    "a set counter": SET,
    "a helper that is wrong only where no run enters it": altered(_FROM_ABOVE, {"model.actions.1.cost": ["1"]}),
    "a named end": NAMED,
    "a run that ends below the range": altered(_FALLING, {"written.ends_below": True}),
    **{f"stored, {name}": stored(name, 5) for name in ("steering", "three_away", "dice")},
}
_OUTCOME = "written.actions.0.outcomes"
FORGERIES = {
    "written-cover": {
        "a written action that the plain model lacks": altered(
            BOUNDED, {"written.actions": [*_RISES, _RISES[0] | {"name": "other"}]}
        ),
        "a plain action that is not written": altered(DISCOUNTED, {"written.actions": []}),
        "a written action twice": altered(BOUNDED, {"written.actions": [*_RISES, _RISES[0]]}),
        "a plain action that reaches further": altered(DISCOUNTED, {"written.actions.0.to": "9"}),
        "an action on one side only": altered(MIRRORED, {"written.actions.0.from": "0"}),
    },
    "written-move": {
        "another change": altered(DISCOUNTED, {f"{_OUTCOME}.0.2": "2"}),
        "a change for a set, which agree at the first level": altered(
            DISCOUNTED, {f"{_OUTCOME}.0.1": "to", f"{_OUTCOME}.0.2": "2"}
        ),
        "a set to another value": altered(SET, {f"{_OUTCOME}.1.2": "4"}),
        "a mirror image that counts the wrong way": altered(MIRRORED, {"model.actions.3.outcomes.0.1": "1"}),
        "another change at level 1 alone": altered(MIRRORED, {"model.actions.0.outcomes.0.1": "2"}),
        "a helper that falls back from its level": altered(SET, {"model.actions.2.outcomes.0": ["1", "-1", "h"]}),
        "a helper that leaves below its level": altered(SET, {"model.actions.2.outcomes.0.1": "-1"}),
        "a helper that is entered at its level, where it costs": altered(
            SET, {"model.actions.0.outcomes.1.1": "2", "model.actions.2.cost": ["1"]}
        ),
        "a helper that stays at level 1": _set_by([free("h", 0, "h", 1, 1), free("h", 1, "h", 2, 2), *_HELPER[1:]]),
        "a helper that may fall at level 1": _set_by(
            [action("h", [("1/2", 1, "h"), ("1/2", -1, "h")], cost=0, high=1), free("h", 1, "h", 2, 2), *_HELPER[1:]]
        ),
        "a missed end that leads on": altered(NAMED, {"model.actions.0.outcomes.0.2": "x"}),
        "an end that is not the one asked for": altered(NAMED, {"written.end": "drawn"}),
        "a helper that is entered where it does not count up": altered(SET, {"model.actions.1.outcomes.0.1": "0"}),
    },
    "written-numbers": {
        "another cost": altered(BOUNDED, {"written.actions.0.cost": ["2"]}),
        "a cost that agrees at the first two levels": altered(DISCOUNTED, {"written.actions.0.cost": ["3", "-3", "1"]}),
        "a plain cost that agrees at the first level": altered(DISCOUNTED, {"model.actions.0.cost": ["0", "1"]}),
        "a cost that is not mirrored": altered(MIRRORED, {"model.actions.3.cost": ["0", "0", "1"]}),
        "other odds": altered(SET, {f"{_OUTCOME}.0.0": ["1/3"], f"{_OUTCOME}.1.0": ["2/3"]}),
        "another discount": altered(DISCOUNTED, {"written.discount.1": "1/4"}),
        "a discount once a step, and not for each unit of time": altered(DISCOUNTED, {"written.actions.0.time": ["1"]}),
        "a discount that is left out": altered(DISCOUNTED, {"written.discount": None}),
        "another time, for an average": altered(stored("steering", 5), {"written.actions.0.time": ["2"]}),
        "another rate": altered(DISCOUNTED_AT_A_RATE, {"written.discount.1": "2"}),
        "weights that sum to 0": altered(DISCOUNTED, {f"{_OUTCOME}.0.0": ["0"]}),
    },
    "written-time": {
        "a factor over a time that is no integer": altered(DISCOUNTED, {"written.actions.0.time": ["5/2"]}),
    },
    "written-set": {
        "a helper that costs": altered(_FROM_ABOVE, {"model.actions.4.cost": ["1"]}),
        "a helper that may stop": altered(
            _FROM_ABOVE, {"model.actions.4.stop": "1/2", "model.actions.4.outcomes.0.0": "1/2"}
        ),
        "a helper that leaves too soon": _set_by([*_HELPER[:2], free("h", -1, "x", 4, 5), free("h", -1, "h", 6)], 4),
        "a helper that rises past its level": _set_by([free("h", 1, "h", 1, 4), _HELPER[-1]], 3),
        "a helper that takes time": altered(_FROM_ABOVE, {"model.actions.3.time": "1"}),
        "a helper that leaves at another level": altered(_FROM_ABOVE, {"model.actions.3.outcomes.0.1": "0"}),
    },
    "written-end": {
        "a run that has missed its end and goes back": _WON_IN_THE_END,
        "a run that has missed its end and stops": altered(
            _WON_IN_THE_END, {"model.actions.1.stop": "1/2", "model.actions.1.outcomes.0": ["1/2", "0", "m"]}
        ),
    },
    "written-range": {
        "a run that rises out of the range": altered(
            BOUNDED, {"written.counter.to": "0", "written.actions": _RISES[:1]}
        ),
        "a run that falls out of the range, from a high start": _FALLING,
        "a gap that a high start falls into": with_written(costs(_LATE[2:], 3, at=8), _LATE_LINES[2:]),
        "a gap that only a run from high levels can fall into": with_written(costs(_LATE, 3), _LATE_LINES),
    },
}
