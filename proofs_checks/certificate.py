"""The order of the checks, and what they amount to. Only `verify` makes a `Verified`."""

import copy
from typing import Any, NamedTuple

from .additions import average, probability
from .additions.best import Standings, check_best
from .additions.constraints import Constraints
from .additions.deadline import Deadline
from .additions.evaluation import Played
from .additions.everywhere import Precision, check_everywhere, read_precision
from .additions.measures import CheckedMeasure
from .additions.opposite import NEVER, about_an_end, is_about_no_end, opposite_claim, opposite_ends
from .additions.paper import CheckedPaper, Paper
from .additions.rendering import Rendering
from .additions.shares import Shares
from .additions.varying import read_varying, varies
from .additions.written import WrittenModel
from .core.bounds import Bounds, CostBounds
from .core.claim import Claim, Ends, EndsAt, check_claim, read_claim
from .core.model import Model, read_model
from .core.reading import fields
from .errors import Malformed, NotProved
from .proofs import Proved, Rounds, VaryingBounds, check_proof, is_by_time
from .strategies import AboutStrategy, check_strategy, endless_of, fact_of_evaluation, proviso_of
from .versions import Json, in_current_version
from .wording import Phrase, Statement, between, quoted, text


class Verified(NamedTuple):
    model: Model
    claim: Claim
    bounds: Bounds
    interval: EndsAt  # brackets the value at any state number and level
    facts: list[Statement]
    strategy_claim: Claim | None = None  # about the strategy of the section `evaluation`
    diverges: list[bool] = []  # by state: whether its value is infinite at all high levels  # noqa: RUF012
    everywhere: Precision | None = None
    rounds: Rounds | None = None
    paper: CheckedPaper | None = None
    measures: tuple[CheckedMeasure, ...] = ()
    opposite: "Verified | None" = None  # if no end is asked for: the same about an end, which `bounds` belong to
    written: WrittenModel | None = None  # if set, the claim is about this model too
    best: Standings | None = None
    constraints: Constraints | None = None  # if set, `bounds` are those of the priced model
    played: Played | None = None  # the strategy of the section `evaluation`
    variance: Ends | None = None
    shares: Shares | None = None
    deadline: Deadline | None = None  # if set, it is also `bounds`, which then has no tables

    @property
    def statements(self) -> list[str]:
        """The facts as sentences, with exact numbers."""
        return [fact.worded() for fact in self.facts]

    def models(self) -> list[str]:
        return [str(self.written or self.model)]


def verify(certificate: Any, *, has_formulas: bool = False) -> Verified:
    """Check a parsed certificate, or raise `Malformed` or `Rejected`. The flag is for `verify_pieces` alone."""
    if isinstance(certificate, dict) and "symbols" in certificate:
        raise Malformed("certificate: it has `symbols`, and a claim at one setting of the constants is needed here")
    sections, keys = in_current_version(certificate), "format version model objective claim everywhere proof"
    optional: Json = {"varying": [], "measures": [], "written": None, "best": None, "constraints": None}
    if "deadline" in sections:
        return _verify_deadline(sections)
    *_, varying, _, raw_written, raw_best, raw_constraints = fields(
        sections, "certificate", f"{keys} evaluation paper", variance=None, shares=None, **optional
    )
    if is_about_no_end(sections):
        return _opposite_of(verify(about_an_end(sections), has_formulas=has_formulas))
    model = read_model(sections["model"], sections["objective"])
    model.has_formulas = has_formulas
    read_varying(varying, model)
    claim = read_claim(sections["claim"], model)
    if varies(model) and sections["everywhere"] is not None:
        raise Malformed("certificate: `varying` excludes `everywhere`")
    written = None if raw_written is None else WrittenModel(raw_written, model)
    if written:
        Rendering(written).check(claim)
    if raw_constraints is not None:
        return _verify_constrained(sections, model, claim, written)
    verifier = {"cost": _verify_cost, "average": _verify_average}.get(model.objective.question, _verify_probability)
    proved, facts, everywhere, paper = verifier(sections, model, claim)
    facts = _as_written(facts, written, model)

    best = None
    if raw_best is not None:
        if paper:
            raise Malformed("best: it excludes the section `paper`")
        best = check_best(raw_best, model, claim, proved.bounds)
        facts += best.statements(model)

    main = Verified(model, claim, proved.bounds, proved.interval, facts, None, list(proved.diverges), everywhere)
    main = main._replace(rounds=proved.rounds, paper=paper, written=written, best=best)
    return _completed(main, check_strategy(sections, model, claim, proved))


