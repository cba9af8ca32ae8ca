import itertools
from dataclasses import asdict, astuple
from fractions import Fraction

import pytest
from ucell.instances import read
from ucell.instances.model.limits import complete_limits
from ucell.instances.model.settings import Settings

CELL_LIMITS = ("min_cells", "max_cells", "min_cell_size", "max_cell_size")


def cell_limits(machines, **given):
    return astuple(complete_limits(Settings(**given), [Fraction(1)] * machines))[:4]


def can_hold(machines, min_cells=1, max_cells=99, min_cell_size=1, max_cell_size=99):
    return any(k * min_cell_size <= machines <= k * max_cell_size for k in range(min_cells, max_cells + 1))


def test_the_defaults():
    assert astuple(complete_limits(Settings(), [Fraction(1)] * 31)) == (4, 15, 2, 8, 31, 2, 2)


@pytest.mark.parametrize(
    ("given", "expected"),
    [
        ({"min_cells": 4, "max_cells": 6}, (4, 6, 5, 8)),  # the paper's Table 7
        ({"min_cell_size": 5, "max_cell_size": 8}, (4, 6, 5, 8)),
        ({"max_cell_size": 5}, (7, 15, 2, 5)),
        ({"max_cell_size": 2}, (16, 31, 1, 2)),
        ({"max_cells": 2}, (2, 2, 15, 16)),
        ({"min_cells": 0, "min_cell_size": 0}, (1, 31, 1, 31)),
        ({"together": (tuple("abcdef"), tuple("fghij"))}, (4, 15, 2, 10)),
        ({"apart": (tuple("abcdefghijklmnop"),)}, (4, 31, 1, 8)),
    ],
)
def test_missing_limits_follow_from_those_given(given, expected):
    assert cell_limits(31, **given) == expected


def test_al_kattan_gives_the_rack_plant_2_to_25_cells():
    limits = complete_limits(Settings(cell_rule="al-kattan"), list(read("rack-problem").times.values()))
    assert astuple(limits)[:4] == (2, 25, 1, 16)


@pytest.mark.parametrize("rule", ["default", "al-kattan"])
def test_given_limits_stand_and_derived_ones_never_make_a_problem_infeasible(rule):
    for machines in (1, 2, 3, 9, 17):
        times = [Fraction(50 if i == 0 and machines == 9 else i % 4) for i in range(machines)]
        for values in itertools.product([None, 1, 2, 3, 5, 10, 20], repeat=4):
            given = {name: value for name, value in zip(CELL_LIMITS, values, strict=True) if value}
            limits = complete_limits(Settings(cell_rule=rule, **given), times)
            assert given.items() <= asdict(limits).items() and min(astuple(limits)) >= 1
            assert can_hold(machines, *astuple(limits)[:4]) == can_hold(machines, **given)
