"""Works out each operation's times for one piece, and its set-up."""

from fractions import Fraction
from typing import NamedTuple

from ...errors import quote
from ..grids.cells import Cell, CellError, Labelled, unlabelled
from ..recognition.header_row import is_dash
from ..recognition.measures import Measure, measure_of
from ..recognition.notation import Notations
from ..recognition.table import Table
from ..schema import BASE_QUANTITY, LOT_SIZE, OPERATOR_TIME, PRODUCT, SETUP_TIME, TIME, TableColumn
from .clock import Clock
from .durations import with_own_measure
from .stated import measure_for

Numbers = list[Fraction | None]


class Timing(NamedTuple):
    """By row."""

    times: Numbers
    operator_times: Numbers
    setups: Numbers
    lot_sizes: Numbers


def carry_down(table: Table, names: list[str | None], *, lots_are_listed: bool) -> None:
    """Give a product's rows the base quantity or the lot size that only its first row has, where that is meant."""
    for column in (column for column in (BASE_QUANTITY, LOT_SIZE) if "" in table.cells.get(column, ())):
        cells = table.cells[column]
        is_for_setups = column is LOT_SIZE and SETUP_TIME in table.cells and not lots_are_listed
        first: dict[str | None, int] = {}
        varied = {
            name for index, name in enumerate(names) if first.setdefault(name, index) != index and cells[index] != ""
        }
        for index, name in enumerate(names):
            if name not in varied and (is_for_setups or table.is_empty(index, PRODUCT)):
                cells[index] = cells[first[name]]


def read_timing(table: Table, product_lots: Numbers, clock: Clock, notations: Notations) -> Timing:
    """`product_lots` has the lot size of each row's product."""
    times, operator_times = (clock.read(table, each, notations.of(table, each)) for each in (TIME, OPERATOR_TIME))
    lots, bases = (
        table.read(each, lambda cell, each=each: notations.of(table, each).amount(cell) or None)
        for each in (LOT_SIZE, BASE_QUANTITY)
    )
    if bases.count(None) < len(bases) or any(_has_lots(table, each) for each in (TIME, OPERATOR_TIME)):
        sizes = [own or listed for own, listed in zip(lots, product_lots, strict=True)]
        times = _for_one_piece(table, TIME, times, bases, sizes)
        operator_times = _for_one_piece(table, OPERATOR_TIME, operator_times, bases, sizes)
    _check_bases(table, lots, bases)
    setups, lots = _setups(table, lots, clock, notations)
    return Timing(_with_manual_work(table, times, operator_times), operator_times, setups, lots)


def _measure(table: Table, column: TableColumn, cell: Cell) -> Measure:
    measure, value = measure_for(cell, table.measures[column]), unlabelled(cell)
    try:
        own = with_own_measure(value) if isinstance(value, str) and not value[-1:].isdigit() else None
    except CellError:
        return measure
    return own[1].under(measure) if own else measure


def _has_lots(table: Table, column: TableColumn) -> bool:
    return any(_measure(table, column, cell).per_lot for cell in set(table.cells.get(column, ())))


def _for_one_piece(table: Table, column: TableColumn, times: Numbers, bases: Numbers, sizes: Numbers) -> Numbers:
    if column not in table.cells:
        return times
    measures = {cell: _measure(table, column, cell) for cell in set(table.cells[column])}
    known: dict[tuple[int, int, int], Fraction] = {}  # rows share their Fractions, which are slow to hash
    found = list(times)
    for index, (time, base, size) in enumerate(zip(times, bases, sizes, strict=True)):
        measure = measures[table.cells[column][index]]
        if not time or measure.rate:
            continue
        if base and base != 1 and (measure.pieces or 1) > 1:
            cause = f"{column.name} is for {measure.pieces} pieces, and for a base quantity too, which is not used"
            table.doubt(index, column, cause, "Keep one of the two.", "base")
            continue
        size = size if measure.per_lot and (not base or table.export) else None
        if measure.per_lot and not (base or size or table.export):
            cause = f"{quote(table.headers[column])} is for a lot or batch whose size is not given"
            remedy = "Add a column lot_size."
            if table.established:
                table.doubt(index, column, f"{cause}, so it is not scaled", remedy, "lot")
            else:
                table.fault(index, column, cause, remedy)
        if (key := (id(time), id(base), id(size))) not in known:
            known[key] = time / (base or 1) / (size or 1)
        found[index] = known[key]
    return found


