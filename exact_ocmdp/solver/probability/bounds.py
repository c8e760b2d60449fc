"""One bound on a probability: the tightest solution of the checker's inequalities for given ratios.

With the limits w fixed, the bound t periods above the table is (1 - ρ^t)·w + ρ^t times the last entry. So each
inequality is a row of the fold again, whose weights may sum to more than 1. The limits depend on the values at
the flat nodes, which are only found together with the table. They are therefore assumed, and where an assumption
turns out too bold, the fold is solved again with a safer one.
"""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from flint import fmpq

from ...base import tuning
from ...base.graphs import EXIT
from ...base.rationals import ONE, ZERO
from ...lp.numbers import EXACT, Numbers
from ...lp.rows import NoSolution, Row, Solver, cap, weighted
from .estimate import Estimate
from .reaching import cannot_reach, graph_of, solve_around
from .system import Periods, ProbabilityFold, clamped
from .tail import TailMdp
from .witnesses import variant


class GeometricTable(NamedTuple):
    """One bound."""

    entries: list[fmpq]  # by unknown of the fold
    limits: list[fmpq]  # by node of the tail
    ratios: list[fmpq]  # likewise; 1 where it is flat
    noise: fmpq


class Inequalities:
    """Those of one bound: some rows of the fold, and the same actions as a tail."""

    def __init__(
        self, fold: ProbabilityFold, indices: Sequence[int], tail: TailMdp, found: Estimate, is_lower: bool
    ) -> None:
        self.fold, self.indices, self.tail, self.found, self.is_lower = fold, indices, tail, found, is_lower
        self.wrapping = set(fold.wrapping).intersection(indices)
        self.high = [index for index in indices if index in fold.above or index in self.wrapping]
        self.low = sorted(set(indices).difference(self.high))
        graph = graph_of(fold.size, map(fold.rows.__getitem__, indices))
        # A lower bound may always be 0, and an upper bound 1. The opposite values need the graph of these rows.
        if is_lower:
            self.rising = [node for component in tail.components if component.can_rise for node in component.nodes]
            self.variant = variant(fold, indices, [unknown for unknown, value in found.sure.items() if not value])
            zeros = [unknown for unknown, y in enumerate(self.variant) if y is None]
            ones = cannot_reach(fold.size, graph, {fold.size, *zeros, *(fold.top + node for node in self.rising)})
            self.known = dict.fromkeys(zeros, ZERO) | dict.fromkeys(ones, ONE)
        else:
            self.rising = []
            ones = {unknown for unknown, value in found.sure.items() if value}
            self.known = dict.fromkeys(ones, ONE) | dict.fromkeys(cannot_reach(fold.size, graph, [EXIT]), ZERO)

    def usable(self, suggested: Sequence[fmpq]) -> list[fmpq]:
        """Ratios that suit all these actions, from those that suit one policy.

        The limit is the same throughout an end component, so that is flat either everywhere or nowhere.
        If no run comes back from it, a flat upper bound would lose all that it gains from the rise.
        """
        ratios = [ONE if self.fold.top + node in self.known else ratio for node, ratio in enumerate(suggested)]
        for component in self.tail.components:
            nodes = [node for node in component.nodes if self.fold.top + node not in self.known]
            flat = [node for node in nodes if ratios[node] == 1]
            if not flat:
                continue
            if component.can_rise if self.is_lower else component.returning is None:
                slowest = max((ratios[node] for node in nodes if ratios[node] < 1), default=None)
                slowest = slowest or (ONE if self.is_lower else component.safe_ratio)
            else:
                flat, slowest = nodes, ONE
            for node in flat:
                ratios[node] = slowest
        return ratios

    def solved(self, ratios: Sequence[fmpq], numbers: Numbers) -> GeometricTable:
        """Raises `NoSolution` if these ratios allow none."""
        fold, ratios, sign = self.fold, list(ratios), 1 if self.is_lower else -1
        known = {fold.top + node: ZERO for node in self.rising if ratios[node] == 1} | self.known
        assumed = [known.get(fold.top + node, limit) for node, limit in enumerate(self.found.limits)]
        for round_ in range(tuning.ASSUMPTION_ROUNDS):
            limits = self._limits(ratios, assumed)
            entries, noise = self._table(GeometricTable([], limits, ratios, ZERO), known, numbers)
            reached = [entries[fold.top + node] if ratio == 1 else limits[node] for node, ratio in enumerate(ratios)]
            curve = GeometricTable(entries, reached, list(ratios), noise)
            failed = list(self._failures(curve))
            if not failed:
                return curve
            too_bold = [node for node in range(len(ratios)) if sign * (limits[node] - reached[node]) > 0]
            too_fast = [(node, ratio) for node, ratio in failed if ratios[node] < ratio < 1]
            if too_fast:
                for node, ratio in too_fast:
                    ratios[node] = max(ratios[node], ratio)
            elif not too_bold or (all(ratio < 1 for _, ratio in failed) and round_):
                break
            for node in too_bold:
                assumed[node] += 2 * tuning.CAUTION**round_ * (reached[node] - assumed[node])
            assumed = clamped(assumed)
        raise NoSolution

    def _limits(self, ratios: Sequence[fmpq], assumed: Sequence[fmpq]) -> list[fmpq]:
        """The tightest that the tail allows, if the flat nodes have the assumed values."""
        known = dict.fromkeys(self.rising, ZERO) | {n: assumed[n] for n, ratio in enumerate(ratios) if ratio == 1}
        rows = [*self.tail.rows, *(self._range_row(node) for node in range(self.tail.size))]
        preferred = [self.tail.moves.get(pair, -1) for pair in enumerate(self.found.heading)]
        return solve_around(self.tail.size, rows, known, preferred, self._tightest(EXACT)).values

    def _range_row(self, unknown: int) -> Row:
        """A lower bound is at most 1, and an upper bound at least 0."""
        return cap(unknown, ONE if self.is_lower else ZERO)

    def _tightest(self, numbers: Numbers) -> Solver:
        return numbers.greatest if self.is_lower else numbers.least

    def _table(self, tails: GeometricTable, known: Mapping[int, fmpq], numbers: Numbers) -> tuple[list[fmpq], fmpq]:
        fold = self.fold
        rows, origins = list(map(fold.rows.__getitem__, self.low)), list(self.low)
        for index in self.high:
            own = _ratio_of(fold, tails, fold.rows[index].state)
            for fastest in self._cuts(index, tails):
                if fastest <= own and (row := self._row(index, tails, fastest)):
                    rows.append(row)
                    origins.append(index)
        rows += map(self._range_row, range(fold.top, fold.size))
        first = set(fold.first_rows(self.found.choice))
        preferred = [place for place, index in enumerate(origins) if index in first]
        entries, _, noise = solve_around(fold.size, rows, known, preferred, self._tightest(numbers))
        return entries, noise

    def _cuts(self, index: int, curve: GeometricTable) -> list[fmpq]:
        """A row that stands for all higher levels must also hold without the terms whose ratio is below a cut."""
        row = self.fold.rows[index]
        if index not in self.wrapping:
            return [ZERO]
        return sorted({ONE, *(_ratio_of(self.fold, curve, unknown) for unknown in (row.state, *row.targets))})

    def _terms(self, index: int, curve: GeometricTable, fastest: fmpq) -> Iterator[tuple[fmpq, int, fmpq, fmpq]]:
        """E[f] - f, less the constant: for each unknown its weight, the share of its entry, and the rest of f."""
        fold, row = self.fold, self.fold.rows[index]
        own, periods = fold.above.get(index) or Periods(0, (0,) * len(row.targets))
        for weight, unknown, above in zip((-ONE, *row.probabilities), (row.state, *row.targets), (own, *periods)):
            if unknown != EXIT:
                ratio = _ratio_of(fold, curve, unknown)
                share = ratio**above if ratio >= fastest else ZERO
                yield weight, unknown, share, ZERO if share == 1 else (1 - share) * curve.limits[unknown - fold.top]

    def _row(self, index: int, tails: GeometricTable, fastest: fmpq) -> Row | None:
        """Solved for the entry of its state. None if it limits that entry only from the other side."""
        fold, (owner, constant, _, _) = self.fold, self.fold.rows[index]
        # A limit has been fixed for the assumed values. Its own rows must not see others, since near a root they
        # would magnify the difference.
        assumes = index in self.wrapping and _ratio_of(fold, tails, owner) < 1
        weights: dict[int, fmpq] = {}
        for weight, unknown, share, rest in self._terms(index, tails, fastest):
            if assumes and _ratio_of(fold, tails, unknown) == 1:
                share, rest = ZERO, tails.limits[unknown - fold.top]
            constant += weight * rest
            if share:
                weights[unknown] = weights.get(unknown, ZERO) + weight * share
        scale = -weights.pop(owner)
        if scale <= 0:
            return None
        return weighted(owner, constant / scale, {unknown: weight / scale for unknown, weight in weights.items()})

    def _failures(self, curve: GeometricTable) -> Iterator[tuple[int, fmpq]]:
        """The node of each high row that does not hold, with the cut at which it fails."""
        for index in self.high:
            row = self.fold.rows[index]
            for fastest in self._cuts(index, curve):
                terms = self._terms(index, curve, fastest)
                slack = sum(
                    (weight * (share * curve.entries[u] + rest) for weight, u, share, rest in terms), row.constant
                )
                if slack and (slack < 0) == self.is_lower:
                    yield max(0, row.state - self.fold.top), fastest


def _ratio_of(fold: ProbabilityFold, curve: GeometricTable, unknown: int) -> fmpq:
    return curve.ratios[unknown - fold.top] if unknown >= fold.top else ONE
