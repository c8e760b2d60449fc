"""Tests of the counter, and which of them lie at a ceiling that is being lifted.

The counter stays symbolic, so each test says up to which level its answer holds. Where the ceiling is a
constant, the test has been given a huge value for it, and a threshold that comes out huge is out of
reach. A bare number has no constant to grow, so there the threshold's value has to tell.
"""

import operator
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import NamedTuple, TypeVar

from flint import fmpq, fmpq_poly

from ...base.polynomials import COUNTER, Amount, Cursor, next_change, tie_rule, with_its_sign
from ...base.rationals import ZERO
from .syntax import Node, PrismFile

Relation = Callable[[fmpq, fmpq], bool]
_State = TypeVar("_State")
_Result = TypeVar("_Result")
RELATIONS: dict[str, Relation] = {
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "=": operator.eq,
    "!=": operator.ne,
}

# A growing constant takes both values, and a test must come out the same for both. That exposes an
# expression without a limit, such as mod(N, 2).
HUGE_VALUES = fmpq(10) ** 40, fmpq(10) ** 80 + 1
OUT_OF_REACH = 10**25


class Site(NamedTuple):
    """A test or a clamp in the file."""

    node: Node
    grows: bool  # it holds a growing constant
    bare: bool  # its threshold is written in numbers, and so may be a bare ceiling


