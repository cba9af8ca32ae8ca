import os

import psutil
import pytest
from ucell.solver.studies.execution import machine

OLD = ("cpu/cpu.cfs_quota_us", "cpu/cpu.cfs_period_us", "memory/memory.limit_in_bytes")


@pytest.mark.parametrize(
    ("files", "cores", "memory"),
    [
        ({}, 8, None),
        ({"cpu.max": "max 100000", "memory.max": "max"}, 8, None),
        ({"cpu.max": "350000 100000", "memory.max": 5000}, 3, 5000),
        ({"cpu.max": "50000 100000"}, 1, None),
        (dict(zip(OLD, (-1, 100000, 2**63 - 4096), strict=True)), 8, None),
        (dict(zip(OLD, (200000, 100000, 7000), strict=True)), 2, 7000),
    ],
)
def test_a_containers_limits_count(files, cores, memory, tmp_path, monkeypatch):
    for name, content in files.items():
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_text(f"{content}\n")
    monkeypatch.setattr("ucell.decomposition.runtime.cores._CONTROL_GROUP", str(tmp_path))
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: set(range(8)), raising=False)
    assert (machine.usable_cores(), machine.usable_memory()) == (cores, memory or psutil.virtual_memory().total)
