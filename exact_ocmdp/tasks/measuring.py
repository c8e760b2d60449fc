"""The measures under a strategy. Each is the value of the strategy's Markov chain, with the measure as its cost."""

from dataclasses import replace

from ..base.errors import STOPS, InputError, why_stopped
from ..base.notes import note
from ..base.tokens import quoted
from ..certificate.writing import Measured
from ..model.model import Model
from ..model.question import Question
from ..model.strategy import StrategyTable
from ..model.terms import terms_of
from ..solver.chain import chain_of, under
from ..solver.kinds import solved
from ..solver.scheme import Effort, Found


def total_under(chain: Model, strategy: StrategyTable, question: Question, effort: Effort) -> Found:
    """The value of the strategy's chain, whatever its costs are."""
    asked = replace(under(strategy, question), everywhere=False, among_stable=True)
    asked = replace(asked, signed=chain.may_earn, counts_steps=True)
    return solved(chain, asked, effort._replace(progress=None, settle=False))


def measured(model: Model, strategy: StrategyTable, question: Question, effort: Effort) -> list[Measured]:
    """A measure that cannot be bounded gets a note, and spoils nothing else."""
    if not (model.measures and question.kind.words.measured):
        return []
    strategy = strategy.shortened(model)
    found = []
    for name in model.measures:
        terms = terms_of(model, name)
        try:
            solution = total_under(chain_of(model, strategy, terms), strategy, question, effort)
        except (InputError, *STOPS) as obstacle:
            reason = why_stopped(obstacle)
            note(f"the measure {quoted(name)} has no value here. With it as the cost of this strategy, {reason}")
            continue
        if solution.shortfall:
            note(f"the bounds of the measure {quoted(name)} are not within eps: {solution.shortfall}")
        found.append(Measured(name, terms, solution))
    return found
