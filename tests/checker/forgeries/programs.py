from ..forging import action, altered, forge, vector
from .samples import CLIMBS, CONNECTED, DOWN, SQUARES, WAITING, WORST, with_components

STILL = [WAITING, action("y", [(1, 0, "y")])]
ONE_WAY = [WAITING, action("x", [(1, 0, "y")]), action("y", [(1, 0, "y")])]
RING = [WAITING, action("x", [(1, 0, "y")]), action("y", [(1, 0, "x")])]
EACH_ALONE = [([0], [0, 0], [1]), ([1], [0, 0], [1])]


def counting_down(slope, offset):
    """With the programs of DOWN, whose slope is 1 and whose offset is 0."""
    component = {
        "states": ["0"],
        "trend": {"primal": vector([0, -1]), "dual": vector([1])},
        "rate": {"primal": vector([0, 1]), "dual": vector([1])},
    }
    section = {"components": [component], "order": ["0"], "anchors": ["0"]}
    section |= dict.fromkeys(("slopes_dual", "offsets_dual"), vector([0, 1]))
    return altered(forge(DOWN, slopes=[slope]), {"proof.programs": section, "proof.bounds.offsets": vector([offset])})


HONEST = {
    "counting down": counting_down(1, 0),
    "two components": with_components(STILL, EACH_ALONE, [0, 0]),
    "one way": with_components(ONE_WAY, EACH_ALONE, [1, 0]),
    "climbs": with_components(CLIMBS, [([0], [0, 1], [1, 0])], [0]),
}

FORGERIES = {
    "component-connected": {
        "two that do not meet": with_components(STILL, [([0, 1], [0, 0, 0], [1, 0])], [0, 0]),
        "no way back": with_components(ONE_WAY, [([0, 1], [0, 0, 0], [1, 0, 0])], [0, 0]),
        "no way there": with_components(ONE_WAY, [([1, 0], [0, 0, 0], [1, 0, 0])], [0, 0]),
    },
    "component-disjoint": {"one listed twice": with_components([WAITING], [([0], [0, 0], [1])] * 2, [0])},
    "component-order": {"uneven": with_components(RING, [([0, 1], [0, 0, 0], [1, 0, 0])], [0, 1])},
    "component-maximal": {
        "one left out": with_components(STILL, EACH_ALONE[:1], [0, 0]),
        "a part of one": with_components(RING, EACH_ALONE[:1], [1, 0]),
    },
    "primal-feasible": {
        "by a fraction": with_components(CLIMBS, [([0], [0, "3/2"], [1, 0])], [0]),
        "too high a trend": with_components(CLIMBS, [([0], [0, 2], [0, 1])], [0]),
    },
    "complementary-slackness": {
        "too low a slope": counting_down("1/2", 0),
        "too low an offset": counting_down(1, "-1/3"),
        "too low a trend": with_components(CLIMBS, [([0], [0, 0], [1, 0])], [0]),
        "a multiplier on a slack row": with_components(CLIMBS, [([0], [0, 1], [0, 1])], [0]),
    },
    "dual-sign": {"a negative multiplier": with_components([WAITING, WAITING], [([0], [0, 0], [2, -1])], [0])},
    "dual-feasible": {
        "of the round for squares": altered(SQUARES, {"proof.programs.1.next_dual.denominator": "1000"}),
        "of a later round": altered(SQUARES, {"proof.programs.1.dual.denominator": "1000"}),
        "of a round's next coefficients": altered(SQUARES, {"proof.programs.0.next_dual.denominator": "1000"}),
        "of the greatest cost": altered(WORST, {"proof.programs.1.next_dual.denominator": "1000"}),
        "of a trend program": with_components(CLIMBS, [([0], [0, 0], [0, 0])], [0]),
        "of a rate program": altered(CONNECTED, {"proof.programs.components.0.rate.dual.denominator": "5"}),
        "of the slope program": altered(CONNECTED, {"proof.programs.slopes_dual.numerators.4": "2"}),
        "of the offset program": altered(CONNECTED, {"proof.programs.offsets_dual.numerators.3": "1"}),
    },
}
