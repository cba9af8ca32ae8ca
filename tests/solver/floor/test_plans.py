import itertools
import math
import re
from dataclasses import replace

import networkx as nx
import pytest
import ucell
from floors import design_of, plant_of, random_floor
from ucell.solver import evaluate


def lay_out(plant, design, **options):
    return ucell.layout(evaluate(plant, design), **{"threads": 1, "time_limit": 0.25} | options)


def travel_of(document, plant):
    """From the JSON's rectangles alone: a square as wide as an aisle is pushed along the aisles."""
    half, at = document["aisle"] / 2, {}
    lines = [
        (a["x"] + half, a["y"] + half, a["x"] + a["length"] - half, a["y"] + a["width"] - half)
        for a in document["aisles"]
    ]
    lines = [tuple(round(value, 6) for value in line) for line in lines]

    def nearest(x, y):
        points = ((round(min(max(x, x0), x1), 6), round(min(max(y, y0), y1), 6)) for x0, y0, x1, y1 in lines)
        return min((abs(x - px) + abs(y - py), (px, py)) for px, py in points)

    mouths = {cell["cell"]: nearest(*cell["mouth"]) for cell in document["cells"]}
    at = {machine["id"]: [mouths[machine["cell"]]] for machine in document["machines"]}
    for way in ("in", "out"):
        at[way] = [nearest(door["x"], door["y"]) for door in document["doors"] if door["use"] in (way, "both")]
    stops = [point for ways in at.values() for _, point in ways] + [line[n : n + 2] for line in lines for n in (0, 2)]
    grid = sorted(itertools.product({x for x, _ in stops}, {y for _, y in stops}))
    graph = nx.Graph()
    for x0, y0, x1, y1 in lines:
        on_it = [(x, y) for x, y in grid if x0 <= x <= x1 and y0 <= y <= y1]
        graph.add_nodes_from(on_it)
        graph.add_weighted_edges_from((a, b, math.dist(a, b)) for a, b in itertools.pairwise(on_it))
    cell_of, total = {machine["id"]: machine["cell"] for machine in document["machines"]}, 0
    for product in plant.products:
        for a, b in itertools.pairwise(["in", *(step.machine for step in product.operations), "out"]):
            if cell_of.get(a, a) != cell_of.get(b, b):
                ways = itertools.product(at[a], at[b])
                total += product.demand * min(p + q + nx.dijkstra_path_length(graph, u, v) for (p, u), (q, v) in ways)
    return total


@pytest.mark.parametrize("seed", range(8))
def test_a_cluttered_hall_gets_a_plan_whose_travel_is_true(seed):
    plant, design = random_floor(seed)
    document = lay_out(plant, design).to_dict()
    assert document["bound"] <= document["cost"]
    assert (document["status"] == "optimal") == (document["bound"] == document["cost"])
    fixed = [(kind.id, float(kind.x), float(kind.y)) for kind in plant.machines if kind.x is not None]
    assert [(m["id"], m["x"], m["y"]) for m in document["machines"] if m["fixed"]] == fixed
    if not fixed:
        assert document["cost"] == pytest.approx(travel_of(document, plant))


@pytest.mark.parametrize("shares", [False, True])
def test_no_positions_along_the_aisle_beat_a_proven_plan(shares):
    """Every position on either side, twice as finely as the search looks. A pair of machines is 6 m wide."""
    routes = [(9, "abcd"), (1, "bc"), (7, "cdef"), (2, "af")]
    doors = [{"name": "in", "x": 0, "y": 4.5, "use": "in"}, {"name": "out", "x": 13, "y": 4.5, "use": "out"}]
    plant = plant_of(routes, doors=doors, settings={"hall_length": 13, "hall_width": 9})
    stations = [ucell.Station(("a",), ("f",)), ucell.Station(("b",)), ucell.Station(("c", "d")), ucell.Station(("e",))]
    cells = [("a", "b"), ("c", "d"), ("e", "f")]
    answer = lay_out(plant, ucell.Design(cells, stations) if shares else design_of(cells), time_limit=20)
    assert answer.status == "optimal" and {cell.rectangle.length for cell in answer.plan.cells} == {6}

    def value(places):
        x = {machine: at for cell, (at, _) in zip(cells, places, strict=True) for machine in cell}
        steps = [(units, a, b) for units, route in routes for a, b in itertools.pairwise(route) if (a, b) not in cells]
        through_doors = sum(units * (x[route[0]] + 13 - x[route[-1]] + 3) for units, route in routes)
        between = sum(units * (abs(x[a] - x[b]) + 3) for units, a, b in steps)
        return shares and abs(x["a"] - x["f"]) > 6, through_doors + between

    spots = [(3 + step / 4, side) for step in range(29) for side in (0, 1)]
    every = itertools.product(spots[::2], spots, spots)
    clear = (p for p in every if all(a[1] != b[1] or abs(a[0] - b[0]) >= 6 for a, b in itertools.combinations(p, 2)))
    assert (bool(answer.plan.parted), answer.cost) == min(map(value, clear))


