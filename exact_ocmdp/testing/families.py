"""The models of the suite. Each function sets one trap, at a scale that its family gives for each size.

Every number is a fraction over a power of two, so that doubles hold a model exactly unless its family says otherwise.
An average's start is reached again under every policy, except in `crossroads`.
"""

from collections.abc import Callable, Sequence
from fractions import Fraction
from random import Random
from typing import NamedTuple

from ..model.explicit import Asked, ExplicitMdp, ListedAction, staying

HALF, QUARTER = Fraction(1, 2), Fraction(1, 4)
WON, LOST = 0, 1  # the first two states of the models that have ends
_Moves = list[list[ListedAction]]
_Number = Fraction | int


def _move(cost: _Number, *outcomes: tuple[_Number, int], rest: int) -> ListedAction:
    """The probability that the outcomes leave goes to `rest`."""
    targets: dict[int, Fraction] = {}
    for p, target in (*outcomes, (1 - sum(p for p, _ in outcomes), rest)):
        if p:
            targets[target] = targets.get(target, Fraction(0)) + p
    return ListedAction(Fraction(cost), targets)


def _draw(random: Random, low: int, high: int) -> int:
    return low + int(random.random() * (high - low + 1))


def _with_ends(moves: _Moves, start: int, asked: Asked) -> ExplicitMdp:
    """The moves are those of the states from 2 on. Only a probability tells the two ends apart."""
    goal = [WON] if asked.is_probability else [WON, LOST]
    has_goal = asked.discount == 1
    return ExplicitMdp([[staying(WON)], [staying(LOST)], *moves], frozenset(goal if has_goal else ()), start, asked)


def _endless(moves: _Moves, asked: Asked) -> ExplicitMdp:
    return ExplicitMdp(moves, frozenset(), 0, asked)


def _on_a_line(length: int) -> Callable[[int], int]:
    """The state at each position from 1 to the length. Below it is lost, and above it won."""
    return lambda position: LOST if position < 1 else WON if position > length else position + 1


