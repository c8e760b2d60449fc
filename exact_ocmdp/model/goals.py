"""Optimising a measure in place of the cost, and keeping measures within bounds."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple, NoReturn

from flint import fmpq

from ..base.errors import InputError, suggestion
from ..base.files import plain
from ..base.rationals import ONE, ZERO
from ..base.ratios import ratio_of
from ..base.tokens import Tokens, quoted
from .asked import MeasureBound, Weights
from .measures import Share
from .model import Model
from .terms import priced
from .written import written

_RELATIONS = {("<", "="): 1, ("≤",): 1, (">", "="): -1, ("≥",): -1}


class _Sum(dict[str, fmpq]):
    """The weight of each measure. The empty name has the constant."""

    def times(self, factor: fmpq) -> "_Sum":
        return _Sum({name: factor * weight for name, weight in self.items()})

    def __neg__(self) -> "_Sum":
        return self.times(-ONE)


class _Quotient(NamedTuple):
    top: _Sum
    bottom: _Sum

    def __neg__(self) -> "_Quotient":
        return _Quotient(-self.top, self.bottom)


def _as_sum(value: Any) -> _Sum:
    return value if isinstance(value, _Sum) else _Sum({"": value})


class _LinearTokens(Tokens):
    """Each value is a number, a sum of multiples of measures, or a quotient of two sums."""

    model: Model

    def not_linear(self) -> NoReturn:
        self.fail("this is not linear in the measures. For a bound on a ratio, write a <= 2*b in place of a/b <= 2")

    def _named(self, word: str, name: str) -> Any:
        model = self.model
        if name in model.derived:
            own = model.derived[name].tokens
            inner = _LinearTokens("", f"{self.place}, through the measure {quoted(name)}", own.constants)
            inner.words, inner.position, inner.model = own.words, own.position, model
            return inner._sum(0)
        if name in model.measures or (name == model.asked.noun and name not in self.constants):
            return _Sum({name: ONE})
        if name not in self.constants:
            hint = (
                "; a reward must be among the `measures` of `load`" if model.prism else "; a `measure` line makes one"
            )
            hint = suggestion(name, [*model.measures, *model.derived, *self.constants]) or hint
            self.fail(f"there is no measure {quoted(name)}{hint}")
        return self.constants[name]

    def _combined(self, sign: str, left: Any, right: Any) -> Any:
        if self.met or (isinstance(left, fmpq) and isinstance(right, fmpq)):
            return super()._combined(sign, left, right)
        if sign == "*" and isinstance(left, fmpq):
            left, right = right, left
        if sign in "*/" and isinstance(right, fmpq):
            factor = self._number(super()._combined(sign, ONE, right))
            return left._replace(top=left.top.times(factor)) if isinstance(left, _Quotient) else left.times(factor)
        if sign in "*^" or isinstance(left, _Quotient) or isinstance(right, _Quotient):
            self.not_linear()
        left, right = _as_sum(left), _as_sum(-right if sign == "-" else right)
        if sign == "/":
            return _Quotient(left, right)
        return _Sum({name: left.get(name, ZERO) + right.get(name, ZERO) for name in left | right})

    def _lesser_or_greater(self, least: bool, left: Any, right: Any) -> Any:
        return super()._lesser_or_greater(least, self._constant(left, ""), self._constant(right, ""))

    def _holds(self, relation: Callable[[fmpq, fmpq], bool], difference: Any) -> bool:
        return super()._holds(relation, self._constant(difference, ""))

    def _constant(self, argument: Any, function: str) -> fmpq:
        return argument if isinstance(argument, fmpq) else self.not_linear()

    def value(self) -> Any:
        return self._sum(0)

    def weights(self, value: Any) -> Weights:
        weights = tuple((name, weight) for name, weight in _as_sum(value).items() if weight)
        if not weights or not all(name for name, _ in weights):
            self.fail("expected a measure or a sum of multiples of measures, with no constant term")
        return weights


def _tokens(text: object, flag: str, model: Model) -> _LinearTokens:
    if not isinstance(text, str):
        raise InputError(f"{flag}: expected a text, not {type(text).__name__}")
    tokens = _LinearTokens(plain(text), f"{flag} {plain(text).strip()[:60]!r}", model.provenance.values)
    tokens.model = model
    return tokens


def _constraint(text: str, model: Model) -> MeasureBound:
    tokens = _tokens(text, "--subject-to", model)
    left = tokens.value()
    relation = next((words for words in _RELATIONS if words == tuple(map(tokens.peek, range(len(words))))), None)
    if relation is None:
        tokens.unexpected("<= or >=, as in 'power <= 3/2'")
    tokens.position += len(relation)
    difference = tokens._combined("-", left, tokens.value())
    tokens.end()
    difference = _as_sum(difference).times(fmpq(_RELATIONS[relation]))
    bound = -difference.pop("", ZERO)
    return MeasureBound(" ".join(plain(text).split()), tokens.weights(difference), bound)


def with_goal(model: Model, objective: str | None, subject_to: str | Sequence[str]) -> Model:
    """The objective takes the place of the cost. The constraints and a denominator become part of what is asked."""
    texts = [subject_to] if isinstance(subject_to, str) else list(subject_to)
    if objective is None and not texts:
        return model
    if not model.kind.words.measured:
        raise InputError(f"{model.kind.words.title} has no measures, so it takes neither constraints nor an objective")
    if objective is not None and model.asked.objective:
        raise InputError(f"the model was read for the objective {model.asked.objective}; read it again for another")
    constraints = tuple(dict.fromkeys([*model.asked.constraints, *(_constraint(text, model) for text in texts)]))
    cost, per = (None, model.asked.per) if objective is None else _objective(objective, model)
    used = {name for weights in (cost or (), per, *(each.weights for each in constraints)) for name, _ in weights}
    measures = {**model.measures, **{name: _cost_as_a_measure(model) for name in used - model.measures.keys()}}
    model = model.but(measures=measures, asked=model.asked._replace(constraints=constraints, per=per))
    if objective is None or cost is None:
        return model
    name = " ".join(plain(objective).split())
    counted = f"average of {name}" if model.kind.counts_time else name if model.kind.discount else f"total of {name}"
    asked = model.asked._replace(counted=f"ratio {name}" if per else counted, objective=name, rewards=False)
    return priced(model, dict(cost), keeps_cost=False)[0].but(asked=asked)


def _objective(text: str, model: Model) -> tuple[Weights, Weights]:
    """With its denominator, if it has one."""
    tokens = _tokens(text, "--objective", model)
    value = tokens.value()
    tokens.end()
    if not isinstance(value, _Quotient):
        return tokens.weights(value), ()
    if not model.kind.counts_time:
        tokens.fail("a ratio can be optimised only for a long-run average, with --average")
    return tokens.weights(value.top), tokens.weights(value.bottom)


def _cost_as_a_measure(model: Model) -> tuple[Share, ...]:
    rules = (
        written(model, rule) for rule in model.rules if rule.is_played and (rule.variation or not rule.cost.is_zero())
    )
    return tuple(
        Share(model.states[rule.state], rule.name, *rule.counters, ratio_of(rule.cost), True) for rule in rules
    )


def weights_text(weights: Weights) -> str:
    return " + ".join(f"{'' if weight == 1 else f'{weight}*'}{quoted(name)}" for name, weight in weights)
