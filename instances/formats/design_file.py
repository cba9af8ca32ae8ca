"""Reading the cells, stations and routes of a design file. Its other keys report on a run, and releases add more."""

from collections.abc import Mapping
from contextlib import suppress
from typing import Any

from ..errors import Fault, Faults, InputError, closest, quote, within
from ..model.design import Design, Route, Saved, Station
from ..model.groups import parse_id
from ..model.numbers import parse_number
from ..model.validation import entries
from .documents import parse_document

FORMAT, VERSION = "ucell-design", 1

_WITHOUT_DESIGN = ("infeasible", "unknown")
_REPORTED = ("status", "statistics", "station_cost")  # keys of the formats that are no slip for "stations"


def parse_design(text: str) -> Saved:
    """The design in a design file, or that of each campaign. Whether it suits a problem is for the audit to say."""
    document = parse_document(text, FORMAT, VERSION)
    if document.get("cells") or not document.get("campaigns"):
        return _design(document)
    designs: list[Design] = []
    with Faults() as faults:
        for number, entry in enumerate(entries(document["campaigns"], "campaigns"), 1):
            with faults.gather(), within(f"campaign {number}"):
                designs.append(_campaign(entry))
    if not any(design.cells for design in designs):
        raise InputError(_no_design(document))
    return tuple(designs)


def _campaign(entry: object) -> Design:
    """A campaign whose run found nothing has an empty design, so that the others keep their places."""
    if not isinstance(entry, Mapping):
        raise InputError(Fault("", f"{quote(entry)} is not a design", 'Write it as {"cells": [["saw", "press"]]}.'))
    return Design(()) if entry.get("status") in _WITHOUT_DESIGN and not entry.get("cells") else _design(entry)


def _design(document: Mapping[str, Any]) -> Design:
    _check_spelling(document, ("cells", "stations"), "")
    if not document.get("cells"):
        raise InputError(_no_design(document))
    cells: list[tuple[str, ...]] = []
    stations: list[Station] = []
    with Faults() as faults:
        for number, cell in enumerate(entries(document["cells"], "cells"), 1):
            with faults.gather():
                cells.append(_machines(cell, f"cell {number}"))
        for number, station in enumerate(entries(document.get("stations"), "stations"), 1):
            with faults.gather():
                stations.append(_station(station, f"station {number}"))
    with suppress(*() if "problem" in document else (InputError,)):  # levelled lots are only a report
        return Design(tuple(cells), tuple(stations), _routes(document.get("lots")))
    return Design(tuple(cells), tuple(stations))


def _routes(lots: object) -> tuple[Route, ...]:
    routes: list[Route] = []
    with Faults() as faults:
        for number, lot in enumerate(entries(lots, "lots"), 1):
            with faults.gather():
                routes.append(_route(lot, f"lot {number}"))
    return tuple(routes)


def _route(lot: object, place: str) -> Route:
    if not isinstance(lot, Mapping) or any(key not in lot for key in ("product", "units", "route")):
        remedy = 'Write it as {"product": "shaft", "units": 40, "route": ["saw#1", "lathe"]}.'
        raise InputError(Fault(place, f"{quote(lot)} is not a lot", remedy))
    units = parse_number(lot["units"], f"{place}, units", positive=True)
    exact = parse_number(lot.get("exact_units", units), f"{place}, exact_units")
    machines = (None if machine is None else parse_id(machine, place) for machine in entries(lot["route"], place))
    return Route(parse_id(lot["product"], place), exact if float(exact) == float(units) else units, tuple(machines))


def _no_design(document: Mapping[str, Any]) -> Fault:
    if document.get("status") in _WITHOUT_DESIGN:
        return Fault("", f"it holds no design, since its run ended {document['status']}", "Give a file with cells.")
    return Fault("cells", "there are none", 'List them as "cells": [["saw", "press"], ["weld"]].')


def _station(entry: object, place: str) -> Station:
    if isinstance(entry, Mapping):
        _check_spelling(entry, ("front", "back"), place)
        if "front" in entry or "back" in entry:
            return Station(*(_machines(entry.get(side), f"{place}, {side}") for side in ("front", "back")))
    raise InputError(Fault(place, f"{quote(entry)} is not a station", 'Write it as {"front": ["saw"], "back": []}.'))


def _machines(value: object, place: str) -> tuple[str, ...]:
    return tuple(parse_id(machine, place) for machine in entries(value, place))


def _check_spelling(entry: Mapping[str, object], keys: tuple[str, ...], place: str) -> None:
    """Refuse a key that looks like one that is missing."""
    others = [key for key in entry if key not in keys + _REPORTED and not key.endswith(keys)]
    for key in keys:
        if key not in entry and (slip := closest(key, others)):
            raise InputError(Fault(place, f"{quote(slip)} is not a key", f'Did you mean "{key}"?'))
