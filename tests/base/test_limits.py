import json
import subprocess
import sys
from pathlib import Path

import pytest

from exact_ocmdp import parse_model, solve

FAULTS = Path(__file__).parents[1] / "data" / "faults"
HUGE = "1" + "0" * 99_998 + "7"


def test_numbers_of_100000_digits_survive_every_path(ocmdp):
    """Val = cost · counter."""
    Path("m.ocmdp").write_text(
        f"const c = {HUGE}\nx [go] cost c -> x(-1)\nx [wait] -> 1/{HUGE}: x(+1), 1 - 1/{HUGE}: x(0)"
    )
    Path("m.nm").write_text(
        f'dtmc module m q:[0..9] init 1; [] q>0 -> (q\'=q-1); endmodule rewards "r" true:{HUGE}; endrewards'
    )
    Path("c.csv").write_text(f"claim\n{HUGE}0/10\n")
    assert ocmdp("solve", "m.ocmdp", "--json", "--certificate", "c.json", "--strategy", "s.txt").json["upper"] == HUGE
    assert ocmdp("solve", "biased_walk", "--from", f"x({HUGE}/2 + 1/2)", "--json").json["upper"] == HUGE[:-1] + "8"
    assert ocmdp("compare", "m.ocmdp", "--claim", HUGE[:-1] + "8", "--json").json["error"]["upper"] == "1"
    assert ocmdp("compare", "m.ocmdp", "--claims", "c.csv").status == 0
    for command in (
        ["solve", "m.ocmdp"],
        ["solve", "m.nm", "--counter", "q", "--reward", "r"],
        ["check", "c.json", "--model", "m.ocmdp", "--show-model"],
        ["convert", "m.ocmdp"],
        ["export", "m.ocmdp"],
        ["export", "m.ocmdp", "--format", "drn"],
        ["evaluate", "m.ocmdp", "s.txt"],
        ["analyze", "m.ocmdp", "--json"],
        ["analyze", "biased_walk", "--from", f"x({HUGE})"],
        ["closed-form", "m.ocmdp", "--play", "x=go"],
        ["closed-form", "m.ocmdp", "--play", "x=go", "--json"],
        ["simulate", "m.ocmdp", "--runs", 2],
        ["sweep", "m.ocmdp", "--const", f"c={HUGE}"],
    ):
        assert HUGE in ocmdp(*command).out, command[:2]
    assert ocmdp("report", "m.ocmdp", "-o", "r.html").status == ocmdp("plot", "m.ocmdp", "-o", "m.dot").status == 0
    assert sys.get_int_max_str_digits() == 4300


def prism(declarations, commands):
    return f"mdp\nmodule m q:[0..9] init 1;\n{declarations}\n{commands}\nendmodule\n"


def with_jump(jump, states):
    text = "\n".join(f"s{i} -> s{i}(-1)" for i in range(states))
    document = solve(parse_model(text)).certificate
    document["model"]["actions"][0]["outcomes"][0][1] = str(jump)
    return json.dumps(document)


SYNCHRONISED = "".join(f"module n{i} [go] true -> true; [go] true -> true; endmodule\n" for i in range(40))

DOUBLING = "formula f0 = 1;\n" + "".join(f"formula f{i + 1} = f{i} + f{i};\n" for i in range(40))

