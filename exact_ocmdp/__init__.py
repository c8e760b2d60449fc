"""Exact, certified expected termination times of one-counter Markov decision processes.

The names in `__all__` are the public API; docs/api.md describes them.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from .base.display import Displayable
from .base.errors import InputError, InputNote, InternalError, LimitReached, OcmdpError
from .base.rationals import Interval
from .base.version import VERSION
from .certificate.result import Result
from .formats.loading import examples, load
from .formats.text import parse_model
from .formats.text_writing import format_model
from .model.actions import Action, Stop
from .model.counter import Counter
from .model.measures import Measure
from .model.model import Model
from .model.strategy import Strategy
from .tasks.solving import solve

if TYPE_CHECKING:
    from . import testing as testing
    from .certificate.stored import load_strategy
    from .formats.qbd import from_qbd
    from .formats.strategies import parse_strategy
    from .paper.analysis import analyze
    from .paper.reduction import reduce_cnf
    from .tasks.closed_form import closed_form
    from .tasks.comparison import assert_value, compare
    from .tasks.distributions import distribution
    from .tasks.evaluation import evaluate
    from .tasks.exporting import export
    from .tasks.property_files import solve_properties
    from .tasks.proving.theorems import prove
    from .tasks.ranges import ranges
    from .tasks.simulation import simulate
    from .tasks.sweeping import sweep
    from .tasks.tradeoff import tradeoff
    from .views.diagram import to_dot
    from .views.plots import plot
    from .views.report import report

__version__ = VERSION
__all__ = [
    "Action", "Counter", "InputError", "InputNote", "InternalError", "Interval", "LimitReached", "Measure", "Model",
    "OcmdpError", "Result", "Stop", "Strategy", "analyze", "assert_value", "closed_form", "compare",
    "distribution", "evaluate", "examples", "export", "format_model", "from_qbd", "load", "load_strategy",
    "parse_model", "parse_strategy", "plot", "prove", "ranges", "reduce_cnf", "report", "simulate", "solve",
    "solve_properties", "sweep", "to_dot", "tradeoff",
]  # fmt: skip

# Imported on first use, so that a plain solve starts quickly.
_MODULES = {
    "analyze": "paper.analysis",
    "assert_value": "tasks.comparison",
    "closed_form": "tasks.closed_form",
    "compare": "tasks.comparison",
    "distribution": "tasks.distributions",
    "evaluate": "tasks.evaluation",
    "export": "tasks.exporting",
    "from_qbd": "formats.qbd",
    "load_strategy": "certificate.stored",
    "parse_strategy": "formats.strategies",
    "plot": "views.plots",
    "prove": "tasks.proving.theorems",
    "ranges": "tasks.ranges",
    "reduce_cnf": "paper.reduction",
    "report": "views.report",
    "simulate": "tasks.simulation",
    "solve_properties": "tasks.property_files",
    "sweep": "tasks.sweeping",
    "to_dot": "views.diagram",
    "tradeoff": "tasks.tradeoff",
}


def __getattr__(name: str) -> object:
    if name == "testing":
        return import_module(f".{name}", __name__)
    if name not in _MODULES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f".{_MODULES[name]}", __name__), name)


def __dir__() -> list[str]:
    return list(__all__)


def _to_html(subject: object) -> str:
    from .views.notebook import to_html

    return to_html(subject)


Displayable.to_html = _to_html
