"""The parts of a search, for tests that take it apart."""

from dataclasses import replace

from ucell.decomposition.benders.oracle import Oracle
from ucell.decomposition.benders.undecided import Undecided
from ucell.decomposition.model.search import Search
from ucell.decomposition.model.shop import Shop
from ucell.decomposition.model.worker import Worker
from ucell.decomposition.parameters import Parameters
from ucell.decomposition.runtime.deadline import Deadline


def parameters(**groups):
    """The defaults, with some fields of some groups changed."""
    usual = Parameters()
    return replace(usual, **{name: replace(getattr(usual, name), **fields) for name, fields in groups.items()})


def worker_for(shop, seed=0, engine="scip", **groups):
    shop = shop if isinstance(shop, Shop) else Shop(shop)
    return Worker(Search(shop.problem, Deadline(600), engine=engine, parameters=parameters(**groups)), shop, seed)


def oracle_for(shop, **options):
    worker = worker_for(shop, **options)
    return Oracle(worker, Undecided(worker.parameters.benders))
