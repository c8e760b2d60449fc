"""The order of the checks. Only `verify` makes a `Verified`."""

from typing import Any, NamedTuple

from .additions import average
from .additions.evaluation import induced_chain
from .additions.everywhere import Precision, check_everywhere
from .additions.paper import CheckedPaper, Paper
from .additions.programs import CheckedComponent, check_programs
from .core.bounds import Bounds, check_lower, check_upper
from .core.claim import Claim, EndsAt, check_claim, intervals_of, read_claim
from .core.infinity import check_infinity
from .core.model import Model, read_model
from .core.reading import fields
from .errors import Malformed
from .wording import between

FORMAT = "exact-ocmdp certificate"
VERSIONS = ("1", "2", "3")


class Verified(NamedTuple):
    model: Model
    claim: Claim
    bounds: Bounds
    interval: EndsAt  # brackets the value at any state number and level
    statements: list[str]
    strategy_claim: Claim | None  # about the strategy of the section `evaluation`
    diverges: list[bool]  # by state: whether its value is infinite at all high levels
    everywhere: Precision | None
    rounds: list[list[CheckedComponent]] | None  # of the programs; the first has the maximal end components
    paper: CheckedPaper | None


def verify(certificate: Any) -> Verified:
    """Check a parsed certificate, or raise `Malformed` or `Rejected`."""
    if not isinstance(certificate, dict) or certificate.get("format") != FORMAT:
        raise Malformed(f'not a certificate: "format" must be "{FORMAT}"')
    if certificate.get("version") not in VERSIONS:
        raise Malformed('unknown version: this checker reads the versions "1", "2" and "3"')
    version = int(certificate["version"])
    if version == 3:
        return _verify_average(certificate)
    # Only version 1 has the paper's section, and only version 2 has an objective.
    keys = "format version model claim everywhere proof evaluation " + ("objective" if version > 1 else "paper")
    _, _, raw_model, raw_claim, raw_everywhere, proof, evaluation, _ = fields(certificate, "certificate", keys)
    model = read_model(raw_model, version, certificate.get("objective"))
    claim = read_claim(raw_claim, model)
    place = model.place(claim.state, claim.counter)
    bounds, diverges, rounds = _check_proof(proof, model)
    interval = intervals_of(bounds)
    proviso = ", where infinite expected time counts as infinite cost" * model.objective.finite_time
    statements = [between(claim.lower, f"{'Max' * model.objective.greatest}Val {place}", claim.upper) + proviso]
    if claim.upper is not None:
        statements.append("the expected cost of the certificate's strategy is within these bounds")

    everywhere = paper = strategy_claim = None
    if raw_everywhere is not None:
        everywhere = check_everywhere(raw_everywhere, model, bounds)
        statements.append(everywhere.statement())
    if rounds is not None:
        statements.append(f"the linear programs of {len(rounds[0])} maximal end component(s) are optimal")
    if (raw_paper := certificate.get("paper")) is not None:
        if rounds is None or everywhere is not None:
            raise Malformed("paper: needs the section `programs`, and excludes `everywhere`")
        paper = Paper(model, bounds, diverges, rounds[0], claim).check(raw_paper)
        statements += paper.statements()
        if paper.truncation:  # the one addition that the claim itself then rests on
            interval = paper.truncation.interval
    check_claim(claim, interval(claim.state, claim.counter))

    if evaluation is not None:
        strategy, lower, upper, chain_proof = fields(evaluation, "evaluation", "strategy lower upper proof")
        strategy_claim = read_claim({**raw_claim, "lower": lower, "upper": upper}, model)
        chain, start = induced_chain(strategy, model, claim.state, claim.counter)
        check_claim(strategy_claim, intervals_of(_check_proof(chain_proof, chain)[0])(start, claim.counter))
        subject = f"the evaluated strategy's cost from {place}"
        statements.append(between(strategy_claim.lower, subject, strategy_claim.upper) + proviso)
    return Verified(model, claim, bounds, interval, statements, strategy_claim, diverges, everywhere, rounds, paper)


def _verify_average(certificate: Any) -> Verified:
    keys = "format version model objective claim proof evaluation"
    _, _, raw_model, objective, raw_claim, proof, evaluation = fields(certificate, "certificate", keys)
    model = read_model(raw_model, 3, objective)
    claim, strategy_claim = read_claim(raw_claim, model), None
    bounds, place = average.check_average(proof, model, claim), model.place(claim.state, claim.counter)
    statements = [between(claim.lower, f"{'Max' * model.objective.greatest}Avg {place}", claim.upper)]
    statements += average.statements(model, bounds)
    if evaluation is not None:
        strategy, lower, upper, chain_proof = fields(evaluation, "evaluation", "strategy lower upper proof")
        strategy_claim = read_claim({**raw_claim, "lower": lower, "upper": upper}, model)
        chain, start = induced_chain(strategy, model, claim.state, claim.counter)
        average.check_average(chain_proof, chain, strategy_claim._replace(state=start))
        subject = f"the evaluated strategy's long-run cost per unit of time from {place}"
        statements.append(between(strategy_claim.lower, subject, strategy_claim.upper))
    return Verified(model, claim, bounds, bounds.interval, statements, strategy_claim, [], None, None, None)


def _check_proof(value: Any, model: Model) -> tuple[Bounds, list[bool], list[list[CheckedComponent]] | None]:
    raw_bounds, infinity, programs = fields(value, "proof", "bounds infinity programs")
    bounds = Bounds(raw_bounds, model)
    diverges = check_infinity(infinity, model, bounds.lower)
    check_lower(model, bounds, diverges)
    check_upper(model, bounds)
    return bounds, diverges, None if programs is None else check_programs(programs, model, bounds, diverges)
