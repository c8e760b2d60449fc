"""The order of the checks. Only `verify` makes a `Verified`."""

from typing import Any, NamedTuple

from .additions import average, probability
from .additions.evaluation import induced_chain
from .additions.everywhere import Precision, check_everywhere, read_precision
from .additions.paper import CheckedPaper, Paper
from .additions.programs import CheckedComponent, check_programs
from .core.bounds import Bounds, check_lower, check_upper
from .core.claim import Claim, EndsAt, check_claim, intervals_of, read_claim
from .core.infinity import check_infinity
from .core.model import Model, read_model
from .core.reading import fields
from .errors import Malformed
from .versions import Json, in_current_version
from .wording import Phrase, Statement, between, quoted, text

Rounds = list[list[CheckedComponent]]  # of the programs; the first has the maximal end components


class Verified(NamedTuple):
    model: Model
    claim: Claim
    bounds: Bounds
    interval: EndsAt  # brackets the value at any state number and level
    facts: list[Statement]
    strategy_claim: Claim | None  # about the strategy of the section `evaluation`
    diverges: list[bool]  # by state: whether its value is infinite at all high levels
    everywhere: Precision | None
    rounds: Rounds | None
    paper: CheckedPaper | None

    @property
    def statements(self) -> list[str]:
        """The facts as sentences, with exact numbers."""
        return [fact.worded() for fact in self.facts]


def verify(certificate: Any) -> Verified:
    """Check a parsed certificate, or raise `Malformed` or `Rejected`."""
    sections = in_current_version(certificate)
    fields(sections, "certificate", "format version model objective claim everywhere proof evaluation paper")
    model = read_model(sections["model"], sections["objective"])
    claim = read_claim(sections["claim"], model)
    verifier = {"cost": _verify_cost, "average": _verify_average}.get(model.objective.question, _verify_probability)
    verified = verifier(sections, model, claim)
    if model.lifted is not None:
        variable, ceiling = quoted(model.lifted.variable), model.lifted.ceiling
        bound = f"of {variable}" if ceiling is None else f"{variable} <= {text(ceiling)}"
        caveat = f"the ceiling {bound} was lifted to make this model, so the claim is not about its file as written"
        verified.facts.append(Statement("lifted", [caveat]))
    return verified


def _verify_cost(sections: Json, model: Model, claim: Claim) -> Verified:
    bounds, diverges, rounds = _check_proof(sections["proof"], model)
    interval, place = intervals_of(bounds), model.place(claim.state, claim.counter)
    symbol = "MaxVal" if model.objective.greatest else "Val"
    proviso: Phrase = [", where infinite expected time counts as infinite cost"] if model.objective.finite_time else []
    facts = [Statement("claim", between(claim.lower, f"{symbol} {place}", claim.upper) + proviso)]
    if claim.upper is not None:
        facts.append(Statement("strategy", ["the expected cost of the certificate's strategy is within these bounds"]))

    everywhere = paper = strategy_claim = None
    if sections["everywhere"] is not None:
        everywhere = check_everywhere(sections["everywhere"], model, bounds)
        facts.append(everywhere.statement())
    if rounds is not None:
        programs = f"the linear programs of {len(rounds[0])} maximal end component(s) are optimal"
        facts.append(Statement("programs", [programs]))
    if sections["paper"] is not None:
        if rounds is None or everywhere is not None:
            raise Malformed("paper: needs the section `programs`, and excludes `everywhere`")
        paper = Paper(model, bounds, diverges, rounds[0], claim).check(sections["paper"])
        facts += paper.statements()
        if paper.truncation:  # the one addition that the claim itself then rests on
            interval = paper.truncation.interval
    check_claim(claim, interval(claim.state, claim.counter))

    if sections["evaluation"] is not None:
        strategy_claim, chain, start, proof = _read_evaluation(sections, model)
        chain_bounds, _, _ = _check_proof(proof, chain)
        check_claim(strategy_claim, intervals_of(chain_bounds)(start, claim.counter))
        subject = f"the evaluated strategy's cost from {place}"
        facts.append(Statement("evaluation", between(strategy_claim.lower, subject, strategy_claim.upper) + proviso))
    return Verified(model, claim, bounds, interval, facts, strategy_claim, diverges, everywhere, rounds, paper)


