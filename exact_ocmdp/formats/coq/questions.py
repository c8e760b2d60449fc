"""What differs by question: its term in the theorem, the modules that prove it, and the numbers of its proof.

In the terms of a proof, `names` is the list of the states.
"""

from collections.abc import Callable, Sequence
from fractions import Fraction
from itertools import chain
from typing import NamedTuple

from proofs_checks.core.reading import rational
from proofs_checks.limits import EXACT_POWER_BITS, POWER_DIGITS

from .literals import Json, cell, cells, common_denominator, entries, flag, integer, listed, number, numerators, record

_SPARE_BITS = 128  # beyond those that the claim's ends call for


class Proof(NamedTuple):
    specification: str
    soundness: str
    question: str
    witness: str


def proof_of(certificate: Json) -> Proof:
    return _WRITERS[certificate["objective"]["question"]](certificate)


def outline_term(certificate: Json) -> str:
    changes = (integer(change) for action in certificate["model"]["actions"] for _, change, _ in action["outcomes"])
    return record(
        largest_fall=max(1, -min(changes, default=0)),
        tail_level=_tail_level(certificate),
        signed=flag(certificate["objective"].get("signed", False)),
    )


def _cost(certificate: Json) -> Proof:
    bounds, infinity = certificate["proof"]["bounds"], certificate["proof"]["infinity"]
    finite_time, h, steps = certificate["objective"]["finite_time"], bounds["polynomials"], bounds["steps"]
    question = record(needs_finite_time=flag(finite_time), everywhere=_precision(certificate))
    scale = common_denominator(*h, bounds["lower"], bounds["upper"])
    functions = record(
        bounds_scale=_scale(scale),
        polynomials=_polynomials(h, scale),
        lower_table=_table(bounds["lower"], scale),
        upper_table=_table(bounds["upper"], scale),
        steps="None" if steps is None else f"Some ({_bound(steps['polynomials'], steps['upper'])})",
    )
    if infinity is None:
        return Proof("CostSpecification", "EndingSoundness", question, functions)
    # The conditions on the ray do not change when it is scaled.
    ray_scale = common_denominator(infinity["alpha"], infinity["beta"])
    highest_power = max((k for k, part in enumerate(h) if any(numerators(part))), default=0)
    ray_and_ranks = record(
        degree=max(0, highest_power - 1),
        ray_height=number(infinity["height"]),
        alpha=f"vector_of names {listed(map(cell, numerators(infinity['alpha'], ray_scale)))}",
        beta=f"vector_of names {listed(map(cell, numerators(infinity['beta'], ray_scale)))}",
        tail_ranks=f"ranks_of names {_tail_level(certificate)} {cells(entries(infinity['tail_ranks']))}",
        ranks=f"ranks_of names 1 {cells(entries(infinity['ranks']))}",
    )
    return Proof("CostSpecification", "CostSoundness", question, f"({functions}, {ray_and_ranks})")


def _average(certificate: Json) -> Proof:
    proof, objective, actions = certificate["proof"], certificate["objective"], certificate["model"]["actions"]
    tail_costs = (enumerate(action["cost"]) for action in actions if action["to"] is None)
    degree = max((k for k, c in chain(*tail_costs) if rational(c, "certificate")), default=0)
    tables = [chain(*proof[side]["table"]["rows"]) for side in ("lower", "upper")]
    of_all, of_own = reversed(tables) if objective["greatest"] else tables
    question = record(
        among_stable=flag(objective.get("among_stable", not objective["greatest"])),
        moment=degree + 1,
        wherever_reachable=flag(all(first == "inf" or second != "inf" for first, second in zip(of_all, of_own))),
    )
    # The potential is listed from the residue 0, and not from the height.
    potential, height, period = numerators(proof["potential"]), integer(proof["height"]), integer(proof["period"])
    first = height % period * len(certificate["model"]["states"])
    witness = record(
        lower_f=_bound(proof["lower"]["polynomials"], proof["lower"]["table"]),
        upper_f=_bound(proof["upper"]["polynomials"], proof["upper"]["table"]),
        potential=_by_place(certificate, _one_over(proof["potential"]), potential[first:] + potential[:first], height),
        instants=_by_place(certificate, _one_over(proof["instants"]), numerators(proof["instants"]), 1),
        cost_price=number(proof.get("price", "0")),
    )
    return Proof("AverageSpecification", "AverageSoundness", question, witness)


