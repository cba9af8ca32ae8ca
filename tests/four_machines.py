"""A problem small enough to solve by eye, with its best and a poor design, and a plant of two campaigns."""

from small_plants import plant, product
from ucell.instances import Design, Problem, Station

PROBLEM = Problem(
    machines={"a": 1, "b": 1, "c": 1, "d": 1},
    cycle_time=2,
    station_cost=10,
    transport=[("a", "b", 5), ("c", "d", 5), ("b", "c", 1)],
    limits={"max_cell_size": 2},
)
STATIONS = (Station(("a", "b")), Station(("c", "d")))
BEST = Design((("a", "b"), ("c", "d")), STATIONS)
POOR = Design((("a", "c"), ("b", "d")), STATIONS)
TWO_WAYS = plant(product("P", 4, "A B C"), product("Q", 3, "B A D"), cycles="split", max_cell_size=2)
