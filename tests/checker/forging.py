"""Certificates written out here or stored, so that the checker is tested without the solver."""

import copy
import json
import math
from contextlib import ExitStack, contextmanager
from fractions import Fraction
from pathlib import Path
from unittest import mock

import proofs_checks
from proofs_checks import pieces
from proofs_checks.additions import (
    average,
    constraints,
    deadline,
    ending,
    evaluation,
    everywhere,
    geometric,
    lotteries,
    paper,
    probability,
    programs,
    relative,
    rendering,
    shares,
    unfolding,
    variance,
    varying,
)
from proofs_checks.core import bounds, claim, infinity, model
from proofs_checks.versions import in_current_version


def stored(name, version=1):
    return json.loads((Path(__file__).parents[1] / f"version{version}" / f"{name}.json").read_text())


def action(state, outcomes, cost=1, low=1, high=None, name="go", stop=None):
    """For `forge2`, the cost may be its coefficients with spaces between them."""
    listed = [[str(p), str(d), r] for p, d, r in outcomes]
    return {
        "state": state,
        "name": name,
        "cost": str(cost),
        "from": str(low),
        "to": high and str(high),
        "outcomes": listed,
    } | ({"stop": str(stop)} if stop else {})


def table(rows):
    denominator = math.lcm(*(Fraction(e).denominator for row in rows for e in row if e != "inf"))
    scaled = [[e if e == "inf" else str(Fraction(e) * denominator) for e in row] for row in rows]
    return {"denominator": str(denominator), "rows": scaled}


def vector(numbers):
    written = table([numbers])
    return {"denominator": written["denominator"], "numerators": written["rows"][0]}


def strings(rows):
    return [[None if entry is None else str(entry) for entry in row] for row in rows]


def forge(
    actions,
    *,
    lower=None,
    upper=None,
    slopes=None,
    strategy=None,
    height=1,
    period=1,
    claimed=(0, "inf"),
    at=1,
    infinity=None,
):
    """What is not given claims nothing: lower bound 0, upper bound infinity."""
    states = list(dict.fromkeys(a["state"] for a in actions))
    width, zeros = height + period - 1, [0] * len(states)
    tail_level = max(int(a["to"]) + 1 if a["to"] else int(a["from"]) for a in actions)

    def first_enabled(state, level):
        own = [i for i, a in enumerate(actions) if a["state"] == state]
        return next((i for i in own if int(actions[i]["from"]) <= level <= int(actions[i]["to"] or level)), own[0])

    proof = {"height": tail_level, "alpha": zeros, "beta": zeros} | (infinity or {})
    return {
        "format": "exact-ocmdp certificate",
        "version": "1",
        "claim": {"state": states[0], "counter": str(at), "lower": str(claimed[0]), "upper": str(claimed[1])},
        **dict.fromkeys(("everywhere", "paper", "evaluation")),
        "model": {"states": states, "actions": copy.deepcopy(actions)},
        "proof": {
            "bounds": {
                "height": str(height),
                "period": str(period),
                "slopes": vector(slopes or zeros),
                "offsets": vector(zeros),
                "lower": table(lower or [[0] * width for _ in states]),
                "upper": table(upper or [["inf"] * width for _ in states]),
                "strategy": strings(strategy or [[first_enabled(q, j) for j in range(1, width + 1)] for q in states]),
            },
            "infinity": {
                "height": str(proof["height"]),
                "alpha": vector(proof["alpha"]),
                "beta": vector(proof["beta"]),
                "tail_ranks": strings(
                    proof.get("tail_ranks", [[None] * (proof["height"] - tail_level + 1)] * len(states))
                ),
                "ranks": strings(proof.get("ranks", [[None] * (proof["height"] - 1)] * len(states))),
            },
            "programs": None,
        },
    }


def forge2(actions, *, higher=(), steps=None, greatest=False, finite_time=False, offset=0, **rest):
    """In version 2. `higher` has the coefficients of j², j³, …, and `steps` that bound's slopes and table."""
    certificate = forge(actions, **rest)
    bounds = certificate["proof"]["bounds"]
    zeros = bounds.pop("offsets")
    bounds["polynomials"] = [zeros, bounds.pop("slopes"), *map(vector, higher)]
    bounds["steps"] = steps and {"polynomials": [zeros, vector(steps[0])], "upper": table(steps[1])}
    for each in certificate["model"]["actions"]:
        each |= {"cost": each["cost"].split(), "stop": each.get("stop", "0")}
    certificate["model"]["offset"] = str(offset)
    del certificate["paper"]
    return certificate | {"version": "2", "objective": {"greatest": greatest, "finite_time": finite_time}}


def forge3(actions, claimed, lower, upper=None, *, times=(), potential=None, instants=None, greatest=False, **rest):
    """A long-run average. Each function is its polynomials, by power and state, and its table."""
    certificate = forge2(actions, claimed=claimed, **rest)
    bounds = certificate["proof"]["bounds"]
    for number, each in enumerate(certificate["model"]["actions"]):
        each["time"] = str(dict(times).get(number, 1))
    proof = {key: bounds[key] for key in ("height", "period", "strategy")}
    for key, (polynomials, rows) in (("lower", lower), ("upper", upper or lower)):
        proof[key] = {"polynomials": list(map(vector, polynomials)), "table": table(rows)}
    proof["potential"] = vector(potential or [0] * len(bounds["strategy"]) * int(bounds["period"]))
    tail_level = int(certificate["proof"]["infinity"]["height"])
    proof["instants"] = vector(instants or [0] * len(bounds["strategy"]) * tail_level)
    del certificate["everywhere"]
    return certificate | {"version": "3", "objective": {"greatest": greatest}, "proof": proof}


