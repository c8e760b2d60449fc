"""A document as LaTeX: pure ASCII, for pdflatex with amsmath, array, geometry and TikZ."""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from itertools import groupby
from string import punctuation

from .diagram import Drawing, Point, fill_of, lines_of
from .document import Atom, Block, Bullets, Chart, Code, Display, Formula, Heading, Paragraph, Table, Text, inlines
from .lettering import FONT_SIZE

_PREAMBLE = r"""\RequirePackage{fix-cm}
\documentclass[11pt]{article}
\usepackage[a4paper,margin=2.2cm]{geometry}
\usepackage{amsmath,array,tikz}
\setlength{\parindent}{0pt}\setlength{\parskip}{0.6em}\renewcommand{\arraystretch}{1.35}\sloppy
\renewcommand{\labelitemi}{$\bullet$}
\newsavebox{\held}
\newcommand{\fitted}[1]{\sbox{\held}{#1}\begin{center}%
  \ifdim\wd\held>\linewidth\resizebox{\linewidth}{!}{\usebox{\held}}\else\usebox{\held}\fi\end{center}}"""
_GREEK = (
    "alpha beta gamma delta varepsilon zeta eta theta iota kappa lambda mu nu xi - pi rho varsigma sigma tau "
    "upsilon varphi chi psi omega"
)
_SYMBOLS = {
    **{chr(ord("α") + i): "\\" + name for i, name in enumerate(_GREEK.split()) if name != "-"},
    **{"≤": r"\le", "≥": r"\ge", "−": "-", "×": r"\times", "·": r"\cdot", "∞": r"\infty", "…": r"\ldots"},
    **{"±": r"\pm", "→": r"\to", "<": "<", ">": ">", "|": "|", "\\": r"\backslash", "{": r"\{", "}": r"\}"},
}
_TEXT = {
    **{character: "\\" + character for character in "#%&_"},
    "$": r"{\char36}",  # like the bullet, \$ would come from a bitmap font
    **{"~": r"\textasciitilde{}", "^": r"\textasciicircum{}", '"': r"\texttt{\char34}", "`": r"\`{}"},
    **{
        "[": "{[}",
        "]": "{]}",
        "*": "{*}",
        "-": "{-}",
        "ß": r"{\ss}",
        "ø": r"{\o}",
        "æ": r"{\ae}",
        "ł": r"{\l}",
    },
}
_ACCENTS = dict(zip("\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0327", "`'^~=u.\"rHvc"))
_COLOURS, _TICKS = ("blue", "orange", "teal", "red", "violet", "brown"), 12
_ROWS_A_BOX = 24  # a table is set in boxes, which cannot break across pages


def _character(character: str) -> str:
    if character in _TEXT:
        return _TEXT[character]
    if character in _SYMBOLS:
        return rf"\ensuremath{{{_SYMBOLS[character]}}}"
    if " " <= character <= "~":
        return character
    base, *marks = list(unicodedata.normalize("NFD", character))
    if base.isascii() and len(marks) == 1 and marks[0] in _ACCENTS:
        return rf"\{_ACCENTS[marks[0]]}{{{base}}}"
    return f"{{[}}U+{ord(character):04X}{{]}}"


def escape(text: str) -> str:
    """A character that pdflatex has no glyph for is shown by its code point."""
    return "".join(map(_character, text))


def tabular(layout: str, cells: Sequence[Sequence[str]], notes: Iterable[str]) -> str:
    """For a paper. The cells are LaTeX already, and the first row is the header. The notes become comments."""
    wrap = r"\raggedright " if layout.endswith("}") else ""
    header, *body = (
        " & ".join([*row[:-1], wrap + row[-1]]) + (r" \tabularnewline" if wrap else r" \\") for row in cells
    )
    comments = ["% " + re.sub(r"[^ -~]|\^\^", "?", note) for note in notes]
    lines = [rf"\begin{{tabular}}{{{layout}}}", r"\hline", header, r"\hline", *body, r"\hline", r"\end{tabular}"]
    return "\n".join([*lines, *comments, ""])


def _digits(text: str) -> str:
    return "".join(f"{_SYMBOLS[character]} " if character in _SYMBOLS else character for character in text)


def _atom(atom: Atom) -> str:
    if atom.kind == "set":
        return atom.text
    if atom.kind == "fraction":
        return rf"\tfrac{{{atom.text}}}{{{atom.below}}}"
    if atom.kind == "power":
        return f"{atom.text}^{{{_digits(atom.below)}}}"
    if atom.kind == "variable":
        letter = rf"\bar{{{_digits(atom.text)}}}" if atom.bar else _digits(atom.text)
        return letter + (rf"_{{\text{{{escape(atom.below)}}}}}" if atom.below else "")
    if atom.kind == "name":
        return rf"\text{{{escape(atom.text)}}}"
    return re.sub(r"(\d{20})(?=\d)", r"\1\\allowbreak ", _digits(atom.text))


def _math(formula: Formula) -> str:
    return "$" + " ".join(map(_atom, formula.atoms)) + "$"


def _text(text: Text) -> str:
    return "".join(escape(part) if isinstance(part, str) else _math(part) for part in inlines(text))


def _width(text: Text) -> int:
    """Roughly, in characters."""
    return sum(
        len(part) if isinstance(part, str) else sum(max(len(a.text), len(a.below)) + 1 for a in part.atoms)
        for part in inlines(text)
    )


