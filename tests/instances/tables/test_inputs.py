"""One small plant, as exports and people write it. The files imitate such programs: every name and number is made up.

`cases.csv` has each type's true workload over 2,400 minutes, or what a message must name: `;` parts what is all needed,
and `|` wordings of which one will do.
"""

import csv
import itertools
import shlex
from pathlib import Path

import networkx as nx
import pytest
from ucell.instances import InputError, read
from ucell.solver import prepare

FOLDER = Path(__file__).parent / "inputs"
CASES = list(csv.DictReader((FOLDER / "cases.csv").read_text(encoding="utf-8").splitlines()))


def numbers(text):
    return {name: float(number) for name, _, number in (each.strip().partition("=") for each in text.split(";"))}


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["file"])
def test_the_true_plant_or_a_message(case):
    flags = shlex.split(case["options"])
    settings = {flag.strip("-").replace("-", "_"): value for flag, value in zip(flags[::2], flags[1::2], strict=True)}
    workloads, _, message = case["expected"].partition("message:")
    try:
        preparation = prepare(read(FOLDER / case["file"], **settings))
        said = " ".join(preparation.warnings)
    except InputError as error:
        assert case["file"].startswith("control") and not workloads, "what has opened must go on opening"
        preparation, said = None, str(error)
    if not workloads:
        assert all(any(wording in said for wording in each.strip().split("|")) for each in message.split(";")), said
        return
    problem = preparation.problem
    found, machines = {}, {}
    for machine in problem.machines:
        found[machine.type] = found.get(machine.type, 0) + float(machine.time / problem.cycle_time * 2400)
        machines.setdefault(machine.type, []).append(machine.id)
    assert found == pytest.approx(numbers(workloads.removesuffix(" or ")), rel=1e-5)
    assert not case["machines"] or {name: len(ids) for name, ids in machines.items()} == numbers(case["machines"])
    order, route = nx.transitive_closure(nx.DiGraph(problem.precedence)), case["route"].split(" > ")
    for earlier, later in itertools.pairwise(route):
        assert any(order.has_edge(one, other) for one in machines[earlier] for other in machines[later])
    assert not case["file"].startswith("control") or not said or said.startswith("All times are durations")
