from ..forging import action, altered, forge, forge2, latest, strings, vector
from .samples import BIASED, DOWN, ESCAPING, ESCAPING_EXACT, FAIR, FAIR_INFINITE, INF, LANES, LOST, RAY

ONE_BAD_CHOICE = [*DOWN, FAIR[0] | {"name": "walk"}, action("x", [(1, 0, "x")], name="wait")]
TRAP = [action("x", [(1, 0, "x")], high=1), action("x", [(1, -1, "x")], low=2)]


def trapped(actions, ranks, traps, **rest):
    """The first state is claimed to be infinite from level 2 on."""
    lower = [["inf" if rank else 0 for rank in (*row, trap)] for row, trap in zip(ranks, traps)]
    certificate = forge2(actions, height=2, lower=lower, at=9, claimed=LOST, infinity={"ranks": ranks}, **rest)
    return altered(latest(certificate), {"proof.infinity.traps": strings([traps])[0], "version": "5"})


HONEST = {
    "a state that falls into a trap": trapped(TRAP, [[1]], [2]),
    "one action keeps the greatest cost in a trap": trapped(
        [*TRAP, action("x", [], name="quit", stop=1)], [[1]], [2], greatest=True
    ),
    "one action makes the greatest cost infinite": forge2(
        ONE_BAD_CHOICE, greatest=True, lower=INF, claimed=LOST, infinity=RAY
    ),
    "any beta where alpha is 0": forge(LANES, infinity={"beta": [1, 0]}),
    "fair": FAIR_INFINITE,
    "escaping": ESCAPING_EXACT,
}

FORGERIES = {
    "rank-choice": {
        "a trap that all actions leave": trapped([TRAP[0], action("x", [], low=2, stop=1)], [[1]], [2], greatest=True),
        "no action keeps the rank": forge2(
            DOWN,
            greatest=True,
            height=3,
            lower=[[0, "inf", 0]],
            at=2,
            claimed=LOST,
            infinity={"height": 3, "ranks": [[None, 1]]},
        ),
    },
    "ray-choice": {
        "no action keeps the ray": forge2(
            [action("x", [("1/4", 1, "x"), ("3/4", -1, "x")])], greatest=True, lower=INF, claimed=LOST, infinity=RAY
        ),
    },
    "ray-sign": {"a negative alpha": forge(DOWN, infinity={"alpha": [-1]})},
    "ray-step": {
        "the least cost, from one action": forge2(
            [FAIR[0], action("x", [("1/4", 1, "x"), ("3/4", -1, "x")], name="b")], lower=INF, claimed=LOST, infinity=RAY
        ),
        "a run that may stop": forge2(
            [action("x", [("9/10", 1, "x")], stop="1/10")], lower=INF, claimed=LOST, infinity=RAY
        ),
        "infinity for the biased walk": forge(BIASED, lower=INF, claimed=LOST, infinity=RAY),
        "the same, with a high ray": forge(BIASED, lower=INF, claimed=LOST, infinity=RAY | {"beta": [5]}),
        "alpha that falls": forge(
            [action("x", [("1/2", 1, "x"), ("1/2", 0, "y")]), LANES[1]],
            lower=[["inf"], [0]],
            claimed=LOST,
            infinity={"alpha": [1, 0], "beta": [-9, 0], "tail_ranks": [[1], [None]]},
        ),
        "beta that falls": altered(ESCAPING_EXACT, {"proof.infinity.beta": vector(["-1/2", 0])}),
    },
    "ray-descends": {
        "infinity for a finite configuration": forge(
            ESCAPING,
            lower=[["inf"], ["inf"]],
            claimed=LOST,
            infinity={"alpha": [1, 1], "beta": [-1, 0], "tail_ranks": [[None], [1]]},
        ),
    },
    "rank-step": {
        "a trap that one action leaves": trapped([*TRAP, action("x", [], low=2, name="quit", stop=1)], [[1]], [2]),
        "a trap that a run jumps over": trapped([TRAP[0], action("x", [(1, -2, "x")], low=2)], [[1]], [2]),
        "a trap that catches only the runs from its first level": trapped(
            [action("x", [(1, -1, "y")]), action("y", [(1, 0, "y")], high=1), action("y", [], low=2, stop=1)],
            [[None], [1]],
            [2, None],
        ),
        "a loop that may stop": forge2(
            [action("x", [("1/2", 0, "x")], stop="1/2")],
            height=2,
            lower=[["inf", 0]],
            claimed=LOST,
            infinity={"height": 2, "ranks": [[1]]},
        ),
        "a rank for a configuration that can end": altered(
            ESCAPING_EXACT,
            {"proof.infinity.ranks.0.0": "5", "proof.bounds.lower.rows.0.0": "inf", "claim.lower": "inf"},
        ),
        "a tail rank for one that can end": altered(ESCAPING_EXACT, {"proof.infinity.tail_ranks.0.0": "5"}),
        "ranks that lean on each other": forge(
            [action("x", [("1/2", 0, "x"), ("1/2", -1, "x")])], height=2, infinity={"height": 2, "ranks": [[1]]}
        ),
        "a rank that rises": altered(
            ESCAPING_EXACT, {"proof.infinity.tail_ranks.1": ["1", "2"], "proof.infinity.tail_ranks.0.1": "3"}
        ),
        "a rank that leans on a state that does not diverge": forge(
            BIASED, height=2, infinity={"height": 2, "ranks": [[1]]}
        ),
    },
    "infinite-proved": {
        "infinity without a ray": forge(BIASED, lower=INF, claimed=LOST),
        "infinity below the ray's height": altered(
            ESCAPING_EXACT, {"proof.bounds.lower.rows.0.0": "inf", "claim.lower": "inf"}
        ),
    },
}
