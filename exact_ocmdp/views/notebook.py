"""How models, results and strategies show themselves in Jupyter."""

from ..certificate.result import Result
from ..model.model import Model
from ..model.strategy import Strategy
from .blocks import interval_blocks, model_blocks, question_blocks, result_strategy_blocks, strategy_blocks
from .document import Paragraph
from .html import fragment
from .summary import checks


def to_html(subject: Model | Result | Strategy) -> str:
    if isinstance(subject, Model):
        return fragment(model_blocks(subject))
    if isinstance(subject, Strategy):
        return fragment(strategy_blocks(subject))
    verified = Paragraph(f"Verified: {'; '.join(checks(subject))}.")
    return fragment([*interval_blocks(subject), *question_blocks(subject), *result_strategy_blocks(subject), verified])
