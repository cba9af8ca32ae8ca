"""Reads a plant from its tables."""

import csv
from collections import defaultdict
from collections.abc import Mapping
from fractions import Fraction
from pathlib import Path
from typing import Any

from ..plant import MachineType, Operation, Plant, Product
from ..settings import Settings


def read_plant(path: str | Path, *, time_unit: str | None = None, columns: Mapping[str, str] | None = None) -> Plant:
    """The plant in a folder of CSV files."""
    path = Path(path)
    routings = defaultdict(list)
    for row in _rows(path / "operations.csv"):
        routings[row["product"]].append(row)
    listed = {row["product"]: row for row in _rows(path / "products.csv")}
    products = tuple(_product(name, listed.get(name, rows[0]), rows) for name, rows in routings.items())
    types = dict.fromkeys(operation.machine for product in products for operation in product.operations)
    settings = {row["setting"]: _setting(row["setting"], row["value"]) for row in _rows(path / "settings.csv")}
    return Plant(
        products=products, machines=tuple(map(MachineType, types)), settings=Settings(**settings), name=path.name
    )


def _rows(path: Path) -> list[dict[str, str]]:
    lines = path.read_text(encoding="utf-8").splitlines() if path.exists() else []
    return [{name.lower(): value for name, value in row.items()} for row in csv.DictReader(lines)]


def _setting(name: str, value: str) -> Any:
    return value if value[0].isalpha() else int(value) if name[:4] in ("min_", "max_") else Fraction(value)


def _product(name: str, facts: dict[str, str], rows: list[dict[str, str]]) -> Product:
    position = {row.get("step"): index for index, row in enumerate(rows)}
    if any(row.get("after") for row in rows):
        after = [tuple(position[step] for step in row["after"].split()) for row in rows]
    else:
        after = [(index - 1,) if index else () for index in range(len(rows))]
    operations = tuple(Operation(row["machine"], Fraction(row["time"]), a) for row, a in zip(rows, after, strict=True))
    cost = Fraction(facts.get("transport_cost", 1))
    return Product(name, Fraction(facts["demand"]), operations, cost, facts.get("family"))
