"""How models, results, strategies and analyses show themselves in Jupyter."""

from ..base.display import Displayable
from ..certificate.result import Result
from ..model.model import Model
from ..model.strategy import Strategy
from ..paper.analysis import Analysis
from .blocks import (
    interval_blocks,
    measure_blocks,
    model_blocks,
    question_blocks,
    result_strategy_blocks,
    strategy_blocks,
)
from .document import Paragraph
from .html import fragment
from .report import program_and_growth_blocks
from .report_programs import listed
from .summary import checks


def to_html(subject: Displayable) -> str:
    if isinstance(subject, Model):
        return fragment(model_blocks(subject))
    if isinstance(subject, Strategy):
        return fragment(strategy_blocks(subject))
    if isinstance(subject, Analysis):
        states = Paragraph(
            f"Q_fin, the states of finite value at high counter values: {listed(subject.q_fin) or 'none'}."
        )
        return fragment(
            [*program_and_growth_blocks(subject.result, subject, whole=False), states, _verified(subject.result)]
        )
    assert isinstance(subject, Result)
    blocks = [*interval_blocks(subject), *question_blocks(subject), *result_strategy_blocks(subject)]
    return fragment([*blocks, *measure_blocks(subject), _verified(subject)])


def _verified(result: Result) -> Paragraph:
    return Paragraph(f"Verified: {'; '.join(checks(result))}.")