def test_machines_go_round_the_u_in_the_designs_order():
    plant = plant_of([(1, "abcdefg")])
    stations = [ucell.Station(("b", "a"), ("g",)), ucell.Station(("c", "d"), ("e", "f"))]
    plan = lay_out(plant, ucell.Design([tuple("gfedcba")], stations)).plan
    [cell] = plan.cells
    (mouth_x, mouth_y), (x, y) = cell.mouth, cell.rectangle.centre
    centres = {machine.id: machine.rectangle.centre for machine in plan.machines}
    inwards = complex(x - mouth_x, y - mouth_y)
    turned = {name: complex(x - mouth_x, y - mouth_y) / inwards for name, (x, y) in centres.items()}
    assert "".join(sorted(turned, key=lambda name: turned[name].imag / turned[name].real)) in ("abcdefg", "gfedcba")


def test_shared_types_are_places_and_outside_work_goes_through_the_doors():
    machines = [{"machine": "furnace", "role": "shared", "present": 2}, {"machine": "plater", "role": "outside"}]
    plant = plant_of([(10, ["a", "furnace", "plater", "b"])], machines)
    document = lay_out(plant, design_of([("a", "b")]), time_limit=20).to_dict()
    assert {m["id"]: m["cell"] for m in document["machines"]} == {"a": 1, "b": 1, "furnace#1": None, "furnace#2": None}
    # Two places 6 m wide face each other: 4.5 m from the door to a mouth, four times, and 3 m across.
    assert [shared["name"] for shared in document["shared"]] == ["furnace"] and document["cost"] == 10 * (4 * 4.5 + 3)


def test_a_hall_that_is_too_small_is_told_one_that_would_do():
    plant, design = random_floor(3, cluttered=False)
    with pytest.raises(ucell.InputError, match=r"hall of 12 × 9 m is too small") as refusal:
        lay_out(plant, design, hall_length=12, hall_width=9)
    length, width = map(float, re.search(r"--hall-length (\S+) --hall-width (\S+)\.$", str(refusal.value)).groups())
    assert lay_out(plant, design, hall_length=length, hall_width=width, seed=5).plan.hall[2:] == (length, width)
    assert length * width < 3 * sum(kind.length * kind.width for kind in plant.machines) + 200


@pytest.mark.parametrize("given", [{}, {"hall_length": 40}, {"hall_width": 14}])
def test_a_hall_is_chosen_to_fit_and_said_to_be(given):
    names = [f"m{number:02}" for number in range(30)]
    answer = lay_out(plant_of([(1, names)]), design_of([names[at : at + 5] for at in range(0, 30, 5)]), **given)
    plan = answer.plan
    assert given.items() <= {"hall_length": plan.hall.length, "hall_width": plan.hall.width}.items()
    used = sum(box.length * box.width for box in (*plan.aisles, *(cell.rectangle for cell in plan.cells)))
    assert used > 0.75 * plan.hall.length * plan.hall.width
    assert any("chosen to fit" in text for text in answer.assumed) and "Footprints of 2 × 1.5 m" in answer.assumed[0]


def test_todays_cells_are_placed_in_the_same_hall():
    machines = [{"machine": name, "cell": "saws" if name in "ac" else "mills"} for name in "abcd"]
    answer = lay_out(plant_of([(10, "ab"), (10, "cd")], machines), design_of([("a", "b"), ("c", "d")]), time_limit=20)
    assert (answer.today.hall, answer.today.doors) == (answer.plan.hall, answer.plan.doors)
    assert {cell.name: set(cell.machines) for cell in answer.today.cells} == {"saws": {*"ac"}, "mills": {*"bd"}}
    assert (answer.cost, answer.today.cost) == (20 * 9, 20 * 12)


