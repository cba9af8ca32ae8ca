"""Matches a header with the words of every language, however it joins and qualifies them."""

import re
from collections.abc import Iterable
from enum import IntEnum
from functools import cache, lru_cache

from ..schema import NUMBER_COLUMNS, TIME
from ..words import LONGEST_HEADER, entries, key, squeezed, tokens, words
from .measures import is_about_time, measure_of

_BRACKETED = re.compile(r"[(\[]([^()\[\]]*)[)\]]")
_INITIAL = re.compile(r"^t\. ?(?=[^\W\d_]{3})", re.IGNORECASE)  # as in "T. unitario"
_NUMBERS = {column.name for column in NUMBER_COLUMNS}
_NAMES = ("product", "machine", "step", "family", "cell", "after")
_FOR_THE_HORIZON = ("demand", "capacity")
_PLURALS = ("s", "es", "n", "e", "en")


class Match(IntEnum):
    """How surely a header names a column. The lowest wins."""

    FLAG = 0
    SETTING = 1
    NAME = 2
    ALIAS = 3
    VAGUE = 4
    DESCRIPTION = 5


def remark_of(header: str) -> str:
    """What a header holds in brackets."""
    return " ".join(_BRACKETED.findall(header))


def without_remark(header: str) -> str:
    return _BRACKETED.sub("", header[:LONGEST_HEADER]).strip()


def is_thousands(token: str) -> bool:
    return token in words("thousands") or bool(re.fullmatch(r"(1[.,']?)?000", token))


@cache
def period_words() -> frozenset[str]:
    return words("period").union(*(words(name, "periods") for name in entries("periods")))


@lru_cache(maxsize=4096)
def matches_of(header: str) -> dict[str, Match]:
    """The columns that a header may name, in any language: as it stands, or else without what qualifies it."""
    whole, bare = key(header), key(without_remark(header))
    direct = _listed().get(whole) or _listed().get(bare) or {}
    measure = measure_of(header)
    if direct and not (measure.unit and "machine" in direct):  # "Machine (min)" holds times
        return direct
    found = _times(_INITIAL.sub("time ", header)) or direct or _qualified(header)
    if not found and len(sides := re.split(r"[/\\\n|]", header[:LONGEST_HEADER])) == 2:  # as in "Teil / Part"
        one, other = map(matches_of, sides)
        return {name: min(one[name], other[name]) for name in one if name in other}
    return found


@cache
def _listed() -> dict[str, dict[str, Match]]:
    found: dict[str, dict[str, Match]] = {}
    for section, match in (("columns", Match.ALIAS), ("vague", Match.VAGUE)):
        for name, lists in entries(section).items():
            for place, entry in (pair for each in lists for pair in enumerate(each)):
                is_own_name = match is Match.ALIAS and place == 0 and name in ("product", "machine", "demand")
                found.setdefault(key(entry), {}).setdefault(name, Match.NAME if is_own_name else match)
    return found


def _times(header: str) -> dict[str, Match]:
    """A header of times has an activity or none, with a word for time or a unit. Or it is a rate."""
    measure = measure_of(header)
    rest = "".join(measure.rest)
    is_money = set(measure.odd) & set("$€£") or key(without_remark(header)) in words("fact")
    if is_money or not (measure.unit or measure.clock or is_about_time(header)):
        return {}
    stems = _stems(rest, words("time") | words("qualifier"), _PLURALS)
    if measure.rate:
        return {TIME.name: Match.VAGUE} if stems & {"", *words("rate"), "run"} else {}
    for name in entries("activities"):
        if stems & words(name, "activities"):
            return {name: Match.ALIAS}
    is_bare_unit = squeezed(header).isalpha() and len(tokens(header)) == 1 and not measure.rest
    if "" not in stems or (is_bare_unit and len(header) < 3):
        return {}
    return {TIME.name: Match.VAGUE if measure.per_lot or is_bare_unit else Match.ALIAS}


def _qualified(header: str) -> dict[str, Match]:
    """As in `Annual demand`, `Teilenummer`, `Código de pieza`, `Length mm` and `Work center description`."""
    bare = without_remark(header)
    lengths = (word for size in entries("lengths") for word in words(size, "lengths"))
    counted = {*words("piece"), *lengths}
    parts = [part for part in tokens(bare) if not re.fullmatch(r"(fy)?(20\d\d)?", part) and not is_thousands(part)]
    is_scaled = any(map(is_thousands, tokens(bare)))  # as only a demand may be: "Bedarf in Tsd."
    parts = [part for part in parts if not (is_scaled and part in words("link"))]
    amounts = {key(" ".join(parts)), key(" ".join(parts[:-1] if parts[1:] and parts[-1] in counted else parts))}
    qualified = {stem for amount in amounts for stem in _stems(amount, words("qualifier"))}
    periodic = {stem for amount in amounts for stem in _stems(amount, words("qualifier") | period_words())} - qualified
    found: dict[str, Match] = {}

    def look_up(stems: set[str], names: Iterable[str], best: Match, worst: Match = Match.DESCRIPTION) -> None:
        for name, match in (pair for stem in stems for pair in _listed().get(stem, {}).items() if pair[0] in names):
            found[name] = min(found.get(name, worst), max(match, best))

    look_up(qualified, {"demand"} if is_scaled else _NUMBERS - {"x", "y"}, Match.ALIAS)
    periodic_names = {"demand"} if is_scaled else _FOR_THE_HORIZON
    look_up(periodic, periodic_names, Match.ALIAS, Match.ALIAS)  # "Annual qty" is no longer vague
    unsigned = key(re.sub(r"\b[nN]\.? ?[°º]", "no ", bare))
    look_up(_stems(unsigned, words("id"), _PLURALS), _NAMES, Match.ALIAS)
    look_up(_stems(unsigned, words("id") | words("description"), _PLURALS), _NAMES[:2], Match.DESCRIPTION)
    return found


def _stems(text: str, affixes: frozenset[str], endings: tuple[str, ...] = ()) -> set[str]:
    """What is left when up to three affixes are taken from either end, and then one of the `endings`."""
    stems = {text}
    for _ in range(3):
        stems |= {
            cut for stem in stems for each in affixes for cut in (stem.removeprefix(each), stem.removesuffix(each))
        }
    return stems | {stem.removesuffix(ending) for stem in stems for ending in endings if len(stem) > len(ending) + 2}
