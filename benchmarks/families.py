"""Generated models, as text. They are in the `.ocmdp` format unless they say otherwise."""

import random
from fractions import Fraction

from exact_ocmdp import Action, Model, format_model, reduce_cnf
from exact_ocmdp.base.polynomials import polynomial_text
from exact_ocmdp.model.kinds import kind_asked
from exact_ocmdp.model.preparing import prepared_for

_MOODS = (("calm", "busy", "a/2"), ("busy", "calm", "3*a/2"))  # each with the other one, and its arrivals


def tangle(size: int) -> str:
    """Random and strongly connected: two actions a state, three outcomes an action."""
    generator, actions = random.Random(1), []
    for state in range(size):
        for name in "ab":
            weights = [generator.randint(1, 4) for _ in range(3)]
            targets = [(state + 1) % size, generator.randrange(size), generator.randrange(size)]
            changes = [generator.choice([-1, 0, 1]) for _ in range(3)]
            outcomes = [(Fraction(w, sum(weights)), d, f"s{r}") for w, d, r in zip(weights, changes, targets)]
            actions.append(Action(f"s{state}", outcomes, name))
    return format_model(Model(actions))


def queue(stages: int, load: str = "9/10") -> str:
    """Service in stages, under calm and busy arrivals. Hurrying skips a stage or starts the job again."""
    lines = [f"const a = ({load}) / (({load}) + {stages}) * 7/8", "const s = 7/8 - a"]
    for mood, other, arrival in _MOODS:
        for stage in range(stages):
            here = f"{mood}{stage}"
            rest = f"{arrival}: {here}(+1), 1/16: {other}{stage}(0), 15/16 - s - {arrival}: {here}(0)"
            onward = f"{mood}{stage + 1}(0)" if stage + 1 < stages else f"{mood}0(-1)"
            lines.append(f"{here} [careful] -> s: {onward}, {rest}")
            if stage < stages // 2:
                lines.append(f"{here} [risky] -> s/2: {mood}{stage + 2}(0), s/2: {mood}0(0), {rest}")
    return "\n".join(lines)


def erlang(stages: int) -> str:
    """One long chain of service stages, at load 9/10."""
    lines = [f"const a = 9 / (9 + 10 * {stages})"]
    for stage in range(stages):
        onward = f"e{stage + 1}(0)" if stage + 1 < stages else "e0(-1)"
        lines.append(f"e{stage} -> a: e{stage}(+1), 1 - a: {onward}")
    return "\n".join(lines)


def gadget(variables: int) -> str:
    """The paper's reduction of the formula that only the all-true assignment satisfies."""
    return format_model(reduce_cnf([[variable] for variable in range(1, variables + 1)]).model)


def holding(text: str) -> str:
    """The same queue, where each step costs the number of jobs."""
    return text.replace("] ->", "] cost n ->")


def running_on(text: str) -> str:
    """The same queue with a holding cost, which waits at 0 for the next job."""
    idle = [
        f"{mood}0 cost 0 when 0 -> {arrival}: {mood}0(+1), 1/16: {other}0(0), 15/16 - {arrival}: {mood}0(0)"
        for mood, other, arrival in _MOODS
    ]
    return "\n".join([holding(text), *idle])


def admission(arrivals: int = 17, penalty: int = 30) -> str:
    """One server of the rate 10. A job costs 1 for each unit of time that it waits, or the penalty if rejected."""
    return "\n".join([
        "start q(0)",
        f"q [admit] cost n when 0.. rates -> {arrivals}: q(+1), 10*min(n, 1): q(-1)",
        f"q [reject] cost {arrivals * penalty} + n rates -> 10: q(-1)",
        f"q [reject] cost {arrivals * penalty} when 0 rates -> {arrivals}: q(0)",
    ])  # fmt: skip


def speeds() -> str:
    """The README's server, which waits at 0 for the next job."""
    return "\n".join([
        "q [slow] cost n rates -> 1: q(+1), 5/4: q(-1)",
        "q [fast] cost n + 30 rates -> 1: q(+1), 3: q(-1)",
        "q [idle] cost 0 when 0 rates -> 1: q(+1)",
    ])  # fmt: skip


def long_jumps() -> str:
    """One state, whose table must be some 16,000 levels high."""
    return "x -> 1/2: x(+100), 1/2: x(-101)"


def investor(drift: str) -> str:
    """Two moods and two ways to invest in each, all with a drift of about this much."""
    return "\n".join(
        [
            f"const d = {drift}",
            "low [calm] -> 1/2 + d: low(+1), 1/4 - d: low(-1), 1/4: high(-1)",
            "low [wild] -> 1/2 + d: high(+2), 1/2 - d: low(-2)",
            "high [calm] -> 1/2 + 2*d: low(+1), 1/2 - 2*d: high(-1)",
            "high [wild] -> 1/3 + d: low(+2), 2/3 - d: high(-1)",
        ]
    )


def rover(recharges: bool = False) -> str:
    """In the PRISM language: a battery drains while its owner moves on a torus. The sun may add to it."""
    moves = [
        "[walk] e>0 -> 1/3:(a'=mod(a+1,15))&(e'=max(e-1,0)) + 2/3:(b'=mod(b+1,15))&(e'=max(e-2,0));",
        "[dash] e>0 & a=b -> 1/3:(a'=mod(a+2,15))&(e'=max(e-9,0)) + 2/3:(b'=mod(b+3,15))&(e'=max(e-3,0));",
    ]
    if recharges:
        sunny = "1/4:(e'=min(e+2,CAP)) + 1/4:(a'=1)&(e'=max(e-1,0)) + 1/2:(b'=mod(b+1,15))&(e'=max(e-2,0))"
        moves[0] = moves[0].replace("e>0", "e>0 & a>0") + f"\n[walk] e>0 & a=0 -> {sunny};"
    variables = "e : [0..CAP] init 100; a : [0..14]; b : [0..14];"
    return "\n".join(["mdp", "const int CAP;", "module rover", variables, *moves, "endmodule"])


