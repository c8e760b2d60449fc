"""Having the checker run a proof with formulas, and reading back what it accepted."""

from typing import NamedTuple

import proofs_checks
from proofs_checks.pieces import Symbols, VerifiedPieces, verify_pieces

from ...base.clock import begin
from ...base.errors import InternalError, LimitReached
from ...base.marks import NoFormula
from ...base.rationals import to_fmpq
from ...certificate.matching import Mismatch, match
from ...certificate.numbers import Json
from ...certificate.result import Result
from ...model.model import Model
from .conditions import Inequalities, Needs
from .functions import Point
from .proof import NOT_RATIONAL, SymbolicProof
from .reading import SymbolicModel, present_values, read_at
from .writing import Writer


class Traced(NamedTuple):
    """A proof that holds at its point, and wherever its needs are met."""

    sections: Json  # with `Function`s in them
    needs: Needs

    def piece(self, conditions: Inequalities, writer: Writer) -> Json:
        head = {"point": list(map(str, self.needs.point)), **self.needs.written(conditions, writer)}
        return head | {"sections": writer.encoded(self.sections)}


def traced(symbolic: SymbolicModel, point: Point, result: Result) -> Traced:
    if symbolic.generic.varies:
        raise NoFormula("a formula needs probabilities that settle, and these keep changing with the counter")
    begin("solving the equations with symbols")
    reason = NOT_RATIONAL
    for sections in SymbolicProof(symbolic, point, result).attempts():
        writer = Writer(symbolic.names, symbolic.sections)
        encoded = writer.encoded(sections)
        symbols = Symbols(writer.symbols(), writer.shared)
        try:
            symbols.traced(encoded, trace := symbols.trace(list(map(str, point))))
        except proofs_checks.TooLarge as error:
            raise LimitReached(f"the certificate is too large to check: {error}") from error
        except (proofs_checks.Rejected, proofs_checks.Malformed) as error:
            condition = str(error).partition(":")[0]
            reason = f"the strategy's equations have a rational solution, but its proof fails at `{condition}`"
        else:
            return Traced(sections, Needs(trace, point))
    raise NoFormula(reason)


def checked(certificate: Json) -> VerifiedPieces:
    begin("checking the certificate")
    try:
        return verify_pieces(certificate)
    except proofs_checks.TooLarge as error:
        raise LimitReached(f"the certificate is too large to check: {error}") from error
    except (proofs_checks.Rejected, proofs_checks.Malformed) as error:
        raise InternalError(f"the checker did not accept the solver's result: {error}") from error


def is_about(certificate: Json, verified: VerifiedPieces, model: Model) -> bool:
    """Whether reading the model with the certificate's symbols gives its formulas, or its numbers at each point."""
    names, cases = verified.symbols, [case for piece in verified.pieces for case in piece.cases]
    present_values(model, names)
    if certificate["shared"] is None:
        try:
            for point, own in cases:
                match(own, read_at(model, names, list(map(to_fmpq, point))))
        except Mismatch:
            return False
        return True
    # Where a cost turns, the rules that a file is read into can depend on the point.
    for point, _ in cases:
        writer = Writer(names, SymbolicModel.of(model, names, list(map(to_fmpq, point))).sections)
        polynomials = writer.symbols()["polynomials"]
        stored = certificate["symbols"]["polynomials"][: len(polynomials)]
        if (writer.shared, polynomials) == (certificate["shared"], stored):
            return True
    return False
