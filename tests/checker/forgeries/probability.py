from fractions import Fraction

from ..forging import action, altered
from ..forging import forge_probability as forge


def walk(up, state="x", step=1, **rest):
    return action(state, [(up, step, state), (1 - Fraction(up), -step, state)], **rest)


RISING, FAIR, LOOP = [walk("3/5")], [walk("1/2")], [action("x", [(1, 0, "x")], cost=0)]
RUIN = ([["2/3"]], [0], ["2/3"])  # of the rising walk: (2/3)^n
ONE, HALF = ([[1]],), ([["1/2"]],)
LEAK = [action("x", [("1/2", -1, "x")], stop="1/2")]  # it reaches 0 with (1/2)^n
RETRY = [action("x", [("1/2", 0, "x")], stop="1/2")]
SWING = [action("x", [(1, 1, "y")]), action("y", [(1, -1, "x")])]
FORK = [action("s", [(1, 0, "x")]), *RISING]
CHOICE = [walk("3/5", name="timid"), walk("1/2", name="fair")]
# The steps of 2 reach 0 from the levels 1 and 2 with 1/2 each, and a period higher with half of that.
PAIRS, OF_PAIRS = [walk("2/3", step=2)], ([["1/2", "1/2"]], [0, 0], ["1/2", "1/2"])
# Even levels reach 0, and odd levels stop at level 1.
PARITY = [action("x", [], high=1, stop=1), action("x", [(1, -2, "x")], low=2)]
BY_PARITY = ([[0, 1, 0]],)
# x and y take turns, and together they do not move the counter on average.
TURNS = [action("x", [(1, 1, "y")]), action("y", [("1/2", 0, "x"), ("1/2", -2, "x")])]
SURE_TURNS = {"lower": ([[1], [1]],), "variant": [["3/2"], [0]]}
CLIMB_OR_STOP = [action("x", [("1/2", 3, "x")], stop="1/2")]
INTO_A_LOOP = [action("s", [("1/2", 1, "s"), ("1/2", 0, "x")]), *LOOP]
INTO_A_RISE = [action("s", [("1/4", 1, "s"), ("1/4", 0, "x")], stop="1/2"), action("x", [(1, 1, "x")])]
GO_OR_QUIT = [action("x", [(1, -1, "x")]), action("x", [], name="quit", stop=1)]
STUCK_AT_1 = [action("x", [(1, 0, "x")], high=1), action("x", [], low=2, stop=1)]
STEP_THEN_STOP = [action("s", [(1, 1, "x")]), action("x", [], stop=1)]


def exact(actions, function, value, asked="zero", **rest):
    return forge(actions, asked, lower=function, upper=function, claimed=(value, value), **rest)


def around_ruin(lower_ratio, upper_ratio, **rest):
    """The entries are the best that the first inequality allows."""
    lower, upper = (([[2 / (5 - 3 * Fraction(ratio))]], [0], [ratio]) for ratio in (lower_ratio, upper_ratio))
    return forge(RISING, lower=lower, upper=upper, **rest)


def within(certificate, epsilon):
    return altered(certificate, {"everywhere": {"epsilon": str(epsilon), "relative": False}})


def evaluated(lower, upper):
    strategy = {"height": "1", "period": "1", "switches": False, "rows": [["0"]]}
    section = {"strategy": strategy, "lower": lower, "upper": upper, "proof": exact(RISING, RUIN, "2/3")["proof"]}
    return altered(exact(CHOICE, ONE, 1, greatest=True, strategy=[[1]], at=2), {"evaluation": section})


# (1 - 1e-9)^(10^9) = exp(-1 - 5e-10) = 0.36787944098…, which is far too long a power to be exact.
KEPT = 1 - Fraction(1, 10**9)
SLOW_LEAK, FADING = [action("x", [(KEPT, -1, "x")], stop=1 - KEPT)], ([[KEPT]], [0], [KEPT])
FAR, JUST_BELOW, JUST_ABOVE = (
    {"at": 10**9, "lower": FADING, "upper": FADING},
    Fraction("0.3678794409"),
    Fraction("0.367879441"),
)
# The ratios 1/2 and 3/4 give the entries 4/7 and 8/11. So the gap is at most 12/77 + 1/2 · 4/7.
WIDE_GAP = Fraction(34, 77)

