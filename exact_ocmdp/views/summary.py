"""Results as text for a screen, and as JSON."""

import math
import re
import textwrap
from fractions import Fraction
from typing import Any

from proofs_checks import Verified

from ..base.rationals import Interval, brief_bound, exact_text, is_short, with_decimal
from ..certificate.result import Result
from ..certificate.writing import ends
from ..model.question import DEFAULT_EPSILON
from ..model.strategy import Strategy

_STRATEGY_LINES = 12
_WIDTH = 100


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'s' * (number != 1)}"


def value_lines(subject: str, interval: Interval, places: int) -> list[str]:
    """The value to the digits proved, but to no more than `places` decimals."""
    if interval.exact:
        proof = "proved" if interval.lower == math.inf else "exact"
        proof += "; --json gives the fraction" * (not is_short(interval.lower))
        return [f"{subject} {interval.shown(places)}  ({proof})"]
    (lower, upper), digits = interval.decimals(places), interval.proved_digits(places)
    head = f"{subject} = {digits}…" if digits else f"{subject} lies between"
    return [
        head,
        f"  lower  {lower}",
        f"  upper  {upper}",
        f"  gap    at most {brief_bound(interval.width, up=True)}",
    ]


def shortened(line: str, width: int) -> str:
    """A strategy's line, cut if it is long. A mark at its end is kept."""
    actions, gap, mark = line.partition("# not settled")
    if len(line) <= width:
        return line
    return f"{textwrap.shorten(actions, width - len(gap + mark), placeholder=' …')} {gap}{mark}".rstrip()


def strategy_lines(strategy: Strategy) -> list[str]:
    lines = strategy.lines()
    shown = [shortened(line, _WIDTH - 2) for line in lines[:_STRATEGY_LINES]]
    if shown != lines:
        more = f"{counted(len(lines) - len(shown), 'more state')}; " if len(lines) > len(shown) else ""
        shown.append(f"… ({more}--strategy FILE writes all of it)")
    return ["  " + line for line in shown]


def checks(result: Result) -> list[str]:
    """What the checker verified, one phrase each."""
    verified = result.verified
    where = "configuration that a run can reach" if result.average else "counter value"
    phrases = [f"the Bellman inequalities at every {where} (height {result.height}, period {result.period})"]
    if result.average:
        subject = ("every strategy" if result.maximize else "the strategy") if result.model.has_choices else "the model"
        return [*phrases, f"that {subject} is stable"]
    if verified.bounds.steps:
        phrases.append("a bound on the expected number of steps, since some cycles are free")
    if any(None in row[: result.model.meaning.top] for row in verified.bounds.lower.table):
        phrases.append("a proof for each infinite value")
    if verified.rounds is not None:
        programs = sum(2 + sum(1 + bool(component.rate) for component in found) for found in verified.rounds)
        phrases.append(f"feasibility and complementary slackness of {counted(programs, 'linear program')}")
    if paper := verified.paper:
        if paper.constants:
            suffices = ", and that k suffices" * bool(paper.constants["sharp"].k)
            phrases.append(f"that the constants are large enough for their formulas and their lines{suffices}")
        if paper.truncation:
            phrases.append("the Bellman equations of the paper's finite MDP, with equality")
    return phrases


def check_lines(result: Result) -> list[str]:
    return ["Verified by the independent checker:", *(f"  {phrase}" for phrase in checks(result))]


def statement_lines(verified: Verified, statements: list[str]) -> list[str]:
    """The checker's sentences, in which a claim's fraction gets its decimal, or gives way to it if it is long."""
    claims = filter(None, (verified.claim, verified.strategy_claim))
    for end in {end for claim in claims for end in (claim.lower, claim.upper) if end and end.denominator > 1}:
        fraction = re.compile(rf"(?<!\S){exact_text(end)}(?=[ ,]|$)")
        places = Interval(end, end).places_for(Fraction(DEFAULT_EPSILON))
        statements = [fraction.sub(with_decimal(end, places), statement) for statement in statements]
    return [f"  {statement}" for statement in statements]


def question_lines(result: Result) -> list[str]:
    return [f"Question: {result.question}.", *[f"Note: {result.hint}."] * bool(result.hint)]


def question_json(result: Result) -> dict[str, str]:
    found = {"question": result.question, "ceiling": result.model.meaning.ceiling, "hint": result.hint}
    return {key: value for key, value in found.items() if value}


def strategy_reach(result: Result) -> str:
    """From where the strategy is shown to be good."""
    gap, best = result.widest_gap, "the maximum" if result.maximize else "optimal"
    if result.average:
        return (
            f"its average is within {brief_bound(gap, up=True)} of {best}"
            if gap
            else "attains " * result.maximize + best
        )
    if result.verified.paper and result.verified.paper.truncation:
        return f"from {result.start}"
    if result.strategy.unsettled_from and gap > result.precision.epsilon and not result.verified.everywhere:
        return f"for {result.start}; elsewhere it may lose {brief_bound(gap, up=True)}, which --everywhere mends"
    finite_only = result.maximize and result.strategy.unsettled_from
    quality = f"within {brief_bound(gap, up=True)} of {best}" if gap else "attains " * result.maximize + best
    return f"{quality} {'wherever the value is finite' if finite_only else 'from every configuration'}"


def why_no_strategy(result: Result) -> str | None:
    if not result.model.has_choices:
        return "no state has a choice"
    if result.lower != math.inf:
        return None
    if result.maximize:
        return "some strategy has an infinite expected time from here; the certificate does not name it"
    return "none terminates from here in finite expected time"


def result_lines(result: Result) -> list[str]:
    lines = value_lines(f"{result.symbol} {result.start}", result.interval, result.places) + question_lines(result)
    if reason := why_no_strategy(result):
        lines.append(f"Strategy: {reason}.")
    else:
        lines += [f"Strategy ({strategy_reach(result)}):", *strategy_lines(result.strategy)]
    if (paper := result.verified.paper) and paper.truncation and (kind := paper.truncation.constants):
        lines.append(
            f"Method: the paper's, with k = {paper.constants[kind].k} from the {kind} constants; the upper end is ν."
        )
    return lines + check_lines(result)


def result_json(result: Result) -> dict[str, Any]:
    strategy = result.strategy
    data: dict[str, Any] = {
        **ends(result.interval),
        "exact": result.exact,
        **question_json(result),
        "state": result.start.state,
        "counter": exact_text(result.start.counter),
        "strategy": {name: strategy.describe(name) for name in strategy.choosing_states()},
        "unsettled": {name: str(counter) for name, counter in strategy.unsettled.items()},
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
