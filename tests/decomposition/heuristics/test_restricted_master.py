import pytest
from exhaustive import allowed_partitions, small_problem
from ucell.decomposition.benders.oracle import Judge
from ucell.decomposition.benders.undecided import Doubts
from ucell.decomposition.heuristics.restricted_master import prospect
from ucell.decomposition.model.search import Search
from ucell.decomposition.model.shop import Shop
from ucell.decomposition.runtime.deadline import Deadline


@pytest.mark.parametrize("seed", range(1, 30, 3))
def test_prospecting_goes_from_the_dearest_cells_to_the_cheapest_and_claims_nothing(seed):
    problem = small_problem(seed)
    shop, search = Shop(problem), Search(problem, Deadline(60), engine="scip")
    priced = sorted(allowed_partitions(problem), key=lambda pair: pair[1])
    leads = [shop.numbered(priced[-1][0])]
    list(prospect(Judge(search, shop, Doubts(), 0), lambda: min(leads, key=shop.transport), leads.append))
    assert all(map(shop.allows, leads))
    assert min(map(shop.exact_transport, leads)) == priced[0][1] < priced[-1][1]
    assert (search.bound, search.infeasible) == (0, False)
