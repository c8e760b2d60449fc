"""The parts of a report, which `html` and `latex` each write in their own way."""

from collections.abc import Iterable
from fractions import Fraction
from typing import NamedTuple

from ..base.rationals import Value, short_text
from .diagram import Drawing


class Atom(NamedTuple):
    """One symbol of a formula."""

    kind: str  # "number", "variable", "operator", "fraction", "power", "name", or "set" for LaTeX with its MathML
    text: str
    below: str = ""  # a denominator, an exponent, or a name as a subscript
    bar: bool = False


class Formula(NamedTuple):
    atoms: list[Atom]


Inline = str | Formula
Text = Inline | list[Inline]


class Heading(NamedTuple):
    text: str


class Paragraph(NamedTuple):
    text: Text


class Display(NamedTuple):
    formula: Formula


class Table(NamedTuple):
    header: list[Text]
    rows: list[list[Text]]


class Bullets(NamedTuple):
    items: list[Text]


class Diagram(NamedTuple):
    drawing: Drawing


class Code(NamedTuple):
    lines: list[str]


class Chart(NamedTuple):
    """Probabilities against the counter."""

    counters: range
    curves: dict[str, list[float | None]]  # by label
    label: str  # of the vertical axis
    counter: str  # the label of the other


Block = Heading | Paragraph | Display | Table | Bullets | Diagram | Code | Chart


def inlines(text: Text) -> list[Inline]:
    return text if isinstance(text, list) else [text]


def variable(letter: str, subscript: str = "", bar: bool = False) -> Atom:
    return Atom("variable", letter, subscript, bar)


def formula(*pieces: Atom | Value | str | Formula) -> Formula:
    """Strings are operators, separated by spaces. Numbers are exact if short, else cut with an ellipsis."""
    atoms: list[Atom] = []
    for piece in pieces:
        if isinstance(piece, Atom):
            atoms.append(piece)
        elif isinstance(piece, Formula):
            atoms += piece.atoms
        elif isinstance(piece, str):
            atoms += [Atom("operator", word) for word in piece.split()]
        else:
            atoms += typeset(short_text(piece)).atoms
    return Formula(atoms)


def typeset(text: str) -> Formula:
    """From the text of a number, such as -3/4, 1.5…e-9 or inf."""
    if text == "inf":
        return Formula([Atom("number", "∞")])
    atoms = [Atom("operator", "−")] if text.startswith("-") else []
    mantissa, _, exponent = text.lstrip("-").partition("e")
    top, _, bottom = mantissa.partition("/")
    if mantissa != "1" or not exponent:
        atoms.append(Atom("fraction" if bottom else "number", top, bottom))
        if exponent:
            atoms.append(Atom("operator", "×"))
    if exponent:
        atoms.append(Atom("power", "10", exponent.replace("-", "−")))
    return Formula(atoms)


def signed(number: Fraction) -> Formula:
    """A term to add: nothing for 0."""
    return formula("+" if number > 0 else "−", abs(number)) if number else Formula([])


def sentence(template: str, *pieces: Atom | Value | Formula) -> list[Inline]:
    """Each $ stands for one formula. The template must hold no text of the user's."""
    first, *rest = template.split("$")
    return [first, *(part for piece, text in zip(pieces, rest, strict=True) for part in (formula(piece), text))]


def with_formulas(text: str) -> list[Inline]:
    """Between $ signs stand letters, words and operators, with spaces between them. None may be the user's."""

    def atom(word: str) -> Atom:
        if word.islower() and len(word) == 1:
            return variable(word)
        return Atom("name" if word.isalpha() else "operator", word)

    pieces = enumerate(text.split("$"))
    return [Formula(list(map(atom, piece.split()))) if position % 2 else piece for position, piece in pieces]


def factor(number: Fraction) -> Formula:
    """To stand before a variable: nothing for 1."""
    return Formula([]) if number == 1 else formula(number)


def sum_of(terms: Iterable[tuple[Fraction, Formula]]) -> Formula:
    """Each term is a coefficient, and what it multiplies. Those with the coefficient 0 are left out."""
    signed_terms = (
        formula("+" if c > 0 else "−", factor(abs(c)) if rest.atoms else abs(c), rest) for c, rest in terms if c
    )
    atoms = formula(*signed_terms).atoms or formula(Fraction(0)).atoms
    return Formula(atoms[1:] if atoms[0].text == "+" else atoms)


def power_of_counter(power: int) -> Atom:
    return variable("n") if power == 1 else Atom("power", "n", str(power))
