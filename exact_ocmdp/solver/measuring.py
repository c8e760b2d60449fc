"""The measures under a strategy. Each is the value of the strategy's Markov chain, with the measure as its cost."""

from dataclasses import replace
from typing import NamedTuple

from ..base.errors import STOPS, InputError, why_stopped
from ..base.notes import note
from ..base.tokens import quoted
from ..model.model import Model
from ..model.question import Question
from ..model.strategy import StrategyTable
from ..model.terms import Terms, terms_of
from .chain import chain_of
from .effort import Effort
from .found import Derived
from .kinds import solved


class Measured(NamedTuple):
    name: str
    terms: Terms
    chain: Derived


def under(strategy: StrategyTable, question: Question) -> Question:
    """The same question, put to the strategy's Markov chain."""
    start = strategy.in_chain(question.state, question.level)
    # The checker wants a proof of the chain's least value, and for an opposite that of the event which is solved.
    return replace(question, state=start, maximize=question.kind.opposite is not None, among_stable=True)


def measured(model: Model, strategy: StrategyTable, question: Question, effort: Effort) -> list[Measured]:
    """A measure that cannot be bounded gets a note, and spoils nothing else."""
    if not question.kind.words.measured:
        return []
    strategy = strategy.shortened(model)
    asked, found = replace(under(strategy, question), everywhere=False), []
    for name in model.meaning.measures:
        terms = terms_of(model, name)
        try:
            chain = chain_of(model, strategy, terms)
            solution = solved(chain, asked, effort._replace(progress=None, settle=False))
        except (InputError, *STOPS) as obstacle:
            reason = str(obstacle) if isinstance(obstacle, InputError) else why_stopped(obstacle)
            note(f"the measure {quoted(name)} has no value here. With it as the cost of this strategy, {reason}")
            continue
        if solution.shortfall:
            note(f"the bounds of the measure {quoted(name)} are not within eps: {solution.shortfall}")
        found.append(Measured(name, terms, Derived(chain, asked, solution)))
    return found
