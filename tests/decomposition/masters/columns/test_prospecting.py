from exhaustive import allowed_partitions, optimum, small_problem
from ucell.decomposition.deadline import Deadline
from ucell.decomposition.doubts import Doubts
from ucell.decomposition.judge import Judge
from ucell.decomposition.masters.columns.prospecting import prospect
from ucell.decomposition.search import Search
from ucell.decomposition.shop import Shop


def test_prospecting_improves_on_the_cheapest_cells_and_claims_nothing():
    improved = 0
    for seed in range(1, 30, 3):
        problem = small_problem(seed)
        shop, search = Shop(problem), Search(problem, Deadline(60), engine="scip")
        judge = Judge(search, shop, Doubts(), 0)
        cheapest = shop.numbered(min(allowed_partitions(problem), key=lambda pair: pair[1])[0])
        judge.staff(cheapest, 10**8)
        before = search.cost
        list(prospect(judge, cheapest))
        assert (search.bound, search.infeasible) == (0, False)
        improved += before != search.cost == optimum(problem)
    assert improved >= 7
