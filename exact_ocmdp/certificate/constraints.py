"""The section `constraints`: writing it, and what the checker made of it."""

from collections.abc import Sequence

from flint import fmpq

from ..model.asked import Weights
from ..model.model import Model
from ..solver.scheme import Found
from .kinds import leaves_strategies_aside, objective_of
from .numbers import Json, ends


def constraints_section(model: Model, priced: Found, prices: Sequence[fmpq], is_unmet: bool) -> Json:
    def written(weights: Weights) -> list[list[str]]:
        return [[name, str(weight)] for name, weight in weights]

    bounds = [
        {"weights": written(constraint.weights), "bound": str(constraint.bound), "price": str(price)}
        for constraint, price in zip(model.asked.constraints, prices)
    ]
    objective = objective_of(priced.question, leaves_strategies_aside(priced))
    head = {"bounds": bounds, "per": written(model.asked.per) or None, "unmet": is_unmet, "objective": objective}
    return head | ends(priced.interval)
