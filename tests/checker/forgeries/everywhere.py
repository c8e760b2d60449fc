from ..forging import action, altered, forge
from .samples import BIASED_EXACT, DOWN, FAIR_INFINITE, WIDE


def everywhere(certificate, epsilon, relative=False):
    return altered(certificate, {"everywhere": {"epsilon": epsilon, "relative": relative}})


HONEST = {
    "wide": everywhere(WIDE, "1"),
    "wide, relative": everywhere(WIDE, "2", relative=True),
    "exact everywhere": everywhere(BIASED_EXACT, "0"),
    "infinite everywhere": everywhere(FAIR_INFINITE, "0"),
}

FORGERIES = {
    "everywhere": {
        "absolute": everywhere(WIDE, "999/1000"),
        "relative": everywhere(WIDE, "1999/1000", relative=True),
        "an infinite upper bound": everywhere(forge(DOWN), "1000"),
        "after an infinite entry": everywhere(
            forge(
                [action("x", [(1, 0, "x")], high=1), action("x", [(1, -1, "x")], low=2)],
                height=2,
                lower=[["inf", 0]],
                infinity={"ranks": [[1]]},
            ),
            "1",
        ),
    },
}
