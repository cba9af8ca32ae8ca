"""Eqs. 7-18 as printed, products of variables and all. docs/theory/formulations.md lists each departure.

The letters are the paper's: machines i, cells k, stations h; x puts a machine in a cell, and y opens the cell; u puts
a machine on a station's front (the paper's graph GO) or back (GA), and r opens the station; f says that a station
serves a cell, and g that it serves several. Names count from 1, as the paper does. Under `sharing = linked`, which the
paper lacks, w says that two cells may share a station.
"""

from collections.abc import Collection, Iterator, Mapping
from fractions import Fraction
from itertools import product

import numpy as np

from ...decomposition.engines.interruption import in_time
from ...decomposition.engines.program import Bilinear, Program, Row, Values, Variable
from ...decomposition.runtime.deadline import Deadline
from ...instances.model.problem import Problem
from .proof import check_size
from .rows import Terms, each, group_rows, label, row
from .units import Units

Pair = tuple[int, int]

# Up to these sizes, a load or a cost that is off by one unit is outside the engines' tolerances.
SAFE_CYCLE, SAFE_COST = 50_000, 10**7


class Printed:
    """The model as a program: in `units`, or with the problem's own costs if `true_costs`."""

    def __init__(self, problem: Problem, units: Units, deadline: Deadline, *, true_costs: bool = False) -> None:
        self.units, self.limits, self.deadline = units, problem.limits, deadline
        self.M, self.K, self.H = range(len(units.ids)), range(units.cells), range(units.stations)
        self.s_min = problem.fewest_stations
        check_size(self.terms() + units.linking_terms())
        self.program = Program()
        self.eq18_variables()
        if true_costs:
            self.eq7_objective(units.exact_transport, problem.station_cost)
        else:
            self.eq7_objective(units.transport, units.station_cost)
        for family in self.constraints():
            self.program.rows.extend(in_time(family, deadline))

    def terms(self) -> int:
        """About how many terms the model has."""
        m, k, h = len(self.M), len(self.K), len(self.H)
        return 2 * m * k * h + len(self.units.transport) * k + 4 * len(self.units.arcs) * h

    def constraints(self) -> list[Iterator[Row]]:
        return [
            self.eq8_one_cell(),
            self.eq9_10_cell_sizes(),
            self.eq11_one_station(),
            self.eq12_loads(),
            self.eq13_14_precedence(),
            self.eq15_cells_served(),
            self.eq16_shared_stations(),
            self.eq17_cells_per_station(),
            self.groups(),
            self.linked_sharing(),
        ]

    def binaries(self, stem: str, *indices: int, along: range) -> list[int]:
        return [self.program.add(Variable(name=label(stem, *indices, last))) for last in in_time(along, self.deadline)]

    def change(self, variable: int, **fields: float) -> None:
        self.program.variables[variable] = self.program.variables[variable]._replace(**fields)

    def eq18_variables(self) -> None:
        self.x = [self.binaries("x", i, along=self.K) for i in self.M]
        self.y = self.binaries("y", along=self.K)
        self.front = [self.binaries("uGO", i, along=self.H) for i in self.M]
        self.back = [self.binaries("uGA", i, along=self.H) for i in self.M]
        self.r = self.binaries("r", along=self.H)
        self.f = [self.binaries("f", k, along=self.H) for k in self.K]
        self.g = self.binaries("g", along=self.H)

    def u(self, i: int, h: int) -> Pair:
        return self.front[i][h], self.back[i][h]

    def eq7_objective(self, c: Mapping[Pair, int | Fraction], cs: int | Fraction) -> None:
        for r in self.r[self.s_min :]:
            self.change(r, cost=float(cs))
        self.eq7_transport(c)

    def eq7_transport(self, c: Mapping[Pair, int | Fraction]) -> None:
        """Σ c·(1 - Σ_k x·x). A variable fixed at one carries the constant, which not every file format can."""
        self.program.add(Variable(float(sum(c.values())), 1, 1, integer=False, name="one"))
        for pair, cost in in_time(c.items(), self.deadline):
            self.program.products += self._joined(pair, -float(cost))

    def _joined(self, pair: Pair, coefficient: float) -> list[Bilinear]:
        return [Bilinear(self.x[pair[0]][k], self.x[pair[1]][k], coefficient) for k in self.K]

    def eq8_one_cell(self) -> Iterator[Row]:
        for i in self.M:
            yield row(label("eq8", i), each(self.x[i]), 1, 1)

    def eq9_10_cell_sizes(self) -> Iterator[Row]:
        m_min, m_max = max(1, self.limits.min_cell_size), min(self.limits.max_cell_size, len(self.M))
        for k in self.K:
            size = each(self.x[i][k] for i in self.M)
            yield row(label("eq9", k), [*size, (self.y[k], -m_max)], upper=0)
            yield row(label("eq10", k), [*size, (self.y[k], -m_min)], lower=0)
        yield row("eq10_required", each(self.y[: self.limits.min_cells]), lower=self.limits.min_cells)

    def eq11_one_station(self) -> Iterator[Row]:
        for i in self.M:
            yield row(label("eq11", i), each(self.front[i] + self.back[i]), 1, 1)

    def eq12_loads(self) -> Iterator[Row]:
        t, cycle = self.units.times, self.units.cycle
        for h in self.H:
            load = [(u, t[i]) for i in self.M for u in self.u(i, h)]
            yield row(label("eq12", h), [*load, (self.r[h], -cycle)], upper=0)
        if self.s_min:
            yield row("eq12_required", each(self.r[: self.s_min]), lower=self.s_min)
        # The load alone does not open a station for a machine of no time, or of a time near the engines' tolerance.
        for i, h in product((i for i in self.M if 1000 * t[i] < cycle), self.H[self.s_min :]):
            yield row(label("eq12_open", i, h), [*each(self.u(i, h)), (self.r[h], -1)], upper=0)

    def eq13_14_precedence(self) -> Iterator[Row]:
        def lead(early: list[int], late: list[int]) -> Terms:
            return [(u[h], sign * (len(self.H) - h)) for u, sign in ((early, 1), (late, -1)) for h in self.H]

        for a, b in dict.fromkeys(self.units.arcs):
            yield row(label("eq13", a, b), lead(self.front[a], self.front[b]), lower=0)
            yield row(label("eq14", a, b), lead(self.back[b], self.back[a]), lower=0)

    def eq15_cells_served(self) -> Iterator[Row]:
        for k, h in product(self.K, self.H):
            both = [Bilinear(u, self.x[i][k], 1) for i in self.M for u in self.u(i, h)]
            yield row(label("eq15", k, h), [(self.f[k][h], -len(self.M))], upper=0, products=both)

    def eq16_shared_stations(self) -> Iterator[Row]:
        for k in self.K:
            shared = [Bilinear(self.g[h], self.f[k][h], 1) for h in self.H]
            yield row(label("eq16", k), [], upper=self.limits.max_shared_stations_per_cell, products=shared)

    def eq17_cells_per_station(self) -> Iterator[Row]:
        theta = min(self.limits.max_cells_per_station, len(self.K))
        for h in self.H:
            yield row(label("eq17", h), [*each(self.f[k][h] for k in self.K), (self.g[h], 1 - theta)], upper=1)

    def groups(self) -> Iterator[Row]:
        return group_rows(self.x, self.units.together, self.units.apart)

    def linked_sharing(self) -> Iterator[Row]:
        for k, other in self.units.cell_pairs():
            w = self.program.add(Variable(name=label("w", k, other)))
            for h in self.H:
                yield row(label("share", k, other, h), [(self.f[k][h], 1), (self.f[other][h], 1), (w, -1)], upper=1)
            yield from self.transport_between(k, other, w)

    def transport_between(self, k: int, other: int, w: int) -> Iterator[Row]:
        """w needs a machine in one cell with a neighbour in the other."""
        flows = [
            Bilinear(self.x[i][k], self.x[j][other], -1) for i, ends in self.units.neighbours.items() for j in ends
        ]
        yield row(label("link", k, other), [(w, 1)], upper=0, products=flows)

    def limit_crew(self, machines: Collection[int], most: int) -> None:
        self.program.rows += [row("", each(u for i in machines for u in self.u(i, h)), upper=most) for h in self.H]

    def forbid(self, parted: Collection[Pair], extra_stations: int) -> None:
        joined = [term for pair in parted for term in self._joined(pair, -len(self.H) - 1)]
        self.program.rows.append(row("", each(self.r[self.s_min :]), upper=extra_stations - 1, products=joined))

    def read(self, values: Values) -> tuple[list[int], list[int]]:
        """Each machine's cell, and its place along the U."""
        places = np.hstack([self.front, np.fliplr(self.back)])
        return values[np.array(self.x)].argmax(axis=1).tolist(), values[places].argmax(axis=1).tolist()
