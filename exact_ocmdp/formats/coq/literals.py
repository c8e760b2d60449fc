"""Numbers, names and lists as Coq reads them. Those of a proof are cells, which `Tables.v` takes apart."""

import math
from collections.abc import Iterable, Mapping
from fractions import Fraction
from typing import Any

from proofs_checks.additions.polynomials import degree
from proofs_checks.core import reading

Json = Mapping[str, Any]

# Coq reads long decimals very slowly, and a long list overflows its stack.
_LARGEST_DECIMAL = 10**100
_LONGEST_LIST = 500


def string(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'


def flag(value: bool) -> str:
    return "true" if value else "false"


def number(value: Fraction | int) -> str:
    """For people to read, in Coq's standard notation. An integer may stand for a Z or a Q."""

    def digits(whole: int) -> str:
        return str(whole) if abs(whole) < _LARGEST_DECIMAL else hex(whole)

    if value.denominator > 1:
        return f"({digits(value.numerator)}/{digits(value.denominator)})"
    return f"({digits(value.numerator)})" if value < 0 else digits(value.numerator)


def optional_integer(value: int | None) -> str:
    return "None" if value is None else f"Some {number(value)}%Z"


def extended(value: Fraction | None) -> str:
    return "Infinity" if value is None else f"Number {number(value)}"


def polynomial(coefficients: list[Fraction]) -> str:
    return listed(map(number, coefficients[: degree(coefficients) + 1]))


def listed(items: Iterable[str], indent: str = "") -> str:
    every = list(items)
    parts = (every[first : first + _LONGEST_LIST] for first in range(0, len(every) or 1, _LONGEST_LIST))
    written = [f"[{indent if part else ''}{(';' + (indent or ' ')).join(part)}]" for part in parts]
    return written[0] if len(written) == 1 else f"({' ++ '.join(written)})%list"


def lines(items: Iterable[str]) -> str:
    return listed(items, "\n    ")


def record(**fields: object) -> str:
    return "{|\n" + ";\n".join(f"  {key} := {value}" for key, value in fields.items()) + " |}"


def integer(written: str) -> int:
    return reading.integer(written, "certificate")


def rational(written: str) -> Fraction:
    return reading.rational(written, "certificate")


def common_denominator(*parts: Json) -> int:
    return math.lcm(*(integer(part["denominator"]) for part in parts))


def cell(value: int | None) -> str:
    return "X" if value is None else f"{'Minus' if value < 0 else 'Plus'} {hex(abs(value))}"


def cells(rows: Iterable[Iterable[int | None]]) -> str:
    return lines(listed(map(cell, row)) for row in rows)


def entries(rows: list[list[str | None]]) -> list[list[int | None]]:
    """None is an infinite entry, or a missing rank."""
    return [[None if entry is None or entry == "inf" else integer(entry) for entry in row] for row in rows]


def numerators(vector: Json, scale: int | None = None) -> list[int]:
    """Over the scale, or else over the vector's own denominator."""
    factor = scale // integer(vector["denominator"]) if scale else 1
    return [integer(numerator) * factor for numerator in vector["numerators"]]
