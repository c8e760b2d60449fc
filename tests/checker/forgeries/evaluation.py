from ..forging import action, stored
from .samples import STEPPED, evaluating

HONEST = {
    "a strategy of period 3": stored("periodic"),
    "an evaluation": evaluating(STEPPED, [["0", "0", "1"]], False, STEPPED, 3),
}

FORGERIES = {
    "switch-enabled": {
        "a high action kept at low levels": evaluating(STEPPED, [["0", "0", "1"]], True, [*STEPPED, action("y", [])], 3)
    },
}
