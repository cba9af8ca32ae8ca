"""The attributes, keys and columns that users' scripts rely on. `test_released.py` has the names and flags.

The product may add to any of these lists, but taking a name away breaks someone.
"""

from dataclasses import fields

import pytest
from ucell import solver
from ucell.instances.model.settings import Settings
from ucell.solver import whatif
from ucell.solver.cli.terminal import ExitStatus

LIMITS = (
    "min_cells max_cells min_cell_size max_cell_size max_stations max_cells_per_station max_shared_stations_per_cell"
)
SETTINGS = f"horizon station_cost cycle_time {LIMITS} transport cycles cell_rule time_unit together apart"


def holds(found, names):
    """Whether all these names are found, in this order, perhaps among others."""
    return [name for name in found if name in names.split()] == names.split()


@pytest.fixture(scope="module")
def result():
    return solver.solve("bikes", threads=1)


def test_settings_and_exit_statuses():
    assert holds([field.name for field in fields(Settings)], SETTINGS)
    assert [status.value for status in ExitStatus] == [0, 1, 2, 3, 4, 130]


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
