"""The certificate checker of exact-ocmdp.

It uses the standard library only, shares no code with the solver, and solves nothing.
docs/certificate.md states each condition under the name used here, with its proof.

    certificate.py   the order of the checks: start here
    proofs.py        which proof a model needs
    versions.py      how the older versions of the format are read
    core/            all that a plain claim rests on
    additions/       sections that add statements to it, and the proofs for other questions and models
    coq/             a second checker for plain claims, proved sound in Coq: see docs/coq.md
    errors.py, limits.py, wording.py   how the checker says no, when it gives up, and how it writes
"""

from .certificate import Verified, verify
from .core.reading import parse
from .errors import Malformed, NotProved, Rejected, TooLarge

__all__ = ["Malformed", "NotProved", "Rejected", "TooLarge", "Verified", "parse", "verify"]
