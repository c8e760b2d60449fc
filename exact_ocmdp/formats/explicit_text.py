"""A finite MDP that is listed state by state, written in the PRISM language or in Storm's DRN."""

from collections.abc import Iterable
from fractions import Fraction

from ..base.errors import InputError
from ..base.rationals import exact_text
from ..model.explicit import Asked, ExplicitMdp

TEXT_FORMATS = ("prism", "drn")
_DOUBLE_DIGITS = 300  # a double holds numbers of up to 308 digits


def property_of(asked: Asked) -> str:
    operator, path = "P" if asked.is_probability else 'R{"cost"}', "LRA" if asked.is_long_run else 'F "done"'
    return f"{operator}{'max' if asked.maximize else 'min'}=? [{path}]"


def literal(number: Fraction) -> str:
    """PRISM's integers have 32 bits, so larger ones are written as decimals.

    Both parts of a fraction that would overflow a double get a decimal point at the same place. That
    changes nothing for an exact reader.
    """
    parts = exact_text(number).split("/")
    if len(parts) == 2 and max(map(len, parts)) > _DOUBLE_DIGITS and (places := len(parts[1]) - 1):
        parts = [part.rjust(places + 1, "0") for part in parts]
        return "/".join(f"{part[:-places]}.{part[-places:]}" for part in parts)
    return "/".join(f"{part}.0" if len(part) > 9 else part for part in parts)


def with_head(head: Iterable[str], body: Iterable[str]) -> str:
    return "\n".join([*(f"// {line}" for line in head), *body, ""])


def explicit_lines(listed: ExplicitMdp, format: str, *, signed: bool = False) -> list[str]:
    """Neither format has a discount, so that becomes one more state. `signed` lets negative costs pass."""
    if format not in TEXT_FORMATS:
        raise InputError(f"unknown format {format!r}: choose prism or drn")
    if any(move.cost < 0 for own in listed.moves for move in own) and not (signed or listed.asked.is_probability):
        raise InputError("the model has a negative cost, which PRISM does not take as a reward; write it as arrays")
    return (_prism if format == "prism" else _drn)(listed.without_discount())


def _prism(listed: ExplicitMdp) -> list[str]:
    commands, rewards = [], []
    for state, own in enumerate(listed.moves):
        comment = f" // {listed.comments[state]}" if listed.comments and listed.comments[state] else ""
        for number, (cost, targets) in enumerate(own):
            updates = " + ".join(f"{literal(p)} : (s'={target})" for target, p in sorted(targets.items()))
            commands.append(f"  [a{number}] s={state} -> {updates};{comment}")
            if cost:
                rewards.append(f"  [a{number}] s={state} : {literal(cost)};")
    variable = f"  s : [0..{max(1, len(listed.moves) - 1)}] init {listed.start};"
    done = " | ".join(f"s={state}" for state in sorted(listed.goal)) or "false"
    costs = ['rewards "cost"', *(rewards or ["  true : 0;"]), "endrewards"]
    return ["mdp", "module listed", variable, *commands, "endmodule", f'label "done" = {done};', *costs]


def _drn(listed: ExplicitMdp) -> list[str]:
    """The spaces around each colon matter to Storm."""
    lines = []
    for state, own in enumerate(listed.moves):
        if listed.comments and listed.comments[state]:
            lines.append(f"// {listed.comments[state]}")
        labels = (label for label, holds in (("init", state == listed.start), ("done", state in listed.goal)) if holds)
        lines.append(" ".join([f"state {state} [0]", *labels]))
        for number, (cost, targets) in enumerate(own):
            lines.append(f"\taction {number} [{exact_text(cost)}]")
            lines += [f"\t\t{target} : {exact_text(p)}" for target, p in sorted(targets.items())]
    header = ["@type: MDP", "@parameters", "", "@reward_models", "cost", "@nr_states", str(len(listed.moves))]
    return [*header, "@nr_choices", str(sum(map(len, listed.moves))), "@model", *lines]
