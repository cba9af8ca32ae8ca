"""The methods that `solve` can run: those built in, by name, and a researcher's own."""

import difflib
import functools
import importlib
import importlib.util
import runpy
import sys
from collections.abc import Callable, Generator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from ...decomposition.model.search import Search
from ...instances.errors import Fault, InputError

if TYPE_CHECKING:
    from ..stages.preparation import Preparation

Method = Callable[[Search], None]


class _BuiltIn(NamedTuple):
    module: str  # imported only when the method is chosen, since solvers and kernels are slow to load
    function: str
    kernels: bool
    fallback: bool = False


_DECOMPOSITION = "...decomposition.methods"
_BUILT_IN = {
    "auto": _BuiltIn(_DECOMPOSITION, "auto", kernels=True),
    "columns": _BuiltIn(_DECOMPOSITION, "columns", kernels=True),
    "benders": _BuiltIn(_DECOMPOSITION, "benders", kernels=True),
    "heuristic": _BuiltIn(_DECOMPOSITION, "heuristic", kernels=True),
    "paper": _BuiltIn("..formulations.compact", "paper", kernels=False, fallback=True),
    "milp": _BuiltIn("..formulations.compact", "milp", kernels=False, fallback=True),
    "cpsat": _BuiltIn("..formulations.cpsat", "cpsat", kernels=False, fallback=True),
    "sequential": _BuiltIn("..formulations.sequential", "sequential", kernels=True),
    "p-median": _BuiltIn("..formulations.p_median", "p_median", kernels=True),
}


def method_names() -> list[str]:
    """The built-in methods."""
    return list(_BUILT_IN)


def method_name(method: str | Method) -> str:
    """What results and tables call a method."""
    if isinstance(method, functools.partial):
        return getattr(method, "__name__", None) or method_name(method.func)
    return method if isinstance(method, str) else getattr(method, "__name__", type(method).__name__)


def needs_kernels(method: str | Method) -> bool:
    """Whether the method runs compiled kernels, which are best compiled before the clock starts."""
    if not isinstance(method, str):
        return ".decomposition." in (getattr(getattr(method, "func", method), "__module__", None) or "")
    return method in _BUILT_IN and _BUILT_IN[method].kernels


def has_fallback(method: str | Method) -> bool:
    """Whether the method's result is made up with what takes no search."""
    return isinstance(method, str) and method in _BUILT_IN and _BUILT_IN[method].fallback


def find_method(method: str | Method, preparation: "Preparation | None" = None) -> Method:
    """The function behind a built-in name or `script.py:function`. A function stands for itself.

    `preparation` has the lots of a plant, which `p-median` needs.
    """
    if callable(method):
        return method
    if not isinstance(method, str):
        raise _refusal(f"{method!r} is neither a name nor a function", f"Choose from {', '.join(_BUILT_IN)}.")
    if is_script(method):
        return from_script(method, "method")
    if method not in _BUILT_IN:
        raise _unknown(method)
    if method == "cpsat" and importlib.util.find_spec("ortools") is None:
        raise _refusal("cpsat needs OR-Tools, which is not installed", 'Run: pip install "ucell[cpsat]"')
    if method == "p-median" and preparation is None:
        raise _refusal(
            "p-median groups machines by the products that visit them, and this source lists no products",
            "Give it a plant or an incidence matrix, or use the method sequential.",
        )
    module, name, *_ = _BUILT_IN[method]
    function = getattr(importlib.import_module(module, __package__), name)
    return functools.partial(function, lots=preparation.lots) if preparation and method == "p-median" else function


def _refusal(cause: str, remedy: str, place: str = "method") -> InputError:
    return InputError(Fault(place, cause, remedy))


def _unknown(name: str) -> InputError:
    guess = "".join(f'Did you mean "{close}"? ' for close in difflib.get_close_matches(name.lower(), _BUILT_IN, 1))
    choices = f"Choose from {', '.join(_BUILT_IN)}, or name your own as script.py:function."
    return _refusal(f'there is no method "{name}"', guess + choices)


def is_script(method: str) -> bool:
    return method.rpartition(":")[0].endswith(".py")


def from_script(spec: str, place: str) -> Callable[..., Any]:
    """The function behind `script.py:function`."""
    path, _, name = spec.rpartition(":")
    if not Path(path).is_file():
        raise _refusal(f'there is no script "{path}"', "Check the path, which starts from the current folder.", place)
    try:
        with _importing_from(Path(path).resolve().parent):
            function = runpy.run_path(path, run_name=Path(path).stem).get(name)
    except (Exception, SystemExit) as error:
        cause = f'"{path}" failed to load ({type(error).__name__}: {error})'
        raise _refusal(cause, "Mend the script.", place) from error
    if not callable(function):
        raise _refusal(f'"{path}" has no function "{name}"', "Name one that it defines.", place)
    return function


@contextmanager
def _importing_from(folder: Path) -> Generator[None]:
    """Let a script import the files beside it. They are then forgotten, since another script's may have their names."""
    known = set(sys.modules)
    sys.path.insert(0, str(folder))
    try:
        yield
    finally:
        new = set(sys.modules) - known
        beside = {name for name in new if "." not in name and _is_in(folder, sys.modules[name])}
        for name in (name for name in new if name.partition(".")[0] in beside):
            del sys.modules[name]
        sys.path.remove(str(folder))


def _is_in(folder: Path, module: object) -> bool:
    places = getattr(module, "__path__", None) or [getattr(module, "__file__", None) or ""]
    return any(Path(place).parent == folder for place in places)
