"""Models in the PRISM language, with one variable as the counter. docs/prism.md says what they mean.

`syntax` and `properties` read the text, and `expressions` and `system` compile it. `exploration` finds
the control states and their ranges of levels, and `translation` makes a model of them. `ceilings`
decides whether the counter's ceiling is lifted or kept, and `notes` tells the user.
"""

from .ceilings import parse_prism
from .syntax import constants_in

__all__ = ["constants_in", "parse_prism"]
