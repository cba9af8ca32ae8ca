"""One sweep of the beam: fill station after station, keeping the most promising states at each.

A sweep that ends without a balance, and without having dropped a state or cut a list of loads short, has proved that
there is none.
"""

from typing import Any

from ...runtime.compiled import Flag, Floats, Ints, inlined, kernel, stopped
from ..bounds.weighing import Scales
from .beam import ROOT, STRETCH, Beam, advance, is_welcome, keep, trace
from .candidates import Menu, add_up, index_items, list_items
from .dominance import is_dominated
from .graph import Graph
from .loads import Load, next_load, next_pass
from .pruning import draft, judge, too_dear, too_heavy
from .run import FOUND, HALTED, MISSED, REFUTED
from .sharing import Cells
from .state import begin, move, sum_needs


@inlined
def _patience(run: Any, allowed: int, states: int) -> int:
    """The steps for one state's loads: the usual, or its part of what the station's other states have not used."""
    usual = run.patience if run.hurried or run.dropped else STRETCH * run.patience
    return max(usual, (run.steps - allowed) // states)


@kernel
def sweep(
    run: Any,
    graph: Graph,
    cells: Cells,
    scales: Scales,
    merit: Floats,
    menu: Menu,
    load: Load,
    beam: Beam,
    flag: Flag,
    station_of: Ints,
) -> int:
    """Look for a balance, and say how that ended. If one is FOUND, `station_of` has each machine's station."""
    states, words = beam.states, graph.beyond.shape[1]
    begin(run, graph, cells.each, scales.left, menu.ways, states)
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
            move(run, graph, cells, scales, merit, menu.ways, states)
            sum_needs(run, cells, states, words)
            list_items(run, graph, cells, menu, states)
            index_items(run, cells.each, menu)
            add_up(run, menu.items, menu.sums)
            patience = _patience(run, allowed, queued - turn)
            run.crowd = 0
            while next_pass(run, len(cells.each), patience):
                while next_load(run, graph, cells.each, menu, load, states, flag):
                    if run.picked == run.machines_left:
                        trace(run, beam, station_of)
                        return FOUND
                    score = judge(run, cells, merit, load)
                    if (
                        is_welcome(run, beam, score)
                        and not too_heavy(run, scales, load.picks)
                        and not too_dear(run, cells)
                        and not is_dominated(run, graph, cells.each, menu.items, load.picks, states)
                    ):
                        draft(run, cells.each, load, states, words)
                        keep(run, beam, score)
            if run.steps < 0 or stopped(flag):
                return HALTED
        if run.kept == 0:
            break
    return MISSED if run.dropped or run.hurried else REFUTED
