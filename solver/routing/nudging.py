"""A walk among a small plant's routings that solves each. It sees what annealing does not: stations and order."""

import random
from collections.abc import Callable
from contextlib import suppress
from fractions import Fraction

from ...decomposition.model.search import Search
from ...instances.errors import InputError
from ...instances.model.design import Route
from ...instances.model.problem import Problem
from ..stages.pipeline import with_routes
from .ledger import Lots, RouteLedger
from .parameters import PARAMETERS

_DRAWS = 8  # for each routing that may be solved: most do not fit, or have been tried
_ASTRAY = 0.15  # the chance of going on from a dearer routing


def nudge_routes(ledger: RouteLedger, solve: Callable[[Problem], Search]) -> None:
    draw, best, base = random.Random(ledger.seed), ledger.best, ledger.base
    routes, cost = (best.lots.routes, best.cost) if best else (base.routes, None)
    twins = {machine: count.ids for count in base.machines if len(count.ids) > 1 for machine in count.ids}
    tried = {frozenset(routes)}
    for _ in range(_DRAWS * PARAMETERS.nudges):
        if ledger.deadline.passed or len(tried) > PARAMETERS.nudges:
            return
        nudged = routes
        for _ in range(draw.choice((1, 1, 2, 3))):
            nudged = _nudged(nudged, twins, draw)
        with suppress(InputError):  # they do not fit
            if frozenset((preparation := with_routes(base, nudged)).routes) in tried:
                continue
            tried.add(frozenset(preparation.routes))
            search = solve(preparation.problem)
            if search.design and search.cost is not None and ledger.would_keep(search.cost, len(preparation.lots)):
                ledger.challenge(Lots(preparation), search.design)
            if cost is None or (search.cost is not None and search.cost <= cost):
                routes, cost = preparation.routes, search.cost
            elif draw.random() < _ASTRAY:
                routes = preparation.routes


def _nudged(routes: tuple[Route, ...], twins: dict[str, tuple[str, ...]], draw: random.Random) -> tuple[Route, ...]:
    """Some whole units of a lot, or all, go to another machine: for one operation, or for all that the first does."""
    lot, step = draw.choice(
        [(k, s) for k, route in enumerate(routes) for s, at in enumerate(route.machines) if at in twins]
    )
    product, units, machines = routes[lot]
    old, every = machines[step] or "", draw.random() < 0.5
    new = draw.choice([twin for twin in twins[old] if twin != old])
    moved = units if draw.random() < 0.5 else Fraction(draw.randint(0, int(units))) or units
    other = tuple(new if place == step or (every and at == old) else at for place, at in enumerate(machines))
    parts = (Route(product, units - moved, machines), Route(product, moved, other))
    return (*routes[:lot], *(part for part in parts if part.units), *routes[lot + 1 :])
