"""A route in one cell: Saw > Lathe, with its times in another cell or in the same: Saw (0.5) > Lathe (3)."""

import re
from collections.abc import Callable, Collection, Iterator
from dataclasses import replace
from itertools import chain

from ....errors import quote
from ...grids.cells import Cell, Unreadable, shown
from ...schema import MACHINE, OPERATOR_TIME, PRODUCT, SETUP_TIME, STEP, TIME, TableColumn
from ..header_row import Header, is_dash
from ..headers import Vocabulary
from ..matching import matches_of, remark_of
from .lengthening import lengthened, with_unit
from .repeated import members_of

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
_NUMBERED = re.compile(r".*\s\d+")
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

    added: list[tuple[TableColumn | None, str]] = [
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
    return _of_steps(header, "a route with its times in each cell", [route], lambda text: _split(separator, text))


def from_steps(header: Header, vocabulary: Vocabulary) -> Header | None:
    """A column for each step, with its machine and its time in one cell."""
    if PRODUCT not in header.named or TIME in header.named:
        return None
    members = members_of(header, vocabulary)
    positions = [each.position for each in max(members.get(MACHINE, []), members.get(STEP, []), key=len)]
    texts = [shown(cell) for at in positions for cell in header.values(at) if not is_dash(cell)]
    if len(positions) < 2 or 2 * sum(_timed(text)[1] != "" for text in texts) <= len(texts):
        return None
    return _of_steps(header, "a step with its time in each cell", positions, lambda text: [text])


def _of_steps(header: Header, shape: str, positions: list[int], steps_in: Callable[[str], list[str]]) -> Header:
    remarks = {at: f"({remark_of(header.texts[at])})" for at in positions}
    is_alike = len(set(remarks.values())) == 1

    def split(row: list[Cell]) -> Iterator[tuple[Cell, Cell]]:
        for at in (at for at in positions if not is_dash(row[at])):
            for machine, time in map(_timed, steps_in(shown(row[at]))):
                yield machine, time if is_alike else with_unit(time, remarks[at])

    text = header.texts[positions[0]]
    found = lengthened(header, shape, [(MACHINE, text), (TIME, text if is_alike else TIME.name)], positions, split)
    steps = [
        step for at in positions for cell in header.values(at) if not is_dash(cell) for step in steps_in(shown(cell))
    ]
    bare = [step for step in steps if not re.search(r"[(\[:=@]", step)]
    if bare and all(map(_NUMBERED.fullmatch, bare)):
        doubt = f"in {quote(bare[0])} and the like, the number is read as the time. If it is not, add the times."
        return replace(found, doubt=doubt)
    return found


def _timed(step: str) -> tuple[str, str]:
    match = _WITH_TIME.fullmatch(step) if len(step) <= _LONGEST else None
    return (match[1], "".join(match.groups("")[1:]).strip()) if match else (step, "")


def machines_in(route: str, known: Collection[str]) -> list[str]:
    """The names in a route, if some separator parts it into known ones. Their letter case does not count."""
    names = {name.casefold(): name for name in known}
    ways = chain([[route]], (_split(separator, route) for separator in _SEPARATORS))
    pieces = next((way for way in ways if all(piece.casefold() in names for piece in way)), [])
    return [names[piece.casefold()] for piece in pieces]


def _split(separator: re.Pattern[str], text: str) -> list[str]:
    return [piece for piece in separator.split(text) if piece] if len(text) <= _LONGEST else [text]


def _times(separator: re.Pattern[str], text: str) -> list[str]:
    """The times in a list, or none if it holds anything else."""
    pieces = _split(separator, text)
    return pieces if all(_ONE_TIME.fullmatch(piece) or _ONE_NUMBER.fullmatch(piece) for piece in pieces) else []
