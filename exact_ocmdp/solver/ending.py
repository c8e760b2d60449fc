"""The cost until the end where every strategy ends the run, so that the costs may have either sign.

The solver for the greatest cost already shows that all strategies end, and never uses the sign of a cost. So the least
cost is found as minus the greatest one of the negated model.
"""

import copy
from dataclasses import replace

from ..base.clock import begin
from ..base.errors import InputError
from ..model.model import Model
from ..model.question import Question
from .asymptote import asymptotic_part
from .bound_tables import BoundTables
from .effort import Effort
from .finiteness import Trapped, finiteness
from .fold.refinement import Refined, refine
from .problem import Problem


class CanLast(InputError):
    """Some strategy may keep a run going for an infinite expected time."""


def can_last(model: Model, where: str) -> CanLast:
    earning = next((index for index, rule in enumerate(model.rules) if rule.may_earn), None)
    cause = "a cost is negative"
    if earning is not None:
        cause = f"{model.written_at(earning)}{model.title(model.rules[earning])} has a negative cost"
    return CanLast(
        f"{cause}, and from {where} a run can go on for an infinite expected time. A total with negative costs is "
        "answered only where every strategy ends the run, as it does with a discount and no cycle of time 0. "
        "A long-run average takes costs of either sign"
    )


def as_the_greatest(model: Model, question: Question) -> tuple[Model, Question]:
    worst = copy.copy(model) if question.maximize else model.with_rules([rule.negated() for rule in model.rules])
    worst.has_free_cycle = True  # which asks for the bound on the steps
    return worst, replace(question, maximize=True)


def as_asked(of_greatest: BoundTables, question: Question) -> BoundTables:
    return (of_greatest if question.maximize else of_greatest.negated())._replace(may_be_negative=True)


def bounds_where_all_end(model: Model, question: Question, effort: Effort) -> Refined:
    worst, of_worst = as_the_greatest(model, question)
    begin("solving the linear programs")
    asymptote = asymptotic_part(worst, of_worst.sign, signed=True)
    if lost := [state for state in range(len(model.states)) if state not in asymptote.finite]:
        raise can_last(model, f"{model.place(lost[0], model.tail_level)} or higher")
    try:
        proof = finiteness(worst, asymptote, effort.max_size)
    except Trapped as trap:
        raise can_last(model, str(model.place(*trap.place))) from None
    if proof.ranks:
        raise can_last(model, str(model.place(*min(proof.ranks))))
    refined = refine(Problem(worst, asymptote, proof), of_worst, effort)
    return refined._replace(tables=as_asked(refined.tables, question))
