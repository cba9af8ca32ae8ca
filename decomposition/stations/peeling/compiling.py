"""How the kernels of this folder are compiled, so that they can be small and lie in several files."""

import hashlib
from pathlib import Path
from typing import Any, cast

import numba

from ...compiled import Function


def inlined(function: Function) -> Function:
    """Like `step`, but copied into each caller. In an inner loop, handing over the arrays costs as much as the work."""
    options: dict[str, Any] = {"_nrt": False, "no_cpython_wrapper": True, "no_cfunc_wrapper": True}
    return cast(Function, numba.njit(error_model="numpy", forceinline=True, no_rewrites=True, **options)(function))


def digest() -> str:
    """Changes whenever a source file of the folder does.

    numba checks a cached kernel against its own file only, but it also keys the cache by the variables that the
    kernel closes over. So a kernel that closes over this may call into the folder's other files.
    """
    paths = sorted(Path(__file__).parent.glob("*.py"))
    return hashlib.sha256(b"".join(path.read_bytes() for path in paths)).hexdigest()
