"""The quantities of the paper for one model, read from a certificate that the checker has accepted."""

from dataclasses import dataclass, field
from fractions import Fraction
from typing import NamedTuple

from proofs_checks.additions.paper import CheckedPaper
from proofs_checks.additions.programs import CheckedComponent, Optimum

from ..base.display import Displayable
from ..base.errors import InputError, LimitReached
from ..base.files import FilePath
from ..base.given import Number
from ..base.limits import DEFAULT_MAX_SIZE
from ..base.rationals import ZERO, to_fmpq, to_fraction, with_unlimited_repr
from ..certificate.result import Result
from ..model.abilities import why_not
from ..model.configurations import Start
from ..model.model import Model
from ..model.question import DEFAULT_EPSILON, Query
from ..solver.problem import Problem
from .constants import rounded_up, why_no_constants
from .study import Study, rough_bounds


@with_unlimited_repr
class Constraint(NamedTuple):
    """A row of the program 𝓛: z_state ≤ -x + drift + Σ probability · z_target."""

    state: str
    action: str
    drift: Fraction
    successors: dict[str, Fraction]
    slack: Fraction
    dual: Fraction


@with_unlimited_repr
class ComponentAnalysis(NamedTuple):
    """A maximal end component."""

    states: list[str]
    program: list[Constraint]
    trend: Fraction  # x̄
    potentials: dict[str, Fraction]  # z̄
    support: list[str]  # the paper's D
    V: Fraction
    rate: Fraction | None  # the cost per level of descent, where the trend is negative


@with_unlimited_repr
class RateProgram(NamedTuple):
    """Maximise g subject to z_state ≤ cost + drift·g + Σ probability · z_target. Its optimum is the rate."""

    rows: list[Constraint]
    costs: list[Fraction]
    potentials: dict[str, Fraction]


@with_unlimited_repr
class Constants(NamedTuple):
    """Strongly connected: (i - V)/|x̄| ≤ Val ≤ (i + U)/|x̄|. Otherwise: i/|t_q| - L ≤ Val ≤ i/|t_q| + U."""

    V: Fraction | None
    L: Fraction | None
    U: Fraction
    k: int | None  # None if the value at the start is 0 or infinite


@dataclass(frozen=True, repr=False)
class Analysis(Displayable):
    epsilon: Fraction
    components: list[ComponentAnalysis]
    case: str | None  # "A" or "B" if the model is strongly connected
    slopes: dict[str, Fraction]  # on Q_fin
    sigma: dict[str, str]
    paper: Constants | None
    sharp: Constants | None
    why_not: str | None  # why `paper` is None
    result: Result  # the verified linear bounds; at high levels its strategy is σ
    lines_from: int = 1  # the counter from which the lines hold on all of Q_fin
    rate_programs: list[RateProgram | None] = field(default_factory=list)  # one for each component

    @property
    def q_fin(self) -> list[str]:
        return list(self.slopes)

    @property
    def t(self) -> dict[str, Fraction]:
        """Left out where the value stays bounded."""
        return {state: -1 / slope for state, slope in self.slopes.items() if slope}

    def save_certificate(self, path: FilePath) -> None:
        self.result.save_certificate(path)

    def __repr__(self) -> str:
        return f"<Analysis: {len(self.components)} components, {len(self.slopes)} states in Q_fin>"


def analyze(model: Model, start: Start | None = None, eps: Number = DEFAULT_EPSILON) -> Analysis:
    """Trends, potentials, Q_fin, σ and the constants, all verified.

    >>> from exact_ocmdp import load
    >>> analysis = analyze(load("biased_walk"), eps="1e-6")
    >>> analysis.components[0].trend, analysis.paper.k, analysis.sharp.k
    (Fraction(-1, 2), 14195945964, 1)
    """
    question, why_not = Query(start, eps).put_to(model), why_no_constants(model)
    if reason := why_no_analysis(model):
        raise InputError(f"there are no linear bounds to analyze: {reason}")
    if why_not is None:
        result = Study(model, question).result()
        paper, sharp = (_constants(result.verified.paper, kind) for kind in ("original", "sharp"))
        why_not = None if paper else "Q_fin is empty, so there are no linear bounds, and the levels below |Q| decide"
    else:
        problem = Problem.of(model, question, DEFAULT_MAX_SIZE)
        if traps := problem.finiteness.traps:
            where = model.place(min(traps), problem.finiteness.height)
            raise InputError(f"there are no linear bounds to analyze: from {where} on, a run falls into a trap")
        result = Result.of(rough_bounds(problem, with_sigma=True).found(model, question))
        paper, sharp = None, _sharp_constants(result)
    lines = {state: line for state in model.states if (line := result.asymptotic_bounds(state))}
    components = components_of(result)
    connected = any(len(component.states) == len(model.states) for component in components)
    return Analysis(
        to_fraction(question.epsilon),
        components,
        ("B" if lines else "A") if connected else None,
        {state: line.growth[0] for state, line in lines.items()},
        {state: model.rules[result.strategy.rows[model.numbers[state]][-1]].name for state in lines},
        paper, sharp, why_not, result,
        max((line.valid_from for line in lines.values()), default=1),
        rate_programs_of(result),
    )  # fmt: skip


