from ..forging import action, altered, forge, forge2, table, vector
from .samples import (
    BIASED,
    BIASED_EXACT,
    CLIMBS,
    DOWN,
    ESCAPING_EXACT,
    FAIR,
    FREE,
    INF,
    LANES,
    PERIODIC,
    RAY,
    SQUARES,
    STEPPED,
    WAITING,
    WORST,
    evaluating,
)

# Val is j rounded up to a multiple of 3.
THIRDS = forge(
    [action("x", [(1, -3, "x")], cost=3)], period=3, height=2, slopes=[1], lower=[[2, 1, 0, 2]], upper=[[2, 1, 0, 2]]
)
BY_THIRDS = altered(
    THIRDS,
    {"proof.bounds.offsets": vector(["1/7"]), "proof.bounds.lower": table([["13/7", "6/7", "-1/7", "13/7"]])}
    | {"proof.bounds.upper": table([[2, 1, 0, 2]])},
)
LOST_AT_1 = [
    action("x", [(1, 0, "y")]),
    action("y", [(1, 0, "y")], high=1),
    action("y", [(1, -2, "y")], low=2, high=2),
    action("y", [(1, -1, "y")], low=3),
]
LOST_AT_1_PROOF = {"ranks": [[2, None], [1, None]]}

HOLDING = [action("x", [(1, -1, "x")], "0 2")]  # Val = j² + j
EXACT_SQUARE = {"slopes": [1], "higher": [[1]], "lower": [[0]], "upper": [[0]], "at": 9, "claimed": (90, 90)}
TWO_PRICES = [*DOWN, DOWN[0] | {"cost": "3", "name": "dear"}]
IDLING = [action("x", [(1, 0, "x")], cost=0, name="idle"), *DOWN]
WORKING = {"finite_time": True, "strategy": [[1]], "slopes": [1], "upper": [[0]], "claimed": (1, 1)}
QUITTING = [action("x", [], "0 0 1", name="quit", stop=1), *FAIR]
SWITCHED = [*HOLDING, action("x", [(1, 0, "y")], name="off"), action("y", [(1, 0, "x")], name="on")]
BOTH_SQUARE = {"slopes": [1, 1], "higher": [[1, 1]], "lower": [[0], [1]], "upper": [[0], [1]], "claimed": (2, 2)}
HONEST = {
    "a switch that raises the counter": forge2([*SWITCHED, action("x", [(1, 1, "y")], name="up")], **BOTH_SQUARE),
    "a rise that lasts only by way of other light actions": forge2(
        [*SWITCHED, action("y", [(1, 1, "z")], name="out"), action("z", [(1, -1, "x")])],
        **BOTH_SQUARE | {"slopes": [1, 1, -1], "higher": [[1] * 3], "lower": [[0], [1], [1]], "upper": [[0], [1], [1]]},
    ),
    "a square, where a run can wander at cost 1": forge2(QUITTING, higher=[[1]], claimed=(1, "inf")),
    "a cube, where it can wander at cost n": forge2(
        [action("x", [], "0 0 0 1", stop=1), FAIR[0] | {"cost": "0 1", "name": "b"}], higher=[[0], [1]]
    ),
    "light switches that last, and never raise the counter": forge2(SWITCHED, **BOTH_SQUARE),
    "a light rise that leaves the switches for good": forge2(
        [*SWITCHED, action("y", [(1, 1, "z")], name="out"), action("z", [(1, -1, "z")], "0 2")],
        **BOTH_SQUARE | {"slopes": [1] * 3, "higher": [[1] * 3], "lower": [[0], [1], [0]], "upper": [[0], [1], [0]]},
    ),
    "a holding cost": forge2(HOLDING, **EXACT_SQUARE),
    "a bound of degree 5": forge2(
        [action("x", [(1, -1, "x")], "1 -5 10 -10 5")], higher=[[0], [0], [0], [1]], upper=[[0]], at=2, claimed=(32, 32)
    ),
    "a bound that falls only below its last period": forge2(
        [action("x", [], "9 -4 1", low=2, stop=1), action("x", [], 9, high=1, stop=1)],
        height=2,
        slopes=[-4],
        higher=[[1]],
        upper=[[12, 9]],
        lower=[[12, 9]],
        claimed=(9, 9),
    ),
    "the greatest cost": forge2(TWO_PRICES, greatest=True, strategy=[[1]], slopes=[3], upper=[[0]], claimed=(3, 3)),
    "a bound on the steps": forge2(IDLING, **WORKING, steps=([1], [[0]])),
    "steps that cost more than they count": forge2(
        [DOWN[0] | {"cost": "1/3"}, IDLING[0]],
        finite_time=True,
        slopes=["1/3"],
        upper=[[0]],
        steps=([1], [[0]]),
        claimed=("1/3", "1/3"),
    ),
    "a linear bound needs no growing cost": forge2(QUITTING, higher=[[0]], slopes=[1], claimed=(1, "inf")),
    "nor does a diverging state": forge2(
        [*HOLDING, action("y", [(1, 1, "y")])],
        slopes=[1, 0],
        higher=[[1, 0]],
        lower=[[0], ["inf"]],
        infinity={"alpha": [0, 1], "tail_ranks": [[None], [1]]},
        claimed=(2, "inf"),
    ),
    "squares": SQUARES,
    "worst": WORST,
    "free": FREE,
    "a cost of a third": forge([DOWN[0] | {"cost": "1/3"}], slopes=["1/3"], upper=[[0]], claimed=("1/3", "1/3")),
    "period 3": altered(THIRDS, {"claim": {"state": "x", "counter": "100", "lower": "102", "upper": "102"}}),
    "offsets with a denominator of their own": altered(BY_THIRDS, {"claim.upper": "22/7"}),
    "biased": BIASED_EXACT,
    "biased far up": forge(BIASED, slopes=[2], lower=[[0]], upper=[[0]], at=10**18, claimed=(2 * 10**18,) * 2),
    "stepped": forge(STEPPED, height=3, slopes=[5], lower=[[-4, -8, -8]], upper=[[-4, -8, -8]], at=4, claimed=(12, 12)),
    "period 2": forge(
        [action("x", [(1, -2, "x")], cost=2)],
        period=2,
        slopes=[1],
        lower=[[1, 0]],
        upper=[[1, 0]],
        at=7,
        claimed=(8, 8),
    ),
    "slopes that differ below the tail": forge(
        [action("x", [(1, -1, "y")]), action("y", [(1, 0, "y")])],
        height=2,
        slopes=[7, 0],
        lower=[[-6, "inf"], ["inf"] * 2],
        infinity={
            "height": 2,
            "alpha": [1, 1],
            "tail_ranks": [[None, 2], [1, 1]],
            "ranks": [[None], [1]],
            "beta": [-1, 0],
        },
        claimed=(1, "inf"),
    ),
}

