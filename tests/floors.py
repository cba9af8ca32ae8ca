"""Small plants with a design, for floor plans that need no solving."""

import random
from itertools import pairwise

import pandas as pd
import ucell


def plant_of(routes, machines=None, **tables):
    """`routes` has each product's demand and machines. The limits allow any design."""
    rows = [(f"P{n}", units, machine, 1) for n, (units, route) in enumerate(routes) for machine in route]
    limits = {"min_cells": 1, "max_cells": 99, "min_cell_size": 1, "max_cell_size": 99, "max_cells_per_station": 99}
    settings = {"horizon": 10**6, "station_cost": 1, "max_shared_stations_per_cell": 99, "cycle_time": 500}
    if machines:
        unlisted = {row[2] for row in rows} - {machine["machine"] for machine in machines}
        machines = [*machines, *({"machine": name} for name in sorted(unlisted))]
    frames = {name: pd.DataFrame(table) for name, table in tables.items() if name != "settings" and table}
    return ucell.Plant.from_frames(
        pd.DataFrame(rows, columns=["product", "demand", "machine", "time"]),
        machines=pd.DataFrame(machines) if machines else None,
        settings=settings | limits | tables.get("settings", {}),
        **frames,
    )


def design_of(cells, stations=None):
    """The machines must be listed in an order that every route keeps. By default each cell is one station."""
    return ucell.Design(cells, [ucell.Station(tuple(machines)) for machines in stations or cells])


def random_floor(seed, *, cells=4, cluttered=True):
    """A plant and its design, with odd footprints, doors in any wall, obstacles and perhaps a fixed machine."""
    draw = random.Random(seed)
    ends = [0, *sorted(draw.sample(range(1, 4 * cells), cells))]
    names = [f"M{number:03}" for number in range(ends[-1])]
    routes = [(draw.randint(1, 90), sorted(draw.sample(names, min(3, len(names))))) for _ in range(2 * cells)]
    machines = [{"machine": m, "length": draw.randint(8, 40) / 10, "width": draw.randint(8, 25) / 10} for m in names]
    cuts = [0, *sorted(draw.sample(range(1, len(names)), min(cells, len(names) - 1))), len(names)]
    design = design_of(*([names[a:b] for a, b in pairwise(at)] for at in (ends, cuts)))
    length, width = draw.randint(30, 60), draw.randint(240, 400) / 10
    tables = {"settings": {"hall_length": length, "hall_width": width, "aisle": draw.choice([2, 2.5, 3, 4])}}
    if cluttered:
        walls = [(0, draw.randint(0, 24)), (length, draw.randint(0, 24)), (draw.randint(0, 30), width)]
        uses = draw.choice([[], ["both"], ["in", "out"], ["in", "out", "both"]])
        doors = zip(draw.sample(walls, 3), uses, strict=False)
        tables["doors"] = [{"name": use, "x": x, "y": y, "use": use} for (x, y), use in doors]
        spots = draw.sample([(x, y) for x in range(5, length - 9, 5) for y in range(5, 17, 5)], draw.randint(1, 5))
        sides = [0.4, 1, 4.5]
        tables["obstacles"] = [
            {"name": f"O{n}", "x": x, "y": y, "length": draw.choice(sides), "width": draw.choice(sides)}
            for n, (x, y) in enumerate(spots[1:])
        ]
        if draw.random() < 0.6:
            draw.choice(machines).update(x=spots[0][0], y=spots[0][1])
    return plant_of([(1, names), *routes], machines, **tables), design
