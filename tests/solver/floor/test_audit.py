from dataclasses import replace

import pytest
from ucell.solver.floor.audit import audit_plan
from ucell.solver.floor.plan import AisleFlow, FloorPlan, PlacedCell, PlacedDoor, PlacedMachine, Rectangle

SAW = PlacedMachine("saw", 1, Rectangle(1, 5, 1, 2), (2.5, 6))
KILN = PlacedMachine("kiln", None, Rectangle(12, 3, 3, 2), (13, 3), fixed=True)
CELL = PlacedCell("Cell 1", 1, Rectangle(0, 3, 6, 5), (3, 3), (), ("saw",))
PLAN = FloorPlan(
    hall=Rectangle(0, 0, 20, 10),
    aisle=3,
    machines=(SAW, KILN),
    cells=(CELL,),
    aisles=(Rectangle(0, 0, 20, 3), Rectangle(17, 0, 3, 10)),
    doors=(PlacedDoor("gate", (18.5, 10), "both"),),
    obstacles=(("pillar", Rectangle(6, 3, 1, 1)),),
    flows=(AisleFlow((3, 1.5), (13, 1.5), 2),),
    status="feasible",
    cost=20,
    bound=0,
)


def faults(**changes):
    return audit_plan(replace(PLAN, **changes), {"saw": (2, 1), "kiln": (3, 2)}, {"kiln": (12, 3)})


def saw_at(*rectangle):
    return {"machines": (SAW._replace(rectangle=Rectangle(*rectangle)), KILN)}


def test_things_may_touch():
    assert faults() == []


@pytest.mark.parametrize(
    ("changes", "fault"),
    [
        ({"machines": (KILN,)}, "machine saw is placed 0 times"),
        ({"machines": (SAW, SAW, KILN)}, "machine saw overlaps machine saw"),
        (saw_at(1, 5, 1, 1.9), "machine saw has not its footprint"),
        (saw_at(5.5, 5, 1, 2), "machine saw is outside its cell"),
        ({"machines": (SAW, KILN._replace(rectangle=Rectangle(12, 3, 2, 3)))}, "machine kiln is not where it is fixed"),
        ({"hall": Rectangle(0, 0, 20, 7.9)}, "Cell 1 is not inside the hall"),
        ({"cells": (CELL, CELL._replace(name="Cell 2", rectangle=Rectangle(5, 5, 3, 3)))}, "Cell 1 overlaps Cell 2"),
        ({"cells": (CELL._replace(rectangle=Rectangle(0, 3, 12.1, 5)),)}, "Cell 1 overlaps machine kiln"),
        ({"cells": (CELL._replace(rectangle=Rectangle(0, 2.9, 6, 5)),)}, "Cell 1 overlaps aisle 1"),
        ({"obstacles": (("pillar", Rectangle(5.9, 7, 1, 1)),)}, "Cell 1 overlaps pillar"),
        ({"obstacles": (("pillar", Rectangle(9, 1, 0.2, 0.2)),)}, "aisle 1 overlaps pillar"),
        ({"cells": (CELL._replace(mouth=(3, 8)),)}, "the mouth of Cell 1 cannot be reached"),
        ({"aisles": (Rectangle(0, 0, 18, 3), PLAN.aisles[1])}, "the mouth of Cell 1 cannot be reached"),
        ({"doors": (*PLAN.doors, PlacedDoor("side", (0, 9), "in"))}, "the aisles do not join the doors"),
        ({"aisle": 3.1}, "aisle 1 is too narrow"),
        ({"cost": 19}, "the flows add up to a travel of 20.0, not 19"),
    ],
)
def test_each_broken_rule_is_named(changes, fault):
    assert fault in faults(**changes)
