"""Packs a run, with the user's own code, for a process that may be on another machine."""

import functools
import sys
from collections.abc import Generator
from contextlib import ExitStack, contextmanager
from pathlib import Path

import cloudpickle

from ....instances.errors import Fault, InputError
from ..fingerprints import is_users_module
from ..runs import NamedMethod, Run
from .processes import RunTask


def pack(run: Run) -> RunTask:
    options = run.options
    return RunTask(
        payload=_pickled((run.instance.content, options), options.functions),
        threads=options.threads,
        seconds=options.time_limit + options.grace,
        memory=options.memory_limit and options.memory_limit * 1e9,
    )


def check_portable(method: NamedMethod, place: str) -> None:
    """Refuse a method that cannot be sent to another process."""
    try:
        _pickled((method.method, method.fingerprint), [method])
    except Exception as error:
        cause = f'"{method.name}" cannot be sent to the process that would run it ({error})'
        remedy = "Create its solvers, locks and open files inside the function."
        raise InputError(Fault(place, cause, remedy)) from None


def _pickled(value: object, functions: list[NamedMethod]) -> bytes:
    with ExitStack() as stack:
        for function in functions:
            stack.enter_context(_by_value(function.method))
        return cloudpickle.dumps(value)


@contextmanager
def _by_value(method: object) -> Generator[None]:
    """Have what the method uses of its own file, and of other loose files, sent along: no worker can import those."""
    while isinstance(method, functools.partial):
        method = method.func
    names = set() if isinstance(method, str) else {getattr(method, "__module__", ""), *_single_files()}
    names = (names & sys.modules.keys()) - cloudpickle.list_registry_pickle_by_value()
    with ExitStack() as stack:
        for module in (sys.modules[name] for name in names if is_users_module(name)):
            cloudpickle.register_pickle_by_value(module)
            stack.callback(cloudpickle.unregister_pickle_by_value, module)
        yield


def _single_files() -> list[str]:
    """The imported modules that are one Python file, outside any package."""
    files = {name: getattr(module, "__file__", None) for name, module in sys.modules.copy().items() if "." not in name}
    return [name for name, file in files.items() if isinstance(file, str) and Path(file).name == f"{name}.py"]
