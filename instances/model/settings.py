"""The settings that a plant's table, a keyword or a flag can give."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, fields, replace
from fractions import Fraction
from functools import partial
from typing import Any, Literal

from ..errors import Fault, Faults, InputError, did_you_mean, quote
from .groups import parse_groups, parse_id
from .numbers import parse_count, parse_number, parse_share

# Each limit, with the least value that means anything.
LEAST_LIMITS = {
    "min_cells": 0,
    "max_cells": 1,
    "min_cell_size": 0,
    "max_cell_size": 1,
    "max_stations": 1,
    "max_cells_per_station": 1,
    "max_shared_stations_per_cell": 0,
}
TIME_SETTINGS = ("horizon", "cycle_time")
FLOOR_SETTINGS = ("hall_length", "hall_width", "aisle", "walking_speed")  # in metres, and metres a second
MAX_CURRENCY_LENGTH = 20
REQUIRED_SETTINGS = {  # of a plant
    "horizon": "the working time in which the demand is made, in the unit of the operations' times",
    "station_cost": "what one more operator costs over the horizon, in the unit of the transport costs",
}


@dataclass(frozen=True, kw_only=True)
class Settings:
    """What the user chose. None means that they left it to the default."""

    horizon: Fraction | None = None
    station_cost: Fraction | None = None
    cycle_time: Fraction | None = None
    min_cells: int | None = None
    max_cells: int | None = None
    min_cell_size: int | None = None
    max_cell_size: int | None = None
    max_stations: int | None = None
    max_cells_per_station: int | None = None
    max_shared_stations_per_cell: int | None = None
    transport: Literal["pairs", "moves"] | None = None
    cycles: Literal["backflow", "duplicate", "split"] | None = None
    cell_rule: Literal["default", "al-kattan"] | None = None
    time_unit: Literal["seconds", "minutes", "hours", "days"] | None = None
    together: tuple[tuple[str, ...], ...] = ()
    apart: tuple[tuple[str, ...], ...] = ()
    setups: Literal["count", "ignore"] | None = None
    max_load: Fraction | None = None
    currency: str | None = None
    routing: Literal["levelled", "free"] | None = None
    sharing: Literal["any", "linked"] | None = None
    hall_length: Fraction | None = None
    hall_width: Fraction | None = None
    aisle: Fraction | None = None
    walking_speed: Fraction | None = None

    def given(self) -> dict[str, Any]:
        """The settings that the user chose, by name."""
        values = {field.name: getattr(self, field.name) for field in fields(self)}
        return {name: value for name, value in values.items() if value not in (None, ())}

    def updated(self, newer: "Settings") -> "Settings":
        """These settings under newer ones, which win. Groups add up, so that a what-if keeps the standing rules."""
        groups = {
            "together": tuple(dict.fromkeys(self.together + newer.together)),
            "apart": tuple(dict.fromkeys(self.apart + newer.apart)),
        }
        return replace(self, **(newer.given() | groups))


def parse_settings(values: Mapping[str, object], place: str = "") -> Settings:
    """Settings from text, numbers or lists. Names may be in any case, with spaces or hyphens; None means left out."""
    parsed: dict[str, Any] = {}
    with Faults() as faults:
        for key, value in values.items():
            name = setting_name(key)
            where = f"{place}, {name}" if place else name
            if name not in _PARSERS:
                remedy = did_you_mean(name, _PARSERS, f"The settings are {', '.join(_PARSERS)}.")
                faults.add(place or "settings", f"there is no setting {quote(key)}", remedy)
            elif name in parsed:
                faults.add(where, "it is set twice", "Keep one value.")
            elif value is not None:
                with faults.gather():
                    parsed[name] = _PARSERS[name](value, where)
    return Settings(**parsed)


def not_given(name: str) -> Fault:
    """The fault of a plant that lacks one of the `REQUIRED_SETTINGS`."""
    remedy = f"Give {REQUIRED_SETTINGS[name]}: in the settings table, or as --{name.replace('_', '-')}."
    return Fault(name, "it is not given", remedy)


def setting_name(key: object) -> str:
    """`Max cell size` and `max-cell-size` are both `max_cell_size`."""
    return re.sub(r"[\s_-]+", "_", str(key).strip().casefold())


def parse_choice(choices: tuple[str, ...], aliases: Mapping[str, str], value: object, place: str) -> str:
    """One of some words, in any case."""
    word = setting_name(value).replace("_", "-")
    if (choice := aliases.get(word, word)) in choices:
        return choice
    remedy = f"Choose {', '.join(choices[:-1])} or {choices[-1]}."
    raise InputError(Fault(place, f"{quote(value)} is not one of its values", remedy))


def parse_sharing(value: object, place: str) -> str:
    return parse_choice(("any", "linked"), {}, value, place)


def _parse_currency(value: object, place: str) -> str:
    text = " ".join(parse_id(value, place).split())
    if len(text) > MAX_CURRENCY_LENGTH or not text.isprintable():
        remedy = f"Give a sign or a code such as EUR, in at most {MAX_CURRENCY_LENGTH} visible characters."
        raise InputError(Fault(place, f"{quote(value)} is not a currency", remedy))
    return text


_UNITS = {"seconds": "s sec secs second", "minutes": "min mins minute", "hours": "h hr hrs hour", "days": "d day"}
_UNIT_ALIASES = {alias: unit for unit, aliases in _UNITS.items() for alias in aliases.split()}

_PARSERS: dict[str, Callable[[object, str], object]] = {
    "horizon": partial(parse_number, positive=True),
    "station_cost": parse_number,
    "cycle_time": partial(parse_number, positive=True),
    **{name: partial(parse_count, least=least) for name, least in LEAST_LIMITS.items()},
    "transport": partial(parse_choice, ("pairs", "moves"), {}),
    "cycles": partial(parse_choice, ("backflow", "duplicate", "split"), {}),
    "cell_rule": partial(parse_choice, ("default", "al-kattan"), {"alkattan": "al-kattan"}),
    "time_unit": partial(parse_choice, tuple(_UNITS), _UNIT_ALIASES),
    "together": parse_groups,
    "apart": parse_groups,
    "setups": partial(parse_choice, ("count", "ignore"), {}),
    "max_load": parse_share,
    "currency": _parse_currency,
    "routing": partial(parse_choice, ("levelled", "free"), {"leveled": "levelled"}),
    "sharing": parse_sharing,
    **dict.fromkeys(FLOOR_SETTINGS, partial(parse_number, positive=True)),
}

SETTING_NAMES = tuple(_PARSERS)
