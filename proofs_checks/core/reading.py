"""Strict reading of JSON values: whatever is not exactly as specified is refused."""

import json
import re
from collections.abc import Callable
from fractions import Fraction
from typing import Any, NamedTuple, TypeVar, cast

from .. import limits
from ..errors import Malformed
from ..wording import text

SAFE_DIGITS = 640  # int() may refuse more, and that limit belongs to the whole process
INTEGER = re.compile(r"-?[0-9]+")
_Number = TypeVar("_Number")


class StandIn:
    """It stands in for a number in a certificate with symbols. No JSON is read as one: see `pieces`."""


_READ = StandIn, Fraction  # what the checker itself may put into a certificate


def vanishes(number: Any) -> bool:
    """For short cuts. A formula never does, and is not compared, which would narrow its region."""
    return not isinstance(number, StandIn) and not number


def quotient(top: Any, bottom: int) -> Fraction:
    return Fraction(top, bottom) if isinstance(top, int) else cast(Fraction, top / bottom)


def parse(data: bytes | str) -> Any:
    """Read JSON in UTF-8, -16 or -32. A bare number becomes a float, which no field accepts."""
    try:
        return json.loads(data, object_pairs_hook=_without_duplicates, parse_int=float)
    except (ValueError, RecursionError) as error:
        raise Malformed(f"not JSON: {error}") from None


def _without_duplicates(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    result = {}
    for key, value in pairs:
        if key in result:
            raise Malformed(f"the key {key!r} appears twice in one object")
        result[key] = value
    return result


def fields(value: Any, where: str, names: str, **defaults: Any) -> list[Any]:
    """The values of an object that has exactly the given keys, and then of those that it may leave out."""
    keys = names.split()
    if not isinstance(value, dict) or value.keys() - defaults.keys() != set(keys):
        raise Malformed(f"{where}: expected an object with exactly the keys: {names}")
    return [value[key] for key in keys] + [value.get(key, default) for key, default in defaults.items()]


def items(value: Any, where: str, length: int | None = None) -> list[Any]:
    if not isinstance(value, list):
        raise Malformed(f"{where}: expected a list")
    if length is not None and len(value) != length:
        raise Malformed(f"{where}: expected {text(length)} entries, found {len(value)}")
    return value


def flag(value: Any, where: str) -> bool:
    if not isinstance(value, bool):
        raise Malformed(f"{where}: expected true or false")
    return value


def name(value: Any, where: str) -> str:
    # A line break or escape code in a name could forge the checker's own output.
    if not isinstance(value, str) or not value or not value.isprintable():
        raise Malformed(f"{where}: expected a name of printable characters")
    return value


def integer(value: Any, where: str, least: int | None = None, most: int | None = None) -> int:
    if not isinstance(value, str) or len(value) > limits.MAX_DIGITS or not INTEGER.fullmatch(value):
        raise Malformed(f"{where}: expected an integer of at most {limits.MAX_DIGITS} digits, in a string")
    number = int(value) if len(value) <= SAFE_DIGITS else _long_integer(value)
    if least is not None and number < least:
        raise Malformed(f"{where}: must be at least {text(least)}")
    if most is not None and number > most:
        raise Malformed(f"{where}: must be at most {text(most)}")
    return number


def _long_integer(digits: str) -> int:
    if len(digits) <= SAFE_DIGITS:
        return int(digits)
    half, sign = len(digits) // 2, -1 if digits[0] == "-" else 1
    return int(_long_integer(digits[:-half]) * 10**half + sign * _long_integer(digits[-half:]))


def numerator(value: Any, where: str) -> int:
    """Of an entry in a table or a vector."""
    return cast(int, value) if type(value) is not str and isinstance(value, _READ) else integer(value, where)


def rational(value: Any, where: str) -> Fraction:
    if isinstance(value, _READ):
        return cast(Fraction, value)
    if isinstance(value, str) and "/" in value:
        top, bottom = value.split("/", 1)
        return Fraction(integer(top, where), integer(bottom, f"{where}, denominator", 1))
    return Fraction(integer(value, where))


def remembering(read: Callable[[Any, str], _Number]) -> Callable[[Any, str], _Number]:
    """The same reader, for texts that recur."""
    known: dict[str, _Number] = {}

    def remembered(value: Any, where: str) -> _Number:
        if not isinstance(value, str):
            return read(value, where)
        if value not in known:
            known[value] = read(value, where)
        return known[value]

    return remembered


class Vector(NamedTuple):
    """Rationals over one positive denominator."""

    denominator: int
    numerators: list[int]

    def at(self, index: int) -> Fraction:
        return quotient(self.numerators[index], self.denominator)


def vector(value: Any, where: str, length: int) -> Vector:
    denominator, numerators = fields(value, where, "denominator numerators")
    return Vector(
        integer(denominator, f"{where}, denominator", 1),
        [numerator(entry, where) for entry in items(numerators, where, length)],
    )
