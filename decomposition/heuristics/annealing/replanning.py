"""Annealing cell by cell: a move between two cells comes with a new plan for each, and new pairs for all parts.

Where idle time is scarce, nearly every move of one machine overloads a station, and annealing machine by machine
freezes early. Here a move is judged by the best balance that goes with it.
"""

import math

import numpy as np

from ...runtime.compiled import Flag, Ints, Records, Whole, draw, inlined, kernel, record, spliced, step, stopped
from ...stations.bounds.subsets import LARGEST_CELL
from .moves import Move, commit, propose, reverse, set_up, shift, transport_change
from .pairing import NO_WAY, RUN, Team, fold_with, gather, pair_up
from .shortlist import COUNT, FIRST_OWN, LENGTH, PLAN, Shortlists, copy_plan, shortlist, spread_out
from .state import State, temperature_at

STAGE = 20_000
"""Effort at one temperature, between looks at the deadline."""

TIGHTENING = 4.0
"""The price of overload rises by this factor during a run."""

HOPE = 0.15
"""In cycle times: a move is tried if it would pay with so much less overload."""

PLAN_MOVES = 200
"""One step in so many only changes a cell's plan."""

SETTLING = 0.003
"""For this share of a run all steps are such, since the first plans are very poor."""

TRIES = 8
"""The plans for which pairs are sought, of those whose fold is good enough."""


def new_team(state: State, stations: int) -> Team:
    run, cells, count = record(RUN), len(state.cells), len(state.times)
    run.cycle, run.stations = state.run.cycle, stations
    run.toll = max(1, state.run.toll)  # or a part that takes no time could be left without a station for free
    return Team(
        run,
        plans=np.zeros(cells + 2, PLAN),
        names=np.zeros((cells, FIRST_OWN + LARGEST_CELL), np.int64),
        load_of=np.arange(count),
        station_of_load=np.zeros(count + 1, np.int64),
        parts=np.zeros((3, 4 * cells + 1), np.int64),
        crew=np.zeros(LARGEST_CELL, np.int16),
        scores=np.zeros(3 * LENGTH),
    )


@kernel
def replan(state: State, team: Team, lists: Shortlists, flag: Flag, best: Ints) -> None:
    """Cool for an effort of `run.steps`, or until transport is down to `run.stop_at`. `best` gets the best design."""
    run, first_price = state.run, state.run.per_overload / math.sqrt(TIGHTENING)
    set_up(state)
    for cell in range(len(state.cells)):
        spread_out(team.plans[cell], state.cells[cell].size)
        _name_loads(state, team, cell)
    team.run.overload = pair_up(team, state.order, state.scratch, np.int64(NO_WAY - 1))
    while team.run.spent < run.steps and not stopped(flag) and not (run.found and run.best <= run.stop_at):
        progress, end = team.run.spent / run.steps, team.run.spent + STAGE
        temperature = temperature_at(run, progress)
        run.per_overload = first_price * math.exp(math.log(TIGHTENING) * progress)
        plan_moves = 1 if progress < SETTLING or not run.cell_moves else PLAN_MOVES
        while team.run.spent < end:
            team.run.spent += 2
            if _step(state, team, lists, temperature, plan_moves) and team.run.overload == 0:
                _keep_if_best(state, team, best)


@spliced
def _step(state: State, team: Team, lists: Shortlists, temperature: float, plan_moves: int) -> bool:
    run, move = state.run, propose(state)
    allowance = -temperature * math.log(_chance(state))
    if draw(run, plan_moves) == 0:
        move = Move(move.machine, -1, move.old_cell, move.old_cell, 0, 0, move.stays)
    elif move.old_cell == move.new_cell:
        return False
    transport = transport_change(state, move)
    room = (allowance - run.per_transport * transport) / run.per_overload
    if room + min(team.run.overload, HOPE * run.cycle) < 0:
        return False
    shift(state, move)
    if run.cell_faults:
        shift(state, reverse(move))
        return False
    return _attempt(state, team, lists, move, transport, team.run.overload + int(room), temperature / run.per_overload)


