import math
from fractions import Fraction

import pytest
from small_plants import plant, product
from ucell.instances import Design, Station, read_design
from ucell.solver import evaluate, prepare
from ucell.solver.stages import form_families, grouping_measures


@pytest.mark.parametrize(
    ("route", "cells", "home"),
    [
        ("A:9 B C", ["A", "BC"], 1),  # most machines
        ("A B:2", ["A", "BC"], 1),  # then most work
        ("A B", ["AC", "B"], 1),  # then the smaller cell
        ("B A", ["A", "B", "C"], 0),  # then the first
    ],
)
def test_a_lot_goes_to_its_cell(route, cells, home):
    lots = prepare(plant(product("P", 1, route))).lots
    assert form_families(lots, cells)[home] == ("P",)


def test_the_measures_of_a_design_worked_out_on_paper():
    source = plant(product("P", 10, "A:2 B:1 C:1"), product("Q", 10, "C:3 D:4"))
    design = Design((("A", "B"), ("C", "D")), (Station(("A", "B")), Station(("C", "D"))))
    result = evaluate(source, design)
    assert result.exact_cost == Fraction(20)
    assert result.families == (("P",), ("Q",))
    assert result.metrics == pytest.approx(
        {
            "transport_cost": 20,
            "extra_stations": 0,
            "line_efficiency": 5.5 / 10,
            "smoothness": math.sqrt((4 - 1.5) ** 2),
            "grouping_efficacy": 4 / 5,
            "group_capability": 4 / 5,
            "exceptional_elements": 1,
            "voids": 0,
            "parts_moved": 10,
            "total_imbalance": (10 + 10) + (35 + 35),
        }
    )


@pytest.mark.parametrize(("name", "efficacy"), [("askin-14x24", 0.7206), ("chandrasekharan-40x100", 0.8403)])
def test_published_groupings_score_their_published_efficacy(shared, name, efficacy):
    preparation = prepare(shared / f"matrices/{name}.txt")
    cells = read_design(shared / f"matrices/{name}.solution.txt").cells
    measures = grouping_measures(preparation.lots, cells, form_families(preparation.lots, cells))
    assert round(measures["grouping_efficacy"], 4) == efficacy
    assert preparation.problem.transport and not preparation.problem.precedence
