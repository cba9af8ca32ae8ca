"""The tables and their columns: what each means. `words` has the other names that they go by."""

from dataclasses import dataclass


@dataclass(frozen=True, eq=False)
class TableColumn:
    """A `lenient` column is one that a plant can do without, and that may hold something else under the same header.

    What cannot be read in it is left out with a warning.
    """

    name: str
    meaning: str = ""
    lenient: bool = False


@dataclass(frozen=True)
class Schema:
    """A table's columns. In a `lenient` one, a row that cannot be read is left out with a warning."""

    name: str
    required: tuple[TableColumn, ...]
    optional: tuple[TableColumn, ...] = ()
    lenient: bool = False

    @property
    def columns(self) -> tuple[TableColumn, ...]:
        return self.required + self.optional


PRODUCT = TableColumn("product", "Required. The name or number of the product.")
MACHINE = TableColumn(
    "machine",
    "Required. The type of machine. Identical machines have one name: how many are needed is worked out for you.",
)
TIME = TableColumn(
    "time", "Required. How long one unit occupies the machine. Give all times and the horizon in the same unit."
)
STEP = TableColumn(
    "step", "Optional. The operation's number within its product, such as 10, 20, 30. Without it, rows give the order."
)
AFTER = TableColumn(
    "after",
    "Optional, for assemblies. The steps directly before this one: 20 40. A step with none then starts a branch.",
)
OPERATOR_TIME = TableColumn(
    "operator_time",
    "Optional. How long one unit occupies the operator, if the machine runs alone for the rest. Default: the time.",
)
DEMAND = TableColumn("demand", "Required. The units to make over the horizon.")
TRANSPORT_COST = TableColumn(
    "transport_cost", "Optional. The cost of moving one unit between cells, in the money of station_cost. Default: 1."
)
FAMILY = TableColumn(
    "family", "Optional. Products of one family are kept on the same one of several identical machines where they fit."
)
CAPACITY = TableColumn(
    "capacity", "Optional. The time that one machine can work over the horizon. Default: the horizon."
)
PRESENT = TableColumn(
    "present", "Optional. How many you own. Spare ones stay in use, and missing ones are listed to buy."
)
SIMULTANEOUS = TableColumn(
    "simultaneous", "Optional. yes if the machines of this type work side by side as one. Default: no."
)
SETUP_TIME = TableColumn(
    "setup_time", "Optional. How long machine and operator take to set up for one lot. Needs a lot_size.", lenient=True
)
LOT_SIZE = TableColumn(
    "lot_size", "Optional. The units made for each set-up. An operation's own wins over its product's.", lenient=True
)
BASE_QUANTITY = TableColumn(
    "base_quantity", "Optional. How many units the time and the operator_time are for. Default: 1.", lenient=True
)
ROLE = TableColumn(
    "role",
    "Optional. shared for a furnace that serves every cell, outside for a subcontractor. Default: cell.",
    lenient=True,
)
AVAILABILITY = TableColumn(
    "availability", "Optional. The share of its capacity that a machine can work: 85%. Default: 100%.", lenient=True
)
TODAYS_CELL = TableColumn(
    "cell", "Optional. Where the type stands today. The design is compared with that.", lenient=True
)
LENGTH = TableColumn("length", "In metres. Optional for a machine.", lenient=True)
WIDTH = TableColumn("width", "In metres. Optional for a machine.", lenient=True)
X = TableColumn(
    "x", "Metres along the hall, to the corner nearest the origin. For a machine, fixes it there.", lenient=True
)
Y = TableColumn("y", "Metres across the hall, to the same corner.", lenient=True)
NAME = TableColumn("name", "What it is called in the drawing.")
USE = TableColumn("use", "Optional. Whether material comes in, goes out, or both. Default: both.")
UNIT = TableColumn("unit", "Optional. The unit of the row's times, such as min or h/100.", lenient=True)
MEANING = TableColumn("meaning", "Only for you to read. Columns that are not known are ignored.")
SETTING = TableColumn("setting", "The name of a setting. A flag of the same name wins over it.")
VALUE = TableColumn("value", "The setting's value. Leave it empty for the default.")

