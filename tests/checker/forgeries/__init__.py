"""For each module of the checker: honest certificates, and forgeries that each break exactly one condition."""

from . import average, bounds, claim, evaluation, everywhere, infinity, model, paper, probability, programs

_MODULES = (model, bounds, infinity, claim, everywhere, programs, evaluation, paper, average, probability)
HONEST = {name: certificate for module in _MODULES for name, certificate in module.HONEST.items()}
FORGERIES = {}
for _module in _MODULES:
    for _condition, _group in _module.FORGERIES.items():
        FORGERIES[_condition] = FORGERIES.get(_condition, {}) | _group