def forge_probability(
    actions, asked="zero", *, lower=None, upper=None, variant=None, potential=None, claimed=(0, 1), **rest
):
    """Each function is its table, then its limits and its ratios, by residue and state.

    Without limits a function is flat. What is not given claims nothing: the bounds are 0 and 1.
    """
    certificate = latest(forge2(actions, claimed=claimed, **rest))
    proof = {key: certificate["proof"]["bounds"][key] for key in ("height", "period", "strategy")}
    states, width, period = len(proof["strategy"]), len(proof["strategy"][0]), int(proof["period"])

    def function(rows, limits=None, ratios=None):
        limits = limits or [row[column] for column in range(-period, 0) for row in rows]
        return {
            "table": table(rows),
            "limits": vector(limits),
            "ratios": list(map(str, ratios or ["1/2"] * len(limits))),
        }

    proof["lower"] = function(*lower or ([[0] * width] * states,))
    proof["upper"] = function(*upper or ([[1] * width] * states,))
    proof["variant"] = table(variant or [[0 if lower else "inf"] * width] * states)
    proof["potential"] = vector(potential or [0] * states * period)
    return certificate | {"proof": proof, "objective": certificate["objective"] | {"question": f"probability {asked}"}}


def forge_ending(actions, steps, *, signed=True, **rest):
    """A cost for which every strategy is shown to end. `steps` is that bound's slopes and table."""
    return altered(latest(forge2(actions, steps=steps, **rest)), {"objective.signed": signed, "proof.infinity": None})


def forge_among_finite(actions, steps, **rest):
    """A signed cost, among the strategies of finite time. `steps` holds for the certificate's alone."""
    return altered(latest(forge2(actions, steps=steps, finite_time=True, **rest)), {"objective.signed": True})


def by_time(average, lower=None, upper=None):
    """With tables of gains, which are constant unless they are given."""
    certificate = latest(average)
    level = [[0] * len(row) for row in certificate["proof"]["strategy"]]
    gains = {"lower": table(lower or level), "upper": table(upper or lower or level)}
    return altered(certificate, {"proof.gains": gains, "version": "5"})


def negative(text):
    return text if text == "inf" else str(-Fraction(text))


def mirrored(average):
    """The same average for the negated costs: the other optimum, over the same strategies."""
    certificate = copy.deepcopy(latest(average))
    objective, claim, proof = (certificate[key] for key in ("objective", "claim", "proof"))
    objective |= {"greatest": not objective["greatest"], "among_stable": not objective["greatest"], "signed": True}
    claim |= {"lower": negative(claim["upper"]), "upper": negative(claim["lower"])}
    proof |= {"lower": proof["upper"], "upper": proof["lower"], "price": negative(proof.get("price", "0"))}
    if gains := proof.get("gains"):
        rows = {side: [list(map(negative, row)) for row in gains[side]["rows"]] for side in gains}
        proof["gains"] = {"lower": gains["upper"] | {"rows": rows["upper"]}}
        proof["gains"]["upper"] = gains["lower"] | {"rows": rows["lower"]}
    for each in certificate["model"]["actions"]:
        each["cost"] = list(map(negative, each["cost"]))
    for side in ("lower", "upper"):
        polynomials, entries = proof[side]["polynomials"], proof[side]["table"]
        proof[side] = {
            "polynomials": [part | {"numerators": list(map(negative, part["numerators"]))} for part in polynomials],
            "table": entries | {"rows": [list(map(negative, row)) for row in entries["rows"]]},
        }
    return certificate


def latest(certificate):
    """The same in version 4, or 5 if it needs that."""
    return in_current_version(certificate) | {"version": "5" if {"written", "best"} & set(certificate) else "4"}


def altered(certificate, changes):
    """A copy, with the entries at paths such as 'proof.bounds.height' replaced."""
    certificate = copy.deepcopy(certificate)
    for path, value in changes.items():
        *way, last = (int(step) if step.lstrip("-").isdigit() else step for step in path.split("."))
        target = certificate
        for step in way:
            target = target[step]
        target[last] = copy.deepcopy(value)
    return certificate


def paths(node, prefix=""):
    """Every entry of a JSON tree, with its path."""
    for key, child in node.items() if isinstance(node, dict) else enumerate(node) if isinstance(node, list) else ():
        yield f"{prefix}{key}", child
        yield from paths(child, f"{prefix}{key}.")


@contextmanager
def noting_failures():
    """The checker goes on where it would reject. The list gets each (condition, detail)."""
    found = []
    modules = bounds, claim, infinity, model
    modules += average, ending, evaluation, everywhere, geometric, paper, probability, programs, rendering, varying
    modules += relative, pieces, constraints, lotteries, deadline, shares, unfolding, variance
    with ExitStack() as patches:
        for module in modules:
            patches.enter_context(mock.patch.object(module, "reject", lambda *failure: found.append(failure)))
        yield found


def failures(certificate):
    with noting_failures() as found:
        try:
            proofs_checks.verify_either(certificate)
        except proofs_checks.NotProved:  # the claim is at a place that was rejected as left out
            assert found
    return found


def verdict(certificate):
    try:
        return "VERIFIED " + "; ".join(proofs_checks.verify_either(certificate).statements)
    except (proofs_checks.Malformed, proofs_checks.Rejected) as error:
        return f"{type(error).__name__} {error}"
