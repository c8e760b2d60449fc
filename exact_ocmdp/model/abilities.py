"""The commands and options that a model lacks, because of its kind of question or of what its lines use."""

from ..base.errors import InputError
from .actions import Role
from .model import Model

_WITH_VARYING_NUMBERS = {
    "analyze": "the paper's quantities need probabilities that settle, and these keep changing with n",
    "closed-form": "a closed form needs probabilities that settle, and these keep changing with n; use `solve`",
    "curves": "with numbers that keep changing with n, a strategy is bounded at one start at a time; use `evaluate`",
    "everywhere": "with numbers that keep changing with n, the bounds are close only up to some level, so `everywhere` "
    "does not apply; ask from the highest start that you need",
    "paper": "it needs probabilities that settle, and these keep changing with n",
    "residual": "with numbers that keep changing with n, there is no asymptote to take away",
}
_WITH_NEGATIVE_COSTS = {
    "analyze": "the paper's quantities are about costs, not about what a run earns",
    "paper": "it takes no negative cost",
    "relative everywhere": "a value that may be negative may also be 0, so it cannot be relatively close at every "
    "counter value; ask for `everywhere` or for `relative`",
}
_WITH_GAPS = {
    "analyze": "the paper's quantities need an action in every state at every level, and this model lacks some",
    "paper": "it needs an action in every state at every level, and this model lacks some",
    "residual": "this model lacks an action at some levels, so it has no asymptote to take away",
}
_WITH_TWO_SIDES = {
    "analyze": "the paper's quantities are about a run that ends at 0, and this counter has no lowest value",
    "paper": "it finds the cost of a run that ends at 0, and this counter has no lowest value",
    "residual": "a counter without a lowest value has an asymptote on each side, so no one can be taken away",
}
_WITH_DRAWS = {
    "analyze": "the paper's quantities are about a counter that moves by fixed steps, and this one draws its steps",
}
_WITH_RESETS = {
    "analyze": "the paper's quantities are about a counter that moves by fixed steps, and this one is set",
    "paper": "it needs a counter that moves by fixed steps, and this one is set",
}


# With constraints or a ratio there is a claim at the start, and no table of values.
ONLY_WITHOUT_PRICES = {
    *("analyze", "paper", "everywhere", "best actions", "curves", "residual", "bound", "closed-form", "symbols"),
    *("ranges", "evaluate", "report", "plot", "export", "convert", "tradeoff", "distribution"),
}

# The same holds within a deadline. A variance is reported by the commands that are named here.
ONLY_WITHOUT_A_DEADLINE = ONLY_WITHOUT_PRICES - {"evaluate", "distribution"} | {"--save-strategy"}
WITH_A_VARIANCE = ("solve", "evaluate", "simulate", "sweep", "check")


def why_not(model: Model, task: str) -> str | None:
    kind, asked = model.kind, model.asked
    if (asked.needs_prices and task in ONLY_WITHOUT_PRICES) or (asked.per and task == "simulate"):
        what = "a ratio as the objective" if asked.per else "--subject-to"
        return (
            f"`{task}` does not go with {what}. `solve` and `sweep` do, and `evaluate` takes their strategy without it"
        )
    if asked.deadline and task in ONLY_WITHOUT_A_DEADLINE:
        return f"`{task}` does not go with a deadline. `solve`, `evaluate`, `compare`, `sweep` and `simulate` do"
    if task in kind.refusals:
        return kind.refusals[task]
    if task in _WITH_VARYING_NUMBERS and model.varies:
        return _WITH_VARYING_NUMBERS[task]
    if task in _WITH_NEGATIVE_COSTS and kind.counts_cost and model.is_signed(greatest=True):
        return _WITH_NEGATIVE_COSTS[task]
    if task in _WITH_GAPS and model.has_gaps and not model.is_shifted:
        return _WITH_GAPS[task]
    if task in _WITH_TWO_SIDES and model.levels.mirrored:
        return _WITH_TWO_SIDES[task]
    if task in _WITH_DRAWS and any(rule.role is Role.DRAW for rule in model.rules):
        return _WITH_DRAWS[task]
    return _WITH_RESETS.get(task) if model.helpers else None


def require(model: Model, task: str) -> None:
    if reason := why_not(model, task):
        raise InputError(reason)
