"""Random models with the constants a, b and c, most of which have a rational function as their value."""

from fractions import Fraction


def _queue(random, question):
    """With one state, or one that breaks down. A tail that only falls keeps even a discounted value rational."""
    pick, goes_on = random.choice, question in ("average", "discount")
    levels, holding = "when 0.." if goes_on else "", pick(["n", "n", "2*n", "n^2/4", "max(n - 1, 0)"])
    serve = pick(["b*min(n, 1)", "b*min(n, 1)", "b*min(n, 2)/2"])
    arrive = pick(["+1", "+1", "+2", "+uniform(0, 2)", "+binomial(2, 1/3)", "+geometric(2/3)"])
    kind = pick(["gate"] * 3 + ["reset"] if question == "discount" else ["gate", "speeds", "breaks", "reset", "setup"])
    if kind == "gate":
        return [
            f"q [admit] cost {holding} - a*c {levels} rates -> a: q({arrive}), {serve}: q(-1)",
            f"q [reject] cost {holding} {levels} rates -> a: q(0), {serve}: q(-1)",
        ]
    if kind == "speeds":
        return [
            f"q [slow] cost {holding} {levels} rates -> a: q({arrive}), {serve}/2: q(-1)",
            f"q [fast] cost {holding} + c {levels} rates -> a: q({arrive}), 2*{serve}: q(-1)",
        ]
    if kind == "breaks":
        return [
            f"q cost {holding} {levels} rates -> a: q({arrive}), 3*{serve}: q(-1), 1/2: down(0)",
            f"down [wait] cost {holding} {levels} rates -> a: down({arrive}), 2: q(0)",
            f"down [mend] cost {holding} + c {levels} rates -> a: down({arrive}), 5: q(0)",
        ]
    if kind == "reset":
        return [
            f"q [run] cost {holding} {levels} rates -> a: q({arrive}), b: q({pick(['0', '=0'])})",
            f"q [renew] cost c {levels} rates -> 1: q(=0)",
        ]
    return [
        f"q [wait] cost {holding} + 1/4 {levels} rates -> a: q(+1)",
        "q [start] cost c time 0 -> on(0)",
        f"on cost {holding} rates -> a: on({arrive}), 3*b: on(-1)",
        *(["on cost 0 time 0 when 0 -> q(0)"] if goes_on else []),
    ]


def _walk(random):
    pick = random.choice
    top, down = random.randint(3, 6), pick(["-1", "-1", "-2"])
    lines = [f"q [calm] rates -> b: q(+1), a: q(-1), {pick(['c/9', '1'])}: q(0)"]
    return pick(
        [
            lines,
            [*lines, "q [wild] rates -> b + 1: q(+1), a + c/9: q(-1)"],
            [f"q when 1..{top} rates -> b: q(+1), a: q(-1)", f"q when {top + 1}.. rates -> c: stop"],
            [f"q [go] rates -> a: q({down}), b: stop", "q [jump] when 1..3 rates -> c/9: q(=0), 1: stop"],
            ["q rates -> a: r(0), b: s(+1), c: stop", "r rates -> 1: r(+1), 2: r(-1)", "s rates -> 2: s(+1), 1: s(+2)"],
        ]
    )


def _stock(random):
    return [
        "counter n",
        f"q [wait] cost if(n > 0, n, -b*n) rates -> a: q({random.choice(['-1', '-1', '-2'])})",
        f"q [order] cost c when ..2 time 0 -> q(={random.randint(3, 5)})",
    ]


def random_model(random):
    """Its lines, the values of its constants, and the keywords of its question."""
    question = random.choice(["average"] * 3 + ["discount", "total", "total", "probability", "probability", "stock"])
    values = {"a": Fraction(random.randint(3, 12), 8), "b": Fraction(random.randint(9, 25), 7)}
    values["c"] = Fraction(random.randint(4, 40), 3)
    if question == "probability":
        event = random.choice(["zero", "zero", "never", "end"])
        lines, asked = _walk(random), {"probability": event, "maximize": random.random() < 0.5}
    elif question == "stock":
        lines, asked = _stock(random), {"average": True}
    else:
        lines = _queue(random, question)
        asked = {"average": {"average": True}, "discount": {"discount_rate": "1/5"}, "total": {}}[question]
    constants = [f"const {name} = {value}" for name, value in values.items()]
    return "\n".join([*constants, *lines, f"start q({random.randint(1, 4)})"]), values, asked
