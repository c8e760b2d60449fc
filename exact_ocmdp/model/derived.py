"""Measures that are expressions in other measures. Interval arithmetic on the checked bounds gives theirs."""

from collections import ChainMap
from collections.abc import Callable, Mapping
from contextlib import suppress
from typing import Any, NamedTuple

from flint import fmpq

from ..base.arithmetic import power, within_limit
from ..base.errors import InputError
from ..base.rationals import ONE, ZERO, Interval, to_fmpq, to_fraction
from ..base.rounding import allowing_rounding
from ..base.tokens import Expression, Tokens, quoted


class _NoValue(Exception):
    """With the reason."""


class _Bounds(NamedTuple):
    low: fmpq
    high: fmpq

    def __neg__(self) -> "_Bounds":
        return _Bounds(-self.high, -self.low)


def _bounds(value: _Bounds | fmpq) -> _Bounds:
    return value if isinstance(value, _Bounds) else _Bounds(value, value)


class _BoundsTokens(Tokens):
    """Each value is a number, or bounds on one."""

    def _combined(self, sign: str, left: Any, right: Any) -> Any:
        if self.met or (isinstance(left, fmpq) and isinstance(right, fmpq)):
            return super()._combined(sign, left, right)
        if sign == "^":
            return self._power(_bounds(left), self._constant(right, "an exponent"))
        left, right = _bounds(left), _bounds(-right if sign == "-" else right)
        if sign in "+-":
            return _Bounds(left.low + right.low, left.high + right.high)
        if sign == "/":
            if right.low <= 0 <= right.high:
                raise _NoValue("it divides by a number that may be 0")
            right = _Bounds(1 / right.high, 1 / right.low)
        products = [within_limit(one * other, self.place) for one in left for other in right]
        return _Bounds(min(products), max(products))

    def _power(self, base: _Bounds, exponent: fmpq) -> Any:
        if exponent.q != 1:
            self.fail("a power of a measure needs an integer as its exponent")
        ends = [power(end, abs(exponent), self.place) for end in base]
        ends += [ZERO] if exponent and base.low < 0 < base.high else []
        value = _Bounds(min(ends), max(ends))
        return self._combined("/", ONE, value) if exponent < 0 else value

    def _lesser_or_greater(self, least: bool, left: Any, right: Any) -> Any:
        if self.met or (isinstance(left, fmpq) and isinstance(right, fmpq)):
            return super()._lesser_or_greater(least, left, right)
        return _Bounds(*map(min if least else max, _bounds(left), _bounds(right)))

    def _holds(self, relation: Callable[[fmpq, fmpq], bool], difference: Any) -> bool:
        low, high = _bounds(difference)
        answers = {relation(number, ZERO) for number in (low, high, min(high, max(low, ZERO)))}
        if len(answers) > 1:
            raise _NoValue("the bounds leave one of its comparisons open")
        return answers.pop()

    def _constant(self, argument: Any, function: str) -> fmpq:
        if not isinstance(argument, fmpq):
            self.fail(f"{function} takes constants only, and no measure")
        return argument


def _evaluated(expression: Expression, measures: Mapping[str, _Bounds]) -> _Bounds:
    tokens = _BoundsTokens.__new__(_BoundsTokens)
    vars(tokens).update(vars(expression.tokens))
    vars(tokens).update(
        constants=ChainMap[str, Any]({n: measures[n] for n in expression.unknowns}, vars(tokens)["constants"])
    )
    value: Any = tokens._sum(0)
    return _bounds(value)


def try_out(expression: Expression) -> None:
    """So that its faults, and what it rounds, are known once the model is read."""
    with suppress(_NoValue):
        _evaluated(expression, dict.fromkeys(expression.unknowns, _Bounds(ONE, ONE)))


def with_derived(
    derived: Mapping[str, Expression], checked: Mapping[str, Interval]
) -> tuple[dict[str, Interval], list[str]]:
    """The checked measures and those that follow from them, and a note on each that does not."""
    found, notes = dict(checked), []
    for name, expression in derived.items():
        try:
            with allowing_rounding(apart=True):
                bounds = _evaluated(expression, {used: _finite(used, found) for used in sorted(expression.unknowns)})
            found[name] = Interval(*map(to_fraction, bounds)).tidied()
        except (_NoValue, InputError) as reason:
            notes.append(f"the measure {quoted(name)} has no value here: {reason}")
    return found, notes


def _finite(name: str, measures: Mapping[str, Interval]) -> _Bounds:
    if name in measures:
        lower, upper = measures[name]
        if not isinstance(lower, float) and not isinstance(upper, float):
            return _Bounds(to_fmpq(lower), to_fmpq(upper))
    raise _NoValue(f"{quoted(name)} has no finite bounds")
