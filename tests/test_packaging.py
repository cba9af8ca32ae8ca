"""What `import ucell` gives, and what an install needs. `.ci/run` tries the installs themselves."""

import re
import subprocess
import sys
import tomllib
from importlib import import_module
from importlib.metadata import packages_distributions, version

import pytest
import ucell
import yaml
from sources import MODULES, ROOT, every_import

PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
HEAVY = {"matplotlib", "networkx", "numba", "numpy", "pandas", "ucell.decomposition", "ucell.instances"}


def test_every_imported_package_is_a_dependency():
    extras = PROJECT["optional-dependencies"]
    requirements = PROJECT["dependencies"] + extras["cpsat"] + extras["cluster"]
    declared = {word for line in requirements for word in re.findall(r"[a-z][\w-]+", line)}
    used = {found.target.partition(".")[0] for found in every_import()}
    providers = packages_distributions()
    for name in used - set(sys.stdlib_module_names) - {"ucell"}:
        assert declared & {provider.lower().replace("_", "-") for provider in providers.get(name, [name])}, name


def test_every_dependency_has_a_lower_bound():
    assert [line for line in PROJECT["dependencies"] if ">=" not in line] == []


def test_the_one_import_gives_the_packages_own_objects():
    assert (ucell.read, ucell.Plant, ucell.solve) == (ucell.instances.read, ucell.instances.Plant, ucell.solver.solve)
    assert [getattr(ucell, name).__name__ for name in ucell.__all__] == ucell.__all__
    assert set(dir(ucell)) >= {*ucell.__all__, "__version__"}
    with pytest.raises(AttributeError, match="slove"):
        _ = ucell.slove


def test_no_export_is_named_like_a_module_beside_it():
    """Importing the module would put it in the export's place, and the API reference would leave the export out."""
    packages = [name for name, path in MODULES.items() if path.stem == "__init__"]
    exports = {f"{name}.{export}" for name in packages for export in getattr(import_module(name), "__all__", ())}
    assert exports & MODULES.keys() == set()


def test_the_version_is_the_same_everywhere():
    citation = yaml.safe_load((ROOT / "CITATION.cff").read_text(encoding="utf-8"))
    assert (ucell.__version__, citation["version"]) == (version("ucell"), PROJECT["version"])


@pytest.mark.parametrize("module", ["ucell", "ucell.solver.cli.app"])
def test_starting_loads_nothing_heavy(module):
    loaded = subprocess.check_output([sys.executable, "-c", f"import sys, {module}; print(*sys.modules)"], text=True)
    assert HEAVY & set(loaded.split()) == set()
