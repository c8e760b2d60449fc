"""Graph questions about finite MDPs, given as moves: a state and the targets it may then reach.

Whether something happens almost surely does not depend on the probabilities, so these answers are
exact and cheap. `routes` takes linear time. The others take one linear pass for each round in which
they split the graph further.
"""

from collections import Counter, defaultdict, deque
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple, Protocol, TypeVar

from .clock import checkpoint

EXIT = -1  # a target outside the graph
_Node = TypeVar("_Node")
_Cause = TypeVar("_Cause")


class Move(Protocol):
    @property
    def state(self) -> int: ...
    @property
    def targets(self) -> tuple[int, ...]: ...


class Edge(NamedTuple):
    state: int
    targets: tuple[int, ...]


class EndComponent(NamedTuple):
    states: list[int]
    moves: list[int]


def _users(moves: Sequence[Move], usable: Iterable[int]) -> defaultdict[int, list[int]]:
    users = defaultdict(list)
    for index in usable:
        for target in moves[index].targets:
            users[target].append(index)
    return users


def routes(
    moves: Sequence[Move],
    usable: Iterable[int],
    goals: Iterable[int] = (EXIT,),
    preferred: Iterable[int] = (),
) -> dict[int, int]:
    """A move towards the goals for each other state that has a path to one, preferred moves first."""
    liked, others = _users(moves, preferred), None
    chosen: dict[int, int] = {}
    order = list(goals)
    seen, followed, widened = set(order), 0, 0
    usable = list(usable)
    size = len({moves[index].state for index in usable} | seen)

    def reach(indices: Iterable[int]) -> None:
        for index in indices:
            state = moves[index].state
            if state not in seen:
                seen.add(state)
                chosen[state] = index
                order.append(state)

    while widened < len(order) < size:
        if followed < len(order):
            reach(liked.get(order[followed], ()))
            followed += 1
        else:
            others = others or _users(moves, usable)
            reach(others.get(order[widened], ()))
            widened += 1
    return chosen


def strong_components(successors: Mapping[int, Iterable[int]]) -> list[list[int]]:
    """Tarjan's algorithm without recursion. A component comes after all that it can reach."""
    low: dict[int, int] = {}
    finished = len(successors)  # above every number given out
    stack: list[int] = []
    components = []
    for root in successors:
        if root in low:
            continue
        low[root] = len(low)
        path = [(root, low[root], len(stack), iter(successors[root]))]
        stack.append(root)
        while path:
            node, number, depth, remaining = path[-1]
            for target in remaining:
                if target not in low:
                    low[target] = len(low)
                    path.append((target, low[target], len(stack), iter(successors[target])))
                    stack.append(target)
                    break
                if low[target] < low[node]:
                    low[node] = low[target]
            else:
                path.pop()
                if low[node] == number:
                    components.append(stack[depth:])
                    low.update(dict.fromkeys(stack[depth:], finished))
                    del stack[depth:]
                else:
                    low[path[-1][0]] = min(low[path[-1][0]], low[node])
    return components


def closed_classes(size: int, moves: Iterable[Move]) -> list[list[int]]:
    """The strongly connected parts that no move leaves, each in ascending order. No move may lead to EXIT."""
    successors: dict[int, set[int]] = {state: set() for state in range(size)}
    for move in moves:
        successors[move.state].update(move.targets)
    parts = map(set, strong_components(successors))
    return [sorted(part) for part in parts if all(successors[state] <= part for state in part)]


def lasting_moves(moves: Sequence[Move], usable: list[int]) -> list[int]:
    """The largest part of `usable` in which every target still has a move."""
    count = Counter([moves[index].state for index in usable])
    dead = list(set().union(*[moves[index].targets for index in usable]).difference(count))
    if not dead:
        return usable
    users, alive = _users(moves, usable), set(usable)
    while dead:
        for index in users.get(dead.pop(), ()):
            if index in alive:
                alive.remove(index)
                state = moves[index].state
                count[state] -= 1
                if not count[state]:
                    dead.append(state)
    return [index for index in usable if index in alive]


