"""Laying a model out, and judging whether the picture can be read. If none can, views show a table."""

import html
import os
from collections.abc import Iterator
from contextlib import contextmanager
from importlib import import_module
from itertools import combinations, pairwise
from typing import Any, NamedTuple

from ..base.notes import note
from ..model.model import Model
from .graph import LOOKS, START_FILL, Graph, Node
from .lettering import FONT_SIZE, LINE_HEIGHT, size_of, width_of
from .wording import shown_rules

Point = tuple[float, float]

PAGE = 470, 480  # the room for a diagram, in points
_SMALLEST_FONT = 8
_MAX_CROSSINGS = 2
_MAX_STATES, _MAX_OUTCOMES = 16, 48  # beyond these no layout is even tried


class Vertex(NamedTuple):
    node: Node
    centre: Point
    size: Point

    def covers(self, point: Point) -> bool:
        return all(abs(point[axis] - self.centre[axis]) < self.size[axis] / 2 - 2 for axis in (0, 1))


class Arrow(NamedTuple):
    curve: list[Point]  # a chain of cubic Bézier segments
    tip: Point | None
    ends: set[str]

    def head(self) -> list[Point]:
        """The corners of the arrowhead."""
        if self.tip is None:
            return []
        (x, y), (dx, dy) = self.curve[-1], ((self.tip[axis] - self.curve[-1][axis]) / 3 for axis in (0, 1))
        return [self.tip, (x - dy, y + dx), (x + dy, y - dx)]

    def points(self) -> Iterator[Point]:
        for first in range(0, len(self.curve) - 1, 3):
            for t in (step / 12 for step in range(12)):
                shares = (1 - t) ** 3, 3 * t * (1 - t) ** 2, 3 * t * t * (1 - t), t**3
                x, y = (sum(s * p[axis] for s, p in zip(shares, self.curve[first : first + 4])) for axis in (0, 1))
                yield x, y
        yield self.curve[-1]


class Drawing(NamedTuple):
    """In points, with y upward."""

    graph: Graph
    vertices: dict[str, Vertex]
    arrows: list[Arrow]
    size: Point

    @property
    def scale(self) -> float:
        """At which it fits the page."""
        return min(1, PAGE[0] / self.size[0], PAGE[1] / self.size[1])

    def crossings(self) -> int:
        lines = [list(pairwise(arrow.points())) for arrow in self.arrows]
        return sum(any(_cross(*ours, *theirs) for ours in a for theirs in b) for a, b in combinations(lines, 2))

    def has_struck_text(self) -> bool:
        texts = [(key, vertex) for key, vertex in self.vertices.items() if vertex.node.lines]
        return any(
            vertex.covers(point) and (vertex.node.shape == "plain" or key not in arrow.ends)
            for arrow in self.arrows
            for point in arrow.points()
            for key, vertex in texts
        )


def _cross(a: Point, b: Point, c: Point, d: Point) -> bool:
    def side(p: Point, q: Point, r: Point) -> float:
        return (q[0] - p[0]) * (r[1] - p[1]) - (q[1] - p[1]) * (r[0] - p[0])

    return side(a, b, c) * side(a, b, d) < 0 and side(c, d, a) * side(c, d, b) < 0


def _is_small(model: Model) -> bool:
    return len(model.own_states) <= _MAX_STATES and sum(len(rule.moves) for rule in shown_rules(model)) <= _MAX_OUTCOMES


def lacks_graphviz(model: Model) -> bool:
    """Whether a diagram would be tried, if the library were there."""
    try:
        import_module("pygraphviz")
    except ImportError:
        return _is_small(model)
    return False


def note_a_missing_diagram(model: Model) -> None:
    if lacks_graphviz(model):
        note("the model is shown as a table, since a diagram needs pygraphviz: install the extra `plot`")


def drawing_of(model: Model) -> Drawing | None:
    """One whose text is large enough on a page and is not struck through, and with the fewest crossings."""
    if not _is_small(model) or lacks_graphviz(model):
        return None
    best: tuple[int, Drawing] | None = None
    for look in LOOKS:
        drawing = _laid_out(Graph(model, look))
        if drawing.scale * FONT_SIZE >= _SMALLEST_FONT and not drawing.has_struck_text():
            if not (crossings := drawing.crossings()):
                return drawing
            if crossings < (best[0] if best else _MAX_CROSSINGS + 1):
                best = crossings, drawing
    return best and best[1]


