"""Models and honest certificates from which several kinds of forgery are made."""

from ..forging import action, altered, forge, stored, vector

DOWN = [action("x", [(1, -1, "x")])]  # Val = j
BIASED = [action("x", [("1/4", 1, "x"), ("3/4", -1, "x")])]  # Val = 2j
FAIR = [action("x", [("1/2", 1, "x"), ("1/2", -1, "x")])]  # Val = inf
WAITING = action("x", [(1, 0, "x")], name="wait")
LANES = [action("x", [(1, 0, "y")]), action("y", [(1, -1, "y")])]  # Val = j + 1 and j
ESCAPING = [action("x", [(1, 1, "x")]), action("x", [(1, -1, "y")], name="exit"), action("y", [(1, 1, "y")])]
STEPPED = [action("x", [(1, -1, "x")], high=2, name="low"), action("x", [(1, -1, "x")], cost=5, low=3, name="high")]
HYSTERESIS = [
    action("x", [(1, -1, "x")]),
    action("x", [(1, 0, "y")], cost=0, low=3, name="on"),
    action("y", [(1, -1, "y")]),
    action("y", [(1, 0, "x")], cost=0, high=2, name="off"),
]
INF = [["inf"]]
RAY = {"alpha": [1], "tail_ranks": [[1]]}
LOST = ("inf", "inf")
BIASED_EXACT = forge(BIASED, slopes=[2], lower=[[0]], upper=[[0]], claimed=(2, 2))
FAIR_INFINITE = forge(FAIR, lower=INF, claimed=LOST, infinity=RAY)
ESCAPING_PROOF = {
    "height": 2,
    "alpha": [1, 1],
    "beta": [-1, 0],
    "tail_ranks": [[None, 2], [1, 1]],
    "ranks": [[None], [1]],
}
ESCAPING_EXACT = forge(
    ESCAPING, height=2, lower=[[1, "inf"], ["inf"] * 2], upper=[[1, "inf"], ["inf"] * 2],
    strategy=[[1, 1], [2, 2]], claimed=(1, 1), infinity=ESCAPING_PROOF,
)  # fmt: skip
WIDE = forge(DOWN, slopes=[1], lower=[["-1/2"]], upper=[["1/2"]], claimed=("1/2", "3/2"))
VALUE, PAPER, CONNECTED, CASE_A = map(stored, ("value", "paper", "connected", "case_a"))
EVALUATION, SWITCHING = stored("evaluation"), stored("switching")
ANALYSIS = altered(CONNECTED, {"paper.truncation": None, "claim.lower": "0", "claim.upper": "inf"})
GENERAL_ANALYSIS = altered(PAPER, {"paper.truncation": None, "claim.lower": "0", "claim.upper": "inf"})
UNCLAIMED = {"claim.lower": "0", "claim.upper": "inf"}


def with_components(actions, components, order):
    """For models in which nothing falls, so that the slope and offset programs are empty."""
    count = len(order)
    height = max(int(a["to"]) + 1 if a["to"] else int(a["from"]) for a in actions)
    proof = {"alpha": [1] * count, "tail_ranks": [[1]] * count}
    certificate = forge(actions, height=height, lower=[[0] * (height - 1) + ["inf"]] * count, infinity=proof)
    listed = [
        {"states": list(map(str, states)), "trend": {"primal": vector(primal), "dual": vector(dual)}, "rate": None}
        for states, primal, dual in components
    ]
    section = {"components": listed, "order": list(map(str, order)), "anchors": []}
    return altered(
        certificate, {"proof.programs": section | dict.fromkeys(("slopes_dual", "offsets_dual"), vector([]))}
    )


def evaluating(actions, rows, switches, chain, height, claimed=("0", "inf")):
    """`chain` stands for the strategy's Markov chain, and only gives the proof its shape."""
    strategy = {"height": str(len(rows[0])), "period": "1", "switches": switches, "rows": rows}
    proof = forge(chain, height=height)["proof"]
    section = {"strategy": strategy, "lower": claimed[0], "upper": claimed[1], "proof": proof}
    return altered(forge(actions, height=3), {"evaluation": section})


CLIMBS = [action("x", [(1, 1, "x")]), action("x", [(1, 2, "x")], name="leap")]
OUTSIDE, PERIODIC = altered(stored("outside"), {"paper.truncation": None, **UNCLAIMED}), stored("periodic")


SQUARES, WORST, FREE = (stored(name, version=2) for name in ("squares", "worst", "free"))
