"""Measuring today's layout before a search, and setting the result against it afterwards."""

from dataclasses import replace

from ...instances.model.audit import broken_rules, cost, transport_cost
from ...instances.model.design import Design
from ..stages.measures import parts_moved
from ..stages.preparation import Preparation
from ..wording import plain_number
from .moves import moves_between
from .result import Result
from .starting import FEWER_MAY_DO, FEWER_MAY_SAVE, staff, without_cell_rules
from .supervision import Supervisor
from .today import Today

_SHARE, _MOST_SECONDS = 0.1, 5.0  # nobody asked for the comparison, so its stations get little of the search's time


def measure_today(plant: Preparation, seed: int, supervisor: Supervisor, seconds: float) -> Today:
    """Today's cells with their stations and cost, even if they break the limits."""
    problem, (names, cells) = plant.problem, zip(*plant.today, strict=True)
    lenient = without_cell_rules(problem)
    lenient = replace(lenient, limits=replace(lenient.limits, max_stations=len(problem.machines)))
    with supervisor.deadline.part(min(_SHARE * seconds, _MOST_SECONDS)) as deadline:
        staffed, reason = staff(lenient, Design(cells), seed, supervisor, deadline)

    remarks = [f"The start is today's layout: {', '.join(f'cell {k} is {name}' for k, name in enumerate(names, 1))}."]
    if staffed is None:
        remarks.append(f"It has no operators: {reason}.")
    elif reason == FEWER_MAY_DO and problem.station_cost:
        remarks.append(FEWER_MAY_SAVE)
    design = staffed or Design(cells)
    return Today(
        names=names,
        design=design,
        cost=staffed and cost(problem, staffed),
        transport_cost=transport_cost(problem, design),
        parts_moved=parts_moved(plant.lots, cells),
        faults=tuple(broken_rules(problem, design)),
        remarks=tuple(remarks),
    )


def against_today(result: Result, today: Today) -> Result:
    """The result with its cells numbered like today's, and the machines that move."""
    if result.design is None:
        return replace(result, today=today)
    cells, moves, renumbered = moves_between(today.design.cells, result.design.cells)
    change = f"from {plain_number(today.parts_moved)} to {plain_number(result.metrics['parts_moved'])}"
    remarks = [f"Parts moved between cells go {change}.", *today.remarks]
    remarks += [f"{today.names[old - 1]} becomes cell {new}." for old, new in renumbered]
    named = tuple(replace(move, old_name=today.names[move.old_cell - 1]) for move in moves)
    today = replace(today, moves=named, remarks=tuple(remarks))
    return replace(result, design=replace(result.design, cells=cells), today=today).measured()