FORGERIES = {
    "upper-steps": {
        "a strategy that idles for ever at cost 0": forge2(IDLING, finite_time=True, upper=[[0]], claimed=(0, 0)),
        "an infinite bound on its steps": forge2(
            IDLING, finite_time=True, upper=[[0]], steps=([1], INF), claimed=(0, 0)
        ),
    },
    "height": {
        "a low action played for ever": evaluating(
            STEPPED, [["0", "0"]], False, [STEPPED[0] | {"to": "1"}, STEPPED[0] | {"from": "2", "to": None}], 2
        )
    },
    "strategy-enabled": {
        "a disabled action": forge(
            STEPPED,
            height=3,
            strategy=[[0, 0, 0]],
            slopes=[1],
            lower=[[0, 0, 0]],
            upper=[[0, 0, 0]],
            at=9,
            claimed=(9, 9),
        ),
        "a level without any action": forge(STEPPED[1:], height=3),
        "an action not yet enabled": forge(STEPPED, height=3, strategy=[[0, 1, 1]]),
        "another state's action": forge(LANES, strategy=[[1], [1]], slopes=[1, 1], upper=[[0], [0]], claimed=(0, 1)),
    },
    "lower-bellman": {
        "a greatest cost that the strategy does not attain": forge2(
            TWO_PRICES, greatest=True, slopes=[3], claimed=(3, "inf")
        ),
        "a cost that the level does not reach": forge2(
            HOLDING, **EXACT_SQUARE | {"lower": [["1/9"]], "upper": INF, "claimed": (0, "inf")}
        ),
        "at a filler of a strategy's chain": altered(PERIODIC, {"evaluation.proof.bounds.lower.rows.0.0": "99999"}),
        "in a strategy's chain": altered(PERIODIC, {"evaluation.proof.bounds.lower.rows.3.0": "99999"}),
        "after an infinite entry": forge(
            LOST_AT_1, height=3, lower=[["inf", 9, 0], ["inf", 1, 0]], infinity=LOST_AT_1_PROOF
        ),
        "past the longest fall": forge([action("x", [(1, -3, "x")], cost=3)], slopes=[2], lower=[[-3]]),
        "at level 1": forge(BIASED, slopes=[2], lower=[["1/1000"]], claimed=("2001/1000", "inf")),
        "at the last level checked": forge(DOWN, slopes=["1001/1000"], lower=[["-1/1000"]]),
        "in the second residue": forge([action("x", [(1, -2, "x")], cost=2)], period=2, slopes=[1], lower=[[1, "1/9"]]),
        "by an action that the strategy does not play": forge(
            [DOWN[0] | {"cost": "2", "name": "dear"}, *DOWN], slopes=[2], upper=[[0]], claimed=(2, 2)
        ),
        "at the last level of a range": forge(STEPPED, height=3, slopes=[5], lower=[[-4, -7, -7]]),
        "at the first level of a range": forge(STEPPED, height=3, slopes=[5], lower=[[-4, -8, -7]]),
        "above an infinite level": altered(ESCAPING_EXACT, {"proof.bounds.lower.rows.0.0": "2"}),
    },
    "lower-tail": {
        "a square, where light actions rise and fall": forge2(
            [*DOWN, action("x", [(1, 1, "x")], name="up")], higher=[["1/100"]], at=1000, claimed=(10000, "inf")
        ),
        "a quadratic bound that fails only far above the table": forge2(
            HOLDING, higher=[["1001/1000"]], at=10**6, claimed=(1001 * 10**9, "inf")
        ),
        "a cubic bound that fails only in the last coefficient": forge2(
            [action("x", [], "0 0 9", stop=1)], higher=[[0], ["1/1000"]]
        ),
        "a bound that fails for a while": forge2([action("x", [], "9999 0 1", stop=1)], slopes=[300]),
        "holds in the table, fails only in the tail": forge(
            LANES, slopes=["1001/1000", 1], at=10**6, claimed=(1001000, "inf")
        ),
    },
    "upper-sign": {
        "a square that turns negative far up": forge2(
            [action("x", [(1, 1, "x")])], higher=[[-1]], lower=INF, upper=[[99]], infinity=RAY
        ),
        "a negative bound on the steps": forge2(
            [action("x", [(1, 1, "x")], cost=0)], finite_time=True, upper=[[0]], steps=([-1], [[0]]), claimed=(0, 0)
        ),
        "a negative upper bound": forge(CLIMBS[:1], slopes=[-1], upper=[[0]], claimed=(0, -1)),
        "a bound that turns negative far up": forge(CLIMBS[:1], slopes=[-1], upper=[[100]], claimed=(0, 99)),
    },
    "upper-bellman": {
        "a maximum that leaves out an action": forge2(
            TWO_PRICES, greatest=True, slopes=[1], upper=[[0]], claimed=(1, 1)
        ),
        "a strategy that idles, with a bound on its steps": forge2(
            IDLING, finite_time=True, upper=[[0]], steps=([1], [[0]]), claimed=(0, 0)
        ),
        "a maximum whose steps leave out an action": forge2(IDLING, **WORKING, greatest=True, steps=([1], [[0]])),
        "after an infinite entry": forge(LOST_AT_1, height=3, upper=[["inf", 0, "inf"], ["inf"] * 3]),
        "a finite value for the fair walk": forge(
            FAIR, slopes=[1000], lower=[[-1000]], upper=[[10**6]], claimed=(0, 1001000)
        ),
        "just too low": forge(BIASED, slopes=[2], upper=[["-1/1000"]], claimed=(0, "1999/1000")),
        "a finite entry above an infinite one": altered(ESCAPING_EXACT, {"proof.bounds.upper.rows.0.1": "9"}),
        "a strategy that waits": forge([*DOWN, WAITING], strategy=[[1]], slopes=[1], upper=[[0]], claimed=(1, 1)),
    },
    "upper-tail": {
        "a linear bound on a growing cost": forge2(
            [action("x", [], "0 1", stop=1)], upper=[[1000]], at=10**6, claimed=(0, 1000)
        ),
        "a square that is too flat far up": forge2(
            [action("x", [], "0 0 1", stop=1)], higher=[["999/1000"]], upper=[[1]]
        ),
        "holds in the table, fails only in the tail": forge(
            LANES, slopes=["999/1000", 1], upper=[[2], [0]], at=10**6, claimed=(0, 999002)
        ),
    },
}