def legend(drawing: Drawing) -> str:
    graph = drawing.graph
    rates = {rule.rates for rule in shown_rules(graph.model)}
    has_dots = any(node.shape == "point" for node in graph.nodes.values())
    weight = " or ".join(word for is_rate, word in ((False, "probability"), (True, "rate")) if is_rate in rates)
    sentences = []
    if graph.model.has_choices:
        where = "in a round state, or at a dot," if has_dots else "in a round state"
        sentences.append(f"In a box the controller chooses; {where} chance does.")
    given = f"action, its {weight}" if graph.look.merged and graph.model.has_choices else weight
    change = " and the change of the counter" if graph.model.has_counter else ""
    sentences.append(f"An edge gives its {given}{change}.")
    if graph.model.kind.counts_cost:
        sentences.append("A cost is 1 unless it is given.")
        if True in rates:
            sentences.append("With rates it is paid per unit of time.")
    return " ".join([*sentences, "The start state is shaded."])


def to_dot(model: Model) -> str:
    """Graphviz source. An edge reads `probability: counter change`; the start state is shaded."""
    drawing = drawing_of(model)
    return (drawing.graph if drawing else Graph(model, LOOKS[0])).dot()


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


def _laid_out(graph: Graph) -> Drawing:
    import pygraphviz

    def point(text: str) -> Point:
        x, y = text.split(",")[-2:]
        return float(x), float(y)

    placed: Any = pygraphviz.AGraph(string=graph.skeleton())
    with _muted_stderr():
        placed.layout("dot")
    vertices, arrows = {}, []
    for key, node in graph.nodes.items():
        vertices[key] = Vertex(node, point(placed.get_node(key).attr["pos"]), node.size())
    for edge in placed.edges():
        link, points = graph.links[int(edge.attr["id"])], edge.attr["pos"].replace("\\\n", "").split()
        tip = None if link.head == "none" else point(points.pop(0))
        curve = list(map(point, points))
        if link.head == "back":
            curve.reverse()
        arrows.append(Arrow(curve, tip, {link.source, link.target}))
        if link.lines:
            label = Vertex(Node("plain", link.lines), point(edge.attr["lp"]), size_of(link.lines))
            vertices[f"loop{len(arrows)}"] = label
    return Drawing(graph, vertices, arrows, point(placed.graph_attr["bb"]))


def lines_of(vertex: Vertex) -> Iterator[tuple[str, Point]]:
    """Each line of its text, with its centre."""
    (x, y), lines = vertex.centre, vertex.node.lines
    return ((line, (x, y + LINE_HEIGHT * ((len(lines) - 1) / 2 - row))) for row, line in enumerate(lines))


def fill_of(vertex: Vertex) -> str | None:
    """None if it is only text."""
    shape, _, is_start = vertex.node
    if shape.startswith("plain"):
        return None
    if shape == "point":
        return "#000000"
    return START_FILL if is_start else "#ffffff"


def to_svg(drawing: Drawing) -> str:
    width, height = drawing.size

    def at(place: Point) -> str:
        return f"{place[0]:.1f},{height - place[1]:.1f}"

    parts = []
    for vertex in drawing.vertices.values():
        (x, y), (w, h) = vertex.centre, vertex.size
        if fill := fill_of(vertex):
            rounding = "" if vertex.node.shape == "box" else f'rx="{w / 2:.1f}" ry="{h / 2:.1f}" '
            box = f'x="{x - w / 2:.1f}" y="{height - y - h / 2:.1f}" width="{w:.1f}" height="{h:.1f}"'
            parts.append(f'<rect {box} {rounding}fill="{fill}"/>')
        for line, (_, middle) in lines_of(vertex):
            place = f'x="{x:.1f}" y="{height - middle + FONT_SIZE / 3:.1f}"'
            place += f' textLength="{width_of(line):.1f}" lengthAdjust="spacingAndGlyphs"'  # in any font
            parts.append(f'<text {place} stroke="none" xml:space="preserve">{html.escape(line)}</text>')
    for arrow in drawing.arrows:
        parts.append(f'<path d="M{at(arrow.curve[0])} C{" ".join(map(at, arrow.curve[1:]))}" fill="none"/>')
        if arrow.tip:
            parts.append(f'<polygon points="{" ".join(map(at, arrow.head()))}"/>')
    return (
        f'<svg role="img" aria-label="The diagram of the model" viewBox="-6 -6 {width + 12:.0f} {height + 12:.0f}" '
        f'width="{1.4 * (width + 12):.0f}" style="max-width:100%;height:auto;background:#fff" stroke="#000" '
        f'fill="#000" font-family="Times,serif" font-size="{FONT_SIZE}" text-anchor="middle">{"".join(parts)}</svg>'
    )
