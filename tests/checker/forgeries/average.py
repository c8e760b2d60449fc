from ..forging import action, altered, forge3, stored

# A walk on the levels 1, 2, … that rises with 1/4. It spends 1/3 of its steps at level 1, and its mean level is 2.
BOUNCE = action("x", [(1, 1, "x")], cost=1, high=1)
WALK = [("1/4", 1, "x"), ("3/4", -1, "x")]
BUSY = [action("x", [(1, 1, "x")], cost=0, high=1), action("x", WALK, low=2)]  # the average is 2/3
QUEUE = [BOUNCE, action("x", WALK, cost="0 1", low=2)]
ZERO = ([[0], [0]], [[0, 0]])
LINE = ([[0], ["2/3"]], [[0, 0]])
PARABOLA = ([[0], [-2], [1]], [[0, 0]])
IDLE = action("x", [(1, 1, "x")], cost=0, low=2, name="idle")
DROP = action("x", [(1, -1, "x")], cost=0, low=2, name="drop")
DEAR = action("x", WALK, cost=2, low=2, name="dear")


def one_state(actions, claimed, lower, upper=None, **rest):
    return forge3(actions, claimed, lower, upper, height=2, **rest)


def two_parts(second, cost=0, claimed=(1, 1), rows=("inf", "inf"), **rest):
    """x bounces at the cost 1, and `second` is one more action of it. y bounces at `cost`."""
    actions = [
        *(action(q, [(1, 1, q)], cost=c, high=1) for q, c in (("x", 1), ("y", cost))),
        *(action(q, [(1, -1, q)], cost=c, low=2) for q, c in (("x", 1), ("y", cost))),
        *second,
    ]
    return forge3(actions, claimed, ([[0, 0], [0, 0]], [[0, 0], list(rows)]), height=2, **rest)


def with_a_detour(lower, upper, claimed=(1, 1), **rest):
    """x bounces at the cost 1, and may go to y, which comes back. Each function is 0, or left out at y."""
    actions = [
        action("x", [(1, 1, "x")], high=1),
        action("x", [(1, -1, "x")], low=2),
        action("x", [(1, 0, "y")], high=1, name="leave"),
        action("y", [(1, 0, "x")], high=1),
        action("y", [(1, -1, "y")], low=2),
    ]
    functions = (([[0, 0], [0, 0]], [[0, 0], [entry] * 2]) for entry in (lower, upper))
    return forge3(actions, claimed, *functions, height=2, **rest)


SPIN = [action("y", [(1, 0, "y")], cost=0, low=2, name="spin")]
BUSY_EXACT, QUEUE_EXACT = one_state(BUSY, ("2/3", "2/3"), LINE), one_state(QUEUE, (2, 2), PARABOLA)
FLAT = [BOUNCE, action("x", WALK, low=2)]  # every step costs 1
# Two states take turns: one raises the counter by 1, and the other lowers it by 2.
TURNS = [
    action("x", [(1, 1, "y")]),
    action("y", [(1, 0, "x")], high=2),
    action("y", [(1, -2, "x")], low=3),
]
NOTHING = ([[0, 0], [0, 0]], [[0] * 3] * 2)
EVEN = [action("x", [(1, 2, "x")], high=1), action("x", [("1/4", 2, "x"), ("3/4", -2, "x")], low=2)]

HONEST = {
    "a share of time": BUSY_EXACT,
    "a mean queue": QUEUE_EXACT,
    "a wide average": one_state(BUSY, (0, 1), ZERO),
    "an average with times": one_state(FLAT, (1, 2), ZERO, times={1: "1/2"}),
    "an instant step": one_state(BUSY, (1, 1), ZERO, times={0: 0}, instants=["3/2", 0]),
    "dropping jobs in no time": one_state([*BUSY, DROP], (0, 1), ZERO, times={2: 0}),
    "an unstable action beside a stable one": one_state([*BUSY, IDLE], (0, "2/3"), ZERO, LINE),
    "the greatest average": one_state([*BUSY, DEAR], ("2/3", "4/3"), LINE, ([[0], ["4/3"]], [[0, 0]]), greatest=True),
    "a cheaper class out of reach": two_parts([]),
    "an instant cycle out of reach": two_parts(SPIN, times={4: 0}),
    "a strategy for its own part only": with_a_detour(0, "inf"),
    "the worst strategy for its own part only": with_a_detour("inf", 0, greatest=True),
    "stable by its potential": forge3(TURNS, (1, 1), NOTHING, height=3, potential=["3/2", 0]),
    "three states take turns": forge3(
        [
            action("x", [(1, 1, "y")]),
            action("y", [(1, 0, "w")]),
            action("w", [(1, 0, "x")], high=2),
            action("w", [(1, -2, "x")], low=3),
        ],
        (1, 1),
        ([[0] * 3] * 2, [[0] * 3] * 3),
        height=3,
        potential=["3/2", "1/4", 0],
    ),
    "no cost at all": one_state([BUSY[0], DROP], (0, 0), ZERO),
    "odd levels only": one_state(EVEN, (1, 1), ([[0], [0]], [[0, "inf", 0]]), period=2),
    **{f"a stored average, {name}": stored(name, 3) for name in ("setup", "worst", "lazy")},
}

