"""Give the bike plant a hall, and draw its floor plan for the README: python scripts/draw_plan.py [OUT.svg]"""

import sys
from pathlib import Path
from typing import Any

import pandas as pd
import ucell

IMAGE = Path(__file__).resolve().parents[1] / "docs" / "images" / "plan.svg"

# All made up, as the plant is.
FOOTPRINTS = {
    "Saw": (3, 1.4),
    "Bender": (2.6, 1.6),
    "Welder": (2.2, 2),
    "Alignment jig": (2.4, 1.5),
    "Grinder": (1.8, 1.3),
    "Paint booth": (4, 2.4),
    "Wheel lacer": (2, 1.4),
    "Truing stand": (1.8, 1.3),
    "Assembly bench": (3.2, 1.4),
    "Test rig": (2.6, 1.5),
}
OBSTACLES = [
    ("Office", 0, 0, 7, 4),
    ("Tube store", 0, 8, 6, 7),
    ("Finished bikes", 17, 0, 7, 4),
    ("Pillar", 22, 11, 0.5, 0.5),
]
DOORS = [("Goods in", 0, 6, "in"), ("Dispatch", 24, 6, "out")]


def main(out: Path = IMAGE) -> None:
    bikes = ucell.read("bikes")
    assert isinstance(bikes, ucell.Plant)
    tables: dict[str, Any] = bikes.to_frames()
    tables["machines"][["length", "width"]] = [FOOTPRINTS[name] for name in tables["machines"]["machine"]]
    tables["obstacles"] = pd.DataFrame(OBSTACLES, columns=["name", "x", "y", "length", "width"])
    tables["doors"] = pd.DataFrame(DOORS, columns=["name", "x", "y", "use"])
    plant = ucell.Plant.from_frames(**tables, name="bikes")
    ucell.layout(plant, hall_length=24, hall_width=15, threads=1, engine="scip").write(out)


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:]))
