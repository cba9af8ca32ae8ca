"""The answers to what-if questions, in words and tables."""

from fractions import Fraction

from ...instances.numbers import write_number
from ..whatif import Advice, Improvement, Loosening, Point, Tradeoff
from ..wording import counted, percent, plain_number
from .layout import heading, say, table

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
    before, after = improvement.start_cost, improvement.result.exact_cost
    if after is None:
        say("There is no new design to compare it with.")
        return
    say("The start has no cost to compare with." if before is None else _saving(before, after))
    moves = improvement.moves
    say(f"{counted(len(moves), 'machine')} move{'s' * (len(moves) == 1)}:" if moves else "No machine moves.")
    if moves:
        first = 0 if moves[0].campaign else 1
        rows = ([move.campaign, move.machine, move.old_cell, move.new_cell][first:] for move in moves)
        table([">Campaign", "Machine", ">From cell", ">To cell"][first:], rows)


def _saving(before: Fraction, after: Fraction) -> str:
    if before == after:
        return f"No saving and no extra cost: the start costs {plain_number(before)} too."
    share = f" ({percent(float(abs(before - after) / before))})" if before > 0 else ""
    change = "Saving" if after < before else "Extra cost"
    return f"{change} {plain_number(abs(before - after))}{share}: from {plain_number(before)} to {plain_number(after)}."


def show_advice(advice: Advice) -> None:
    heading("What to loosen")
    if not advice.loosenings:
        unsettled = "No single change was found to give a design in the time that was left."
        say("No single limit is enough: loosen two or more." if advice.complete else unsettled)
        return
    first, *others = advice.loosenings
    say(f"{_sentence(first)}. Solving with that gave a valid design.")
    if others:
        say("Any one of these did too:")
        show_faults(tuple(map(_sentence, others)))


def _sentence(loosening: Loosening) -> str:
    setting, old, new = loosening.setting, loosening.old, loosening.new
    if not (isinstance(old, int | Fraction) and isinstance(new, int | Fraction)):
        return str(loosening).replace("drop", "Drop", 1)
    flag = f"--{setting.replace('_', '-')} {write_number(Fraction(new))}"
    doubt = "" if loosening.least else "; a smaller change may do"
    return f"{'Raise' if new > old else 'Lower'} {setting} from {_about(old)} to {_about(new)} ({flag}{doubt})"


def _about(value: int | Fraction) -> str:
    return plain_number(value) if Fraction(plain_number(value)) == value else f"about {plain_number(value)}"


def show_tradeoff(curve: Tradeoff) -> None:
    say(" the least transport cost for each number of operators", lead=f"{curve.problem.name}:")
    say()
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
        say(f"The table ends at max_stations, {most}.")
    elif last.transport == curve.least_bound:
        say(f"More operators, up to the limit of {most}, are proven to save no transport.")
    else:
        say(f"More operators, up to the limit of {most}, saved no transport in the time given.")


def _row(point: Point, highest: Fraction) -> list[object]:
    proof = _PROOF.get(point.status) or f"not proven; bound {plain_number(point.bound or 0, down=True)}"
    if point.transport is None or point.cost is None:
        return [point.operators, "-", "-", proof, ""]
    bar = "#" * round(_BAR * point.transport / (highest or 1))
    return [point.operators, plain_number(point.transport), plain_number(point.cost), proof, bar]
