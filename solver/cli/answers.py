"""The answers to what-if questions, in words and tables."""

from fractions import Fraction

from ..whatif import Advice, Improvement, Point, Tradeoff
from ..wording import counted, plain_number, staffed
from .display import heading, say, table

_BAR = 24
_PROOF = {"optimal": "proven", "infeasible": "proven impossible", "unknown": "no design found"}


def show_faults(faults: tuple[str, ...]) -> None:
    for fault in faults:
        say(f"- {fault}")


def show_improvement(improvement: Improvement, *, full: bool) -> None:
    heading("Against the start")
    if faults := improvement.start_faults:
        say(f"The start breaks {counted(len(faults), 'rule')}:")
        show_faults(faults if full or len(faults) <= 6 else (*faults[:5], f"and {len(faults) - 5} more"))
    say(improvement)
    if improvement.result.cost is None:
        return
    moves = improvement.moves
    say(f"{counted(len(moves), 'machine')} move{'s' * (len(moves) == 1)}:" if moves else "No machine moves.")
    if moves:
        first = 0 if moves[0].campaign else 1
        rows = ([move.campaign, move.machine, move.old_name or move.old_cell, move.new_cell][first:] for move in moves)
        table([">Campaign", "Machine", ">From cell", ">To cell"][first:], rows)


def show_advice(advice: Advice) -> None:
    heading("What to loosen")
    say(advice)
    if others := advice.loosenings[1:]:
        say("Any one of these did too:")
        show_faults(tuple(other.instruction for other in others))


def show_tradeoff(curve: Tradeoff) -> None:
    say(" the least transport cost for each number of operators", lead=f"{curve.problem.name}:")
    say()
    if not curve.points:
        say("No design was found: the time was up before stages 1-3 were finished. Raise --time-limit.")
        return
    highest = max(point.transport or Fraction(0) for point in curve.points)
    table([">Operators", ">Transport", ">Cost", "Proof", ""], (_row(point, highest) for point in curve.points))
    say()
    last, most, cheapest = curve.points[-1], curve.problem.limits.max_stations, curve.cheapest
    if cheapest is None:
        verdict = "exists" if last.status == "infeasible" else "was found"
        say(f"No design {verdict} with up to {counted(last.operators, 'operator')}. `ucell solve` may say why.")
        return
    price = (
        f"Cost adds {plain_number(curve.problem.station_cost)} for each operator above {curve.problem.fewest_stations}"
    )
    say(f"{price}, and is lowest here with {cheapest.operators}.")
    if last.operators >= most:
        say(f"The table ends at max_stations, which allows {staffed(most)}.")
    elif curve.levels_off:
        say(f"More operators, up to the limit of {most}, are proven to save no transport.")
    else:
        say(f"More operators, up to the limit of {most}, saved no transport in the time given.")


def _row(point: Point, highest: Fraction) -> list[object]:
    proof = _PROOF.get(point.status) or f"not proven; bound {plain_number(point.bound or 0, down=True)}"
    if point.transport is None or point.cost is None:
        return [point.operators, "-", "-", proof, ""]
    bar = "#" * round(_BAR * point.transport / (highest or 1))
    return [point.operators, plain_number(point.transport), plain_number(point.cost), proof, bar]
