"""One PRISM property. Probabilities and rewards of a target or within a deadline, and averages, are answered.

Every other kind is refused by its own name.
"""

import re
from typing import NamedTuple, NoReturn

from ...base.errors import InputError
from ...base.files import plain
from ...base.tokens import NESTING
from ..property_files import LABEL_OR_COMMENT, without_comments
from ..request import Request
from .goals import AVOIDING_A_TARGET, LONG_RUN, REACHING_A_TARGET, UNTIL_A_TARGET, UP_TO_A_DEADLINE, Goal, goal_for
from .syntax import Node, PrismFile, read_expression

_HEAD = r"""(?P<operator>LRA|[PRST])\s*(?P<early>min|max)?\s*
    (?:\{(?P<reward>[^{}]*)\}\s*(?P<late>min|max)?\s*)?
    (?:=\s*\?|(?P<relation>[<>]=?)(?P<bound>[^\[\]]+))\s*\["""
_PROPERTY = re.compile(rf"{_HEAD}(?P<path>.*)\]", re.VERBOSE | re.DOTALL)
_ANY_OPERATOR = re.compile(rf"\b(?:{_HEAD}|[EA]\s*\[)", re.VERBOSE)
_NAME = re.compile(r'"[^"]*"\s*:\s*')
_LONG_RUN = ("S", "LRA")
_BOUND = r"\s*(?:[<>=\[]|\{|\^)"
_DEADLINE = re.compile(r"(?:^[FGC]|\bU)\s*(<=?)|^I\s*(=)")
_OPERAND = re.compile(r"\s*(?:(?:min|max|floor|ceil|round|pow|mod|log|func)\s*\(|\(|[\d.]+[eE][-+]?\d+|[\w.]+)")
_SIGN = re.compile(r"\s*[-+*/^]")
_OTHER_PROPERTIES = {
    r"^filter\s*\(": "a filter(…)",
    r"^multi\s*\(": "a multi-objective query, multi(…)",
    r"^<<": "about a game (<<…>>)",
    r"^[EA]\s*\[": "a CTL formula (E or A)",
    r"\{[^{}]*\}\s*\]$": "a filter {…}",
}
_OTHER_PATHS = {
    rf"\b[FGUWR]{_BOUND}": "a query with another time bound than <=T or <T",
    r"\bX\b": "about the next step (X)",
    r"^C\b": "a cumulative reward without a deadline (C)",
    r"^I\b": "an instantaneous reward without a time (I)",
    r"\b[FGUWR]\b.*\b[FGUWR]\b": "an LTL formula, with nested path operators",
    r"\bW\b": "a weak until (W)",
    r"\bR\b": "a release (R)",
}
_ANSWERED = (
    "only P [F target], P [condition U target], P [G condition], R [F target], T [F target], R [S] and S [condition] "
    "are answered, and with a deadline F<=T, U<=T and G<=T for P, and C<=T and I=T for R"
)


class Property(NamedTuple):
    goal: Goal
    operator: str = "R"
    reward: str | Node | None = None  # a name, or an expression for a position from 1
    maximize: bool | None = None
    bound: tuple[str, Node] | None = None  # as in P>=0.5
    target: Node | None = None
    condition: Node | None = None  # set if the share of time in which it holds is asked for
    holding: Node | None = None  # what must hold until the target does
    always: Node | None = None  # what must hold for ever. The target is then its negation
    deadline: tuple[str, Node] | None = None  # with <= or <, or with = for the reward at that moment


def property_asked(request: Request, program: PrismFile) -> Property | None:
    """None stands for the default question: the cost until the counter reaches 0, or the probability of that."""
    if request.property is None:
        goal = goal_for(request.kind)
        return None if goal.has_target else Property(goal)
    asked = _PropertyReader(request.property, request.property_place, program).property()
    if request.kind is not None and request.kind is not asked.goal.kind:
        option, other = request.kind.option, request.kind.words.title
        raise InputError(f"the property asks for {asked.goal.title}, and --{option} for {other}")
    return asked


