from ..forging import action, altered, forge_among_finite, forge_ending, vector
from .samples import LANES, LOST, RAY

EARNING = [action("x", [("1/2", 0, "x")], cost=-1, stop="1/2")]  # two steps on average
TWO_STEPS = ([0], [[2]])
EXACT = forge_ending(EARNING, TWO_STEPS, lower=[[-2]], upper=[[-2]], claimed=(-2, -2))
SELLING = [action("x", [(1, -1, "x")], cost="0 -1")]  # -j(j + 1)/2
QUITTING = action("x", [], cost=-1, name="quit", stop=1)
# After one step that costs j², the counter falls for free.
SQUARE = [action("x", [(1, 0, "y")], cost="0 0 1"), action("y", [(1, -1, "y")], cost=0)]
LANE_STEPS = ([1, 1], [[1], [0]])
IDLE = action("x", [(1, 0, "x")], cost=0, name="idle")
CLIMB = action("x", [(1, 1, "x")], cost=-1)
QUITS = {"steps": ([0], [[1]]), "lower": [[-1]], "upper": [[-1]], "claimed": (-1, -1)}
AMONG_FINITE = forge_among_finite([QUITTING, IDLE], **QUITS)
# From y a run earns for ever. Its entries say nothing, so it must be out of reach.
BESIDE_X = {"steps": ([0, 0], [[1], ["inf"]]), "lower": [[-1], ["inf"]], "upper": [[-1], ["inf"]], "claimed": (-1, -1)}
PARTIAL = forge_ending([QUITTING, action("y", [(1, 0, "y")], cost=-1)], **BESIDE_X)
NEVER_ENDS = {"steps": ([0], [["inf"]]), "lower": [["inf"]], "infinity": RAY}
SOLD = {"steps": ([1], [[0]]), "slopes": ["-1/2"], "higher": [["-1/2"]], "upper": [[0]], "claimed": (-1, -1)}

_LOW_GAIN = action("x", [], cost="-2 1", high=1, name="low", stop=1)  # at higher levels it would be the greatest
_ABOVE_ONE = {"steps": ([0], [[1, 1]]), "lower": [[-1, -1]], "upper": [[-1, -1]], "claimed": (-1, -1), "height": 2}

HONEST = {
    "the greatest earning, beside a low action": forge_among_finite([QUITTING, _LOW_GAIN], greatest=True, **_ABOVE_ONE),
    "a fair walk that earns, beside a square": forge_among_finite(
        [action("x", [], "0 0 1", stop=1), action("x", [("1/2", 1, "x"), ("1/2", -1, "x")], cost=-1, name="b")],
        ([0], [[1]]),
        higher=[[1]],
        upper=[[0]],
        claimed=(1, 1),
    ),
    "earning, beside an idle cycle": AMONG_FINITE,
    "the greatest earning, beside an idle cycle": forge_among_finite([QUITTING, IDLE], greatest=True, **QUITS),
    "earning, where no run ends": forge_among_finite([CLIMB], claimed=LOST, **NEVER_ENDS),
    "an earning cycle out of reach": PARTIAL,
    "earning until a stop": EXACT,
    "earning more at high levels": forge_ending(
        SELLING, ([1], [[0]]), slopes=["-1/2"], higher=[["-1/2"]], upper=[[0]], at=3, claimed=(-6, -6)
    ),
    "the least of two earnings": forge_ending(
        [*EARNING, QUITTING], TWO_STEPS, lower=[[-2]], upper=[[-2]], claimed=(-2, -2)
    ),
    "the greatest of two earnings": forge_ending(
        [QUITTING, *EARNING], TWO_STEPS, lower=[[-1]], upper=[[-1]], claimed=(-1, -1), greatest=True
    ),
    "a loose least earning": forge_ending(
        [QUITTING, *EARNING], TWO_STEPS, lower=[[-2]], upper=[[-1]], claimed=(-2, -1)
    ),
    "a loose greatest earning": forge_ending(
        [*EARNING, QUITTING], TWO_STEPS, lower=[[-2]], upper=[[-1]], claimed=(-2, -1), greatest=True
    ),
    "few growing costs, where all runs end": forge_ending(
        SQUARE, LANE_STEPS, signed=False, finite_time=True, higher=[[1, 0]], upper=[[0], [0]], at=3, claimed=(9, 9)
    ),
    "earning, close everywhere": altered(EXACT, {"everywhere": {"epsilon": "0", "relative": False}}),
}

