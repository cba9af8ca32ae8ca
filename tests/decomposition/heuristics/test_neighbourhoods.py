from dataclasses import replace
from itertools import islice

from ucell.decomposition.heuristics.greedy import consecutive_cells
from ucell.decomposition.heuristics.neighbourhoods import cheaper_neighbourhoods
from ucell.instances import generate
from workers import worker_for


def test_each_regrouping_keeps_the_limits_and_the_groups_and_has_less_transport():
    problem = generate("mixed", 60, 1)
    ids = [machine.id for machine in problem.machines]
    problem = replace(problem, together=(tuple(ids[:2]),), apart=(tuple(ids[1:5]),))
    worker = worker_for(problem, heuristic={"neighbourhood": (20, 30)})
    shop, found = worker.shop, [consecutive_cells(worker.shop)]
    list(islice(cheaper_neighbourhoods(worker, lambda: found[-1], found.append), 6))
    costs = [shop.transport(cell_of) for cell_of in found]
    assert all(map(shop.allows, found))
    assert costs == sorted(set(costs), reverse=True)
    assert len(costs) > 3
