"""The methods that `solve` can run, by name."""

import importlib
from collections.abc import Callable

from ..decomposition.search import Search
from ..instances.errors import Fault, InputError

Method = Callable[[Search], None]

# A method's module is imported when it is chosen, since solvers and kernels are slow to load.
_BUILT_IN = {
    "auto": ("..decomposition.methods", "auto"),
    "columns": ("..decomposition.methods", "columns"),
    "benders": ("..decomposition.methods", "benders"),
    "heuristic": ("..decomposition.methods", "heuristic"),
}


def method_names() -> list[str]:
    return list(_BUILT_IN)


def find_method(name: str) -> Method:
    if name not in _BUILT_IN:
        raise InputError(Fault("method", f'there is no method "{name}"', f"Choose from {', '.join(method_names())}."))
    module, function = _BUILT_IN[name]
    return getattr(importlib.import_module(module, __package__), function)
