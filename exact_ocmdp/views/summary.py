"""Results as text for a screen, and as JSON."""

import math
import textwrap
from fractions import Fraction
from itertools import islice
from typing import Any

from proofs_checks import wording

from ..base.rationals import Interval, Value, brief_bound, exact_text, is_short, with_decimal
from ..base.tokens import quoted
from ..base.words import counted
from ..certificate.kinds.findings import Reach
from ..certificate.numbers import ends
from ..certificate.result import Result
from ..model.abilities import why_not
from ..model.question import DEFAULT_EPSILON
from ..model.strategy import Strategy
from .best_actions import best_json, best_lines

_STRATEGY_LINES = 12
_WIDTH = 100


def value_lines(subject: str, interval: Interval, places: int) -> list[str]:
    """The value to the digits proved, but to no more than `places` decimals."""
    if interval.exact:
        proof = "proved" if isinstance(interval.lower, float) else "exact"
        if not is_short(interval.lower):
            proof += "; --json gives the fraction"
        return [f"{subject} {interval.shown(places)}  ({proof})"]
    (lower, upper), digits = interval.decimals(places), interval.leading_digits(places)
    head = f"{subject} = {digits}" if digits else f"{subject} lies between"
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
    width = 4 * _WIDTH if strategy.table.lotteries else _WIDTH - 2  # a lottery must not be cut off
    shown = [shortened(line, width) for line in lines[:_STRATEGY_LINES]]
    if shown != lines:
        more = f"{counted(len(lines) - len(shown), 'more state')}; " if len(lines) > len(shown) else ""
        shown.append(f"… ({more}--save-strategy FILE writes all of it)")
    return ["  " + line for line in shown]


def checks(result: Result) -> list[str]:
    """What the checker verified, one phrase each."""
    return result.findings.all_checks(result.model.levels.top)


def check_lines(result: Result) -> list[str]:
    return ["Verified by the independent checker:", *(f"  {phrase}" for phrase in checks(result))]


def statement_lines(facts: list[wording.Statement]) -> list[str]:
    return [f"  {fact.worded(_end_of_claim)}" for fact in facts]


def _end_of_claim(end: Fraction | None) -> str:
    """A fraction gets its decimal, or gives way to it if it is long."""
    exactly = wording.text(end)
    if not isinstance(end, Fraction) or "/" not in exactly:
        return exactly
    return with_decimal(end, Interval(end, end).places_for(Fraction(DEFAULT_EPSILON)))


def verdict_word(result: Result) -> str:
    return {True: "true", False: "false", None: "undecided"}[result.verdict]


def verdict_lines(result: Result) -> list[str]:
    if (threshold := result.model.asked.threshold) is None:
        return []
    return [f"Verdict: {result.symbol} {threshold.relation} {threshold.written} is {verdict_word(result)}."]


def question_lines(result: Result, briefly: bool = False) -> list[str]:
    """`briefly` leaves out the pointer to another question."""
    lines = [f"Question: {result.question}.", *verdict_lines(result)]
    if hint := result.caveat if briefly else result.hint:
        lines.append(f"Note: {hint}.")
    return lines


def question_json(result: Result) -> dict[str, str]:
    found = {"question": result.question, "ceiling": result.model.ceiling_outcome, "hint": result.hint}
    return {key: value for key, value in found.items() if value}


def as_written_sentence(kept: Result, subject: str, interval: Interval) -> str:
    """`kept` is a result about the file as written."""
    assert kept.model.ceiling is not None
    return f"As the file is written, {kept.model.ceiling.phrase}: {subject} {interval.shown(kept.places)}"


def second_answer(result: Result) -> list[str]:
    if (kept := result.as_written) is None:
        return []
    return [as_written_sentence(kept, f"{kept.symbol} {kept.start}", kept.interval)]


