"""What differs by question: its term in the theorem, and the numbers of its proof.

In the terms of a proof, `names` is the list of the plain model's states.
"""

from collections.abc import Sequence
from fractions import Fraction
from itertools import chain
from typing import NamedTuple

from proofs_checks.additions.average import stable_power
from proofs_checks.limits import EXACT_POWER_BITS, POWER_DIGITS

from .claims import Claimed, Claims
from .layouts import layout_term, outline_term, plain_claim_term, plain_model_term
from .literals import (
    Json,
    cell,
    cells,
    common_denominator,
    entries,
    flag,
    integer,
    listed,
    number,
    numerators,
    rational,
    record,
    string,
)
from .sides import PlainProof, shape_of
from .terms import candidates_term, discount_term, measure_term

_SPARE_BITS = 128  # beyond those that the claim's ends call for
_EVENTS = {"probability zero": "Falls", "probability stop": "Stops", "probability end": "Ends"}


class Proof(NamedTuple):
    question: str
    witnesses: list[str]  # for each side
    sign: int = 1  # by which the costs are multiplied. With -1, the sides change places


def kind_of(claims: Claims) -> str:
    """How the names of its specification and its soundness theorem begin."""
    return claims.main.objective.question.split()[0].capitalize()


def question_and_sides(claims: Claims, claimed: Claimed) -> tuple[str, list[tuple[str, str]]]:
    """Each side is its plain model, and a term that calls this `plain`."""
    writer = {"Cost": _cost, "Average": _average, "Probability": _probability}[kind_of(claims)]
    question, witnesses, sign = writer(claims, claimed)
    authored, is_alone = claims.authored, len(claimed.sides) == 1
    # An infinite greatest cost is shown by plain actions, which must then be the author's.
    may_be_infinite = is_alone and sign > 0 and claimed.objective.greatest and claimed.sides[0].proof.get("infinity")
    sides = [
        (
            plain_model_term(authored, side, sign),
            f"Side plain ({plain_claim_term(side, sign)}) {outline_term(side)}\n"
            f"  {layout_term(authored, claimed, side, same_actions=bool(may_be_infinite))}\n"
            f"  (let names := states plain in {witness})",
        )
        for side, witness in zip(claimed.sides, witnesses)
    ]
    return question, sides[::sign]


def is_turned(claimed: Claimed) -> bool:
    """Whether the greatest cost is taken among the strategies of finite time, and some others are left out."""
    objective = claimed.objective
    return objective.signed and objective.greatest and bool(claimed.sides[-1].proof.get("infinity"))


def _cost(claims: Claims, claimed: Claimed) -> Proof:
    sign = -1 if is_turned(claimed) else 1
    question = record(
        discounted=discount_term(claims.authored),
        measure=measure_term(claims.authored, claimed),
        endless="Left_out" if sign < 0 else "As_infinite" if claimed.objective.finite_time else "By_its_sum",
        everywhere=_precision(claimed),
        candidates=candidates_term(claimed),
    )
    return Proof(question, [_cost_witness(side, sign) for side in claimed.sides], sign)


def _cost_witness(side: PlainProof, sign: int) -> str:
    bounds, steps = side.proof["bounds"], side.proof["bounds"]["steps"]
    h, (lower, upper) = bounds["polynomials"], [bounds["lower"], bounds["upper"]][::sign]
    scale = common_denominator(*h, lower, upper)
    functions = record(
        bounds_scale=_scale(scale),
        polynomials=_polynomials(h, sign * scale),
        lower_table=_table(lower, sign * scale),
        upper_table=_table(upper, sign * scale),
        steps="None" if steps is None else f"Some ({_bound(steps['polynomials'], steps['upper'])})",
    )
    return f"Witness {flag(side.derived.model.objective.finite_time)} {functions} ({_infinity(side)})"


def _infinity(side: PlainProof) -> str:
    if (infinity := side.proof["infinity"]) is None:
        return "no_ray"
    # The conditions on the ray do not change when it is scaled.
    scale = common_denominator(infinity["alpha"], infinity["beta"])
    return record(
        has_ray="true",
        ray_height=integer(infinity["height"]),
        alpha=f"vector_of names {listed(map(cell, numerators(infinity['alpha'], scale)))}",
        beta=f"vector_of names {listed(map(cell, numerators(infinity['beta'], scale)))}",
        tail_ranks=f"ranks_of names {side.derived.model.tail_level} {cells(entries(infinity['tail_ranks']))}",
        ranks=f"ranks_of names 1 {cells(entries(infinity['ranks']))}",
        traps=f"rank_of names {listed(map(cell, *entries([infinity.get('traps') or []])))}",
    )


def _average(claims: Claims, claimed: Claimed) -> Proof:
    moment = stable_power(claimed.sides[-claimed.objective.greatest].derived.model)
    wherever = flag(claimed.goal != "Given" and len(claimed.sides) == 1 and _covers_every_run(claimed.sides[0]))
    question = record(
        measure=measure_term(claims.authored, claimed),
        by_time=flag(any(side.proof.get("gains") for side in claimed.sides)),
        among_stable=flag(claimed.objective.among_stable),
        moment=moment,
        wherever_reachable=wherever,
    )
    witnesses = [
        f"Witness (Asking {flag(side.derived.model.objective.among_stable)} {moment} {wherever}) {_functions(side)}"
        for side in claimed.sides
    ]
    return Proof(question, witnesses)