FORGERIES = {
    "cost-floor": {
        "ever more is earned, beside an idle cycle": forge_among_finite([*SELLING, IDLE], **SOLD),
        "the same for the greatest": forge_among_finite(
            [SELLING[0] | {"cost": "0 1"}, IDLE],
            greatest=True,
            **SOLD | {"slopes": ["1/2"], "higher": [["1/2"]], "claimed": (1, 1)},
        ),
    },
    "infinite-proved": {
        "an earning cycle that is called infinite": forge_among_finite(
            [QUITTING, action("y", [(1, 0, "y")], cost=-1), action("y", [], name="quit", stop=1)], **BESIDE_X
        ),
    },
    "rank-step": {
        "a state that stops, and is called a trap for the greatest": altered(
            forge_among_finite(
                [QUITTING, action("x", [(1, 0, "y")], name="on"), action("y", [("1/2", 0, "y")], stop="1/2")],
                greatest=True,
                **BESIDE_X,
            ),
            {"version": "5", "proof.infinity.traps": [None, "1"]},
        ),
    },
    "ending-finite": {
        "a start that is left out": altered(PARTIAL, {"claim.state": "y", "claim.lower": "inf", "claim.upper": "inf"}),
        "the greatest, where no run ends": forge_among_finite([CLIMB], greatest=True, claimed=LOST, **NEVER_ENDS),
        "an idle strategy without steps": forge_among_finite(
            [IDLE, QUITTING], ([0], [["inf"]]), lower=[[-2]], upper=[[-2]], claimed=(-2, -2)
        ),
        "steps for a strategy without an upper bound": forge_among_finite(
            [QUITTING, IDLE], ([0], [[1]]), lower=[[-1]], claimed=(-1, "inf")
        ),
        "an infinite lower bound": forge_ending(EARNING, TWO_STEPS, lower=[["inf"]], claimed=("inf", "inf")),
        "no bound on the steps of a walk that earns for ever": forge_ending(
            [action("x", [(1, 1, "x")], cost=-1)], ([0], [["inf"]]), slopes=[1], claimed=(1, "inf")
        ),
    },
    "ending-slope": {
        "two slopes": forge_ending(LANES, ([2, 1], [[0], [0]])),
        "a square": altered(
            forge_ending([action("x", [(1, -1, "x")])], ([0], [[0]])),
            {"proof.bounds.steps.polynomials": [vector([0]), vector([0]), vector([1])]},
        ),
    },
    "upper-bellman": {
        "an idle strategy that looks cheap": forge_among_finite(
            [IDLE, QUITTING], ([0], [[9]]), lower=[[-2]], upper=[[-2]], claimed=(-2, -2)
        ),
        "an earning cycle within reach": forge_ending(
            [QUITTING, action("x", [(1, 0, "y")], name="on"), action("y", [(1, 0, "y")], cost=-1)], **BESIDE_X
        ),
        "a negative cost on a cycle that can last": forge_ending(
            [action("x", [("1/2", 1, "x"), ("1/2", -1, "x")], cost=-1)], ([9], [[9]]), higher=[[1]], claimed=(1, "inf")
        ),
        "a cycle that only another strategy plays": forge_ending(
            [*EARNING, action("x", [(1, 0, "x")], name="wait")], TWO_STEPS, lower=[[-2]], claimed=(-2, "inf")
        ),
        "a greatest cost that the strategy does not attain": forge_among_finite(
            [QUITTING | {"cost": "-2"}, IDLE], greatest=True, **QUITS
        ),
        "too much is earned": forge_ending(EARNING, TWO_STEPS, lower=[[-3]], upper=[[-3]], claimed=(-3, -3)),
        "the greatest earning, by one action": forge_ending(
            [*EARNING, QUITTING], TWO_STEPS, lower=[[-2]], upper=[[-2]], claimed=(-2, -2), greatest=True
        ),
    },
    "upper-sign": {
        "negative steps for a walk that rises": forge_ending(
            [action("x", [(1, 1, "x")], cost=-1)], ([-1], [[0]]), slopes=[1], claimed=(1, "inf")
        ),
    },
    "lower-bellman": {
        "a cycle that earns before the run ends": forge_among_finite([QUITTING, IDLE | {"cost": "-1"}], **QUITS),
        "a greatest cost that ignores an action": forge_among_finite(
            [QUITTING, QUITTING | {"cost": "0", "name": "free"}], greatest=True, **QUITS
        ),
        "the least earning, by one action": forge_ending(
            [QUITTING, *EARNING], TWO_STEPS, lower=[[-1]], upper=[[-1]], claimed=(-1, -1)
        ),
    },
    "claim-lower": {"a negative bound is not raised to 0": altered(EXACT, {"claim.lower": "0", "claim.upper": "0"})},
    "cost-sign": {"a negative cost that is not declared": altered(EXACT, {"objective.signed": False})},
}