def _verify_average(sections: Json, model: Model, claim: Claim) -> Verified:
    if model.objective.finite_time or sections["everywhere"] is not None or sections["paper"] is not None:
        raise Malformed("certificate: a long-run average excludes `finite_time`, `everywhere` and `paper`")
    bounds, place = average.check_average(sections["proof"], model, claim), model.place(claim.state, claim.counter)
    symbol = "MaxAvg" if model.objective.greatest else "Avg"
    facts = [Statement("claim", between(claim.lower, f"{symbol} {place}", claim.upper))]
    facts += average.statements(model, bounds)

    strategy_claim = None
    if sections["evaluation"] is not None:
        strategy_claim, chain, start, proof = _read_evaluation(sections, model)
        average.check_average(proof, chain, strategy_claim._replace(state=start))
        subject = f"the evaluated strategy's long-run cost per unit of time from {place}"
        facts.append(Statement("evaluation", between(strategy_claim.lower, subject, strategy_claim.upper)))
    return Verified(model, claim, bounds, bounds.interval, facts, strategy_claim, [], None, None, None)


def _verify_probability(sections: Json, model: Model, claim: Claim) -> Verified:
    everywhere = None if sections["everywhere"] is None else read_precision(sections["everywhere"])
    if model.objective.finite_time or sections["paper"] is not None or (everywhere and everywhere.relative):
        raise Malformed("certificate: a probability excludes `finite_time`, `paper` and a relative `everywhere`")
    bounds, place = probability.check_probability(sections["proof"], model), model.place(claim.state, claim.counter)
    check_claim(claim, bounds.interval(claim.state, claim.counter))
    symbol = "MaxProb" if model.objective.greatest else "Prob"
    facts = [
        Statement("claim", between(claim.lower, f"{symbol} {place}", claim.upper)),
        Statement("meaning", [f"{symbol} is {probability.meaning(model)}"]),
        Statement("strategy", ["that probability under the certificate's strategy is within these bounds"]),
    ]
    if everywhere:
        probability.check_gaps(everywhere, model, bounds)
        facts.append(everywhere.statement())

    strategy_claim = None
    if sections["evaluation"] is not None:
        strategy_claim, chain, start, proof = _read_evaluation(sections, model)
        check_claim(strategy_claim, probability.check_probability(proof, chain).interval(start, claim.counter))
        subject = f"the evaluated strategy's probability from {place}"
        facts.append(Statement("evaluation", between(strategy_claim.lower, subject, strategy_claim.upper)))
    return Verified(model, claim, bounds, bounds.interval, facts, strategy_claim, [], everywhere, None, None)


def _check_proof(value: Any, model: Model) -> tuple[Bounds, list[bool], Rounds | None]:
    raw_bounds, infinity, programs = fields(value, "proof", "bounds infinity programs")
    bounds = Bounds(raw_bounds, model)
    diverges = check_infinity(infinity, model, bounds.lower)
    check_lower(model, bounds, diverges)
    check_upper(model, bounds)
    return bounds, diverges, None if programs is None else check_programs(programs, model, bounds, diverges)


def _read_evaluation(sections: Json, model: Model) -> tuple[Claim, Model, int, Any]:
    """The claim about the given strategy, its Markov chain, the chain's first state, and the proof."""
    strategy, lower, upper, proof = fields(sections["evaluation"], "evaluation", "strategy lower upper proof")
    claim = read_claim(sections["claim"] | {"lower": lower, "upper": upper}, model)
    chain, start = induced_chain(strategy, model, claim.state, claim.counter)
    return claim, chain, start, proof
