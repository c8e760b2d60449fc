import ast
import re
import subprocess
import sys
from collections import Counter
from graphlib import TopologicalSorter
from pathlib import Path

import exact_ocmdp

ROOT = Path(__file__).parents[1]
# A package imports from itself and from those before it. docs/development.md explains them.
LAYERS = [
    "base",
    "model",
    "formats",
    "lp",
    "solver",
    "certificate",
    "paper",
    "closed_forms",
    "tasks",
    "testing",
    "views",
    "cli",
]
MODULES = {
    ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__"): path
    for package in ("exact_ocmdp", "proofs_checks")
    for path in (ROOT / package).rglob("*.py")
}


def imports(module):
    """The full names of all modules that it imports anywhere, also inside functions."""
    path = MODULES[module]
    for node in ast.walk(ast.parse(path.read_text("utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            package = path.relative_to(ROOT).parts[: -node.level] if node.level else ()
            source = ".".join([*package, *filter(None, [node.module])])
            yield from (name if (name := f"{source}.{alias.name}") in MODULES else source for alias in node.names)


def test_imports_flow_one_way():
    layer = {name: LAYERS.index(name.split(".")[1]) for name in MODULES if re.match(r"exact_ocmdp\.[a-z]", name)}
    assert [(name, used) for name in layer for used in imports(name) if layer.get(used, 0) > layer[name]] == []
    assert {layer[name] for name in layer if "exact_ocmdp" in imports(name)} <= {LAYERS.index("cli")}


def test_no_modules_import_each_other_in_a_circle():
    order = TopologicalSorter({name: set(imports(name)) & set(MODULES) for name in MODULES}).static_order()
    assert set(order) == set(MODULES)


def test_the_checker_imports_the_standard_library_only():
    used = {used.split(".")[0] for name in MODULES if name.startswith("proofs_checks") for used in imports(name)}
    assert used - sys.stdlib_module_names == {"proofs_checks"}


def test_the_core_of_the_checker_needs_no_addition():
    assert not [used for name in MODULES if ".core." in name for used in imports(name) if ".additions" in used]


def test_one_name_means_one_thing():
    """The checker has a model, actions and shapes of its own, since it shares no code."""
    defined = Counter(
        node.name
        for path in MODULES.values()
        for node in ast.parse(path.read_text("utf-8")).body
        if isinstance(node, ast.ClassDef)
    )
    assert {name for name, count in defined.items() if count > 1} == {"Model", "Action", "Shape"}


def test_the_tests_mirror_the_package():
    assert {path.parent.name for path in (ROOT / "tests").glob("*/test_*.py")} == {*LAYERS, "checker"}


def test_a_small_solve_imports_nothing_heavy():
    code = "import sys; from exact_ocmdp.cli import main; main(['solve', 'golden']); print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout.split()
    heavy = {"numpy", "scipy", "sympy", "matplotlib", "lark", "pygraphviz", "multiprocessing"}
    assert "flint" in loaded and not heavy & set(loaded)


def test_the_public_names_exist_and_are_documented():
    page = (ROOT / "docs/api.md").read_text("utf-8")
    assert [name for name in exact_ocmdp.__all__ if not callable(getattr(exact_ocmdp, name)) or name not in page] == []


def test_a_plain_solve_imports_no_other_solver():
    script = "import sys; from exact_ocmdp import load, solve; solve(load('golden')); print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True).stdout.split()
    assert "exact_ocmdp.solver.driver" in loaded
    assert not [name for name in loaded if re.match(r"exact_ocmdp\.solver\.(average|probability|finite)\b", name)]


def test_no_constant_is_set_twice():
    """The second would change, in silence, what the first was tuned for."""
    for path in MODULES.values():
        assignments = (node for node in ast.parse(path.read_text("utf-8")).body if isinstance(node, ast.Assign))
        targets = (node for each in assignments for target in each.targets for node in ast.walk(target))
        names = Counter(node.id for node in targets if isinstance(node, ast.Name) and node.id.isupper())
        assert [name for name, count in names.items() if count > 1] == [], path
