"""The model as a graph: boxes where the controller chooses, circles where chance does, as in the paper."""

import html
import os
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple

from ..base.graphs import EXIT
from ..base.polynomials import from_level, polynomial_text
from ..base.rationals import short_text, to_fraction
from ..model.actions import Rule
from ..model.model import Model

Point = tuple[float, float]


class Vertex(NamedTuple):
    kind: str  # "box", "circle", "point" or "plaintext"
    label: str
    centre: Point
    size: Point
    start: bool


class Arrow(NamedTuple):
    curve: list[Point]  # a chain of cubic Bézier segments
    tip: Point | None
    label: list[str]
    label_at: Point


def is_drawable(model: Model) -> bool:
    return len(model.states) <= 16 and sum(len(rule.targets) for rule in model.rules) <= 48


def cost_text(model: Model, rule: Rule) -> str:
    """In the counter as users see it, like the range."""
    return polynomial_text(from_level(rule.cost, -model.meaning.offset), lambda c: short_text(to_fraction(c)))


def range_text(model: Model, rule: Rule) -> str:
    low, high = ("" if end is None else str(end + model.meaning.offset) for end in (rule.low, rule.high))
    return low if low == high else f"{low}..{high}"


def _action_label(model: Model, rule: Rule) -> list[str]:
    words = [rule.name] if model.has_choice(rule.state) else []
    if not rule.has_unit_cost:
        words.append(f"cost {cost_text(model, rule)}")
    if (rule.low, rule.high) != (1, None):
        words.append(f"when {range_text(model, rule)}")
    return [", ".join(words)] if words else []


def _graph(model: Model) -> tuple[dict[str, tuple[str, str]], list[tuple[str, str, list[str]]]]:
    """Nodes with their shapes and labels, and edges with the lines of theirs."""
    nodes = {f"s{q}": ("box" if model.has_choice(q) else "circle", name) for q, name in enumerate(model.states)}
    if model.has_stop:
        nodes["stop"] = "plaintext", "stop"
    edges = []
    for index, rule in enumerate(model.rules):
        source, heading = f"s{rule.state}", _action_label(model, rule)
        if heading and len(rule.targets) > 1:
            nodes[f"a{index}"] = "point", ""
            edges.append((source, f"a{index}", heading))
            source, heading = f"a{index}", []
        by_target: dict[int, list[str]] = {}
        for p, d, r in rule.outcomes():
            parts = [short_text(to_fraction(p))] * (p != 1) + [f"{d:+}" if d else "0"] * (r != EXIT)
            by_target.setdefault(r, []).append(": ".join(parts) or "1")
        edges += [(source, "stop" if r == EXIT else f"s{r}", heading + lines) for r, lines in by_target.items()]
    return nodes, edges


def to_dot(model: Model) -> str:
    """Graphviz source. An edge reads `probability: counter change`; the start state is shaded."""

    def label(lines: list[str]) -> str:
        escaped = (line.replace("\\", "\\\\").replace('"', '\\"').replace("&", "&amp;") for line in lines)
        return '"' + "\\n".join(escaped) + '"'

    nodes, edges = _graph(model)
    lines = ["digraph model {", "  rankdir=LR; nodesep=0.4; ranksep=0.45;"]
    lines += ['  node [fontname="Times", fontsize=12, margin=0.04, width=0.45, height=0.45];']
    lines += ['  edge [fontname="Times", fontsize=11, arrowsize=0.7];']
    for key, (kind, name) in nodes.items():
        style = (
            ", width=0.07, height=0.07"
            if kind == "point"
            else ', style=filled, fillcolor="#dbe7f5"' * (key == f"s{model.numbers[model.start.state]}")
        )
        lines.append(f"  {key} [shape={kind}, label={label([name])}{style}];")
    for number, (source, target, text) in enumerate(edges):
        padded = [f" {line} " for line in text]
        lines.append(
            f"  {source} -> {target} [id={number}, label={label(padded)}"
            f"{', arrowhead=none' * (nodes[target][0] == 'point')}];"
        )
    return "\n".join([*lines, "}", ""])


@contextmanager
def _muted_stderr() -> Iterator[None]:
    """Graphviz's bundled fontconfig warns about the system's font settings, which a layout does not need."""
    saved = os.dup(2)
    try:
        with open(os.devnull, "wb") as sink:
            os.dup2(sink.fileno(), 2)
        yield
    finally:
        os.dup2(saved, 2)
        os.close(saved)


def layout(model: Model) -> tuple[list[Vertex], list[Arrow], Point]:
    """Graphviz's positions and the size of the whole, in points with y upward."""
    import pygraphviz

    def point(text: str) -> Point:
        x, y = text.split(",")[-2:]
        return float(x), float(y)

    nodes, edges = _graph(model)
    graph: Any = pygraphviz.AGraph(string=to_dot(model))
    with _muted_stderr():
        graph.layout("dot")
    shapes = []
    for key, (kind, name) in nodes.items():
        found = graph.get_node(key).attr
        size = 72 * float(found["width"]), 72 * float(found["height"])
        shapes.append(Vertex(kind, name, point(found["pos"]), size, key == f"s{model.numbers[model.start.state]}"))
    arrows = []
    for edge in graph.edges():
        points = edge.attr["pos"].replace("\\\n", "").split()
        tip = point(points.pop(0)) if points[0].startswith("e,") else None
        arrows.append(Arrow(list(map(point, points)), tip, edges[int(edge.attr["id"])][2], point(edge.attr["lp"])))
    return shapes, arrows, point(graph.graph_attr["bb"])


def to_svg(model: Model) -> str:
    shapes, arrows, (width, height) = layout(model)

    def at(place: Point) -> str:
        return f"{place[0]:.1f},{height - place[1]:.1f}"

    def text(lines: list[str], place: Point, size: int) -> list[str]:
        top = height - place[1] - 6 * (len(lines) - 1) + size / 3
        style = f'font-size="{size}" text-anchor="middle" fill="#000" stroke="none"'
        return [
            f'<text x="{place[0]:.1f}" y="{top + 12 * i:.1f}" {style}>{html.escape(line)}</text>'
            for i, line in enumerate(lines)
        ]

    parts = []
    for kind, label, (x, y), (w, h), start in shapes:
        fill = "#000" if kind == "point" else "#dbe7f5" if start else "#fff"
        box = f'x="{x - w / 2:.1f}" y="{height - y - h / 2:.1f}" width="{w:.1f}" height="{h:.1f}"'
        parts += [
            f'<rect {box} rx="{0 if kind == "box" else w / 2:.1f}" fill="{fill}"/>' * (kind != "plaintext"),
            *text([label], (x, y), 12),
        ]
    for curve, tip, lines, label_at in arrows:
        parts += [
            f'<path d="M{at(curve[0])} C{" ".join(map(at, curve[1:]))}" fill="none"/>',
            *text(lines, label_at, 11),
        ]
        if tip:
            (x, y), (dx, dy) = curve[-1], ((tip[0] - curve[-1][0]) / 3, (tip[1] - curve[-1][1]) / 3)
            parts.append(f'<polygon points="{at(tip)} {at((x - dy, y + dx))} {at((x + dy, y - dx))}" fill="#000"/>')
    return (
        f'<svg role="img" aria-label="The diagram of the model" viewBox="-6 -6 {width + 12:.0f} {height + 12:.0f}" '
        f'width="{1.3 * (width + 12):.0f}" style="max-width:100%;height:auto;background:#fff" stroke="#000" '
        f'font-family="Times,serif">{"".join(parts)}</svg>'
    )