def _completed(main: Verified, about: AboutStrategy) -> Verified:
    """With what is known of the strategy, and with the caveat about the model if it has one."""
    facts = main.facts + about.facts
    if lifted := main.model.lifted:
        variable = quoted(lifted.variable)
        bound = f"of {variable}" if lifted.ceiling is None else f"{variable} <= {text(lifted.ceiling)}"
        caveat = f"the ceiling {bound} was lifted to make this model, so the claim is not about its file as written"
        facts.append(Statement("lifted", [caveat]))
    main = main._replace(facts=facts, strategy_claim=about.claim, played=about.played)
    return main._replace(measures=about.measures, variance=about.variance, shares=about.shares)


def _only_at_the_start(claim: Claim) -> EndsAt:
    def interval(state: int, level: int) -> Ends:
        if (state, level) != claim[:2]:
            raise NotProved
        return claim.lower, claim.upper

    return interval


def _verify_deadline(certificate: Json) -> Verified:
    keys = "format version model objective claim deadline"
    *_, raw_model, objective, raw_claim, raw, varying, raw_written = fields(
        certificate, "certificate", keys, varying=[], written=None
    )
    question, greatest = fields(objective, "objective", "question greatest")
    # Costs may have any sign, and cycles may be free.
    known = {
        "question": "probability end" if question == NEVER else question,
        "greatest": greatest,
        "finite_time": False,
    }
    model = read_model(raw_model, known | {"signed": True})
    model.objective, model.is_timed = model.objective._replace(question=question), True
    read_varying(varying, model)
    claim, written = read_claim(raw_claim, model), None if raw_written is None else WrittenModel(raw_written, model)
    if written and (written.factor or written.rate):
        raise Malformed("deadline: it excludes a discount")
    if written:
        Rendering(written).check(claim)
    deadline = Deadline(raw, model, claim, written.helpers if written else [])
    deadline.check()
    symbol = ("Max" if greatest else "") + ("Val" if question == "cost" else "Prob")
    subject = f"{symbol} {model.place(*claim[:2])}"
    facts = [
        Statement("claim", between(own.lower, f"{subject} {deadline.words(limit)}", own.upper))
        for limit, own in [deadline.claims[-1], *deadline.claims[:-1]]
    ]
    facts += [] if question == "cost" else [_meaning(model)]
    clock = "each step takes an exponential time" if deadline.in_time else "an action of time 0 is no step"
    quantity = ["what counts is the cost per unit of time at that moment"] * deadline.at_the_end
    facts += [Statement("deadline", [sentence]) for sentence in (clock, *quantity)]
    facts.append(Statement("strategy", ["the value of the certificate's strategy is within these bounds"]))
    main = Verified(model, claim, deadline, _only_at_the_start(claim), _as_written(facts, written, model))
    return _completed(main._replace(written=written, deadline=deadline), AboutStrategy([]))


def _verify_constrained(sections: Json, model: Model, claim: Claim, written: WrittenModel | None) -> Verified:
    about = check_strategy(sections, model, claim, None)
    if not (about.claim and about.measures) or any(
        sections.get(key) is not None for key in ("everywhere", "paper", "best")
    ):
        raise Malformed(
            "constraints: they need `evaluation` and `measures`, and exclude `everywhere`, `paper` and `best`"
        )
    constraints = Constraints(sections["constraints"], model, claim, about.measures)
    priced = constraints.priced()
    proved, of_priced, *_ = (_verify_average if model.average else _verify_cost)(
        sections, priced, constraints.priced_claim
    )
    constraints.check(about.claim)
    symbol = ("Max" if model.objective.greatest else "") + ("Avg" if model.average else "Val")
    stable = "stable strategies" if priced.objective.among_stable else "strategies"
    facts = constraints.statements(symbol, stable if model.average else f"strategies without {endless_of(priced)}")
    facts += [fact for fact in of_priced if fact.topic in ("stable", "by time")]
    main = Verified(model, claim, proved.bounds, _only_at_the_start(claim), _as_written(facts, written, model))
    return _completed(main._replace(written=written, constraints=constraints), about)


def _as_written(facts: list[Statement], written: WrittenModel | None, model: Model) -> list[Statement]:
    """With what the written model adds, and with its own words for an event."""
    if written is None:
        return facts
    event = written.event(model.objective.question)
    return [_meaning(model, event) if fact.topic == "meaning" else fact for fact in facts] + written.statements()


def _meaning(model: Model, event: str | None = None) -> Statement:
    symbol = "MaxProb" if model.objective.greatest else "Prob"
    return Statement("meaning", [f"{symbol} is {probability.meaning(model, event)}"])


class _MainClaim(NamedTuple):
    """The claim has been checked. The sections about strategies have not."""

    proved: Proved
    facts: list[Statement]
    everywhere: Precision | None = None
    paper: CheckedPaper | None = None


