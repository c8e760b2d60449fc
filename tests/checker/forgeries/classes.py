"""Long-run averages by time: with several closed classes, or with free cycles of time 0."""

from ..forging import action, altered, by_time, forge3, mirrored, vector
from .average import BUSY, IDLE, LINE, ZERO, one_state, two_parts

LEAVE = [action("x", [(1, 0, "y")], name="leave")]
LEAVING = [[4, 2], [1, 3]]
WAIT = action("x", [(1, 0, "x")], cost=0, high=1, name="wait")


def two_paces(claimed, gains=(0, 0, 0)):
    """A coin leads to a class with 1 for each unit of time, or to one with 0 whose steps are three times as long."""
    actions = [action("coin", [("1/2", 0, "x"), ("1/2", 0, "y")], cost=0)]
    actions += [action("x", [(1, 0, "x")]), action("y", [(1, 0, "y")], cost=0)]
    function = ([[0] * 3] * 2, [[0, "inf"]] * 3)
    average = forge3(actions, claimed, function, height=2, times={0: 0, 2: 3})
    return altered(by_time(average, [[g, g] for g in gains]), {"proof.instants": vector([1, 0, 0] * 2)})


def waiting(claimed, lower, upper=None, cost=0, **rest):
    return by_time(one_state([*BUSY, WAIT | {"cost": str(cost)}], claimed, lower, upper, times={2: 0}, **rest))


def leaving(cost, claimed, **rest):
    """The gains are those of staying: 1 at x, and the cost at y."""
    return by_time(two_parts(LEAVE, cost, claimed, rows=(0, 0), **rest), [[1, 1], [cost, cost]])


TWO_PACES, FREE_WAIT = two_paces(("1/2", "1/2"), ("1/2", 1, 0)), waiting(("2/3", "2/3"), LINE)
HONEST = {
    "two classes at different paces": TWO_PACES,
    "a dearer class that the strategy avoids": leaving(2, (1, 1)),
    "waiting in no time, which the strategy does not": FREE_WAIT,
}
FORGERIES = {
    "average-gain": {
        "a cheaper class within reach": leaving(0, (1, 1)),
        "a strategy that leaves for a dearer class": leaving(2, (1, 1), strategy=LEAVING),
        "the expected cost of t steps over their expected time": two_paces(("1/4", "1/4"), ("1/4", 1, 0)),
        "too much weight on the dearer class": two_paces(("3/4", "3/4"), ("3/4", 1, 0)),
    },
    "no-instant-cycle": {
        "a strategy under which no time passes": waiting((0, 0), ZERO, ([[0], [0]], [[0, "inf"]]), strategy=[[2, 1]]),
        "a free cycle, where every strategy is called stable": waiting(("2/3", "2/3"), LINE, greatest=True),
    },
    "average-stable": {
        "an unstable strategy, by time": by_time(one_state([*BUSY, IDLE], (0, 0), ZERO, strategy=[[0, 2]]))
    },
}
HONEST |= {f"{name}, mirrored": mirrored(each) for name, each in HONEST.items()}
for _group in FORGERIES.values():
    _group |= {f"{name}, mirrored": mirrored(each) for name, each in _group.items()}
FORGERIES["average-lower"] = {
    "a cycle that earns in no time": altered(waiting(("2/3", "2/3"), LINE, cost=-1), {"objective.signed": True})
}
