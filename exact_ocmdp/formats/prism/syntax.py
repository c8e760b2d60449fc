"""The grammar of the PRISM language, and the declarations of a file."""

import re
from dataclasses import dataclass, field
from functools import cache
from itertools import chain
from typing import Any, NamedTuple, NoReturn

from lark import Lark, Token, Tree, UnexpectedCharacters, UnexpectedInput, UnexpectedToken

from ...base.errors import InputError, suggestion
from ...base.files import plain
from ...base.tokens import NUMERAL
from ..request import Declarations

Node = Tree[Any]

_GRAMMAR = rf"""
start: (kind | constant | formula | label | global_ | module | renamed | rewards | initial | system)*
!kind: "mdp" | "dtmc" | "ctmc" | "nondeterministic" | "probabilistic" | "stochastic"
     | "pta" | "pomdp" | "popta" | "smg" | "ma" | "lts"
constant: ("const" [type] | old_type) NAME ["=" expression] ";"
!type: "int" | "double" | "bool"
!old_type: "rate" | "prob"
formula: "formula" NAME "=" expression ";"
label: "label" STRING "=" expression ";"
global_: "global" variable
variable: NAME ":" (bounds | unbounded) ["init" expression] ";"
bounds: "[" expression ".." expression "]"
!unbounded: "bool" | "int"
module: "module" NAME variable* command* "endmodule"
renamed: "module" NAME "=" NAME "[" NAME "=" NAME ("," NAME "=" NAME)* "]" "endmodule"
command: "[" [NAME] "]" expression "->" (update | weighted ("+" weighted)*) ";"
weighted: expression ":" update
update: "true" | assignment ("&" assignment)*
assignment: "(" PRIMED "=" expression ")"
rewards: "rewards" [STRING] (state_reward | action_reward)* "endrewards"
state_reward: expression ":" expression ";"
action_reward: "[" [NAME] "]" expression ":" expression ";"
initial: "init" expression "endinit"
system: "system" /.+?(?=endsystem)/s "endsystem"

?expression: implication | implication "?" expression ":" expression -> choice
?implication: equivalence ("=>" equivalence)*
?equivalence: disjunction ("<=>" disjunction)*
?disjunction: conjunction ("|" conjunction)*
?conjunction: negation ("&" negation)*
?negation: equality | "!" negation -> not_
!?equality: relation (("=" | "!=") relation)*
!?relation: sum (("<" | "<=" | ">" | ">=") sum)?
!?sum: product (("+" | "-") product)*
!?product: power (("*" | "/") power)*
?power: signed ("^" power)?
?signed: atom | "-" signed -> minus
?atom: NUMBER -> number | NAME -> name | "true" -> true | "false" -> false | "(" expression ")" -> group
     | NAME "(" expression ("," expression)* ")" -> call | STRING -> label_name

PRIMED.2: /[^\W\d]\w*[ \t]*'/
NAME: /[^\W\d]\w*/
NUMBER: /{NUMERAL}/
STRING: /"[^"\n]*"/
%ignore /\/\/[^\n]*/
%ignore /\s+/
"""
_KINDS = {"nondeterministic": "mdp", "probabilistic": "dtmc", "stochastic": "ctmc"}


class Module(NamedTuple):
    variables: list[Node]
    commands: list[Node]
    renaming: dict[str, str]


class _Appended(NamedTuple):
    start: int
    source: str
    has_lines: bool


@dataclass
class PrismFile:
    source: str
    text: str
    kind: str = "mdp"
    constants: dict[str, Node] = field(default_factory=dict)
    formulas: dict[str, Node] = field(default_factory=dict)
    globals: list[Node] = field(default_factory=list)
    modules: dict[str, Module] = field(default_factory=dict)
    rewards: dict[str, list[Node]] = field(default_factory=dict)
    labels: dict[str, Node] = field(default_factory=dict)
    initial: Node | None = None
    # Texts from elsewhere are appended to `text`, so that their nodes can be quoted like all others.
    appended: list[_Appended] = field(default_factory=list)

    def is_in_property(self, node: Node) -> bool:
        return bool(self.appended) and node.meta.start_pos >= self.appended[0].start

    def place(self, node: Node) -> str:
        for start, source, has_lines in reversed(self.appended):
            if node.meta.start_pos >= start:  # a file's text follows a line break, and so begins in line 2
                return f"{source}:{node.meta.line - 1}" if has_lines else source
        return f"{self.source}:{node.meta.line}"

    def declared_names(self) -> set[str]:
        variables = chain(self.globals, *(module.variables for module in self.modules.values()))
        renamed = (name for module in self.modules.values() for name in module.renaming.values())
        return {*self.constants, *self.formulas, *renamed, *(str(node.children[0]) for node in variables)}

    def parse_appended(self, text: str, rule: str, source: str) -> Node:
        self.appended.append(_Appended(len(self.text), source, has_lines=rule == "start"))
        padded, self.text = " " * len(self.text) + text, self.text + text
        return _parser().parse(padded, rule)

    def words(self, node: Node) -> str:
        """Its text on one line, without comments."""
        return " ".join(re.sub(r"//.*", "", self.text[node.meta.start_pos : node.meta.end_pos]).split())

    def quote(self, node: Node) -> str:
        words = self.words(node)
        return f"`{words[:70]}…`" if len(words) > 70 else f"`{words}`"

    def fail(self, node: Node, cause: str) -> NoReturn:
        raise InputError(f"{self.place(node)}: {cause}")


