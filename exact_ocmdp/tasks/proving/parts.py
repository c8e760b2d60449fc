"""The part of a certificate that Coq proves."""

from fractions import Fraction

from proofs_checks import Verified
from proofs_checks.additions.ending import EndingBounds
from proofs_checks.core.claim import intervals_of
from proofs_checks.proofs import VaryingBounds
from proofs_checks.versions import in_current_version

from ...base.rationals import Interval, exact_text, round_to_digits
from ...certificate.kinds import findings_of, kind_of
from ...certificate.numbers import Json, ends, interval_of


def covered_part(certificate: Json, verified: Verified) -> Json:
    """In the current version, and with the precision that the bounds have everywhere."""
    part, claim = in_current_version(certificate) | {"version": "5"}, verified.claim
    part |= {key: None for key in ("best", "variance", "shares", "paper") if key in part}
    claimed = interval_of(claim.lower, claim.upper)
    if verified.paper:  # the claim may rest on its finite MDP, and then the bounds alone prove less
        proved = interval_of(*intervals_of(verified.bounds)(*claim[:2]))
        part["claim"] = part["claim"] | ends(
            Interval(min(claimed.lower, proved.lower), max(claimed.upper, proved.upper))
        )
    objective = verified.model.objective
    if objective.signed and objective.greatest and objective.finite_time and claim.upper is None:
        # To the specification, an infinite end would here say that no strategy counts.
        part["claim"] = part["claim"] | ends(interval_of(claim.lower, verified.interval(*claim[:2])[1]))
    if verified.everywhere is None and (gap := _widest_gap(verified)) is not None:
        epsilon = round_to_digits(gap, 2, up=True)  # as `solve` prints it
        part["everywhere"] = {"epsilon": exact_text(epsilon), "relative": False}
    return part


def _widest_gap(verified: Verified) -> Fraction | None:
    """If the bounds say something at every configuration."""
    kind, bounds = kind_of(verified), verified.bounds
    has_holes = isinstance(bounds, EndingBounds) and bounds.all_end and any(None in row for row in bounds.lower.table)
    if has_holes or isinstance(bounds, VaryingBounds) or not kind.depends_on_start:
        return None
    gap = findings_of(verified._replace(paper=None)).widest_gap()
    return gap if isinstance(gap, Fraction) and (kind.counts_cost or gap < 1) else None
