"""A schedule in words and tables, as `sequence` ends."""

from ..report import sequence as words
from ..report.units import UnitNames
from ..sequencing import Schedule
from ..wording import plain_number
from .display import say, table, within_a_screen
from .summary import STYLES, show_design, show_verdict

_WIDTH = 100


def show_schedule(schedule: Schedule, *, full: bool) -> None:
    with within_a_screen(unless=full):
        _show(schedule, full)


def _show(schedule: Schedule, full: bool) -> None:
    result = schedule.result
    if result:
        show_verdict(result, result.problem.name)
    say(f" {words.claim(schedule).meaning}", lead=f"Sequence: {schedule.status}.", style=STYLES[schedule.status])
    say(" ".join(words.period_words(schedule) + words.station_words(schedule)))
    say()
    width = max(map(len, schedule.period.products)) + 2
    step = max((count for count in (1, 2, 4, 5, 10, 20) if count * width <= _WIDTH - 6), default=1)
    rows = [(first + 1, schedule.sequence[first : first + step]) for first in range(0, len(schedule.sequence), step)]
    table([">Unit", "Products, in order"], rows)
    say()
    for name, value in schedule.exact.items():
        unit = f" {UnitNames.of(result).of_time}" if result and name == "imbalance" else ""
        say(f"{name.capitalize():11}{plain_number(value)}{unit}")
    if overloads := words.overloads(schedule):
        say()
        table(overloads.headers, overloads.rows)
    if full and result:
        say()
        show_design(result, full=full)
    say()
    say(f"{'Interrupted' if schedule.interrupted else 'Finished'} after {schedule.seconds:.2f} s")