@spliced
def _attempt(state: State, team: Team, lists: Shortlists, move: Move, transport: int, most: int, noise: float) -> bool:
    """Finish a shifted move and find plans with at most this overload, or take the move back."""
    plans, first, second = team.plans, move.old_cell, move.new_cell
    commit(state, move, transport)
    copy_plan(plans[first], plans[-1])
    copy_plan(plans[second], plans[-2])
    if first != second:  # the first cell chooses against a guess at the second's plan
        slot = _shortlist(state, team, lists, second)
        copy_plan(lists.plans[slot, draw(state.run, lists.slots[slot, COUNT])], plans[second])
        slot = _shortlist(state, team, lists, first)
        _score(state, team, lists.plans[slot, : lists.slots[slot, COUNT]], first, np.int64(NO_WAY), noise)
        copy_plan(lists.plans[slot, _best(team)], plans[first])
        _name_loads(state, team, first)
    slot = _shortlist(state, team, lists, second)
    _score(state, team, lists.plans[slot, : lists.slots[slot, COUNT]], second, most, noise)
    for _ in range(TRIES):
        choice = _best(team)
        if choice < 0:
            break
        copy_plan(lists.plans[slot, choice], plans[second])
        _name_loads(state, team, second)
        overload = pair_up(team, state.order, state.scratch, most)
        if overload != NO_WAY:
            team.run.overload = overload
            return True
    shift(state, reverse(move))
    commit(state, reverse(move), -transport)
    copy_plan(plans[-1], plans[first])
    copy_plan(plans[-2], plans[second])
    _name_loads(state, team, first)
    _name_loads(state, team, second)
    return False


@step
def _score(state: State, team: Team, options: Records, cell: int, most: Whole, noise: float) -> None:
    """Score the cell's shortlist by each plan's fold. With Gumbel's noise, the best is a Boltzmann draw."""
    gather(team, cell)
    for place in range(len(team.scores)):
        team.scores[place] = math.inf
    for place in range(len(options)):
        overload = fold_with(team, options[place])
        if overload <= most:
            team.scores[place] = overload + noise * math.log(-math.log(_chance(state)))


@inlined
def _best(team: Team) -> int:
    """Take the plan with the least score off the list, or give -1."""
    best, least = -1, math.inf
    for place in range(len(team.scores)):
        if team.scores[place] < least:
            best, least = place, team.scores[place]
    team.scores[best] = math.inf
    return best


@inlined
def _chance(state: State) -> float:
    return (draw(state.run, 1 << 30) + 0.5) / (1 << 30)


@step
def _shortlist(state: State, team: Team, lists: Shortlists, cell: int) -> int:
    return shortlist(team.run, lists, team.crew[: _sort_crew(state, team, cell)])


@inlined
def _sort_crew(state: State, team: Team, cell: int) -> int:
    members, crew = state.by_cell.members[cell], team.crew
    for seat in range(members[-1]):
        place = seat
        while place and crew[place - 1] > members[seat]:
            crew[place] = crew[place - 1]
            place -= 1
        crew[place] = members[seat]
    return members[-1]


@step
def _name_loads(state: State, team: Team, cell: int) -> None:
    """Put the cell's machines in the loads of its plan."""
    crew, loads = team.crew[: _sort_crew(state, team, cell)], team.plans[cell].loads
    team.run.spent += 4
    for seat in range(len(crew)):
        team.names[cell, loads >> 4 * seat & 15] = crew[seat]
    for seat in range(len(crew)):
        team.load_of[crew[seat]] = team.names[cell, loads >> 4 * seat & 15]


@inlined
def _keep_if_best(state: State, team: Team, best: Ints) -> None:
    run = state.run
    if not run.found or run.transport < run.best:
        run.found, run.best = 1, run.transport
        for machine in range(len(team.load_of)):
            best[0, machine] = state.by_cell.group_of[machine]
            best[1, machine] = team.station_of_load[team.load_of[machine]]