class CounterCursor(Cursor):
    def __init__(self, program: PrismFile, name: str) -> None:
        super().__init__()
        self.program, self.name = program, name
        self.bare_ceiling: int | None = None  # set if a bound without constants is being lifted
        self.bottom = 1  # a test at or below this value is about the end of the run
        self.pinned_by: Node | None = None  # the first expression that needed the level itself
        self.lifted: dict[int, tuple[Node, str]] = {}  # by id, what became of each test at the ceiling
        self.lifts = 0
        self.kept: dict[int, tuple[Node, int]] = {}  # the other tests, each with a level at which it changes
        self.guarded_levels: set[int] = set()  # thresholds below a bare ceiling that were taken to guard it
        self.still_used: dict[str, set[int]] = {}  # lines in which a growing constant keeps its value
        # Without a floor, one value stands for all below it. A test that still changes down there says how far to go.
        self.nadir: int | None = None
        self.deepest_change: int | None = None

    def move_to(self, level: int) -> None:
        super().move_to(level)
        self.pinned_by = None

    @contextmanager
    def visiting(self, level: int) -> Iterator[None]:
        """Evaluate something at another level, without bearing on the current range."""
        saved = self.level, self.last, self.pinned, self.pinned_by
        self.move_to(level)
        try:
            yield
        finally:
            self.level, self.last, self.pinned, self.pinned_by = saved

    def once_a_level(self, function: Callable[[_State], _Result]) -> Callable[[_State], _Result]:
        """For what depends on the counter alone. Its effects on the current range are replayed."""
        by_mode: dict[bool, dict[int, tuple[_Result, int | None, Node | None, int]]] = {False: {}, True: {}}

        def remembered(state: _State) -> _Result:
            known = by_mode[self.keeps_ratios]
            if self.level not in known:
                outer, lifts = (self.last, self.pinned_by), self.lifts
                self.move_to(self.level)
                try:
                    known[self.level] = function(state), self.last, self.pinned_by, self.lifts - lifts
                finally:
                    self._absorb(*outer)
                return known[self.level][0]
            result, last, pinned_by, lifts = known[self.level]
            self._absorb(last, pinned_by)
            self.lifts += lifts
            return result

        return remembered

    def _absorb(self, last: int | None, pinned_by: Node | None) -> None:
        if last is not None:
            self.change_at(last + 1)
        if pinned_by is not None and not self.pinned:
            self.pinned, self.pinned_by = True, pinned_by

    def holds(self, relation: Relation, difference: Amount) -> bool:
        self._look_down(relation, difference)
        return super().holds(relation, difference)

    def _look_down(self, relation: Relation, difference: Amount, site: Site | None = None) -> None:
        if self.level != self.nadir or isinstance(difference := with_its_sign(difference), fmpq):
            return
        depth = next_change(relation, difference(-COUNTER), -self.level)
        if depth is not None and site and site.grows and depth >= OUT_OF_REACH:
            self.lifted[id(site.node)] = site.node, f"no longer holds {self.name} up"
        elif depth is not None:
            self.deepest_change = min(-depth, self.deepest_change or 0)

    def number_for(self, amount: Amount, node: Node) -> fmpq:
        if isinstance(amount, fmpq):
            return amount
        number = self.number(amount)
        if self.pinned and self.pinned_by is None:
            self.pinned_by = node
        return number

    def test(self, relation: Relation, difference: Amount, site: Site, guards: Callable[[int], bool] | None) -> bool:
        """`guards` tells whether the command would overflow at a level, were it not for its guard."""
        if isinstance(difference := with_its_sign(difference), fmpq):
            return relation(difference, ZERO)
        if (first := self._bare_threshold(relation, difference, site)) is not None:
            assert self.bare_ceiling is not None
            if first < self.bare_ceiling and guards and guards(first):
                self.guarded_levels.add(first)
            elif first < self.bare_ceiling:
                first = None
        if first is None:
            answer, lifted = relation(difference(self.level), ZERO), self._follow(relation, difference, site)
        else:
            answer, lifted = relation(difference(first - 1), ZERO), True
        if lifted:
            self._lift(site, f"is now always {str(answer).lower()}")
        return answer

    def clamp(self, least: bool, left: Amount, right: Amount, site: Site) -> Amount:
        """The minimum, or the maximum."""
        if isinstance(difference := with_its_sign(left - right), fmpq):
            return left if (difference < 0) == least else right
        if self.bare_ceiling is not None and site.bare and difference.degree() == 1:
            low_side, high_side = (left, right) if (difference[1] > 0) == least else (right, left)
            if -difference[0] / difference[1] >= self.bare_ceiling or (least and high_side == self.bare_ceiling):
                self._lift(site, f"no longer clamps {self.name}")
                return low_side
        relation = tie_rule(difference)
        if self._follow(relation, difference, site):
            self._lift(site, f"no longer clamps {self.name}")
        return left if relation(difference(self.level), ZERO) == least else right

    def note_end_of(self, weight: Amount, node: Node) -> None:
        """A positive weight that falls to 0 holds the counter back, as a test does."""
        if not isinstance(sign := with_its_sign(weight), fmpq) and (end := next_change(operator.gt, sign, self.level)):
            self.kept[id(node)] = node, end

    def _follow(self, relation: Relation, difference: fmpq_poly, site: Site) -> bool:
        """Note where the answer changes next. Returns whether that is out of reach."""
        self._look_down(relation, difference, site)
        change = next_change(relation, difference, self.level)
        if change is not None and not (site.grows and change >= OUT_OF_REACH):
            self.kept[id(site.node)] = site.node, change
            self.change_at(change)
            return False
        return change is not None

    def _bare_threshold(self, relation: Relation, difference: fmpq_poly, site: Site) -> int | None:
        """The level at which the answer first changes, if the test may be about a bare ceiling."""
        if self.bare_ceiling is None or not site.bare or difference.degree() > 1:
            return None
        root = -difference[0] / difference[1]
        first = next_change(relation, difference, int(root.floor()) - 1)
        if first is not None and self.bottom - 1 < root <= self.bottom and first >= self.bare_ceiling:
            self.program.fail(
                site.node,
                f"{self.name} has so few values that {self.program.quote(site.node)} may test its bottom or its "
                "ceiling; write the ceiling as a constant, as in [0..N]",
            )
        return first if root > self.bottom else None

    def _lift(self, site: Site, effect: str) -> None:
        self.lifts += 1
        self.lifted[id(site.node)] = site.node, effect
