"""A real scheduler and two workers on the loopback address, each worker in a folder of its own."""

import json
import os
import socket
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from unittest.mock import MagicMock

import pytest
import toy_methods as toy
from ucell.instances import InputError, read
from ucell.solver.studies import sweep
from ucell.solver.studies.execution import cluster
from ucell.solver.studies.study import read_study

distributed = pytest.importorskip("distributed")


@pytest.fixture
def dask(tmp_path, monkeypatch):
    """The scheduler's address, the scheduler, and the workers by process id."""
    monkeypatch.setattr(cluster, "_CONNECT_SECONDS", 60)
    # No page is served, and nothing is sampled. The workers cannot import the tests' modules.
    variables = {"PYTHONPATH": "", "TOY_FOLDER": str(tmp_path), "DASK_DISTRIBUTED__WORKER__PROFILE__ENABLED": "False"}
    with ExitStack() as stack:

        def start(name, *arguments):
            (folder := tmp_path / name).mkdir()
            local = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
            command = [sys.executable, "-m", "dask", *arguments, *local]
            environment = os.environ | variables | {"DASK_TEMPORARY_DIRECTORY": str(folder)}
            process = stack.enter_context(subprocess.Popen(command, cwd=folder, env=environment))
            stack.callback(process.kill)
            return process

        file = tmp_path / "scheduler.json"
        scheduler = start("scheduler", "scheduler", "--port", "0", "--scheduler-file", file)
        toy.eventually(lambda: file.exists() and file.read_text().endswith("}"))
        address = json.loads(file.read_text())["address"]
        workers = [start(name, "worker", address, "--nthreads", "1", "--no-nanny") for name in ("first", "second")]
        with distributed.Client(address, timeout=240, set_as_default=False) as client:
            client.wait_for_workers(2, timeout=240)
        yield address, scheduler, {worker.pid: worker for worker in workers}


def hanging(folder, seed, sweeping=None):
    def logged():
        assert not (sweeping and sweeping.done()), sweeping.result()
        return [entry for entry in toy.began(folder) if entry["seed"] == seed]

    return toy.eventually(logged)[0]


def test_a_sweep_outlives_a_worker_and_no_run_outlives_its_sweep(dask, tmp_path):
    address, scheduler, workers = dask
    problem = read(toy.write_problem(tmp_path / "toy.json"))
    (tmp_path / "toy.json").unlink()
    study = {"sources": problem, "method": toy.gated, "out": tmp_path / "out", "plots": "none", "scheduler": address}
    for seed in (2, 6):
        (tmp_path / f"shut-{seed}").touch()

    with ThreadPoolExecutor(1) as background:
        sweeping = background.submit(sweep, study, grid={"seed": [1, 2, 3]})
        victim = hanging(tmp_path, 2, sweeping)
        (tmp_path / "shut-2").unlink()
        workers[victim["parent"]].kill()
        table = sweeping.result(240)
        assert table[["seed", "status", "cost"]].to_numpy().tolist() == [[seed, "optimal", 1] for seed in (1, 2, 3)]
        assert {entry["parent"] for entry in toy.began(tmp_path) if entry["seed"] == 2} == set(workers)
        assert len(list((tmp_path / "out" / "designs").iterdir())) == 3
        toy.eventually(lambda: toy.all_ended(victim["pids"]))

        # The client leaves while a run is under way on the worker that remains.
        runs = read_study(study, {"method": toy.all_but_the_first_hang, "grid": {"seed": [4, 5]}}).runs
        arrivals = cluster.run_on_cluster(runs, address, print)
        (second,) = {4, 5} - {next(arrivals)[0].keys["seed"]}
        orphan = hanging(tmp_path, second)
        arrivals.close()
        toy.eventually(lambda: toy.all_ended(orphan["pids"]))

        sweeping = background.submit(sweep, study, seed=6)
        orphan = hanging(tmp_path, 6, sweeping)
        scheduler.kill()
        with pytest.raises(InputError, match="connection was lost"):
            sweeping.result(240)
        toy.eventually(lambda: toy.all_ended(orphan["pids"]))


def test_a_scheduler_that_is_not_there(tmp_path, monkeypatch):
    monkeypatch.setattr(cluster, "_CONNECT_SECONDS", 0.2)
    with socket.socket() as ours, pytest.raises(InputError, match="cannot connect"):
        ours.bind(("127.0.0.1", 0))  # held, and not listening
        sweep(sources="rack-problem", out=tmp_path, scheduler=f"tcp://127.0.0.1:{ours.getsockname()[1]}")


def test_a_client_that_closes_under_a_call_is_a_lost_connection(tmp_path, monkeypatch):
    client = MagicMock(status="closed", **{"run.return_value": {}, "nthreads.side_effect": RuntimeError("no pool")})
    client.__enter__.return_value = client
    monkeypatch.setattr(cluster, "_connect", lambda address: client)
    with pytest.raises(InputError, match="connection was lost"):
        sweep(sources="rack-problem", out=tmp_path, scheduler="unused")
    client.status = "running"
    with pytest.raises(RuntimeError, match="no pool"):
        sweep(sources="rack-problem", out=tmp_path, scheduler="unused")


def test_without_dask_the_error_gives_the_install_command(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(InputError, match=r"pip install .ucell\[cluster\]"):
        sweep(sources="rack-problem", out=tmp_path, scheduler="unused")
