"""Joins the tables of machines, products and operations into the parts of a plant."""

from fractions import Fraction
from functools import partial
from typing import Any

from ...errors import Fault, InputError, quote
from ...model.numbers import show_number
from ...model.products import MachineType, Operation, Product
from ...model.validation import MAX_MACHINES
from ..recognition.choices import how_to_map
from ..recognition.findings import some_of
from ..recognition.names import read_names, read_names_down, suggestion
from ..recognition.notation import Notations
from ..recognition.shapes.lengthening import OF_A_PRODUCT
from ..recognition.shapes.matrix import GRID
from ..recognition.table import Table
from ..schema import (
    DEMAND,
    FAMILY,
    LOT_SIZE,
    MACHINE,
    PRODUCT,
    PRODUCT_COLUMNS,
    STEP,
    TIME,
    TRANSPORT_COST,
    TableColumn,
)
from ..words import key, words
from .clock import Clock
from .exports import check_bills, check_lists, check_quantity
from .machines import FILL_IN, read_types
from .routings import Routings
from .timing import carry_down, read_timing
from .totals import drop_totals

_LIST_ALL = "Add a row for it there. That table lists every type, or has no rows."


class PlantParts:
    """What the tables have said so far. Operations are read last, and are checked against the other two."""

    def __init__(self, notations: Notations, clock: Clock) -> None:
        self._notations, self._clock = notations, clock
        self.types: dict[str, MachineType] = {}
        self._machines: Table | None = None
        self._products: Table | None = None
        self._listed: dict[str, int] = {}  # each product of the table of products, and its index there
        self._facts: dict[TableColumn, dict[str, tuple[Any, Table, int]]] = {column: {} for column in PRODUCT_COLUMNS}
        self._lot_sizes: dict[str | None, Fraction | None] = {}
        self._routings: dict[str, tuple[Operation, ...]] = {}

    def read_machines(self, table: Table) -> None:
        self._machines = table
        self.types = read_types(table, self._notations, self._clock)

    def read_products(self, table: Table) -> None:
        self._products = table
        names = read_names(table, PRODUCT, if_empty=FILL_IN)
        self._read_facts(table, names)
        self._lot_sizes = dict(
            zip(names, table.read(LOT_SIZE, self._notations.of(table, LOT_SIZE).amount), strict=True)
        )
        for index, name in enumerate(names):
            if name is not None and self._listed.setdefault(name, index) != index:
                self._check_repeat(table, name, index)

    def read_operations(self, table: Table, *, expect_demands: bool) -> None:
        if table.cells.keys() >= {PRODUCT, MACHINE, TIME}:
            drop_totals(table, self._notations.of(table, TIME), self._listed.keys() | self.types.keys())
        names = read_names_down(table, PRODUCT)
        demands = {name: fact[0] for name, fact in self._facts[DEMAND].items()}
        check_quantity(table, names, self._notations.of(table, DEMAND), demands)
        self._read_facts(table, names)
        carry_down(table, names, lots_are_listed=bool(self._products and LOT_SIZE in self._products.cells))
        names = _without_headings(table, names)
        check_bills(table, names)
        machines = read_names(table, MACHINE, if_empty=FILL_IN)
        self._check_machines(table, machines)
        if table.shape == GRID:
            types = some_of([quote(name) for name in dict.fromkeys(filter(None, machines))], 12)
            table.warn(f"it is read as a grid of times on {types}. A grid has no steps, so routes follow its order.")
        product_lots = list(map(self._lot_sizes.get, names))
        times, operator_times, setups, lots = read_timing(table, product_lots, self._clock, self._notations)
        routings = Routings(table, self._notations.of(table, STEP))
        rows: dict[str, list[int]] = {}
        for index, name in enumerate(names):
            if name is not None:
                rows.setdefault(name, []).append(index)
        for name, indices in rows.items():
            self._routings[name] = tuple(
                Operation(machine, time, after, operator_times[index], setups[index], lots[index])
                for index, after in routings.of(name, indices)
                if (machine := machines[index]) is not None and (time := times[index]) is not None
            )
        if expect_demands:
            self._check_demands(table, rows)

    def products(self, operations: Table) -> tuple[Product, ...]:
        """The products to make, once no fault was found. Those left out are named in warnings."""
        facts = {column: {name: fact[0] for name, fact in found.items()} for column, found in self._facts.items()}
        unrouted = [quote(name) for name in self._listed if name not in self._routings]
        unwanted = [quote(name) for name in self._routings if not facts[DEMAND][name]]
        if len(unwanted) == len(self._routings):
            place = (self._products or operations).place
            raise InputError(Fault(place, "every demand is zero", "Give the units to make over the horizon."))
        if self._products and unrouted:
            operations.findings.warn(f"{self._products.place}: left out, with no operations: {some_of(unrouted)}.")
        if unwanted:
            operations.findings.warn(f"Products left out, with a demand of zero: {some_of(unwanted)}.")
        return tuple(
            Product(
                name,
                demand,
                routing,
                facts[TRANSPORT_COST].get(name, Fraction(1)),
                facts[FAMILY].get(name),
                self._lot_sizes.get(name) or None,
            )
            for name, routing in self._routings.items()
            if (demand := facts[DEMAND][name])
        )

    def _read_facts(self, table: Table, names: list[str | None]) -> None:
        """Demands, transport costs and families, which either table may give, as often as it likes if they agree."""
        for column in filter(table.cells.__contains__, PRODUCT_COLUMNS):
            parse = self._notations.of(table, column).amount
            values = read_names(table, column) if column is FAMILY else table.read(column, parse)
            facts, conflicting = self._facts[column], set()
            for index, (name, value, cell) in enumerate(zip(names, values, table.cells[column], strict=True)):
                if (
                    name is None
                    or cell == ""
                    or (index and value is values[index - 1] and name == names[index - 1] and name in facts)
                ):
                    continue
                first, other, row = facts.setdefault(name, (value, table, table.rows[index]))
                if value is not first and None not in (value, first) and value != first and name not in conflicting:
                    conflicting.add(name)
                    where = f"row {row}" if other is table else f"{other.place}, row {row}"
                    both = f"{_told(value)} here, but {_told(first)} in {where}"
                    cause = f"the {column.name} of product {quote(name)} is {both}"
                    table.fault(index, column, cause, f"Give each product one {column.name}.")

    def _check_repeat(self, table: Table, name: str, index: int) -> None:
        """Two equal demands are a row typed twice, or two orders to add up. Two that differ are at fault already."""
        first = self._listed[name]
        if DEMAND in table.cells and table.cells[DEMAND][index] == table.cells[DEMAND][first] != "":
            cause = f"product {quote(name)} has a demand in row {table.rows[first]} too"
            table.fault(index, DEMAND, cause, "Keep one row, with the whole demand.")

    def _check_machines(self, table: Table, machines: list[str | None]) -> None:
        used = dict.fromkeys(filter(None, machines))
        if len(used) > MAX_MACHINES:
            cause = f"it names {len(used):,} types of machine, over the limit of {MAX_MACHINES:,} machines"
            table.findings.fault(
                table.place, None, "", cause, "Check that the right column is read, or divide the plant."
            )
        if self._machines is None:
            self.types = {name: MachineType(name) for name in used}
            totals = {name for name in used if key(name) in words("total")}
            check_lists(table, machines, self.types)
            for index in (index for index, name in enumerate(machines if totals else ()) if name in totals):
                remedy = "Delete the row. If there is such a machine, list it in a table of machines."
                table.fault(index, MACHINE, f"machine {quote(machines[index])} looks like a row of totals", remedy)
            return
        for index, name in enumerate(machines if used.keys() - self.types.keys() else ()):
            if name is not None and name not in self.types:
                cause = f"machine {quote(name)} is not in {self._machines.place}"
                table.fault(index, MACHINE, cause, partial(suggestion, name, self.types, _LIST_ALL))

    def _check_demands(self, table: Table, rows: dict[str, list[int]]) -> None:
        listing = self._products
        if DEMAND not in table.cells and not (listing and DEMAND in listing.cells):
            cause = 'there is no column "demand"' + ("" if listing else ', and no table "products" with any rows')
            remedy = how_to_map(DEMAND, (listing or table).spare)
            if not listing:
                remedy += (
                    ' If demands have a sheet or file of their own, name it "products"; for files, give the folder.'
                )
            table.findings.fault((listing or table).place, None, "", cause, remedy)
            return
        unrouted = [name for name in self._listed if name not in rows]
        for name, indices in rows.items():
            if name in self._facts[DEMAND]:
                continue
            if listing and name not in self._listed:
                remedy = partial(suggestion, name, unrouted, "Add a row for it there, with its demand.")
                table.fault(indices[0], PRODUCT, f"product {quote(name)} is not in {listing.place}", remedy)
            else:
                where, index = (
                    (listing, self._listed[name]) if listing and DEMAND in listing.cells else (table, indices[0])
                )
                where.fault(
                    index, DEMAND, f"product {quote(name)} has no demand", "Fill it in, with 0 to leave it out."
                )


def _without_headings(table: Table, names: list[str | None]) -> list[str | None]:
    """Drop each row that only names the product of the rows below it. Return the names of those that stay."""
    if "" not in table.cells.get(MACHINE, ()):
        return names

    def is_heading(index: int) -> bool:
        bare = all(table.is_empty(index, column) for column in table.cells.keys() - {*OF_A_PRODUCT})
        if bare and (table.export or table.shape):  # a product with no operations
            return True
        named_here = not table.is_empty(index, PRODUCT)
        return bare and named_here and index + 1 < len(names) and table.is_empty(index + 1, PRODUCT)

    kept = [index for index in range(len(names)) if not is_heading(index)]
    table.keep(kept)
    return [names[index] for index in kept]


def _told(value: Fraction | str | None) -> str:
    return show_number(value) if isinstance(value, Fraction) else quote(value)
