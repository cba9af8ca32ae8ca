from dataclasses import fields
from fractions import Fraction

import pytest
from ucell.instances import InputError
from ucell.instances.model.settings import SETTING_NAMES, Settings, parse_settings


def test_every_setting_can_be_parsed():
    assert set(SETTING_NAMES) == {field.name for field in fields(Settings)}


def test_names_and_values_are_read_as_people_type_them():
    typed = {"Cycle time": "1/30", "max-cells": 4.0, "cell_rule": "Al Kattan", "time_unit": "min", "horizon": None}
    expected = Settings(cycle_time=Fraction(1, 30), max_cells=4, cell_rule="al-kattan", time_unit="minutes")
    assert parse_settings(typed) == expected


def test_every_bad_setting_is_reported():
    with pytest.raises(InputError) as caught:
        parse_settings({"horizn": 1, "cycles": "ignore", "max_cells": 2, "Max cells": 3}, "study.toml")
    assert str(caught.value).splitlines() == [
        'study.toml: there is no setting "horizn". Did you mean "horizon"?',
        'study.toml, cycles: "ignore" is not one of its values. Choose backflow, duplicate or split.',
        "study.toml, max_cells: it is set twice. Keep one value.",
    ]


def test_newer_settings_win_even_when_zero_and_groups_add_up():
    older = parse_settings({"station_cost": 5, "max_cells": 3, "apart": "a,b"})
    newer = parse_settings({"station_cost": 0, "apart": "c,d; a,b"})
    assert older.updated(newer).given() == {"station_cost": 0, "max_cells": 3, "apart": (("a", "b"), ("c", "d"))}