HONEST = {
    "gambler's ruin": exact(RISING, RUIN, "8/27", at=3),
    "a slow leak far up": forge(SLOW_LEAK, claimed=(JUST_BELOW, JUST_ABOVE), **FAR),
    "ruin beyond writing": forge(RISING, upper=RUIN, claimed=(0, Fraction(1, 10**50)), at=10**18),
    "ruin between two ratios": within(around_ruin("1/2", "3/4", claimed=("2/7", "6/11"), at=2), WIDE_GAP),
    "a fair walk ends surely": within(exact(FAIR, ONE, 1, at=10**18), 0),
    "a loop never ends": exact(LOOP, ([[0]],), 0, "end", variant=[["inf"]]),
    "a leak that reaches 0": exact(LEAK, ([["1/2"]], [0], ["1/2"]), "1/4", at=2),
    "a leak that stops": exact(LEAK, ([["1/2"]], [1], ["1/2"]), "3/4", "stop", at=2),
    "a leak that ends": exact(LEAK, ONE, 1, "end", offset=-1),
    "a run that has reached 0": exact(LEAK, ONE, 1, "end", at=0),
    "a run that can no longer stop": forge(LEAK, "stop", claimed=(0, 0), at=-1),
    "steps of two": exact(PAIRS, OF_PAIRS, "1/8", period=2, at=6),
    "a probability by parity": exact(PARITY, BY_PARITY, 1, height=2, period=2, at=10**18),
    "a potential for turns": forge(TURNS, potential=[1, 0], claimed=(1, 1), **SURE_TURNS),
    "a climb that stops": exact(CLIMB_OR_STOP, ONE, 1, "stop"),
    "an outcome without a variant": forge(INTO_A_LOOP, lower=([[0], [0]],), variant=[[0], ["inf"]]),
    "a rise where the limit is 0": forge(
        INTO_A_RISE, "stop", lower=([["2/3"], [0]],), variant=[[0], ["inf"]], claimed=("2/3", 1)
    ),
    "the least ruin": exact(CHOICE, RUIN, "2/3"),
    "the greatest ruin": exact(CHOICE, ONE, 1, greatest=True, strategy=[[1]]),
    "the greatest need not quit": exact(GO_OR_QUIT, ONE, 1, greatest=True),
    "no variant below a positive limit": exact(
        STUCK_AT_1, ([[0, 1]],), 1, "stop", variant=[["inf", 0]], height=2, at=2
    ),
    "a slow term above a fast one": forge(FORK, upper=([[1], ["2/3"]], [0, 0], ["3/4", "2/3"])),
    "a fast term below a slow one": forge(FORK, lower=([["2/3"], ["2/3"]], [0, 0], ["1/2", "2/3"]), variant=[[1], [0]]),
    "bounds beyond 0 and 1": forge(LOOP, lower=([[-1]],), upper=([[2]],), variant=[["inf"]]),
    "timid play evaluated": evaluated("4/9", "4/9"),
}

