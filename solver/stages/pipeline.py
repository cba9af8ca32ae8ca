"""`prepare`: stages 1-3, one after the other."""

from collections.abc import Iterable
from dataclasses import replace
from os import PathLike
from typing import Any

from ...decomposition.runtime.deadline import Deadline, OutOfTimeError
from ...instances.errors import Fault, InputError
from ...instances.model.design import Design, Route
from ...instances.model.plant import Plant
from ...instances.reading import read
from .clock import obeying
from .graph import combine_routings
from .machines import Assignment, assign_machines
from .parameters import set_parameters
from .preparation import Preparation
from .required import check_required
from .rerouting import reroute


def prepare(plant: Plant | str | PathLike[str], **settings: Any) -> Preparation:
    """Turn a plant, or the one at a path or bundled name, into a problem. `settings` win over the plant's own."""
    loaded = read(plant, **settings)
    if not isinstance(loaded, Plant):
        raise InputError(Fault("source", "it is already prepared, and has no products", "Give a plant, or solve it."))
    return _stages(loaded)


def prepare_in_time(plant: Plant, deadline: Deadline) -> Preparation | None:
    """None if the deadline passes first."""
    try:
        with obeying(deadline):
            return _stages(plant)
    except OutOfTimeError:
        return None


def _stages(plant: Plant) -> Preparation:
    check_required(plant)
    if plant.settings.routing == "free" and plant.settings.cycles not in (None, "backflow"):
        cause = f"free routing cannot go with cycles = {plant.settings.cycles}, which changes the machines or products"
        raise InputError(Fault("routing", cause, "Set cycles to backflow, or routing to levelled."))
    return prepare_assignment(plant, assign_machines(plant))


def prepare_assignment(plant: Plant, assignment: Assignment) -> Preparation:
    """Stages 2 and 3, for the lots of Stage 1 or for those of `reroute`."""
    flow = combine_routings(assignment, plant.settings.cycles or "backflow")
    return set_parameters(plant, flow)


def with_routes(preparation: Preparation, routes: Iterable[Route]) -> Preparation:
    """Stages 2 and 3 for other lots. The limits and the station cost stay, so that all routings are judged alike."""
    assignment = Assignment(preparation.machines, preparation.lots, preparation.assignment_warnings)
    fresh, before = prepare_assignment(preparation.plant, reroute(assignment, routes)), preparation.problem
    if (fresh.whole.limits, fresh.whole.station_cost) != (before.limits, before.station_cost):
        fresh = replace(fresh, whole=replace(fresh.whole, limits=before.limits, station_cost=before.station_cost))
    return replace(fresh, defaults=preparation.defaults)


def on_routes_of(preparation: Preparation, design: Design) -> Preparation:
    """The preparation for which a design was made: that of its routes, if it has any and they are free."""
    if not (preparation.is_free and design.routes) or design.routes == preparation.routes:
        return preparation
    return with_routes(preparation, design.routes)


def has_other_routes(preparation: Preparation, design: Design) -> bool:
    """Whether the design has routes of its own that fit the plant, where only the levelled ones count."""
    if preparation.is_free or not design.routes or set(design.routes) == set(preparation.routes):
        return False
    try:
        reroute(Assignment(preparation.machines, preparation.lots), design.routes)
    except InputError:
        return False
    return True
