"""A schedule's sheets of the workbook."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

from ...instances.tables import Sheet
from . import sequence as words

if TYPE_CHECKING:
    from ..sequencing import Schedule

_MOST_SLOTS = 200


def schedule_facts(schedule: "Schedule") -> list[tuple[str, object]]:
    said = words.claim(schedule)
    facts: list[tuple[str, object]] = [
        ("sequence", f"{said.headline}. {said.meaning}"),
        ("period", " ".join(words.period_words(schedule) + words.station_words(schedule))),
        *schedule.exact.items(),
    ]
    for name, overload in (("", schedule.overload), (", in batches", schedule.batch_overload)):
        if overload:
            facts.append((f"worst overload in one cycle{name}", overload.peak))
            facts.append((f"worst overload over cycles in a row{name}", overload.backlog))
    return facts


def schedule_sheets(schedule: "Schedule") -> Iterator[Sheet]:
    yield Sheet("sequence", ("position", "product"), list(enumerate(schedule.sequence, 1)))
    board = words.board(schedule, _MOST_SLOTS)
    rows = [(product, *(count or None for count in cards)) for product, cards in board.cards.items()]
    yield Sheet("board", ("product", *board.labels), rows, notes={"product": "The units to start, from left to right."})
    mix = schedule.tables["mix"]
    notes = {"units": "In one period.", "made": "By repeating the period.", "error": "Made, less the demand."}
    yield Sheet("mix", list(mix.columns), list(mix.itertuples(index=False)), notes=notes)
    if (loads := schedule.loads) is not None:
        header = ("cycle", "product started", *(f"station {number}" for number in range(1, len(loads) + 1)))
        cycles = enumerate(zip(schedule.sequence, loads.T.tolist(), strict=True), 1)
        yield Sheet("cycle_loads", header, [(cycle, product, *work) for cycle, (product, work) in cycles])
