"""From a master's bounds to the ledger's."""

from collections.abc import Generator
from contextlib import closing
from fractions import Fraction

from ..runtime.threads import Work
from .oracle import Oracle

Bounds = Generator[Fraction | None]
"""A master's bounds on all that it has not had settled, of the designs that beat the best. None: nothing is left."""


def publish(oracle: Oracle, bound: Fraction | None) -> None:
    """A partition goes from the master to the undecided, and on to the designs. So they are read in that order."""
    search, bounds = oracle.worker.search, (bound, oracle.undecided.least_cost())
    search.prove_within(search.cost, min((cost for cost in bounds if cost is not None), default=None))


def proof(oracle: Oracle, bounds: Bounds) -> Work:
    """Publish a master's bounds, and retry the undecided: with most of the effort, while they hold the bound back."""
    search, meter, on_retries = oracle.worker.search, oracle.worker.meter, 0
    with closing(bounds):
        for bound in bounds:
            publish(oracle, bound)
            yield
            while on_retries < (meter.spent - on_retries) * (2 if bound is None or search.bound < bound else 0.1):
                before = meter.spent
                if not oracle.retry():
                    break
                on_retries += meter.spent - before
                publish(oracle, bound)
                yield
    publish(oracle, None)
    while oracle.retry():
        publish(oracle, None)
        yield
    publish(oracle, None)
