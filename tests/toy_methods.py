"""A problem of three machines, and methods that behave or misbehave on it in known ways, for the tests of studies."""

import ctypes
import json
import os
import subprocess
import sys
import time
from pathlib import Path

import psutil
from ucell.instances import Design, Station
from ucell.solver import Cut

STATIONS = (Station(("saw", "press")), Station(("weld",)))
BEST = Design((("saw", "press"), ("weld",)), STATIONS)  # only press-weld is cut: cost 1
POOR = Design((("saw",), ("press", "weld")), STATIONS)  # only saw-press is cut: cost 2.5


def write_problem(path, press_to_weld=1):
    path.parent.mkdir(parents=True, exist_ok=True)
    problem = {
        "format": "ucell-problem",
        "version": 1,
        "cycle_time": 0.15,
        "station_cost": 0.45,
        "limits": {"min_cell_size": 1, "max_cell_size": 2},
        "machines": [{"id": "saw", "time": 0.1}, {"id": "press", "time": "1/30"}, {"id": "weld", "time": 0.12}],
        "precedence": [["saw", "press"], ["press", "weld"]],
        "transport": [["saw", "press", 2.5], ["press", "weld", press_to_weld]],
    }
    path.write_text(json.dumps(problem))
    return path


def exact(search):
    print("chatter that must not be taken for a result")
    search.offer(BEST)
    search.statistics["nodes"] += 7
    search.prove_exhausted()


def poor(search):
    search.offer(POOR)


def measured(search):
    search.offer(POOR)
    with search.measures.timing("master"):
        search.prove(0.5)
        search.measures.note_root(search.bound)
        for family in ("core", "core", "no-good"):
            search.measures.note_cut(family, lambda: "=why")
    exact(search)


def separating(search):
    """Asks for the user's cuts between two designs. With a seed, it first claims a bound that is false."""
    search.offer(POOR)
    for separator in search.cuts:
        for cut in separator(None):
            search.vet(separator.__name__, cut, keep=True)
    search.prove(2 if search.seed else 0)
    exact(search)


def at_most_three_cells(point):
    yield Cut(lambda cell: 1, limit=3)


def one_cell(point):
    yield Cut(lambda cell: 1, limit=1)


def boastful(search):
    search.offer(POOR)
    search.prove_exhausted()


def defeatist(search):
    search.prove_exhausted()


def careless(search):
    search.offer(Design((("saw", "press", "weld"),), STATIONS))


def raising(search):
    raise KeyError("typo")


def segfaulting(search):
    import resource

    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    ctypes.string_at(0)


def deaf(search):
    """Sleeps with the GIL held, as a solver stuck in its own code would."""
    ctypes.PyDLL(None).sleep(600)


def greedy(search):
    hoard = b"x" * 450_000_000
    time.sleep(len(hoard))


def gated(search):
    """Logs that it began. While its seed's gate is shut it hangs, with a child process, and the GIL held."""
    folder = Path(os.environ["TOY_FOLDER"])
    hangs = (folder / f"shut-{search.seed}").exists()
    children = [subprocess.Popen([sys.executable, "-S", "-c", "import time; time.sleep(600)"]).pid] if hangs else []
    with (folder / "log").open("a") as log:
        entry = {"seed": search.seed, "parent": os.getppid(), "pids": [os.getpid(), *children]}
        print(json.dumps(entry), file=log)
    if hangs:
        deaf(search)
    exact(search)


def all_but_the_first_hang(search):
    folder = Path(os.environ["TOY_FOLDER"])
    if (folder / "first-began").exists():
        (folder / f"shut-{search.seed}").touch()
    (folder / "first-began").touch()
    gated(search)


def began(folder):
    """What `gated` logged."""
    log = folder / "log"
    return [json.loads(line) for line in log.read_text().splitlines()] if log.exists() else []


def all_ended(pids):
    def ended(pid):
        try:
            return psutil.Process(pid).status() == psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return True

    return all(map(ended, pids))


def eventually(condition):
    """The condition's first true value."""
    end = time.monotonic() + 120
    while not (value := condition()):
        assert time.monotonic() < end, "it never happened"
        time.sleep(0.05)
    return value
