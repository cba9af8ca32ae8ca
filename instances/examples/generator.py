"""Seeded synthetic problems, and the plants behind them."""

import itertools
import random
from collections import Counter
from dataclasses import asdict, replace
from fractions import Fraction
from numbers import Integral

from ..errors import Fault, InputError, did_you_mean, quote
from ..model.machine import Machine
from ..model.numbers import parse_count, write_number
from ..model.plant import Plant
from ..model.problem import Problem
from ..model.products import MAX_OPERATIONS, MachineType, Operation, Product
from ..model.settings import Settings
from ..model.validation import check_machine_count
from .kinds import KINDS, Draw
from .knobs import KNOBS, direct_arcs, parse_knob, with_flow_density, with_order_strength, with_tightness

Knob = Fraction | float | str | None


def generate(
    kind: str = "clear",
    machines: int = 30,
    seed: int = 0,
    *,
    tightness: Knob = None,
    flow_density: Knob = None,
    order_strength: Knob = None,
) -> Problem:
    """A problem of one of the `KINDS`. The same arguments always give the same problem.

    Each knob, from 0 to 1, changes one thing: `tightness` the cycle time, `flow_density` the share of pairs of
    machines that have flow, and `order_strength` the share that precedence orders. One left out is as the kind has it.
    """
    return _generate(kind, machines, seed, tightness, flow_density, order_strength)[0]


def generate_plant(
    kind: str = "clear",
    machines: int = 30,
    seed: int = 0,
    *,
    tightness: Knob = None,
    flow_density: Knob = None,
    order_strength: Knob = None,
) -> Plant:
    """The routings and demands behind the problem that `generate` gives.

    Stages 1-3 turn them back into that problem, but for machine times that are up to 0.01 shorter.
    """
    problem, draw = _generate(kind, machines, seed, tightness, flow_density, order_strength)
    products = _routed(draw) if flow_density is None and order_strength is None else _unrouted(problem, draw.order)
    demand = sum(product.demand for product in products)
    volume: Counter[str] = Counter()
    for product in products:
        volume.update({step.machine: int(product.demand) for step in product.operations})
    unit_time = {name: Fraction(100 * time * demand // volume[name], 100) for name, time in problem.times.items()}

    def finished(name: str, product: Product) -> Product:
        steps = (Operation(step.machine, unit_time[step.machine], step.after) for step in product.operations)
        return replace(product, id=name, operations=tuple(steps))

    return Plant(
        name=problem.name,
        products=tuple(map(finished, _names("P", len(products)), products)),
        machines=tuple(map(MachineType, problem.times)),
        settings=Settings(
            horizon=problem.cycle_time * demand, station_cost=problem.station_cost, **asdict(problem.limits)
        ),
    )


def _generate(kind: str, count: int, seed: int, *knobs: Knob) -> tuple[Problem, Draw]:
    if not isinstance(seed, Integral):
        raise InputError(Fault("seed", f"{quote(seed)} is not a whole number", "Give 0 or 1, say."))
    if not isinstance(kind, str) or kind not in KINDS:
        remedy = did_you_mean(kind, KINDS, f"Choose one of {', '.join(KINDS)}.")
        raise InputError(Fault("kind", f"there is no kind {quote(kind)}", remedy))
    count = parse_count(count, "machines")
    check_machine_count(count, "machines")
    turned = {name: parse_knob(value, name) for name, value in zip(KNOBS, knobs, strict=True) if value is not None}

    title = f"{kind}-{count:03}-seed{seed}"
    draw = KINDS[kind].draw(_names("M", count), random.Random(title))
    moves = (arc for product in draw.products for arc in itertools.pairwise(product.machines))
    problem = Problem(
        name="-".join([title, *(name + write_number(value) for name, value in turned.items())]),
        machines=tuple(itertools.starmap(Machine, draw.times.items())),
        cycle_time=draw.cycle_time,
        station_cost=Fraction(draw.station_cost),
        limits=draw.limits,
        precedence=direct_arcs(moves, draw.order),
        transport=tuple((one, other, Fraction(cost)) for (one, other), cost in sorted(draw.transport.items())),
    )
    # Each knob has random numbers of its own, so that turning one does not change what another does.
    if "tightness" in turned:
        problem = with_tightness(problem, turned["tightness"])
    if "flow_density" in turned:
        problem = with_flow_density(problem, turned["flow_density"], random.Random(f"{title} flow"))
    if "order_strength" in turned:
        problem = with_order_strength(problem, turned["order_strength"], draw.order, random.Random(f"{title} order"))
    return problem, draw


def _names(letter: str, count: int) -> list[str]:
    return [f"{letter}{number:0{max(3, len(str(count)))}}" for number in range(1, count + 1)]


def _routed(draw: Draw) -> list[Product]:
    """The products as they were drawn, as yet without names and times."""

    def steps(machines: list[str]) -> tuple[Operation, ...]:
        return tuple(Operation(name, Fraction(0), (step - 1,) if step else ()) for step, name in enumerate(machines))

    return [Product("", Fraction(demand), steps(machines)) for demand, machines in draw.products]


def _unrouted(problem: Problem, order: list[str]) -> list[Product]:
    """A routing makes flow and order at once. So one product, free to move, has all the order, and the others none."""
    if len(order) + 2 * len(problem.transport) > MAX_OPERATIONS:
        cause = f"a plant with this much flow has more than {MAX_OPERATIONS:,} operations, which is the limit"
        raise InputError(Fault("flow_density", cause, "Generate a problem file, or fewer machines."))
    place = {machine: position for position, machine in enumerate(order)}
    after: dict[str, list[int]] = {machine: [] for machine in order}
    for earlier, later in problem.precedence:
        after[later].append(place[earlier])
    graph = tuple(Operation(machine, Fraction(0), tuple(sorted(before))) for machine, before in after.items())
    pairs = (
        Product("", cost, (Operation(a, Fraction(0)), Operation(b, Fraction(0)))) for a, b, cost in problem.transport
    )
    return [Product("", Fraction(1), graph, transport_cost=Fraction(0)), *pairs]
