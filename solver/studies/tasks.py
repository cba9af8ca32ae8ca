"""Packs a run, with the user's own code, for a process that may be on another machine."""

import functools
import sys
from collections.abc import Generator
from contextlib import contextmanager

import cloudpickle

from ...instances.errors import Fault, InputError
from .fingerprints import is_users_module
from .processes import Task
from .runs import NamedMethod, Run


def pack(run: Run) -> Task:
    options = run.options
    return Task(
        payload=_pickled((run.instance.content, options), options.method),
        threads=options.threads,
        seconds=options.time_limit + options.grace,
        memory=options.memory_limit and options.memory_limit * 1e9,
    )


def check_portable(method: NamedMethod) -> None:
    """Refuse a method that cannot be sent to another process."""
    try:
        _pickled((method.method, method.fingerprint), method)
    except Exception as error:
        cause = f'"{method.name}" cannot be sent to the process that would run it ({error})'
        remedy = "Create its solvers, locks and open files inside the function."
        raise InputError(Fault("method", cause, remedy)) from None


def _pickled(value: object, method: NamedMethod) -> bytes:
    with _by_value(method.method):
        return cloudpickle.dumps(value)


@contextmanager
def _by_value(method: object) -> Generator[None]:
    """Have the code of the method's own file sent along, since a worker elsewhere cannot import it."""
    while isinstance(method, functools.partial):
        method = method.func
    name = getattr(method, "__module__", "builtins")
    if name not in sys.modules or not is_users_module(name) or name in cloudpickle.list_registry_pickle_by_value():
        yield
        return
    cloudpickle.register_pickle_by_value(sys.modules[name])
    try:
        yield
    finally:
        cloudpickle.unregister_pickle_by_value(sys.modules[name])
