"""The model as a graph for Graphviz: boxes where the controller chooses, circles where chance does, as in the paper.

A label is a node in the middle of its edge. Graphviz leads edges round nodes, but not round labels of its own.
"""

import math
from typing import NamedTuple

from ..base.graphs import EXIT
from ..model.model import Model
from ..model.written import WrittenRule
from .lettering import FONT_SIZE, size_of
from .wording import attributes, change_text, shown_rules, stop_text, weights

POINTS_AN_INCH = 72
_MARGIN, _LEAST_SIDE, _DOT = 4.3, 32.4, 5  # in points
START_FILL = "#dbe7f5"
_SHORT_HEADING = 14  # characters: an action's name and attributes then share a line


class Look(NamedTuple):
    merged: bool  # one edge for all the actions between two states, in place of a dot for each action
    direction: str  # of Graphviz's ranks


# The first that can be read is used.
LOOKS = [Look(merged, direction) for merged in (False, True) for direction in ("LR", "TB")]


class Node(NamedTuple):
    shape: str  # "box", "ellipse", "point", "plaintext", or "plain" for a label
    lines: list[str]
    is_start: bool = False

    def size(self) -> tuple[float, float]:
        """Of the shape that holds its text, in points."""
        if self.shape == "point":
            return _DOT, _DOT
        if self.shape == "plain":
            return size_of(_padded(self.lines))
        width, height = (side + 2 * _MARGIN for side in size_of(self.lines))
        if self.shape == "ellipse":  # through the corners of the text
            width, height = math.sqrt(2) * width, math.sqrt(2) * height
        return max(width, _LEAST_SIDE), max(height, _LEAST_SIDE)


class Link(NamedTuple):
    source: str
    target: str
    lines: list[str]  # only a loop has a label of its own
    head: str  # "forward", "back" or "none"


