"""The tasks that the threads of a search share."""

from dataclasses import replace
from fractions import Fraction

from exhaustive import small_problem
from ucell.decomposition.columns.relaxation import Node
from ucell.decomposition.columns.tree import Step, Tree
from ucell.decomposition.model.shop import Shop
from workers import worker_for


def with_wage(wage):
    problem = small_problem(1)
    limits = replace(problem.limits, max_stations=len(problem.machines))
    return Shop(replace(problem, station_cost=Fraction(wage), limits=limits))


def test_the_root_bound_waits_for_a_thread_that_still_cuts_for_fewer_stations():
    worker = worker_for(shop := with_wage(1000))
    root = replace(Node.root(shop, None), bounded=True)
    tree = Tree(worker, root, shop.min_stations)

    def go_on(task, step, transport):
        tree.add(task.stations, root, transport, step)
        tree.finish(task)
        return tree.take()

    cutting = go_on(tree.take(), Step.CUT, 0)
    overtaking = go_on(tree.take(), Step.ENUMERATE, 0)
    assert (overtaking.stations, overtaking.step) == (cutting.stations + 1, Step.ENUMERATE)
    assert worker.search.measures.root_bound is None
    go_on(cutting, Step.ENUMERATE, shop.all_transport)
    assert worker.search.measures.root_bound == shop.least_cost(shop.all_transport, shop.min_stations) < 1000


def test_a_ceiling_fits_a_kernel_however_dear_the_stations():
    shop = with_wage(10**30)
    assert -(2**62) < shop.ceiling(Fraction(1), shop.min_stations + 1) < 0
