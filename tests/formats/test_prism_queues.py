"""Lifted files with varying rates, resets and negative rewards, against the same file with a high ceiling."""

from random import Random

import pytest

from exact_ocmdp import load, solve


def random_program(random):
    pick, kind, floor = random.choice, random.choice(["ctmc", "dtmc", "mdp"]), random.choice([0, 0, -2, 3])
    n = f"(q-({floor}))"
    lines = []
    for phase in (0, 1):
        for label in ("a", "b")[: 2 if kind == "mdp" else 1]:
            up, fall = f"(q'=min(q+1,N))&(s'={pick([0, 1])})", f"(q'=max(q-1,{floor}))&(s'={1 - phase})"
            reset = pick([f"(q'={floor})", f"(q'={floor + 4})", "true", "true"])
            if kind == "ctmc":
                rates = (
                    pick(["2", f"5/({n}+1)", f"1+{n}/9"]),
                    pick([f"1+{n}", f"4+pow({n},2)/7", f"3+max({n}-2,0)/2"]),
                    "1/3",
                )
            else:
                odds = pick(["1/5", f"1/({n}+2)", f"({n}+1)/(5*{n}+3)"])
                rates = odds, f"9/10-{odds}", "1/10"
            lines.append(
                f"[{label}] s={phase} -> " + " + ".join(f"{w}:{u}" for w, u in zip(rates, (up, fall, reset))) + ";"
            )
    rewards = f"true : {n}; [a] s=0 : {pick(['1', '-2', '3'])}; s=1 : {pick(['0', '-1/2', '2'])};"
    optimum = pick(["min", "max"]) if kind == "mdp" else ""
    path = pick(
        ["R{}=? [S]", f"R{{}}=? [F q={floor}]", f"R{{}}=? [F q<={floor + 1}]", f"P{{}}=? [q<{floor + 9} U q={floor}]"]
    )
    variables = f"q : [{floor}..N] init {floor + 3}; s : [0..1];"
    text = "\n".join(
        [kind, "const int N = 45;", "module m", variables, *lines, "endmodule", f'rewards "r" {rewards} endrewards']
    )
    return text, path.format(optimum)


@pytest.mark.parametrize("first", [0, 15])
def test_random_programs_agree_with_their_cut_off(tmp_path, first):
    for seed in range(first, first + 15):
        text, question = random_program(Random(seed))
        (path := tmp_path / "m.prism").write_text(text)
        measures = "r" if question[0] == "R" else ()
        written = solve(load(path, property=question, measures=measures))
        result = solve(load(path, counter="q", property=question, ceiling="lift", measures=measures), eps="1e-8")
        assert result.measures.keys() == written.measures.keys() == set(measures)
        for ends in (result.interval, *result.measures.values(), *written.measures.values()):
            assert float(ends.lower) == pytest.approx(float(written.lower), abs=1e-7), (text, question)
