"""What users' scripts rely on. The product may add to any of these lists, but taking a name away breaks someone."""

import inspect
from dataclasses import fields

import pytest
import typer
from ucell import instances, solver
from ucell.instances.model.settings import Settings
from ucell.solver import report, stages, whatif
from ucell.solver.cli.app import app
from ucell.solver.cli.terminal import ExitStatus

LIMITS = (
    "min_cells max_cells min_cell_size max_cell_size max_stations max_cells_per_station max_shared_stations_per_cell"
)
SETTINGS = f"horizon station_cost cycle_time {LIMITS} transport cycles cell_rule time_unit together apart"
SHARED_FLAGS = f"out json quiet verbose columns {SETTINGS}"


def holds(found, names):
    """Whether all these names are found, in this order, perhaps among others."""
    return [name for name in found if name in names.split()] == names.split()


@pytest.fixture(scope="module")
def result():
    return solver.solve("bikes", threads=1)


@pytest.mark.parametrize(
    ("package", "names"),
    [
        (
            instances,
            "Design InputError Limits Machine Plant Problem Station "
            "generate generate_plant read read_design with_settings",
        ),
        (solver, "Interrupted Preparation Progress Result Search evaluate prepare solve"),
        (
            stages,
            "assign_machines combine_routings form_families grouping_measures line_measures "
            "prepare set_parameters total_imbalance",
        ),
        (whatif, "Advice Check Improvement Loosening Move Point Tradeoff check improve loosen tradeoff"),
        (report, "notebook_html write"),
    ],
    ids=["instances", "solver", "stages", "whatif", "report"],
)
def test_exports(package, names):
    assert holds([getattr(package, name).__name__ for name in package.__all__], names)


@pytest.mark.parametrize(
    ("function", "names"),
    [
        (solver.solve, "source time_limit method engine gap threads seed start progress settings"),
        (solver.evaluate, "source design time_limit seed progress settings"),
        (solver.prepare, "plant settings"),
        (whatif.check, "source design cells_only time_limit seed progress settings"),
        (whatif.improve, "source start time_limit keywords"),
        (whatif.tradeoff, "source time_limit keywords"),
        (whatif.loosen, "result time_limit options"),
        (whatif.Check, "faults result cells_pass"),
        (whatif.Improvement, "result start_cost start_faults moves remarks"),
        (whatif.Move, "machine old_cell new_cell campaign"),
        (whatif.Tradeoff, "problem points levels_off seconds interrupted"),
        (whatif.Point, "operators status transport bound cost design"),
        (whatif.Advice, "loosenings complete interrupted"),
        (whatif.Loosening, "setting old new least result"),
        (report.write, "result path improvement advice"),
        (report.notebook_html, "result"),
        (instances.read, "source settings"),
        (instances.read_design, "path"),
        (instances.with_settings, "source settings"),
        (instances.generate, "kind machines seed"),
        (instances.generate_plant, "kind machines seed"),
        (instances.Plant.from_frames, "operations products machines settings name time_unit columns"),
        (instances.Problem, "machines cycle_time station_cost limits precedence transport together apart name"),
        (instances.Machine, "id time type"),
        (instances.Limits, LIMITS),
        (instances.Design, "cells stations"),
        (instances.Station, "front back"),
    ],
    ids=lambda value: getattr(value, "__name__", ""),
)
def test_parameters(function, names):
    assert holds(inspect.signature(function).parameters, names)


def test_settings_and_exit_statuses():
    assert holds([field.name for field in fields(Settings)], SETTINGS)
    assert [status.value for status in ExitStatus] == [0, 1, 2, 3, 4, 130]


@pytest.mark.parametrize(
    ("command", "flags"),
    [
        ("solve", f"{SHARED_FLAGS} time_limit gap from method engine threads seed"),
        ("prepare", SHARED_FLAGS),
        ("check", f"{SHARED_FLAGS} cells_only time_limit seed"),
        ("tradeoff", f"{SHARED_FLAGS} time_limit gap method engine threads seed"),
        ("example", "out force"),
        ("generate", "kind machines seed out json force"),
    ],
    ids=["solve", "prepare", "check", "tradeoff", "example", "generate"],
)
def test_flags(command, flags):
    parameters = typer.main.get_command(app).commands[command].params
    found = {name for parameter in parameters for name in parameter.opts if name.startswith("--")}
    assert found >= {f"--{name.replace('_', '-')}" for name in flags.split()}


def test_attributes(result):
    preparation = result.preparation
    expected = [
        (result, "status cost bound gap exact_cost exact_bound design reason remarks metrics families backflow"),
        (result, "defaults problem preparation campaigns seconds method engine interrupted statistics history"),
        (preparation, "problem machines lots remedy backflow defaults warnings tables campaigns"),
        (preparation.machines[0], "type workload capacity needed present count to_buy spare utilisation ids"),
        (preparation.lots[0], "id product units machines"),
        (preparation.remedy, "name size least"),
        (preparation.backflow[0], "source target units"),
        (result.history[0], "seconds cost bound remark"),
        (whatif.Check, "valid to_dict"),
        (whatif.Improvement, "saving to_dict"),
        (whatif.Tradeoff, "cheapest table write to_dict"),
        (whatif.Point, "proven"),
    ]
    assert [name for value, names in expected for name in names.split() if not hasattr(value, name)] == []


def test_keys_of_the_design_file(result):
    saved = result.to_dict()
    assert holds(
        saved,
        "format version name status cost bound gap seconds engine method cells stations metrics families "
        "machines lots cycles backflow defaults warnings statistics",
    )
    assert holds(
        saved["metrics"],
        "transport_cost extra_stations line_efficiency smoothness grouping_efficacy group_capability "
        "exceptional_elements voids total_imbalance",
    )
    rows = {
        "stations": "front back",
        "machines": "type workload capacity needed present count to_buy spare utilisation ids",
        "lots": "id product units machines",
        "backflow": "from to units",
    }
    assert [key for key, names in rows.items() if not holds(saved[key][0], names)] == []
    assert holds(saved["cycles"], "remedy size least")


def test_keys_of_the_what_if_files(result):
    apart = {"apart": "Welder,Alignment jig", "threads": 1}
    start = whatif.improve("bikes", result.design, **apart).to_dict()["start"]
    curve = whatif.tradeoff("bikes", threads=1).to_dict()
    broken = whatif.check("bikes", result.design, max_stations=1).to_dict()
    loosening = whatif.Loosening("max_stations", 4, 5, True, result).to_dict()
    found = [start, start["moves"][0], curve, curve["points"][0], broken, loosening]
    expected = [
        "cost saving faults moves remarks",
        "machine old_cell new_cell",
        "format version name seconds interrupted points",
        "operators transport bound cost status proven cells stations",
        "format version valid faults",
        "setting old new least",
    ]
    assert [names for keys, names in zip(found, expected, strict=True) if not holds(keys, names)] == []
    assert (curve["format"], broken["format"]) == ("ucell-tradeoff", "ucell-check")


def test_columns_of_the_tables(result):
    tables = {
        "cells": "cell machine type",
        "stations": "station side machine cell time",
        "loads": "station load idle cells",
        "flows": "machine other_machine cell other_cell cost",
        "metrics": "metric value",
        "families": "cell lot product units",
        "machines": "type workload capacity needed present count to_buy spare utilisation",
        "lots": "lot product units machine work",
        "backflow": "from to units",
    }
    assert [name for name, columns in tables.items() if not holds(result.tables[name].columns, columns)] == []
