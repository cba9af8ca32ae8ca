"""A short name for a value that is the same in every process, and changes when the value does.

Pickles will not do: they hold line numbers, random ids of classes, and sets in the order of salted hashes.
Stored runs are found by this name, so it must stay the same in later versions. A stored sweep among the tests shows it.
"""

import dataclasses
import functools
import hashlib
import inspect
import pickle
import site
import sys
import sysconfig
from collections.abc import Iterator, Mapping
from fractions import Fraction
from pathlib import Path, PurePath
from types import CodeType, FunctionType, MethodType, ModuleType
from typing import Any

import numpy as np

# A function of ucell counts by its module and name. So that one may move, these are its modules in the first release.
_FIRST_HOMES = {
    "ucell.instances": {
        "ucell.instances.design": "Design Station",
        "ucell.instances.generator": "generate generate_plant",
        "ucell.instances.plant": "Plant",
        "ucell.instances.problem": "Problem",
        "ucell.instances.reading": "read read_design with_settings",
    },
    "ucell.instances.model.audit": {"ucell.instances.audit": "audit cost transport_cost"},
    "ucell.instances.tables": {
        "ucell.instances.tables.clock": "durations_among in_unit",
        "ucell.instances.tables.designs": "read_design_tables",
        "ucell.instances.tables.reading": "read_plant",
        "ucell.instances.tables.sheets": "csv_text workbook_bytes",
        "ucell.instances.tables.writing": "write_plant",
    },
    "ucell.solver": {
        "ucell.decomposition.search": "Search",
        "ucell.solver.evaluation": "evaluate",
        "ucell.solver.result": "Result",
        "ucell.solver.solving": "solve",
    },
    "ucell.solver.whatif": {"ucell.solver.whatif.tradeoff": "Point Tradeoff tradeoff"},
}


def fingerprint(value: object) -> str:
    """Covers data, and the user's own code with all of their own that it refers to. Libraries count by name."""
    return hashlib.sha256(_spell(value, (), {}).encode()).hexdigest()[:20]


def chosen_fields(value: Any) -> list[tuple[str, Any]]:
    """The fields that count for a dataclass's equality and are not at their default, so that ucell can add some."""
    fields = (field for field in dataclasses.fields(value) if field.compare)
    return [(field.name, held) for field in fields if (held := getattr(value, field.name)) != field.default]


def is_users_module(name: str | None) -> bool:
    """Whether a module is a script, a notebook or a loose file, rather than ucell or something installed."""
    name = name or "__main__"
    module = sys.modules.get(name)
    if name == "__main__" or module is None:
        return True
    file = getattr(module, "__file__", None)
    return name.partition(".")[0] != "ucell" and file is not None and not _is_installed(file)


@functools.cache
def _is_installed(file: str) -> bool:
    libraries = [sysconfig.get_path("stdlib"), *site.getsitepackages(), site.getusersitepackages()]
    return "site-packages" in Path(file).parts or any(map(Path(file).is_relative_to, libraries))


def _spell(value: Any, within: tuple[int, ...], code: dict[object, int]) -> str:
    """`within` has the ids of what holds the value. `code` numbers the functions and classes already spelt out."""
    if isinstance(value, Fraction):
        return f"{value.numerator:x}/{value.denominator:x}"
    if value is None or isinstance(value, str | bytes | int | float | complex | range | PurePath):
        return ascii(value)
    if isinstance(value, FunctionType | type):
        if value in code:
            return f"#{code[value]}"
        code[value] = len(code)
    elif id(value) in within:  # data that holds itself
        return f"^{within[::-1].index(id(value))}"
    within = (*within, id(value))
    if isinstance(value, set | frozenset):  # its order differs between processes
        return f"{{{','.join(sorted(_spell(part, within, dict(code)) for part in value))}}}"
    return f"({','.join(_spell(part, within, code) for part in _parts(value))})"


def _parts(value: Any) -> Iterator[Any]:
    if isinstance(value, tuple | list):
        yield from value
    elif isinstance(value, Mapping):
        yield from value.items()
    elif isinstance(value, np.ndarray | np.generic):
        yield value.tolist()
    elif isinstance(value, ModuleType):
        yield value.__name__
    elif isinstance(value, CodeType):
        yield from (value.co_code, value.co_consts, value.co_names)
    elif isinstance(value, FunctionType):
        yield from _function_parts(value)
    elif isinstance(value, MethodType):
        yield from (value.__func__, value.__self__)
    elif isinstance(value, functools.partial):
        yield from (value.func, value.args, value.keywords)
    elif isinstance(value, property):
        yield from (value.fget, value.fset)
    elif isinstance(value, functools.cached_property):
        yield value.func
    elif isinstance(value, type):
        yield from _class_parts(value)
    elif hasattr(value, "__wrapped__"):
        yield value.__wrapped__
    elif is_users_module(type(value).__module__):
        yield from (type(value), object.__getstate__(value))
    elif dataclasses.is_dataclass(value):
        yield from chosen_fields(value)
    else:
        yield _library_object(value)


def _library_object(value: object) -> bytes | type:
    """A data frame, a date or a compiled function: its pickle is the best that there is to go by."""
    try:
        return pickle.dumps(value, protocol=5)
    except Exception:
        return type(value)


def _class_parts(kind: type) -> Iterator[Any]:
    yield kind.__qualname__
    if is_users_module(kind.__module__):
        yield kind.__bases__
        for name, member in sorted(vars(kind).items()):
            if not name.startswith(("__", "_abc_")) or isinstance(member, FunctionType):
                yield name, member


def _function_parts(function: FunctionType) -> Iterator[Any]:
    home = function.__globals__.get("__name__", "")
    if home.startswith("ucell.") and (first_name := _first_name(function)):
        yield from (*first_name, [])
        return
    if is_users_module(home) or function.__globals__ is not vars(sys.modules[home]):  # a script named like a library
        yield from (function.__code__, function.__defaults__, function.__kwdefaults__)
        yield from _named(sorted(_names(function.__code__)), function.__globals__, set())
    else:
        yield from (function.__module__, function.__qualname__)
    yield [cell.cell_contents for cell in function.__closure__ or ()]


def _first_name(function: FunctionType) -> tuple[str, str] | None:
    """The module and name that a public function or method had when it was released, wherever it lives now."""
    for package, homes in _FIRST_HOMES.items():
        if (exports := sys.modules.get(package)) is None:
            continue
        for name, home in ((name, home) for home, names in homes.items() for name in names.split()):
            exported = getattr(exports, name)
            if exported is function:
                return home, name
            if isinstance(exported, type):
                member = inspect.getattr_static(exported, function.__name__, None)
                if getattr(member, "__func__", member) is function:
                    return home, f"{name}.{function.__name__}"
    return None


def _named(names: list[str], scope: dict[str, Any], seen: set[ModuleType]) -> Iterator[Any]:
    """What the names stand for in a scope, and in each of the user's modules that they lead to."""
    for name, used in ((name, scope[name]) for name in names if name in scope):
        yield name, used
        if isinstance(used, ModuleType) and is_users_module(used.__name__) and used not in seen:
            seen.add(used)
            yield from _named(names, vars(used), seen)


def _names(code: CodeType) -> set[str]:
    return set(code.co_names).union(*(_names(inner) for inner in code.co_consts if isinstance(inner, CodeType)))