def parts(node: Node) -> list[Any]:
    """The children of a node: nodes, tokens, or None for an optional part."""
    return node.children


@cache
def _parser() -> Lark:
    return Lark(_GRAMMAR, parser="lalr", start=["start", "expression"], propagate_positions=True)


def read_program(text: str, source: str, more: Declarations | None = None) -> PrismFile:
    """`more` is what a property file declares."""
    try:
        declarations: list[Node] = parts(_parser().parse(text, "start"))
    except UnexpectedInput as error:
        raise InputError(f"{source}:{max(error.line, 1)}: {_explain(error, text)}") from None
    program, kinds = PrismFile(source, text), set[str]()
    if more is not None:
        try:
            declarations += parts(program.parse_appended("\n" + more.text, "start", more.source))
        except UnexpectedInput as error:
            raise InputError(f"{more.source}:{max(error.line - 1, 1)}: {_explain(error, program.text)}") from None

    def declare(table: dict[str, Any], node: Node, name: str, value: object) -> None:
        if name in table:
            program.fail(node, f"{name} is declared twice")
        table[str(name)] = value

    for node in declarations:
        children = parts(node)
        if node.data == "kind":
            program.kind = _KINDS.get(children[0], str(children[0]))
            if program.kind not in _KINDS.values():
                program.fail(node, f"a {program.kind} model; only mdp, dtmc and ctmc are read")
            kinds.add(program.kind)
            if len(kinds) > 1:
                program.fail(node, f"a second model type: the file says both {' and '.join(sorted(kinds))}")
        elif node.data == "label":
            earlier = program.labels.setdefault(children[0][1:-1], children[1])
            if earlier != children[1]:
                program.fail(node, f"the label {children[0]} is declared twice")
        elif node.data == "constant":
            declare(program.constants, node, children[1], node)
        elif node.data == "formula":
            declare(program.formulas, node, children[0], children[1])
        elif node.data == "global_":
            program.globals.append(children[0])
        elif node.data == "module":
            variables, commands = ([c for c in children[1:] if c.data == kind] for kind in ("variable", "command"))
            declare(program.modules, node, children[0], Module(variables, commands, {}))
        elif node.data == "rewards":
            name = children[0][1:-1] if children[0] else str(len(program.rewards) + 1)
            declare(program.rewards, node, name, children[1:])
        elif node.data == "initial":
            if program.initial:
                program.fail(node, "a second `init … endinit`")
            program.initial = node
        elif node.data == "system":
            program.fail(node, "`system … endsystem` is not read; only the default parallel composition is")
    originals = dict(program.modules)
    for node in (node for node in declarations if node.data == "renamed"):
        name, base, *pairs = map(str, node.children)
        if base not in originals:
            program.fail(node, f"there is no module {base} to rename{suggestion(base, originals)}")
        renaming = dict(zip(pairs[::2], pairs[1::2]))
        if 2 * len(renaming) < len(pairs):
            program.fail(node, "a name is renamed twice")
        if formulas := sorted(program.formulas.keys() & set(pairs)):
            program.fail(node, f"{formulas[0]} is a formula, and PRISM renames none; rename the variables in it")
        declare(program.modules, node, name, originals[base]._replace(renaming=renaming))
    return program


def constants_in(text: str, source: str, more: Declarations | None = None) -> set[str]:
    return set(read_program(plain(text), source, more).constants)


def read_expression(program: PrismFile, text: str, place: str) -> Node:
    """A part of a property."""
    try:
        return program.parse_appended(text, "expression", place)
    except UnexpectedInput:
        raise InputError(
            f"{place}: `{text.strip()[:70]}` is no condition on a state; it may use variables, constants, "
            "formulas and labels, but no operator such as P, U or G"
        ) from None


def _explain(error: UnexpectedInput, text: str) -> str:
    found: str | Token = ""
    if isinstance(error, UnexpectedToken) and error.token.type != "$END":
        found = error.token
    elif isinstance(error, UnexpectedCharacters):
        found = error.char
    if not found:
        return "the file ends too early; is a `;` or an `endmodule` missing?"
    position = error.pos_in_stream or 0
    if found == "," and text[position - 1 : position].isdigit() and text[position + 1 : position + 2].isdigit():
        return "a comma inside a number; write a decimal point"
    hint = "; is a `;` missing before it?" if "SEMICOLON" in getattr(error, "expected", ()) else ""
    return f"unexpected {str(found)[:40]!r} in column {error.column}{hint}"