class _PropertyReader:
    def __init__(self, text: str, place: str, program: PrismFile) -> None:
        text = without_comments(plain(text)).strip().removesuffix(";").rstrip()
        self.text = _unbracketed(text[name.end() :] if (name := _NAME.match(text)) else text)
        self.place, self.program = place, program

    def property(self) -> Property:
        operators = self._masked(self.text)
        self._refuse_any(_OTHER_PROPERTIES, operators)
        found = _PROPERTY.fullmatch(operators)
        if (heads := len(_ANY_OPERATOR.findall(operators))) > 1 or (heads and not found):
            self._refuse("an expression with nested operators")
        if not found or (found["early"] and found["late"]) or (found["reward"] and found["operator"] != "R"):
            self._refuse("not understood")
        path, reward, bound = (self.text[slice(*found.span(part))].strip() for part in ("path", "reward", "bound"))
        asked = self._question(found["operator"], _unbracketed(path))

        # A bound must hold under every strategy, so it is about the worst one.
        relation, optimum = found["relation"], found["early"] or found["late"]
        maximize = optimum == "max" if optimum else relation and relation.startswith("<")
        return asked._replace(
            operator="S" if found["operator"] == "LRA" else found["operator"],
            reward=self._reward(reward) if reward else None,
            maximize=None if maximize is None else bool(maximize),
            bound=(relation, self._expression(bound)) if relation else None,
        )

    def _question(self, operator: str, path: str) -> Property:
        if operator in _LONG_RUN:
            return Property(LONG_RUN, condition=self._expression(path))
        if operator == "R" and path in _LONG_RUN:
            return Property(LONG_RUN)
        operators = self._masked(path)
        if found := _DEADLINE.search(operators):
            return self._with_a_deadline(operator, path, found)
        self._refuse_any(_OTHER_PATHS, operators)
        goal = REACHING_A_TARGET if operator == "P" else UNTIL_A_TARGET
        if re.match(r"F\b", operators):
            return Property(goal, target=self._expression(path[1:]))
        if operator == "P" and re.match(r"G\b", operators):
            always = self._expression(path[1:])
            return Property(AVOIDING_A_TARGET, target=self._expression(f"!({path[1:].strip()})"), always=always)
        if operator != "P" or not (until := re.search(r"\bU\b", operators)):
            self._refuse(f"about a path formula other than {'F, G and U' if operator == 'P' else 'F'}")
        holding = self._expression(path[: until.start()])
        return Property(goal, target=self._expression(path[until.end() :]), holding=holding)

    def _with_a_deadline(self, operator: str, path: str, found: re.Match[str]) -> Property:
        relation, is_of_a_reward = found[1] or found[2], found[0][0] in "CI"
        if operator != ("R" if is_of_a_reward else "P"):
            self._refuse(f"a query with a time bound on {found[0][0]}, under {operator}")
        end = len(path) if is_of_a_reward else _end_of_a_number(path, found.end())
        rest = f"{path[: found.start() + 1]} {path[end:]}"
        asked = Property(UP_TO_A_DEADLINE) if is_of_a_reward else self._question(operator, rest)
        if asked.deadline:
            self._refuse("an LTL formula, with nested path operators")
        return asked._replace(deadline=(relation, self._expression(path[found.end() : end])))

    def _reward(self, written: str) -> str | Node:
        if re.fullmatch(r'"[^"]*"', written):
            return written[1:-1]
        if '"' in written:
            self._refuse("a ratio of rewards")
        return self._expression(written)

    def _expression(self, text: str) -> Node:
        return read_expression(self.program, text, self.place)

    def _masked(self, text: str) -> str:
        """A label may have any name, and so may be taken for an operator. So may a name that the file declares."""
        text = LABEL_OR_COMMENT.sub(lambda label: '"' + "_" * (len(label[0]) - 2) + '"', text)
        declared = self.program.declared_names()
        return re.sub(r"\b[GWRXEA]\b", lambda word: "_" if word[0] in declared and word.start() else word[0], text)

    def _refuse_any(self, kinds: dict[str, str], operators: str) -> None:
        for pattern, kind in kinds.items():
            if re.search(pattern, operators, re.DOTALL):
                self._refuse(kind)

    def _refuse(self, kind: str) -> NoReturn:
        if self.place != Request().property_place:
            raise InputError(f"{self.place}: this is {kind}")
        raise InputError(f"the property `{' '.join(self.text.split())[:70]}` is {kind}; {_ANSWERED}")


def _end_of_a_number(text: str, position: int) -> int:
    """No separator follows a time bound. It ends at the first operand that has no arithmetic sign after it."""
    while operand := _OPERAND.match(text, position):
        position, depth = operand.end(), int(operand[0].endswith("("))
        while depth and position < len(text):
            depth += NESTING.get(text[position], 0)
            position += 1
        if not (sign := _SIGN.match(text, position)):
            break
        position = sign.end()
    return position


def _unbracketed(text: str) -> str:
    """Without brackets that enclose all of it."""
    while text.startswith("(") and text.endswith(")"):
        depth, inner = 0, text[1:-1]
        for character in LABEL_OR_COMMENT.sub("", inner):
            depth += {"(": 1, ")": -1}.get(character, 0)
            if depth < 0:
                return text
        text = inner.strip()
    return text
