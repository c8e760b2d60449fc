"""Certificates with symbols: regions with their lemmas, and strategies that are optimal at two points."""

from ..forging import action, altered, forge, forge_ending, latest, table, vector
from .samples import LOST, RAY

P, FALLS, DRIFT, Q, BOTH, SQUARE = range(6)
POLYNOMIALS = [
    [["1", "1", "0"]],  # p
    [["1", "0", "0"], ["-1", "1", "0"]],  # 1 - p
    [["1", "0", "0"], ["-2", "1", "0"]],  # 1 - 2p
    [["1", "0", "1"]],  # q
    [["1", "0", "0"], ["-1", "1", "1"]],  # 1 - pq
    [["1", "2", "0"]],  # p²
]


def formula(*powers, times=1):
    return {"times": str(times), "powers": [[str(number), str(power)] for number, power in powers]}


def positive(number, times=1, strict=True):
    return {"polynomial": formula((number, 1), times=times), "strict": strict}


def lemma(number, *terms):
    return {"polynomial": formula((number, 1)), "sum": list(terms)}


def with_symbols(model, pieces):
    head = {"format": "exact-ocmdp certificate", "version": "5", "shared": {"model": model}}
    return head | {"symbols": {"names": ["p", "q"], "polynomials": POLYNOMIALS}, "pieces": pieces}


def region(certificate, conditions, lemmas=()):
    sections = {key: certificate[key] for key in ("objective", "claim", "proof")}
    piece = {"point": ["1/4", "1/2"], "sections": sections, "conditions": conditions, "lemmas": list(lemmas)}
    return with_symbols(certificate["model"], [piece])


def walk(conditions, lemmas=(), cost=None):
    """It rises with the probability p, and takes 1/(1 - 2p) steps for each level."""
    value = formula((DRIFT, -1), *([] if cost is None else [(cost, 1)]))
    changes = {"claim.lower": value, "claim.upper": value, "proof.bounds.polynomials.1.numerators.0": value}
    changes |= {f"model.actions.0.outcomes.{i}.0": formula((p, 1)) for i, p in enumerate((P, FALLS))}
    changes |= {} if cost is None else {"model.actions.0.cost.0": formula((cost, 1))}
    plain = latest(forge([action("x", [(1, 1, "x"), (1, -1, "x")])], upper=[[0]]))
    return region(altered(plain, changes), conditions, lemmas)


def fading(lower, upper=(1, 2, "1/2"), others=()):
    """Each step stops or falls, so the cost is 2 - 2/2^n. Each bound is its first entry, its limit and its ratio."""
    plain = forge_ending(
        [action("x", [("1/2", -1, "x")], stop="1/2"), *others], ([0], [[2]]), claimed=(lower[0], upper[0])
    )
    bounds = {
        f"proof.bounds.{side}": {"table": table([[entry]]), "limits": vector([limit]), "ratios": [ratio]}
        for side, (entry, limit, ratio) in (("lower", lower), ("upper", upper))
    }
    return region(altered(plain, bounds), [])


_STEPS = [action("x", [(1, -1, "x")], name=name) for name in ("sure", "other")]


def _through(cost, *cases):
    """Each case is p and a whole certificate. The last action gets this cost."""
    piece = []
    for p, certificate in cases:
        plain = latest(certificate)
        sections = {key: plain[key] for key in ("objective", "claim", "proof")}
        piece.append({"point": [p, "1"], "sections": sections | {"best": None}})
    return with_symbols(altered(plain, {"model.actions.-1.cost.0": cost})["model"], [piece])


def at_points(cost, *cases):
    """Each case is p, the bounds and the action. `sure` costs 1 for each level, and `other` the formula."""

    def certificate(lower, upper, played):
        return forge(_STEPS, slopes=[lower], upper=[[0]], strategy=[[played]], claimed=(lower, upper))

    return _through(cost, *((p, certificate(*rest)) for p, *rest in cases))


def _beside_a_trap():
    actions = [action("x", [("1/2", -1, "x")], stop="1/2"), action("y", [(1, 0, "y")])]
    bound = {"table": table([[1], ["inf"]]), "limits": vector([2, 1]), "ratios": ["1/2"] * 2}
    plain = forge_ending(actions, ([0, 0], [[2], ["inf"]]), claimed=(1, 1))
    return region(altered(plain, {"proof.bounds.lower": bound, "proof.bounds.upper": bound}), [])