def analysis_beside(result: Result) -> Analysis | None:
    """That of a result's own question, if it has one."""
    if result.verified.rounds is None or result.maximize or why_no_analysis(result.model):
        return None
    try:
        return analyze(result.model, result.start, result.precision.epsilon or DEFAULT_EPSILON)
    except (InputError, LimitReached):
        return None


def why_no_analysis(model: Model) -> str | None:
    if reason := why_not(model, "analyze"):
        return reason
    if not model.has_counter:
        return "the file is read as written, so the model is finite; --counter gives it high levels"
    if model.ceiling_outcome == "kept":
        return "the ceiling is kept, so the model is finite; --ceiling lift gives it high levels"
    if model.asked.maximize:
        return "the paper's quantities are about the least cost, and the property asks for the greatest"
    if model.cost_grows:
        return "a cost grows with the counter; `report` shows the polynomial that takes their place"
    return None


def _constants(paper: CheckedPaper | None, kind: str) -> Constants | None:
    if paper is None or kind not in paper.constants:
        return None
    lower, upper, k = paper.constants[kind]
    return Constants(lower, None, upper, k) if paper.connected else Constants(None, lower, upper, k)


def _sharp_constants(result: Result) -> Constants | None:
    lines = [line for line in map(result.linear_bounds, result.model.states) if line]
    if not lines:
        return None
    below, above = max(-line.low for line in lines), max(line.high for line in lines)
    lower, upper = (to_fraction(rounded_up(max(ZERO, to_fmpq(end)))) for end in (below, above))
    return Constants(None, lower, upper, None)


def components_of(result: Result) -> list[ComponentAnalysis]:
    """The maximal end components that the checker has verified, with their trends."""
    found, model = [], result.verified.model
    sign = -1 if result.maximize else 1  # the checker's programs are about sign · cost
    for component in _checked_components(result):
        trend, names = component.trend, [model.states[state] for state in component.states]
        program = _constraints(result, component, trend)
        potentials = {name: trend.primal.at(variable) for variable, name in enumerate(names)}
        support = [constraint.state for constraint in program if constraint.dual]
        rate = sign * component.rate.value if component.rate else None
        found.append(ComponentAnalysis(names, program, sign * trend.value, potentials, support, trend.span, rate))
    return found


def rate_programs_of(result: Result) -> list[RateProgram | None]:
    """One for each component. None where the counter does not fall, or all costs are 1 and the trend says it all."""
    programs: list[RateProgram | None] = []
    for component in _checked_components(result):
        if component.rate is None or all(action.costs == [1] for action in component.actions):
            programs.append(None)
        else:
            names = (result.verified.model.states[state] for state in component.states)
            potentials = {name: component.rate.primal.at(variable) for variable, name in enumerate(names)}
            costs = [row.bound() for row in component.rate.rows]
            programs.append(RateProgram(_constraints(result, component, component.rate), costs, potentials))
    return programs


def _checked_components(result: Result) -> list[CheckedComponent]:
    return result.verified.rounds[0] if result.verified.rounds else []


def _constraints(result: Result, component: CheckedComponent, optimum: Optimum) -> list[Constraint]:
    constraints, names = [], result.verified.model.states
    for number, (action, row) in enumerate(zip(component.actions, optimum.rows)):
        successors: dict[str, Fraction] = {}
        for probability, _, target in action.outcomes:
            successors[names[target]] = successors.get(names[target], 0) + probability
        drift = Fraction(sum(weight * change for weight, change, _ in action.weights), action.scale)
        slack, dual = row.bound() - row.left(optimum.primal), optimum.dual.at(number)
        constraints.append(Constraint(names[action.state], action.label, drift, successors, slack, dual))
    return constraints