class Graph:
    def __init__(self, model: Model, look: Look) -> None:
        self.model, self.look, self.nodes, self.links = model, look, dict[str, Node](), list[Link]()
        own: list[list[WrittenRule]] = [[] for _ in model.states]
        for rule in shown_rules(model):
            own[rule.state].append(rule)
        self.rank = _ranks(model, own)
        for state, name in enumerate(model.states):
            if own[state] or state not in model.made_up:
                shape = "box" if model.is_choosing(state) else "ellipse"
                self.nodes[f"s{state}"] = Node(shape, [name], name == model.start.state)
        stops = (stop_text(move) for rules in own for rule in rules for move in rule.moves if move.target == EXIT)
        self.stops = {text: f"stop{number or ''}" for number, text in enumerate(dict.fromkeys(stops))}
        self.nodes |= {key: Node("plaintext", [text]) for text, key in self.stops.items()}
        for state, rules in enumerate(own):
            (self._add_merged if look.merged else self._add_with_dots)(state, rules)

    def _add_with_dots(self, state: int, rules: list[WrittenRule]) -> None:
        for rule in rules:
            source, heading = f"s{state}", attributes(self.model, rule)
            if self.model.is_choosing(state):
                heading.insert(0, rule.name)
            if heading and len(", ".join(heading)) < _SHORT_HEADING:
                heading = [", ".join(heading)]
            if heading and len(rule.moves) > 1:
                source = self._node("a", Node("point", []))
                self._connect(f"s{state}", source, heading, forwards=True, arrow=False)
                heading = []
            for target, lines in _by_target(self.model, [(rule, "")]).items():
                self._step(state, source, target, heading + lines)

    def _add_merged(self, state: int, rules: list[WrittenRule]) -> None:
        """An edge has a line for each action. What holds of a whole action stands in its state."""
        names = [rule.name for rule in rules]
        tags = [
            f"{name} ({names[: i + 1].count(name)})" if names.count(name) > 1 else name for i, name in enumerate(names)
        ]
        tagged = list(zip(rules, [f"{tag}  " for tag in tags] if len(rules) > 1 else [""] * len(rules)))
        for rule, tag in tagged:
            if words := attributes(self.model, rule):
                self.nodes[f"s{state}"].lines.append(tag + ", ".join(words))
        for target, lines in _by_target(self.model, tagged).items():
            self._step(state, f"s{state}", target, lines)

    def _step(self, state: int, source: str, target: int | str, lines: list[str]) -> None:
        name = self.stops[target] if isinstance(target, str) else f"s{target}"
        if name == source:
            self.links.append(Link(source, source, lines, "forward"))
        else:
            self._connect(source, name, lines, forwards=isinstance(target, str) or self.rank[target] > self.rank[state])

    def _connect(self, source: str, target: str, lines: list[str], forwards: bool, arrow: bool = True) -> None:
        """An edge that leads back is given the other way round, so that its label is ranked between its ends."""
        label = self._node("l", Node("plain", lines or ["1"]))
        if forwards:
            self.links += [Link(source, label, [], "none"), Link(label, target, [], "forward" if arrow else "none")]
        else:
            self.links += [Link(target, label, [], "back"), Link(label, source, [], "none")]

    def _node(self, prefix: str, node: Node) -> str:
        self.nodes[key := f"{prefix}{len(self.nodes)}"] = node
        return key

    def skeleton(self) -> str:
        """The graph with blanks of a fixed size in place of its text, so that no font bears on the layout."""
        lines = [*self._opening(), '  node [fixedsize=true, label=""];', "  edge [arrowsize=0.7];"]
        for key, node in self.nodes.items():
            width, height = (side / POINTS_AN_INCH for side in node.size())
            shape = "box" if node.shape == "plain" else node.shape  # Graphviz would shrink a plain node to nothing
            lines.append(f"  {key} [shape={shape}, width={width:.3f}, height={height:.3f}];")
        for number, (source, target, text, head) in enumerate(self.links):
            label = f", label={_blank(Node('plain', text))}" if text else ""
            lines.append(f"  {source} -> {target} [id={number}, dir={head}{label}];")
        return "\n".join([*lines, "}", ""])

    def _opening(self) -> list[str]:
        return ["digraph model {", f"  rankdir={self.look.direction}; nodesep=0.25; ranksep=0.3;"]

    def dot(self) -> str:
        lines = self._opening()
        lines += [f'  node [fontname="Times", fontsize={FONT_SIZE}, margin=0.06, width=0.45, height=0.45];']
        lines += [f'  edge [fontname="Times", fontsize={FONT_SIZE}, arrowsize=0.7];']
        for key, (shape, text, is_start) in self.nodes.items():
            style = ", width=0.07, height=0.07" if shape == "point" else ""
            if is_start:
                style += f', style=filled, fillcolor="{START_FILL}"'
            lines.append(f"  {key} [shape={shape}, label={_label(text, shape == 'plain')}{style}];")
        for number, (source, target, text, head) in enumerate(self.links):
            label = f", label={_label(text, padded=True)}" if text else ""
            lines.append(f"  {source} -> {target} [id={number}, dir={head}{label}];")
        return "\n".join([*lines, "}", ""])


def _label(lines: list[str], padded: bool) -> str:
    shown = _padded(lines) if padded else lines
    escaped = (line.replace("\\", "\\\\").replace('"', '\\"').replace("&", "&amp;") for line in shown)
    return '"' + "\\n".join(escaped) + '"'


def _padded(lines: list[str]) -> list[str]:
    return [f" {line} " for line in lines]


def _blank(label: Node) -> str:
    width, height = map(math.ceil, label.size())
    return f'<<table border="0" fixedsize="true" width="{width}" height="{height}"><tr><td></td></tr></table>>'


def _by_target(model: Model, tagged: list[tuple[WrittenRule, str]]) -> dict[int | str, list[str]]:
    """A target is the number of a state, or the text of a stop."""
    lines: dict[int | str, list[str]] = {}
    for rule, tag in tagged:
        for weight, move in zip(weights(model, rule), rule.moves):
            parts, text = [weight] if weight else [], change_text(move)
            if move.target != EXIT and model.has_counter:
                parts.append("±0" if text == "0" else text)
            target = stop_text(move) if move.target == EXIT else move.target
            lines.setdefault(target, []).extend(filter(None, [(tag + ": ".join(parts)).rstrip()]))
    return lines


def _ranks(model: Model, own: list[list[WrittenRule]]) -> dict[int, int]:
    """The states in the order in which a search from the start meets them."""
    rank: dict[int, int] = {}
    for root in (model.numbers[model.start.state], *range(len(model.states))):
        queue = [root]
        for state in queue:
            if state not in rank:
                rank[state] = len(rank)
                queue += (move.target for rule in own[state] for move in rule.moves if move.target != EXIT)
    return rank
