from ..forging import action, altered, forge
from .samples import DOWN, HYSTERESIS, LANES

HONEST = {
    "hysteresis": forge(HYSTERESIS, height=3),
    "a free step that ends the run": forge([action("x", [(1, -1, "y")], cost=0), action("y", [(1, -1, "y")])]),
    "a chain of free steps": forge([action(q, [(1, 0, r)], cost=int(q == "e")) for q, r in zip("acbde", "bdcea")]),
    "a free loop with a way out": forge([action("x", [("1/2", 0, "x"), ("1/2", 0, "y")], cost=0), LANES[1]]),
}

FORGERIES = {
    "cost-sign": {"a negative cost": forge([action("x", [(1, -1, "x")], cost=-1)], lower=[[-1]], slopes=[-1])},
    "probability-sign": {
        "a negative probability": forge([action("x", [("3/2", -1, "x"), ("-1/2", 1, "x")])]),
        "a probability of 0, which would be an edge for the ranks": forge([action("x", [(1, -1, "x"), (0, 1, "x")])]),
    },
    "probability-sum": {
        "too little": forge([action("x", [("1/2", -1, "x")])]),
        "too much": forge([action("x", [("3/4", -1, "x"), ("1/2", 1, "x")])]),
        "no outcome": forge([*DOWN, action("x", [], name="none")]),
    },
    "no-free-cycle": {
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
