"""A schedule in words and tables, as `sequence` ends."""

import textwrap

from ..report import sequence as words
from ..report.units import UnitNames
from ..sequencing import Schedule
from ..wording import plain_number
from .display import say, table
from .summary import STYLES, show_design, show_verdict

_WIDTH, _MOST_LINES = 100, 12


def show_schedule(schedule: Schedule, *, full: bool) -> None:
    result = schedule.result
    if result:
        show_verdict(result, result.problem.name)
    say(f" {words.claim(schedule).meaning}", lead=f"Sequence: {schedule.status}.", style=STYLES[schedule.status])
    _paragraph(" ".join(words.period_words(schedule) + words.station_words(schedule)))
    say()
    lines = textwrap.wrap(
        ", ".join(name.replace(" ", "\0") for name in schedule.sequence), _WIDTH, break_on_hyphens=False
    )
    for line in lines if full else lines[:_MOST_LINES]:
        say(line.replace("\0", " "))
    if not full and lines[_MOST_LINES:]:
        say("and more, which --verbose shows")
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


def _paragraph(text: str) -> None:
    for line in textwrap.wrap(text, _WIDTH):
        say(line)