def _verify_cost(sections: Json, model: Model, claim: Claim) -> _MainClaim:
    bounds, interval, at_start, diverges, rounds = check_proof(sections["proof"], model, claim)
    symbol, place = "MaxVal" if model.objective.greatest else "Val", model.place(claim.state, claim.counter)
    is_among_finite = model.objective.signed and model.objective.finite_time and model.objective.greatest
    proviso: Phrase = [f", among the strategies without {endless_of(model)}"] if is_among_finite else proviso_of(model)
    facts = [Statement("claim", between(claim.lower, f"{symbol} {place}", claim.upper) + proviso)]
    if claim.upper is not None:
        facts.append(Statement("strategy", ["the expected cost of the certificate's strategy is within these bounds"]))

    everywhere = paper = None
    if sections["everywhere"] is not None:
        everywhere = check_everywhere(sections["everywhere"], model, bounds)
        facts.append(everywhere.statement())
    if rounds is not None:
        programs = f"the linear programs of {len(rounds[0])} maximal end component(s) are optimal"
        facts.append(Statement("programs", [programs]))
    if sections["paper"] is not None:
        if rounds is None or everywhere is not None:
            raise Malformed("paper: needs the section `programs`, and excludes `everywhere`")
        assert isinstance(bounds, CostBounds)  # as there are programs
        paper = Paper(model, bounds, list(diverges), rounds[0], claim).check(sections["paper"])
        facts += paper.statements()
        if paper.truncation:  # the one addition that the claim itself then rests on
            interval = paper.truncation.interval
            at_start = interval(claim.state, claim.counter)
    check_claim(claim, at_start)
    return _MainClaim(Proved(bounds, interval, at_start, diverges, rounds), facts, everywhere, paper)


def _verify_average(sections: Json, model: Model, claim: Claim) -> _MainClaim:
    if model.objective.finite_time or sections["everywhere"] is not None or sections["paper"] is not None:
        raise Malformed("certificate: a long-run average excludes `finite_time`, `everywhere` and `paper`")
    proved, place = _checked(sections, model, claim), model.place(claim.state, claim.counter)
    symbol, bounds = "MaxAvg" if model.objective.greatest else "Avg", proved.bounds
    facts = [Statement("claim", between(claim.lower, f"{symbol} {place}", claim.upper))]
    if isinstance(bounds, VaryingBounds):
        relaxed_model, _ = bounds.models
        facts += average.statements(relaxed_model, claim, reaches_all=False, by_time=bounds.is_by_time)
    else:
        facts += average.statements(model, claim, average.covers_every_run(model, bounds), is_by_time(bounds))
    return _MainClaim(proved, facts)


def _verify_probability(sections: Json, model: Model, claim: Claim) -> _MainClaim:
    everywhere = None if sections["everywhere"] is None else read_precision(sections["everywhere"])
    if model.objective.finite_time or sections["paper"] is not None or (everywhere and everywhere.relative):
        raise Malformed("certificate: a probability excludes `finite_time`, `paper` and a relative `everywhere`")
    proved, facts = _checked(sections, model, claim), _facts_of_probability(model, claim)
    if everywhere:
        assert isinstance(proved.bounds, probability.ProbabilityBounds)
        probability.check_gaps(everywhere, model, proved.bounds)
        facts.append(everywhere.statement())
    return _MainClaim(proved, facts, everywhere)


def _facts_of_probability(model: Model, claim: Claim) -> list[Statement]:
    symbol = "MaxProb" if model.objective.greatest else "Prob"
    return [
        Statement("claim", between(claim.lower, f"{symbol} {model.place(claim.state, claim.counter)}", claim.upper)),
        _meaning(model),
        Statement("strategy", ["that probability under the certificate's strategy is within these bounds"]),
    ]


def _opposite_of(of_end: Verified) -> Verified:
    model, claim = copy.copy(of_end.model), opposite_claim(of_end.claim)
    model.objective = model.objective._replace(question=NEVER, greatest=not model.objective.greatest)
    evaluated = of_end.strategy_claim and opposite_claim(of_end.strategy_claim)
    facts = _facts_of_probability(model, claim) + ([fact_of_evaluation(model, evaluated)] if evaluated else [])
    facts = _as_written(facts, of_end.written, model)
    facts += [fact for fact in of_end.facts if fact.topic in ("everywhere", "best", "lifted")]

    def interval(state: int, level: int) -> Ends:
        return opposite_ends(of_end.interval(state, level))

    opposite = Verified(model, claim, of_end.bounds, interval, facts, evaluated)
    opposite = opposite._replace(played=of_end.played)
    return opposite._replace(everywhere=of_end.everywhere, opposite=of_end, written=of_end.written, best=of_end.best)


def _checked(sections: Json, model: Model, claim: Claim) -> Proved:
    proved = check_proof(sections["proof"], model, claim)
    check_claim(claim, proved.at_start)
    return proved