def measure_heading(result: Result) -> str:
    strategy = "the given strategy" if result.evaluated or result.model.asked.played else "this strategy"
    if result.verified.constraints:
        strategy = "the strategy that comes closest" if result.is_unmet else "this strategy"
    under = f" under {strategy}" if result.model.has_choices or result.model.asked.played else ""
    return f"Measures{under} (the {result.kind.words.measured} of each)"


def measure_text(interval: Interval, result: Result) -> str:
    """With its relation."""
    digits = interval.leading_digits(result.places)
    is_close = interval.width <= result.precision.epsilon * (interval.least_size if result.precision.relative else 1)
    return f"= {digits}" if digits and is_close else interval.shown(result.places)


def measure_lines(result: Result) -> list[str]:
    lines = [f"  {quoted(name)} {measure_text(interval, result)}" for name, interval in result.measures.items()]
    return [f"{measure_heading(result)}:", *lines] if lines else []


def variance_lines(result: Result) -> list[str]:
    if not (result.variance and result.standard_deviation):
        return []
    is_given = result.evaluated or result.model.asked.played
    under = " under the given strategy" if is_given else " under this strategy" * (not why_no_strategy(result))
    return [
        f"Spread of the {result.model.asked.noun}{under}:",
        f"  variance {measure_text(result.variance, result)}",
        f"  standard deviation {measure_text(result.standard_deviation, result)}",
    ]


def variance_json(result: Result) -> dict[str, Any]:
    found = {"variance": result.variance, "standard_deviation": result.standard_deviation}
    return {key: interval and ends(interval) for key, interval in found.items() if result.model.asked.variance}


def schedule_lines(result: Result) -> list[str]:
    assert result.schedule
    described = result.schedule.described()
    if not described:
        return ["Strategy: no run meets a choice before the deadline."]
    lines = [shortened(f"  {where}: {text}", _WIDTH) for where, text in islice(described.items(), _STRATEGY_LINES)]
    more = [f"  … ({counted(len(described) - len(lines), 'more configuration')}, which --json lists)"]
    heading = f"Strategy ({_quality(result, result.interval.width)} from {result.start}), by the steps that are left:"
    return [heading, *lines, *(more if len(described) > len(lines) else [])]


def price_lines(result: Result) -> list[str]:
    lines = [f"  {text}: {with_decimal(price, result.places)}" for text, price in result.prices.items()]
    gain = "the value times the denominator" if result.model.asked.per else "the value"
    return [f"Prices (the most that {gain} gains for each unit of slack):", *lines] if lines else []


def measures_json(result: Result) -> dict[str, Any]:
    """A measure without a value is null."""
    if not (result.model.measures and result.kind.words.measured):
        return {}
    found = {name: ends(interval) for name, interval in result.measures.items()}
    return {"measures": dict.fromkeys([*result.model.measures, *result.model.derived]) | found}


def choice_lines(result: Result) -> list[str]:
    """What is known about the other actions, or how to learn it."""
    if result.best:
        return best_lines(result)
    if result.strategy.unsettled_from and (result.widest_gap or result.model.varies) and not result.verified.paper:
        return ["Add --best-actions to settle more levels, and to prove which actions are the best."]
    if not result.ties:
        return []
    state, (counter, action) = next(iter(result.ties.items()))
    example = f"playing {quoted(action)} once at {result.model.configuration((state, counter))} is just as good"
    return [f"There are ties between actions: for example, {example}."]


