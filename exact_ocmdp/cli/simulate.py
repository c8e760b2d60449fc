"""simulate."""

from argparse import Namespace

from ..formats.ranges import split_list
from ..tasks.simulation import simulate
from ..views.simulations import simulation_json, simulation_lines
from .exchange import evaluated
from .outputs import TableOrFigure
from .shared import model_of, note_unused, show, solved


def run_simulate(options: Namespace) -> int:
    output = TableOrFigure(options, has_table=False)
    if not options.output:
        note_unused(options, ("paths",), "no figure is drawn")
    subject = evaluated(options) if options.strategy else solved(options, model_of(options))
    quantiles, paths = (
        split_list(options.quantiles) if options.quantiles else (),
        options.paths if options.output else 0,
    )
    found = simulate(subject, options.runs, options.seed, options.max_steps, quantiles=quantiles, paths=paths)
    show(options, simulation_json(found), simulation_lines(found))
    return output.save(found)