def trader() -> str:
    """In the PRISM language: all cash is swapped for goods and back, at a wandering price. Nothing is a counter."""
    wander = "0.5 : (p'=min(p+1,10)){0} + 0.5 : (p'=max(p-1,1)){0};"
    return "\n".join([
        "mdp", "module price p : [1..10] init 3; old : [0..10];",
        *(f"[{label}] true -> " + wander.format(" & (old'=p)") for label in ("buy", "sell")),
        f"[rest] true -> {wander.format('')}", "endmodule",
        "module trader cash : [0..50] init 7; goods : [0..10];",
        "[buy] cash>=p -> (cash'=mod(cash,p)) & (goods'=min(10,goods+floor(cash/p)));",
        "[sell] goods>0 -> (cash'=min(50,cash+goods*p)) & (goods'=0);",
        "[rest] true -> true;", "endmodule", 'rewards "days" true : 1; endrewards',
    ])  # fmt: skip


def contention(gives_up: bool) -> str:
    """In the PRISM language: two stations send their frames over one channel, and back off after a collision.

    After the last retry a station gives up, or else starts on that frame again.
    """
    after_the_last = "(phase1'=3)" if gives_up else "(phase1'=0) & (tries1'=0)"
    return f"""mdp
const int FRAMES = 4;
const int RETRIES = 3;
module first
  left1 : [0..FRAMES] init FRAMES;
  tries1 : [0..RETRIES];
  wait1 : [0..3];
  phase1 : [0..3]; // listening, sending, collided, given up
  [] phase1=0 & left1>0 & wait1=0 & phase2!=1 -> (phase1'=1);
  [] phase1=0 & left1>0 & wait1=0 & phase2=1 -> 0.1 : (phase1'=2) + 0.9 : (wait1'=1);
  [] phase1=0 & wait1>0 -> (wait1'=wait1-1);
  [] phase1=1 & phase2!=2 -> 0.95 : (phase1'=0) & (left1'=left1-1) & (tries1'=0) + 0.05 : (phase1'=2);
  [] phase1=1 & phase2=2 -> (phase1'=2);
  [] phase1=2 & tries1<RETRIES -> 0.5 : (phase1'=0) & (tries1'=tries1+1) & (wait1'=tries1)
                                + 0.5 : (phase1'=0) & (tries1'=tries1+1) & (wait1'=tries1+1);
  [] phase1=2 & tries1=RETRIES -> {after_the_last};
  [] phase1=3 | left1=0 & left2=0 -> true;
endmodule
module second = first [left1=left2, left2=left1, tries1=tries2, wait1=wait2, phase1=phase2, phase2=phase1] endmodule
"""


def call_centre(frozen_at: int | None = None) -> str:
    """100 agents, five more on call, and callers who hang up. Frozen, the rates stop changing at that level."""
    callers = "n" if frozen_at is None else f"min(n, {frozen_at})"
    lines = (
        f"q [{name}] cost max(n - {agents}, 0) + {wage} when 0.. rates -> 100: q(+1), "
        f"min(n, {agents}) + max({callers} - {agents}, 0)/4: q(-1)"
        for name, agents, wage in (("usual", 100, 0), ("more", 105, 4))
    )
    return "\n".join(["start q(0)", *lines])


def wide_queue() -> str:
    """In the PRISM language: a short queue, whose speed of service follows three slow dials."""
    return """ctmc
module buffer
  q : [0..4];
  [] q<4 -> 1 : (q'=q+1);
  [] q>0 -> 2+(u+v+w)/10 : (q'=q-1);
endmodule
module dial_u
  u : [0..13];
  [] u<13 -> 0.1 : (u'=u+1);
  [] u>0 -> 0.2 : (u'=u-1);
endmodule
module dial_v = dial_u [u=v] endmodule
module dial_w = dial_u [u=w] endmodule
"""


def clamped_prism(model: Model, ceiling: int, average: bool = False, escapes: bool = False) -> str:
    """What a user of a finite-state solver writes, for a model whose steps each take the time 1.

    For the cost until 0 it has unit costs and no ranges. With `escapes`, a run stays at the ceiling for ever.
    """
    model = prepared_for(model, kind_asked(average=average))
    commands, rewards = [], [] if average else ["true : 1;"]
    for index, rule in enumerate(rule.moved(model.levels.offset) for rule in model.rules):
        if not rule.is_filler:
            below = "" if rule.high is None else f" & c<={rule.high}"
            below += f" & c<{ceiling}" if escapes else ""
            guard, label = f"c>={rule.low}{below} & s={rule.state}", f"a{index}" if average else ""
            updates = (f"{p} : (s'={r}) & (c'=max(0, min(c + {d}, {ceiling})))" for p, d, r in rule.outcomes())
            commands.append(f"[{label}] {guard} -> {' + '.join(updates)};")
            if average:
                rewards.append(f"[{label}] true : {polynomial_text(rule.cost).replace('n', 'c')};")
    if not average:
        commands.append(f"[] c=0{f' | c={ceiling}' if escapes else ''} -> true;")
    state, counter = model.start
    variables = [f"s : [0..{len(model.states)}] init {model.numbers[state]};", f"c : [0..{ceiling}] init {counter};"]
    ending = ["endmodule", 'label "done" = c=0;']
    return "\n".join(
        ["mdp", "module clamped", *variables, *commands, *ending, 'rewards "cost"', *rewards, "endrewards"]
    )
