"""For each module of the checker: honest certificates, and forgeries that each break exactly one condition."""

from . import (
    average,
    best,
    bounds,
    claim,
    classes,
    constraints,
    ending,
    evaluation,
    everywhere,
    infinity,
    measures,
    model,
    paper,
    pieces,
    probability,
    profits,
    programs,
    spread,
    varying,
    written,
)

_MODULES = (model, bounds, infinity, claim, everywhere, programs, evaluation, paper, average, probability)
_MODULES += (ending, profits, classes, varying, measures, written, best)
HONEST = {name: certificate for module in _MODULES for name, certificate in module.HONEST.items()}
FORGERIES = {}
for _module in (*_MODULES, pieces, constraints, spread):
    for _condition, _group in _module.FORGERIES.items():
        FORGERIES[_condition] = FORGERIES.get(_condition, {}) | _group
