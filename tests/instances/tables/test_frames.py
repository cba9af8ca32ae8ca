from decimal import Decimal
from fractions import Fraction as F

import numpy as np
import pandas as pd
import pytest
from ucell.instances import InputError, Plant, read
from ucell.instances.examples import example_path


@pytest.mark.parametrize("options", [{}, {"dtype": str}, {"dtype_backend": "numpy_nullable"}, {"index_col": 0}])
@pytest.mark.parametrize("name", ["rack", "bikes"])
def test_frames_give_the_plant_of_their_files(name, options):
    frames = {file.stem: pd.read_csv(file, **options) for file in example_path(name).glob("*.csv")}
    assert Plant.from_frames(**frames) == read(name)


@pytest.mark.parametrize(
    "time", [np.float32([0.1]), [Decimal("0.1")], [F(1, 10)], pd.to_timedelta([6], unit="s"), pd.Categorical(["0.1"])]
)
def test_kinds_of_value(time):
    frame = pd.DataFrame({"Part": ["A"], "Qty": [1], "Asset": [12.0], "time": time})
    settings = {
        "time_unit": "minutes",
        "horizon": pd.Timedelta(hours=1),
        "apart": [["12"]],
        "columns": {"machine": "Asset"},
    }
    plant = Plant.from_frames(frame, settings=settings)
    (operation,) = plant.products[0].operations
    assert (operation.machine, operation.time) == ("12", F(1, 10))
    assert (plant.settings.horizon, plant.settings.apart) == (60, (("12",),))


def test_after_may_hold_lists():
    steps = {"step": [1, 2, 3], "machine": list("abc"), "after": [[], None, [1, 2]]}
    plant = Plant.from_frames(pd.DataFrame({"product": "A", "demand": 1, "time": 1} | steps))
    assert [operation.after for operation in plant.products[0].operations] == [(), (), (0, 1)]


def test_faults_name_the_frame_and_the_row():
    frame = pd.DataFrame({"product": "A", "demand": 1, "machine": ["a", None], "time": [np.inf, 1]})
    with pytest.raises(InputError) as caught:
        Plant.from_frames(frame, products=[1])
    assert str(caught.value) == "products: it is a list. Give a pandas DataFrame."
    with pytest.raises(InputError) as caught:
        Plant.from_frames(frame)
    assert [fault.place for fault in caught.value.faults] == ["operations, row 0", "operations, row 1"]