FORGERIES = {
    "time-sign": {"time runs backwards": one_state([*BUSY, DEAR], (0, 1), ZERO, times={2: -1})},
    "no-instant-cycle": {
        "waiting in no time": one_state(
            [*BUSY, action("x", [(1, 0, "x")], cost=0, name="wait")], (0, 1), ZERO, times={2: 0}
        ),
        "where only the lower function is defined": with_a_detour(0, "inf", times={2: 0, 3: 0}, claimed=(0, 1)),
        "where only the upper function is defined": altered(
            two_parts(SPIN, times={4: 0}), {"proof.upper.table.rows.1": ["0", "0"]}
        ),
        "up and down in no time": one_state([*BUSY, DROP], (0, 1), ZERO, times={0: 0, 2: 0}, instants=["3/2", 0]),
        "a fair walk in no time": one_state(
            [*BUSY, action("x", [("1/2", 1, "x"), ("1/2", -1, "x")], low=2, name="fair")],
            (0, 1),
            ZERO,
            times={2: 0},
            instants=[-1, 0],
        ),
    },
    "average-start": {
        "in a part left out": altered(two_parts([]), {"claim.state": "y"}),
        "at level 0": altered(BUSY_EXACT, {"claim.counter": "0"}),
        "left out of the upper function only": one_state(BUSY, (0, 0), ZERO, ([[0], [0]], [["inf", "inf"]])),
        "left out of the lower function only": one_state(BUSY, (1, 1), ([[0], [0]], [["inf", "inf"]]), ZERO),
    },
    "average-closed": {
        "a cheaper closed class that the lower bound leaves out": two_parts([action("x", [(1, 0, "y")], name="leave")]),
        "a fall to a level left out": one_state([action("x", WALK)], (1, 1), ([[0], [0]], [["inf", 0]]), at=2),
        "a fall to level 0": one_state([action("x", [(1, -1, "x")])], (1, 1), ZERO),
        "a fall to level 0 from level 2": one_state([BOUNCE, action("x", [(1, -2, "x")], low=2)], (1, 1), ZERO),
        "a stop": one_state([BOUNCE, action("x", [("1/2", -1, "x")], low=2, stop="1/2")], (1, 1), ZERO),
        "a sure stop": one_state(
            [BOUNCE, action("x", [(1, -1, "x")], low=2), action("x", [], name="end", stop=1)], (1, 1), ZERO
        ),
    },
    "average-lower": {
        "a little too high": altered(BUSY_EXACT, {"claim.lower": "667/1000", "claim.upper": "667/1000"}),
        "a cheaper action": one_state([BUSY[0], DEAR, BUSY[1]], ("4/3", "4/3"), ([[0], ["4/3"]], [[0, 0]])),
        "time left out": one_state(FLAT, (1, 1), ZERO, times={1: 2}),
        "the greatest, by a cheap strategy": one_state(
            [*BUSY, DEAR], ("4/3", "4/3"), ([[0], ["4/3"]], [[0, 0]]), greatest=True
        ),
    },
    "average-lower-tail": {
        "fails only far up": one_state(QUEUE, (0, 2), ([[0], [-4], ["11/10"]], [[-1, 0]]), PARABOLA),
    },
    "average-degree": {
        "a square beside constant costs": one_state(BUSY, (0, 1), ([[0], [0], ["-1/100"]], [[-1, "-1/2"]]), ZERO),
    },
    "average-upper": {
        "a little too low": altered(QUEUE_EXACT, {"claim.lower": "1999/1000", "claim.upper": "1999/1000"}),
        "time left out": one_state(FLAT, (1, 1), ZERO, times={1: "1/2"}),
        "the greatest, beside a dearer action": one_state([*BUSY, DEAR], ("2/3", "2/3"), LINE, greatest=True),
    },
    "average-upper-tail": {
        "a constant for a growing cost": one_state(QUEUE, (0, 100), ZERO),
        "the least growth": one_state([BOUNCE, action("x", [(1, -1, "x")], cost="0 1", low=2)], (0, 100), ZERO),
    },
    "average-stable": {
        "an unstable strategy that looks cheap": one_state([*BUSY, IDLE], (0, 0), ZERO, strategy=[[0, 2]]),
        "a fair walk": one_state([BOUNCE, action("x", [("1/2", 1, "x"), ("1/2", -1, "x")], low=2)], (1, 1), ZERO),
        "the greatest, beside an unstable action": one_state([*BUSY, IDLE], (0, 1), ZERO, greatest=True),
        "no potential": forge3(TURNS, (1, 1), NOTHING, height=3),
        "unstable at one residue": one_state(
            [*BUSY, IDLE], (0, 1), ([[0], [0]], [[0] * 3]), period=2, strategy=[[0, 1, 2]]
        ),
    },
}
