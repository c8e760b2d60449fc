"""The parts of a certificate that Coq proves, each as a certificate of its own in the current version."""

from fractions import Fraction

from proofs_checks import Verified
from proofs_checks.additions.ending import EndingBounds
from proofs_checks.additions.polynomials import degree
from proofs_checks.core.bounds import CostBounds
from proofs_checks.core.claim import intervals_of
from proofs_checks.core.model import Action, Model, lasting
from proofs_checks.proofs import VaryingBounds, is_by_time
from proofs_checks.versions import in_current_version

from ...base.rationals import Interval, exact_text, round_to_digits
from ...certificate.kinds import findings_of, kind_of
from ...certificate.numbers import Json, ends, interval_of

RELAXED_MODEL, RELAXED_CHAIN = "RelaxedModel", "RelaxedChain"


def covered_parts(certificate: Json, verified: Verified) -> dict[str, Json]:
    """By the name of the module for each, which is empty for the certificate's own claim."""
    part = in_current_version(certificate) | {"version": "4", "evaluation": None, "varying": [], "measures": []}
    for section in ("written", "best", "variance", "shares"):
        part.pop(section, None)
    if isinstance(verified.bounds, VaryingBounds):
        (of_all, of_own), proof = verified.bounds.models, part["proof"]
        return {
            RELAXED_MODEL: _derived(part, verified, of_all, proof["all"]),
            RELAXED_CHAIN: _derived(part, verified, of_own, proof["own"]),
        }
    part["proof"] = _without_programs(part["proof"])
    if verified.paper:  # the claim may rest on its finite MDP, and then the bounds alone prove less
        claim = verified.claim
        claimed = interval_of(claim.lower, claim.upper)
        proved = interval_of(*intervals_of(verified.bounds)(claim.state, claim.counter))
        weaker = Interval(min(claimed.lower, proved.lower), max(claimed.upper, proved.upper))
        part |= {"paper": None, "claim": part["claim"] | ends(weaker)}
    if verified.everywhere is None and not beyond_coq(part, verified) and (gap := _widest_gap(verified)) is not None:
        epsilon = round_to_digits(gap, 2, up=True)  # as `solve` prints it
        part["everywhere"] = {"epsilon": exact_text(epsilon), "relative": False}
    return {"": part}


def beyond_coq(part: Json, verified: Verified) -> str | None:
    """What the proof of this part uses, and the checkers in Coq lack."""
    bounds = verified.bounds
    if is_by_time(bounds):
        return "an average with several closed classes, or with a free cycle of time 0"
    if isinstance(bounds, EndingBounds):
        ends_everywhere = bounds.all_end and all(None not in row for row in bounds.lower.table)
        return None if ends_everywhere else "a total where some strategy does not end the run from somewhere"
    if not isinstance(bounds, CostBounds):
        return None
    if any(part["proof"]["infinity"].get("traps") or ()):
        return "a state that is trapped at all high levels"
    needed = max((power for power, row in enumerate(bounds.h) if any(row.numerators)), default=0) - 1
    light = (a for a in verified.model.tail_actions if needed > 0 and not any(a.costs[needed:]))
    if lasting([action for action in light if not verified.diverges[action.state]]):
        return "a cycle of actions that all lack the fastest growing cost"
    return None


def _widest_gap(verified: Verified) -> Fraction | None:
    """If the bounds say something at every configuration."""
    kind = kind_of(verified)
    if not kind.depends_on_start:
        return None
    gap = findings_of(verified._replace(paper=None)).widest_gap()
    return gap if isinstance(gap, Fraction) and (kind.counts_cost or gap < 1) else None


def _without_programs(proof: Json) -> Json:
    return proof | {"programs": None} if "programs" in proof else proof


def _derived(part: Json, verified: Verified, model: Model, claim: Json) -> Json:
    """A claim about a model that the checker has built."""
    actions = [_action(model, action) for action in model.actions]
    start = {"state": model.states[verified.claim.state], "lower": claim["lower"], "upper": claim["upper"]}
    return part | {
        "model": part["model"] | {"states": model.states, "actions": actions},
        "objective": model.objective._asdict(),
        "claim": part["claim"] | start,
        "proof": _without_programs(claim["proof"]),
    }


def _action(model: Model, action: Action) -> Json:
    return {
        "state": model.states[action.state],
        "name": action.label,
        "cost": list(map(exact_text, action.costs[: degree(action.costs) + 1])),
        "from": str(action.low),
        "to": None if action.high is None else str(action.high),
        "outcomes": [[exact_text(p), str(change), model.states[target]] for p, change, target in action.outcomes],
        "stop": exact_text(action.stop),
        "time": exact_text(action.time),
    }
