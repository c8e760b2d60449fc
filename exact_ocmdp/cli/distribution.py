"""distribution."""

from argparse import Namespace
from functools import partial

from ..base.clock import unlimited
from ..formats.ranges import split_list
from ..tasks.distributions import distribution
from ..views.distributions import distribution_json, distribution_lines, distribution_table
from .exchange import strategy_reader
from .outputs import TableOrFigure
from .shared import model_of, save_certificate, show, working


def run_distribution(options: Namespace) -> int:
    output, model = TableOrFigure(options), model_of(options)
    given = strategy_reader(options.strategy)(model) if options.strategy else None
    settings = {"up_to": options.up_to, "quantiles": split_list(options.quantiles), "maximize": options.max}
    with working():
        found = distribution(model, eps=options.eps, strategy=given, **settings)
    with unlimited():
        failure = save_certificate(options, found.result)
        show(options, distribution_json(found), distribution_lines(found))
        return max(failure, output.save(found, partial(distribution_table, found)))
