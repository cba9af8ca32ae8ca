"""Stage 3: the cycle time, the transport costs and the limits, which complete the problem."""

from dataclasses import replace
from fractions import Fraction
from typing import cast

import networkx as nx

from ...instances.errors import Faults, quote
from ...instances.model.groups import Groups, resolve_groups
from ...instances.model.limits import Limits
from ...instances.model.machine import Machine
from ...instances.model.plant import Plant
from ...instances.model.problem import Problem
from .graph import Flow
from .names import listed
from .preparation import Preparation
from .required import required
from .transport import transport_costs

_RULES = {"transport": "pairs", "cycles": "backflow", "cell_rule": "default"}


def set_parameters(plant: Plant, flow: Flow) -> Preparation:
    """The problem of a plant whose graph is known, with each default that it took."""
    settings, horizon = plant.settings, required(plant, "horizon")
    groups = machine_groups(plant, {machine: count.type for count in flow.machines for machine in count.ids_in_cells})
    pace = settings.cycle_time or horizon / flow.demand
    whole = _preparation(plant, flow, plant.name, pace, groups)
    load = settings.max_load or Fraction(1)
    paces = [pace] * len(flow.campaigns) if settings.cycle_time else _campaign_paces(flow, horizon, load)
    campaigns = tuple(
        _preparation(plant, campaign, f"{plant.name}, campaign {number}", own_pace, groups)
        for number, (campaign, own_pace) in enumerate(zip(flow.campaigns, paces, strict=True), 1)
    )

    warnings = [*plant.warnings, *flow.warnings, *(() if campaigns else whole.warnings)]
    warnings += (f"Campaign {number}: {text}" for number, part in enumerate(campaigns, 1) for text in part.warnings)
    busy = {machine for lot in flow.lots for machine in lot.machines}
    if idle := [machine for machine in flow.graph if machine not in busy]:
        why = "on these routes" if settings.routing == "free" else "since no product is split that fits one machine"
        warnings.append(f"Spare machines get no work, {why}: {listed(idle)}.")
    placed = {kind.id for kind in plant.machines if kind.cell}
    if whole.today and (alone := [c.type for c in flow.machines if c.role == "cell" and c.type not in placed]):
        warnings.append(f"In today's layout, each type without a `cell` counts as a cell of its own: {listed(alone)}.")
    sizes = {count.type: len(count.ids) for count in flow.machines}
    for rule, given in (("together", settings.together), ("apart", settings.apart)):
        if lone := [name for name, *others in given if not others and sizes.get(name, 1) == 1]:
            warnings.append(f"In {rule}, a machine alone in its group changes nothing: {listed(lone)}. Write A,B.")
    needed = sum(own_pace * campaign.demand for campaign, own_pace in zip(flow.campaigns, paces, strict=True))
    if needed > horizon and not settings.cycle_time:
        warnings.append(f"One after the other, the campaigns take {float(needed / horizon):.3g} times the horizon.")
    # Each campaign derives its own limits and cycle time, so only the rules are the whole plant's.
    defaults = {name: value for name, value in whole.defaults.items() if name in _RULES or not campaigns}
    told = {"warnings": tuple(warnings), "assignment_warnings": flow.warnings}
    return replace(whole, campaigns=campaigns, defaults=defaults, **told)


def machine_groups(plant: Plant, types: dict[str, str]) -> tuple[Groups, Groups]:
    """`together` and `apart` by id. A type stands for all its machines, also where one of them bears its name."""
    _refuse_groups_beyond_cells(plant)
    # After `duplicate`, "Saw" is both a type and its first machine. The stand-in makes the name mean the type.
    stand_in = {machine: f"{machine}\0" for machine, kind in types.items() if machine == kind}
    real = {alias: machine for machine, alias in stand_in.items()}
    aliased = {stand_in.get(machine, machine): kind for machine, kind in types.items()}
    together, apart = resolve_groups(aliased, plant.settings.together, plant.settings.apart)
    return _renamed(together, real), _renamed(apart, real)


def _refuse_groups_beyond_cells(plant: Plant) -> None:
    roles = {kind.id: kind.role for kind in plant.machines if kind.role != "cell"}
    with Faults() as faults:
        for rule, groups in (("together", plant.settings.together), ("apart", plant.settings.apart)):
            for name in dict.fromkeys(name for group in groups for name in group if name in roles):
                cause = f"{quote(name)} has the role {roles[name]}, so it is in no cell"
                faults.add(rule, cause, "Take it out of the group, or give it the role cell.")


def _renamed(groups: Groups, names: dict[str, str]) -> Groups:
    return tuple(tuple(names.get(machine, machine) for machine in group) for group in groups)


def _campaign_paces(flow: Flow, horizon: Fraction, load: Fraction) -> list[Fraction]:
    """The campaigns' cycle times: the plant's, if every machine can keep it.

    Otherwise each campaign gets what its busiest machine needs, and what remains of the horizon is spread evenly.
    """
    pace = horizon / flow.demand
    slowest = [max(nx.get_node_attributes(campaign.graph, "time").values()) / load for campaign in flow.campaigns]
    if all(time <= pace for time in slowest):
        return [pace] * len(slowest)
    spare = horizon - sum(time * campaign.demand for time, campaign in zip(slowest, flow.campaigns, strict=True))
    return [(time + max(spare, 0) / flow.demand) or pace for time in slowest]


def _preparation(plant: Plant, flow: Flow, name: str, pace: Fraction, groups: tuple[Groups, Groups]) -> Preparation:
    settings, graph = plant.settings, flow.graph
    together, apart = (
        tuple(kept for group in rule if len(kept := tuple(m for m in group if m in graph)) > 1) for rule in groups
    )
    problem = Problem(
        name=name,
        machines=tuple(Machine(machine, data["time"], data["type"]) for machine, data in graph.nodes(data=True)),
        cycle_time=pace * (settings.max_load or 1),
        station_cost=required(plant, "station_cost"),
        limits=cast(Limits, settings),  # the problem completes those that were left out
        precedence=tuple(graph.edges),
        transport=transport_costs(list(graph), flow.lots, settings.transport or _RULES["transport"]),
        together=together,
        apart=apart,
        sharing=settings.sharing or "any",
    )
    defaults = {"cycle_time": pace, **problem.defaults, **_RULES}
    return Preparation(
        plant=plant,
        whole=problem,
        machines=flow.machines,
        lots=flow.lots,
        backflow=flow.backflow,
        remedy=flow.remedy,
        defaults={name: value for name, value in defaults.items() if getattr(settings, name) is None},
        warnings=problem.warnings,
    )
