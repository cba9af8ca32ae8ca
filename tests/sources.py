"""The modules of the package, and what each imports, read from the source without running it."""

import ast
import re
from functools import cache
from importlib.util import resolve_name
from pathlib import Path
from typing import NamedTuple

ROOT = Path(__file__).parents[1]
LAYERS = ("instances", "decomposition", "solver")


class Import(NamedTuple):
    source: str
    target: str
    scope: str  # the classes and functions around it, such as ".Plant.write"


def module_name(path):
    parts = path.relative_to(ROOT).with_suffix("").parts
    return ".".join(("ucell", *(part for part in parts if part not in ("api", "__init__"))))


MODULES = {module_name(path): path for folder in ("api", *LAYERS) for path in sorted((ROOT / folder).rglob("*.py"))}


@cache
def every_import():
    return [
        found
        for name, path in MODULES.items()
        for found in imports(path.read_text(encoding="utf-8"), name, is_package=path.stem == "__init__")
    ]


def imports(text, module, *, is_package=False):
    """Wherever they stand: at the top, in functions, under TYPE_CHECKING, or as relative names for `import_module`."""
    package = module if is_package else module.rpartition(".")[0]
    by_name = "import_module" in text
    waiting = [(ast.parse(text), "")]
    while waiting:
        node, scope = waiting.pop()
        inner = f"{scope}.{node.name}" if isinstance(node, ast.FunctionDef | ast.ClassDef) else scope
        waiting += [(child, inner) for child in ast.iter_child_nodes(node)]
        yield from (Import(module, target, scope) for target in _targets(node, package, by_name))


def _targets(node, package, by_name):
    if isinstance(node, ast.Import):
        return [alias.name for alias in node.names]
    if isinstance(node, ast.ImportFrom):
        base = resolve_name("." * node.level + (node.module or ""), package)
        return [name if (name := f"{base}.{alias.name}") in MODULES else base for alias in node.names]
    if by_name and isinstance(node, ast.Constant) and re.fullmatch(r"\.+\w[\w.]*", str(node.value)):
        return {resolve_name(node.value, package)} & MODULES.keys()
    return []