def _table(table: Table) -> str:
    widths = [max(map(_width, column)) + 3 for column in zip(table.header, *table.rows)]
    columns = ["l"] * len(widths)
    if sum(widths) > 85 and max(widths) > 35:  # the widest column wraps
        widest = widths.index(max(widths))
        share = max(0.25, 1 - (sum(widths) - max(widths) + 3) / 85)
        columns[widest] = rf">{{\raggedright\arraybackslash}}p{{{share:.2f}\linewidth}}"
    header, *rows = (" & ".join(map(_text, row)) + r" \\" for row in [table.header, *table.rows])
    head = [rf"\fitted{{\begin{{tabular}}{{{''.join(columns)}}}", r"\hline", header, r"\hline"]
    most = _ROWS_A_BOX * 85 // max(85, sum(widths)) or 1
    boxes = (rows[first : first + most] for first in range(0, max(1, len(rows)), most))
    return "\n".join(line for box in boxes for line in [*head, *box, r"\hline", r"\end{tabular}}"])


def _tikz(drawing: Drawing) -> str:
    scale = drawing.scale

    def at(place: Point) -> str:
        return f"({place[0] * scale:.1f},{place[1] * scale:.1f})"

    # Computer Modern runs wider than the Times for which the diagram is laid out.
    font = rf"\fontsize{{{0.86 * FONT_SIZE * scale:.1f}}}{{0}}\selectfont"
    lines = [r"\begin{center}" + font + r"\begin{tikzpicture}[x=1pt,y=1pt,>=stealth]"]
    for vertex in drawing.vertices.values():
        (x, y), (w, h), (shape, _, is_start) = vertex.centre, vertex.size, vertex.node
        if fill_of(vertex):
            box = f"{at((x - w / 2, y - h / 2))} rectangle {at((x + w / 2, y + h / 2))}"
            outline = (
                box if shape == "box" else f"{at((x, y))} ellipse ({w * scale / 2:.1f}pt and {h * scale / 2:.1f}pt)"
            )
            colour = "blue!12" if is_start else "white"
            lines.append(rf"\draw[fill={'black' if shape == 'point' else colour}] {outline};")
        lines += [rf"\node at {at(place)} {{\vphantom{{(}}{_spaced(line)}}};" for line, place in lines_of(vertex)]
    for curve, tip, _ in drawing.arrows:
        segments = (
            f" .. controls {at(a)} and {at(b)} .. {at(c)}" for a, b, c in zip(curve[1::3], curve[2::3], curve[3::3])
        )
        ending = f" -- {at(tip)}" if tip else ""
        lines.append(rf"\draw{'[->]' if tip else ''} {at(curve[0])}{''.join(segments)}{ending};")
    return "\n".join([*lines, r"\end{tikzpicture}\end{center}"])


def _chart(chart: Chart) -> str:
    """The picture's units are the width and the height of the plot."""
    first, span = chart.counters[0], max(1, len(chart.counters) - 1)
    lines = [
        r"\begin{center}\small\begin{tikzpicture}[x=11cm,y=5cm]",
        r"\draw (0,1) -- (0,0) -- (1,0);",
        rf"\node[below] at (0.5,-0.1) {{{escape(chart.counter)}}};",
        rf"\node[rotate=90] at (-0.11,0.5) {{{escape(chart.label)}}};",
    ]
    for counter in chart.counters[:: -(-span // _TICKS)]:
        lines.append(rf"\draw ({(counter - first) / span:.4f},0) -- +(0,-0.015) node[below] {{${counter}$}};")
    lines += [rf"\draw (0,{height}) -- +(-0.007,0) node[left] {{{height}}};" for height in (0, 0.25, 0.5, 0.75, 1)]
    for number, ((label, values), colour) in enumerate(zip(chart.curves.items(), _COLOURS)):
        for is_drawn, run in groupby(enumerate(values), lambda point: point[1] is not None):
            if is_drawn:
                path = " -- ".join(f"({place / span:.4f},{value:.4f})" for place, value in run)
                lines.append(rf"\draw[thick,{colour}] {path};")
        if len(chart.curves) > 1:
            lines.append(rf"\node[right,{colour}] at (1.02,{1 - number / 10:.1f}) {{{escape(label)}}};")
    return "\n".join([*lines, r"\end{tikzpicture}\end{center}"])


def _spaced(text: str) -> str:
    return escape(text).replace("  ", r"\ \ ")


def _code(lines: list[str]) -> str:
    """In the typewriter font every ASCII character has a glyph of its own."""
    typed = (
        "".join(
            rf"\char{ord(c)}{{}}" if c.isascii() and c in punctuation else _character(c) for c in line.expandtabs(2)
        )
        for line in "\n".join(lines).split("\n")
    )
    return (
        r"{\small\ttfamily\raggedright\frenchspacing\setlength{\parskip}{0pt}"
        + "\n"
        + "".join(rf"\hangindent=2em {line}\par" + "\n" for line in typed)
        + "}"
    )


def _block(block: Block) -> str:
    if isinstance(block, Heading):
        return rf"\section*{{{escape(block.text)}}}"
    if isinstance(block, Paragraph):
        return _text(block.text)
    if isinstance(block, Display):  # set inline, so that a long number can break
        return rf"\begin{{center}}{_math(block.formula)}\end{{center}}"
    if isinstance(block, Bullets):
        return "\n".join([r"\begin{itemize}", *(rf"\item {_text(item)}" for item in block.items), r"\end{itemize}"])
    if isinstance(block, Code):
        return _code(block.lines)
    if isinstance(block, Chart):
        return _chart(block)
    return _table(block) if isinstance(block, Table) else _tikz(block.drawing)


def page(title: str, blocks: Iterable[Block]) -> str:
    heading = rf"{{\LARGE\bfseries {escape(title)}\par}}"
    return "\n\n".join([_PREAMBLE, r"\begin{document}", heading, *map(_block, blocks), "\\end{document}\n"])
