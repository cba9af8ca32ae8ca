"""How the kernels of this folder are compiled, so that they can be small and lie in several files."""

import hashlib
from pathlib import Path
from typing import Any, cast

import numba
import numpy as np

from ...compiled import Function

Records = Any
"""An array of records, whose fields kernels read as attributes."""

Whole = int | np.int64
"""Kernels pass a constant as `np.int64(constant)`: numba would compile the callee anew for each bare one."""


def inlined(function: Function) -> Function:
    """Like `step`, but copied into each caller. In an inner loop, handing over the arrays costs as much as the work."""
    options: dict[str, Any] = {"_nrt": False, "no_cpython_wrapper": True, "no_cfunc_wrapper": True}
    options |= {"forceinline": True, "no_rewrites": True}
    return cast(Function, numba.njit(error_model="numpy", **options)(function))


def digest() -> str:
    """Changes whenever a source file of the folder does.

    numba checks a cached kernel against its own file only, but it also keys the cache by the variables that the
    kernel closes over. So a kernel that closes over this may call into the folder's other files.
    """
    paths = sorted(Path(__file__).parent.glob("*.py"))
    return hashlib.sha256(b"".join(path.read_bytes() for path in paths)).hexdigest()
