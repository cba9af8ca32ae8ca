"""A result as a workbook: its verdict, a sheet for each of its tables, and its settings."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import pandas as pd

from ...instances.model.groups import write_groups
from ...instances.tables import TEXT_FORMAT, Sheet, workbook_bytes
from ..solving.result import Result
from .flows import FromTo
from .headroom import Headroom
from .plans import plan_facts
from .proposal import Proposal
from .sequence_sheets import schedule_facts, schedule_sheets
from .settings import chosen_settings
from .verdict import verdict

if TYPE_CHECKING:
    from ..sequencing import Schedule
    from ..whatif import Advice, Improvement

MOST_ROWS = 1_048_575  # what a spreadsheet holds below its header
_FORMATS = {
    "machine": TEXT_FORMAT,
    "utilisation": "0.0%",
    "walking": "0.0%",
}  # as text, a machine such as 007 can be typed in
_DERIVED = "Only for you to read: ucell check ignores it."
_NOTES = {
    "cells": {"cell": "To move a machine, change its cell here. Then run ucell check on this file.", "type": _DERIVED},
    "stations": {
        "station": "One operator. Numbered from the mouth of the U. "
        "Delete this sheet to have ucell check find the stations.",
        "side": "front: on the way into the U. back: on the way out.",
        "time": _DERIVED,
    },
    "routes": {
        "lot": "Units of one product that all take the same machines. To split a product further, add a lot.",
        "operation": "Its place among the product's operations, from 1.",
        "machine": "To reroute a lot, name another machine of the type. Empty for an outside operation.",
        "type": _DERIVED,
        "cell": _DERIVED,
    },
    "loads": {"cells": "How many cells the station serves."},
    "positions": {"x": "Metres from the hall's corner to the machine's nearest one. Its length runs along x."},
    "walks": {"work": "A share of the cycle, as is walking."},
}


def demands_workbook(schedule: "Schedule") -> bytes:
    return workbook_bytes([Sheet("summary", ("item", "value"), schedule_facts(schedule)), *schedule_sheets(schedule)])


def result_workbook(proposal: Proposal) -> bytes:
    result, improvement, schedule, layout = proposal.result, proposal.comparison, proposal.schedule, proposal.layout
    facts = [*_summary(result, improvement, proposal.advice), *(("warning", remark) for remark in proposal.remarks)]
    facts += schedule_facts(schedule) if schedule else []
    frames = result.tables
    if layout and layout.plan:
        frames, facts = frames | layout.tables, [*facts, *plan_facts(layout)]
    frames["stations"] = frames["stations"].drop(columns="cell")  # a second place to edit, which nothing would read
    if result.campaigns:
        frames = {"campaigns": _campaigns(result)} | frames | {"cells": _with_each_campaign(frames["cells"], result)}
    tables = [sheet for name, table in frames.items() for sheet in _sheets(name, table)]
    if improvement:
        first = 0 if result.campaigns else 1
        moves = [(move.campaign, move.machine, move.old_cell, move.new_cell)[first:] for move in improvement.moves]
        tables.append(Sheet("moves", ("campaign", "machine", "old_cell", "new_cell")[first:], moves))
    tables += [*_risks_and_flows(result), *(schedule_sheets(schedule) if schedule else ())]
    return workbook_bytes([Sheet("summary", ("item", "value"), facts), *tables, _settings(result)])


def _risks_and_flows(result: Result) -> Iterator[Sheet]:
    if result.exact_cost is None:
        return
    headroom = Headroom(result)
    kinds = (("machine", headroom.machines), ("operator", headroom.operators))
    rows = [(kind, each.name, each.where, float(each.share)) for kind, usages in kinds for each in usages]
    yield Sheet("busiest", ("kind", "name", "cell", "full"), rows, {"full": "0.0%"})
    if result.design and result.preparation:
        yield Sheet("from_to", ("from", "to", "parts"), FromTo(result).heaviest_first[:MOST_ROWS])


def _campaigns(result: Result) -> pd.DataFrame:
    rows = [
        (number, part.status, part.cost, part.bound, part.reason) for number, part in enumerate(result.campaigns, 1)
    ]
    return pd.DataFrame(rows, columns=["campaign", "status", "cost", "bound", "reason"])


def _with_each_campaign(cells: pd.DataFrame, result: Result) -> pd.DataFrame:
    """A campaign without a design gets a row with only its number, so that the others are read back as their own."""
    bare = [(number, None, None, None) for number, part in enumerate(result.campaigns, 1) if not part.design]
    rows = sorted([*cells.itertuples(index=False, name=None), *bare], key=lambda row: row[0])
    return cells if cells.empty else pd.DataFrame(rows, columns=cells.columns, dtype=object)


def _summary(result: Result, improvement: "Improvement | None", advice: "Advice | None") -> list[tuple[str, Any]]:
    said = verdict(result)
    facts = {
        "name": result.problem.name,
        "verdict": f"{said.headline}. {said.meaning}",
        **{name: getattr(result, name) for name in ("status", "cost", "bound", "gap", "method", "engine")},
        "seconds": round(result.seconds, 3),
    }
    if result.design:
        facts |= {"cells": len(result.design.cells), "stations": len(result.design.stations)}
    rows = [fact for fact in facts.items() if fact[1] is not None]
    if result.routing_note:
        rows.append(("routes", result.routing_note))
    if improvement:
        rows += [("against the start", str(improvement)), *(("start breaks", f) for f in improvement.start_faults)]
    if advice:
        rows += [("what to loosen", str(advice)), *(("or else", other.instruction) for other in advice.loosenings[1:])]
    rows += [("warning", warning) for warning in result.warnings]
    return rows


def _settings(result: Result) -> Sheet:
    rows: list[tuple[Any, ...]] = []
    for campaign, part in enumerate((result, *result.campaigns)):
        rows += [(campaign or None, each.name, each.value, each.source) for each in chosen_settings(part)]
    for name, groups in (("together", result.problem.together), ("apart", result.problem.apart)):
        rows += [(None, name, write_groups((group,)), "given") for group in groups]
    first = 0 if result.campaigns else 1
    return Sheet("settings", ("campaign", "setting", "value", "source")[first:], [row[first:] for row in rows])


def _sheets(name: str, table: pd.DataFrame) -> Iterator[Sheet]:
    """The table, continued on further sheets if one cannot hold it."""
    rows = table.astype(object).where(table.notna(), None).to_numpy().tolist()
    formats = {column: form for column in table.columns if (form := _format(column, table[column]))}
    for page, start in enumerate(range(0, max(len(rows), 1), MOST_ROWS), 1):
        title = name if page == 1 else f"{name} {page}"
        yield Sheet(title, list(table.columns), rows[start : start + MOST_ROWS], formats, _NOTES.get(name, {}))


def _format(name: str, column: "pd.Series[Any]") -> str | None:
    """Numbers get the decimals that show five digits of the largest."""
    if name in _FORMATS:
        return _FORMATS[name]
    if name == "value" or not pd.api.types.is_float_dtype(column):  # a column of values mixes shares, costs and counts
        return None
    if (column % 1 == 0).all():
        return "#,##0"
    decimals = 4 - int(f"{column.abs().max():e}".partition("e")[2])
    return "0.0000E+00" if decimals > 9 else f"#,##0.{'0' * max(2, decimals)}"
