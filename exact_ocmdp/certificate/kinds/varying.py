"""The certificate of a model whose numbers keep changing: writing its proof, and reading what it shows."""

from __future__ import annotations

from collections.abc import Callable
from fractions import Fraction
from typing import TYPE_CHECKING

from proofs_checks.proofs import VaryingBounds

from ...base.rationals import Interval
from ...model.model import Model
from ...solver.scheme import Found
from ..numbers import Json, strings
from .findings import Findings

if TYPE_CHECKING:  # the solver is imported only if it is needed
    from ...solver.varying.scheme import VaryingProof


def proof(derived_claim: Callable[[Found], Json], found: VaryingProof) -> Json:
    return {
        "height": str(found.strategy.height),
        "strategy": list(map(strings, found.strategy.rows)),
        "cut": str(found.cut),
        "all": derived_claim(found.of_all),
        "own": derived_claim(found.own),
    }


class VaryingFindings(Findings):
    def __init__(self, of_its_kind: Findings, bounds: VaryingBounds) -> None:
        super().__init__(of_its_kind.verified)
        self._of_its_kind, self._cut = of_its_kind, bounds.cut + self.verified.model.offset

    def checks(self, top: int | None = None) -> list[str]:
        return [
            f"that from the counter value {self._cut} on, each action is a mixture of parts with constant numbers",
            "the Bellman inequalities at every counter value, for all actions and all their parts",
            "the same for the strategy, whichever of its parts is played",
        ]

    def argument(self, model: Model) -> str:
        favoured, opposed = ("an upper", "a lower") if self.greatest else ("a lower", "an upper")
        return (
            f"Some numbers keep changing with the counter. From {self._cut} on, each such action is a mixture of a "
            "few parts whose numbers are constant. If a strategy may also choose among the parts, its optimum is "
            f"{favoured} bound. If they are chosen against one strategy, its value is {opposed} bound. The "
            f"certificate has a proof for each. They hold at all counter values, but are close only well below "
            f"{self._cut}."
        )

    def close_up_to(self) -> int:
        return self._cut - self.verified.model.offset

    def curve(self, state: int, level: int) -> Interval | None:
        return self._of_its_kind.curve(state, level)

    def rounding(self, state: int, level: int) -> Fraction:
        return self._of_its_kind.rounding(state, level)
