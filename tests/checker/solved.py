"""Certificates that are too large to write out. The solver makes them, but supplies no expected value."""

import json
from functools import cache

from exact_ocmdp import distribution, parse_model, solve

from .forging import altered, paths


@cache
def solved(lines, start=None, task=solve, **asked):
    """`lines` is a model with semicolons between its lines."""
    found = task(parse_model(lines.replace("; ", "\n")), start, **{"eps": "1e-3"} | asked)
    return json.loads(json.dumps((found.result if task is distribution else found).certificate))


def loosened(certificate, by=1):
    """The bounds on a total cost, each moved outward by a constant. That keeps their inequalities."""
    changes = {"claim.lower": str(-(10**9)), "claim.upper": str(10**9)}
    for path, value in paths({"proof": certificate["proof"]}):
        if path.endswith(".programs"):
            changes[path] = None
        elif path.endswith(("bounds.lower", "bounds.upper")):
            step = int(by * int(value["denominator"])) * (1 if path.endswith("upper") else -1)
            changes[f"{path}.rows"] = [[x if x == "inf" else str(int(x) + step) for x in row] for row in value["rows"]]
        elif path.endswith(("all.lower", "own.lower", "all.upper", "own.upper")):
            changes[path] = changes[f"claim.{path[-5:]}"]
    return altered(certificate, changes)


def numbers_at(action, level):
    """Its cost, the chance of a stop, and its outcomes."""

    def at(polynomial):
        return sum(c * level**power for power, c in enumerate(polynomial))

    if not action.varying:
        return at(action.costs), action.stop, action.outcomes
    cost, _, stop, *weights = map(at, action.varying)
    whole = stop + sum(weights)
    return cost / whole, stop / whole, [(w / whole, d, r) for w, (_, d, r) in zip(weights, action.outcomes) if w]