OPERATIONS = Schema(
    "operations",
    (PRODUCT, MACHINE, TIME),
    (STEP, AFTER, OPERATOR_TIME, SETUP_TIME, LOT_SIZE, BASE_QUANTITY, DEMAND, TRANSPORT_COST, FAMILY),
)
PRODUCTS = Schema("products", (PRODUCT,), (DEMAND, TRANSPORT_COST, FAMILY, LOT_SIZE))
MACHINES = Schema(
    "machines", (MACHINE,), (CAPACITY, PRESENT, SIMULTANEOUS, ROLE, AVAILABILITY, TODAYS_CELL, LENGTH, WIDTH, X, Y)
)
SETTINGS = Schema("settings", (SETTING, VALUE), ())
OBSTACLES = Schema("obstacles", (X, Y, LENGTH, WIDTH), (NAME,), lenient=True)
DOORS = Schema("doors", (X, Y), (NAME, USE), lenient=True)
POSITIONS = Schema("positions", (MACHINE, X, Y), (), lenient=True)
HALL_SCHEMAS = (OBSTACLES, DOORS, POSITIONS)
PLANT_SCHEMAS = (OPERATIONS, PRODUCTS, MACHINES, SETTINGS, *HALL_SCHEMAS)

CELL, STATION, SIDE = TableColumn("cell"), TableColumn("station"), TableColumn("side")
CAMPAIGN = TableColumn("campaign")
CELLS = Schema("cells", (CELL, MACHINE), (CAMPAIGN,))
STATIONS = Schema("stations", (STATION, SIDE, MACHINE), (CAMPAIGN,))
LOT, LOT_UNITS, OPERATION = TableColumn("lot"), TableColumn("units"), TableColumn("operation")
ROUTES = Schema("routes", (LOT, PRODUCT, LOT_UNITS, OPERATION, MACHINE), lenient=True)  # a plant's may have the name

PRODUCT_COLUMNS = (DEMAND, TRANSPORT_COST, FAMILY)
TIME_COLUMNS = (TIME, OPERATOR_TIME, CAPACITY, SETUP_TIME)
LENGTH_COLUMNS = (LENGTH, WIDTH, X, Y)
NUMBER_COLUMNS = (
    *TIME_COLUMNS,
    *LENGTH_COLUMNS,
    DEMAND,
    TRANSPORT_COST,
    PRESENT,
    LOT_SIZE,
    BASE_QUANTITY,
    AVAILABILITY,
)

SETTING_MEANINGS = {
    "horizon": "Required. The working time in which the demand must be made, in the unit of the times.",
    "station_cost": "Required. The cost of one more operator over the horizon.",
    "cycle_time": "The most work for an operator in each cycle. Default: horizon / total demand.",
    "min_cells": "The fewest cells. Default: follows from the other limits.",
    "max_cells": "The most cells. Default: follows from the other limits.",
    "min_cell_size": "The fewest machines in a cell. Default: 2, if no limit is given.",
    "max_cell_size": "The most machines in a cell. Default: 8, if no limit is given.",
    "max_stations": "The most operators. Default: one for each machine.",
    "max_cells_per_station": "The most cells that one operator serves. Default: 2.",
    "max_shared_stations_per_cell": "The most operators that a cell shares with others. Default: 2.",
    "transport": "pairs (default) charges every two machines of a product; moves, each move.",
    "cycles": "For routings that loop: backflow (default), duplicate or split.",
    "cell_rule": "Where missing cell limits come from: default or al-kattan.",
    "time_unit": "The unit of plain numbers, where others have a unit: seconds, minutes, hours or days.",
    "together": "Machines or types that must share a cell: A, B. Add a row for each group.",
    "apart": "Machines or types that must be in different cells: A, B. A row for each group.",
    "setups": "count (default) spreads each set-up over its lot; ignore is for times that include them.",
    "max_load": "The share of the cycle that an operator may be loaded to: 85%. Default: 100%.",
    "currency": "Text that follows costs, such as EUR.",
    "routing": "levelled (default) shares work evenly among identical machines; free lets the search choose.",
    "sharing": "any (default), or linked: an operator serves only cells with transport between them.",
    "hall_length": "In metres. Default: a hall that fits.",
    "hall_width": "In metres. Default: a hall that fits.",
    "aisle": "The width of an aisle, in metres. Default: 3.",
    "walking_speed": "In metres a second. Default: 1.",
    "columns": "Your own headers, if they are not recognised: machine=Asset; time=Minutes.",
}

HELP, HELP_HEADER = "help", ("sheet", "column", "meaning")
"""The sheet that explains the others, in a workbook that ucell writes."""
