"""An editable install finds every file in the checkout. These tests see that a wheel would too, and would run."""

import ast
import re
import sys
import tomllib
from importlib.metadata import packages_distributions
from pathlib import Path

ROOT = Path(__file__).parents[1]
PYPROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))
LAYERS = ("instances", "decomposition", "solver")
FILES = [
    path.relative_to(ROOT)
    for layer in LAYERS
    for path in (ROOT / layer).rglob("*")
    if path.is_file() and "__pycache__" not in path.parts and not path.name.startswith(".")
]
MODULES = [path for path in FILES if path.suffix == ".py"]


def imports(module):
    """The full dotted name of everything that a module imports."""
    for node in ast.walk(ast.parse((ROOT / module).read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            base = ("ucell", *module.parts)[: -node.level]
            yield from (".".join(filter(None, [*base, node.module, alias.name])) for alias in node.names)


def test_every_imported_package_is_a_dependency():
    project = PYPROJECT["project"]
    extras = project["optional-dependencies"]
    requirements = project["dependencies"] + extras["cpsat"] + extras["cluster"]
    declared = {word for line in requirements for word in re.findall(r"[a-z][\w-]+", line)}
    used = {name.partition(".")[0] for module in MODULES for name in imports(module)}
    providers = packages_distributions()
    for name in used - set(sys.stdlib_module_names) - {"ucell"}:
        assert declared & {provider.lower().replace("_", "-") for provider in providers.get(name, [name])}, name


def test_imports_run_one_way():
    for module in MODULES:
        layers = {name.split(".")[1] for name in imports(module) if name.startswith("ucell.")}
        assert layers <= set(LAYERS[: LAYERS.index(module.parts[0]) + 1]), module
