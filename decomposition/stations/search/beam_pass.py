"""One pass of the beam: fill station after station, keeping the most promising states at each.

A pass that ends without a balance, and without having dropped a state or cut a list of loads short, has proved that
there is none.
"""

from typing import Any

from ...model.precedence import Precedence
from ...runtime.compiled import Flag, Floats, Ints, inlined, kernel, stopped
from ..bounds.choice import PackingFunctions
from ..tuning import SEARCH
from .beam import ROOT, Beam, advance, is_welcome, keep, trace
from .candidates import Candidates, add_up, index_items, list_items
from .dominance import is_dominated
from .loads import Load, next_load, next_round
from .pruning import draft, score_state, too_dear, too_heavy
from .run import FOUND, HALTED, MISSED, REFUTED
from .sharing import CellTables
from .state import begin, move, sum_needs


@inlined
def _patience(run: Any, allowed: int, states: int) -> int:
    """The steps for one state's loads: the usual, or its part of what the station's other states have not used."""
    usual = run.patience if run.hurried or run.dropped else SEARCH.stretch * run.patience
    return max(usual, (run.steps - allowed) // states)


@kernel
def beam_pass(
    run: Any,
    graph: Precedence,
    cells: CellTables,
    functions: PackingFunctions,
    merit: Floats,
    candidates: Candidates,
    load: Load,
    beam: Beam,
    flag: Flag,
    station_of: Ints,
) -> int:
    """Look for a balance, and say how that ended. If one is FOUND, `station_of` has each machine's station."""
    states, words = beam.states, graph.beyond.shape[1]
    begin(run, graph, cells.each, functions.left, candidates.ways, states)
    run.dropped = run.hurried = run.picked = 0
    run.start = beam.heap[0] = ROOT
    run.kept = 1
    for station in range(run.stations):
        run.stations_left = run.stations - station - 1
        queued = advance(run, beam, flag)
        if queued < 0:
            return HALTED
        allowed = run.steps - run.places * run.patience
        for turn in range(queued):
            run.state = beam.queue[turn]
            move(run, graph, cells, functions, merit, candidates.ways, states)
            sum_needs(run, cells, states, words)
            list_items(run, graph, cells, candidates, states)
            index_items(run, cells.each, candidates)
            add_up(run, candidates.items, candidates.sums)
            patience = _patience(run, allowed, queued - turn)
            run.crowd = 0
            while next_round(run, len(cells.each), patience):
                while next_load(run, graph, cells.each, cells.links, candidates, load, states, flag):
                    if run.picked == run.machines_left:
                        trace(run, beam, station_of)
                        return FOUND
                    score = score_state(run, cells, merit, load)
                    if (
                        is_welcome(run, beam, score)
                        and not too_heavy(run, functions, load.picks)
                        and not too_dear(run, cells)
                        and not is_dominated(run, graph, cells.each, candidates.items, load.picks, states)
                    ):
                        draft(run, cells.each, load, states, words)
                        keep(run, beam, score)
            if run.steps < 0 or stopped(flag):
                return HALTED
        if run.kept == 0:
            break
    return MISSED if run.dropped or run.hurried else REFUTED
