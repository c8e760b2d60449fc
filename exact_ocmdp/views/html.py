"""A document as HTML. Formulas are MathML and the diagram is SVG, so the page needs nothing else."""

from base64 import b64encode
from collections.abc import Iterable
from html import escape

from ..base.errors import InputError
from ..base.notes import note
from .diagram import to_svg
from .document import Atom, Block, Bullets, Chart, Code, Display, Heading, Paragraph, Table, Text, inlines
from .plots import image, require_matplotlib

_PREFIX = ' form="prefix"'
_STYLE = """
body { font: 17px/1.5 Georgia, 'Times New Roman', serif; max-width: 52rem; margin: 2rem auto; padding: 0 1rem;
       color: #111; background: #fff; overflow-wrap: anywhere; }
h1 { font-size: 1.7rem; line-height: 1.25; } h2 { font-size: 1.25rem; margin-top: 2rem; }
table { border-collapse: collapse; margin: .8rem auto; border-block: 2px solid #333; }
th, td { padding: .3rem .8rem; text-align: left; overflow-wrap: normal; } th { border-bottom: 1px solid #333; }
.wide { overflow-x: auto; overflow-y: hidden; text-align: center; padding: .4rem .2rem; }
pre { font-size: .82em; white-space: pre-wrap; background: #f5f5f5; padding: .6rem .8rem; }
td math { math-style: normal; font-size: .92em; }
"""


def _formula(atoms: list[Atom]) -> str:
    """A minus after a relation is a sign, and is set close to its number."""
    before = ["=", *(atom.text for atom in atoms)]
    return "".join(_atom(atom, atom.text == "−" and last in "=≤≥") for atom, last in zip(atoms, before))


def _atom(atom: Atom, sign: bool) -> str:
    if atom.kind == "set":
        return atom.below
    text, below = escape(atom.text), escape(atom.below)
    if atom.kind == "fraction":
        return f"<mfrac><mn>{text}</mn><mn>{below}</mn></mfrac>"
    if atom.kind == "power":
        tag = "mi" if text.isalpha() else "mn"
        return f"<msup><{tag}>{text}</{tag}><mn>{below}</mn></msup>"
    if atom.kind == "variable":
        letter = f'<mi style="text-decoration:overline">{text}</mi>' if atom.bar else f"<mi>{text}</mi>"
        return f"<msub>{letter}<mtext>{below}</mtext></msub>" if below else letter
    if atom.kind == "operator" and atom.text not in "|/":
        return f'<mo stretchy="false"{_PREFIX if sign else ""}>{text}</mo>'
    return f"<mn>{text}</mn>" if atom.kind == "number" else f"<mtext>{text}</mtext>"


def _text(text: Text) -> str:
    return "".join(
        escape(part) if isinstance(part, str) else f"<math>{_formula(part.atoms)}</math>" for part in inlines(text)
    )


def _block(block: Block) -> str:
    if isinstance(block, Heading):
        return f"<h2>{escape(block.text)}</h2>"
    if isinstance(block, Paragraph):
        return f"<p>{_text(block.text)}</p>"
    if isinstance(block, Display):
        return f'<div class="wide"><math display="block">{_formula(block.formula.atoms)}</math></div>'
    if isinstance(block, Bullets):
        return "<ul>" + "".join(f"<li>{_text(item)}</li>" for item in block.items) + "</ul>"
    if isinstance(block, Code):
        return "<pre>" + escape("\n".join(block.lines)) + "</pre>"
    if isinstance(block, Table):
        header = "".join(f"<th>{_text(cell)}</th>" for cell in block.header)
        rows = ("<tr>" + "".join(f"<td>{_text(cell)}</td>" for cell in row) + "</tr>\n" for row in block.rows)
        return f'<div class="wide"><table>\n<tr>{header}</tr>\n{"".join(rows)}</table></div>'
    if isinstance(block, Chart):
        return _chart(block)
    return f'<div class="wide">{to_svg(block.drawing)}</div>'


def _chart(chart: Chart) -> str:
    try:
        require_matplotlib()
    except InputError as missing:
        note(f"the report has no plot, since {missing}")
        return ""
    from .plots.charts import figure_of

    source = "data:image/svg+xml;base64," + b64encode(image(figure_of(chart), "svg")).decode()
    return f'<div class="wide"><img alt="A plot of {escape(chart.label)} against the counter" src="{source}"></div>'


def fragment(blocks: Iterable[Block]) -> str:
    return "\n".join(map(_block, blocks))


def page(title: str, body: str, style: str = "") -> str:
    return (
        '<!DOCTYPE html>\n<html lang="en">\n<head>\n<meta charset="utf-8">\n'
        '<meta name="viewport" content="width=device-width, initial-scale=1">\n'
        f"<title>{escape(title)}</title>\n<style>{_STYLE}{style}</style>\n</head>\n"
        f"<body>\n<h1>{escape(title)}</h1>\n{body}\n</body>\n</html>\n"
    )
