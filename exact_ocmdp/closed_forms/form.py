"""A value as a formula in the counter, as the API returns it."""

from typing import TYPE_CHECKING, Any, NamedTuple

from ..base.display import displayable
from ..base.errors import InputError
from ..certificate.result import Result

if TYPE_CHECKING:
    from .stretches import Piece


@displayable
class ClosedForm(NamedTuple):
    """`formula` is a sympy expression in `n`, and holds from n = `valid_from` on. `below` has the earlier values.

    Roots beyond square roots stand in a `RootSum` where all of a polynomial's occur. Otherwise each is a symbol,
    which `roots` gives as a `CRootOf`. Above a kept ceiling or a capacity there are no values, and `formula` is `nan`.
    A counter without a lowest value also has `low_formula`, which holds up to n = `valid_up_to`.
    """

    state: str
    n: Any
    formula: Any
    valid_from: int
    below: list[Any]
    roots: dict[Any, Any]
    result: Result  # the certified bounds that it was held against
    image: "ClosedForm | None" = None  # that of the state's mirror image, whose n rises as the counter falls

    def _mirrored(self, counter: Any) -> Any:
        return 2 * self.result.model.levels.offset + 1 - counter

    @property
    def low_formula(self) -> Any:
        return None if self.image is None else self._turned(self.image.formula)

    @property
    def valid_up_to(self) -> int | None:
        return None if self.image is None else self._mirrored(self.image.valid_from)

    def _turned(self, formula: Any) -> Any:
        return formula.subs(self.n, self._mirrored(self.n)).expand(power_base=False)

    @property
    def question(self) -> str:
        return self.result.question

    @property
    def pieces(self) -> "list[Piece]":
        """The other values as (first counter, last counter, formula), over ranges where a formula fits."""
        from .stretches import Piece, joined

        images = reversed(self.image.pieces) if self.image else ()
        turned = [Piece(self._mirrored(far), self._mirrored(near), self._turned(value)) for near, far, value in images]
        return joined([*turned, *self._own_pieces()], self.n)

    def _own_pieces(self) -> "list[Piece]":
        from .stretches import pieces

        return pieces(self.result.model, self.below, self.n)

    def at(self, counter: int) -> Any:
        from .naming import value_at

        if self.image and counter <= self.result.model.levels.offset:
            return self.image.at(self._mirrored(counter))
        if (declared := self.result.model.levels.counter) and not declared.holds(counter):
            raise InputError(f"at: {counter} is outside the range of the counter {declared}")
        if counter < self.valid_from:
            level = self.result.model.level(counter)
            ended = self.n * 0 + int(self.result.unrounded(0, 0).lower)
            return self.below[level - 1].subs(self.roots) if level > 0 else ended
        return value_at(self.formula, self.n, counter).subs(self.roots)
