import pytest
from exhaustive import allowed_partitions, small_problem
from ucell.decomposition.heuristics.restricted_master import cheaper_cells
from workers import oracle_for


@pytest.mark.parametrize("seed", range(1, 30, 3))
def test_it_goes_from_the_dearest_cells_to_the_cheapest_and_claims_nothing(seed):
    problem = small_problem(seed)
    oracle = oracle_for(problem)
    shop, search = oracle.worker.shop, oracle.worker.search
    priced = sorted(allowed_partitions(problem), key=lambda pair: pair[1])
    leads = [shop.numbered(priced[-1][0])]
    list(cheaper_cells(oracle, lambda: min(leads, key=shop.transport), leads.append))
    assert all(map(shop.allows, leads))
    assert min(map(shop.exact_transport, leads)) == priced[0][1] < priced[-1][1]
    assert (search.bound, search.infeasible) == (0, False)
