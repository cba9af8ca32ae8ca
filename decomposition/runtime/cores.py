"""How many cores there are to work on."""

import os
from contextlib import suppress
from pathlib import Path

_CONTROL_GROUP = "/sys/fs/cgroup"


def usable_cores() -> int:
    """The cores that this process may use, which in a container or a batch job are fewer than the machine's."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    with suppress(ValueError):  # no quota
        quota, period = map(int, container_limits("cpu.max", "cpu/cpu.cfs_quota_us", "cpu/cpu.cfs_period_us"))
        if quota > 0:
            cores = min(cores, max(1, quota // period))
    return cores


def container_limits(*names: str) -> list[str]:
    """The words in these files of the control group. Its two versions name them differently, and only one's exist."""
    return [word for name in names for word in system_file(f"{_CONTROL_GROUP}/{name}").split()]


def system_file(path: str) -> str:
    try:
        return Path(path).read_text(encoding="ascii", errors="replace")
    except OSError:
        return ""
