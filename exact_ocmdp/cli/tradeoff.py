"""tradeoff."""

import sys
from argparse import Namespace
from functools import partial
from pathlib import Path

from ..base.clock import unlimited
from ..certificate.writing import to_text
from ..tasks.tradeoff import tradeoff
from ..views.tradeoffs import tradeoff_json, tradeoff_lines, tradeoff_table
from .outputs import TableOrFigure, stored_certificates
from .shared import model_of, show, working


def run_tradeoff(options: Namespace) -> int:
    output = TableOrFigure(options)
    # The constraint only makes the reader keep the measure.
    model = model_of(Namespace(**vars(options) | {"subject_to": [*options.subject_to, f"{options.against} <= 0"]}))
    model = model.but(asked=model.asked._replace(constraints=model.asked.constraints[:-1]))
    settings = {"at_least": options.at_least, "maximize": options.max, "max_corners": options.max_corners}
    with working():
        found = tradeoff(model, options.against, eps=options.eps, **settings)
    if found.limit:
        print(f"stopped: {found.limit}; these are the corners so far", file=sys.stderr)
    with unlimited():
        results = filter(None, [*(corner.result for corner in found.corners), found.beyond])
        texts = [to_text(result.certificate) if options.certificates else None for result in results]
        paths, failure = stored_certificates(texts, Path(options.certificates or ""), Path(options.model).stem)
        show(options, tradeoff_json(found, paths), tradeoff_lines(found))
        return max(failure, output.save(found, partial(tradeoff_table, found)), 3 if found.limit else 0)
