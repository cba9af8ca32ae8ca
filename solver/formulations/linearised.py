"""Eqs. 7-18 without products of variables, and with one numbering for each set of cells."""

from collections.abc import Collection, Iterator, Mapping
from fractions import Fraction
from itertools import product

from ...decomposition.engines.program import Row, Variable
from .printed import Pair, Printed
from .rows import each, label, row


class Linearised(Printed):
    """Adds z, which parts two machines, and s, which stands for g·f: a station that a cell shares."""

    def terms(self) -> int:
        m, k, h = len(self.M), len(self.K), len(self.H)
        return 4 * m * k * h + 6 * len(self.units.transport) * k + 4 * len(self.units.arcs) * h + m * m * k // 2

    def constraints(self) -> list[Iterator[Row]]:
        return [self.eq7_parted(), *super().constraints(), self.symmetry()]

    def eq7_transport(self, c: Mapping[Pair, int | Fraction]) -> None:
        self.z = {pair: self.program.add(Variable(float(cost), name=label("z", *pair))) for pair, cost in c.items()}

    def eq7_parted(self) -> Iterator[Row]:
        for ((a, b), z), k in product(self.z.items(), self.K):
            for i, j in ((a, b), (b, a)):
                yield row(label("eq7", i, j, k), [(self.x[i][k], 1), (self.x[j][k], -1), (z, -1)], upper=0)

    def eq15_cells_served(self) -> Iterator[Row]:
        for i, k, h in product(self.M, self.K, self.H):
            if k <= i:  # `symmetry` keeps machine i out of later cells
                yield Row(
                    (*self.u(i, h), self.x[i][k], self.f[k][h]), (1, 1, 1, -1), upper=1, name=label("eq15", i, k, h)
                )

    def eq16_shared_stations(self) -> Iterator[Row]:
        for k in self.K:
            s = self.binaries("s", k, along=self.H)
            for h in self.H:
                yield row(label("eq16", k, h), [(self.g[h], 1), (self.f[k][h], 1), (s[h], -1)], upper=1)
            yield row(label("eq16", k), each(s), upper=self.limits.max_shared_stations_per_cell)

    def transport_between(self, k: int, other: int, w: int) -> Iterator[Row]:
        """v says that machine i is in cell k, and has a neighbour in the other cell."""
        ends = []
        for i, neighbours in self.units.neighbours.items():
            if k <= i:
                ends.append(v := self.program.add(Variable(name=label("v", i, k, other))))
                there = each((self.x[j][other] for j in neighbours), -1)
                yield row(label("link_from", i, k, other), [(v, 1), (self.x[i][k], -1)], upper=0)
                yield row(label("link_to", i, k, other), [(v, 1), *there], upper=0)
        yield row(label("link", k, other), [(w, 1), *each(ends, -1)], upper=0)

    def symmetry(self) -> Iterator[Row]:
        """Cells are numbered in the order of their first machines, and the open stations come first."""
        for i, k in product(self.M, self.K[1:]):
            if k > i:
                self.change(self.x[i][k], upper=0)
            else:
                earlier = each((self.x[j][k - 1] for j in range(k - 1, i)), -1)
                yield row(label("order_cells", i, k), [(self.x[i][k], 1), *earlier], upper=0)
        for h in self.H[self.s_min + 1 :]:
            yield row(label("order_stations", h), [(self.r[h], 1), (self.r[h - 1], -1)], upper=0)

    def forbid(self, parted: Collection[Pair], extra_stations: int) -> None:
        kept = [self.z[pair] for pair in parted]
        if extra_stations:
            kept.append(self.r[self.s_min + extra_stations - 1])
        self.program.rows.append(row("", each(kept), upper=len(kept) - 1))
