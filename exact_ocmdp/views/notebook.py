"""How models, results and strategies show themselves in Jupyter."""

from ..certificate.result import Result
from ..model.model import Model
from ..model.strategy import Strategy
from .document import Paragraph
from .html import fragment
from .report import interval_blocks, model_blocks, strategy_blocks
from .summary import checks


def to_html(subject: Model | Result | Strategy) -> str:
    if isinstance(subject, Model):
        return fragment(model_blocks(subject))
    if isinstance(subject, Strategy):
        return fragment(strategy_blocks(subject))
    verified = Paragraph(f"Verified: {'; '.join(checks(subject))}.")
    return fragment([*interval_blocks(subject), *strategy_blocks(subject.strategy), verified])
