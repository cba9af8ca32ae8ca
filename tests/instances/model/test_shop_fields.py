"""The rules of roles, shares and the hall, and of linked sharing."""

from fractions import Fraction

import pytest
from ucell.instances import Design, InputError, Plant, Problem, Station, read
from ucell.instances.model.audit import audit
from ucell.instances.model.hall import Door, Obstacle, Position
from ucell.instances.model.products import MachineType, Operation, Product

PRODUCTS = [Product("P", 1, [Operation("Saw", 1)])]


def test_values_are_taken_as_people_give_them():
    plant = Plant(
        products=PRODUCTS,
        machines=[MachineType("Saw", role="Shared", availability="85 %", cell=7, x=0, y="1.5")],
        doors=[Door("Dock", 0, 2, "IN")],
        settings={"max_load": 0.9, "routing": "leveled"},
    )
    assert plant.machines == (MachineType("Saw", None, None, False, "shared", Fraction(17, 20), "7", x=0, y=1.5),)
    assert (plant.doors[0].use, plant.settings.max_load, plant.settings.routing) == ("in", Fraction(9, 10), "levelled")


@pytest.mark.parametrize(
    ("fields", "fault"),
    [
        ({"machines": [MachineType("Saw", availability=85)]}, "Write 85% or 0.85"),
        ({"machines": [MachineType("Saw", role="remote")]}, "Choose cell, shared or outside"),
        ({"machines": [MachineType("Saw", x=1)]}, "x but no y"),
        (
            {"products": [Product("P", 1, [Operation("Saw", Fraction(1), lot_size=Fraction(0))])]},
            "lot_size: it is zero",
        ),
        ({"products": [Product("P", 1, [Operation("Saw", Fraction(1), setup_time=Fraction(-1))])]}, "is negative"),
        ({"obstacles": [Obstacle("Pillar", 1, 1, 0, 1)]}, "length: it is zero"),
        ({"doors": [Door("Dock", 0, 0)] * 10_001}, "over the limit of 10,000"),
        ({"positions": [Position("Sav#1", 0, 0)]}, 'no machine "Sav#1"'),
        ({"positions": [Position("Saw#1", 0, 0)] * 2}, "listed 2 times"),
        ({"settings": {"max_load": "101%"}}, "more than the whole"),
        ({"settings": {"currency": "\x1b[2J"}}, "not a currency"),
    ],
)
def test_bad_values_are_refused(fields, fault):
    with pytest.raises(InputError, match=fault):
        Plant(**{"products": PRODUCTS} | fields)


def three_cells(**more):
    limits = {"min_cell_size": 1, "max_cells_per_station": 3}
    transport = [("a", "b", 1), ("b", "c", 1), ("a", "c", 0)]
    machines = dict.fromkeys("abc", 1)
    return Problem(machines=machines, cycle_time=3, station_cost=1, limits=limits, transport=transport, **more)


def test_each_two_cells_of_a_linked_station_have_transport_of_their_own():
    one, two = ([Station(list(crew)) for crew in crews] for crews in (["abc"], ["ab", "c"]))
    cells, linked = [["a"], ["b"], ["c"]], three_cells(sharing="linked")
    assert audit(three_cells(), Design(cells, one)) == audit(linked, Design(cells, two)) == []
    assert audit(linked, Design(cells, one)) == ["station 1 serves cells 1 and 3, which have no transport between them"]


@pytest.mark.parametrize("sharing", ["any", "linked"])
def test_a_problem_file_names_sharing_only_if_it_is_linked(sharing, tmp_path):
    path = tmp_path / "problem.json"
    three_cells(sharing=sharing).write(path)
    assert ("sharing" in path.read_text(encoding="utf-8")) == (sharing == "linked")
    assert (read(path).sharing, read(path, max_cells=2).sharing) == (sharing, sharing)
    assert [read(path, sharing=flag).sharing for flag in ("any", "linked")] == ["any", "linked"]
