"""Spreading each set-up over the pieces that are made after it."""

import math
from dataclasses import replace
from decimal import ROUND_CEILING, Context
from fractions import Fraction

from ...instances.errors import quote
from ...instances.model.natural import natural
from ...instances.model.plant import Plant
from ...instances.model.products import Operation, Product
from .clock import timely
from .names import listed

_LARGEST_DENOMINATOR = 10**40  # hundreds of different lot sizes would make exact times too long for a problem file
_ROUNDED_UP = Context(prec=12, rounding=ROUND_CEILING)

Setup = tuple[Fraction, Fraction]  # its time, and the pieces that share it


def spread_setups(plant: Plant) -> tuple[Product, ...]:
    """The products with set-ups in their times per piece."""
    having = _with_setups(plant)
    per_piece = _per_piece({setup for p in timely(having) for step in p.operations if (setup := _setup(p, step))})
    spread = {product.id: _spread(product, per_piece) for product in timely(having)}
    return tuple(spread.get(product.id, product) for product in plant.products)


def setup_warnings(plant: Plant) -> tuple[str, ...]:
    """What the user should know of that, which can be said before any stage has run."""
    having, warnings = _with_setups(plant), []
    if plant.settings.setups is None and any(_setup(p, step) for p in timely(having) for step in p.operations):
        warnings.append(
            "Set-ups are counted: each piece takes setup_time / lot_size more, of the machine and of its operator. "
            "If your times already include them, set setups to ignore. If not, setups = count ends this warning."
        )
    unsized = [p.id for p in having if any(step.setup_time and not _setup(p, step) for step in p.operations)]
    if unsized:
        names = listed(sorted(unsized, key=natural))
        header = quote(plant.reading.header_of("setup_time"))
        warnings.append(
            f"Set-ups without a lot size are left out, in {names}. Give a lot_size to count those under {header}."
        )
    return tuple(warnings)


def _with_setups(plant: Plant) -> list[Product]:
    if plant.settings.setups == "ignore":
        return []
    return [product for product in timely(plant.products) if any(step.setup_time for step in product.operations)]


def _setup(product: Product, step: Operation) -> Setup | None:
    pieces = step.lot_size or product.lot_size
    return (step.setup_time, pieces) if step.setup_time and pieces else None


def _per_piece(setups: set[Setup]) -> dict[Setup, Fraction]:
    exact = {setup: setup[0] / setup[1] for setup in setups}
    common = 1
    for share in exact.values():
        if (common := math.lcm(common, share.denominator)) > _LARGEST_DENOMINATOR:
            return {setup: Fraction(_ROUNDED_UP.divide(*time.as_integer_ratio())) for setup, time in exact.items()}
    return exact


def _spread(product: Product, per_piece: dict[Setup, Fraction]) -> Product:
    def longer(step: Operation) -> Operation:
        if (setup := _setup(product, step)) is None:
            return step
        more, attended = per_piece[setup], step.operator_time
        return Operation(step.machine, step.time + more, step.after, None if attended is None else attended + more)

    return replace(product, operations=tuple(map(longer, product.operations)))
