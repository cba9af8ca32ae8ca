"""However the command is ended, its best design is in the file."""

import json
import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest
from four_machines import PROBLEM
from typer.testing import CliRunner
from ucell.solver.cli.app import app

pytestmark = pytest.mark.skipif(os.name == "nt", reason="needs signals and terminals")

SOLVE = [sys.executable, "-m", "ucell.solver", "solve", "shop.json", "--method", "own.py:method", "-o", "design.json"]
STUBBORN = """
import time
from ucell.instances import Design, Station

def method(search):
    search.offer(Design((("a", "c"), ("b", "d")), (Station(("a", "b")), Station(("c", "d")))))
    while not search.deadline.passed:
        time.sleep(0.01)
    search.prove(1)
"""


@pytest.fixture(autouse=True)
def scratch(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    PROBLEM.write("shop.json")
    Path("own.py").write_text(STUBBORN)


def wait_for_a_design(process):
    while not Path("design.json").exists():
        assert process.poll() is None
        time.sleep(0.01)


def saved():
    document = json.loads(Path("design.json").read_text())
    return document["cost"], document["bound"], document["interrupted"]


def test_sigterm_ends_it_as_ctrl_c_does():
    with subprocess.Popen(SOLVE, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True) as process:
        wait_for_a_design(process)
        process.terminate()
        assert "Interrupted after" in process.stdout.read() and process.wait() == 130
    assert saved() == (11, 1, True)


def test_a_closed_terminal_ends_it_as_ctrl_c_does():
    import fcntl
    import termios

    def own_the_terminal():
        signal.signal(signal.SIGHUP, signal.SIG_DFL)
        fcntl.ioctl(0, termios.TIOCSCTTY, 0)

    window, terminal = os.openpty()
    streams = dict.fromkeys(("stdin", "stdout", "stderr"), terminal)
    command, variables = [*SOLVE, "-o", "report.html"], os.environ | {"TERM": "xterm"}
    with subprocess.Popen(
        command, env=variables, start_new_session=True, preexec_fn=own_the_terminal, **streams
    ) as run:
        os.close(terminal)
        while not Path("design.json").exists():
            assert os.read(window, 4096)  # the live line
        os.close(window)
        assert run.wait(60) == 130
    assert saved() == (11, 1, True) and Path("report.html").exists()


def test_nohup_is_obeyed_and_after_kill_9_the_search_carries_on():
    with subprocess.Popen([*SOLVE, "-q"], preexec_fn=lambda: signal.signal(signal.SIGHUP, signal.SIG_IGN)) as process:
        wait_for_a_design(process)
        process.send_signal(signal.SIGHUP)
        with pytest.raises(subprocess.TimeoutExpired):
            process.wait(0.3)
        process.kill()
    assert saved() == (11, 0, True)
    again = json.loads(CliRunner().invoke(app, ["solve", "shop.json", "--from", "design.json", "--json"]).stdout)
    assert (again["status"], again["cost"], again["start"]["cost"]) == ("optimal", 1, 11)
