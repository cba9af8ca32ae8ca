"""A route in one cell: Saw > Lathe, with its times in another cell or in the same: Saw (0.5) > Lathe (3)."""

import re
from collections.abc import Iterator

from ...grids.cells import Cell, Unreadable, shown
from ...schema import MACHINE, OPERATOR_TIME, PRODUCT, SETUP_TIME, STEP, TIME, Column
from ..header_row import Header
from ..matching import matches_of
from .lengthening import lengthened

_SEPARATORS = [
    re.compile(rf"\s*(?:{pattern})\s*(?![^(\[]*[)\]])")
    for pattern in (
        r"[-=]*>+|[→⇒➔»]",
        r"\n",
        ";",
        r"\|",
        r",\s|(?<!\d),|,(?!\d)",
        r"\s[-–/+]\s",
        ",",
        "[-–]",
        "/",
        r"\+",
        r"\s",
    )
]
_ONE_TIME = re.compile(r"[\d.,:]+(?: ?[^\W\d_][^\d;>|,]*)?")
_ONE_NUMBER = re.compile(
    r"\d*[.,]?\d+|\d{1,3}(?:[.,' ]\d{3})+(?:[.,]\d+)?|\d+ ?/ ?\d+|[\d:]+|(?:[\d.,]++ ?[^\W\d_]++\.? ?){1,3}\d*"
)
_WITH_TIME = re.compile(r"(.*?\S)\s*(?:[(\[]\s*(\d[^()\[\]]*)[)\]]|[:=@]\s*(\d.*)|\s([\d.,:]+(?: ?[^\W\d_]+)?))")
_LONGEST = 5000  # characters of a route
_MISCOUNTED = Unreadable("a list with more or fewer values than the route has machines", "Give one for each machine.")


def from_routes(header: Header) -> Header | None:
    if PRODUCT not in header.named:
        return None
    named = [each.position for column in (MACHINE, STEP) for each in header.named.get(column, ())]
    routes = [at for at, text in enumerate(header.texts) if "route" in matches_of(text)]
    for position in dict.fromkeys([*routes, *named]):
        found = _with_lists(header, position) if TIME in header.named else _with_times_inside(header, position)
        if found:
            return found
    return None


def _with_lists(header: Header, route: int) -> Header | None:
    columns = {
        each: header.named[each][0].position for each in (TIME, OPERATOR_TIME, SETUP_TIME) if each in header.named
    }
    pairs = [(shown(row[route]), row[columns[TIME]]) for row in header.sample if max(route, columns[TIME]) < len(row)]
    is_route = "route" in matches_of(header.texts[route])  # whose 30/180 is no fraction
    lists = [
        (names, times)
        for names, times in pairs
        if isinstance(times, str) and times and (is_route or not _ONE_NUMBER.fullmatch(times))
    ]

    def fits(between_names: re.Pattern[str], between_times: re.Pattern[str]) -> int:
        counts = ((len(_split(between_names, names)), _times(between_times, times)) for names, times in lists)
        return sum(count == len(times) > 1 for count, times in counts)

    if not lists:
        return None
    between_names, between_times = max(
        ((a, b) for a in _SEPARATORS for b in (a, *_SEPARATORS)), key=lambda ab: fits(*ab)
    )
    if not fits(between_names, between_times):
        return None

    def values(cell: Cell, count: int) -> list[Cell]:
        if cell == "" or isinstance(cell, Unreadable):
            return [cell] * count
        found = _times(between_times, shown(cell)) if count > 1 or not _ONE_NUMBER.fullmatch(shown(cell)) else [cell]
        return [*found] if len(found) == count else [_MISCOUNTED] * count

    def split(row: list[Cell]) -> Iterator[tuple[Cell, ...]]:
        names = _split(between_names, shown(row[route])) or [""]
        return zip(names, *(values(row[position], len(names)) for position in columns.values()), strict=True)

    added: list[tuple[Column | None, str]] = [
        (each, header.texts[at]) for each, at in ({MACHINE: route} | columns).items()
    ]
    return lengthened(header, "a route in each cell", added, [route, *columns.values()], split)


def _with_times_inside(header: Header, route: int) -> Header | None:
    texts = [text for text in map(shown, header.values(route)) if len(text) <= _LONGEST]

    def fits(separator: re.Pattern[str]) -> int:
        routes = (_split(separator, text) for text in texts)
        return sum(len(steps) > 1 and all(map(_WITH_TIME.fullmatch, steps)) for steps in routes)

    separator = max(_SEPARATORS, key=fits)
    if not fits(separator):
        return None

    def split(row: list[Cell]) -> Iterator[tuple[Cell, Cell]]:
        for step in _split(separator, shown(row[route])):
            match = _WITH_TIME.fullmatch(step) if len(step) <= _LONGEST else None
            yield (match[1], "".join(match.groups("")[1:]).strip()) if match else (step, "")

    added = [(MACHINE, header.texts[route]), (TIME, header.texts[route])]
    return lengthened(header, "a route with its times in each cell", added, [route], split)


def _split(separator: re.Pattern[str], text: str) -> list[str]:
    return [piece for piece in separator.split(text) if piece] if len(text) <= _LONGEST else [text]


def _times(separator: re.Pattern[str], text: str) -> list[str]:
    """The times in a list, or none if it holds anything else."""
    pieces = _split(separator, text)
    return pieces if all(_ONE_TIME.fullmatch(piece) or _ONE_NUMBER.fullmatch(piece) for piece in pieces) else []
