"""A PRISM property file, cut into its declarations and its properties, with the results that its comments expect.

PRISM needs no semicolon after a property. So one ends where its text is complete, and what follows cannot continue it.
"""

import re
from collections.abc import Callable, Iterator, Mapping
from typing import NamedTuple, TypeVar

from ..base.errors import InputError, suggestion
from ..base.files import FilePath, plain, read_text
from .request import Declarations, Request

LABEL_OR_COMMENT = re.compile(r'"[^"\n]*"|//[^\n]*')
_TOKEN = re.compile(r'"[^"\n]*"|[\w.]+|\S')
_RESULT = re.compile(r"//\s*RESULT\s*(?:\((?P<constants>[^)]*)\))?\s*:(?P<value>[^\n]*)")
_DECLARING = ("const", "label", "formula", "rate", "prob")
_CLOSING = {"(": ")", "[": "]", "{": "}"}
_HEADS = re.compile(r"(?:LRA|[PRST])?(?:min|max)?|filter|multi|[EA]")  # words that more must follow
_Value = TypeVar("_Value")


class Expected(NamedTuple):
    """A RESULT comment."""

    place: str
    constants: tuple[str, ...]  # each NAME=VALUE
    value: str


class Listed(NamedTuple):
    name: str | None
    text: str  # on one line
    place: str
    expected: list[Expected]

    @property
    def title(self) -> str:
        return self.text if self.name is None else f'"{self.name}": {self.text}'


class PropertyFile(NamedTuple):
    declarations: Declarations
    properties: list[Listed]

    def asking(self, request: Request, listed: Listed) -> Request:
        return request._replace(property=listed.text, property_place=listed.place, declarations=self.declarations)

    def constants_for(self, listed: Listed, given: Mapping[str, _Value], declared: set[str]) -> dict[str, _Value]:
        """Without those that no file declares, and only other properties use."""
        elsewhere = set[str]().union(*(words_in(other.text) for other in self.properties)) - words_in(listed.text)
        return {name: value for name, value in given.items() if name in declared or name not in elsewhere}

    def choosing(self, request: Request) -> Request:
        """For one question. The request's property may be the name of one, or a new one that uses the declarations."""
        named, source = {listed.name: listed for listed in self.properties if listed.name}, self.declarations.source
        if request.property is None:
            if len(self.properties) != 1:
                example = f", by its name or its text, as in --property {next(iter(named))}" if named else ""
                raise InputError(f"{source} has {len(self.properties)} properties; choose one with --property{example}")
            return self.asking(request, self.properties[0])
        if (name := request.property.strip().strip('"')) in named:
            return self.asking(request, named[name])
        if "[" not in name:
            raise InputError(f"{source}: no property has the name {name}{suggestion(name, named)}")
        return request._replace(declarations=self.declarations)


def without_comments(text: str) -> str:
    """Blanked, so that all else keeps its position."""
    return LABEL_OR_COMMENT.sub(lambda found: found[0] if found[0][0] == '"' else " " * len(found[0]), text)


def words_in(property: str) -> set[str]:
    return set(re.findall(r"\b[^\W\d]\w*", LABEL_OR_COMMENT.sub("", plain(property)))) - {"true", "false"}


def read_property_file(path: FilePath) -> PropertyFile:
    return parse_property_file(read_text(path), str(path))


def parse_property_file(text: str, source: str) -> PropertyFile:
    text = plain(text)
    code, declarations, properties, previous_end = without_comments(text), [], list[Listed](), 0

    def place(position: int) -> str:
        return f"{source}:{text.count(chr(10), 0, position) + 1}"

    for start, end in _items(code, place):
        item, before = code[start:end], text[previous_end:start]
        is_declaration = _TOKEN.findall(item)[0] in _DECLARING
        kept = item if is_declaration else "\n" * item.count("\n")
        declarations += ["\n" * before.count("\n"), kept]
        if not is_declaration:
            name = re.match(r'"([^"\n]*)"\s*:\s*', item)
            words = " ".join(item[name.end() if name else 0 :].rstrip(";").split())
            if name and any(name[1] == earlier.name for earlier in properties):
                raise InputError(f"{place(start)}: a second property is named {name[1]}")
            comments = _RESULT.finditer(text, previous_end, start)
            expected = [_expected(comment, place(comment.start())) for comment in comments]
            properties.append(Listed(name[1] if name else None, words, place(start), expected))
        elif stray := _RESULT.search(text, previous_end, start):
            raise InputError(f"{place(stray.start())}: this RESULT stands before a declaration, not before a property")
        previous_end = end
    return PropertyFile(Declarations(source, "".join(declarations)), properties)


def _expected(comment: re.Match[str], place: str) -> Expected:
    settings = re.sub(r"\s", "", comment["constants"] or "").split(",")
    return Expected(place, tuple(filter(None, settings)), comment["value"].partition("//")[0].strip())


def _items(code: str, place: Callable[[int], str]) -> Iterator[tuple[int, int]]:
    """Where each declaration or property begins and ends."""
    start, last, brackets, is_declaration = None, None, list[re.Match[str]](), False
    for token in _TOKEN.finditer(code):
        word = token[0]
        if start is not None and last and not brackets and not is_declaration and _begins_another(last[0], word):
            yield start, last.end()
            start = None
        if start is None and word != ";":
            start, is_declaration = token.start(), word in _DECLARING
        if word in _CLOSING:
            brackets.append(token)
        elif word in _CLOSING.values() and (not brackets or _CLOSING[brackets.pop()[0]] != word):
            raise InputError(f"{place(token.start())}: this {word} closes nothing")
        elif word == ";" and brackets:
            break
        elif word == ";" and start is not None:
            yield start, token.end()
            start = None
        last = token
    if brackets:
        raise InputError(f"{place(brackets[-1].start())}: this {brackets[-1][0]} is not closed")
    if start is not None and last:
        yield start, last.end()


def _begins_another(last: str, word: str) -> bool:
    """Whether an operand follows on a complete one."""
    is_complete = last in ")]" or ((last[0] == '"' or last[0].isalnum()) and not _HEADS.fullmatch(last))
    return is_complete and (word[0] in '"!_' or word[0].isalnum() or (word == "(" and last in ")]"))
