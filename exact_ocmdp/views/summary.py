"""Results as text for a screen, and as JSON."""

import math
import textwrap
from fractions import Fraction
from typing import Any

from ..base.rationals import Interval, brief_bound, decimal_text, exact_text
from ..certificate.result import Result
from ..certificate.writing import ends
from ..model.strategy import Strategy

_STRATEGY_LINES = 12
_WIDTH = 100


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'s' * (number != 1)}"


def value_lines(subject: str, interval: Interval) -> list[str]:
    """The value to the digits proved."""
    value = interval.lower
    if interval.exact:
        if not isinstance(value, Fraction):
            return [f"{subject} = inf  (proved)"]
        if value.denominator == 1:
            return [f"{subject} = {exact_text(value)}  (exact)"]
        decimals = decimal_text(value, 15)
        decimals = decimals.rstrip("0") if 10**15 % value.denominator == 0 else decimals + "…"
        if value.denominator.bit_length() > 250:
            return [f"{subject} = {decimals}  (exact; --json gives the fraction)"]
        return [f"{subject} = {exact_text(value)} = {decimals}  (exact)"]
    (lower, upper), digits = interval.decimals(), interval.proved_digits()
    head = f"{subject} = {digits}…" if digits else f"{subject} lies between"
    return [
        head,
        f"  lower  {lower}",
        f"  upper  {upper}",
        f"  gap    at most {brief_bound(interval.width, up=True)}",
    ]


def strategy_lines(strategy: Strategy) -> list[str]:
    lines = strategy.lines()
    shown = [textwrap.shorten(line, _WIDTH - 2, placeholder=" …") for line in lines[:_STRATEGY_LINES]]
    if shown != lines:
        more = f"{counted(len(lines) - len(shown), 'more state')}; " if len(lines) > len(shown) else ""
        shown.append(f"… ({more}--strategy FILE writes all of it)")
    return ["  " + line for line in shown]


def checks(result: Result) -> list[str]:
    """What the checker verified, one phrase each."""
    verified = result.verified
    phrases = [f"the Bellman inequalities at every counter value (height {result.height}, period {result.period})"]
    if any(None in row for row in verified.bounds.lower.table):
        phrases.append("a proof for each infinite value")
    if verified.components is not None:
        programs = 2 + sum(1 + bool(component.rate) for component in verified.components)
        phrases.append(f"feasibility and complementary slackness of {counted(programs, 'linear program')}")
    if paper := verified.paper:
        if paper.constants:
            suffices = ", and that k suffices" * bool(paper.constants["sharp"].k)
            phrases.append(f"the constants against their formulas{suffices}")
        if paper.truncation:
            phrases.append("the Bellman equations of the paper's finite MDP, with equality")
    return phrases


def check_lines(result: Result) -> list[str]:
    return ["Verified by the independent checker:", *(f"  {phrase}" for phrase in checks(result))]


def result_lines(result: Result) -> list[str]:
    lines, strategy = value_lines(f"Val {result.start}", result.interval), result.strategy
    if result.verified.paper:
        reach = f"from {result.start}"
    elif not (gap := result.widest_gap):
        reach = "optimal from every configuration"
    else:
        reach = f"within {brief_bound(gap, up=True)} of optimal from every configuration"
        if gap > Fraction(1, 1000) and gap > 1000 * result.interval.width and not result.verified.everywhere:
            reach = f"for {result.start}; elsewhere it may lose {brief_bound(gap, up=True)}, which --everywhere mends"
    if not result.model.has_choices:
        lines.append("Strategy: no state has a choice.")
    elif result.lower == math.inf:
        lines.append("Strategy: none terminates from here in finite expected cost.")
    else:
        lines += [f"Strategy ({reach}):", *strategy_lines(strategy)]
    if (paper := result.verified.paper) and paper.truncation and (kind := paper.truncation.constants):
        lines.append(
            f"Method: the paper's, with k = {paper.constants[kind].k} from the {kind} constants; the upper end is ν."
        )
    return lines + check_lines(result)


def result_json(result: Result) -> dict[str, Any]:
    model, strategy = result.model, result.strategy
    data: dict[str, Any] = {
        **ends(result.interval),
        "exact": result.exact,
        "state": result.start.state,
        "counter": exact_text(result.start.counter),
        "strategy": {name: strategy.describe(name) for q, name in enumerate(model.states) if model.has_choice(q)},
        "height": result.height,
        "period": result.period,
        "verified": True,
    }
    if (paper := result.verified.paper) and paper.truncation:
        kind = paper.truncation.constants
        data |= {
            "nu": data["upper"],
            "k": str(paper.constants[kind].k) if kind else None,
            "switch_at": strategy.switch_at,
        }
    return data


def progress_line(height: int, gap: Fraction) -> str:
    return f"height {height:,}, gap so far {brief_bound(gap, up=True)}"
