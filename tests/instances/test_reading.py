import json
from fractions import Fraction

import pytest
from ucell.instances import InputError, Plant, read, with_settings


@pytest.fixture
def path(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    machines = [{"id": f"m{i}", "time": 1, "type": "even" if i % 2 == 0 else "odd"} for i in range(12)]
    document = {"cycle_time": 4, "station_cost": 1, "limits": {"max_stations": 5}, "machines": machines}
    (tmp_path / "shop.json").write_text(json.dumps(document | {"together": [["m0", "m1"]]}))
    return tmp_path / "shop.json"


def test_settings_win_over_the_file_and_missing_limits_follow_them(path):
    problem = read(path, cycle_time="1/3", station_cost=0, max_stations=9, max_cell_size=3)
    assert (problem.name, problem.cycle_time, problem.station_cost) == ("shop", Fraction(1, 3), 0)
    assert (problem.limits.max_stations, problem.limits.max_cell_size, problem.limits.min_cells) == (9, 3, 4)


@pytest.mark.parametrize("first", [{}, {"cell_rule": "al-kattan"}, {"max_cells": 2}])
@pytest.mark.parametrize("second", [{"max_cell_size": 7}, {"station_cost": 2}, {"apart": "m2,odd"}])
def test_settings_given_later_act_as_if_given_at_once(path, first, second):
    assert with_settings(read(path, **first), **second) == read(path, **first, **second)


def test_groups_add_to_those_of_the_file(path):
    assert read(path, together="even").together == (("m0", "m1"), ("m0", "m2", "m4", "m6", "m8", "m10"))


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"max_cel_size": 3}, 'Did you mean "max_cell_size"'),
        ({"horizon": 3}, "horizon: this setting is for a plant"),
        ({"columns": "machine=Asset"}, "columns: this setting is for a plant"),
        ({"together": "m2;m3"}, '"m2" is alone in its group'),
        ({"apart": "m2,od"}, 'Did you mean "odd"'),
    ],
)
def test_settings_that_cannot_apply_are_refused(path, settings, message):
    with pytest.raises(InputError, match=message):
        read(path, **settings)


@pytest.mark.parametrize(
    ("source", "message"),
    [
        ("shp.json", 'no such file or folder. Did you mean "shop.json"'),
        ("rakc", 'Did you mean "rack"'),
        ("nowhere/at/all", "use an example: rack"),
        ("x" * 300, "cannot be read"),
        ("", "is not a path"),
        (None, "is not a path"),
    ],
    ids=lambda value: str(value)[:10],
)
def test_a_missing_source_gets_a_suggestion(path, source, message):
    with pytest.raises(InputError, match=message):
        read(source)


def test_a_bundled_plant_takes_settings_and_yields_to_a_file_of_its_name(path):
    plant = read("rack", max_cell_size=7)
    assert isinstance(plant, Plant) and (plant.settings.max_cell_size, plant.settings.max_cells) == (7, 6)
    path.rename("rack")
    assert len(read("rack").machines) == 12
