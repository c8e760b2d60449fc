"""Certificates whose later sections mean nothing."""

from .forgeries import HONEST
from .forgeries.best import line, relative, with_best
from .forgeries.classes import leaving
from .forgeries.constraints import budget
from .forgeries.pieces import STABLE, P, formula, lemma, walk
from .forgeries.samples import PAPER
from .forgeries.spread import COIN, FALL, VARIANCE, deadline, shares, speeding
from .forgeries.written import DISCOUNTED, DISCOUNTED_AT_A_RATE, SET
from .forging import altered, forge, latest

_LOTTERY = "evaluation.strategy.lotteries.0"
_WITHIN = deadline([COIN, FALL | {"name": "fall"}], 2, (0, 1))
_OF_A_COST = deadline([COIN], 2, (0, 9), asked="cost", depth="0")
_MOMENTS = {"version": "5", "variance": VARIANCE["variance"]}
_BEYOND = str(10**6 + 1)


def nested(depth):
    return "0" if not depth else [{"key": nested(depth - 2)}]


_CHANGES = {
    "a budget": (
        budget(),
        {f"{_LOTTERY}.odds.1.1": "2"},
        {f"{_LOTTERY}.odds.1.1": "-1"},
        {f"{_LOTTERY}.level": "0"},
        {f"{_LOTTERY}.level": "1"},
        {f"{_LOTTERY}.level": _BEYOND},
        {f"{_LOTTERY}.odds": []},
        {"constraints.bounds.0.weights": [["power", "1"]]},
        {"constraints.bounds.0.weights": [["use", "1"], ["use", "0"]]},
        {"constraints.bounds.0.weights": [["use"]]},
        {"constraints.objective.greatest": True},
        {"constraints.per": [["use", "1"]]},
        {"constraints.unmet": True},
        {"claim.upper": "inf"},
        {"measures": []},
        {"evaluation": None},
        {"everywhere": {"epsilon": "0", "relative": False}},
        {"best": {"relative": None}},
        {"measures": [], "paper": {}},
        {"version": "4"},
        _MOMENTS,
    ),
    "a deadline": (
        _WITHIN,
        {"deadline.limit": "3"},
        {"deadline.limit": "3/2"},
        {"deadline.limit": "-1"},
        {"deadline.depth": "-1"},
        {"deadline.depth": _BEYOND},
        {"deadline.unit": "0"},
        {"deadline.at_the_end": True},
        {"deadline.earlier": [["1", "0"]]},
        {"deadline.changes": [["1", "0", "1"]]},
        {"deadline.changes": [["1", "0", "1", "-1"]]},
        {"deadline.changes": [["1", "0", "1", "2"]]},
        {"deadline.changes": [["1", "0", "9", "0"]]},
        {"objective.question": "cost", "deadline.at_the_end": True, "model.actions.1.cost": ["2"]},
        {"version": "4"},
        {"proof": None},
    ),
    "a region": (
        walk(STABLE),
        {"shared.model.actions.0.from": formula((P, 1))},
        {"shared.model.actions.0.outcomes.0.1": formula((P, 1))},
        {"pieces.0.point.0": "1/2"},
        {"pieces.0.conditions.0.polynomial": formula((P, 2))},
        {"pieces.0.sections.best": {"relative": None}},
        {"pieces.0.sections.claim.lower": formula((P, 10**5))},
        {"pieces.0.sections.claim.lower": formula((-1, 1))},
        {"pieces.0.sections.claim.lower": formula((6, 1))},
        {"pieces.0.sections.claim.lower": formula((P, "x"))},
        {"pieces.0.sections.claim.lower": nested(18)},
        {"pieces.0.sections.claim.lower": [nested(18)]},
        {"pieces.0.lemmas": [lemma(P) | {"sum": None}]},
        {"pieces.0.other": None},
        {"symbols.names": ["p", "p"]},
        {"symbols.polynomials.0": [["3", "0", "0"]]},
        {"symbols.polynomials.0": [["1", "1", "0"], ["-1", "1", "0"]]},
        {"symbols.polynomials.0.0.1": "-1"},
        {"symbols.polynomials.0.0.1": "10001"},
        {"shared": None},
        {"pieces": []},
        {"pieces": [[]]},
        {"version": "4"},
        {"claim": None},
    ),
    "a variance": (
        VARIANCE,
        {"variance.exponential": ["1"]},
        {"variance.exponential": ["-1"]},
        {"variance.moments.height": "0"},
        {"variance.moments.height": _BEYOND},
        {"version": "4"},
    ),
    "shares": (
        shares([1, 1]),
        {"shares.state": "1"},
        {"shares.state": "-1"},
        {"shares.level": "0"},
        {"shares.level": _BEYOND},
        {"shares.from": "1", "shares.to": _BEYOND},
        {"shares.visits.denominator": "0"},
        {"shares.visits.rows.0.1": "-1"},
        {"shares.home.upper": "inf"},
        {"version": "4"},
    ),
    "a set": (SET, {"written.mirrored": "-1"}, {"written.helpers.0.2": "x"}),
    "a discount": (DISCOUNTED, {"written.discount.1": "x"}, _MOMENTS),
    "the paper": (latest(PAPER), {"version": "5", "best": {"relative": None}}, _MOMENTS),
    "a probability": (
        HONEST["a named end"],
        _MOMENTS,
        {"objective.question": "probability never", "objective.greatest": None},
    ),
}
REFUSED = {
    f"{name} with {str(changes)[:90]}": altered(certificate, changes)
    for name, (certificate, *all_changes) in _CHANGES.items()
    for changes in all_changes
}
REFUSED |= {
    "best actions in version 4": HONEST["a tie, and a dearer action"] | {"version": "4"},
    "shares of a total": VARIANCE | {"shares": shares([1, 1])["shares"]},
    "a variance below the height of its mean": VARIANCE
    | {"proof": latest(forge([COIN], slopes=[2], height=2, upper=[[0, 0]]))["proof"]},
    "a varying cost beyond the depth": speeding(altered(_OF_A_COST, {"claim.counter": "2"}), "1 1"),
    "relative costs with gains that differ": with_best(leaving(2, (1, 1)), relative(line(0), line(0))),
    **{
        f"a deadline with a {each['written']['discount'][0]}": _OF_A_COST
        | {key: each[key] for key in ("model", "written")}
        for each in (DISCOUNTED, DISCOUNTED_AT_A_RATE)
    },
}
