"""How all that the API returns shows itself in Jupyter."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any

from ..base.rationals import exact_text
from ..certificate.result import Result
from ..certificate.schedule import Schedule
from ..closed_forms.form import ClosedForm
from ..model.model import Model
from ..model.strategy import Strategy
from ..paper.analysis import Analysis
from ..paper.reduction import Reduction
from ..tasks.bounding import BoundComparison
from ..tasks.comparison import Comparison, Comparisons
from ..tasks.distributions import Spread
from ..tasks.evaluation import Evaluation
from ..tasks.property_files import Answer, Answers
from ..tasks.proving.theorems import Theorem
from ..tasks.ranges import Ranges
from ..tasks.simulation import Simulation
from ..tasks.sweeping import SweepRow, SweepRows
from ..tasks.tradeoff import Tradeoff
from .blocks import (
    clipped,
    interval_blocks,
    measure_blocks,
    model_blocks,
    question_blocks,
    result_strategy_blocks,
    strategy_blocks,
)
from .distributions import distribution_lines
from .document import Block, Code, Paragraph, Text
from .evaluation_summary import evaluation_lines
from .formula_text import closed_form_lines
from .html import fragment
from .property_lines import answer_line, closing_lines
from .ranges import ranges_lines
from .report import program_and_growth_blocks
from .report_programs import listed
from .simulations import simulation_lines
from .sliders import interval_text
from .summary import checks, question_lines, shortened
from .theorems import theorem_lines
from .tradeoffs import tradeoff_lines

_ROWS = 60


def to_html(subject: object) -> str:
    return fragment(next(view for kind, view in _VIEWS.items() if isinstance(subject, kind))(subject))


def _result(result: Result) -> list[Block]:
    blocks = [*interval_blocks(result), *question_blocks(result), *result_strategy_blocks(result)]
    return [*blocks, *measure_blocks(result), _verified(result)]


def _analysis(analysis: Analysis) -> list[Block]:
    states = Paragraph(f"Q_fin, the states of finite value at high counter values: {listed(analysis.q_fin) or 'none'}.")
    return [*program_and_growth_blocks(analysis.result, analysis, whole=False), states, _verified(analysis.result)]


def _verified(result: Result) -> Paragraph:
    return Paragraph(f"Verified: {'; '.join(checks(result))}.")


def _rows(rows: Sequence[SweepRow]) -> list[Block]:
    measures = list(dict.fromkeys(name for row in rows for name in row.measures))

    def cells(row: SweepRow) -> list[Text]:
        intervals = (row.interval, *map(row.measures.get, measures))
        values = (interval_text(own).removeprefix("= ") if own else "" for own in intervals)
        played = "; ".join(f"{state}: {text}" for state, text in (row.strategy or {}).items())
        status = ": ".join(filter(None, [row.status, row.message]))
        return [*map(str, row.constants.values()), str(row.start or ""), *values, shortened(played, 80), status]

    if not rows:
        return [Paragraph("No row.")]
    header: list[Text] = [*rows[0].constants, "from", "value", *measures, "strategy", "status"]
    questions = dict.fromkeys(f"Question: {row.question}." for row in rows if row.question)
    table = clipped(header, map(cells, rows), len(rows), "row", whole=len(rows) <= _ROWS)
    return [*map(Paragraph, list(questions)[:3]), *table]


def _schedule(schedule: Schedule) -> list[Block]:
    described = schedule.described()
    rows: Iterator[list[Text]] = ([where, shortened(text, 200)] for where, text in described.items())
    return clipped(["at", "action, by the steps that are left"], rows, len(described), "configuration", whole=False)


def _reduction(found: Reduction) -> list[Block]:
    numbers = f"K = {exact_text(found.K)} and N = {exact_text(found.N)}."
    meaning = f"is N if the formula is unsatisfiable, and at most N − {exact_text(found.gap)} if it is satisfiable."
    return [Paragraph(f"{numbers} Val {found.model.start} {meaning}"), *model_blocks(found.model)]


def _comparisons(found: Sequence[Comparison | BoundComparison]) -> list[str]:
    return [*map(str, found), *dict.fromkeys(line for each in found for line in question_lines(each.result, True))]


def _as_printed(lines: Callable[[Any], Iterable[str]]) -> Callable[[Any], list[Block]]:
    return lambda subject: [Code(list(lines(subject)))]


_VIEWS: dict[type, Callable[[Any], list[Block]]] = {
    Model: model_blocks,
    Strategy: strategy_blocks,
    Result: _result,
    Analysis: _analysis,
    Schedule: _schedule,
    Reduction: _reduction,
    SweepRows: _rows,
    SweepRow: lambda row: _rows([row]),
    Evaluation: _as_printed(lambda found: evaluation_lines(found, found.start)),
    ClosedForm: _as_printed(closed_form_lines),
    Simulation: _as_printed(simulation_lines),
    Theorem: _as_printed(theorem_lines),
    Ranges: _as_printed(ranges_lines),
    Tradeoff: _as_printed(tradeoff_lines),
    Spread: _as_printed(distribution_lines),
    Comparisons: _as_printed(_comparisons),
    **dict.fromkeys((Comparison, BoundComparison), _as_printed(lambda found: _comparisons([found]))),
    Answers: _as_printed(lambda answers: [*map(answer_line, answers), *closing_lines(answers)]),
    Answer: _as_printed(lambda answer: [answer_line(answer), *closing_lines([answer])]),
}
