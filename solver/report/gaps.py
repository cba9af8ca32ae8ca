"""An open gap, by number of operators: which are ruled out, and what each other might save at most."""

from collections.abc import Iterator
from fractions import Fraction
from itertools import groupby

from ..solving.result import Result
from ..wording import counted, gap_percent, number
from .listings import Listing
from .units import UnitNames

MOST_ROWS = 12


def least_costs(result: Result) -> Iterator[tuple[int, Fraction | None]]:
    """For each number of operators, a cost that no design with so many beats, or None if there is no such design.

    It ends at the first number above the design's that is ruled out for good.
    """
    problem, known, used = (
        result.problem,
        result.bounds_by_stations,
        len(result.design.stations if result.design else ()),
    )
    last = max(known, default=None)
    for count in range(max(1, problem.fewest_stations), problem.limits.max_stations + 1):
        least = max(result.exact_bound or Fraction(0), problem.station_cost * (count - problem.fewest_stations))
        if count in known:
            own = known[count]
            yield count, None if own is None else max(least, own)
            continue
        if last is not None and count > last:
            least = max(least, (known[last] or 0) + problem.station_cost * (count - last))
        yield count, least
        if count > max(used, last or 0) and least >= (result.exact_cost or 0):
            return


def is_open(result: Result) -> bool:
    return bool(result.status == "feasible" and result.design and result.exact_bound)


def one_fewer(result: Result) -> str:
    """What a design with one operator fewer might save."""
    if not (is_open(result) and result.design and result.exact_cost):
        return ""
    fewer, least = len(result.design.stations) - 1, dict(least_costs(result))
    if fewer not in least:
        return "The work does not fit one operator fewer."
    if (bound := least[fewer]) is None:
        return "No design has one operator fewer."
    if bound >= result.exact_cost:
        return "One operator fewer would save nothing."
    return f"One operator fewer is not ruled out, and might save at most {_saving(result, bound)}."


def listing(result: Result) -> Listing:
    problem, cost, units = result.problem, result.exact_cost or Fraction(0), UnitNames.of(result)
    used, least = len(result.design.stations if result.design else ()), list(least_costs(result))
    rows = [(f"Fewer than {least[0][0]:,}", "–", "Ruled out: the work does not fit")] if least[0][0] > 1 else []

    def group(entry: tuple[int, Fraction | None]) -> object:
        """Far from the design's own number, those that are open share a row, with the least of their bounds."""
        count, bound = entry
        if count == used:
            return "own"
        if bound is None or bound >= cost:
            return bound is None
        return bound if abs(count - used) <= MOST_ROWS // 4 else "far"

    for _, entries in groupby(least, group):
        counts, bounds = zip(*entries, strict=True)
        bound = None if bounds[0] is None else min(bounds)
        label = " to ".join(dict.fromkeys(f"{count:,}" for count in (counts[0], counts[-1])))
        if counts[-1] == least[-1][0] < problem.limits.max_stations:
            label = f"{counts[0]:,} or more"
        if bound is None:
            rows.append((label, "–", "Ruled out: no such design keeps the limits"))
        elif bound >= cost:
            meaning = "This design is the best with so many" if used in counts else "Ruled out: it would save nothing"
            rows.append((label, units.cost(cost, down=True), meaning))
        else:
            subject = "As in this design. Another" if used in counts else "Open: it"
            rows.append((label, units.cost(bound, down=True), f"{subject} might save at most {_saving(result, bound)}"))
    note = f"The limits allow at most {counted(problem.limits.max_stations, 'operator')}."
    if result.preparation and result.preparation.shared_operators:
        note += " Those of shared machines are not counted here."
    return Listing(("Operators", ">No design costs less than", "So"), rows, note)


def _saving(result: Result, bound: Fraction) -> str:
    """Rounded up."""
    cost = result.exact_cost or Fraction(1)
    amount = number(bound - cost, 4, down=True).lstrip("-")
    return f"{amount} {UnitNames.of(result).of_cost} ({gap_percent(float(1 - bound / cost))})"