FORGERIES = {
    "ratio-range": {
        "f = 1 for a rising walk, with the limit 0": forge(RISING, lower=([[1]], [0], [1])),
        "a ratio of 0": forge(LOOP, upper=([[1]], [1], [0])),
    },
    "probability-upper-sign": {
        "a negative entry": forge(LOOP, upper=([[-1]], [0])),
        "a negative entry below the last period": forge(LOOP, upper=([["-1/2", 0]],), height=2),
        "a negative limit": forge(LOOP, upper=([[0]], ["-1/2"])),
    },
    "probability-upper": {
        "an entry that is too small": forge(RISING, upper=([["2/5"]], [0], ["2/3"])),
        "a ratio that is a little too small": around_ruin("1/2", Fraction(2, 3) - Fraction(1, 10**30)),
        "a stop that is not counted": forge(RETRY, "stop", upper=([[0]], [1], ["9/10"])),
        "only the strategy of the greatest": forge(CHOICE, upper=RUIN, greatest=True),
    },
    "probability-upper-tail": {
        "in the last period but not in the limit": forge(RETRY, "stop", upper=([[4]], [0], ["1/2"])),
        "a fast term above a slow one": forge(FORK, upper=([[1], ["2/3"]], [0, 0], ["1/2", "2/3"])),
    },
    "probability-lower": {
        "an entry that is too large": forge(RISING, lower=([["7/10"]], [0], ["2/3"])),
        "a ratio that is a little too large": around_ruin(Fraction(2, 3) + Fraction(1, 10**30), "3/4"),
        "only the strategy of the least": forge(
            [GO_OR_QUIT[0], GO_OR_QUIT[1] | {"to": "1"}], lower=([[1, 1]],), height=2
        ),
        "0 counted as a stop": forge(FAIR, "stop", lower=ONE),
        "a stop counted as 0": forge(LEAK, "zero", lower=([["1/2"]], [0], ["3/4"])),
    },
    "probability-lower-tail": {
        "in the last period but not in the limit": forge(RETRY, lower=([[-3]], [1], ["1/2"])),
        "a slow term below a fast one": forge(
            FORK, lower=([["1/2"], ["2/3"]], [0, 0], ["3/4", "2/3"]), variant=[[1], [0]]
        ),
    },
    "variant-covers": {
        "f = 1 for a loop, without a variant": forge(LOOP, lower=ONE, variant=[["inf"]]),
        "only the limit is positive": forge(LOOP, lower=([[0]], ["1/2"]), variant=[["inf"]]),
        "only the first entry is positive": forge(LOOP, lower=([[1, 0]],), variant=[["inf", "inf"]], height=2),
    },
    "variant-falls": {
        "f = 1 for a loop that never ends": forge(LOOP, lower=ONE),
        "f = 1 for a swing": forge(SWING, lower=([[1], [1]],), potential=[1, 0]),
        "a loop after a stop": forge([*RETRY, action("x", [(1, 0, "x")], name="wait")], "stop", lower=ONE),
    },
    "no-escape": {
        "f = 1 for a rising walk": forge(RISING, lower=ONE),
        "f = 1/2 for a rising walk": forge(RISING, lower=HALF),
        "a wrong potential": forge(TURNS, potential=["1/2", 0], **SURE_TURNS),
        "a rise at the odd levels only": forge(PAIRS, lower=([[1, 0]],), period=2),
        "a rise at the even levels only": forge(PAIRS, lower=([[0, 1]],), period=2),
        "a rise at one residue of three": forge(
            STEP_THEN_STOP, "stop", lower=([[1, 0, 0], [0, 1, 0]],), variant=[[2] * 3, [0] * 3], period=3
        ),
        "a rise beside a stop": forge([*RETRY, walk("3/5", name="walk")], "end", lower=ONE),
    },
    "probability-everywhere": {
        "in the table": within(forge(LOOP, upper=([[1, 0]],), height=2), "1/2"),
        "in the limit": within(forge(LOOP, upper=([[0]], [1])), "1/2"),
        "between two ratios": within(around_ruin("1/2", "3/4"), WIDE_GAP - Fraction(1, 10**9)),
    },
    "claim-lower": {
        "just above a long power": forge(SLOW_LEAK, claimed=(JUST_ABOVE, 1), **FAR),
        "of an evaluated probability": evaluated("1/2", "1"),
    },
    "claim-upper": {
        "just below a long power": forge(SLOW_LEAK, claimed=(0, JUST_BELOW), **FAR),
        "of an evaluated probability": evaluated("0", "1/3"),
    },
}
