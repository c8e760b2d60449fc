"""Models in the PRISM language, as written or with one variable as the counter. docs/prism.md says what they mean.

`syntax` and `properties` read the text, and `expressions` and `system` compile it. `reading` decides whether
there is a counter. `exploration` finds the control states and their ranges of levels. Without a counter `finite`
makes a model of them, and with one `translation` does, while `ceilings` decides whether the counter's ceiling is
lifted or kept. `describing` and `notes` put all that into words.
"""

from .notes import unused_value_note
from .reading import parse_prism
from .syntax import constants_in

__all__ = ["constants_in", "parse_prism", "unused_value_note"]
