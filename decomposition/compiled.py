"""How kernels are compiled, and the few machine instructions that they share.

numba checks a cached kernel against its own file only. After editing compiled code that another file's kernels call,
such as this file's, delete the `__pycache__` folders.
"""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.extending import intrinsic
from numpy.typing import NDArray

Ints = NDArray[np.int64]
Floats = NDArray[np.float64]
Flag = NDArray[np.uint8]

Function = TypeVar("Function", bound=Callable[..., Any])


def kernel(function: Function) -> Function:
    """Compile a function that Python calls: without the GIL, and cached wherever a folder is writable."""
    try:
        return cast(Function, numba.njit(cache=True, nogil=True, error_model="numpy", no_cfunc_wrapper=True)(function))
    except RuntimeError:  # numba found no folder for its cache
        return cast(Function, numba.njit(nogil=True, error_model="numpy", no_cfunc_wrapper=True)(function))


def step(function: Function) -> Function:
    """Compile a function that only kernels call.

    It may not allocate arrays: it is built without reference counting, which would otherwise cost more than the
    work, for each array of the named tuple on each call. It has no wrapper either, so Python must never call it.
    """
    options: dict[str, Any] = {"_nrt": False, "no_cpython_wrapper": True, "no_cfunc_wrapper": True}
    return cast(Function, numba.njit(error_model="numpy", **options)(function))


def inlined(function: Function) -> Function:
    """A `step` in the innermost loop, where even passing the named tuple would cost more than the work."""
    options: dict[str, Any] = {"_nrt": False, "no_cpython_wrapper": True, "no_cfunc_wrapper": True, "forceinline": True}
    return cast(Function, numba.njit(error_model="numpy", **options)(function))


def record(layout: np.dtype[Any]) -> Any:
    """A kernel's changing scalars, which both it and Python read and write by name."""
    return np.zeros(1, layout).view(np.recarray)[0]


@inlined
def draw(run: Any, options: int) -> int:
    """A random number below `options`, which is at most 2**31, from the linear congruential state `run.random`."""
    run.random = run.random * 6364136223846793005 + 1442695040888963407
    return ((run.random >> 32 & 0x7FFFFFFF) * options) >> 31


def _instruction(typer: Callable[..., Any]) -> Callable[..., int]:
    return cast(Callable[..., int], intrinsic(typer))


@_instruction
def stopped(_typing: Any, flag: Any) -> Any:
    """Read a deadline's flag atomically, so that the compiler cannot move the read out of a loop."""

    def generate(context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        array = context.make_array(flag)(context, builder, arguments[0])
        return builder.load_atomic(array.data, "monotonic", 1)

    return numba.uint8(flag), generate


@_instruction
def lowest_bit(_typing: Any, word: Any) -> Any:
    """The position of the lowest set bit of a 64-bit word."""

    def generate(context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        return builder.cttz(arguments[0], context.get_constant(numba.boolean, False))

    return numba.int64(word), generate


@_instruction
def count_bits(_typing: Any, word: Any) -> Any:
    """The number of set bits in a 64-bit word."""

    def generate(_context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        return builder.ctpop(arguments[0])

    return numba.int64(word), generate
