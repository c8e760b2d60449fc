"""The constants of the paper (arXiv 1205.1473), its height k, and its finite MDP.

Nothing here trusts the paper's proofs: every constant is also held against the verified bounds.
"""

from fractions import Fraction
from typing import Any, NamedTuple, cast

from .. import limits
from ..core.bounds import CostBounds
from ..core.claim import Claim, Ends, EndsAt, at_most, intervals_of
from ..core.model import Action, Model
from ..core.reading import fields, integer, items, rational
from ..errors import Malformed, reject
from ..wording import Statement, quoted, text
from .programs import CheckedComponent


class Handover(NamedTuple):
    """The level at which σ takes over."""

    top: int
    above: Fraction  # on Q_fin, σ costs at most slope · j + above
    error: Fraction  # the most that stopping at the top can cost


class CheckedConstants(NamedTuple):
    lower: Fraction  # V if the model is strongly connected, else L
    upper: Fraction  # U
    k: int | None


class CheckedTruncation(NamedTuple):
    constants: str | None  # the kind that gave its height, or None if Q_fin is empty
    strategy: list[list[Action]]  # by state, below the top
    interval: EndsAt


class CheckedPaper(NamedTuple):
    epsilon: Fraction
    connected: bool
    constants: dict[str, CheckedConstants]  # "original" and "sharp", unless Q_fin is empty
    truncation: CheckedTruncation | None

    def statements(self) -> list[Statement]:
        """The conditions show that each constant is large enough, and not that it is the least such."""
        lower_name = "V" if self.connected else "L"
        lines = []
        for kind, (lower, upper, k) in self.constants.items():
            line = f"{kind} constants: {lower_name} <= {text(lower)}, U <= {text(upper)}"
            if k is not None:
                line += f", k = {text(k)} suffices for epsilon = {text(self.epsilon)}"
            lines.append(line)
        if self.truncation:
            lines.append("the Bellman equations of G hold")
        return [Statement("paper", [line]) for line in lines]