def strategy_reach(result: Result) -> str:
    """From where the strategy is shown to be good."""
    gap, reach, unsettled = result.widest_gap, result.findings.reach(), result.strategy.unsettled_from
    if result.best and result.best.is_optimal:
        gap, reach = Fraction(0), Reach.WHERE_A_RUN_CAN_GET if result.average else reach
    if reach is Reach.START:
        meets = "proved to meet the constraints, and " if result.model.asked.constraints else ""
        return f"{meets}{_quality(result, gap and result.interval.width)} from {result.start}"
    if reach is Reach.WHERE_A_RUN_CAN_GET:
        return f"{_quality(result, gap)} from every configuration that a run can reach"
    epsilon, relative = result.precision
    if unsettled and gap > epsilon and not result.verified.everywhere:
        without = " without --relative" if relative and why_not(result.model, "relative everywhere") else ""
        loss = brief_bound(gap, up=True)
        return f"for {result.start}; elsewhere it may lose {loss}, which --everywhere{without} mends"
    if gap > epsilon >= result.interval.width and not (unsettled or result.verified.everywhere):
        lead = f"{'a relative ' if relative else ''}{brief_bound(epsilon, up=True)}"
        at_start = _quality(result, result.interval.width)
        return f"{at_start} from {result.start}, and nowhere is another action better by more than {lead}"
    if result.maximize and unsettled:
        return f"{_quality(result, gap)} wherever the value is finite"
    return f"{_quality(result, gap)} from every configuration"


def _quality(result: Result, gap: Value) -> str:
    if gap:
        return f"within {brief_bound(gap, up=True)} of {'the maximum' if result.maximize else 'optimal'}"
    return "attains the maximum" if result.maximize else "optimal"


def why_no_strategy(result: Result) -> str | None:
    if result.is_unmet:
        return "none meets the constraints"
    if not result.model.has_choices:
        return "no state has a choice"
    if result.lower != math.inf:
        return None
    if result.maximize:
        return "some strategy has an infinite expected time from here; the certificate does not name it"
    return "none terminates from here in finite expected time"


def result_lines(result: Result) -> list[str]:
    lines = value_lines(f"{result.symbol} {result.start}", result.interval, result.places) + question_lines(result)
    lines += second_answer(result)
    if reason := why_no_strategy(result):
        lines.append(f"Strategy: {reason}.")
    elif result.schedule:
        lines += schedule_lines(result)
    else:
        lines += [f"Strategy ({strategy_reach(result)}):", *strategy_lines(result.strategy), *choice_lines(result)]
    if (paper := result.verified.paper) and paper.truncation and (kind := paper.truncation.constants):
        lines.append(
            f"Method: the paper's, with k = {paper.constants[kind].k} from the {kind} constants; the upper end is ν."
        )
    lines += variance_lines(result)
    return [*lines, *measure_lines(result), *price_lines(result), "Verified by the independent checker."]


def _strategy_json(result: Result) -> dict[str, Any]:
    if result.schedule:
        return {"schedule": result.schedule.described()}
    strategy = result.strategy
    data: dict[str, Any] = {
        "strategy": strategy.described(),
        "unsettled": {name: str(counter) for name, counter in strategy.unsettled.items()},
        "height": result.height,
        "period": result.period,
    }
    if result.model.levels.mirrored:
        data["unsettled_up_to"] = {name: str(counter) for name, counter in strategy.unsettled_up_to.items()}
    return data


def result_json(result: Result) -> dict[str, Any]:
    data: dict[str, Any] = {
        **ends(result.interval),
        "exact": result.exact,
        **question_json(result),
        "state": result.start.state,
        "counter": exact_text(result.start.counter) if result.model.has_counter else None,
        **_strategy_json(result),
        "verified": True,
        **best_json(result),
        **measures_json(result),
        **variance_json(result),
    }
    if result.model.asked.threshold:
        data["verdict"] = result.verdict
    if result.model.asked.constraints:
        data["prices"] = {text: exact_text(price) for text, price in result.prices.items()}
    if result.ties:
        data["ties"] = {state: str(counter) for state, (counter, _) in result.ties.items()}
    if result.as_written:
        data["as_written"] = ends(result.as_written.interval)
    if (paper := result.verified.paper) and paper.truncation:
        kind = paper.truncation.constants
        data |= {
            "nu": data["upper"],
            "k": str(paper.constants[kind].k) if kind else None,
            "switch_at": result.strategy.switch_at,
        }
    return data


def progress_line(height: int, gap: Fraction) -> str:
    return f"height {height:,}, gap so far {brief_bound(gap, up=True)}"
