"""A certificate of a cost until the end, as terms of Coq, in the types of proofs_checks/coq.

Nothing is checked here: a forged certificate is written as faithfully as an honest one. Names occur only
in string literals, and never in a comment or an identifier.
"""

import math
from collections.abc import Iterable, Iterator, Mapping
from itertools import groupby
from typing import Any

from proofs_checks.core.reading import integer, rational

Json = Mapping[str, Any]

# Coq reads long decimals very slowly, and a long list overflows its stack.
_LARGEST_DECIMAL = 10**100
_LONGEST_LIST = 500


def model_term(certificate: Json) -> str:
    model = certificate["model"]
    actions = (f"(* {number} *) {_action(action)}" for number, action in enumerate(model["actions"]))
    return f"{{|\n  states := {_list(map(_string, model['states']))};\n  actions := {_lines(actions)} |}}"


def claim_term(certificate: Json) -> str:
    claim, bounds, objective = certificate["claim"], certificate["proof"]["bounds"], certificate.get("objective", {})
    lower, upper = (
        "Infinity" if claim[end] == "inf" else f"Number {_number(claim[end])}" for end in ("lower", "upper")
    )
    precision = "None"
    if everywhere := certificate["everywhere"]:
        precision = f"Some ({'Relative' if everywhere['relative'] else 'Absolute'} {_number(everywhere['epsilon'])})"
    return (
        f"{{|\n  goal := {'Greatest' if objective.get('greatest') else 'Least'};\n"
        f"  needs_finite_time := {'true' if objective.get('finite_time') else 'false'};\n"
        f"  start := At {_string(claim['state'])} {_number(claim['counter'])};\n"
        f"  lower := {lower};\n  upper := {upper};\n  everywhere := {precision};\n"
        f"  plays := {{| height := {_number(bounds['height'])}; period := {_number(bounds['period'])}; "
        f"rules := {_lines(_rules(certificate['model']['states'], bounds['strategy']))} |}} |}}"
    )


def lifted_remark(certificate: Json) -> str:
    """Nothing, unless the model comes from a file whose ceiling was lifted."""
    if (lifted := certificate["model"].get("lifted")) is None:
        return ""
    ceiling = "" if lifted["ceiling"] is None else f" {_number(lifted['ceiling'])}"
    return (
        f"\n(* The ceiling{ceiling} of this variable was lifted to make the model. So the theorem is not about the\n"
        "   model's file as it is written. *)\n"
        f"Definition lifted_variable : string := {_string(lifted['variable'])}.\n"
    )


def proof_term(certificate: Json) -> str:
    """A function from the list of the states' names to the Coq checker's `certificate`."""
    actions, bounds = certificate["model"]["actions"], certificate["proof"]["bounds"]
    infinity = certificate["proof"]["infinity"]
    h = bounds.get("polynomials") or [bounds["offsets"], bounds["slopes"]]
    scale = _common_denominator(*h, bounds["lower"], bounds["upper"])
    # The conditions on the ray do not change when it is scaled.
    ray_scale = _common_denominator(infinity["alpha"], infinity["beta"])
    tail_level = max([1] + [_integer(a["to"]) + 1 if a["to"] else _integer(a["from"]) for a in actions])
    highest_power = max((k for k, part in enumerate(h) if any(map(_integer, part["numerators"]))), default=0)
    steps = "None"
    if bound := bounds.get("steps"):
        own = _common_denominator(*bound["polynomials"], bound["upper"])
        parts = f"scale_in ({_cell(own)})", _polynomials(bound["polynomials"], own), _table(bound["upper"], own)
        steps = "Some (Bound ({}) ({}) ({}))".format(*parts)
    fields = {
        "largest_fall": max([1] + [-_integer(change) for a in actions for _, change, _ in a["outcomes"]]),
        "tail_level": tail_level,
        "degree": max(0, highest_power - 1),
        "bounds_scale": f"scale_in ({_cell(scale)})",
        "polynomials": _polynomials(h, scale),
        "lower_table": _table(bounds["lower"], scale),
        "upper_table": _table(bounds["upper"], scale),
        "steps": steps,
        "ray_height": _number(infinity["height"]),
        "alpha": f"vector_of names {_list(_vector(infinity['alpha'], ray_scale))}",
        "beta": f"vector_of names {_list(_vector(infinity['beta'], ray_scale))}",
        "tail_ranks": f"ranks_of names {tail_level} {_rows(infinity['tail_ranks'])}",
        "ranks": f"ranks_of names 1 {_rows(infinity['ranks'])}",
    }
    return "fun names => {|\n" + ";\n".join(f"  {key} := {value}" for key, value in fields.items()) + " |}"


def _action(action: Json) -> str:
    costs = action["cost"] if isinstance(action["cost"], list) else [action["cost"]]
    outcomes = (f"Outcome {_number(p)} {_number(change)} {_string(target)}" for p, change, target in action["outcomes"])
    upto = "None" if action["to"] is None else f"Some {_number(action['to'])}%Z"
    return (
        f"{{| source := {_string(action['state'])}; name := {_string(action['name'])}; "
        f"cost := {_list(map(_number, costs))}; from := {_number(action['from'])}; upto := {upto};\n"
        f"               outcomes := {_list(outcomes)}; stop := {_number(action.get('stop', '0'))} |}}"
    )


def _rules(states: list[str], strategy: list[list[str]]) -> Iterator[str]:
    for state, row in zip(states, strategy):
        level = 0
        for action, run in groupby(row):
            level += len(list(run))
            yield f"Rule {_string(state)} {level} {_number(action)}"


def _string(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'


def _number(written: str) -> str:
    """For people to read, in Coq's standard notation. An integer may stand for a Z or a Q."""

    def digits(number: int) -> str:
        return str(number) if abs(number) < _LARGEST_DECIMAL else hex(number)

    number = rational(written, "certificate")
    if number.denominator > 1:
        return f"({digits(number.numerator)}/{digits(number.denominator)})"
    return f"({digits(number.numerator)})" if number < 0 else digits(number.numerator)


def _list(items: Iterable[str], indent: str = "") -> str:
    listed = list(items)
    parts = (listed[first : first + _LONGEST_LIST] for first in range(0, len(listed) or 1, _LONGEST_LIST))
    written = [f"[{indent if part else ''}{(';' + (indent or ' ')).join(part)}]" for part in parts]
    return written[0] if len(written) == 1 else f"({' ++ '.join(written)})%list"


def _lines(items: Iterable[str]) -> str:
    return _list(items, "\n    ")


def _integer(written: str) -> int:
    return integer(written, "certificate")


def _common_denominator(*parts: Json) -> int:
    return math.lcm(*(_integer(part["denominator"]) for part in parts))


def _cell(number: int) -> str:
    return f"{'Minus' if number < 0 else 'Plus'} {hex(abs(number))}"


def _vector(vector: Json, scale: int) -> list[str]:
    factor = scale // _integer(vector["denominator"])
    return [_cell(_integer(numerator) * factor) for numerator in vector["numerators"]]


def _polynomials(h: list[Json], scale: int) -> str:
    return f"polynomials_of names {_lines(map(_list, zip(*(_vector(part, scale) for part in h))))}"


def _rows(rows: list[list[str | None]]) -> str:
    return _lines(_list("X" if x is None or x == "inf" else _cell(_integer(x)) for x in row) for row in rows)


def _table(table: Json, scale: int) -> str:
    return f"table_of names ({_cell(scale // _integer(table['denominator']))}) {_rows(table['rows'])}"
