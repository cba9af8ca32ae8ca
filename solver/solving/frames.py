"""Results and preparations as pandas DataFrames."""

from collections.abc import Iterable, Sequence
from typing import Any

import pandas as pd

from ...instances.model.design import Design
from ...instances.model.numbers import write_number
from ...instances.model.problem import Problem
from ..stages.preparation import Preparation, is_decimal
from .result import Result

Tables = dict[str, pd.DataFrame]

_COUNT_COLUMNS = "type workload capacity needed present count to_buy spare utilisation role operators"


def result_tables(result: Result) -> Tables:
    """Every table that applies. Without a design, its tables have columns but no rows."""
    stages = preparation_tables(result.preparation) if result.preparation else {}
    if not result.campaigns:
        return _design_tables(result) | stages
    parts = [_design_tables(campaign) for campaign in result.campaigns]
    return {name: _by_campaign([part[name] for part in parts]) for name in parts[0]} | stages


def preparation_tables(preparation: Preparation) -> Tables:
    counts = (count.to_dict() for count in preparation.machines)
    machines = _frame(_COUNT_COLUMNS, ([count[name] for name in _COUNT_COLUMNS.split()] for count in counts))
    lots = (
        (lot.id, lot.product, float(lot.units), machine, float(work))
        for lot in preparation.lots
        for machine, work in lot.work.items()
    )
    return {
        "machines": machines.astype(dict.fromkeys(("present", "to_buy", "spare", "operators"), "Int64")),
        "lots": _frame("lot product units machine work", lots),
        "backflow": _frame("from to units", ((a.source, a.target, float(a.units)) for a in preparation.backflow)),
    }


def _design_tables(result: Result) -> Tables:
    problem, design = result.problem, result.design or Design(())
    cell_of = {machine: number for number, cell in enumerate(design.cells, 1) for machine in cell}
    type_of = {machine.id: machine.type for machine in problem.machines}
    places = (
        (number, side, machine, cell_of[machine], float(problem.times[machine]))
        for number, station in enumerate(design.stations, 1)
        for side, machines in (("front", station.front), ("back", station.back))
        for machine in machines
    )
    crossing = (
        (a, b, cell_of[a], cell_of[b], float(cost))
        for a, b, cost in problem.transport
        if cost and cell_of.get(a) != cell_of.get(b)
    )
    tables = {
        "cells": _frame("cell machine type", ((cell, machine, type_of[machine]) for machine, cell in cell_of.items())),
        "stations": _frame("station side machine cell time", places),
        "loads": _frame("station load idle cells", _loads(problem, design, cell_of)),
        "flows": _frame("machine other_machine cell other_cell cost", sorted(crossing, key=lambda row: -row[-1])),
        "metrics": _frame("metric value", result.metrics.items()),
    }
    if result.preparation:
        lots = {lot.id: lot for lot in result.preparation.lots}
        members = ((cell, lots[lot]) for cell, family in enumerate(result.families, 1) for lot in family)
        rows = ((cell, lot.id, lot.product, float(lot.units)) for cell, lot in members)
        tables["families"] = _frame("cell lot product units", rows)
        if result.preparation.is_free:
            routes = _routes(result.preparation, cell_of) if result.design else ()
            tables["routes"] = _frame("lot product units operation type machine cell", routes).astype({"cell": "Int64"})
    return tables


def _routes(preparation: Preparation, cell_of: dict[str, int]) -> Iterable[tuple[Any, ...]]:
    """Units that no float stands for are text, such as 100/3, so that they are read back exactly."""
    products = {product.id: product for product in preparation.plant.products}
    for lot in preparation.lots:
        units = float(lot.units) if is_decimal(lot.units) else write_number(lot.units)
        for number, (step, machine) in enumerate(zip(products[lot.product].operations, lot.route, strict=True), 1):
            yield lot.id, lot.product, units, number, step.machine, machine, cell_of.get(machine or "")


def _loads(problem: Problem, design: Design, cell_of: dict[str, int]) -> Iterable[tuple[int, float, float, int]]:
    for number, station in enumerate(design.stations, 1):
        load = sum(problem.times[machine] for machine in station.machines)
        yield number, float(load), float(problem.cycle_time - load), len({cell_of[m] for m in station.machines})


def _by_campaign(frames: Sequence[pd.DataFrame]) -> pd.DataFrame:
    rows = ((number, *row) for number, frame in enumerate(frames, 1) for row in frame.itertuples(index=False))
    return _frame(f"campaign {' '.join(frames[0].columns)}", rows)


def _frame(columns: str, rows: Iterable[Sequence[Any]]) -> pd.DataFrame:
    return pd.DataFrame(list(rows), columns=columns.split())