def fair_walk(length: int, asked: Asked, random: Random) -> ExplicitMdp:
    at, positions = _on_a_line(length), range(1, length + 1)
    moves = [
        [_move(1, (HALF, at(j + 1)), rest=at(j - 1)), _move(1, (QUARTER, at(j + 1)), (QUARTER, at(j - 1)), rest=at(j))]
        for j in positions
    ]
    return _with_ends(moves, at(_draw(random, length // 3, length // 2)), asked)


def setbacks(length: int, asked: Asked, random: Random) -> ExplicitMdp:
    """After Haddad and Monmege: each end takes so many successes in a row, and a failure leads back to the start."""
    start, bias = 2, Fraction(_draw(random, 9, 13), 16)

    def arm(first: int, end: int) -> _Moves:
        return [[_move(0, (HALF, start), rest=first + i + 1 if i < length - 1 else end)] for i in range(length)]

    choices = [_move(0, (p, 3), rest=3 + length) for p in (bias, bias - QUARTER)]
    return _with_ends([choices, *arm(3, WON), *arm(3 + length, LOST)], start, asked)


def patient_discount(_: int, asked: Asked, random: Random) -> ExplicitMdp:
    """A ring on which all costs are alike, so that the iterates creep up together."""
    moves = [[_move(_draw(random, 8, 12), (HALF, q), rest=(q + step) % 6) for step in (1, 2)] for q in range(6)]
    return _endless(moves, asked)


def slow_mixing(bits: int, asked: Asked, random: Random) -> ExplicitMdp:
    """A cheap pair of states and a dear one, between which a run seldom changes."""
    rare, dear = HALF**bits, _draw(random, 5, 9)
    moves = [
        [_move(1 if q < 2 else dear, (odds * rare, (q + 2) % 4), (HALF, q), rest=q ^ 1) for odds in (1, 1 + q)]
        for q in range(4)
    ]
    return _endless(moves, asked)


def near_tie(bits: int, asked: Asked, random: Random) -> ExplicitMdp:
    """In each of the many rounds of a run, one action is better by a hair. In all it is better by 2^-10."""
    rare, hair, first = HALF**bits, HALF**10, 0 if asked.is_long_run else 2
    length = _draw(random, 3, 6)
    moves = []
    for i in range(length):
        following = first + (i + 1) % length
        if asked.is_long_run:
            moves.append([_move(0, (rare * odds, length), (HALF, 0), rest=following) for odds in (1, 1 + hair)])
        elif asked.discount != 1:
            moves.append([_move(cost, rest=following) for cost in (rare, rare * (1 + hair))])
        else:
            moves.append([_move(rare, (rare, WON), (rare * odds, LOST), rest=following) for odds in (1, 1 + hair)])
    if asked.is_long_run:
        return _endless([*moves, [_move(1, (rare, 0), rest=length)]], asked)
    return _with_ends(moves, first, asked)


def exact_ties(length: int, asked: Asked, random: Random) -> ExplicitMdp:
    """Walking one, two or three steps costs the same per step, on lanes whose values are rounded differently."""
    at, price = _on_a_line(length), _draw(random, 1, 5)
    slip = Fraction(_draw(random, 1, 3) * 2 + 1, 16)
    moves = [
        [_move(price * step, (slip, at(j)), rest=at(j + step)) for step in (1, 2, 3) if j + step <= length + 1]
        for j in range(1, length + 1)
    ]
    return _with_ends(moves, at(1), asked)


def free_cycle(length: int, asked: Asked, random: Random) -> ExplicitMdp:
    """A ring that costs nothing, and a few ways off it. Every state of the ring looks as good as the next."""
    exits = {0, _draw(random, 1, length - 1), length // 2}
    moves = []
    for i in range(length):
        moves.append([_move(0, rest=2 + (i + 1) % length), _move(0, rest=2 + i)])
        if i in exits:
            moves[-1].append(_move(_draw(random, 2, 9), (Fraction(_draw(random, 1, 7), 8), WON), rest=LOST))
    entry = [_move(1, (QUARTER, WON), rest=2)]
    return _with_ends([*moves, entry], 2 + length, asked)


def dead_end(bits: int, asked: Asked, random: Random) -> ExplicitMdp:
    """The cheap action risks a state that never ends. Further on, that risk cannot be avoided."""
    trap, length = 2, 4 + bits
    moves = [[_move(1, rest=trap)]]
    for i in range(length):
        risky = _move(1, (HALF**bits, trap), rest=WON)
        onward = _move(_draw(random, 2, 5), rest=2 + i if i else WON)
        moves.append([onward] if i < 2 else [risky, onward] if i < length - 2 else [risky])
    return _with_ends(moves, _draw(random, 5, length), asked)


def free_dead_end(length: int, asked: Asked, random: Random) -> ExplicitMdp:
    """A state that never ends costs nothing, which still makes a run that goes there infinitely costly."""
    trap, at = 2, _on_a_line(length + 1)
    moves = [[_move(0, rest=trap), _move(_draw(random, 1, 9), rest=at(j + 1))] for j in range(2, length + 2)]
    moves[-1] = moves[-1][1:]
    return _with_ends([[staying(trap)], *moves], at(2), asked)


def long_odds(length: int, asked: Asked, random: Random) -> ExplicitMdp:
    at = _on_a_line(length)
    odds = (QUARTER, Fraction(_draw(random, 1, 3), 16))
    return _with_ends(
        [[_move(0, (p, at(j + 1)), rest=at(j - 1)) for p in odds] for j in range(1, length + 1)], at(1), asked
    )


def ring(period: int, asked: Asked, random: Random) -> ExplicitMdp:
    """Two lanes round a ring. Whatever is played, a run is back at the start after exactly one period."""

    def at(step: int, lane: int) -> int:
        return 0 if step % period == 0 else 2 * step - 1 + lane

    moves = []
    for state in range(2 * period - 1):
        step = (state + 1) // 2
        toll = 0 if state else 20
        moves.append([_move(toll + _draw(random, 0, 4), (p, at(step + 1, 0)), rest=at(step + 1, 1)) for p in (1, HALF)])
    return _endless(moves, asked)


def corridor(length: int, asked: Asked, random: Random) -> ExplicitMdp:
    """Nothing happens for many steps, and all is decided in the last one."""
    at = _on_a_line(length)
    last = [
        _move(_draw(random, 1, 4) + 4 * i, (Fraction(_draw(random, 1, 3) + 4 * i, 8), WON), rest=LOST) for i in (0, 1)
    ]
    return _with_ends([*([_move(0, rest=at(j + 1))] for j in range(1, length)), last], at(1), asked)


def rare_exit(bits: int, asked: Asked, random: Random) -> ExplicitMdp:
    rare, length = HALF**bits, _draw(random, 2, 4)
    moves = [
        [
            _move(_draw(random, 1, 3), (rare * odds, WON), (rare, LOST), rest=2 + (i + 1) % length)
            for odds in (1, _draw(random, 2, 5))
        ]
        for i in range(length)
    ]
    return _with_ends(moves, 2, asked)


def leaps(length: int, asked: Asked, random: Random) -> ExplicitMdp:
    """Jumps over a third of the line, which overshoot its ends, beside small steps."""
    at, far = _on_a_line(length), length // 3 + _draw(random, 0, 1)
    moves = [
        [
            _move(1, (QUARTER, at(j + far)), (HALF, at(j - far)), rest=at(j - 1)),
            _move(2, (HALF, at(j + 2)), rest=at(j - 1)),
        ]
        for j in range(1, length + 1)
    ]
    return _with_ends(moves, at(length // 2), asked)


def _tangle(size: int, first: int, random: Random, fallback: Callable[[int], int]) -> _Moves:
    """From one to four actions a state, which lead a few states up or down, and to the state's fallback."""

    def action(state: int) -> ListedAction:
        near = (min(first + size - 1, max(first, state + _draw(random, -3, 3))) for _ in range(2))
        outcomes = [(Fraction(_draw(random, 1, 5), 16), target) for target in near]
        return _move(_draw(random, 1, 9), *outcomes, rest=fallback(state))

    return [[action(state) for _ in range(_draw(random, 1, 4))] for state in range(first, first + size)]


def plain(size: int, asked: Asked, random: Random) -> ExplicitMdp:
    if asked.is_long_run or asked.discount != 1:
        return _endless(_tangle(size, 0, random, lambda state: max(0, state - 3)), asked)
    moves = _tangle(size, 2, random, lambda state: state - 3 if state > 4 else state % 2)
    return _with_ends(moves, size + 1, asked)


def open_goal(size: int, asked: Asked, random: Random) -> ExplicitMdp:
    """The goal has actions of its own, which cost something and lead away."""
    closed = plain(size, asked, random)
    moves = [[_move(7, rest=LOST), _move(3, rest=2)] if q in closed.goal else own for q, own in enumerate(closed.moves)]
    return closed._replace(moves=moves)


def nested_traps(depth: int, asked: Asked, random: Random) -> ExplicitMdp:
    """Each floor can wait, or risk falling to the one below. A search rules out only one floor in each round."""
    trap = 2
    floors = [[_move(0, rest=trap + i), _move(1, (HALF, WON), rest=trap + i - 1)] for i in range(1, depth + 1)]
    safe = _move(_draw(random, 20, 40), (HALF if asked.is_probability else 1, WON), rest=LOST)
    return _with_ends([[staying(trap)], *floors, [safe, _move(1, rest=trap + depth)]], trap + depth + 1, asked)


def _repriced(listed: ExplicitMdp, price: Callable[[], Fraction]) -> ExplicitMdp:
    moves = [
        own if q in listed.goal else [move._replace(cost=price()) for move in own] for q, own in enumerate(listed.moves)
    ]
    return listed._replace(moves=moves)


def earnings(size: int, asked: Asked, random: Random) -> ExplicitMdp:
    """Most steps earn. Where there is a goal, every policy gets there."""
    return _repriced(plain(size, asked, random), lambda: Fraction(_draw(random, -9, 3)))


def small_change(size: int, asked: Asked, random: Random) -> ExplicitMdp:
    return _repriced(plain(size, asked, random), lambda: Fraction(2 * _draw(random, 0, 127) + 1, 128))


def wide_choice(actions: int, asked: Asked, random: Random) -> ExplicitMdp:
    """Each state has many actions, and just one of them is the best."""
    has_goal, states = not asked.is_long_run and asked.discount == 1, range(8)

    def action(state: int, rank: int) -> ListedAction:
        odds = Fraction(_draw(random, 1, 8) + 8 * rank, 2**10)
        if has_goal:
            return _move(1 + rank, (odds, WON), (QUARTER, LOST), rest=2 + (state + 1) % len(states))
        return _move(_draw(random, 1, 3) + 4 * rank, (odds, 0), rest=(state + 1) % len(states))

    moves = [[action(state, rank) for rank in range(actions)] for state in states]
    return _with_ends(moves, 2, asked) if has_goal else _endless(moves, asked)


def crossroads(rooms: int, asked: Asked, random: Random) -> ExplicitMdp:
    """A hall with doors into rooms that are never left. Each room is a pair of states with an average of its own."""
    moves: _Moves = []
    for i in range(rooms):
        room, next_room = rooms + 2 * i, rooms + 2 * ((i + 1) % rooms)
        moves.append([_move(_draw(random, 0, 30), (p, room), rest=next_room) for p in (QUARTER, 1 - QUARTER)])
        moves[-1] += [_move(0, (HALF, room), rest=i + 1)] if i + 1 < rooms else []
    for i in range(rooms):
        room, rent = rooms + 2 * i, 4 * i + _draw(random, 1, 3)
        moves.append([_move(rent, (p, room), rest=room + 1) for p in (QUARTER, HALF)])
        moves.append([_move(rent + 2, (HALF, room), rest=room + 1)])
    return _endless(moves, asked)


class Family(NamedTuple):
    build: Callable[[int, Asked, Random], ExplicitMdp]
    trap: str
    questions: str
    scales: Sequence[int]  # by size
    mistake: str
    beyond_doubles: str = ""  # why doubles may fail at the largest size
    discount: Callable[[int], Fraction] = lambda scale: Fraction(15, 16)


_COSTS, _CHANCES = "min_cost max_cost", "min_probability max_probability"
_AVERAGES, _DISCOUNTS = "min_average max_average", "min_discounted max_discounted"

FAMILIES = (
    Family(
        plain, "bookkeeping", f"{_COSTS} {_CHANCES} {_DISCOUNTS} {_AVERAGES}", (6, 40, 200),
        "The solver has a basic fault, such as the wrong optimum, or a wrong filler for an action that a state lacks.",
    ),
    Family(
        open_goal, "bookkeeping", "min_cost max_cost min_probability", (6, 40, 200),
        "The run is not ended at the goal, whose own actions cost something and lead away.",
    ),
    Family(
        fair_walk, "slow_convergence", f"{_COSTS} {_CHANCES}", (12, 100, 400),
        "Iteration stops once a sweep changes little, although a fair walk leaves it far from the value.",
    ),
    Family(
        setbacks, "slow_convergence", _CHANCES, (8, 20, 60),
        "Iteration stops once a sweep changes little, although almost every run is still going round.",
        "a run takes some 2^60 steps, so that a sweep or a linear solve loses all digits.",
    ),
    Family(
        patient_discount, "slow_convergence", _DISCOUNTS, (6, 11, 16),
        "The stopping rule or the cap on iterations does not allow for a discount close to 1.",
        discount=lambda bits: 1 - HALF**bits,
    ),
    Family(
        slow_mixing, "slow_convergence", _AVERAGES, (6, 12, 20),
        "The average is read off before the run has mixed between two parts that it seldom leaves.",
    ),
    Family(
        near_tie, "near_ties", f"{_COSTS} max_probability min_discounted max_average", (6, 14, 22),
        "A better action is taken for a tie, because it gains little in one step, though much in all.",
        discount=lambda bits: 1 - HALF**bits,
    ),
    Family(
        exact_ties, "near_ties", _COSTS, (8, 60, 300),
        "Policy iteration keeps switching between actions that are equally good, and differ only by rounding.",
    ),
    Family(
        free_cycle, "free_cycles", f"min_cost {_CHANCES}", (4, 30, 300),
        "A cycle that costs nothing is taken for a way to the goal, or keeps a bound from converging.",
    ),
    Family(
        dead_end, "infinite_values", _COSTS, (2, 20, 45),
        "A small risk of never reaching the goal is given a finite cost, where it makes the value infinite.",
    ),
    Family(
        free_dead_end, "infinite_values", _COSTS, (3, 30, 300),
        "A run that never reaches the goal is counted at the little that it pays, and not as infinitely costly.",
    ),
    Family(
        long_odds, "tiny_probabilities", _CHANCES, (10, 120, 700),
        "An absolute tolerance, or dropping small numbers, loses every digit of a tiny probability.",
        "the value is below the smallest double.",
    ),
    Family(
        ring, "periods", _AVERAGES, (2, 7, 60),
        "Relative value iteration never settles, because every policy is periodic.",
    ),
    Family(
        corridor, "periods", "min_cost max_probability max_discounted", (4, 40, 400),
        "Iteration stops because the start has not changed, or after too few sweeps for the news to get there.",
        discount=lambda length: Fraction(63, 64),
    ),
    Family(
        rare_exit, "rare_exits", f"{_COSTS} {_CHANCES}", (8, 24, 60),
        "A loop that is left very seldom is taken for one that is never left, or its value is not waited for.",
        "1 - 2^-60 is rounded to 1, so the arrays are not the model.",
    ),
    Family(
        leaps, "large_jumps", "min_cost max_probability min_discounted", (9, 45, 150),
        "The solver counts on transitions between near states, or mistreats several that lead to the same one.",
    ),
    Family(
        nested_traps, "nested_traps", "min_cost max_probability", (4, 8, 16),
        "The search for the states that surely reach the goal stops before it has ruled out all the others.",
    ),
    Family(
        earnings, "negative_costs", f"{_COSTS} {_DISCOUNTS} {_AVERAGES}", (6, 40, 200),
        "A cost loses its sign, or a value is taken to be at least 0.",
    ),
    Family(
        small_change, "fractional_costs", f"{_COSTS} min_discounted max_average", (6, 40, 200),
        "A cost is rounded, or stored as an integer.",
    ),
    Family(
        wide_choice, "many_actions", f"{_COSTS} max_probability min_discounted max_average", (7, 20, 70),
        "Only some of a state's actions are read.",
    ),
    Family(
        crossroads, "closed_classes", _AVERAGES, (2, 4, 9),
        "All states are given one average, although a run can settle in one of several closed classes.",
    ),
)  # fmt: skip
