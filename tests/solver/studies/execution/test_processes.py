import subprocess
import sys
from types import SimpleNamespace

from ucell.solver.studies.execution import processes


def test_on_windows_a_worker_and_its_guard_each_get_a_process_group_of_their_own(monkeypatch):
    flags, start = [], subprocess.Popen

    def recording(command, *, creationflags, **options):
        flags.append(creationflags)
        return start([sys.executable, "-S", "-c", ""], **options)

    windows = {"Popen": recording, "CREATE_NEW_PROCESS_GROUP": 0x200}
    monkeypatch.setattr(processes, "subprocess", SimpleNamespace(**vars(subprocess) | windows))
    processes.supervise(processes.RunTask(b"", 1, 60, None), 1e12, lambda: True, print)
    assert flags == [0x200, 0x200]
