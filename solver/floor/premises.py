"""What a source says of its floor: the hall, what is fixed in it, and each machine's footprint."""

from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from itertools import chain, combinations, product

from ...instances.errors import Faults, counted, did_you_mean, quote
from ...instances.model.hall import Door
from ...instances.model.numbers import show_number
from ...instances.model.problem import Problem
from ...instances.model.products import MachineType
from ...instances.model.settings import Settings
from ..stages.preparation import Preparation
from ..wording import listed
from .geometry.aisles import Site
from .geometry.boxes import Box
from .geometry.halls import METRE
from .geometry.shapes import Size
from .parameters import ROOM

MAX_ENDS = 200  # doors and fixed machines together: each takes an aisle
_CORNERS = "Check each x and y: that of a rectangle is its corner nearest the origin."
_USUAL = (ROOM.machine_length, ROOM.machine_width)


def millimetres(metres: Fraction) -> int:
    return round(metres * METRE)


def in_metres(*lengths: int) -> str:
    """As in "2 × 1.5 m"."""
    return f"{' × '.join(show_number(length / METRE) for length in lengths)} m"


class Premises:
    """Making one checks it. If a side of the hall is not given, `site.hall` only holds what cannot move.

    A shared type with several machines has one id in the routes. Here each gets its own, such as `Furnace#2`.
    """

    def __init__(self, source: Problem | Preparation, settings: Settings) -> None:
        self.settings, self._assumed = settings, list[str]()
        self.footprints: dict[str, Size] = {}
        self.fixed: dict[str, Box] = {}
        self.shared: dict[str, tuple[str, ...]] = {}
        self.obstacles: list[tuple[str, Box]] = []
        self.doors: tuple[Door, ...] = ()
        self.length, self.width = (
            None if side is None else max(1, millimetres(side)) for side in (settings.hall_length, settings.hall_width)
        )
        with Faults() as faults:
            if isinstance(source, Problem):
                self.footprints = dict.fromkeys(source.times, _USUAL)
                self._assumed.append(f"Each machine takes {in_metres(*_USUAL)}: only a plant's tables have footprints.")
                self._assumed.append("Transport costs stand for the units that move, and none go through the door.")
            else:
                self._read_plant(source, faults)
            aisle = 2 * millimetres(settings.aisle / 2) if settings.aisle else ROOM.aisle
            doors = tuple(Box.around([(millimetres(door.x), millimetres(door.y))]) for door in self.doors)
            site = Site(Box(0, 0, 0, 0), aisle, tuple(box for _, box in self.obstacles), doors, (*self.fixed.values(),))
            extent = Box.around([(0, 0), *(box.corners[1] for box in (*site.solids, *doors))])
            self.site = replace(site, hall=Box(0, 0, self.length or extent.x1, self.width or extent.y1))
            for fault in self._faults():
                faults.add(*fault)

    def assumptions(self, hall: Box) -> Iterator[str]:
        """What the plan in this hall takes for granted."""
        yield from self._assumed
        if not (self.length and self.width):
            yield f"A hall of {in_metres(hall.x1, hall.y1)}, chosen to fit: hall_length and hall_width set another."
        if not self.doors:
            yield "One door, at the start of the main aisle."
        if not self.settings.aisle:
            yield f"Aisles of {in_metres(ROOM.aisle)}."
        if not self.settings.walking_speed:
            yield "A walking_speed of 1 m a second."
        if not self.settings.time_unit:
            yield "No time_unit, so walking is not set against the cycle."

    def _read_plant(self, preparation: Preparation, faults: Faults) -> None:
        plant, unmeasured = preparation.plant, []
        counts = {count.type: count for count in preparation.machines}
        self.doors = plant.doors
        self.obstacles = [(o.name, _box(o.x, o.y, _size(o.length, o.width))) for o in plant.obstacles]
        for kind in (kind for kind in plant.machines if kind.role != "outside"):
            (length, width), count = _footprint(kind), counts.get(kind.id)
            if count is None:  # no product visits it, but it still takes its place
                self.obstacles += [(kind.id, box) for box in _place_of(kind, (length, width))]
                continue
            ids = count.ids
            if kind.role == "shared":
                numbered = tuple(f"{kind.id}#{number}" for number in range(1, count.count + 1))
                ids = self.shared[kind.id] = numbered if count.count > 1 else count.ids
            elif count.simultaneous:
                length *= max(1, count.count // len(ids))
            self.footprints |= dict.fromkeys(ids, (length, width))
            self.fixed |= zip(ids, _place_of(kind, (length, width)), strict=False)
            if kind.x is not None and {*ids[1:]} - {position.machine for position in plant.positions}:
                self._assumed.append(f"Of type {kind.id}, x and y fix only {ids[0]}. The table positions fixes others.")
            if kind.length is None or kind.width is None:
                unmeasured.append(kind.id)
        for position in plant.positions:
            if position.machine in self.footprints:
                self.fixed[position.machine] = _box(position.x, position.y, self.footprints[position.machine])
            else:
                remedy = did_you_mean(position.machine, self.footprints, "Give its id as `ucell prepare` lists it.")
                faults.add("positions", f"there is no machine {quote(position.machine)}", remedy)
        if unmeasured:
            which = listed(unmeasured) if len(unmeasured) <= 4 else counted(len(unmeasured), "type")
            self._assumed.append(
                f"Footprints of {in_metres(*_USUAL)} for {which}: the table machines can give length and width."
            )

    def _faults(self) -> Iterator[tuple[str, str, str]]:
        site, limit = self.site, f"the limit of {in_metres(ROOM.largest_hall)}"
        for name, side in (("hall_length", self.length), ("hall_width", self.width)):
            if side and side > ROOM.largest_hall:
                yield name, f"it is over {limit}", "Give it in metres."
        if not ROOM.step <= site.aisle <= ROOM.widest_aisle:
            yield "aisle", f"it is not from {in_metres(ROOM.step)} to {in_metres(ROOM.widest_aisle)}", "Give metres."
        for machine, size in self.footprints.items():
            if max(size) > ROOM.longest_machine:
                cause = f"its footprint of {in_metres(*size)} is over the limit of {in_metres(ROOM.longest_machine)}"
                yield f"machine {quote(machine)}", cause, "Give length and width in metres."
        if len(site.doors) + len(site.machines) > MAX_ENDS:
            cause = f"there are more doors and fixed machines than the limit of {MAX_ENDS}"
            yield "doors and positions", cause, "Fix only the machines that cannot move."
            return
        obstacles = [(f"obstacle {quote(name)}", box) for name, box in self.obstacles]
        machines = [(f"machine {quote(name)}", box) for name, box in self.fixed.items()]
        doors = [(f"door {quote(door.name)}", box) for door, box in zip(self.doors, site.doors, strict=True)]
        for name, box in (*obstacles, *machines, *doors):
            reaches = f"it reaches to x = {in_metres(box.x1)}, y = {in_metres(box.y1)}"
            if box.x1 > site.hall.x1 or box.y1 > site.hall.y1:
                yield name, f"{reaches}, outside the hall", "Check its place, hall_length and hall_width."
            elif max(box) > ROOM.largest_hall:
                yield name, f"{reaches}, over {limit}", "Give metres from the hall's corner."
        for (name, box), (other_name, other) in chain(combinations(machines, 2), product(machines, obstacles)):
            if box.overlaps(other):
                yield name, f"it overlaps {other_name}", _CORNERS
        largest = replace(site, hall=Box(0, 0, self.length or ROOM.largest_hall, self.width or ROOM.largest_hall))
        for name, _ in (door for door in doors if largest.shuts(door[1])):
            yield name, f"no aisle of {in_metres(site.aisle)} can reach it past what stands there", _CORNERS


def _size(length: Fraction, width: Fraction) -> Size:
    return max(1, millimetres(length)), max(1, millimetres(width))


def _footprint(kind: MachineType) -> Size:
    return _size(kind.length or Fraction(_USUAL[0], METRE), kind.width or Fraction(_USUAL[1], METRE))


def _box(x: Fraction, y: Fraction, size: Size) -> Box:
    return Box(millimetres(x), millimetres(y), millimetres(x) + size[0], millimetres(y) + size[1])


def _place_of(kind: MachineType, size: Size) -> list[Box]:
    return [] if kind.x is None or kind.y is None else [_box(kind.x, kind.y, size)]