BEYOND = {
    "exponent": ("m.ocmdp", lambda: "const p = 9^9^9"),
    "decimal exponent": ("m.ocmdp", lambda: "const p = 1e-999999999999"),
    "squaring": ("m.ocmdp", lambda: "const p0 = 3\n" + "".join(f"const p{i + 1} = p{i} * p{i}\n" for i in range(60))),
    "nesting": ("m.ocmdp", lambda: "const p = " + "(" * 10**5 + "1" + ")" * 10**5),
    "signs": ("m.ocmdp", lambda: "const p = " + "- " * 10**5 + "1"),
    "jump": ("m.ocmdp", lambda: "x -> x(-10^9)"),
    "level": ("m.ocmdp", lambda: "x -> x(-1)\nx when 10^9.. -> x(0)"),
    "states": ("m.ocmdp", lambda: "".join(f"s{i} -> s0(-1)\n" for i in range(200_001))),
    "table": ("m.ocmdp", lambda: "".join(f"s{i} -> s0(-100000)\n" for i in range(2000))),
    "rise": ("m.ocmdp", lambda: "".join(f"s{i} -> s0(-1)\ns{i} -> s0(+100000)\n" for i in range(2000))),
    "high ranges": ("m.ocmdp", lambda: "".join(f"s{i} -> s0(-1)\ns{i} when 900000.. -> s0(0)\n" for i in range(2000))),
    "long costs": ("m.ocmdp", lambda: (FAULTS / "pow_n_abort.ocmdp").read_text()),
    "long measure": ("m.ocmdp", lambda: "q -> q(-1)\nmeasure m when 0..499999 = 2^(499999 - n)"),
    "long constant": ("m.ocmdp", lambda: "const c = 3^900000\n" + "q cost c -> q(-1)\n" * 20_000),
    "far root": ("m.ocmdp", lambda: (FAULTS / "measure_far_root.ocmdp").read_text()),
    "high start": ("m.ocmdp", lambda: "start q(999000)\n" + (FAULTS / "vary_high_start.ocmdp").read_text()),
    "high gap": ("m.ocmdp", lambda: "".join(f"s{i} when 1..900000 -> s0(-1)\n" for i in range(2000))),
    "prism runaway": ("m.nm", lambda: "ctmc module m q:int init 1; b:int; [] true -> 1/(1+q^8) : (b'=b+1); endmodule"),
    "prism cycle": ("m.nm", lambda: prism("b:int; up:bool;", "[] up -> (b'=b+1) & (up'=false); [] !up -> (up'=true);")),
    "prism doubling": ("m.nm", lambda: prism("b:int init 1;", "[] true -> (b'=1024*b);")),
    "prism states": ("m.nm", lambda: prism("s:[0..1000000000];", "[] true -> (s'=s+1);")),
    "prism product": ("m.nm", lambda: prism("", "[go] true -> true;") + SYNCHRONISED),
    "prism formulas": ("m.nm", lambda: prism("", "[] f40>0 -> true;") + DOUBLING),
    "prism nesting": ("m.nm", lambda: prism("", "[] " + "!" * 10**4 + "true -> true;")),
    "prism power": ("m.nm", lambda: prism("", "[] pow(9, pow(9, 9))>0 -> true;")),
    "formula": ("f.cnf", lambda: "p cnf 999999999 1\n999999999 0"),
    "strategy": ("s.txt", lambda: "fork: sure for 1..10^12"),
    "certificate": ("c.json", lambda: with_jump(-100_000, 300)),
}

COMMANDS = {
    "ocmdp": ["solve"],
    "nm": ["solve", "--counter", "q"],
    "cnf": ["reduce"],
    "txt": ["evaluate", "two_slopes"],
    "json": ["check"],
}


@pytest.mark.skipif(sys.platform != "linux", reason="uses Linux's resource limits")
@pytest.mark.parametrize("case", BEYOND)
def test_past_a_limit_comes_a_refusal_under_a_cap(tmp_path, case):
    import resource

    def cap():
        resource.setrlimit(resource.RLIMIT_AS, (2**30,) * 2)
        resource.setrlimit(resource.RLIMIT_CPU, (60,) * 2)

    name, content = BEYOND[case]
    (tmp_path / name).write_text(content())
    command = [sys.executable, "-m", "exact_ocmdp", *COMMANDS[name.split(".")[1]], str(tmp_path / name)]
    done = subprocess.run(command, capture_output=True, text=True, preexec_fn=cap)
    assert done.returncode in (2, 3) and "limit" in done.stderr and len(done.stderr.splitlines()) == 1, done.stderr
