"""The mutants of the checker, and how one is put in the place of its function."""

import ast
import inspect
from functools import reduce
from importlib import import_module
from pathlib import Path
from typing import NamedTuple

from libcst.metadata import MetadataWrapper, PositionProvider
from mutmut.mutation.file_mutation import create_mutations

ROOT = Path(__file__).parents[2]


class Mutant(NamedTuple):
    path: Path
    function: str  # with its class, if it has one
    function_lines: range
    lines: range
    replacement: str  # for these lines

    def __str__(self):
        """This outlasts changes to the rest of the file."""
        return f"{self.path.stem}.{self.function.split('.')[-1]}: {' '.join(self.replacement.split())}"

    def install(self):
        """Changes the function itself, since other modules have imported it by name."""
        lines = self.path.read_text("utf-8").split("\n")
        before = lines[self.function_lines.start - 1 : self.lines.start - 1]
        source = "\n".join([*before, self.replacement, *lines[self.lines.stop - 1 : self.function_lines.stop - 1]])
        *classes, name = self.function.split(".")
        module = import_module(".".join(self.path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__"))
        old = inspect.unwrap(reduce(getattr, [*classes, name], module))
        if old.__closure__:  # it calls `super`, and its new code must have a place for the class too
            source += "\n        __class__"
        heading = "class Mutated:" if classes else ""
        made = {}
        exec(f"from __future__ import annotations\n{heading}\n{source}", vars(module), made)
        new = vars(made["Mutated"])[name] if classes else made[name]
        old.__code__, old.__defaults__, old.__kwdefaults__ = new.__code__, new.__defaults__, new.__kwdefaults__


def mutants_of(path):
    source = path.read_text("utf-8")
    module, mutations, *_ = create_mutations(str(path), source)
    places = MetadataWrapper(module, unsafe_skip_copy=True).resolve(PositionProvider)
    lines, functions = source.split("\n"), dict(_functions(ast.parse(source)))
    for mutation in mutations:
        if mutation.contained_by_top_level_function is None:
            continue
        start, end = places[mutation.original_node].start, places[mutation.original_node].end
        code = module.code_for_node(mutation.mutated_node).replace("\n", "\n    ")
        replacement = lines[start.line - 1][: start.column] + code + lines[end.line - 1][end.column :]
        for name, own_lines in functions.items():
            if start.line in own_lines:
                yield Mutant(path, name, own_lines, range(start.line, end.line + 1), replacement)


def _functions(node, prefix=""):
    for child in node.body:
        if isinstance(child, ast.FunctionDef):
            yield prefix + child.name, range(child.lineno, child.end_lineno + 1)
        elif isinstance(child, ast.ClassDef):
            yield from _functions(child, f"{child.name}.")
