"""A schedule in words and tables, for the terminal, the report and the workbook."""

import math
from collections import Counter
from dataclasses import dataclass
from typing import TYPE_CHECKING

from ..wording import counted, gap_percent, listed, number, percent
from .listings import Listing, NameList
from .units import UnitNames
from .verdict import Conclusion

if TYPE_CHECKING:
    from ..sequencing import Schedule

MOST_SLOTS, MOST_NAMED = 25, 5

_AIMS = {
    "squared": "keeps the products closer to their even rates",
    "maximum": "has a smaller largest deviation from an even rate",
    "imbalance": "loads the operators more evenly",
}


@dataclass(frozen=True)
class Board:
    """A levelling board (heijunka). The period is cut into slots, and each product has so many cards in each."""

    slots: list[range]  # of positions, from 1
    cards: dict[str, list[int]]

    @property
    def labels(self) -> list[str]:
        return [f"{slot[0]}–{slot[-1]}" if len(slot) > 1 else str(slot[0]) for slot in self.slots]


def board(schedule: "Schedule", most_slots: int = MOST_SLOTS) -> Board:
    """With the runners first and the strangers last."""
    length = len(schedule.sequence)
    size = math.ceil(length / most_slots)
    slots = [range(first + 1, min(first + size, length) + 1) for first in range(0, length, size)]
    counts = [Counter(schedule.sequence[slot[0] - 1 : slot[-1]]) for slot in slots]
    products = sorted(schedule.period.products, key=lambda product: -schedule.period.units[product])
    return Board(slots, {product: [count[product] for count in counts] for product in products})


def claim(schedule: "Schedule") -> Conclusion:
    """What is proven of the sequence. The bound is rounded down and the gap up."""
    aim, name, bound = _AIMS[schedule.objective], schedule.objective, schedule.exact_bound
    if schedule.status == "optimal":
        return Conclusion("Proven best", f"No sequence of these units {aim}.")
    if schedule.result and not schedule.design:
        return Conclusion("A level sequence", "The plant has no design, so the sequence takes no account of the work.")
    if not bound or schedule.gap is None:
        return Conclusion("The best sequence found", f"There may be one that {aim}.")
    least = f"None has {'an' if name == 'imbalance' else 'a'} {name} below {number(bound, 4, down=True)}"
    return Conclusion("The best sequence found", f"{least}, so a better one gains at most {gap_percent(schedule.gap)}.")


def period_words(schedule: "Schedule") -> list[str]:
    """How the period stands for the demand."""
    period = schedule.period
    words = [f"A period is {counted(period.length, 'unit')} of {counted(len(period.products), 'product')}."]
    if period.repeats != 1:
        words.append(f"The demand is {number(period.repeats, 4)} periods.")
    if period.error:
        words.append(f"Rounding to whole units gives {gap_percent(float(period.error))} of them to the wrong product.")
    elif period.repeats != 1:
        words.append("The mix is exact.")
    if rare := period.left_out:
        named = listed([*rare[:MOST_NAMED], *([f"{len(rare) - MOST_NAMED:,} more"] if rare[MOST_NAMED:] else [])])
        words.append(f"Too rare to appear, and to be fitted in between periods: {named}.")
    return words


def station_words(schedule: "Schedule") -> list[str]:
    """What the sequence has done to the stations, and what it asks of them."""
    if not schedule.result or (loads := schedule.loads) is None:
        return []
    words = ["Machines have changed operators to suit the sequence; the cells are the same."] * schedule.rebalanced
    cycle, means = float(schedule.result.problem.cycle_time), loads.mean(axis=1)
    if over := int((means > cycle * (1 + 1e-9)).sum()):
        most = gap_percent(float(means.max()) / cycle - 1)
        words.append(f"The rounded mix leaves {counted(over, 'operator')} over the cycle time, by up to {most}.")
    return words


def overloads(schedule: "Schedule") -> Listing | None:
    """The worst overload, against that of batches on the same stations."""
    mixed, batched = schedule.overload, schedule.batch_overload
    if not (schedule.result and mixed and batched):
        return None
    time = UnitNames.of(schedule.result).time

    def worst(amount: float, station: int) -> str:
        return f"{time(amount)} (operator {station})" if amount else "none"

    rows = [
        ("In one cycle", *(worst(each.peak, each.peak_station) for each in (mixed, batched))),
        ("Over cycles in a row", *(worst(each.backlog, each.backlog_station) for each in (mixed, batched))),
    ]
    return Listing(("Worst overload", ">This sequence", ">Each product in one batch"), rows)


def mix(schedule: "Schedule", most: int) -> Listing:
    """The products whose share the period has most wrong."""
    period = schedule.period
    wanted = {product: demand / period.repeats for product, demand in period.demand.items()}
    worst = sorted(wanted, key=lambda product: -abs(period.units[product] - wanted[product]))
    rows = [
        (
            NameList([product]),
            number(period.demand[product]),
            str(period.units[product]),
            percent(wanted[product] / period.length, 2),
            percent(period.units[product] / period.length, 2),
        )
        for product in worst[:most]
    ]
    note = f"And {counted(len(worst) - most, 'closer product')}. The workbook has all." if worst[most:] else ""
    return Listing(("Product", ">Demand", ">Units in a period", ">Share of demand", ">Share of period"), rows, note)
