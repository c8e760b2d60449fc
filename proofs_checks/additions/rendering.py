"""That the plain model says what the written one says (Theorem 21).

The checker takes each step itself: it shifts or mirrors the counter, discounts, and follows the helper states. The
plain model only says where it has cut the actions.
"""

from collections.abc import Iterator
from fractions import Fraction

from .. import limits
from ..core.claim import Claim
from ..core.model import Action, Model, values_at
from ..errors import Malformed, reject
from ..wording import quoted, text
from .polynomials import Polynomial, degree
from .written import WrittenAction, WrittenModel, WrittenOutcome


def folded(model: Model, state: int, counter: int) -> tuple[int, int]:
    """The plain model's state and level."""
    level = counter - model.offset
    return (state + model.mirrored, 1 - level) if level < 1 and model.mirrored else (state, level)


def numbers_of(action: Action) -> list[Polynomial]:
    """The cost, the time, the weight of the stop and that of each outcome."""
    return action.varying or [action.costs, [action.time], [action.stop], *([p] for p, _, _ in action.outcomes)]


class Rendering:
    def __init__(self, written: WrittenModel) -> None:
        self.written, self.model = written, written.model
        self.model.mirrored = written.mirrored
        self._sound_from = {helper: self._lowest_sound_level(helper) for helper in written.helpers}

    def check(self, claim: Claim) -> None:
        model, written = self.model, self.written
        if not written.is_own(model.unfolded(claim.state, claim.counter)[0]):
            raise Malformed("claim.state: not one of the author's states")
        if claim.counter < 1 and not written.ends_below:
            raise Malformed("claim.counter: below the counter's range")
        waiting = {(action.state, action.label, action.low): action for action in model.actions}
        matched = set[Action]()
        for action in written.actions:
            for piece in self._pieces(action, waiting):
                matched.add(piece)
                self._check_piece(action, piece)
        made_up = {*written.helpers, written.missed}
        fillers = set[Action]()
        for extra in (action for action in model.actions if action not in matched and action.state not in made_up):
            if extra.stop == 1 and not extra.varying:
                fillers.add(extra)
            else:
                reject("written-cover", f"{model.title(extra)} is not in the written model, and does not simply stop")
        for staying in model.actions_of[written.missed] if written.missed is not None else ():
            if staying.stop or staying.varying or any(target != staying.state for _, _, target in staying.outcomes):
                reject("written-end", f"by {model.title(staying)} a run that has missed its end can still stop")
        if not model.average:  # there `average-closed` sees to it
            self._check_range(claim, fillers)

    def _pieces(self, action: WrittenAction, waiting: dict[tuple[int, str, int], Action]) -> Iterator[Action]:
        """The plain actions that stand for it, one after the other on each side."""
        model = self.model
        low, high = (None if end is None else end - model.offset for end in (action.low, action.high))
        sides = [(action.state, 1 if low is None else max(1, low), high)]
        if model.mirrored:
            nearest, farthest = 1 if high is None else max(1, 1 - high), None if low is None else 1 - low
            sides.append((action.state + model.mirrored, nearest, farthest))
        for state, level, last in sides:
            while last is None or level <= last:
                piece = waiting.pop((state, action.label, level), None)
                if piece is None or (last is not None and (piece.high is None or piece.high > last)):
                    where = f"{model.place(state, level)}, action [{quoted(action.label)}]"
                    reject(
                        "written-cover", f"at {where}: no plain action begins there and stays within the written one"
                    )
                    break
                yield piece
                if piece.high is None:
                    break
                level = piece.high + 1

    def _check_piece(self, action: WrittenAction, piece: Action) -> None:
        """Two polynomials that agree at more levels than their degree agree at all."""
        theirs = numbers_of(piece)
        ours = [action.cost, action.time, *(outcome.weight for outcome in action.outcomes)]
        going_on = [outcome for outcome in action.outcomes if not self._stops(outcome)]
        if len(going_on) != len(piece.outcomes):
            reject("written-move", f"at {self.model.move(piece, piece.low)}: it has other outcomes than are written")
            return
        for outcome, (_, change, target) in zip(going_on, piece.outcomes):
            if not self._lands_as_written(outcome, piece, change, target):
                reject(
                    "written-move", f"at {self.model.move(piece, piece.low)}: an outcome does not lead where written"
                )
        levels = piece.among(range(1, piece.low + 1 + max(map(degree, ours)) + max(map(degree, theirs))))
        first, step = self._counter(piece, piece.low), -1 if piece.state != action.state else 1
        counters = range(first, first + step * len(levels), step)
        written, plain = (
            zip(*(values_at(each, counters) for each in ours)),
            zip(*(values_at(e, levels) for e in theirs)),
        )
        times = list[Fraction]()
        for level, (cost, time, *weights), (plain_cost, plain_time, *plain_weights) in zip(levels, written, plain):
            where, whole = self.model.move(piece, level), sum(weights, Fraction(0))
            if not whole:
                reject("written-numbers", f"at {where}: the written weights sum to 0")
                return
            times.append(time / whole)
            kept, lost = self._discounted(whole, time, times, where)
            stop = lost + kept * sum(w for w, outcome in zip(weights, action.outcomes) if self._stops(outcome))
            moves = [kept * w for w, outcome in zip(weights, action.outcomes) if not self._stops(outcome)]
            pairs = [(cost, plain_cost), *zip([stop, *moves], plain_weights)]
            pairs += [(time, plain_time)] if self.model.average or self.model.is_timed else []
            written_whole, plain_whole = stop + sum(moves), sum(plain_weights)
            if not written_whole or any(one * plain_whole != other * written_whole for one, other in pairs):
                reject("written-numbers", f"at {where}: its cost, time or probabilities are not the written ones")

    def _discounted(
        self, whole: Fraction, time: Fraction, times: list[Fraction], where: str
    ) -> tuple[Fraction, Fraction]:
        """The factor on each weight, and the weight of the stop that stands for the discount."""
        factor, rate, duration = self.written.factor, self.written.rate, time / whole
        if (factor or rate) and (duration < 0 or (factor and (duration != times[0] or duration.denominator > 1))):
            reject("written-time", f"at {where}: the time {text(duration)} does not suit the discount")
        if factor:
            limits.on_discount(factor.denominator.bit_length() * abs(int(duration)))
            kept = factor ** int(duration)
            return kept, (1 - kept) * whole
        return Fraction(1), (rate or 0) * time

    def _stops(self, outcome: WrittenOutcome) -> bool:
        """In the plain model. There the ends that are not asked about lead to the state `missed`."""
        return outcome.target is None and self.written.end in (None, outcome.end)

    def _counter(self, piece: Action, level: int) -> int:
        return self.model.unfolded(piece.state, level)[1]

    def _lands_as_written(self, outcome: WrittenOutcome, piece: Action, change: int, target: int) -> bool:
        """Both landings are linear in the level, so two levels decide."""
        if outcome.target is None:
            return target == self.written.missed
        if target in self.written.settings and piece.low + change < self._sound_from[target]:
            return False
        for level in piece.among(range(1, piece.low + 2)):
            landing = self.written.settings.get(target) or self.model.unfolded(target, level + change)
            if landing != (outcome.target, outcome.amount + (0 if outcome.is_set else self._counter(piece, level))):
                return False
        return True

    def _lowest_sound_level(self, helper: int) -> int:
        """From this level on, the helper state leads straight to its configuration, for free and in no time."""
        target, level = folded(self.model, *self.written.settings[helper])
        steps = {(-1, helper): (level + 2, None), (-1, target): (level + 1, level + 1), (0, target): (level, level)}
        steps[1, helper] = 1, level - 1
        lowest = 1
        for action in self.model.actions_of[helper]:
            first, last = steps.get(action.outcomes[0][1:], (1, 0)) if len(action.outcomes) == 1 else (1, 0)
            is_inside = first <= action.low and (last is None or (action.high is not None and action.high <= last))
            is_free = not (any(action.costs) or action.time or action.stop or action.varying)
            if not (is_inside and is_free):
                lowest = max(lowest, limits.MAX_LEVEL + 2 if action.high is None else action.high + 1)
        if lowest > level + 1:
            where = self.model.place(target, level)
            reject("written-set", f"from above, {self.model.name(helper)} does not lead straight to {where}")
        return min(lowest, level + 1)

    def _check_range(self, claim: Claim, fillers: set[Action]) -> None:
        """One level, the summit, stands for itself and all above it. That can only add paths."""
        model, may_fall = self.model, self.written.ends_below
        falling = (a for a in model.actions if not may_fall and any(a.low + d < 1 for _, d, _ in a.outcomes))
        if claim.counter < 1 or not (fillers or any(falling)):
            return
        summit = model.tail_level + model.drop
        limits.on_search(len(model.states) * summit)
        enabled: dict[int, list[list[Action]]] = {}
        reached = {start := (claim.state, min(claim.counter, summit))}
        for state, level in (order := [start]):
            if state not in enabled:
                enabled[state] = _by_level(model.actions_of[state], summit)
            for action in enabled[state][level]:
                if action in fillers or (not may_fall and any(level + d < 1 for _, d, _ in action.outcomes)):
                    reject(
                        "written-range", f"a run can get to {model.move(action, level)}, and cannot go on as written"
                    )
                    return
                for _, change, target in action.outcomes:
                    lowest = min(level + change, summit)
                    landings = {(target, j) for j in range(max(1, lowest), (summit if level == summit else lowest) + 1)}
                    order += sorted(landings - reached)
                    reached |= landings


def _by_level(actions: list[Action], summit: int) -> list[list[Action]]:
    enabled: list[list[Action]] = [[] for _ in range(summit + 1)]
    for action in actions:
        for level in action.among(range(1, summit + 1)):
            enabled[level].append(action)
    return enabled
