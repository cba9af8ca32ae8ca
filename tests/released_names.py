"""What a program can reach of ucell, as data. `python released_names.py`, run by a release, prints that release's."""

import dataclasses
import inspect
import json
from importlib import import_module

import typer

PACKAGES = (
    "ucell.instances",
    "ucell.instances.tables",
    "ucell.solver",
    "ucell.solver.report",
    "ucell.solver.stages",
    "ucell.solver.studies",
    "ucell.solver.studies.plots",
    "ucell.solver.whatif",
)
METHODS = {"ucell.decomposition.methods": ("auto", "columns", "benders", "heuristic")}
OF_SEARCH = ("offer", "prove", "prove_exhausted", "remark")  # the manual calls its other methods internal


def exports():
    """Each public function, class and member of a class, by its dotted path."""
    for package, names in ({package: import_module(package).__all__ for package in PACKAGES} | METHODS).items():
        for name in names:
            value = getattr(import_module(package), name)
            yield f"{package}.{name}", value
            if isinstance(value, type):
                for member in OF_SEARCH if name == "Search" else _own_members(value):
                    yield f"{package}.{name}.{member}", getattr(value, member, None)


def _own_members(kind):
    members = [name for base in kind.__mro__ if base.__module__.startswith("ucell") for name in vars(base)]
    fields = [field.name for field in dataclasses.fields(kind)] if dataclasses.is_dataclass(kind) else []
    return sorted({name for name in members + fields if not name.startswith("_")})


def parameters(value):
    """Each as its kind, name and default. None for what cannot be called."""
    if not (inspect.isfunction(value) or inspect.ismethod(value) or isinstance(value, type)):
        return None
    try:
        found = inspect.signature(value).parameters.values()
    except ValueError:  # an exception with no constructor of its own
        return None
    return [f"{p.kind.name} {p.name}" + ("" if p.default is p.empty else f"={p.default!r}") for p in found]


def commands():
    """Each command's arguments and flags, with how many values they take and their defaults."""
    from ucell.solver.cli.app import app

    return {
        name: {
            spelling if spelling.startswith("-") else f"argument {place}": [p.required, p.multiple, p.nargs, p.default]
            for place, p in enumerate(command.params)
            for spelling in p.opts + p.secondary_opts
        }
        for name, command in typer.main.get_command(app).commands.items()
    }


def fingerprints():
    """Of each function, as a sweep's method might be or name it, and of what a sweep's sources hold."""
    from ucell.instances import generate, generate_plant, read
    from ucell.solver.studies.fingerprints import fingerprint
    from ucell.solver.studies.runs import Instance

    found = {path: fingerprint(value) for path, value in exports() if parameters(value) is not None}
    sources = {name: read(name) for name in ("rack", "rack-problem", "bikes")}
    for kind in ("clear", "mixed", "tight", "strict", "wide"):
        sources |= {f"{kind} problem": generate(kind, 20, 1), f"{kind} plant": generate_plant(kind, 20, 1)}
    return found | {name: Instance(name, source).fingerprint for name, source in sources.items()}


if __name__ == "__main__":
    names = {path: parameters(value) for path, value in exports()}
    parts = {"names": names, "commands": commands(), "fingerprints": fingerprints()}
    lines = {
        part: ",\n".join(f"  {json.dumps(key)}: {json.dumps(value)}" for key, value in found.items())
        for part, found in parts.items()
    }
    print("{" + ",\n".join(f'"{part}": {{\n{text}\n}}' for part, text in lines.items()) + "}")
