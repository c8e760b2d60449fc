"""Which names an expression uses, once formulas, labels and the definitions of constants are filled in."""

from collections.abc import Container, Iterable, Iterator, Mapping

from .syntax import Node, PrismFile, parts

NO_RENAMING: Mapping[str, str] = {}


def leaves(program: PrismFile, node: Node) -> Iterator[Node]:
    """The names and numbers in it and in the formulas and labels that it uses. Each definition is read once."""
    pending, seen = [node], set[int]()
    while pending:
        node = pending.pop()
        if node.data in ("name", "label_name"):
            word = str(node.children[0])
            definition = program.formulas.get(word) if node.data == "name" else program.labels.get(word[1:-1])
            if definition is None:
                yield node
            elif id(definition) not in seen:
                seen.add(id(definition))
                pending.append(definition)
        elif node.data == "number":
            yield node
        else:
            pending += (child for child in node.children if not isinstance(child, str))


def names_in(program: PrismFile, node: Node, renaming: Mapping[str, str]) -> set[str]:
    """Its variables and constants."""
    words = (str(leaf.children[0]) for leaf in leaves(program, node) if leaf.data == "name")
    return {renaming.get(word, word) for word in words}


def dependents(program: PrismFile, constants: frozenset[str], given: Container[str]) -> frozenset[str]:
    """These constants, and all that are defined by way of them."""
    definitions = ((name, parts(node)[2]) for name, node in program.constants.items() if name not in given)
    uses = {name: names_in(program, node, NO_RENAMING) for name, node in definitions if node and constants}
    while more := {name for name, used in uses.items() if name not in constants and used & constants}:
        constants |= more
    return constants


def ingredients(program: PrismFile, constants: Iterable[str], given: Container[str]) -> set[str]:
    """These constants, and all by way of which they are defined."""
    found, pending = set[str](), list(constants)
    while pending:
        if (name := pending.pop()) not in found and name in program.constants:
            found.add(name)
            if name not in given and (definition := parts(program.constants[name])[2]):
                pending += names_in(program, definition, NO_RENAMING)
    return found
