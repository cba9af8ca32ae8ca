"""Each question under `sharing = linked`, against exhaustive search."""

from dataclasses import replace
from fractions import Fraction

import pytest
from exhaustive import fewest_stations, linked_problem, optimum
from ucell.instances import Design, InputError
from ucell.solver import evaluate, solve
from ucell.solver.whatif import check, improve, tradeoff

SEEDS = [1, 2, 3, 12, 17]


def best_under_any(problem):
    return solve(problem, sharing="any", threads=1).design


@pytest.mark.parametrize("seed", SEEDS)
def test_a_design_that_shares_too_freely_is_refused_and_its_cells_get_other_stations(seed):
    design = best_under_any(problem := linked_problem(seed))
    faults = check(problem, design).faults
    assert faults and all("no transport between them" in fault for fault in faults)
    with pytest.raises(InputError, match="no transport between them"):
        evaluate(problem, design)
    fewest, staffed = fewest_stations(problem, design.cells), evaluate(problem, Design(design.cells)).design
    assert (staffed and len(staffed.stations)) == (fewest if fewest <= problem.limits.max_stations else None)


@pytest.mark.parametrize("seed", SEEDS)
def test_such_a_start_does_not_hide_the_optimum(seed):
    problem = linked_problem(seed)
    improvement = improve(problem, best_under_any(problem), threads=1)
    assert (improvement.result.status, improvement.result.exact_cost) == ("optimal", optimum(problem))
    assert improvement.start_faults and improvement.saving < 0


@pytest.mark.parametrize("seed", SEEDS)
def test_each_point_of_the_tradeoff_keeps_the_rule(seed):
    problem = linked_problem(seed)
    for point in tradeoff(problem, threads=1).points:
        capped = replace(
            problem, station_cost=Fraction(0), limits=replace(problem.limits, max_stations=point.operators)
        )
        assert (point.proven, point.transport) == (True, optimum(capped))


def test_each_campaign_keeps_the_rule_by_its_own_transport(tmp_path):
    """P and Q cross, so they run apart. R shares no machine with either, and its operator is not shared with them."""
    tables = {
        "operations": "product,machine,time\nP,A,1\nP,B,1\nQ,B,1\nQ,A,1\nR,C,1\n",
        "products": "product,demand\nP,10\nQ,10\nR,10\n",
        "settings": "setting,value\nhorizon,1000\nstation_cost,100\ncycles,split\nmax_cell_size,1\n",
    }
    for name, text in tables.items():
        (tmp_path / f"{name}.csv").write_text(text)
    free, linked = (solve(tmp_path, sharing=rule, max_cells_per_station=3, threads=1) for rule in ("any", "linked"))
    assert [each.problem.sharing for each in linked.campaigns] == ["linked", "linked"]
    assert [each.exact_cost for each in linked.campaigns] == [optimum(each.problem) for each in linked.campaigns]
    assert linked.cost == free.cost + 100
