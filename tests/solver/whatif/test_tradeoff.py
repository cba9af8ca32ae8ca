import csv
import json
import math
from dataclasses import replace

import pytest
from exhaustive import allowed_partitions, fewest_stations, small_problem
from ucell.instances import InputError, Problem
from ucell.instances.model.audit import audit, transport_cost
from ucell.solver.whatif import tradeoff
from ucell.solver.whatif.tradeoff_plot import plot

# No operator may serve two cells, and two stations are full only as a with c and b with d.
PAIRS = Problem(
    name="$\\bad$ pairs",
    machines={"a": 6, "b": 7, "c": 4, "d": 3},
    cycle_time=10,
    station_cost=4,
    transport=[("a", "b", 5), ("c", "d", 2), ("a", "c", 1)],
    limits={"min_cell_size": 2, "max_cell_size": 2, "max_cells_per_station": 1},
)


def least_transport(problem):
    """For each number of operators, by trying everything."""
    options = [(fewest_stations(problem, cells), cost) for cells, cost in allowed_partitions(problem)]
    counts = range(1, min(problem.limits.max_stations, len(problem.machines)) + 1)
    return {k: min((cost for stations, cost in options if stations <= k), default=None) for k in counts}


@pytest.mark.parametrize("seed", range(30))
def test_every_point_agrees_with_exhaustive_search(seed):
    problem = small_problem(seed)
    truth, curve = least_transport(problem), tradeoff(problem, threads=1, engine="scip")
    points = {point.operators: point for point in curve.points}
    assert all(point.proven and point.transport == truth[k] for k, point in points.items())
    assert all(truth[k] is None for k in truth if k < min(points))
    assert all(truth[k] == curve.points[-1].transport for k in truth if k > max(points))
    assert len(points) == 1 or curve.points[-2].transport != curve.points[-1].transport
    for point in curve.points:
        if point.design:
            assert not audit(problem, point.design) and len(point.design.stations) <= point.operators
            assert transport_cost(problem, point.design) == point.transport


def test_the_cheapest_point_follows_the_price_of_an_operator():
    curve = tradeoff(PAIRS)
    assert [(p.operators, p.transport, p.cost) for p in curve.points] == [(2, 7, 7), (3, 1, 5)]
    assert curve.cheapest.operators == 3
    assert tradeoff(replace(PAIRS, station_cost=9)).cheapest.operators == 2


def test_a_method_that_proves_nothing_leaves_every_point_open():
    best = tradeoff(PAIRS).points[-1].design

    def guess(search):
        if not audit(search.problem, best):
            search.offer(best)

    curve = tradeoff(PAIRS, method=guess)
    assert [(p.status, p.proven, p.bound) for p in curve.points] == [("unknown", False, 0), ("feasible", False, 0)]
    labels = {text.get_text() for text in plot(curve).legends[0].get_texts()}
    assert labels == {"not proven", "lower bound", "no design found"}
    assert not curve.levels_off


def test_the_plot_runs_on_level_only_where_that_is_proven():
    def reach(curve):
        return max((x for lines in plot(curve).axes[0].collections for x, _ in lines.get_segments()[0]), default=None)

    curve = tradeoff(PAIRS)
    assert curve.levels_off and reach(curve) == 3.5
    assert reach(replace(curve, levels_off=False)) is None
    assert reach(tradeoff(PAIRS, max_stations=3)) is None


def test_a_plant_keeps_its_products_for_p_median():
    curve = tradeoff("bikes", method="p-median", max_cells_per_station=1)
    assert not audit(curve.problem, curve.points[-1].design)
    assert curve.points[-1].transport >= 250 and curve.problem.limits.max_cells_per_station == 1


def test_ctrl_c_keeps_the_points_so_far():
    def interrupt(progress):
        if progress.remark and "at most 2" in progress.remark:
            raise KeyboardInterrupt

    curve = tradeoff(PAIRS, progress=interrupt)
    assert curve.interrupted and [point.status for point in curve.points] == ["unknown", "optimal"]


def test_the_table_and_the_plot_are_saved(tmp_path):
    curve = tradeoff(PAIRS)
    for suffix in ("csv", "json", "svg"):
        curve.write(tmp_path / f"curve.{suffix}")
    rows = list(csv.DictReader((tmp_path / "curve.csv").read_text().splitlines()))
    assert [(row["operators"], float(row["transport"]), row["proven"]) for row in rows] == [
        ("2", 7, "yes"),
        ("3", 1, "yes"),
    ]
    assert len(json.loads((tmp_path / "curve.json").read_text())["points"][1]["stations"]) == 3
    assert "$\\bad$ pairs" in (tmp_path / "curve.svg").read_text()
    with pytest.raises(InputError, match=r"\.png"):
        curve.write(tmp_path / "curve.doc")


@pytest.mark.parametrize("options", [{"time_limit": math.nan}, {"method": "colums"}, {"threads": 0}, {"max_cels": 2}])
def test_bad_options_are_refused(options):
    with pytest.raises(InputError, match=next(iter(options))):
        tradeoff(PAIRS, **options)
