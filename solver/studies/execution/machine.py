"""What this computer has, and what is installed on it."""

import platform
from contextlib import suppress
from functools import cache
from importlib import metadata
from typing import Any

import psutil

from ....decomposition.runtime.cores import container_limits, system_file, usable_cores

_PACKAGES = ("ucell", "pyscipopt", "gurobipy", "ortools", "numba", "numpy")


def usable_memory() -> int:
    """The bytes of memory of the machine, or of the container."""
    quotas = container_limits("memory.max", "memory/memory.limit_in_bytes")
    return min([psutil.virtual_memory().total, *(int(quota) for quota in quotas if quota.isdigit())])


def peak_memory() -> int:
    """The most bytes that this process has held, or 0 where the system does not say.

    `getrusage` will not do: on Linux it counts what the parent held when it started this process.
    """
    return 1024 * int(_system_value("/proc/self/status", "VmHWM").removesuffix("kB") or 0)


def kills_for_memory() -> int:
    """How many processes Linux has ended for lack of memory since it started."""
    return int(_system_value("/proc/vmstat", "oom_kill ") or 0)


@cache
def environment() -> dict[str, Any]:
    """The machine and the versions, as kept with each run."""
    versions = {"python": platform.python_version()}
    for package in _PACKAGES:
        with suppress(metadata.PackageNotFoundError):
            versions[package] = metadata.version(package)
    machine = {
        "host": platform.node(),
        "system": f"{platform.system()} {platform.machine()}",
        "processor": _system_value("/proc/cpuinfo", "model name") or platform.processor() or platform.machine(),
        "cores": usable_cores(),
        "memory_gb": round(usable_memory() / 1e9, 1),
    }
    return {"machine": machine, "versions": versions}


def _system_value(path: str, key: str) -> str:
    lines = (line for line in system_file(path).splitlines() if line.startswith(key))
    return next(lines, "").removeprefix(key).strip(": \t")
