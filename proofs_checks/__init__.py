"""The certificate checker of exact-ocmdp.

It uses the standard library only, shares no code with the solver, and solves nothing.
docs/certificate.md states each condition under the name used here, with its proof.

    certificate.py   the order of the checks: start here
    pieces.py        certificates with symbols, which hold such claims for whole ranges of constants
    strategies.py    the sections about one strategy: its value, measures, variance and shares of time
    proofs.py        which proof a model needs
    versions.py      how the older versions of the format are read
    core/            all that a plain claim rests on
    additions/       sections that add statements to it, and the proofs for other questions and models
    coq/             a second checker for plain claims, proved sound in Coq: see docs/coq.md
    errors.py, limits.py, wording.py   how the checker says no, when it gives up, and how it writes
"""

from typing import TYPE_CHECKING, Any

from .certificate import Verified, verify
from .core.reading import parse
from .errors import Malformed, NotProved, Rejected, TooLarge

if TYPE_CHECKING:
    from .pieces import VerifiedPieces

__all__ = ["Malformed", "NotProved", "Rejected", "TooLarge", "Verified", "parse", "verify", "verify_either"]


def verify_either(certificate: Any) -> "Verified | VerifiedPieces":
    """Like `verify`, but it also takes a certificate with symbols."""
    if not (isinstance(certificate, dict) and "symbols" in certificate):
        return verify(certificate)
    from .pieces import verify_pieces

    return verify_pieces(certificate)
