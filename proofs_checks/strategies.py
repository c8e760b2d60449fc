"""The sections that are about one strategy: its value, its measures, its variance and its shares of time."""

from collections.abc import Iterator
from functools import partial
from typing import Any, NamedTuple

from .additions.evaluation import Played, chain_objective, induced_chain, read_played, shortened
from .additions.lotteries import Mixture
from .additions.measures import CheckedMeasure, measure_objective, read_terms, repriced
from .additions.shares import Shares, until_home
from .additions.variance import second_moment, unrolled, variance_between
from .additions.varying import varies
from .core.claim import Claim, Ends
from .core.model import Model, well_formed
from .core.reading import fields, flag, integer, items, name
from .errors import Malformed
from .limits import MAX_LEVEL
from .proofs import Proved, check_derived, is_by_time
from .versions import Json
from .wording import Phrase, Statement, between, quoted


class AboutStrategy(NamedTuple):
    """That of the section `evaluation` if there is one, and otherwise the certificate's."""

    facts: list[Statement]
    played: Played | None = None  # set, like the claim, only with that section
    claim: Claim | None = None
    measures: tuple[CheckedMeasure, ...] = ()
    variance: Ends | None = None
    shares: Shares | None = None


def check_strategy(sections: Json, model: Model, claim: Claim, proved: Proved | None) -> AboutStrategy:
    """`proved` is the proof of the claim, if that has a strategy of this model."""
    found, raw_variance = AboutStrategy([]), sections.get("variance")
    if raw_variance is not None:
        for number in items(fields(raw_variance, "variance", "exponential moments")[0], "variance.exponential"):
            model.actions[integer(number, "variance.exponential", 0, len(model.actions) - 1)].is_exponential = True
    strategy, whose = proved and Played(proved.bounds.shape, proved.bounds.strategy), "the certificate's strategy"
    valued = proved and (model, claim, proved)  # a model, with a proof of the strategy's value in it
    if sections["evaluation"] is not None:
        raw, *ends_and_proof = fields(sections["evaluation"], "evaluation", "strategy lower upper proof")
        strategy, whose = read_played(raw, model), "the evaluated strategy"
        chain = induced_chain(strategy, model, chain_objective(model))
        valued = chain, *check_derived(ends_and_proof, chain, strategy.start(*claim[:2]), claim.counter)
        evaluated = valued[1]._replace(state=claim.state)
        found = AboutStrategy([fact_of_evaluation(model, evaluated, _manner(valued[2]))], strategy, evaluated)
    if not (strategy and valued):
        return found
    if measures := items(sections.get("measures", []), "measures"):
        if model.objective.question not in ("cost", "average") or sections["paper"] is not None:
            raise Malformed("measures: they exclude a probability, and the section `paper`")
        checked, of_measures = zip(*_check_measures(measures, shortened(strategy, model), whose, model, claim))
        found = found._replace(facts=[*found.facts, *of_measures], measures=checked)
    if raw_variance is not None:
        is_discounted = isinstance(written := sections.get("written"), dict) and written["discount"]
        has_lottery = any(isinstance(action, Mixture) for row in strategy.rows for action in row)
        if model.objective.question != "cost" or sections["paper"] is not None or is_discounted or has_lottery:
            raise Malformed("variance: it needs a total cost, and excludes a discount, a lottery and `paper`")
        lower, upper = _check_variance(raw_variance["moments"], *valued)
        facts = _variance_facts(model, between(lower, f"the variance of the cost under {whose}", upper))
        found = found._replace(facts=[*found.facts, *facts], variance=(lower, upper))
    if sections.get("shares") is not None:
        shares, facts = _check_shares(sections["shares"], shortened(strategy, model), model, claim)
        found = found._replace(facts=[*found.facts, Statement("share", [f"under {whose}:"]), *facts], shares=shares)
    return found


