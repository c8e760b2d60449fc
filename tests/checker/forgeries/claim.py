from ..forging import action, altered, forge, latest, stored, vector
from .samples import BIASED_EXACT, CONNECTED, DOWN, EVALUATION, FAIR, FAIR_INFINITE, INF, LANES, PAPER, RAY, WIDE

HONEST = {
    "wide, at 0": altered(WIDE, {"claim": {"state": "x", "counter": "0", "lower": "0", "upper": "0"}}),
    "biased at 0": altered(BIASED_EXACT, {"claim": {"state": "x", "counter": "0", "lower": "0", "upper": "0"}}),
    "fair, below 0": forge(FAIR, lower=INF, claimed=(0, 0), at=-3, infinity=RAY),
    "a value of 0": forge(
        [action("x", [(1, -1, "y")], cost=0), LANES[1]],
        slopes=[1, 1],
        lower=[[-1], [0]],
        upper=[[-1], [0]],
        claimed=(0, 0),
    ),
    "a lifted ceiling": altered(latest(WIDE), {"model.lifted": {"variable": "q = 1", "ceiling": "10"}}),
    "a lifted ceiling without a value": altered(latest(WIDE), {"model.lifted": {"variable": "q", "ceiling": None}}),
    "a lower bound below 0 still proves 0": forge(DOWN, lower=[[-5]], claimed=(0, "inf")),
    **{name: stored(name) for name in ("value", "paper", "connected", "case_a", "evaluation", "switching")},
}

FORGERIES = {
    "claim-lower": {
        "more than the tables support": altered(WIDE, {"claim.lower": "501/1000"}),
        "infinity": altered(WIDE, {"claim.lower": "inf"}),
        "for an evaluated strategy": altered(EVALUATION, {"evaluation.lower": "36"}),
        "more than k supports": altered(PAPER, {"claim.lower": "3001/1000"}),
    },
    "claim-upper": {
        "less an offset": altered(
            forge(DOWN, slopes=[1], lower=[[-1]], upper=[[0]], claimed=(0, 1)),
            {"proof.bounds.offsets": vector(["1/7"])},
        ),
        "less than the tables support": altered(WIDE, {"claim.upper": "1499/1000"}),
        "a finite value for the fair walk": altered(FAIR_INFINITE, {"claim.lower": "7", "claim.upper": "7"}),
        "for an evaluated strategy": altered(EVALUATION, {"evaluation.upper": "35"}),
        "less than nu": altered(CONNECTED, {"claim.upper": "333/100"}),
    },
}