def _playing(strategy):
    return forge(_STEPS, slopes=[1], height=2, upper=[[0, 0]], strategy=[strategy], claimed=(1, 1))


_ENDLESS = forge([action("x", [(1, 1, "x")])], lower=[["inf"]], claimed=LOST, infinity=RAY)
STABLE = [positive(P), positive(DRIFT)]
PRICED = [*STABLE, positive(Q), {"polynomial": formula((BOTH, 1)), "strict": True}]
LINEAR = formula((P, 1))
HONEST = {
    "a walk": walk(STABLE),
    "a walk with a cost in two symbols": walk(PRICED, cost=BOTH),
    "a geometric term": fading((1, 2, "1/2")),
    "one strategy at two points, with two values": at_points(
        formula((P, 1), times="1/2"), ("1", "1/2", "1/2", 1), ("1/2", "1/4", "1/4", 1)
    ),
    "a term that is written twice": altered(
        walk(STABLE), {"symbols.polynomials.2": [["1", "0", "0"], ["-1", "1", "0"], ["-1", "1", "0"]]}
    ),
    "one strategy at two points, with a constant formula": at_points(formula(times=2), ("2", 1, 1, 0), ("3", 1, 1, 0)),
    "a geometric term beside a state without a bound": _beside_a_trap(),
    "one strategy at two points": at_points(LINEAR, ("2", 1, 1, 0), ("3", 1, 1, 0)),
}
# These are verified at their points, and say nothing of what lies between.
ONLY_AT_POINTS = {
    "a cost that is not linear": at_points(formula((SQUARE, 1)), ("-2", 1, 1, 0), ("2", 1, 1, 0)),
    "a cost that is a ratio": at_points(formula((P, 1), (FALLS, -1), times=-1), ("2", 1, 1, 0), ("3", 1, 1, 0)),
    "two strategies": at_points(LINEAR, ("1/2", "1/2", "1/2", 1), ("3", 1, 1, 0)),
    "a strategy that is not proved optimal": at_points(LINEAR, ("2", 1, 1, 0), ("3", 1, 2, 0)),
    "an infinite upper end": at_points(LINEAR, ("2", 1, "inf", 0), ("3", 1, 1, 0)),
    "two starts": altered(
        at_points(LINEAR, ("2", 1, 1, 0), ("3", 1, 1, 0)),
        {"pieces.0.1.sections.claim": {"state": "x", "counter": "2", "lower": "2", "upper": "2"}},
    ),
    "two questions": altered(
        at_points(LINEAR, ("2", 1, 1, 0), ("1/2", 1, 1, 0)), {"pieces.0.1.sections.objective.greatest": True}
    ),
    "two strategies that differ at level 1 alone": _through(LINEAR, ("1", _playing([1, 0])), ("2", _playing([0, 0]))),
    "an infinite value": _through(LINEAR, ("1", _ENDLESS), ("2", _ENDLESS)),
    "three points": at_points(LINEAR, ("2", 1, 1, 0), ("3", 1, 1, 0), ("4", 1, 1, 0)),
}
FORGERIES = {
    "region-point": {"conditions that nothing meets": walk([*STABLE, positive(DRIFT, times=-1)])},
    "region-lemma": {
        "a polynomial that is said to be 1": walk([positive(P), positive(FALLS)], [lemma(DRIFT, formula())]),
        "a sum that is off by 1": walk(STABLE, [lemma(Q, formula((Q, 1)), formula())]),
    },
    "region-sign": {
        "no condition on the drift": walk([positive(P), positive(FALLS)]),
        "a drift that may be 0": walk([positive(P), positive(DRIFT, strict=False)]),
        "a probability that may be negative": walk([positive(DRIFT)]),
        "a cost that may be negative": walk([*STABLE, positive(Q)], cost=BOTH),
        "a lemma that assumes itself": walk([positive(P), positive(FALLS)], [lemma(DRIFT, formula((DRIFT, 1)))]),
    },
    "ending-tail": {
        "a lower bound whose limit is too high": fading((0, 3, "9/10")),
        "a limit that another action is below": fading((1, 2, "1/2"), others=[action("x", [], "19/10", stop=1)]),
        "an upper bound whose limit is too low": fading((1, 2, "1/2"), upper=(4, 1, "9/10")),
    },
}