def _check_bases(table: Table, lots: Numbers, bases: Numbers) -> None:
    scaled = {
        each: any(size not in (None, 1) for size in sizes)
        for each, sizes in ((LOT_SIZE, lots), (BASE_QUANTITY, bases))
        if each in table.cells
    }
    texts = " and ".join(quote(table.headers[column]) for column, is_scaled in scaled.items() if is_scaled)
    is_unused = not (table.cells.keys() & {SETUP_TIME, BASE_QUANTITY} or _has_lots(table, TIME))
    if table.export == "ERPNext" and texts:
        table.warn(f"times are divided by {texts}, as ERPNext does. Delete the column if they are for one piece.")
    elif scaled.get(LOT_SIZE) and is_unused and table.headers[LOT_SIZE] != LOT_SIZE.name:
        pair = quote(f"base_quantity={table.headers[LOT_SIZE]}")
        both = f"{quote(table.headers[TIME])} is not divided by {quote(table.headers[LOT_SIZE])}"
        table.warn(f"{both}. If it is for that many pieces, give --columns {pair}.")
    if OPERATOR_TIME in table.cells:
        time, operator = table.measures[TIME], table.measures[OPERATOR_TIME]
        if (time.per_lot or (time.pieces or 1) > 1) and not (operator.per_lot or operator.pieces or operator.rate):
            table.warn(
                f"{quote(table.headers[OPERATOR_TIME])} is read for one piece, unlike {quote(table.headers[TIME])}."
            )


def _setups(table: Table, lots: Numbers, clock: Clock, notations: Notations) -> tuple[Numbers, Numbers]:
    """A set-up is for a lot whatever its row's unit is per. One whose header says `per piece` is for a lot of one."""
    if SETUP_TIME not in table.cells:
        return [None] * len(lots), lots
    table.cells[SETUP_TIME] = [
        "" if is_dash(unlabelled(cell)) else _unit_alone(cell) for cell in table.cells[SETUP_TIME]
    ]
    setups = clock.read(table, SETUP_TIME, notations.of(table, SETUP_TIME))
    return setups, [Fraction(1)] * len(lots) if table.measures[SETUP_TIME].pieces else lots


def _unit_alone(cell: Cell) -> Cell:
    if not isinstance(cell, Labelled):
        return cell
    label = measure_of(cell.label, is_label=True)
    return cell.value if label.rate else Labelled(cell.value, label.unit or cell.label)


def _with_manual_work(table: Table, times: Numbers, operator_times: Numbers) -> Numbers:
    """A manual work centre has no machine time, yet is taken up for as long as its operator is."""
    cells = table.cells.get(TIME, ())
    is_of_machines = table.headers.get(TIME) != TIME.name
    if "" not in cells and not (is_of_machines and OPERATOR_TIME in table.cells):
        return times
    for index, cell in enumerate(cells):
        if is_of_machines and operator_times[index] and (cell == "" or times[index] == 0):
            machine, operator = (quote(table.headers[column]) for column in (TIME, OPERATOR_TIME))
            cause = f"there is no {machine}, so the workplace is taken to be busy for the {operator}"
            table.doubt(index, TIME, cause, 'If it is free meanwhile, name the first column "time".', "manual")
            times[index] = operator_times[index]
        elif cell == "":
            table.fault(index, TIME, "time is empty", "Fill it in, with 0 if it takes no time.")
    return times