def _check_variance(value: Any, model: Model, claim: Claim, proved: Proved) -> Ends:
    if claim.lower is None and value is None and not model.objective.greatest:
        return None, None
    if claim.lower is None or claim.upper is None:
        raise Malformed("variance: the mean must be finite, or else infinite for the least cost, with no `moments`")
    height, *sides = fields(value, "variance.moments", "height lower upper")
    played, ends = unrolled(proved.bounds, integer(height, "variance.height", 1, MAX_LEVEL)), []
    for is_upper, raw in enumerate(sides):
        signed, *ends_and_proof = fields(raw, "variance.moments", "signed lower upper proof")
        chain = second_moment(model, proved.bounds, played, bool(is_upper), flag(signed, "variance.signed"))
        ends.append(check_derived(ends_and_proof, chain, played.start(*claim[:2]), claim.counter)[0])
    return variance_between((claim.lower, claim.upper), (ends[0].lower, ends[1].upper))


def _variance_facts(model: Model, phrase: Phrase) -> list[Statement]:
    random = sum(action.is_exponential for action in model.actions)
    spread = f"{random} of the {len(model.actions)} actions have an exponential cost, and the others a fixed one"
    return [Statement("variance", phrase), *([Statement("variance", [spread])] if random else [])]


def _check_shares(value: Any, played: Played, model: Model, claim: Claim) -> tuple[Shares, list[Statement]]:
    *raw, visits, way_home = fields(value, "shares", "from to state level visits home")
    low, high, state, level = (integer(each, "shares") for each in raw)
    chain = induced_chain(played, model, model.objective)
    if not (model.average and 0 <= state < len(chain.states) and 1 <= level <= MAX_LEVEL and high - low < MAX_LEVEL):
        raise Malformed("shares: they need an average, and a configuration of the strategy's chain as their home")
    ends_and_proof = fields(way_home, "shares.home", "lower upper proof")
    way, proved = check_derived(
        ends_and_proof, until_home(chain, state, level), played.start(*claim[:2]), claim.counter
    )
    if way.upper is None:
        raise Malformed("shares.home: the time from the start must be finite")
    shares = Shares(visits, (state, level), chain, model, proved.interval)
    return shares, list(shares.statements(low, high))


def proviso_of(model: Model) -> Phrase:
    return [f", where {endless_of(model)} counts as infinite cost"] if model.objective.finite_time else []


def endless_of(model: Model) -> str:
    """If rates grow without bound, a run can take infinitely many steps in a finite time."""
    return "an infinite expected number of steps" if varies(model) else "infinite expected time"


def _manner(proved: Proved) -> str:
    return ", by time" if is_by_time(proved.bounds) else ""


def fact_of_evaluation(model: Model, claim: Claim, manner: str = "") -> Statement:
    nouns = {"cost": "cost", "average": "long-run cost per unit of time"}
    noun = nouns.get(model.objective.question, "probability")
    subject = f"the evaluated strategy's {noun} from {model.place(claim.state, claim.counter)}"
    return Statement("evaluation", [*between(claim.lower, subject, claim.upper), manner, *proviso_of(model)])


def _check_measures(
    value: list[Any], played: Played, whose: str, model: Model, main: Claim
) -> Iterator[tuple[CheckedMeasure, Statement]]:
    (state, counter, *_), labels = main, set[str]()
    for entry in value:
        raw_name, raw_terms, signed, *ends_and_proof = fields(entry, "measures", "name terms signed lower upper proof")
        label, terms = name(raw_name, "measures.name"), read_terms(raw_terms, model)
        if label in labels:
            raise Malformed("measures.name: a name appears twice")
        labels.add(label)
        objective = measure_objective(model, flag(signed, "measures.signed"))
        chain = well_formed(induced_chain(played, model, objective, partial(repriced, terms)))
        claim, proved = check_derived(ends_and_proof, chain, played.start(state, counter), counter)
        quantity = "long-run average" if model.average else "expected total"
        phrase = between(claim.lower, f"the {quantity} of {quoted(label)} under {whose}", claim.upper)
        fact = Statement("measure", [*phrase, _manner(proved), *(proviso_of(chain) if claim.upper is None else [])])
        yield CheckedMeasure(label, terms, claim._replace(state=state)), fact
