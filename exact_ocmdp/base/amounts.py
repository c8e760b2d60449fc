"""Amounts whose formula depends on the range of levels, such as min(n, 3)."""

from abc import ABC, abstractmethod
from collections.abc import Iterable

from flint import fmpq

from .arithmetic import within_limit
from .polynomials import Amount, Cursor, simplest


class Varying(ABC):
    """An amount that takes another form in each range of levels."""

    @abstractmethod
    def at(self, cursor: Cursor) -> Amount:
        """As a formula in the level. It holds from the cursor's level to the last level of the cursor's range."""


def amount_at(amount: Amount | Varying, cursor: Cursor) -> Amount:
    return amount.at(cursor) if isinstance(amount, Varying) else cursor.in_levels(simplest(amount))


class WeightedSum(Varying):
    def __init__(self, terms: Iterable[tuple[fmpq, Amount | Varying]], place: str) -> None:
        self.terms, self.place = list(terms), place

    def at(self, cursor: Cursor) -> Amount:
        total: Amount = fmpq(0)
        for weight, amount in self.terms:
            total = within_limit(total + amount_at(amount, cursor) * weight, self.place)
        return simplest(total)