def test_the_arbitrary_travel_is_the_mean_of_all_orders():
    """In one row the mouths are 4.5 and 10.5 m from the door. The busier cell takes the nearer."""
    plant = plant_of([(3, "ab"), (1, "cd")], settings={"hall_length": 12, "hall_width": 5.6})
    plan = lay_out(plant, design_of([("a", "b"), ("c", "d")]), time_limit=20).plan
    assert (plan.cost, plan.arbitrary) == (2 * (3 * 4.5 + 10.5), 2 * 4 * 7.5)


def test_walking_past_the_cycle_is_warned_of_with_the_load_that_leaves_room():
    """Two machines face each other: their operator stands 1.4 m from where they stood, and goes there and back."""
    settings = {"cycle_time": 4, "time_unit": "seconds", "max_load": "50%", "walking_speed": 1.25}
    answer = lay_out(plant_of([(1, "ab")], settings=settings), design_of([("a", "b")]))
    [walk] = answer.walks
    assert (walk.metres, walk.seconds, walk.work, walk.walking) == pytest.approx((2.8, 2.24, 0.5, 0.56))
    assert answer.max_load in (0.43, 0.44) and "operator 1 past the cycle" in answer.warnings[0]
    assert lay_out(plant_of([(1, "ab")], settings=settings), design_of([("a", "b")]), walking_speed=2).warnings == ()


def test_a_problem_or_a_result_can_be_laid_out():
    problem = ucell.Problem(
        machines={"a": 1, "b": 1}, cycle_time=2, station_cost=1, transport=[("a", "b", 7)], limits={"min_cell_size": 1}
    )
    answer = ucell.layout(evaluate(problem, design_of([("a",), ("b",)])), threads=1, aisle=2)
    assert (answer.status, answer.cost, answer.to_dict()["walks"]) == ("optimal", 14, [0, 0])


def test_an_interrupt_keeps_the_plan():
    def interrupt(progress):
        if progress.cost:
            raise KeyboardInterrupt

    with pytest.raises(ucell.Interrupted) as stopped:
        lay_out(*random_floor(1, cluttered=False), progress=interrupt, time_limit=20)
    assert stopped.value.result.status == "feasible" and stopped.value.result.to_dict()["interrupted"]


def test_every_machine_may_be_fixed():
    machines = [{"machine": "a", "x": 4, "y": 0}, {"machine": "b", "x": 10, "y": 4.5}]
    doors = [{"name": "gate", "x": 0, "y": 3}]
    plant = plant_of([(1, "ab")], machines, doors=doors, settings={"hall_length": 20, "hall_width": 6})
    answer = lay_out(plant, design_of([("a", "b")]))
    assert (answer.status, answer.plan.cells) == ("optimal", ())
    assert 2 * 11.5 <= answer.cost <= 6.5 + 9 + 12.5  # as the crow flies to b and back; along the middle of the hall


BOX = {"name": "office", "x": 0, "y": 0, "length": 5, "width": 5}


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        ({"obstacles": [BOX | {"x": 28}]}, 'obstacle "office": it reaches to x = 33 m, y = 5 m, outside the hall'),
        ({"obstacles": [BOX], "machines": [{"machine": "a", "x": 4, "y": 4}]}, 'machine "a": it overlaps obstacle'),
        ({"doors": [{"name": "gate", "x": 31, "y": 0}]}, 'door "gate": it reaches to x = 31 m'),
        ({"doors": [{"name": "gate", "x": 0, "y": 2}], "obstacles": [BOX]}, 'door "gate": no aisle of 3 m can reach'),
        ({"positions": [{"machine": "a#2", "x": 1, "y": 1}]}, 'there is no machine "a#2"'),
        ({"machines": [{"machine": "a", "length": 2500, "width": 1200}]}, "Give length and width in metres"),
        ({"settings": {"hall_length": 60000}}, "hall_length: it is over the limit of 2000 m"),
        ({"settings": {"aisle": 300}}, "aisle: it is not from 0.5 m to 20 m"),
    ],
)
def test_a_floor_that_cannot_be_is_refused(tables, message):
    with pytest.raises(ucell.InputError, match=re.escape(message)):
        plant = plant_of([(1, "ab")], **{"settings": {"hall_length": 30, "hall_width": 20}} | tables)
        lay_out(plant, design_of([("a", "b")]))


def test_campaigns_have_no_one_plan():
    plant = plant_of([(1, "ab"), (1, "ba")])
    with pytest.raises(ucell.InputError, match="2 campaigns"):
        ucell.layout(replace(plant, settings=replace(plant.settings, cycles="split")))