def _probability(certificate: Json) -> Proof:
    proof, asked = certificate["proof"], certificate["objective"]["question"]
    question = record(
        counts_zero=flag(asked != "probability stop"),
        counts_stop=flag(asked != "probability zero"),
        everywhere=_precision(certificate),
    )
    scale = common_denominator(*(proof[side][part] for side in ("lower", "upper") for part in ("table", "limits")))
    # A constant that is added to the variant changes nothing, and Coq wants its entries positive.
    variant = entries(proof["variant"]["rows"])
    least = min((entry for entry in chain(*variant) if entry is not None), default=0)
    raised = [[None if entry is None else entry - least + 1 for entry in row] for row in variant]
    potential = proof["potential"]
    witness = record(
        curves_scale=_scale(scale),
        lower_f=_curve(certificate, proof["lower"], scale),
        upper_f=_curve(certificate, proof["upper"], scale),
        variant_scale=_scale(integer(proof["variant"]["denominator"])),
        variants=f"ranks_of names 1 {cells(raised)}",
        potential=_by_place(certificate, _one_over(potential), numerators(potential), integer(proof["height"])),
    )
    return Proof("ProbabilitySpecification", "ProbabilitySoundness", question, witness)


_WRITERS: dict[str, Callable[[Json], Proof]] = {
    "cost": _cost,
    "average": _average,
    **dict.fromkeys(("probability zero", "probability stop", "probability end"), _probability),
}


def _curve(certificate: Json, function: Json, scale: int) -> str:
    height, table = integer(certificate["proof"]["height"]), function["table"]
    ratios = [rational(ratio, "certificate") for ratio in function["ratios"]]
    tops = _by_place(certificate, "1", [ratio.numerator for ratio in ratios], height)
    bottoms = _by_place(certificate, "1", [ratio.denominator for ratio in ratios], height)
    factor = f"(number_in ({cell(scale // integer(table['denominator']))}))"
    digits = rounding_bits(certificate, function)
    return record(
        entries=f"numbers_of names {factor} 1 {len(table['rows'][0])} {cells(entries(table['rows']))}",
        limits=_by_place(certificate, "1", numerators(function["limits"], scale), height),
        ratios=f"quotients ({tops}) ({bottoms})",
        digits="None" if digits is None else f"Some {digits}%Z",
    )


def rounding_bits(certificate: Json, function: Json) -> int | None:
    """To how many bits Coq rounds the power at the claim's start. None where the Python checker works it out exactly.

    That checker's thousand digits would take Coq minutes, so it gets those that the ends of this claim call for.
    """
    claim, states, proof = certificate["claim"], certificate["model"]["states"], certificate["proof"]
    periods, residue = divmod(integer(claim["counter"]) - integer(proof["height"]), integer(proof["period"]))
    place = residue * len(states) + states.index(claim["state"])
    ratio = rational(function["ratios"][place], "certificate")
    if periods * ratio.denominator.bit_length() <= EXACT_POWER_BITS:
        return None
    limit = Fraction(integer(function["limits"]["numerators"][place]), integer(function["limits"]["denominator"]))
    ends = (rational(claim[end], "certificate") - limit for end in ("lower", "upper") if claim[end] != "inf")
    needed = _SPARE_BITS + periods.bit_length() + 2 * max((end.numerator.bit_length() for end in ends), default=0)
    return min(needed, 4 * (POWER_DIGITS + ratio.denominator.bit_length()))


def _tail_level(certificate: Json) -> int:
    actions = certificate["model"]["actions"]
    return max([1] + [integer(a["to"]) + 1 if a["to"] else integer(a["from"]) for a in actions])


def _precision(certificate: Json) -> str:
    if (everywhere := certificate["everywhere"]) is None:
        return "None"
    return f"Some ({'Relative' if everywhere['relative'] else 'Absolute'} {number(everywhere['epsilon'])})"


def _scale(scale: int) -> str:
    return f"scale_in ({cell(scale)})"


def _polynomials(h: list[Json], scale: int) -> str:
    return f"polynomials_of names {cells(zip(*(numerators(part, scale) for part in h)))}"


def _table(table: Json, scale: int) -> str:
    return f"table_of names ({cell(scale // integer(table['denominator']))}) {cells(entries(table['rows']))}"


def _bound(h: list[Json], table: Json) -> str:
    scale = common_denominator(*h, table)
    return f"Bound ({_scale(scale)}) ({_polynomials(h, scale)}) ({_table(table, scale)})"


def _one_over(vector: Json) -> str:
    return f"(1 # {_scale(integer(vector['denominator']))})"


def _by_place(certificate: Json, factor: str, values: Sequence[int], first: int) -> str:
    """The values are those of all states at the level `first`, then at the next level, and so on."""
    size = len(certificate["model"]["states"])
    rows = cells(values[state::size] for state in range(size))
    return f"numbers_of names {factor} {first} {first + len(values) // size - 1} {rows}"
