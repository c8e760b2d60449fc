"""The quantities of the paper for one model, read from a certificate that the checker has accepted."""

from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

from proofs_checks.additions.paper import CheckedPaper
from proofs_checks.additions.programs import CheckedComponent, Optimum

from ..base.files import FilePath
from ..base.limits import DEFAULT_MAX_SIZE
from ..base.rationals import ZERO, to_fmpq, to_fraction
from ..base.tokens import Number
from ..certificate.result import Result
from ..certificate.writing import certificate, proof_section
from ..model.model import Model, Start
from ..model.question import DEFAULT_EPSILON, Question
from ..solver.problem import Problem
from .constants import rounded_up, why_no_constants
from .study import Study, rough_bounds


class Constraint(NamedTuple):
    """A row of the program 𝓛: z_state ≤ -x + drift + Σ probability · z_target."""

    state: str
    action: str
    drift: Fraction
    successors: dict[str, Fraction]
    slack: Fraction
    dual: Fraction


class ComponentAnalysis(NamedTuple):
    """A maximal end component."""

    states: list[str]
    program: list[Constraint]
    trend: Fraction  # x̄
    potentials: dict[str, Fraction]  # z̄
    support: list[str]  # the paper's D
    V: Fraction
    rate: Fraction | None  # the cost per level of descent, where the trend is negative


class Constants(NamedTuple):
    """Strongly connected: (i - V)/|x̄| ≤ Val ≤ (i + U)/|x̄|. Otherwise: i/|t_q| - L ≤ Val ≤ i/|t_q| + U."""

    V: Fraction | None
    L: Fraction | None
    U: Fraction
    k: int | None  # None if the value at the start is 0 or infinite


@dataclass(frozen=True, repr=False)
class Analysis:
    epsilon: Fraction
    components: list[ComponentAnalysis]
    case: str | None  # "A" or "B" if the model is strongly connected
    slopes: dict[str, Fraction]  # on Q_fin
    sigma: dict[str, str]
    paper: Constants | None
    sharp: Constants | None
    why_not: str | None  # why `paper` is None
    result: Result  # the verified linear bounds

    @property
    def q_fin(self) -> list[str]:
        return list(self.slopes)

    @property
    def t(self) -> dict[str, Fraction]:
        return {state: -1 / slope for state, slope in self.slopes.items()}

    def save_certificate(self, path: FilePath) -> None:
        self.result.save_certificate(path)

    def __repr__(self) -> str:
        return f"<Analysis: {len(self.components)} components, {len(self.slopes)} states in Q_fin>"


def analyze(model: Model, start: Start | None = None, eps: Number | float = DEFAULT_EPSILON) -> Analysis:
    """Trends, potentials, Q_fin, σ and the constants, all verified.

    >>> from exact_ocmdp import load
    >>> analysis = analyze(load("biased_walk"), eps="1e-6")
    >>> analysis.components[0].trend, analysis.paper.k, analysis.sharp.k
    (Fraction(-1, 2), 14195945964, 1)
    """
    question, why_not = Question.of(model, start, eps), why_no_constants(model)
    if why_not is None:
        study = Study(model, question)
        problem, result = study.problem, study.result()
        paper, sharp = (_constants(result.verified.paper, kind) for kind in ("original", "sharp"))
        why_not = None if paper else "Q_fin is empty, so there are no linear bounds, and the levels below |Q| decide"
    else:
        problem = Problem.of(model, DEFAULT_MAX_SIZE)
        bounds = rough_bounds(problem)
        proof = proof_section(model, bounds, problem.finiteness, problem.linear)
        claimed = bounds.interval_at(question.state, question.counter)
        result = Result(model, certificate(model, question.start, claimed, proof))
        paper, sharp = None, _sharp_constants(result)
    verified, names = result.verified, model.states
    components = verified.components or []
    finite = [state for state, diverges in enumerate(verified.diverges) if not diverges]
    connected = any(len(component.states) == len(names) for component in components)
    return Analysis(
        to_fraction(question.epsilon),
        [_describe(model, component) for component in components],
        ("B" if finite else "A") if connected else None,
        {names[state]: verified.bounds.slopes.at(state) for state in finite},
        {names[state]: model.rules[problem.linear.sigma[state]].name for state in finite},
        paper, sharp, why_not, result,
    )  # fmt: skip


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


def _describe(model: Model, component: CheckedComponent) -> ComponentAnalysis:
    trend, names = component.trend, [model.states[state] for state in component.states]
    program = _constraints(model, component, trend)
    potentials = {name: trend.primal.at(variable) for variable, name in enumerate(names)}
    support = [constraint.state for constraint in program if constraint.dual]
    rate = component.rate.value if component.rate else None
    return ComponentAnalysis(names, program, trend.value, potentials, support, trend.span, rate)


def _constraints(model: Model, component: CheckedComponent, optimum: Optimum) -> list[Constraint]:
    constraints = []
    for number, (action, row) in enumerate(zip(component.actions, optimum.rows)):
        successors: dict[str, Fraction] = {}
        for probability, _, target in action.outcomes:
            successors[model.states[target]] = successors.get(model.states[target], 0) + probability
        drift = Fraction(sum(weight * change for weight, change, _ in action.weights), action.scale)
        slack, dual = row.slack(optimum.primal), optimum.dual.at(number)
        constraints.append(Constraint(model.states[action.state], action.label, drift, successors, slack, dual))
    return constraints
