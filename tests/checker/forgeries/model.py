from ..forging import action, altered, forge, forge2
from .samples import DOWN, FAIR, HYSTERESIS, LANES

FREE_WALK = [FAIR[0] | {"cost": "0", "name": "walk"}, *DOWN]  # walking ends surely, and costs nothing
HALTING = [action("x", [("1/2", 0, "x")], cost=0, stop="1/2")]
HONEST = {
    "a free loop that may stop": forge2(HALTING, upper=[[0]], claimed=(0, 0)),
    "a cost that rises from its first level": forge2(
        [*DOWN, action("x", [(1, 0, "x")], "10 -6 1", low=3, name="b")], height=3
    ),
    "a cost of degree 4": forge2([action("x", [(1, -1, "x")], "0 0 0 0 1/3")]),
    "a free fair walk, for strategies of finite expected time": forge2(
        FREE_WALK, slopes=[1], finite_time=True, claimed=(1, "inf")
    ),
    "a counter with an offset": forge2(DOWN, slopes=[1], upper=[[0]], at=3, claimed=(3, 3), offset=-5),
    "hysteresis": forge(HYSTERESIS, height=3),
    "a free step that ends the run": forge([action("x", [(1, -1, "y")], cost=0), action("y", [(1, -1, "y")])]),
    "a chain of free steps": forge([action(q, [(1, 0, r)], cost=int(q == "e")) for q, r in zip("acbde", "bdcea")]),
    "a free loop with a way out": forge([action("x", [("1/2", 0, "x"), ("1/2", 0, "y")], cost=0), LANES[1]]),
}

FORGERIES = {
    "cost-sign": {
        "a cost that turns negative far up": forge2(
            [action("x", [], "1 1000 -1", stop=1)], slopes=[1000], higher=[[-1]]
        ),
        "a cost that dips": forge2([action("x", [], "8 -6 1", stop=1)], slopes=[-6], higher=[[1]]),
        "a negative cost": forge([action("x", [(1, -1, "x")], cost=-1)], lower=[[-1]], slopes=[-1]),
    },
    "probability-sign": {
        "a negative chance to stop": forge2([action("x", [("3/2", -1, "x")], stop="-1/2")]),
        "a negative probability": forge([action("x", [("3/2", -1, "x"), ("-1/2", 1, "x")])]),
        "a probability of 0, which would be an edge for the ranks": forge([action("x", [(1, -1, "x"), (0, 1, "x")])]),
    },
    "probability-sum": {
        "with the chance to stop": forge2([action("x", [("1/2", -1, "x")], stop="2/3")]),
        "too little": forge([action("x", [("1/2", -1, "x")])]),
        "too much": forge([action("x", [("3/4", -1, "x"), ("1/2", 1, "x")])]),
        "no outcome": forge([*DOWN, action("x", [], name="none")]),
    },
    "no-free-cycle": {
        "a linear lower bound on a free fair walk, for all strategies": forge2(
            FREE_WALK, slopes=[1], claimed=(1, "inf")
        ),
        "a cost that is 0 at its first level": forge2([action("x", [(1, 0, "x")], "-1 1")]),
        "next to a state that stops": forge2([*HALTING, action("y", [(1, 0, "y")], cost=0)]),
        "a free wait, which would cost 0 for ever": forge(
            [action("x", [(1, 0, "x")], cost=0)], upper=[[0]], claimed=(0, 0)
        ),
        "a free cycle in one band": altered(
            forge(HYSTERESIS, height=4),
            {
                "model.actions.3.to": "3",
                "proof.infinity": forge([action("x", [], low=4), action("y", [])], height=4)["proof"]["infinity"],
            },
        ),
        "a free cycle across bands": altered(
            forge(HYSTERESIS, height=3), {"model.actions.1.outcomes.0.1": "-2", "model.actions.3.outcomes.0.1": "2"}
        ),
    },
}
