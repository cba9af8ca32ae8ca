from dataclasses import replace

import pytest
from exhaustive import optimum, small_problem
from ucell.decomposition.model.obstacles import simple_obstacle
from ucell.instances import read


def test_an_obstacle_is_named_only_where_there_is_no_design():
    blocked = [problem for problem in map(small_problem, range(0, 300, 3)) if simple_obstacle(problem)]
    assert blocked
    assert all(optimum(problem) is None for problem in blocked)


@pytest.mark.parametrize(
    ("fields", "limits", "words"),
    [
        ({"cycle_time": "0.03"}, {}, "takes 0.034, more than the cycle time of 0.03"),
        ({}, {"max_cells": 4, "max_cell_size": 7}, "31 machines cannot be divided into 4 to 4 cells"),
        ({}, {"min_cells": 7}, "min_cells is 7, but max_cells is 6"),
        ({}, {"min_cell_size": 9}, "min_cell_size is 9, but max_cell_size is 8"),
        ({}, {"max_stations": 5}, "needs at least 6 stations"),
        ({"cycle_time": 1}, {"max_stations": 3, "max_cells_per_station": 1}, "at least 4 cells to serve"),
        ({"together": [list("12345"), list("56789")]}, {}, "a cell of 9 machines"),
        ({"apart": [list("1234567")]}, {}, "must be apart, but max_cells is 6"),
        (
            {"together": [list("12"), list("23")], "apart": [list("13")]},
            {},
            '"1" and "3" must be both together and apart',
        ),
    ],
)
def test_the_cause_is_put_in_words(fields, limits, words):
    rack = read("rack-problem")
    assert words in simple_obstacle(replace(rack, limits=replace(rack.limits, **limits), **fields))
