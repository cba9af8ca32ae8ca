import random
from dataclasses import replace
from itertools import permutations

import pytest
from exhaustive import allowed_partitions, fewest_stations, optimum, small_problem
from ucell.decomposition import methods
from ucell.decomposition.benders.staffing import Staffing
from ucell.instances import Design, InputError, Problem, Station
from ucell.solver import solve
from ucell.solver.solving import run as solving
from ucell.solver.whatif import Move, improve
from ucell.solver.whatif.improving import moves_between

SHOP = Problem(
    machines=dict.fromkeys("abcdef", 1),
    cycle_time=3,
    station_cost=1,
    transport=[("a", "b", 5), ("b", "c", 5), ("d", "e", 5), ("e", "f", 5), ("c", "d", 1)],
    limits={"max_cell_size": 3},
)
TODAY = Design((("c", "e", "f"), ("a", "b", "d")))


def test_the_saving_and_the_moves():
    change = improve(SHOP, TODAY)
    assert (change.start_cost, change.result.cost, change.saving) == (11, 1, 10)
    assert change.moves == (Move("d", 2, 1), Move("c", 1, 2))
    assert change.result.design.cells == (("d", "e", "f"), ("a", "b", "c"))


def test_an_optimal_start_is_kept_as_it_is():
    start = Design((("f", "e", "d"), ("a", "b", "c")), (Station(("a", "b", "f")), Station(("c", "d", "e"))))
    change = improve(SHOP, start)
    assert (change.result.design, change.result.status, change.saving, change.moves) == (start, "optimal", 0, ())


def test_a_new_rule_shows_what_it_costs():
    best = improve(SHOP, TODAY).result.design
    change = improve(replace(SHOP, apart="a,b"), best)
    assert change.start_faults and change.saving == 1 - optimum(replace(SHOP, apart="a,b")) < 0


def test_a_layout_outside_the_limits_still_has_a_cost():
    change = improve(SHOP, Design((("a", "c", "d", "e", "f"), ("b",))))
    assert (change.start_cost, change.saving, len(change.start_faults)) == (10, 9, 2)


def test_a_start_that_lacks_machines_has_no_cost():
    change = improve(SHOP, Design((("a", "b"), ("c", "d"))))
    assert (change.start_cost, change.saving, change.result.cost, len(change.moves)) == (None, None, 1, 1)
    with pytest.raises(InputError, match="none of its machines"):
        improve(SHOP, Design((("x",),)))


@pytest.mark.parametrize("seed", range(1, 18, 3))
def test_never_worse_than_the_start_even_if_the_method_finds_nothing(seed):
    problem = small_problem(seed)
    options = [(cells, cost, fewest_stations(problem, cells)) for cells, cost in allowed_partitions(problem)]
    cells, transport, stations = next(option for option in options if option[2] <= problem.limits.max_stations)
    start, price = Design(tuple(map(tuple, cells))), transport + problem.station_cost * stations
    price -= problem.station_cost * problem.fewest_stations
    assert improve(problem, start, method=lambda search: None).result.exact_cost == price
    assert improve(problem, start).saving == price - optimum(problem)


def test_a_valid_start_outlives_a_search_that_never_gets_going(monkeypatch):
    start = Design(TODAY.cells, tuple(map(Station, TODAY.cells)))
    monkeypatch.setattr(solving._Run, "_search", lambda *_: None)
    assert solve(SHOP, start=start).design == improve(SHOP, start, time_limit=1e-9).result.design == start


def test_an_empty_cell_is_a_fault_and_the_others_keep_their_numbers():
    change = improve(SHOP, Design((TODAY.cells[0], (), TODAY.cells[1])))
    assert (change.saving, change.start_faults) == (10, ("cell 2 has 0 machines, outside the limits of 2 to 3",))
    assert change.moves == (Move("d", 3, 1), Move("c", 1, 2))


def test_a_cell_that_changes_its_number_is_named():
    change = improve(SHOP, Design((("a", "b", "c"), ("d",), ("e", "f"))))
    assert change.moves == (Move("d", 2, 2),)
    assert str(change).endswith("Cell 3 of the start is now cell 2.")


def test_a_saving_on_stations_that_are_not_proven_the_fewest_is_in_doubt(monkeypatch):
    assert improve(SHOP, TODAY).remarks == ()
    lavish = Design(TODAY.cells, tuple(Station((machine,)) for machine in "abcdef"))
    monkeypatch.setattr(methods, "best_stations", lambda *_: Staffing(lavish, proven=False))
    assert "from 15 to 1. Fewer operators may do for the start's cells" in str(improve(SHOP, TODAY))


def test_cells_that_cannot_be_staffed_say_so():
    problem = replace(SHOP, machines=dict(zip("abcdef", (2, 1, 0, 2, 1, 0), strict=True)))
    change = improve(problem, TODAY, max_cells_per_station=1, max_stations=2)
    assert (change.result.cost, change.start_cost) == (1, None)
    assert change.remarks == ("Its cells are not used: no stations for these cells keep the limits.",)


def test_no_numbering_of_the_cells_needs_fewer_moves():
    rng = random.Random(0)
    for _ in range(60):
        labels = [{machine: rng.randrange(4) for machine in "abcdefgh"} for _ in "12"]
        old, new = (tuple(tuple(m for m in of if of[m] == k) for k in sorted(set(of.values()))) for of in labels)
        fewest = min(sum(order[labels[0][m]] != labels[1][m] for m in labels[0]) for order in permutations(range(4)))
        cells, moves, _ = moves_between(old, new)
        assert sorted(cells) == sorted(new) and len(moves) == fewest
        assert all(
            move.machine in old[move.old_cell - 1] and move.machine in cells[move.new_cell - 1] for move in moves
        )