def _covers_every_run(side: PlainProof) -> bool:
    tables = [list(chain(*side.proof[end]["table"]["rows"])) for end in ("lower", "upper")]
    of_all, of_own = reversed(tables) if side.derived.model.objective.greatest else tables
    gains = (chain(*entries(gain["rows"])) for gain in (side.proof.get("gains") or {}).values())
    is_constant = all(len({g for g, f in zip(gain, of_all) if f != "inf"}) <= 1 for gain in gains)
    return is_constant and all(first == "inf" or second != "inf" for first, second in zip(of_all, of_own))


def _functions(side: PlainProof) -> str:
    proof, (height, period) = side.proof, shape_of(side.proof)
    # The potential is listed from the residue 0, and not from the height.
    potential, first = numerators(proof["potential"]), height % period * len(side.derived.model.states)
    gains = [proof["gains"][end] for end in ("lower", "upper")] if proof.get("gains") else []
    tables = ", ".join(_by_level(_one_over(gain), gain) for gain in gains)
    return record(
        lower_f=_bound(proof["lower"]["polynomials"], proof["lower"]["table"]),
        upper_f=_bound(proof["upper"]["polynomials"], proof["upper"]["table"]),
        potential=_by_place(side, _one_over(proof["potential"]), potential[first:] + potential[:first], height),
        instants=_by_place(side, _one_over(proof["instants"]), numerators(proof["instants"]), 1),
        cost_price=number(rational(proof.get("price", "0"))),
        gains=f"Some ({tables})" if gains else "None",
    )


def _probability(claims: Claims, claimed: Claimed) -> Proof:
    end = claims.authored.written and claims.authored.written.end
    event = f"Stops_at {string(end)}" if end else _EVENTS[claimed.objective.question]
    question = record(asked_for="Never_ends" if claims.is_about_no_end else event, everywhere=_precision(claimed))
    return Proof(question, list(map(_curves, claimed.sides)))


def _curves(side: PlainProof) -> str:
    proof = side.proof
    scale = common_denominator(*(proof[end][part] for end in ("lower", "upper") for part in ("table", "limits")))
    # A constant that is added to the variant changes nothing, and Coq wants its entries positive.
    variant = entries(proof["variant"]["rows"])
    least = min((entry for entry in chain(*variant) if entry is not None), default=0)
    raised = [[None if entry is None else entry - least + 1 for entry in row] for row in variant]
    potential = proof["potential"]
    return record(
        curves_scale=_scale(scale),
        lower_f=_curve(side, proof["lower"], scale),
        upper_f=_curve(side, proof["upper"], scale),
        variant_scale=_scale(integer(proof["variant"]["denominator"])),
        variants=f"ranks_of names 1 {cells(raised)}",
        potential=_by_place(side, _one_over(potential), numerators(potential), integer(proof["height"])),
    )


def _curve(side: PlainProof, function: Json, scale: int) -> str:
    height, table, ratios = integer(side.proof["height"]), function["table"], list(map(rational, function["ratios"]))
    tops = _by_place(side, "1", [ratio.numerator for ratio in ratios], height)
    bottoms = _by_place(side, "1", [ratio.denominator for ratio in ratios], height)
    digits = rounding_bits(side, function)
    return record(
        entries=_by_level(f"(number_in ({cell(scale // integer(table['denominator']))}))", table),
        limits=_by_place(side, "1", numerators(function["limits"], scale), height),
        ratios=f"quotients ({tops}) ({bottoms})",
        digits="None" if digits is None else f"Some {digits}%Z",
    )


def rounding_bits(side: PlainProof, function: Json) -> int | None:
    """To how many bits Coq rounds the power at the claim's start. None where the Python checker works it out exactly.

    That checker's thousand digits would take Coq minutes, so it gets those that the ends of this claim call for.
    """
    (state, level, *claimed), (height, period) = side.claim, shape_of(side.proof)
    periods, residue = divmod(level - height, period)
    place = residue * len(side.derived.model.states) + state
    ratio = rational(function["ratios"][place])
    if periods * ratio.denominator.bit_length() <= EXACT_POWER_BITS:
        return None
    limit = Fraction(integer(function["limits"]["numerators"][place]), integer(function["limits"]["denominator"]))
    ends = (end - limit for end in claimed if end is not None)
    needed = _SPARE_BITS + periods.bit_length() + 2 * max((end.numerator.bit_length() for end in ends), default=0)
    return min(needed, 4 * (POWER_DIGITS + ratio.denominator.bit_length()))


def _precision(claimed: Claimed) -> str:
    if (everywhere := claimed.everywhere) is None:
        return "None"
    return f"Some ({'Relative' if everywhere['relative'] else 'Absolute'} {number(rational(everywhere['epsilon']))})"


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


def _by_level(factor: str, table: Json) -> str:
    return f"numbers_of names {factor} 1 {len(table['rows'][0])} {cells(entries(table['rows']))}"


def _by_place(side: PlainProof, factor: str, values: Sequence[int], first: int) -> str:
    """The values are those of all states at the level `first`, then at the next level, and so on."""
    size = len(side.derived.model.states)
    rows = cells(values[state::size] for state in range(size))
    return f"numbers_of names {factor} {first} {first + len(values) // size - 1} {rows}"
