from dataclasses import replace

from ucell.solver import layout
from ucell.solver.floor.wording import comparisons


def test_a_plan_that_travels_further_than_an_arbitrary_order_says_why():
    answer = layout("rack", threads=1)

    def said(arbitrary, **changes):
        plan = replace(answer.plan, cost=100.0, arbitrary=arbitrary)
        return list(comparisons(replace(answer, plan=plan, **changes)))

    assert said(200.0) == ["Travel is 100 units × m, 50.0% less than with the cells in arbitrary order."]
    travel, why = said(80.0)
    assert "25.0% more than" in travel and "share an operator are put side by side first" in why
    assert "may not fit" in said(80.0, walks=())[1]
