"""The graph of a large system of rows, held in arrays so that scipy can search it.

`base.graphs` answers the same questions in plain Python, which is quicker than importing scipy for a
small model, but takes microseconds an edge. Here an edge takes nanoseconds.
"""

from collections.abc import Iterable, Sequence
from itertools import chain
from typing import Any, NamedTuple

import numpy as np
from flint import fmpq
from numpy.typing import NDArray
from scipy import sparse
from scipy.sparse import csgraph

from ..base import tuning
from ..base.clock import checkpoint
from ..base.graphs import end_components
from .rows import Row

Indices = NDArray[np.intp]
Mask = NDArray[np.bool_]

_PREFERRED_LENGTH = 1e-6  # of an edge, beside 1 for one that is not preferred


class RowGraph(NamedTuple):
    """One edge for each outcome, row after row. The unknown `size` is EXIT."""

    size: int
    owners: Indices  # by row
    lengths: Indices  # by row: the number of its edges
    targets: Indices  # by edge

    @staticmethod
    def of(size: int, rows: Sequence[Row]) -> "RowGraph":
        checkpoint()
        targets = [row.targets for row in rows]
        return RowGraph(
            size,
            np.array([row.state for row in rows], np.intp),
            np.fromiter(map(len, targets), np.intp, len(rows)),
            np.fromiter(chain.from_iterable(targets), np.intp) % (size + 1),
        )

    @property
    def starts(self) -> Indices:
        """By row: the position of its first edge."""
        return np.cumsum(self.lengths) - self.lengths

    def per_edge(self, by_row: NDArray[Any]) -> NDArray[Any]:
        return np.repeat(by_row, self.lengths)

    def restricted(self, kept: Mask) -> "RowGraph":
        return RowGraph(self.size, self.owners[kept], self.lengths[kept], self.targets[self.per_edge(kept)])

    def strong_components(self) -> Indices:
        """A number for each unknown and for EXIT. Those of one component are equal."""
        checkpoint()
        edges = np.ones(len(self.targets), np.bool_), (self.per_edge(self.owners), self.targets)
        graph = sparse.csr_matrix(edges, shape=(self.size + 1,) * 2)
        return np.asarray(csgraph.connected_components(graph, connection="strong")[1], np.intp)

    def doomed(self, struck: Mask) -> Mask:
        """The rows that lead, by unknowns with just one row left, to an unknown that has none left."""
        left = np.bincount(self.owners[~struck], minlength=self.size + 1)
        forced = self.restricted(~struck & (left[self.owners] == 1))
        dead, root = np.flatnonzero(left == 0), self.size + 1
        later = np.concatenate([forced.targets, np.full(len(dead), root)])
        earlier = np.concatenate([forced.per_edge(forced.owners), dead])
        backwards = sparse.csr_matrix((np.ones(len(later), np.bool_), (later, earlier)), shape=(root + 1,) * 2)
        is_lost = np.zeros(root + 1, np.bool_)
        is_lost[csgraph.breadth_first_order(backwards, root, return_predecessors=False)] = True
        return np.logical_or.reduceat(is_lost[self.targets], self.starts)

    def routes(self, goals: Indices, preferred: Iterable[int] = ()) -> Indices:
        """For each unknown, a row that leads towards the goals by as few rows as possible that are not preferred.

        It is -1 at the goals, and where there is no path. The search runs backwards, with a node for each row.
        """
        checkpoint()
        count, first = len(self.owners), self.size + 1
        lengths = np.ones(count)
        lengths[np.fromiter(preferred, np.intp)] = _PREFERRED_LENGTH
        row_nodes = first + np.arange(count)
        weights = np.concatenate([np.full(len(self.targets), _PREFERRED_LENGTH), lengths])
        ends = np.concatenate([self.targets, row_nodes]), np.concatenate([self.per_edge(row_nodes), self.owners])
        graph = sparse.csr_matrix((weights, ends), shape=(first + count,) * 2)
        before = csgraph.dijkstra(graph, indices=goals, return_predecessors=True, min_only=True)[1][: self.size]
        return np.where(before < 0, -1, before - first).astype(np.intp)


class Collapsed:
    """The rows with each end component of constant 0 made one node. A solution is constant on such a component."""

    def __init__(self, size: int, rows: Sequence[Row], times: Sequence[fmpq] = ()) -> None:
        """If the rows have times, those of such a component must be 0 too."""
        self.whole = whole = RowGraph.of(size, rows)
        self.inner = np.array([not row.constant for row in rows], np.bool_)  # the rows of those components
        if times:
            self.inner &= np.array([not time for time in times], np.bool_)
        component = self._end_components(rows)
        component[size] = size + 1  # EXIT stays the last node
        self.node: Indices = np.unique(component, return_inverse=True)[1]
        self.kept: Indices = np.flatnonzero(~self.inner)  # the number that each row of `graph` had
        outer = whole.restricted(~self.inner)
        self.graph = RowGraph(int(self.node[size]), self.node[outer.owners], outer.lengths, self.node[outer.targets])

    def _end_components(self, rows: Sequence[Row]) -> Indices:
        """Strike from `inner` the rows that lie in no end component, and number the unknowns by component."""
        for _ in range(tuning.ARRAY_PASSES if self.inner.sum() > tuning.FEW_ROWS else 0):
            candidates = self.whole.restricted(self.inner)
            component = candidates.strong_components()
            leaves = component[candidates.targets] != candidates.per_edge(component[candidates.owners])
            if not leaves.any():
                return component
            struck = np.zeros(len(candidates.owners), np.bool_)
            struck[candidates.per_edge(np.arange(len(struck)))[leaves]] = True
            self.inner[np.flatnonzero(self.inner)[struck | candidates.doomed(struck)]] = False
        # A pass may strike only one row of a long chain, where the search in Python follows it to the end.
        found, component = end_components(rows, np.flatnonzero(self.inner).tolist()), np.arange(self.whole.size + 1)
        self.inner[:] = False
        for states, moves in found:
            component[states], self.inner[moves] = states[0], True
        return component

    def positions(self, rows: Iterable[int]) -> Indices:
        """Where these rows stand in `graph`, as far as they do."""
        given = np.zeros(len(self.inner), np.bool_)
        given[np.fromiter(rows, np.intp)] = True
        return np.flatnonzero(given[self.kept])

    def policy(self, by_node: Indices) -> list[int]:
        """From a row of `graph` for each node. In a component, the other unknowns head for the one that leaves."""
        leaving = self.kept[by_node]
        chosen = np.full(self.whole.size, -1, np.intp)
        if self.inner.any():
            towards = self.whole.restricted(self.inner).routes(self.whole.owners[leaving])
            chosen = np.flatnonzero(self.inner)[towards]
        chosen[self.whole.owners[leaving]] = leaving
        return list(chosen.tolist())
