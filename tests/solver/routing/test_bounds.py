"""The bounds get no design here, so none can hide a bound that is too high."""

from fractions import Fraction

import networkx as nx
import pytest
from all_routings import least_cost, least_transport, routings, tiny
from ucell.decomposition.engines.choice import Engines
from ucell.decomposition.methods import auto
from ucell.decomposition.model.search import Search
from ucell.decomposition.runtime.deadline import Deadline
from ucell.solver.routing.bounds.relaxed import prove_by_relaxing, relaxed_problem
from ucell.solver.routing.bounds.transport import prove_transport
from ucell.solver.routing.ledger import RouteLedger
from ucell.solver.routing.network import RoutingNetwork
from ucell.solver.stages.pipeline import with_routes

SEEDS = range(24)


def bounds(seed, spoil=lambda network: None):
    """On transport: that of column generation, and the last."""
    ledger, network = RouteLedger(tiny(seed), Deadline(1000), engine="scip"), RoutingNetwork(tiny(seed), relaxed=True)
    spoil(network)
    with Engines(ledger) as engines:
        prove_transport(ledger, network, engines, ledger.deadline)
    return ledger.root_bound or 0, ledger.least_transport


def solved(problem):
    auto(search := Search(problem, Deadline(1000), engine="scip"))
    return search


def test_no_routing_has_less_transport_than_the_bound_and_most_meet_it():
    found = [(*bounds(seed), least_transport(seed)) for seed in SEEDS]
    assert [row for row in found if not row[0] <= row[1] <= row[2]] == []
    assert sum(0 < last == least for _, last, least in found) >= 10
    assert sum(root > 0.9 * least > 0 for root, _, least in found) >= 10


@pytest.mark.parametrize("which", [0, 1])
def test_that_check_finds_out_a_bound_that_takes_the_machines_for_fuller_than_they_are(which):
    def spoil(network):
        network.shares = [share * Fraction(3, 2) for share in network.shares]
        if which == 0:
            network.graphs.share[:] *= 1.5

    assert any(bounds(seed, spoil)[which] > least_transport(seed) for seed in SEEDS)


def test_no_design_of_any_routing_costs_less_than_the_relaxed_problems():
    useful = 0
    for seed in SEEDS[:10]:
        ledger = RouteLedger(tiny(seed), Deadline(1000))
        prove_by_relaxing(ledger, RoutingNetwork(tiny(seed), relaxed=True), solved)
        if (least := least_cost(seed)) is not None:
            assert not ledger.standing.infeasible
            assert ledger.standing.bound <= least
        useful += ledger.standing.bound > 0
    assert useful >= 2


@pytest.mark.parametrize("seed", SEEDS[:10])
def test_the_relaxed_problem_asks_no_order_and_no_load_that_some_routing_does_not(seed):
    relaxed = relaxed_problem(RoutingNetwork(tiny(seed), relaxed=True))
    for _, routes in routings(tiny(seed), 1)[::7][:6]:
        problem = with_routes(tiny(seed), routes).problem
        order = nx.DiGraph(problem.precedence)
        assert all(nx.has_path(order, *arc) for arc in relaxed.precedence)
        for count in tiny(seed).machines:
            loads = sorted((problem.times[machine] for machine in count.ids_in_cells), reverse=True)
            assert all(relaxed.times[m] <= load for m, load in zip(count.ids_in_cells, loads, strict=True))
