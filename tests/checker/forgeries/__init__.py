"""For each module of the checker: honest certificates, and forgeries that each break exactly one condition."""

from . import average, bounds, claim, evaluation, everywhere, infinity, model, paper, programs

_MODULES = (model, bounds, infinity, claim, everywhere, programs, evaluation, paper, average)
HONEST = {name: certificate for module in _MODULES for name, certificate in module.HONEST.items()}
FORGERIES = {condition: group for module in _MODULES for condition, group in module.FORGERIES.items()}
