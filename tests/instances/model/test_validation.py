import pickle
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest
from ucell.instances import InputError, Limits, Machine, Problem


@pytest.fixture
def problem():
    return Problem(
        machines={"saw": 0.1, 2: "1/30"},
        cycle_time=0.15,
        station_cost=1,
        limits={"max_cell_size": np.int64(1)},
        precedence=[["saw", 2], ("saw", "2")],
        transport=[["saw", np.int64(2), np.float64(2.5)], ["2", "saw", 1], ["saw", "saw", 9]],
        apart=[["saw", 2]],
    )


def test_plain_python_values_become_exact_and_hashable(problem):
    exact = Problem(
        machines=(Machine("saw", Fraction(1, 10)), Machine("2", Fraction(1, 30))),
        cycle_time=Fraction(3, 20),
        station_cost=Fraction(1),
        limits=Limits(
            min_cells=2,
            max_cells=2,
            min_cell_size=1,
            max_cell_size=1,
            max_stations=2,
            max_cells_per_station=2,
            max_shared_stations_per_cell=2,
        ),
        precedence=(("saw", "2"),),
        transport=(("saw", "2", Fraction(5, 2)), ("2", "saw", Fraction(1))),
        apart=(("saw", "2"),),
    )
    assert repr(problem) == repr(exact) and hash(problem) == hash(exact)
    assert (len(problem.defaults), exact.defaults) == (6, {})
    assert pickle.loads(pickle.dumps(problem)).defaults == problem.defaults


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"machines": []}, "there are no machines"),
        ({"machines": [Machine("saw", float("inf")), ("2", 1)]}, 'machine "saw", time: inf is not a finite number'),
        ({"machines": {"saw": 1, 2: 1, "2": 1}}, 'the id "2" is repeated'),
        ({"precedence": [("saw", "2"), ("2", "saw")]}, "there is a cycle"),
        ({"precedence": [{"saw", "2"}]}, "not a list of 2 items"),
        ({"precedence": ("saw", "2")}, "not a list of 2 items"),
        ({"transport": [("saw", "2", Fraction(1, 10**9 + i)) for i in range(2000)]}, "costs: their common denominator"),
        ({"limits": {"max_stations": 0}}, "limits, max_stations: 0 is out of range"),
        ({"limits": {"horizon": 5}}, '"horizon" is not a key'),
    ],
)
def test_a_problem_built_in_python_is_checked_like_a_file(problem, change, message):
    with pytest.raises(InputError, match=message):
        replace(problem, **change)


def test_a_chain_of_2000_machines_needs_no_recursion_and_its_cycle_is_named_briefly():
    fields = {"machines": dict.fromkeys(range(2000), 1), "cycle_time": 1, "station_cost": 1}
    assert len(Problem(**fields, precedence=[(i, i + 1) for i in range(1999)]).precedence) == 1999
    with pytest.raises(InputError, match="cycle") as caught:
        Problem(**fields, precedence=[(i, (i + 1) % 2000) for i in range(2000)])
    assert len(str(caught.value)) < 250
