from ..forging import action, altered, forge2, latest, stored, strings
from .average import BOUNCE, FLAT, WALK, ZERO, one_state

# The counter falls with the weight n, and stays with the weight 1. From j it takes j + 1 + 1/2 + … + 1/j steps.
SLOWING = [action("x", [("1/2", -1, "x"), ("1/2", 0, "x")])]


def side(ends, height=1, played=(0,), slope=0, **bounds):
    """The claim about one of the two derived models, whose actions only give the proof its shape."""
    shape = [action("x", [], low=height)]
    proof = latest(forge2(shape, height=height, slopes=[slope], strategy=[list(played)], **bounds))["proof"]
    return {"lower": str(ends[0]), "upper": str(ends[1]), "proof": proof}


NOTHING = side((0, "inf"))


def varying(claimed, of_all=NOTHING, own=NOTHING, *, cut=1, at=3, greatest=False, **polynomials):
    """Each polynomial is its coefficients with spaces between them."""
    given = {"cost": "1 1", "time": "1 1", "stop": "0", "falling": "0 1", "staying": "1"} | polynomials
    cost, time, stop, *weights = (polynomial.split() for polynomial in given.values())
    certificate = latest(forge2(SLOWING, finite_time=True, at=at, claimed=claimed, greatest=greatest))
    return certificate | {
        "varying": [{"action": "0", "cost": cost, "time": time, "stop": stop, "weights": weights}],
        "proof": {"height": "1", "strategy": strings([[0]]), "cut": str(cut), "all": of_all, "own": own},
    }


FASTEST, SLOWEST = side((3, "inf"), slope=1), side((0, 6), slope=2, upper=[[0]], steps=([2], [[0]]))
# With the cut at 2, level 1 takes two steps, and each higher one at most 3/2.
ABOVE_ONE = {"height": 2, "played": (0, 1)}
CLOSER = (
    side((4, "inf"), slope=1, lower=[[1, 1]], **ABOVE_ONE),
    side((0, 5), slope="3/2", upper=[["1/2", "1/2"]], steps=([2], [[0, 0]]), **ABOVE_ONE),
)
# It stops with the weight n, and stays with the weight 1. Each unit of time costs n, and a step takes 1/(n + 1).
STOPPING = {"cost": "0 1", "time": "1", "stop": "0 1", "falling": "0"}
ONE = {"lower": [[1]], "upper": [[1]], "steps": ([0], [[2]])}


def queue(up, down):
    """A long-run average of 1, since each step costs 1. The strategies of both sides play the constant part."""
    derived = [BOUNCE, action("x", WALK, low=2), action("x", WALK, low=2, name="part")]
    one_side = {"lower": "1", "upper": "1", "proof": one_state(derived, (1, 1), ZERO)["proof"]}
    total = [str(int(a) + int(b)) for a, b in zip(up.split(), down.split())]
    return latest(one_state(FLAT, (1, 1), ZERO)) | {
        "varying": [
            {"action": "1", "cost": total, "time": total, "stop": ["0"], "weights": [up.split(), down.split()]}
        ],
        "proof": {"height": "2", "strategy": strings([[0, 1]]), "cut": "2", "all": one_side, "own": one_side},
    }


HONEST = {
    "a queue that is served ever faster": queue("1 0", "0 1"),
    "polynomials of the highest degree": varying((0, "inf"), stop=" ".join("0" * 25)),
    "a walk that speeds up": varying((3, 6), FASTEST, SLOWEST),
    "the same with a higher cut": varying((4, 5), *CLOSER, cut=2),
    "the same for the greatest cost": varying((3, 6), SLOWEST, FASTEST, greatest=True),
    "stopping at a rate that grows": varying((1, 1), side((1, 1), **ONE), side((1, 1), **ONE), **STOPPING),
    "a weight of the second degree": varying(
        (0, "inf"), *[side((0, "inf"), **ABOVE_ONE)] * 2, cut=2, falling="5 -4 1", cost="0", time="0"
    ),
    **{f"stored, {name}": stored(name, 4) for name in ("impatient", "discounted", "extinction")},
}

FORGERIES = {
    "part-sign": {
        "a cut at which a coefficient is still negative": varying((0, "inf"), falling="5 -4 1", cost="0", time="0"),
        "a negative stop": varying((0, "inf"), stop="1 -1", falling="0 2"),
        "a time that turns negative": varying((0, "inf"), time="9 -1"),
    },
    "part-weight": {
        "a time that grows without bound": altered(queue("1 0", "0 1"), {"varying.0.time": ["5", "-3", "1"]}),
        "a cost for a power that no weight has": varying(
            (0, "inf"), falling="2 -2 1", staying="0", cost="0 1", time="0"
        ),
    },
    "average-stable": {"a part that is not stable": queue("0 1", "3 0")},
    "lower-bellman": {"a part that is left out": varying((6, 6), side((6, "inf"), slope=2), SLOWEST)},
    "upper-bellman": {
        "the slow part is left out": varying((3, 3), FASTEST, side((0, 3), slope=1, upper=[[0]], steps=([2], [[0]]))),
    },
    "cost-sign": {
        "a part with a negative cost": varying(
            (0, "inf"), side((0, "inf"), slope=-2), side((0, "inf"), slope=-2), cost="9 -1"
        )
    },
    "claim-lower": {
        "more than its side claims": varying((4, 6), FASTEST, SLOWEST),
        "a side claims more than it proves": varying((3, 6), FASTEST | {"lower": "4"}, SLOWEST),
        "the strategy's lower end for the least cost": varying(
            (6, 6), FASTEST, side((6, 6), slope=2, upper=[[0]], steps=([2], [[0]]))
        ),
    },
    "claim-upper": {
        "the upper end of the best part": varying((3, 3), side((3, 3), 1, (1,), 1, upper=[[0]], steps=([1], [[0]]))),
    },
}