def end_components(moves: Sequence[Move], usable: Iterable[int]) -> list[EndComponent]:
    """The maximal end components, each with its states and moves in ascending order."""
    # A move that stands still joins no two states. In a long chain such moves would cost one round each.
    standing: dict[int, list[int]] = {}
    moving = []
    for index in usable:
        if moves[index].targets == (moves[index].state,):
            standing.setdefault(moves[index].state, []).append(index)
        else:
            moving.append(index)
    found = [
        EndComponent(states, sorted([*own, *(index for state in states for index in standing.pop(state, ()))]))
        for states, own in _end_components(moves, moving)
    ]
    return sorted(found + [EndComponent([state], sorted(own)) for state, own in standing.items()])


def _end_components(moves: Sequence[Move], usable: list[int]) -> list[EndComponent]:
    found, pending = [], [usable]
    while pending:
        checkpoint()
        by_state: defaultdict[int, list[int]] = defaultdict(list)
        for index in lasting_moves(moves, pending.pop()):
            by_state[moves[index].state].append(index)
        successors = {q: [r for index in own for r in moves[index].targets] for q, own in by_state.items()}
        for states in strong_components(successors):
            members = set(states)
            own = [index for state in states for index in by_state[state]]
            inside = [index for index in own if members.issuperset(moves[index].targets)]
            if len(inside) == len(own):
                found.append(EndComponent(sorted(states), inside))
            elif inside:
                pending.append(inside)
    return found


def losing_ranks(size: int, moves: Sequence[Move]) -> list[int]:
    """0 where EXIT can be reached almost surely. Elsewhere a rank, such that each move of the state
    has a target of lower positive rank, or only targets of the same rank."""
    users, alive = _users(moves, range(len(moves))), set(range(len(moves)))
    count, ranks, highest = [0] * size, [0] * size, 0
    for move in moves:
        count[move.state] += 1
    lost = [state for state in range(size) if not count[state]]
    while True:
        checkpoint()
        for state in lost:
            ranks[state] = highest + 1
        queue = deque(lost)
        while queue:
            state = queue.popleft()
            highest = ranks[state]
            for index in users.get(state, ()):
                if index in alive:
                    alive.remove(index)
                    owner = moves[index].state
                    count[owner] -= 1
                    if not count[owner] and not ranks[owner]:
                        ranks[owner] = highest + 1
                        queue.append(owner)
        hopeful = routes(moves, alive)
        lost = [state for state in range(size) if not ranks[state] and state not in hopeful]
        if not lost:
            return ranks


def forced(size: int, moves: Sequence[Move]) -> set[int]:
    """The states from which EXIT is reached with positive probability, whatever moves are chosen."""
    return set(forced_towards(size, moves, [EXIT]))


def forced_towards(size: int, moves: Sequence[Move], goals: Sequence[int]) -> list[int]:
    """The same for goals that have no move. Each move of a state in the list may lead to a goal or an earlier one."""
    users, avoiding = _users(moves, range(len(moves))), set(range(len(moves)))
    count = [0] * size
    for move in moves:
        count[move.state] += 1
    found = list(goals)
    for state in found:
        for index in avoiding.intersection(users.get(state, ())):
            avoiding.remove(index)
            count[owner := moves[index].state] -= 1
            if not count[owner]:
                found.append(owner)
    return found[len(goals) :]


def spoiling_ranks(size: int, moves: Sequence[Move]) -> list[int]:
    """0 where all choices reach EXIT almost surely. Elsewhere a rank, such that some move of the state has a
    target of lower positive rank, or only targets of the same rank. The target `size` counts as lower than all."""
    hopeful = forced(size, moves)
    ranks = [0 if state in hopeful else 2 for state in range(size)] + [1]
    for state, index in routes(moves, range(len(moves)), [s for s, rank in enumerate(ranks) if rank]).items():
        ranks[state] = 1 + min(ranks[target] for target in moves[index].targets if target != EXIT and ranks[target])
    return ranks[:size]


def spread_backwards(causes: Mapping[_Node, _Cause], sources: Mapping[_Node, Iterable[_Node]]) -> dict[_Node, _Cause]:
    """These nodes and all that can reach one, each with the nearest cause. `sources` has what leads to each node."""
    found, order = dict(causes), list(causes)
    for node in order:
        for source in sources.get(node, ()):
            if source not in found:
                found[source] = found[node]
                order.append(source)
    return found
