from ..forging import action, altered, latest, stored, vector
from .samples import (
    ANALYSIS,
    CASE_A,
    CLIMBS,
    CONNECTED,
    FAIR,
    GENERAL_ANALYSIS,
    OUTSIDE,
    PAPER,
    UNCLAIMED,
    WAITING,
    with_components,
)


def as_paper(actions, primal, dual):
    """For one state whose counter does not fall."""
    certificate = with_components(actions, [([0], primal, dual)], [0])
    if certificate["proof"]["bounds"]["height"] == "2":
        certificate = altered(certificate, {"proof.bounds.lower.rows.0.0": "inf", "proof.infinity.ranks.0.0": "1"})
    return altered(certificate, {"paper": {"epsilon": "1", "original": None, "sharp": None, "truncation": None}})


def with_a_stop():
    """y stops, or goes on to x, which waits for ever."""
    two_states = with_components([WAITING, action("y", [("1/2", 0, "x")])], [([0], [0, 0], [1])], [0, 1])
    changes = {"proof.infinity.alpha": vector([2, 1]), "proof.infinity.tail_ranks": [["1"], ["2"]]}
    changes |= {"model.actions.1.stop": "1/2", "paper": as_paper(FAIR, [0, 0], [1])["paper"]}
    return altered(latest(two_states), changes)


HONEST = {
    "k on its boundary": altered(ANALYSIS, {"paper.epsilon": "7/8", "paper.original.k": None}),
    "k from counter 1": altered(ANALYSIS, {"claim.counter": "1", "paper.original.k": None, "paper.epsilon": "2"}),
    "k below |Q| where all is finite": stored("ring"),
    "k with little room": altered(ANALYSIS, {"paper.sharp.V": "14/5", "paper.epsilon": "55", "paper.original.k": None}),
    "a start outside Q_fin": stored("outside"),
    "finite just below level |Q|": altered(
        CASE_A, {"proof.bounds.lower.rows.0.2": "0", "paper.truncation": None, **UNCLAIMED}
    ),
    "a component that is never worth staying in": stored("wide_potentials"),
    "the fair walk is of the paper's kind": as_paper(FAIR, [0, 0], [1]),
    "analysis": ANALYSIS,
    "analysis without k": altered(ANALYSIS, {"paper.original.k": None, "paper.sharp.k": None}),
    "general analysis": GENERAL_ANALYSIS,
}

FORGERIES = {
    "paper-class": {
        "a cost": as_paper([WAITING | {"cost": "2"}], [0, 0], [1]),
        "a cost that grows": altered(latest(as_paper([WAITING], [0, 0], [1])), {"model.actions.0.cost": ["1", "1"]}),
        "a stop": with_a_stop(),
        "a jump": as_paper(CLIMBS[1:], [0, 2], [1]),
        "a range": as_paper([WAITING, WAITING | {"to": "1"}], [0, 0], [1]),
        "a range that starts late": as_paper([WAITING, WAITING | {"from": "2"}], [0, 0], [1, 0]),
        "a choice of a random action": as_paper([WAITING, *FAIR], [0, 0], [1, 0]),
    },
    "paper-infinite": {
        "not shown at level |Q|": altered(CASE_A, {"proof.bounds.lower.rows.0.3": "0"}),
        "not shown in a low table": altered(as_paper(FAIR, [0, 0], [1]), {"proof.bounds.lower.rows.0.0": "0"}),
    },
    "paper-counterless": {"an action that changes": altered(GENERAL_ANALYSIS, {"proof.bounds.strategy.0.0": "1"})},
    "paper-lower-formula": {
        "L": altered(PAPER, {"paper.original.L": "879867034934217000"}),
    },
    "paper-upper-formula": {
        "connected": altered(CONNECTED, {"paper.original.U": "137401856900001/100000000000"}),
        "general": altered(PAPER, {"paper.original.U": "209756350835368/1000000"}),
    },
    "paper-lower-line": {
        "at a higher level": altered(GENERAL_ANALYSIS, {"proof.bounds.lower.rows.0.4": "-20"}),
        "V": altered(ANALYSIS, {"paper.sharp.V": "333/1000"}),
        "L": altered(GENERAL_ANALYSIS, {"paper.sharp.L": "499/1000"}),
    },
    "paper-upper-line": {
        "connected": altered(ANALYSIS, {"paper.sharp.U": "333/1000"}),
        "general": altered(GENERAL_ANALYSIS, {"paper.sharp.U": "2499/1000"}),
    },
    "paper-k": {
        "from outside Q_fin": altered(OUTSIDE, {"paper.sharp.k": "5"}),
        "just past its boundary": altered(ANALYSIS, {"paper.epsilon": "874/1000", "paper.original.k": None}),
        "one too few, connected": altered(ANALYSIS, {"paper.original.k": "2836698"}),
        "one too few, general": altered(GENERAL_ANALYSIS, {"paper.original.k": "46139426167801168693707051"}),
        "below |Q|": altered(GENERAL_ANALYSIS, {"paper.epsilon": "1000", "paper.sharp.k": "2"}),
        "for a run that has ended": altered(ANALYSIS, {"claim.counter": "0", "paper.sharp.k": "9"}),
        "no room above V": altered(ANALYSIS, {"paper.sharp.V": "3"}),
    },
    "truncation-infinite": {
        "a finite entry marked": altered(CASE_A, {"paper.truncation.rows.3.0": "inf", **UNCLAIMED})
    },
    "truncation-equality": {
        "an entry too low": altered(CASE_A, {"paper.truncation.rows.3.0": "3"}),
        "an action that does not attain it": altered(CONNECTED, {"paper.truncation.strategy.1.0": "2"}),
        "another state's action": altered(CASE_A, {"paper.truncation.strategy.2.0": "0"}),
    },
    "truncation-least": {
        "a worse action, priced exactly": altered(
            PAPER, {"paper.truncation.rows.0.0": "1941", "paper.truncation.strategy.0.0": "0"}
        ),
    },
}
