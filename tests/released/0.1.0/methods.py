"""Methods that name functions of ucell, which have moved since."""

from functools import partial

from ucell.instances import generate, read_design
from ucell.solver import Search, evaluate, solve


def nested(search):
    search.offer(solve(search.problem, method="auto", engine="scip").design)


def audited(search):
    search.offer(evaluate(search.problem, read_design("design.json")).design)


def counting(search):
    search.statistics["others"] = len(generate("clear", 20, 1).machines)


bounding = partial(Search.prove, bound=0)