class Paper:
    def __init__(
        self, model: Model, bounds: CostBounds, diverges: list[bool], components: list[CheckedComponent], claim: Claim
    ) -> None:
        self.model, self.bounds, self.components, self.claim = model, bounds, components, claim
        self.size = len(model.states)
        self.finite = {q: bounds.slopes.at(q) for q in range(self.size) if not diverges[q]}  # 1/|t_q|
        self.connected = any(len(component.states) == self.size for component in components)

    def check(self, value: Any) -> CheckedPaper:
        raw_epsilon, original, sharp, truncation = fields(value, "paper", "epsilon original sharp truncation")
        epsilon = rational(raw_epsilon, "paper.epsilon")
        if self.model.objective.greatest or self.model.objective.finite_time or len(self.bounds.h) > 2:
            raise Malformed("paper: needs linear bounds on the least cost, without `finite_time`")
        self._check_class()
        self._check_finite_states()
        handovers, constants = {}, {}
        if self.finite:
            lower_name = "V" if self.connected else "L"
            for kind, raw in (("original", original), ("sharp", sharp)):
                raw_lower, raw_upper, raw_k = fields(raw, f"paper.{kind}", f"{lower_name} U k")
                lower, upper = rational(raw_lower, f"paper.{kind}"), rational(raw_upper, f"paper.{kind}")
                k = None if raw_k is None else integer(raw_k, f"paper.{kind}.k", 1)
                if kind == "original":
                    self._check_formulas(lower, upper)
                unit = min(self.finite.values()) if self.connected else 1  # V and U then count levels, not steps
                self._check_lines(lower * unit, upper * unit)
                if k is not None:
                    handovers[kind] = self._check_k(k, epsilon, unit, lower * unit, upper * unit)
                constants[kind] = CheckedConstants(lower, upper, k)
        elif original is not None or sharp is not None:
            raise Malformed("paper: there are no constants where Q_fin is empty")
        truncated = None if truncation is None else self._check_truncation(truncation, handovers)
        return CheckedPaper(epsilon, self.connected, constants, truncated)

    def _check_class(self) -> None:
        for a in self.model.actions:
            mixed = len(a.outcomes) > 1 and len(self.model.actions_of[a.state]) > 1
            jumps = any(abs(d) > 1 for _, d, _ in a.outcomes)
            if a.costs != [1] or a.stop or (a.low, a.high) != (1, None) or mixed or jumps:
                reject("paper-class", f"{self.model.title(a)} is not of the paper's kind")

    def _check_finite_states(self) -> None:
        for state, name in enumerate(map(quoted, self.model.states)):
            if state in self.finite:
                if len(set(self.bounds.strategy[state])) > 1:
                    reject("paper-counterless", f"at {name} the strategy depends on the counter")
            else:
                entries = self.bounds.lower.table[state]
                if any(e is not None for e in entries[min(self.size, self.bounds.shape.height) - 1 :]):
                    reject("paper-infinite", f"{name} is not shown infinite from level {self.size} on")

    def _check_formulas(self, lower: Fraction, upper: Fraction) -> None:
        n, actions = self.size, self.model.actions
        if self.connected:
            least_lower, least_upper = self.components[0].trend.span, _component_u(self.components[0])
        else:
            slowest = max(c.rate.value for c in self.components if c.rate is not None)  # 1/|x̄_0|
            kept = [c for c in self.components if c.rate and c.rate.value == self.finite.get(c.states[0])]
            waiting = 4 * _inverse_square(_rarest_path(actions, n) / n)
            least_upper = slowest * (2 * n + max(map(_component_u, kept)) + waiting)
            switches = 8 * n * _inverse_square(_rarest_path(actions, n) / (2 * n))
            per_switch = slowest * max(waiting, 1 + max(c.trend.span for c in self.components))
            least_lower = per_switch * switches + slowest * (n + upper)
        if lower < least_lower:
            reject("paper-lower-formula", f"{text(lower)} is less than the formula's {text(least_lower)}")
        if upper < least_upper:
            reject("paper-upper-formula", f"U = {text(upper)} is not shown to reach its formula")

    def _check_lines(self, below: Fraction, above: Fraction) -> None:
        for state, slope in self.finite.items():
            for level, _ in enumerate(self.bounds.lower.table[state], 1):
                where = self.model.place(state, level)
                if not at_most(slope * level - below, self.bounds.lower.at(state, level)):
                    reject("paper-lower-line", f"at {where} the lower bound is more than {text(below)} below the line")
                if not at_most(self.bounds.upper.at(state, level), slope * level + above):
                    reject("paper-upper-line", f"at {where} the upper bound is more than {text(above)} above the line")

    def _check_k(self, k: int, epsilon: Fraction, unit: Fraction | int, below: Fraction, above: Fraction) -> Handover:
        state, counter = self.claim.state, self.claim.counter
        top = counter + k
        start = self.finite[state] * counter if state in self.finite else max(self.finite.values()) * self.size
        room = unit * top - below
        too_low = counter < 1 or room <= 0 or (len(self.finite) < self.size and top < self.size)
        error = epsilon if too_low else (start + above) * (above + below) / room
        if too_low or error > epsilon:
            reject("paper-k", f"k = {text(k)} does not suffice for epsilon = {text(epsilon)}")
        return Handover(top, above, error)

    def _check_truncation(self, value: Any, handovers: dict[str, Handover]) -> CheckedTruncation:
        kind, raw_denominator, raw_rows, raw_strategy = fields(value, "G", "constants denominator rows strategy")
        if kind not in (list(handovers) if self.finite else [None]):
            raise Malformed("G.constants: expected the name of constants that have a k, or null if Q_fin is empty")
        handover = handovers.get(kind)
        top = handover.top if handover else self.size
        denominator = integer(raw_denominator, "G.denominator", 1)
        # Levels 0 … top, times the denominator.
        table: list[list[Fraction | int | None]] = []
        for state, row in enumerate(items(raw_rows, "G.rows", self.size)):
            entries = [None if e == "inf" else integer(e, "G.rows") for e in items(row, "G.rows", top - 1)]
            cap = (
                (self.finite[state] * top + handover.above) * denominator if handover and state in self.finite else None
            )
            table.append([0, *entries, cap])

        def after(action: Action, level: int) -> Fraction | None:
            total = Fraction(denominator)
            for p, d, r in action.outcomes:
                if (entry := table[r][level + d]) is None:
                    return None
                total += p * entry
            return total

        actions = self.model.actions
        strategy = [
            [actions[integer(raw, "G.strategy", 0, len(actions) - 1)] for raw in items(row, "G.strategy", top - 1)]
            for row in items(raw_strategy, "G.strategy", self.size)
        ]
        for state, played in enumerate(strategy):
            for level, chosen in enumerate(played, 1):
                own, where = table[state][level], self.model.place(state, level)
                if own is None and self.bounds.lower.at(state, level) is not None:
                    reject("truncation-infinite", f"nothing shows that {where} is infinite")
                if chosen.state != state or (own is not None and own != after(chosen, level)):
                    reject("truncation-equality", f"at {where}, [{quoted(chosen.label)}] does not attain the entry")
                for action in self.model.actions_of[state]:
                    if own is not None and not at_most(Fraction(own), after(action, level)):
                        reject("truncation-least", f"at {where}, [{quoted(action.label)}] is below the entry")

        def interval(state: int, level: int) -> Ends:
            lower, upper = intervals_of(self.bounds)(state, level)
            if lower is None or level not in range(1, top):
                return lower, upper
            nu = Fraction(cast(int, table[state][level]), denominator)  # finite, since the lower bound is
            if handover is None:
                return nu, nu
            if (state, level) == (self.claim.state, self.claim.counter):
                return max(lower, nu - handover.error), nu
            return lower, nu

        return CheckedTruncation(kind, strategy, interval)


def _rarest_path(actions: list[Action], length: int) -> Fraction:
    """p_min to the power `length`."""
    least = min(p for action in actions for p, _, _ in action.outcomes)
    limits.on_power((least.denominator.bit_length() - 1) * length)
    return least**length


def _component_u(component: CheckedComponent) -> Fraction:
    n = len(component.states)
    return component.trend.span + 2 * n + 4 * _inverse_square(_rarest_path(component.actions, n) / n)


def _inverse_square(x: Fraction) -> Fraction:
    """At least 1/(1 - exp(-x))² for 0 < x ≤ 1: the series alternates, and stops on a negative term."""
    total, term, index = Fraction(0), x, 1
    while term * 10**30 > x:
        following = term * x / (index + 1)
        total += term - following
        term, index = following * x / (index + 2), index + 2
    return 1 / total**2
