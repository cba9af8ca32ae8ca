"""The measures of a search, as a result and its design file hold them. What does not apply is None, never 0."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

from ...decomposition.model.ledger import Progress
from ...decomposition.model.measures import LoggedCut
from .extensions import ExtendedSearch

PART_SECONDS = ("master_seconds", "pricing_seconds", "subproblem_seconds", "heuristic_seconds")


@dataclass(frozen=True, kw_only=True, repr=False)
class Measured:
    """The fields of a result that say how its search went. The seconds of the parts are summed over threads.

    `root_bound` is the bound before any branching or enumeration. `rests_on` names the user's own `cuts` and `pricers`
    that the search called. `cut_log` is None unless it was asked for. `bounds_by_stations` has, for some numbers of
    stations, a cost that no design with just so many beats, or None if there is no such design.
    """

    root_bound: float | None = None
    master_seconds: float | None = None
    pricing_seconds: float | None = None
    subproblem_seconds: float | None = None
    heuristic_seconds: float | None = None
    cuts_by_family: dict[str, int] = field(default_factory=dict)
    cut_log: tuple[LoggedCut, ...] | None = None
    rests_on: dict[str, list[str]] = field(default_factory=dict)
    bounds_by_stations: dict[int, Fraction | None] = field(default_factory=dict)


def measures_of(search: ExtendedSearch, bound: Fraction | None, began: float) -> dict[str, Any]:
    """The fields of `Measured`, and `statistics`. The search may still be running."""
    measures, statistics = search.measures, dict(search.statistics)
    root, families, seconds = measures.root_bound, dict(measures.cuts_by_family), dict(measures.seconds)
    if families or ("master" in seconds and seconds.keys() & {"pricing", "subproblem"}):  # where 0 cuts is news
        statistics["cuts"] = sum(families.values())
    log = measures.cut_log
    return {
        "root_bound": None if root is None or bound is None else float(min(root, bound)),
        **{f"{part}_seconds": max(0.0, spent) for part, spent in seconds.items()},
        "cuts_by_family": families,
        "cut_log": None if log is None else tuple(cut._replace(seconds=began + cut.seconds) for cut in tuple(log)),
        "rests_on": search.rests_on,
        "statistics": statistics,
        "bounds_by_stations": _at_most(dict(measures.bounds_by_stations), search.cost) if bound else {},
    }


def _at_most(bounds: dict[int, Fraction | None], cost: Fraction | None) -> dict[int, Fraction | None]:
    """The search's bounds hold only for designs that beat its best."""
    return {count: bound if bound is None or cost is None else min(bound, cost) for count, bound in bounds.items()}


def as_bound(bound: Fraction | None, *, proven: bool = False) -> float | None:
    """A lower bound as a float. It is rounded down, unless a proof makes it equal to a value that is not."""
    if bound is None:
        return None
    return math.nextafter(float(bound), 0) if not proven and float(bound) > bound else float(bound)


def summed_measures(campaigns: Sequence[Measured]) -> dict[str, Any]:
    """The fields of `Measured` for a plant that was split."""
    roots = [each.root_bound for each in campaigns if each.root_bound is not None]
    logs = [each.cut_log for each in campaigns if each.cut_log is not None]
    seconds = {
        name: [spent for each in campaigns if (spent := getattr(each, name)) is not None] for name in PART_SECONDS
    }
    rests_on: dict[str, list[str]] = {}
    for kind, names in (pair for each in campaigns for pair in each.rests_on.items()):
        rests_on[kind] = list(dict.fromkeys([*rests_on.get(kind, ()), *names]))
    return {
        "root_bound": sum(roots) if len(roots) == len(campaigns) else None,
        **{name: sum(spent) for name, spent in seconds.items() if spent},
        "cuts_by_family": dict(sum((Counter(each.cuts_by_family) for each in campaigns), Counter[str]())),
        "cut_log": tuple(sorted(cut for log in logs for cut in log)) if logs else None,
        "rests_on": rests_on,
    }


def measures_document(measured: Measured, history: Sequence[Progress], last: Progress) -> dict[str, Any]:
    """The design file's keys. `last` is the result, which ends the history."""

    def at_most_the_last(bound: float | None) -> float | None:  # which was rounded down
        return bound if bound is None or last.bound is None else min(bound, last.bound)

    document = {
        "root_bound": at_most_the_last(measured.root_bound),
        **{name: getattr(measured, name) for name in PART_SECONDS},
        "cuts_by_family": dict(measured.cuts_by_family),
        "history": [
            {"seconds": min(step.seconds, last.seconds), "cost": step.cost, "bound": at_most_the_last(step.bound)}
            for step in (*history, last)
        ],
    }
    if by_stations := measured.bounds_by_stations.items():
        document["bounds_by_stations"] = [{"stations": count, "bound": as_bound(b)} for count, b in by_stations]
    if measured.rests_on:
        document["rests_on"] = dict(measured.rests_on)
    if measured.cut_log is not None:
        document["cut_log"] = [cut._asdict() for cut in measured.cut_log]
    return document


def name_extensions(rests_on: Mapping[str, Sequence[str]]) -> str:
    """Such as "cut triangles, pricer greedy"."""
    return ", ".join(f"{kind.removesuffix('s')} {name}" for kind, names in rests_on.items() for name in names)
